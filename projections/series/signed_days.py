"""The contracts on an underlying's signed days: their digest, and how two versions of them differ.

A series is an underlying's while it has that underlying, and on the day of a merger that takes it away. What a series
says of a day after the signed ones, such as its last trading day, is not signed.
"""

from collections.abc import Iterator
from datetime import date
from hashlib import sha256
from itertools import pairwise

from contract_lifecycle.domain.facts.stored.ids import canonical_json
from contract_lifecycle.domain.model.deliverable import Deliverable, canonical_terms
from contract_lifecycle.domain.model.underlyings import UnderlyingDays
from contract_lifecycle.language.messages import Message
from contract_lifecycle.projections.answers.changes import Change
from contract_lifecycle.projections.answers.contracts import Period
from contract_lifecycle.projections.common.name_filter import Name
from contract_lifecycle.projections.series import changes
from contract_lifecycle.projections.series.changes import Life, PeriodsBySeries


def _own_periods(life: Life, days: UnderlyingDays) -> Iterator[tuple[date, date, Period[Message]]]:
    """Yield each period of a series that is the underlying's, with the first and last of the days in it."""
    for before, period in pairwise([None, *life]):
        assert period
        if period.contract.underlying == days.underlying:
            end = period.end
        elif before and before.contract.underlying == days.underlying:
            end = period.start
        else:
            continue
        if (start := max(period.start, days.start)) <= (end := min(end, days.end)):
            yield start, end, period


def digest(found: PeriodsBySeries, days: UnderlyingDays) -> str:
    """Return a hash of all that `differences` compares on the days. Sign-offs hold it, so it may never change.

    It leaves out the series' ids, and how each figure is known, which a source that only agrees can change.
    """
    lives = []
    for life in found.values():
        runs: list[list[object]] = []
        for start, end, period in _own_periods(life, days):
            contract = period.contract
            rights, last_trading_day = changes.dated_terms(contract, days.end)
            deliverable = Deliverable(contract.shares, contract.cash, rights, contract.also)
            state = (contract.symbol, contract.month, deliverable, last_trading_day, contract.status)
            terms = canonical_terms((*state, period.new_listings))
            paid = canonical_terms(period.equity_adjustment) if period.start == start else "0"
            if runs and paid == "0" and runs[-1][-1] == terms:
                runs[-1][1] = str(end)
            else:
                runs.append([str(start), str(end), paid, terms])
        lives += [canonical_json(runs)] if runs else []
    return sha256("\n".join(sorted(lives)).encode()).hexdigest()


def differences(
    signed: PeriodsBySeries, now: PeriodsBySeries, days: UnderlyingDays, through: date
) -> list[Change[Message]]:
    """Return how the underlying's contracts differ on the days from those that were signed through `through`.

    A series whose id changed is the same series, so a new id is no difference.
    """
    found: list[changes.PeriodChange] = []
    for old, new in changes.paired(signed, now):
        if own := [*_own_periods(old, days), *_own_periods(new, days)]:
            start, end = min(start for start, _, _ in own), max(end for _, end, _ in own)
            found += changes.differences(old, new, start, end, through)
    return changes.sorted_changes(found, Name(""))
