"""A notice prints the result of an adjustment, and that beats what the rules derive."""

from contract_lifecycle.domain import events as ev
from contract_lifecycle.domain.citations import assumed
from contract_lifecycle.domain.evidence.precedence import compared
from contract_lifecycle.domain.market import Action, Cause, Deliverable, Market, Product, Series
from contract_lifecycle.domain.messages import Message
from contract_lifecycle.domain.rules import adjusted_contracts, adjustments, months
from contract_lifecycle.language.phrases import phrase

NOT_NAMED = assumed(
    None,
    phrase("a product that a notice does not name, such as a mini, is adjusted with the notice's figures per share."),
)


def adjust(market: Market, action: Action, product: Product, notice: ev.Notice, cause: Cause) -> None:
    printed = {(rename.from_symbol, month): rename for rename in notice.renames for month in rename.months}
    records = action.of("notice")
    unlisted = [s for s in adjustments.reached(market, product) if (s.now.symbol, s.month) not in printed]
    adjusted_contracts.note_whole(product, market.day)
    adjusted_contracts.leave_out(market, unlisted, records)
    moves, differences = [], []
    for series in adjustments.reached(market, product):
        rename = printed[series.now.symbol, series.month]
        derived = adjustments.derive(series, action, product, rename.to_symbol, cause)
        deliverable = _printed_deliverable(series, action, rename)
        for term, ours, theirs in compared(derived.deliverable, deliverable):
            differences.append(Message("notice_differs", symbol=rename.to_symbol, term=term, theirs=theirs, ours=ours))
        moves.append((series, derived._replace(deliverable=deliverable, published=True)))
        series.seen = market.day
        if product.kind == "option":
            series.size = rename.multiplier
    for difference in dict.fromkeys(differences):
        market.report("disagreement", action.underlying, difference, action.records)
    market.move(moves)
    product.struck.clear()
    product.doubt, product.seen = None, market.day
    market.due.pop(product, None)
    for relisting in notice.relisted:
        if relisting.symbol == product.symbol:
            product.size, product.opened_by = relisting.shares, product.opened_by or records
            again = Cause(Message("relisted_by_notice"), records, (adjustments.RELISTING,))
            months.add(market, product, relisting.months, again, is_published=True)
            for month in relisting.months:
                if listed := product.live.get((product.symbol, month)):
                    listed.shown = market.day


def _printed_deliverable(series: Series, action: Action, rename: ev.NoticeRename) -> Deliverable:
    old = series.now.deliverable
    rights = old.rights or ()
    for part in rename.rights:
        if action.issue and series.month in part.months:
            old_shares = rename.shares_before or old.shares
            rights += (action.issue._replace(old_shares=old_shares, quantity=part.quantity, priced_on=part.priced_on),)
    return Deliverable(rename.shares, rename.cash, rights, also=old.also)
