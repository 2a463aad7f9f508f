"""The sign-offs in the journal, and which of them speaks for each signed day."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from datetime import date, datetime
from typing import Any, NamedTuple

from contract_lifecycle.domain.model.calendar import DAY
from contract_lifecycle.domain.model.underlyings import UnderlyingDays
from contract_lifecycle.projections.answers.sign_offs import SignOff, SignOffException
from contract_lifecycle.projections.common.projection import Tables
from contract_lifecycle.projections.journal import recorded_facts

EVENT = "signed_off"


class SignedDays(NamedTuple):
    """A run of an underlying's days, with the latest sign-off that covers them."""

    days: UnderlyingDays
    sign_off: SignOff
    contracts_digest: str  # the digest of the contracts on all the days of that sign-off


def answer_of(id: str, terms: Mapping[str, Any], by: str, at: str, reason: str | None) -> SignOff:
    """Return a sign-off from its stored terms and its record's provenance."""
    day = date.fromisoformat
    exceptions = tuple(
        SignOffException(e["kind"], day(e["date"]), day(e["until"]), tuple(e.get("missing", ())), e.get("problem"))
        for e in terms.get("exceptions", ())
    )
    signed = terms["underlying"], day(terms["date"]), day(terms["until"])
    seen = terms["log_position"], terms["log_digest"], terms["facts_digest"]
    return SignOff(id, *signed, *seen, exceptions, by, datetime.fromisoformat(at), reason or "")


def _latest_first(t: Tables, codes: Collection[str] | None) -> Iterator[tuple[SignOff, str]]:
    rows = recorded_facts.rows_in_force(t.journal, codes, t.position, [EVENT])
    for row, terms in sorted(rows, key=lambda found: -found[0].position):
        yield answer_of(row.id, terms, row.recorded_by, row.recorded_at, row.reason), terms["contracts_digest"]


def in_force(t: Tables, codes: Collection[str] | None) -> list[SignOff]:
    """Return the underlyings' sign-offs that have not been retracted, the latest first. None means every underlying."""
    return [sign_off for sign_off, _ in _latest_first(t, codes)]


def signed_days(t: Tables, codes: Collection[str] | None) -> list[SignedDays]:
    """Return the underlyings' signed days, in order. Days that were signed again belong to the later sign-off."""
    found: dict[str, list[SignedDays]] = defaultdict(list)
    for sign_off, digest in _latest_first(t, codes):
        later, start = found[sign_off.underlying], sign_off.start
        for taken in sorted(signed.days for signed in later):
            if start <= (end := min(taken.start - DAY, sign_off.through)):
                later.append(SignedDays(UnderlyingDays(sign_off.underlying, start, end), sign_off, digest))
            start = max(start, taken.end + DAY)
        if start <= sign_off.through:
            later.append(SignedDays(UnderlyingDays(sign_off.underlying, start, sign_off.through), sign_off, digest))
    return sorted((signed for runs in found.values() for signed in runs), key=lambda signed: signed.days)


def signed_after(t: Tables, position: int) -> set[str]:
    """Return the underlyings that have a sign-off later in the log than the position."""
    sql = "SELECT stream FROM events WHERE position > ? AND +event = ?"
    return {code for (code,) in t.journal.execute(sql, [position, EVENT])}
