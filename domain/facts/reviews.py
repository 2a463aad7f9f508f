"""The facts that record a person's review: the acceptance of a problem, and the sign-off of an underlying's days."""

from typing import Annotated, Literal, Self

from pydantic import Field, PositiveInt, model_validator

from contract_lifecycle.domain.facts import term_types as f
from contract_lifecycle.domain.facts.base import Fact, FrozenModel

_Id = Annotated[str, Field(pattern=r"^[0-9a-f]{16}$")]
_Digest = Annotated[str, Field(pattern=r"^[0-9a-f]{64}$")]


class Acceptance(Fact):
    """The acceptance of one problem. It has the problem's date and underlying, and its record has the reason."""

    allowed_in_event_file = False
    event: Literal["accepted"]
    date: f.AnyDay
    underlying: f.Code | None = None
    problem: _Id


class ExceptedDays(FrozenModel):
    """Days that were signed although they were incomplete or disputed."""

    kind: Literal["incomplete", "disputed"]
    date: f.AnyDay
    until: f.AnyDay
    # What incomplete days lacked, as `coverage` names it.
    missing: tuple[Annotated[str, Field(pattern=r"^[a-z_]{1,40}$")], ...] = ()
    problem: _Id | None = None  # the disagreement about disputed days


class SignedOff(Fact):
    """The sign-off of one underlying's days from `date` through `until`. Its record says who signed, and why."""

    allowed_in_event_file = False
    event: Literal["signed_off"]
    date: f.AnyDay
    until: f.AnyDay
    underlying: f.Code
    log_position: PositiveInt  # the last event that the signer saw
    log_digest: _Digest
    streams: tuple[f.Text, ...]  # the streams in which the underlying's own facts were filed
    list_rows: tuple[_Id, ...] = ()  # the ids of its distinct rows in TAIFEX's lists, each on its first day
    facts_digest: _Digest  # the hash of those facts and rows, as replay/sign_offs/own_facts.py defines it
    contracts_digest: _Digest  # the hash of the signed days' contracts: see projections/series/signed_days.py
    exceptions: tuple[ExceptedDays, ...] = ()

    @model_validator(mode="after")
    def _runs_forwards(self) -> Self:
        f.check_period(self.date, self.until)
        return self
