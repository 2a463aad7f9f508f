"""Applying an action: new terms, cascading renames, relisting and mergers (rules 7 to 16)."""

from decimal import Decimal

from contract_lifecycle.domain import citations
from contract_lifecycle.domain import events as ev
from contract_lifecycle.domain.amounts import ZERO, four_places, grouped, plus, times, whole_dollars
from contract_lifecycle.domain.evidence.actions import CASH_PAID_OUT_FROM, Action
from contract_lifecycle.domain.market import Cause, Deliverable, Market, Product, Series, Step
from contract_lifecycle.domain.rules import months
from contract_lifecycle.domain.symbols import Kind, rank_of, standard_symbol, symbol_for

_REPEAT_DAYS = 14
_SUPPLIED_BY = {
    "shares": "the notice, TPEx's table, the list of underlyings or an event row with `ratio`",
    "cash": "TAIFEX's ContractAdj table or an event row with `cash`",
    "rights quantity": "the notice, the ex-rights table of TWSE or TPEx, or a rights_issue row with `rights`",
    "subscription price": "the ex-rights table of TWSE or TPEx, or a rights_issue row with `subscription_price`",
    "payment day": "the notice or a rights_issue row with `payment_date`",
}


def adjusted(old: Deliverable, action: Action, kind: Kind) -> tuple[Deliverable, Decimal | None]:
    """The new deliverable, and the equity adjustment on one long contract."""
    shares = four_places(times(old.shares, action.ratio)) if action.factors else old.shares
    cash = whole_dollars(times(old.shares, action.cash))
    rights = old.rights
    if action.issue:
        quantity = four_places(times(old.shares, action.rights))
        rights = None if rights is None else (*rights, action.issue._replace(old_shares=old.shares, quantity=quantity))
    if action.holds_cash(kind):
        return Deliverable(shares, plus(old.cash, cash), rights), ZERO
    if action.day == CASH_PAID_OUT_FROM:
        return Deliverable(shares, ZERO, rights), plus(old.cash, cash)
    return Deliverable(shares, old.cash, rights), cash


def apply(market: Market, action: Action) -> None:
    products = market.products_of(action.underlying)
    moved = [series for product in products for series in _older(market, product)]
    if not moved:
        for record in action.records:
            if products:
                market.inert(record, "every contract was first listed that day or had ended (rule 12)")
            else:
                market.no_product(record, action.underlying)
        if not (products and action.into):
            return
    market.problems += action.disagreements
    _report_repeat(market, action)
    if action.issue:
        market.latest_issue[action.underlying] = market.day
    cause = Cause(", and ".join(action.parts) or "adjustment by notice", action.records, action=action)
    if action.into:
        _merge(market, action, action.into, products, cause)
    else:
        for product in products:
            if notice := action.notices.get(product.symbol):
                _as_published(market, action, product, notice, cause)
            else:
                _as_derived(market, action, product, cause)
    if action.issue or action.ratio is None or action.cash is None:
        _report_unknown_terms(market, action, [s.now for s in moved if s.now.cause is cause])


def _report_repeat(market: Market, action: Action) -> None:
    """A preview whose ex-date is moved, or a closure that the calendar lacks, would apply one action twice."""
    last, market.latest_action[action.underlying] = market.latest_action.get(action.underlying), action
    if last and (action.day - last.day).days <= _REPEAT_DAYS:
        records = (*last.records, *action.records)
        alike = {r.event.event for r in last.records} & {r.event.event for r in action.records}
        if alike and any(record.event.publisher for record in records):
            message = (
                f"a {min(alike)} is applied on both {last.day} and {action.day}; if they are one, retract the other"
            )
            market.report("disagreement", action.underlying, message, records)


def pay_out_old_cash(market: Market, actions: dict[str, Action]) -> None:
    """Rule 16. An underlying with an action of its own that day pays out as part of it."""
    for product in market.products.values():
        if product.kind == "future" and product.underlying not in actions:
            action = Action(product.underlying, market.day)
            cause = Cause("cash in the deliverable paid out", rules=(citations.OLD_CASH,), action=action)
            for series in _older(market, product):
                if series.now.deliverable.cash != 0:
                    _move(market, [(series, _derive(series, action, product, series.now.symbol, cause))])


def _older(market: Market, product: Product) -> list[Series]:
    """Rule 12: a month first listed today is not adjusted."""
    return [series for _, series in sorted(product.live.items()) if series.steps[0].day < market.day]


def _derive(series: Series, action: Action, product: Product, symbol: str, cause: Cause) -> Step:
    now = series.now
    deliverable, equity = adjusted(now.deliverable, action, product.kind)
    published = now.published and symbol == now.symbol and deliverable == now.deliverable
    return Step(action.day, product, symbol, deliverable, published, cause, equity)


def _move(market: Market, moves: list[tuple[Series, Step]]) -> None:
    """Vacate every old slot before taking a new one: CLF takes CL1 as CL1 takes CL2."""
    for series, _ in moves:
        now = series.now
        del now.product.live[now.symbol, series.month]
        if now.symbol == now.product.symbol:
            series.seen = market.day
    for series, step in moves:
        series.steps.append(step)
        step.product.live[step.symbol, series.month] = series


def _no_symbol_left(market: Market, series: Series, action: Action) -> None:
    what = f"no symbol is left for {series.now.symbol} {series.month} to move to, so it is taken as gone"
    market.report("unknown", action.underlying, f"{what}; the notice would say", action.records)
    market.drop(series, Cause(what, action.records))


