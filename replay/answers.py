"""TODO."""

from dataclasses import dataclass
from typing import Generic

from contract_lifecycle.language.messages import Text


@dataclass(frozen=True, slots=True)
class Rebuilt:
    events: int
    digest: str
    tables: str | None  # the file to query with SQL; None if it could not be written


@dataclass(frozen=True, slots=True)
class Verification(Generic[Text]):
    ok: bool
    digest: str | None  # None where the chain is broken
    events: int  # up to the break
    first_bad_position: int | None
    first_bad_id: str | None
    faults: tuple[Text, ...]
    warnings: tuple[Text, ...]
