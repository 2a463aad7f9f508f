"""Opening products, the monthly roll, expiry and delisting (rules 1 to 4, 14 and 24 to 27)."""

from collections.abc import Iterable
from decimal import Decimal

from contract_lifecycle.domain import citations
from contract_lifecycle.domain import events as ev
from contract_lifecycle.domain.amounts import grouped
from contract_lifecycle.domain.market import Cause, Deliverable, Market, Product, Records, Series, Step, sources
from contract_lifecycle.domain.records import Record
from contract_lifecycle.domain.symbols import product_of, rank_of

ROLL = Cause("listed in the monthly roll")
FIRST_SEEN = "first seen; its origin is unknown"


def claim(market: Market, symbol: str, underlying: str, record: Record) -> Product | None:
    """The underlying's product under a symbol. Only TAIFEX can take a prefix from another that still uses it."""
    rivals = [p for p in market.products.values() if p.symbol[:2] == symbol[:2] and p.underlying != underlying]
    for rival in rivals:
        if rival.live or rival.opened_by:
            clash = f"the prefix {symbol[:2]} belongs to {rival.underlying}"
            if record.event.publisher != "TAIFEX":
                market.inert(record, f"{clash} that day; check the symbol, or record that product's delisting")
                return None
            message = f"{clash}, but TAIFEX gives it to {underlying}; a merger or delisting may be missing"
            market.report("disagreement", rival.underlying, message, (record,))
            for series in list(rival.live.values()):
                market.drop(series, Cause(f"its prefix had passed to {underlying}", (record,)))
            close(market, rival)
        del market.products[rival.symbol]
    return market.products.get(product_of(symbol)) or market.add_product(product_of(symbol), underlying)


def open_product(market: Market, product: Product, cause: Cause, *, fill: bool = True) -> None:
    if product.closed_on:
        product.suspension = None
    product.opened_by, product.closed_on = cause.records, None
    product.size = product.size or market.registry.size(product.symbol, product.underlying, market.day)
    product.struck.clear()
    if product.size is None:
        message = f"the size of {product.symbol} is unknown; the list of underlyings (HTML or ODS) would supply it"
        market.report("unknown", product.underlying, message, cause.records)
    if fill:
        add_months(market, product, _wanted(market, product), cause)


def close(market: Market, product: Product) -> None:
    product.opened_by, product.closed_on, product.weekly = (), market.day, False


def list_product(market: Market, record: Record, event: ev.Listing) -> None:
    first = not market.products_of(event.underlying)
    if product := claim(market, event.symbol, event.underlying, record):
        if product.opened_by and not product.doubt:
            market.inert(record, f"{event.symbol} is already live ({sources(product.opened_by)})")
            return
        if first:
            market.halts.pop(event.underlying, None)  # this is its first trading day, whatever came before
        product.size, product.doubt, product.seen = event.shares, None, market.day
        open_product(market, product, Cause("listed on the product's first trading day", (record,)))


def see_in_list(market: Market, record: Record, event: ev.InList) -> None:
    product = claim(market, event.symbol, event.underlying, record)
    if product is None:
        return
    product.doubt, product.seen = None, market.day
    starts_weeklies = bool(event.weekly) and not product.weekly
    product.weekly = product.weekly if event.weekly is None else event.weekly
    if not product.opened_by:
        if product.closed_on:
            message = f"{event.symbol} ended on {product.closed_on}, but this list has it; it is taken as live again"
            market.report("disagreement", event.underlying, message, (record,))
        product.size = event.shares or product.size
        open_product(market, product, Cause(FIRST_SEEN, (record,)))
    elif starts_weeklies and _may_list(market, product):
        add_months(market, product, market.calendar.weekly_months(market.day), Cause(FIRST_SEEN, (record,)))
    if event.shares and event.shares != product.size:
        _resize(market, product, event.shares, record)


def _resize(market: Market, product: Product, size: Decimal, record: Record) -> None:
    message = f"{product.symbol} had {grouped(product.size)} shares, but this list gives {grouped(size)}, which is used"
    market.report("disagreement", product.underlying, message, (record,))
    product.size = size
    cause = Cause("size restated by the list of underlyings", (record,))
    for (symbol, _), series in product.live.items():
        if symbol == product.symbol:
            series.size = size
            series.steps.append(Step(market.day, product, symbol, Deliverable(size), True, cause))


def doubt_unlisted(market: Market, record: Record, event: ev.WholeList) -> None:
    for product in market.products.values():
        if product.kind == event.kind and product.opened_by and product.seen != market.day and not product.doubt:
            product.doubt = Cause(f"missing from the list of underlyings of {event.date}", (record,))
            message = f"{product.symbol} is {product.doubt.what}; record its delisting or merger"
            market.report("unknown", product.underlying, message, (record,))


def _may_list(market: Market, product: Product) -> bool:
    return bool(product.opened_by) and not product.suspension and product.underlying not in market.halts


