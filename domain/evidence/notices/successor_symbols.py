"""Decides which symbol a merged contract took, where a footnote in the notice makes the symbol conditional.

Such a notice prints one symbol, and names an alternative that is used instead if the successor's own contract under it
has gone by then. The holders are the successor's series that have the alternative symbol.
"""

from datetime import date, timedelta
from typing import Literal

from contract_lifecycle.domain.evidence import unrecorded_actions
from contract_lifecycle.domain.evidence.products import find_or_add_product
from contract_lifecycle.domain.facts.notices import Notice, NoticeRename
from contract_lifecycle.domain.model.calendar import DAY
from contract_lifecycle.domain.model.identifiers.contract_months import ContractMonth
from contract_lifecycle.domain.model.identifiers.symbols import Symbol
from contract_lifecycle.domain.model.rule_citations import assumed
from contract_lifecycle.domain.outcome.causes import Action, Cause
from contract_lifecycle.domain.outcome.problems import UnrecordedAction
from contract_lifecycle.domain.rules import adjusted_contracts, adjustments, months
from contract_lifecycle.domain.state.contracts import Product, Series
from contract_lifecycle.domain.state.engine_state import EngineState
from contract_lifecycle.domain.state.lookahead import LaterSighting
from contract_lifecycle.language.messages import Message

CONDITIONAL = assumed(
    None,
    Message(
        "a notice may give a merged contract one of two symbols, depending on whether the lower one is free by then. "
        "The first later report that tells the two apart decides. Until then the notice's main symbol is used, unless "
        "the other is known to have been free."
    ),
)
# A notice with no date of issue is taken to have been issued this long before its effective date.
_ASSUMED_NOTICE_PERIOD = timedelta(days=31)
# Which symbol a merged contract took. "either" means that a whole report fits both.
Verdict = Literal["as_printed", "alternative", "either"]


def resolve_conditional_symbols(
    state: EngineState, action: Action, notice: Notice, renames: list[NoticeRename]
) -> list[NoticeRename]:
    """Return the renames, each with the symbol that its contract really took as far as the sources show.

    The lowest new symbol is resolved first, since a contract that moves down may free a symbol for the next.
    """
    found: list[NoticeRename] = []
    for rename in sorted(renames, key=lambda rename: rename.to_symbol.rank):
        is_taken = any(earlier.to_symbol == rename.or_symbol for earlier in found)
        found.append(rename if is_taken else _resolve_symbol(state, action, notice, rename))
    return found


def _resolve_symbol(state: EngineState, action: Action, notice: Notice, rename: NoticeRename) -> NoticeRename:
    """Return the rename with its printed symbol or its alternative, and report a problem if no source decides which."""
    alternative = rename.or_symbol
    if alternative is None:
        return rename
    product = state.contracts.products.get(alternative.product)
    holders = (
        [s for s in adjustments.series_to_adjust(state, product) if s.current.symbol == alternative] if product else []
    )
    conditional = [r for r in notice.renames if r.or_symbol and r.to_symbol.product == alternative.product]
    only_as_printed = {r.to_symbol for r in conditional} - {r.or_symbol for r in conditional}
    day, verdict = _verdict_of_later_sources(state, rename, alternative, holders, only_as_printed)
    if verdict in (None, "either") and product and not holders and _is_known_free(state, product, alternative, notice):
        verdict = "alternative"
    old, printed = rename.from_symbol, rename.to_symbol
    if verdict is None:
        message = Message.of_kind(
            "symbol_conditional",
            "by the notice {old} becomes {printed}, or {other} if that was free by then; {printed} is used until a "
            "later daily report settles it",
            old=old,
            printed=printed,
            other=alternative,
        )
        state.report("unknown", action.underlying, message, action.records_named("notice"))
    elif verdict == "either":
        message = Message.of_kind(
            "symbol_unsettled",
            "by the notice {old} becomes {printed}, or {other} if that was free by then, and the report of {day} fits "
            "both; import an earlier report or SSFAdjustedInfo, or add an `observed` row with `shares`",
            day=day,
            old=old,
            printed=printed,
            other=alternative,
        )
        _mark_unresolved(state, action, holders, day, message)
    return rename.model_copy(update={"to_symbol": alternative}) if verdict == "alternative" else rename


