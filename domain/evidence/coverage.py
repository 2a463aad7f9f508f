"""Coverage: the days for which the sources hold every corporate action, and the gaps between them.

That no action is recorded proves nothing, unless a source makes a claim: a statement that it holds every action of some
days.
"""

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

_BOTH_EXCHANGES = ("TPEx", "TWSE")
# The kinds of table that a stock or an ETF needs, each with the first day that it is needed on each exchange. Before
# the first action of a kind there is nothing to miss. No ETF on TPEx has been split, so TPEx takes TWSE's day.
TABLES_FOR_STOCKS: dict[ActionTable, dict[str, date]] = {
    "ex_rights": dict.fromkeys(_BOTH_EXCHANGES, FIRST_DAY),
    "capital_reductions": dict.fromkeys(_BOTH_EXCHANGES, FIRST_DAY),
    "par_value_changes": {"TPEx": date(2019, 9, 1), "TWSE": date(2020, 1, 1)},
}
TABLES_FOR_ETFS: dict[ActionTable, dict[str, date]] = {
    "ex_rights": dict.fromkeys(_BOTH_EXCHANGES, FIRST_DAY),
    "etf_splits": dict.fromkeys(_BOTH_EXCHANGES, date(2024, 12, 11)),
}
# The kinds of fact that each kind of exchange table holds.
FACTS_OF_TABLE: dict[ActionTable, tuple[str, ...]] = {
    "ex_rights": ("dividend", "rights_issue"),
    "capital_reductions": ("capital_reduction",),
    "par_value_changes": ("split",),
    "etf_splits": ("split",),
}


class Claim(NamedTuple):
    """A source's statement that it holds every action of a kind from one day through another."""

    publisher: str | None
    actions: ActionTable | None  # The kind of action that the claim covers, or None for every kind.
    source: str
    start: date
    end: date


class Uncovered(NamedTuple):
    """A run of days for which no source claims to hold some kinds of action."""

    start: date
    end: date  # The last day of the gap, or date.max where no later day is covered.
    actions: tuple[ActionTable, ...]
    exchanges: Exchanges  # The stock exchanges whose tables would fill the gap.


def is_etf(code: str) -> bool:
    return code.startswith("00")


def extend_over_closed_days(claim: Claim, calendar: Calendar) -> Claim:
    """Return the claim, extended back over the closed days just before its start if it is TAIFEX's.

    TAIFEX dates an adjustment on a trading day, so its table also has the actions of those closed days (rule 5).
    """
    return (
        claim._replace(start=calendar.earliest_date_effective_on(claim.start)) if claim.publisher == "TAIFEX" else claim
    )


def merged_claims(claims: Iterable[Claim]) -> list[Claim]:
    """Return the claims, with each source's overlapping or adjacent periods for one kind of action joined."""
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
        "a stock is taken to trade on the exchange, TWSE or TPEx, that the list or table nearest in time shows. If no "
        "source shows its exchange, or the stock moved between two sources' dates, its days are covered only by both "
        "exchanges' tables together."
    ),
)


def exchange_history(shown: Iterable[tuple[date, str]]) -> ExchangeHistory:
    """Return the exchanges on which an underlying may have traded over time, given the days when sources named one."""
    by_day: dict[date, set[str]] = defaultdict(set)
    for day, exchange in shown:
        by_day[day].add(exchange)
    days = sorted(by_day)
    changes = {date.min: by_day[days[0]] if days else set(_BOTH_EXCHANGES)}
    for day, following in pairwise(days):
        changes |= {day + DAY: by_day[day] | by_day[following]} | {following: by_day[following]}
    runs = groupby(changes.items(), key=lambda change: change[1])
    return tuple((next(run)[0], tuple(sorted(exchanges))) for exchanges, run in runs)


def exchanges_on(history: ExchangeHistory, day: date) -> Exchanges:
    """Return the stock exchanges on which the underlying may have traded on that day."""
    return history[bisect_right(history, day, key=lambda change: change[0]) - 1][1]


def kinds_for(etf: bool) -> dict[ActionTable, dict[str, date]]:
    """Return the kinds of table that an ETF or a stock needs, each with its first day on each exchange."""
    return TABLES_FOR_ETFS if etf else TABLES_FOR_STOCKS


def bears_on(claim: Claim, etf: bool, exchanges: Exchanges) -> bool:
    """Return whether the claim helps to cover an ETF, or a stock, that trades on one of these exchanges."""
    return claim.actions in (None, *kinds_for(etf)) and claim.publisher in (None, "TAIFEX", *exchanges)


def uncovered(claims: Iterable[Claim], etf: bool, history: ExchangeHistory) -> Iterator[Uncovered]:
    """Yield each run of days that lacks the same tables of actions, from the first day of stock futures on."""
    needed = kinds_for(etf)
    runs: dict[tuple[str | None, ActionTable | None], list[Claim]] = defaultdict(list)
    boundaries = {day for first in needed.values() for day in first.values()} | {day for day, _ in history}
    for run in merged_claims(claim._replace(source="") for claim in claims):
        runs[run.publisher, run.actions].append(run)
        boundaries |= {run.start, run.end + DAY}

    def lacking(day: date) -> tuple[tuple[ActionTable, ...], Exchanges]:
        exchanges = exchanges_on(history, day)
        pairs = [
            (kind, exchange)
            for kind, first in needed.items()
            for exchange in exchanges
            if day >= first[exchange]
            and not any(
                _covers(runs[publisher, table], day)
                for publisher in (None, "TAIFEX", exchange)
                for table in (None, kind)
            )
        ]
        return tuple(dict.fromkeys(kind for kind, _ in pairs)), tuple(sorted({e for _, e in pairs}, reverse=True))

    periods = [(next(days), lacks) for lacks, days in groupby(sorted(e for e in boundaries if e >= FIRST_DAY), lacking)]
    ends = [start - DAY for start, _ in periods[1:]] + [date.max]
    for (start, (actions, exchanges)), end in zip(periods, ends, strict=True):
        if actions:
            yield Uncovered(start, end, actions, exchanges)


def _covers(runs: Sequence[Claim], day: date) -> bool:
    """Return whether any of the claims covers the day. The claims must be sorted and must not overlap."""
    index = bisect_right(runs, day, key=lambda run: run.start)
    return bool(index) and day <= runs[index - 1].end
