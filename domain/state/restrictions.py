"""What keeps a product from trading or from getting new months, or puts either in doubt."""

from datetime import date
from typing import NamedTuple

from contract_lifecycle.domain.outcome.causes import Cause
from contract_lifecycle.domain.records.record import Record


class Suspension(NamedTuple):
    """A suspension of new listings."""

    cause: Cause
    is_inferred: bool
    # Whether it lasts until a recorded resumption, as a user's row does. Any other ends when new months appear.
    needs_a_resumption: bool


class Absence(NamedTuple):
    """What the engine makes of a product that a whole report lacks, until a source shows it again."""

    last_day: date  # The latest day on which a whole report lacked the product.
    cause: Cause | None = None  # None where a recorded halt explains the absence, so that nothing is inferred.
    halted_until: date | None = None  # For an inferred halt: the day of the reduction or split that ends it.
    unknown_from: date | None = None  # For an absence that nothing explains: the first day that is in doubt.


class Restrictions(NamedTuple):
    """Everything that bears on a product's status on one day."""

    halt: Record | None = None
    inferred_halt: Cause | None = None
    suspension: Suspension | None = None
    possible_halt: Cause | None = None  # An announced halt that may be in force, since its start or end is unknown.
    unexplained_absence: Cause | None = None
    unknown_because: Cause | None = None
    assumed_owner: Cause | None = None  # Set while the product's underlying is only assumed.

    @property
    def may_be_halted(self) -> bool:
        return bool(self.halt or self.inferred_halt or self.possible_halt)

    @property
    def is_inferred(self) -> bool:
        """Whether the status, or the lack of new listings, is a conclusion from the daily reports."""
        is_absent = not self.halt and (self.inferred_halt or self.unexplained_absence)
        return bool(is_absent or (self.suspension and self.suspension.is_inferred))
