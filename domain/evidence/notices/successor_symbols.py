"""The symbol that a notice gives a merged contract, which a footnote may make conditional on another being gone."""

from datetime import date, timedelta
from typing import Literal

from contract_lifecycle.domain.evidence import unrecorded_actions
from contract_lifecycle.domain.evidence.products import claim
from contract_lifecycle.domain.facts.notices import Notice, NoticeRename
from contract_lifecycle.domain.model.calendar import DAY
from contract_lifecycle.domain.model.contract_months import ContractMonth
from contract_lifecycle.domain.model.rule_citations import assumed
from contract_lifecycle.domain.model.symbols import Symbol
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
        "where a notice makes a symbol conditional, the first later report that tells the two apart settles it. "
        "Until then the printed symbol stands, unless the other is known to have been free."
    ),
)
_WARNING = timedelta(days=31)  # that a notice with no date of issue is taken to have given
Verdict = Literal["as_printed", "the_other", "either"]


def settled(state: EngineState, action: Action, notice: Notice, renames: list[NoticeRename]) -> list[NoticeRename]:
    """The lowest first, since one that moves down may free a symbol for the next."""
    found: list[NoticeRename] = []
    for rename in sorted(renames, key=lambda rename: rename.to_symbol.rank):
        is_taken = any(earlier.to_symbol == rename.or_symbol for earlier in found)
        found.append(rename if is_taken else _settled(state, action, notice, rename))
    return found


def _settled(state: EngineState, action: Action, notice: Notice, rename: NoticeRename) -> NoticeRename:
    other = rename.or_symbol
    if other is None:
        return rename
    product = state.contracts.products.get(other.product)
    holders = [s for s in adjustments.series_to_adjust(state, product) if s.current.symbol == other] if product else []
    conditional = [r for r in notice.renames if r.or_symbol and r.to_symbol.product == other.product]
    only_as_printed = {r.to_symbol for r in conditional} - {r.or_symbol for r in conditional}
    day, verdict = _by_later_sources(state, rename, other, holders, only_as_printed)
    if verdict in (None, "either") and product and not holders and _has_gone(state, product, other, notice):
        verdict = "the_other"
    old, printed = rename.from_symbol, rename.to_symbol
    if verdict is None:
        message = Message.of_kind(
            "symbol_conditional",
            "by the notice {old} becomes {printed}, or {other} if that was free by then; {printed} is used until a "
            "later daily report settles it",
            old=old,
            printed=printed,
            other=other,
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
            other=other,
        )
        _doubt(state, action, holders, day, message)
    return rename.model_copy(update={"to_symbol": other}) if verdict == "the_other" else rename


def _by_later_sources(
    state: EngineState, rename: NoticeRename, other: Symbol, holders: list[Series], only_as_printed: set[Symbol]
) -> tuple[date, Verdict | None]:
    """Up to the successor's next action, which may rename them both."""
    last = max(months.last_trading_day(state.calendar, month) for month in rename.months)
    held = {series.month: series for series in holders}
    renamed_on = state.lookahead.next_rename_of(other, state.day)
    for day, shown in state.lookahead.sightings(other.product, state.day, min(last, renamed_on - DAY)):
        ours = {month for month in rename.months if months.last_trading_day(state.calendar, month) >= day}
        if any(seen.symbol in only_as_printed for seen in shown):
            return day, "as_printed"
        if verdict := _verdict(rename, [s for s in shown if s.symbol == other], shown, ours, held):
            return day, verdict
    return date.max, None


def _verdict(
    rename: NoticeRename,
    of_other: list[LaterSighting],
    shown: list[LaterSighting],
    ours: set[ContractMonth],
    held: dict[ContractMonth, Series],
) -> Verdict | None:
    seen, stated = {month for s in of_other for month in s.months}, {s.shares for s in of_other if s.shares}
    if seen - ours or stated - {rename.shares}:
        return "as_printed"
    if stated or (held and seen - held.keys()):
        return "the_other"
    if not any(s.has_every_adjusted_month for s in shown):
        return None
    if not seen:
        return "as_printed"  # whichever it was, it has gone
    # The old holder could be showing these months, if the merged contract had no open interest in any.
    return "the_other" if seen == ours and len(ours) > 1 else "either"


def _has_gone(state: EngineState, product: Product, symbol: Symbol, notice: Notice) -> bool:
    """It was live when the notice was issued, or there would be no footnote."""
    since = min(notice.announced or notice.date - _WARNING, state.day)
    ended = (s for s in state.contracts.series if s.current.product is product and s.current.symbol == symbol)
    return (product.adjusted_months_known_on or date.min) >= since or any(
        series.last_live_day >= since for series in ended
    )


def _doubt(state: EngineState, action: Action, holders: list[Series], until: date, message: Message) -> None:
    records = action.records_named("notice")
    state.report("unknown", action.underlying, message, records)
    for code in (action.underlying, action.into or action.underlying):
        state.diagnostics.unrecorded_actions.append(
            UnrecordedAction(code, state.day, until, "merger", message, ends_series=code == action.underlying)
        )
    for series in holders:
        unrecorded_actions.make_unknown(series, state.day, Cause(message, records))


def vacated(state: EngineState, action: Action, symbol: Symbol) -> Product:
    """The successor's product. TAIFEX gives only a free symbol, so whatever we had under it has gone (rule 14)."""
    records = action.records_named("notice")
    owner = state.registry.owner(symbol, state.day) or action.into or action.underlying
    product = claim(state, symbol, owner, records[0])
    assert product  # since TAIFEX says so
    adjusted_contracts.leave_out(state, [s for s in product.live.values() if s.current.symbol == symbol], records)
    product.left_out = {slot: series for slot, series in product.left_out.items() if slot[0] != symbol}
    if not product.opened_by:  # its own adjusted contracts are not known, and the lower symbols are taken
        listed = months.regular_months(state.calendar, product.kind, state.day)
        product.possibly_live |= {(rank, month) for rank in range(1, symbol.rank) for month in listed}
    return product