def _verdict_of_later_sources(
    state: EngineState, rename: NoticeRename, alternative: Symbol, holders: list[Series], only_as_printed: set[Symbol]
) -> tuple[date, Verdict | None]:
    """Return the first day on which a later source bears on which symbol a merged contract took, and its verdict.

    The search ends before the successor's next action, which may rename both symbols. The verdict is None if no source
    bears on it.
    """
    last = max(months.last_trading_day(state.calendar, month) for month in rename.months)
    holder_of_month = {series.month: series for series in holders}
    renamed_on = state.lookahead.next_rename_of(alternative, state.day)
    for day, shown in state.lookahead.sightings(alternative.product, state.day, min(last, renamed_on - DAY)):
        merged_months = {month for month in rename.months if months.last_trading_day(state.calendar, month) >= day}
        if any(seen.symbol in only_as_printed for seen in shown):
            return day, "as_printed"
        if verdict := _verdict_of_one_day(
            rename, [s for s in shown if s.symbol == alternative], shown, merged_months, holder_of_month
        ):
            return day, verdict
    return date.max, None


def _verdict_of_one_day(
    rename: NoticeRename,
    of_alternative: list[LaterSighting],
    shown: list[LaterSighting],
    merged_months: set[ContractMonth],
    holder_of_month: dict[ContractMonth, Series],
) -> Verdict | None:
    """Return which symbol one day's sightings show the merged contract to have, or None if they do not tell."""
    seen, stated = {month for s in of_alternative for month in s.months}, {s.shares for s in of_alternative if s.shares}
    if seen - merged_months or stated - {rename.shares}:
        return "as_printed"
    if stated or (holder_of_month and seen - holder_of_month.keys()):
        return "alternative"
    if not any(s.has_every_adjusted_month for s in shown):
        return None
    if not seen:
        # No contract has the alternative symbol, so the merged contract either took the printed symbol or has gone.
        return "as_printed"
    # The successor's own contract could be the one that shows these months, if the merged contract had no open interest
    # in any of them.
    return "alternative" if seen == merged_months and len(merged_months) > 1 else "either"


def _is_known_free(state: EngineState, product: Product, symbol: Symbol, notice: Notice) -> bool:
    """Return whether the successor's contract under the symbol is known to have ended since the notice was issued.

    That contract was live when the notice was issued, or the notice would have no footnote about it.
    """
    since = min(notice.announced or notice.date - _ASSUMED_NOTICE_PERIOD, state.day)
    ended = (s for s in state.contracts.series if s.current.product is product and s.current.symbol == symbol)
    return (product.adjusted_months_known_on or date.min) >= since or any(
        series.last_live_day >= since for series in ended
    )


def _mark_unresolved(state: EngineState, action: Action, holders: list[Series], until: date, message: Message) -> None:
    """Report that a merged contract's symbol is undecided, and make the series under its alternative unknown."""
    records = action.records_named("notice")
    state.report("unknown", action.underlying, message, records)
    for code in (action.underlying, action.into or action.underlying):
        state.diagnostics.unrecorded_actions.append(
            UnrecordedAction(code, state.day, until, "merger", message, ends_series=code == action.underlying)
        )
    for series in holders:
        unrecorded_actions.make_unknown(series, state.day, Cause(message, records))


def vacate_symbol(state: EngineState, action: Action, symbol: Symbol) -> Product:
    """End any series that has the symbol which a notice gives a merged contract, and return the successor's product.

    TAIFEX assigns only a free symbol, so whatever the engine had under it must have gone (rule 14).
    """
    records = action.records_named("notice")
    owner = state.registry.owner(symbol, state.day) or action.into or action.underlying
    product = find_or_add_product(state, symbol, owner, records[0])
    assert product  # A notice comes from TAIFEX, which can always reassign a prefix, so a product is always found.
    adjusted_contracts.leave_out(state, [s for s in product.live.values() if s.current.symbol == symbol], records)
    product.left_out = {slot: series for slot, series in product.left_out.items() if slot[0] != symbol}
    # The successor's own adjusted contracts are not known, but the notice implies that every lower symbol is taken.
    if not product.opened_by:
        listed = months.regular_months(state.calendar, product.kind, state.day)
        product.possibly_live |= {(rank, month) for rank in range(1, symbol.rank) for month in listed}
    return product
