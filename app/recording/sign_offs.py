"""`sign-off`: record who signed an underlying's days, and what the log and the contracts were then."""

from collections.abc import Collection, Iterator, Sequence
from datetime import date

from contract_lifecycle.domain.errors import InputError
from contract_lifecycle.domain.facts.reviews import ExceptedDays, SignedOff
from contract_lifecycle.domain.facts.stored.ids import amendment_id
from contract_lifecycle.domain.facts.stored.streams import prefix_stream
from contract_lifecycle.domain.model import day_sets
from contract_lifecycle.domain.model.identifiers.symbols import CODE
from contract_lifecycle.domain.model.underlyings import UnderlyingDays
from contract_lifecycle.domain.records.record import Record
from contract_lifecycle.language.messages import Message, placed
from contract_lifecycle.projections import underlyings
from contract_lifecycle.projections.answers.sign_offs import SignOff
from contract_lifecycle.projections.common.projection import Tables
from contract_lifecycle.projections.coverage import periods, underlying_extents
from contract_lifecycle.projections.coverage.disputes import Disputes
from contract_lifecycle.projections.journal import families, sign_offs
from contract_lifecycle.projections.journal.daily_files.daily_row_reader import DailyRowReader
from contract_lifecycle.projections.series import signed_days
from contract_lifecycle.projections.series.changes import periods_by_series
from contract_lifecycle.replay import batch_writes
from contract_lifecycle.replay.log.base import Log
from contract_lifecycle.replay.log.log_index import LogIndex
from contract_lifecycle.replay.sign_offs import own_facts

_EXCEPTIONS_SHOWN = 10


def days_to_sign(t: Tables, codes: Sequence[str] | None, through: date) -> list[UnderlyingDays]:
    """Return each underlying's days from its first through the given one. None means every underlying."""
    return [
        UnderlyingDays(extent.underlying, extent.first_day, through)
        for extent in underlying_extents.of(t.db, codes)
        # A merger's successor may be known only by its prefix, and then has no stream of its own to be signed in.
        if extent.first_day <= through and CODE.fullmatch(extent.underlying)
    ]


def _exceptions(t: Tables, days: UnderlyingDays) -> Iterator[tuple[ExceptedDays, Message]]:
    """Yield each run of the days that is incomplete or disputed, with the reason in words."""
    for period in periods.between(t, [days.underlying], None, days.end, days.end):
        if period.gap:
            yield (
                ExceptedDays(kind="incomplete", date=period.start, until=period.end, missing=period.missing),
                period.gap,
            )
    for id, (start, end, dispute) in Disputes(t).each_within(days).items():
        yield ExceptedDays(kind="disputed", date=start, until=end, problem=id), dispute


def refuse_exceptions(t: Tables, wanted: Sequence[UnderlyingDays]) -> None:
    """Raise InputError if any of the days is incomplete or disputed."""
    found = [placed(days.underlying, why) for days in wanted for _, why in _exceptions(t, days)]
    if more := found[_EXCEPTIONS_SHOWN:]:
        listed = Message("and {more:,} more; `lifecycle coverage` and `lifecycle check` list them", more=len(more))
        found[_EXCEPTIONS_SHOWN:] = [listed]
    if found:
        fix = Message(
            "nothing was signed, since some days are incomplete or disputed. Mend them, or give --with-exceptions to "
            "sign them and record that they were"
        )
        raise InputError([*found, fix])


def own_streams(t: Tables, code: str, family: Collection[str]) -> list[str]:
    """Return the streams in which an underlying's own facts are filed: those of its code, prefixes and names."""
    products = [symbol for found in underlyings.by_code_or_prefix(t.db, code) for symbol in found.products]
    named = [stream for stream in family if code in families.with_the_name(t.journal, stream)]
    return sorted({code, *map(prefix_stream, products), *named})


def fact_of(t: Tables, log: Log, days: UnderlyingDays) -> SignedOff:
    """Return the sign-off of the days as the tables have them."""
    code = days.underlying
    family = families.family_of(t.journal, code)
    streams = own_streams(t, code, family)
    own = own_facts.own(own_facts.of_family(log, family, t.position), code, streams)
    rows = DailyRowReader(t.journal, t.position).row_days([code], date.min)
    list_rows = sorted(row.id(day_sets.first(shown)) for row, shown in rows if row.event == "in_list" and shown)
    return SignedOff(
        event="signed_off",
        date=days.start,
        until=days.end,
        underlying=code,
        log_position=t.position,
        log_digest=t.digest,
        streams=tuple(streams),
        list_rows=tuple(list_rows),
        facts_digest=own_facts.digest(own, list_rows),
        contracts_digest=signed_days.digest(periods_by_series(t, family, end=days.end), days),
        exceptions=tuple(excepted for excepted, _ in _exceptions(t, days)),
    )


class Sign:
    """A write that records some sign-offs. Each is an event of its own, so that it tells of no other underlying."""

    strict = False

    def __init__(self, facts: Sequence[SignedOff], reason: str, by: str) -> None:
        self._facts, self._reason, self._by = facts, reason, by

    def plan(self, tables: Tables, log: LogIndex, now: str) -> Sequence[Record]:
        # The ids depend on the log's digest, since the same days can be signed more than once.
        entries = [
            batch_writes.NewRecord(
                amendment_id(tables.digest, f.underlying), f.underlying, f, "sign-off", reason=self._reason
            )
            for f in self._facts
        ]
        self._records = batch_writes.sealed(entries, log.head, now, self._by)
        return self._records

    def report(self, tables: Tables) -> list[SignOff]:
        return [
            sign_offs.answer_of(r.id, r.fact.terms(), r.recorded_by, r.recorded_at, r.reason) for r in self._records
        ]
