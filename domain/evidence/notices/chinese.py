"""Turns a Chinese notice into the facts that it states about each underlying.

A prefix's owner is the underlying that it belongs to. A notice's letter usually names the owner. A notice without that
has only symbols, so it can be read only once another source says whose they are.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from datetime import date

from contract_lifecycle.domain.facts.by_name import make_fact
from contract_lifecycle.domain.facts.notices import ChineseNotice, Notice, NoticeAction, NoticeRename
from contract_lifecycle.domain.outcome.problems import prefix_owner_unknown
from contract_lifecycle.domain.records.record import Record
from contract_lifecycle.domain.state.engine_state import EngineState


class ResolvedChineseNotice(Notice):
    """One underlying's part of a Chinese notice. This fact is derived during the engine's pass, and never stored."""

    into: str | None = None  # In a merger, the successor's code, or its prefix if no source says whose that is.
    partial: bool = False  # Whether the notice may be cut short, and so speaks only for the symbols that it names.
    actions: tuple[NoticeAction, ...] = ()
    # The first day of a halt that leads up to the adjustment, if the notice itself says whose contracts it halts.
    halted_from: date | None = None


def stated_by(state: EngineState, record: Record, notice: ChineseNotice) -> Iterator[Record]:
    """Yield the facts that a Chinese notice states: each underlying's adjustment, and any halt and resumption.

    Every record that is yielded keeps the notice's own id.
    """
    by_owner: dict[str, list[NoticeRename]] = defaultdict(list)
    for rename in notice.renames:
        if owner := notice.underlying or state.registry.owner(rename.from_symbol, notice.date):
            by_owner[owner].append(_with_size(state, owner, notice.date, rename))
        else:
            state.report_inert(record, prefix_owner_unknown(rename.from_symbol.prefix), day=notice.date)
    halt_days = {"halt": notice.halted_from, "resume": notice.resumed_on}
    for owner, renames in by_owner.items():
        yield replace(record, fact=_resolve(state, owner, notice, renames))
        for name, day in halt_days.items():
            if day:
                terms = {"date": day, "underlying": owner, "publisher": notice.publisher}
                yield replace(record, fact=make_fact(name, terms))


def _with_size(state: EngineState, owner: str, day: date, rename: NoticeRename) -> NoticeRename:
    """Return the rename, with the product's known size filled in where a standard contract's old shares are missing."""
    if rename.shares_before or rename.from_symbol.is_adjusted:
        return rename
    return rename.model_copy(update={"shares_before": state.registry.size(rename.from_symbol, owner, day)})


def _resolve(
    state: EngineState, owner: str, notice: ChineseNotice, renames: list[NoticeRename]
) -> ResolvedChineseNotice:
    """Return the part of a Chinese notice that is about one underlying."""
    moved = [r.to_symbol for r in renames if r.to_symbol.product != r.from_symbol.product]
    successors = {state.registry.owner(symbol, notice.date) or symbol.prefix for symbol in moved} - {owner}
    pays = any(r.equity_adjustment or (r.cash and not r.from_symbol.is_adjusted) for r in renames)
    return ResolvedChineseNotice.model_construct(
        event="notice",
        date=notice.date,
        announced=notice.announced,
        publisher=notice.publisher,
        underlying=owner,
        pending=("cash",) if pays else (),
        renames=tuple(renames),
        relisted=notice.relisted,
        into=notice.into or min(successors, default=None),
        partial=notice.partial,
        actions=notice.actions,
        halted_from=notice.halted_from if notice.underlying else None,
    )