def _as_derived(market: Market, action: Action, product: Product, cause: Cause) -> None:
    renames = action.renames(product.kind)
    moves = []
    derived: dict[tuple[str, Deliverable, bool], Step] = {}  # a symbol's months mostly share their terms
    for series in _older(market, product):
        now = series.now
        terms = (now.symbol, now.deliverable, now.published)
        if terms not in derived:
            symbol = symbol_for(product.symbol[:2], product.kind, rank_of(now.symbol) + renames)
            if symbol is None:
                _no_symbol_left(market, series, action)
                continue
            derived[terms] = _derive(series, action, product, symbol, cause)
        moves.append((series, derived[terms]))
    _move(market, moves)
    if renames:
        product.struck.clear()
        market.due[product] = Cause("listed again after the rename", action.records, (citations.RELISTING,))


def _as_published(market: Market, action: Action, product: Product, notice: ev.Notice, cause: Cause) -> None:
    printed = {(rename.from_symbol, month): rename for rename in notice.renames for month in rename.months}
    records = action.of("notice")
    months.drop_unlisted(
        market, [s for s in _older(market, product) if (s.now.symbol, s.month) not in printed], records
    )
    moves, differences = [], {}
    for series in _older(market, product):
        rename = printed[series.now.symbol, series.month]
        derived = _derive(series, action, product, rename.to_symbol, cause)
        deliverable = _printed_deliverable(series, action, rename)
        for term, ours, theirs in compared(derived.deliverable, deliverable):
            differences[f"{rename.to_symbol} has {term} of {grouped(theirs)} by the notice, {grouped(ours)}"] = True
        moves.append((series, derived._replace(deliverable=deliverable, published=True)))
        series.seen = market.day
        if product.kind == "option":
            series.size = rename.multiplier
    for difference in differences:
        message = f"{difference} by the rules; the notice is used. An earlier action may be missing or wrong"
        market.report("disagreement", action.underlying, message, action.records)
    _move(market, moves)
    product.struck.clear()
    product.doubt, product.seen = None, market.day
    market.due.pop(product, None)
    for relisting in notice.relisted:
        if relisting.symbol == product.symbol:
            product.size, product.opened_by = relisting.shares, product.opened_by or records
            again = Cause("listed again after the rename, by the notice", records, (citations.RELISTING,))
            months.add_months(market, product, relisting.months, again, published=True)


def _printed_deliverable(series: Series, action: Action, rename: ev.NoticeRename) -> Deliverable:
    old = series.now.deliverable
    rights = old.rights or ()
    for part in rename.rights:
        if action.issue and series.month in part.months:
            old_shares = rename.shares_before or old.shares
            rights += (action.issue._replace(old_shares=old_shares, quantity=part.quantity, priced_on=part.priced_on),)
    return Deliverable(rename.shares, rename.cash, rights)


def compared(ours: Deliverable, theirs: Deliverable) -> list[tuple[str, Decimal, Decimal]]:
    """The terms that both give, and that differ."""
    pairs = [("shares", ours.shares, theirs.shares), ("cash", ours.cash, theirs.cash)]
    if ours.rights and theirs.rights:
        pairs.append(("rights", ours.rights[-1].quantity, theirs.rights[-1].quantity))
    return [(term, a, b) for term, a, b in pairs if a is not None and b is not None and a != b]


def _merge(market: Market, action: Action, into: str, products: list[Product], cause: Cause) -> None:
    successors = market.products_of(into)
    if not successors:
        why = f"no product of the successor {into} is known that day; import its `list` row or a list"
        for record in action.records:
            market.inert(record, why)
        for product in products:
            product.doubt = Cause(f"merged into {into}, whose symbol is not known", action.records)
        return
    for product in products:
        target = _successor(market, product, successors)
        for series in [s for s in product.live.values() if s.steps[0].day == market.day]:
            market.drop(series, cause)
        for symbol in sorted({symbol for symbol, _ in product.live}, key=rank_of):
            movers = [series for series in _older(market, product) if series.now.symbol == symbol]
            if free := _lowest_free_symbol(target):
                _move(market, [(series, _derive(series, action, target, free, cause)) for series in movers])
            else:
                for series in movers:
                    _no_symbol_left(market, series, action)
        months.close(market, product)
    market.halts.pop(action.underlying, None)


def _successor(market: Market, product: Product, successors: list[Product]) -> Product:
    """A mini moves to the successor's mini where it has one. The successor may have no options of its own."""
    best = min(successors, key=lambda other: (other.size != product.size, other.kind != product.kind))
    symbol = standard_symbol(best.symbol[:2], product.kind)
    found = market.products.get(symbol)
    return found if found and found.underlying == best.underlying else market.add_product(symbol, best.underlying)


def _lowest_free_symbol(product: Product) -> str | None:
    taken = {rank_of(symbol) for symbol, _ in product.live}
    return symbol_for(product.symbol[:2], product.kind, min(set(range(1, len(taken) + 2)) - taken))


def _report_unknown_terms(market: Market, action: Action, steps: list[Step]) -> None:
    issues = [r for step in steps for r in step.deliverable.rights or () if r.ex_date == market.day]
    unknown = {
        "shares": action.ratio is None and any(step.deliverable.shares is None for step in steps),
        "cash": action.cash is None and any(None in (s.equity_adjustment, s.deliverable.cash) for s in steps),
        "rights quantity": action.rights is None and any(right.quantity is None for right in issues),
        "subscription price": any(right.subscription_price is None for right in issues),
        "payment day": any(right.payment_date is None and right.priced_on != "settlement" for right in issues),
    }
    for term, is_unknown in unknown.items():
        if is_unknown:
            message = f"no source gives the {term} of this adjustment; import {_SUPPLIED_BY[term]}"
            market.report("unknown", action.underlying, message, action.records)
