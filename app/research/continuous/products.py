"""`continuous` for the product that a name means, or for every future in the prices. Each series is made alike."""

from collections.abc import Collection, Iterator
from datetime import date
from typing import Any

from contract_lifecycle.domain.errors import InputError, NotFoundError
from contract_lifecycle.domain.model.amounts import ZERO
from contract_lifecycle.domain.model.identifiers.other_products import OTHER_PRODUCT
from contract_lifecycle.domain.model.identifiers.symbols import SYMBOL, Symbol
from contract_lifecycle.language.messages import OR, Message, joined
from contract_lifecycle.language.short_lists import some_of
from contract_lifecycle.projections import adjustments, underlyings
from contract_lifecycle.projections.common.name_filter import Name
from contract_lifecycle.projections.common.projection import Tables
from contract_lifecycle.projections.common.stored_values import amount
from contract_lifecycle.projections.series import why_not_live
from contract_lifecycle.replay.store_view import StoreView
from contract_lifecycle.research.continuous.answer import ContinuousAnswer, Row
from contract_lifecycle.research.continuous.daily_prices import Prices
from contract_lifecycle.research.continuous.price_rows import is_a_future
from contract_lifecycle.research.continuous.reading import read_prices
from contract_lifecycle.research.continuous.rolling import Roller
from contract_lifecycle.research.continuous.series_rows import series_rows
from contract_lifecycle.research.continuous.sources import Sources


def of_name(view: StoreView, source: Any, name: Name, roll_days: int) -> ContinuousAnswer:
    """Return the continuous series of the named future. `source` holds the prices: a frame, a file or files."""
    if not name.text or name.is_series or (SYMBOL.fullmatch(name.text) and Symbol(name.text).kind == "option"):
        raise InputError(
            Message("a continuous series is of one company's futures; give its code, or a symbol such as CDF")
        )
    prices = read_prices(source, view.ask(lambda t: _prefixes(t, name), [name.stream]), view.store.progress)

    def query(t: Tables) -> ContinuousAnswer:
        sources = _sources(view, t, prices)
        symbol, roller = _symbol(sources, name), Roller(sources, roll_days)
        owners = why_not_live.owners(t, name)
        if not (symbol and (first := roller.first(symbol, owners, name.month))):
            raise NotFoundError(_why_no_series(sources, name, symbol))
        answer = ContinuousAnswer(first_unreadable=prices.first_unreadable)
        answer.add(list(series_rows(sources, str(Symbol(symbol).product), list(roller.days_from(first)))))
        return answer

    return view.ask(query, [name.stream], max(prices.days, default=date.min))


def of_every_product(view: StoreView, source: Any, roll_days: int) -> ContinuousAnswer:
    """Return the continuous series of every future in the prices, in the order of their standard symbols."""
    known = view.ask(lambda t: set().union(*underlyings.prefixes(t.db).values()), [None])
    prices, progress = read_prices(source, known, view.store.progress), view.store.progress

    def query(t: Tables) -> ContinuousAnswer:
        answer, prefixes = ContinuousAnswer(first_unreadable=prices.first_unreadable), prices.prefixes()
        products = [str(Symbol.standard(prefix, "future")) for prefix in prefixes]
        for done, product in enumerate(products):
            progress(Message("Holding futures"), done, len(products))
            for rows in _series_of(_sources(view, t, prices), product, roll_days):
                answer.add(rows)
        progress(Message("Holding futures"), 1, 1)
        _note_what_is_left_out(answer, set(products) - set(answer.series_by_product), prices.other_symbols)
        return answer

    return view.ask(query, [None], max(prices.days, default=date.min))


def _sources(view: StoreView, t: Tables, prices: Prices) -> Sources:
    return Sources(t, prices, lambda series_id: view.fact_loader(t).family_of(series_id).outcome.final_terms(series_id))


def _prefixes(t: Tables, name: Name) -> set[str]:
    """Return the prefixes whose prices are needed: the name's own, and those to which a merger moved its contracts."""
    codes = why_not_live.owners(t, name)
    if not codes:
        raise NotFoundError(why_not_live.why_unknown(t, name))
    own = {name.prefix} if name.is_symbolic else underlyings.prefixes(t.db).get(name.text, set())
    return own.union(*(adjustments.prefixes_reached(t.db, code) for code in codes))


def _symbol(sources: Sources, name: Name) -> str | None:
    """Return the symbol to start with. For a company, that is its largest future that has prices, not its mini."""
    if name.is_symbolic:
        return name.text if SYMBOL.fullmatch(name.text) else str(Symbol.standard(name.prefix, "future"))
    sizes = {}
    for prefix in underlyings.prefixes(sources.t.db).get(name.text, ()):
        product = str(Symbol.standard(prefix, "future"))
        spans = [span for span in sources.spans(product) if span.row.underlying == name.text]
        if spans and any(symbol == product for _, symbol, _ in sources.quotes(prefix).first_days()):
            sizes[product] = amount(max(spans, key=lambda span: span.start).row.shares) or ZERO
    largest = sorted(symbol for symbol, size in sizes.items() if size == max(sizes.values()))
    if len(largest) > 1:
        raise InputError(
            Message("{name} could be {symbols}; give one symbol", name=name.text, symbols=joined(OR, largest))
        )
    return largest[0] if largest else None


def _why_no_series(sources: Sources, name: Name, symbol: str | None) -> Message:
    if sources.days and (early := why_not_live.before_first_seen(sources.t, name, sources.days[-1])):
        return early
    wanted = " ".join(filter(None, (symbol or name.text, name.month)))
    return Message("the prices have none of {name} on a day when it was live and not yet due to be rolled", name=wanted)


def _series_of(sources: Sources, product: str, roll_days: int) -> Iterator[list[Row]]:
    """Yield the rows of the product's series. A symbol that TAIFEX gave to another company has one for each company.

    A successor that takes over the prefix gets none of its own, since the earlier series has rolled into its months.
    """
    roller, owners = Roller(sources, roll_days), {span.row.underlying for span in sources.spans(product)}
    while owners and (first := roller.first(product, owners)):
        yield (rows := list(series_rows(sources, product, list(roller.days_from(first)))))
        owners -= {row.underlying for row in rows if row.symbol == product} | {rows[0].underlying}


def _note_what_is_left_out(answer: ContinuousAnswer, not_held: Collection[str], other_symbols: set[str]) -> None:
    not_on_stocks = {
        symbol for symbol in other_symbols if OTHER_PRODUCT.fullmatch(symbol) or not SYMBOL.fullmatch(symbol)
    }
    stocks = {str(Symbol(symbol).product) for symbol in other_symbols - not_on_stocks}
    unknown = set(filter(is_a_future, stocks))
    answer.lacks_a_stock_future = bool(unknown or not_held)
    if unknown:
        answer.left_out.append(
            Message(
                "left out {products} that the store does not know ({symbols}); import TAIFEX's list of underlyings",
                **_counted(unknown),
            )
        )
    if not_held:
        answer.left_out.append(
            Message(
                "left out {products} with no standard month that is both priced and known to be live ({symbols}); give "
                "one as NAME to see why",
                **_counted(not_held),
            )
        )
    if others := not_on_stocks | (stocks - unknown):
        answer.left_out.append(
            Message("left out {products} other than stock and ETF futures ({symbols})", **_counted(others))
        )


def _counted(symbols: Collection[str]) -> dict[str, Message]:
    """Return the figures of a warning: how many products there are, and the first few of their symbols."""
    count = Message("1 product") if len(symbols) == 1 else Message("{count:,} products", count=len(symbols))
    return {"products": count, "symbols": some_of(sorted(symbols))}
