"""Which days the sources cover. Silence proves nothing, unless a source says that it is whole for those days."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from itertools import groupby, pairwise
from typing import NamedTuple

from contract_lifecycle.domain.model.action_tables import ActionTable
from contract_lifecycle.domain.model.calendar import DAY, FIRST_DAY, Calendar
from contract_lifecycle.domain.model.rule_citations import assumed
from contract_lifecycle.domain.model.underlyings import ExchangeHistory, Exchanges
from contract_lifecycle.language.messages import Message

_BOTH = ("TPEx", "TWSE")
# Before the first of a kind there is nothing to miss. No ETF on TPEx has been split, so it takes TWSE's day.
OF_STOCKS: dict[ActionTable, dict[str, date]] = {
    "ex_rights": dict.fromkeys(_BOTH, FIRST_DAY),
    "capital_reductions": dict.fromkeys(_BOTH, FIRST_DAY),
    "par_value_changes": {"TPEx": date(2019, 9, 1), "TWSE": date(2020, 1, 1)},
}
OF_ETFS: dict[ActionTable, dict[str, date]] = {
    "ex_rights": dict.fromkeys(_BOTH, FIRST_DAY),
    "etf_splits": dict.fromkeys(_BOTH, date(2024, 12, 11)),
}


class Claim(NamedTuple):
    """A source holds every action of a kind from one day through another."""

    publisher: str | None
    actions: ActionTable | None  # None is every kind
    source: str
    start: date
    end: date


class Uncovered(NamedTuple):
    start: date
    end: date  # date.max where no later day is covered
    actions: tuple[ActionTable, ...]
    exchanges: Exchanges  # whose tables would cover them


def is_etf(code: str) -> bool:
    return code.startswith("00")


def reach(claim: Claim, calendar: Calendar) -> Claim:
    """TAIFEX dates an adjustment on a trading day, so its table has those of the closed days just before (rule 5)."""
    return claim._replace(start=calendar.dated_from(claim.start)) if claim.publisher == "TAIFEX" else claim


def merged_claims(claims: Iterable[Claim]) -> list[Claim]:
    """One source's periods that overlap or touch, as one."""
    runs: list[Claim] = []
    for claim in sorted(claims, key=lambda c: (c.publisher or "", c.actions or "", c.source, c.start)):
        if runs and runs[-1][:3] == claim[:3] and claim.start <= runs[-1].end + DAY:
            runs[-1] = runs[-1]._replace(end=max(runs[-1].end, claim.end))
        else:
            runs.append(claim)
    return runs


ITS_EXCHANGE = assumed(
    None,
    Message(
        "an underlying trades on the exchange that the nearest list or table shows. Where none does, or it "
        "moved between two of them, both exchanges' tables are needed to cover it."
    ),
)


def exchange_history(shown: Iterable[tuple[date, str]]) -> ExchangeHistory:
    """From the days on which a source put the underlying on an exchange."""
    by_day: dict[date, set[str]] = defaultdict(set)
    for day, exchange in shown:
        by_day[day].add(exchange)
    days = sorted(by_day)
    changes = {date.min: by_day[days[0]] if days else set(_BOTH)}
    for day, following in pairwise(days):
        changes |= {day + DAY: by_day[day] | by_day[following]} | {following: by_day[following]}
    runs = groupby(changes.items(), key=lambda change: change[1])
    return tuple((next(run)[0], tuple(sorted(exchanges))) for exchanges, run in runs)


def exchanges_on(where: ExchangeHistory, day: date) -> Exchanges:
    return where[bisect_right(where, day, key=lambda change: change[0]) - 1][1]


def kinds_for(etf: bool) -> dict[ActionTable, dict[str, date]]:
    return OF_ETFS if etf else OF_STOCKS


def bears_on(claim: Claim, etf: bool, exchanges: Exchanges) -> bool:
    return claim.actions in (None, *kinds_for(etf)) and claim.publisher in (None, "TAIFEX", *exchanges)


def uncovered(claims: Iterable[Claim], etf: bool, where: ExchangeHistory) -> Iterator[Uncovered]:
    """Each run of days that lacks the same tables, from the first day of stock futures on."""
    needed = kinds_for(etf)
    runs: dict[tuple[str | None, ActionTable | None], list[Claim]] = defaultdict(list)
    edges = {day for first in needed.values() for day in first.values()} | {day for day, _ in where}
    for run in merged_claims(claim._replace(source="") for claim in claims):
        runs[run.publisher, run.actions].append(run)
        edges |= {run.start, run.end + DAY}

    def lacking(day: date) -> tuple[tuple[ActionTable, ...], Exchanges]:
        exchanges = exchanges_on(where, day)
        pairs = [
            (kind, exchange)
            for kind, first in needed.items()
            for exchange in exchanges
            if day >= first[exchange]
            and not any(_holds(runs[who, what], day) for who in (None, "TAIFEX", exchange) for what in (None, kind))
        ]
        return tuple(dict.fromkeys(kind for kind, _ in pairs)), tuple(sorted({e for _, e in pairs}, reverse=True))

    turns = [(next(days), lacks) for lacks, days in groupby(sorted(e for e in edges if e >= FIRST_DAY), lacking)]
    ends = [start - DAY for start, _ in turns[1:]] + [date.max]
    for (start, (actions, exchanges)), end in zip(turns, ends, strict=True):
        if actions:
            yield Uncovered(start, end, actions, exchanges)


def _holds(runs: Sequence[Claim], day: date) -> bool:
    index = bisect_right(runs, day, key=lambda run: run.start)
    return bool(index) and day <= runs[index - 1].end