def _wanted(market: Market, product: Product) -> Iterable[str]:
    calendar, spot = market.calendar, None
    if product.has_been_late:
        # Rule 26: a postponed month is still the spot month on its late last day.
        late = [m for _, m in product.live if len(m) == 6 and calendar.last_trading_day(m) < market.day]
        spot = min(late, default=None)
    months = calendar.regular_months(product.kind, market.day, spot)
    return (*months, *calendar.weekly_months(market.day)) if product.weekly else months


def add_months(market: Market, product: Product, months: Iterable[str], cause: Cause, published: bool = False) -> None:
    symbol, live, day, first = product.symbol, product.live, market.day, None
    for month in months:
        missing = (symbol, month) not in live and month not in product.struck
        if missing and market.calendar.last_trading_day(month) >= day:
            first = first or Step(day, product, symbol, Deliverable(product.size), published, cause)
            market.add_series(month, first)


def list_missing_months(market: Market) -> None:
    for product, cause in market.due.items():
        if _may_list(market, product):
            add_months(market, product, _wanted(market, product), cause)
    _list_weeklies(market)


def _list_weeklies(market: Market) -> None:
    calendar, day = market.calendar, market.day
    for product in market.products.values():
        if product.weekly:
            market.wake.append(calendar.next_weekly_listing(day))
            if _may_list(market, product) and calendar.is_open(day):
                new = set(calendar.weekly_months(day)) - set(calendar.weekly_months(calendar.before(day)))
                add_months(market, product, sorted(new), Cause("listed as a weekly"))


def expire(market: Market) -> None:
    """Drop what expired since the fold's last stop, unless a news halt was in force (rule 26)."""
    day = market.day
    for product in market.products.values():
        for slot, series in [item for item in product.live.items() if item[1].last_day < day]:
            if market.halts:
                _postpone_in_news_halt(market, product, series)
            if not series.postponed:
                del product.live[slot]


def _postpone_in_news_halt(market: Market, product: Product, series: Series) -> None:
    halt = market.halts.get(product.underlying)
    if halt and halt.event.event == "news_halt" and series.ending == "expired" and not series.postponed:
        series.postponed = True
        series.end_cause = Cause("postponed by a news halt", (halt,), (citations.NEWS_HALT,))


def settle_postponed(market: Market) -> None:
    """Rule 26, once today's halts, resumptions and mergers are known."""
    for product in market.products.values():
        for series in product.live.values():
            if series.last_day == market.day:
                _postpone_in_news_halt(market, product, series)
            if series.postponed and product.underlying not in market.halts:
                series.postponed, series.last_day, product.has_been_late = False, market.day, True
                market.wake.append(market.calendar.after(market.day))
                market.late_rolls.setdefault(market.wake[-1], []).append(product)


def named_products(market: Market, record: Record, underlying: str, symbol: str | None) -> list[Product]:
    products = market.products_of(underlying)
    named = [product for product in products if symbol is None or product.symbol == product_of(symbol)]
    if not products:
        market.no_product(record, underlying)
    elif not named:
        market.inert(record, f"{symbol} is not a live product of {underlying}")
    return named


def _end_today(market: Market, series: Series, record: Record) -> None:
    if series.last_day != market.day or series.postponed:
        series.last_day, series.postponed, series.ending = market.day, False, "delisted"
        series.end_cause = Cause("delisted", (record,), (citations.DELISTING,))


def delist(market: Market, record: Record, event: ev.Delisting) -> None:
    for product in named_products(market, record, event.underlying, event.symbol):
        for series in product.live.values():
            _end_today(market, series, record)
        close(market, product)


def end_months(market: Market, record: Record, event: ev.MonthsEnding) -> None:
    for product in named_products(market, record, event.underlying, event.symbol):
        for month in event.months:
            series = product.live.get((event.symbol, month))
            if series is None:
                if event.event == "delist_months":
                    market.inert(record, f"{event.symbol} {month} is not live that day")
                continue
            if event.event == "delist_months":
                _end_today(market, series, record)
            else:
                market.drop(series, _gone(market, (record,)))
            if not rank_of(event.symbol):
                product.struck.add(month)


def _gone(market: Market, records: Records) -> Cause:
    return Cause(f"gone by {market.day}, on an unknown day", records, (citations.LEFT_OUT,))


def drop_unlisted(market: Market, unlisted: list[Series], records: Records) -> None:
    """Rule 14. An adjusted month may go at any time; a standard one should not, so that is reported."""
    standard = [series for series in unlisted if not rank_of(series.now.symbol)]
    if standard:
        now, months = standard[0].now, " ".join(sorted(series.month for series in standard))
        message = f"TAIFEX leaves out {now.symbol} {months}; a suspension of listings or a delisting may be missing"
        market.report("disagreement", now.product.underlying, message, records)
    for series in unlisted:
        market.drop(series, _gone(market, records))
