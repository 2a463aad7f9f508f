"""The queries about signed days: their sign-offs, and `restatements`, the changes to them since they were signed."""

import sqlite3
from collections.abc import Sequence
from dataclasses import fields
from datetime import datetime
from decimal import Decimal
from functools import reduce

from contract_lifecycle.domain.model.amounts import ZERO, minus, plus
from contract_lifecycle.domain.model.deliverable import TERM_NAMES
from contract_lifecycle.language.messages import Message, concatenated, placed
from contract_lifecycle.output.columns import Columns
from contract_lifecycle.projections import problems
from contract_lifecycle.projections.answers.changes import Change
from contract_lifecycle.projections.answers.contracts import Contract
from contract_lifecycle.projections.answers.sign_offs import Restatement, SignOff
from contract_lifecycle.projections.common.name_filter import Name
from contract_lifecycle.projections.common.projection import Tables
from contract_lifecycle.projections.journal import families, recorded_facts, sign_offs
from contract_lifecycle.queries.common import names
from contract_lifecycle.queries.common.declaration import Query, Remarks
from contract_lifecycle.queries.common.parameters import NAME
from contract_lifecycle.readers.users.arguments import Named
from contract_lifecycle.replay.store import Store
from contract_lifecycle.replay.store_view import StoreView


def list_sign_offs(view: StoreView, name: Named | None = None) -> list[SignOff]:
    """Return the sign-offs that have not been retracted, the latest first."""
    wanted = names.resolve(view, name)
    return view.ask(lambda t: sign_offs.in_force(t, problems.codes_of(t, wanted)), [wanted.stream])


def list_restatements(view: StoreView, name: Named | None = None) -> list[Restatement[Message]]:
    wanted = names.resolve(view, name)
    return view.ask(lambda t: _restatements(t, wanted, view.store), [wanted.stream])


def _restatements(t: Tables, name: Name, store: Store) -> list[Restatement[Message]]:
    if not (codes := {problem.underlying or "" for problem in problems.restated(t, name)}):
        return []
    # Imported here to keep start-up fast: they run the engine, which is needed only if something has changed.
    from contract_lifecycle.replay.earlier_contracts import EarlierContracts
    from contract_lifecycle.replay.sign_offs import causes, restated

    earlier, rows = EarlierContracts(t, store.kept_contracts), {}
    last_causes: set[int] = set()
    wanted_families = list(families.families(t.journal, codes))
    for done, family in enumerate(wanted_families):
        store.progress(Message("Comparing"), done, len(wanted_families))
        for found in restated.of_family(t, earlier, family):
            if found.signed.days.underlying in codes:
                each_cause = causes.positions_of(t, earlier, family, found, last_causes)
                last_causes = {position for positions in each_cause for position in positions}
                for change, positions in zip(found.changes, each_cause, strict=True):
                    # The day of a merger is signed for both companies, and its changes are listed once.
                    key = change.date, change.underlying, change.symbol, change.month, change.change, change.detail
                    rows[key] = _row(t.journal, change, positions, found.signed.sign_off)
    named = (row for row in rows.values() if not name.is_symbolic or name.fits(row.before) or name.fits(row.after))
    return sorted(named, key=lambda row: (row.date, row.underlying, row.symbol, row.month))


def _row(
    journal: sqlite3.Connection, change: Change[Message], positions: Sequence[int], sign_off: SignOff
) -> Restatement[Message]:
    records = [record for position in positions for record in recorded_facts.at(journal, position)]
    amount, added_shares = _money_and_shares(change)
    return Restatement(
        **{field.name: getattr(change, field.name) for field in fields(Change)},
        amount=amount,
        added_shares=added_shares,
        event_ids=tuple(record.id for record in records),
        recorded_by=records[-1].recorded_by,
        recorded_at=datetime.fromisoformat(records[-1].recorded_at),
        source=records[-1].source,
        reason=records[-1].reason,
        sign_off=sign_off.id,
    )


def _money_and_shares(change: Change[Message]) -> tuple[Decimal | None, Decimal | None]:
    """Return what a change adds to one long contract. Each figure is in only one of a series' rows for a day."""
    old, new = change.before, change.after
    if change.change == "equity_adjustment":
        was, now = (change.detail.figures[side] for side in ("old", "new"))
        return minus(now, was) if isinstance(now, Decimal) and isinstance(was, Decimal) else None, ZERO
    if old is None or new is None:
        return None, None
    if change.change == "resized":
        return minus(new.cash, old.cash), minus(new.shares, old.shares)
    if change.detail.figures.get("term") == TERM_NAMES["rights"]:
        return minus(_value_of_rights(new), _value_of_rights(old)), ZERO
    return ZERO, ZERO


def _value_of_rights(contract: Contract[Message]) -> Decimal | None:
    return None if contract.rights is None else reduce(plus, (ZERO, *(held.value for held in contract.rights)))


def _remarks(view: StoreView, rows: list[Restatement[Message]], name: str | None) -> Remarks:
    wanted, signed = names.resolve(view, name), list_sign_offs(view, name)
    found = view.ask(lambda t: problems.restated(t, wanted), [wanted.stream])
    doubts = [placed(p.underlying or "", p.message) for p in found if p.message.kind == "derived_differently"]
    if doubts:
        more = Message("; `lifecycle check` lists {count:,} more of these", count=len(doubts) - 1)
        return Remarks(warning=concatenated(doubts[0], more if doubts[1:] else None))
    if rows:
        return Remarks([Message("these stay open until their days are signed again with `lifecycle sign-off`")])
    if not signed:
        names.check_name(view, name)
        return Remarks([Message("no days have been signed, so none can be restated; `lifecycle sign-off` signs them")])
    last_days = {s.underlying: s.through for s in sorted(signed, key=lambda s: s.through)}
    first, last = min(last_days.values()), max(last_days.values())
    return Remarks(
        [
            Message(
                "no signed day has changed; underlyings signed: {count:,}, through {days}",
                count=len(last_days),
                days=first if first == last else Message("{start} to {end}", start=first, end=last),
            )
        ]
    )


RESTATEMENTS = Query(
    name="restatements",
    help="""List what has changed in signed days since they were signed.

    Each change comes with its amount of money, and with who recorded the facts that caused it. The exit status is 1 if
    there is a change.
    Example: lifecycle restatements 2886
    """,
    ask=list_restatements,
    parameters=(NAME,),
    columns=Columns(
        Restatement,
        piped="date change underlying symbol month detail amount added_shares recorded_by recorded_at source event_ids",
        fitted="change symbol month detail amount added_shares recorded_by source",
        heading="date underlying",
    ),
    remarks=_remarks,
)
