"""Finding the signed days that have changed, and keeping a problem open for each sign-off that they belong to.

A sign-off holds a digest of the contracts on its days. While the tables still give that digest, nothing has changed.
Only where they do not is the engine run again as of the sign-off, to say what has.
"""

from collections.abc import Collection, Iterator
from hashlib import sha256
from typing import NamedTuple

from contract_lifecycle.domain.model.underlyings import UnderlyingDays
from contract_lifecycle.domain.outcome.problems import Finding
from contract_lifecycle.language.catalogue import english
from contract_lifecycle.language.messages import Message
from contract_lifecycle.projections import problems
from contract_lifecycle.projections.answers.changes import Change
from contract_lifecycle.projections.common.projection import Tables
from contract_lifecycle.projections.journal import sign_offs
from contract_lifecycle.projections.journal.sign_offs import SignedDays
from contract_lifecycle.projections.series import signed_days
from contract_lifecycle.projections.series.changes import PeriodsBySeries, periods_by_series
from contract_lifecycle.replay.earlier_contracts import EarlierContracts


class Restated(NamedTuple):
    """A run of signed days that is no longer as it was signed."""

    signed: SignedDays
    as_signed: PeriodsBySeries
    changes: list[Change[Message]]
    # Whether this version gives other contracts than the one that signed, from the very facts that were signed.
    is_derived_differently: bool


def of_family(t: Tables, earlier: EarlierContracts, family: frozenset[str]) -> Iterator[Restated]:
    if not (runs := sign_offs.signed_days(t, family)):
        return
    now = periods_by_series(t, family, end=max(signed.sign_off.through for signed in runs))
    for signed in runs:
        sign_off = signed.sign_off
        all_its_days = UnderlyingDays(sign_off.underlying, sign_off.start, sign_off.through)
        if signed_days.digest(now, all_its_days) == signed.contracts_digest:
            continue
        then = earlier.at(sign_off.position, family, sign_off.through)
        changes = signed_days.differences(then, now, signed.days, sign_off.through)
        # Facts that are left out because they had not been announced would change the digest too.
        is_other = not t.announced_by and signed_days.digest(then, all_its_days) != signed.contracts_digest
        if changes or is_other:
            yield Restated(signed, then, changes, is_other)


def write(t: Tables, earlier: EarlierContracts, family: Collection[str]) -> None:
    """Rewrite the family's problems of the kind `restated`. Call this after its contracts have been written."""
    found = (problem for restated in of_family(t, earlier, frozenset(family)) for problem in _problems(restated))
    problems.write_restated(t, family, dict(found))


def _problems(restated: Restated) -> Iterator[tuple[str, Finding]]:
    """Yield each problem with its id. The id covers every changed figure, so a further change gives a new warning."""
    sign_off = restated.signed.sign_off
    cited = (sign_off.id,), None
    if restated.changes:
        day = restated.changes[0].date
        message = Message.of_kind(
            "restated",
            "contracts have changed from {day} on, in the days that {by} signed through {through}",
            day=day,
            by=sign_off.recorded_by,
            through=sign_off.through,
        )
        lines = (f"{c.date} {c.symbol} {c.month} {c.change} {english(c.detail)}" for c in restated.changes)
        id = sha256("\n".join((sign_off.id, *lines)).encode()).hexdigest()[:16]
        yield id, Finding("restated", day, sign_off.underlying, message, *cited)
    if restated.is_derived_differently:
        message = Message.of_kind(
            "derived_differently",
            "from the facts that {by} signed through {through}, this version of the program derives other contracts "
            "than the one that was used then; look at those days again",
            by=sign_off.recorded_by,
            through=sign_off.through,
        )
        finding = Finding("restated", sign_off.start, sign_off.underlying, message, *cited)
        yield finding.id, finding
