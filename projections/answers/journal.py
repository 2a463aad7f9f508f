"""TODO."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Generic

from contract_lifecycle.language.messages import Text
from contract_lifecycle.projections.answers.changes import Change


@dataclass(frozen=True, slots=True)
class LoggedEvent:
    id: str
    position: int
    underlying: str | None
    event: str
    date: dt.date
    recorded_at: dt.datetime
    recorded_by: str
    source: str
    source_sha256: str | None
    supersedes: str | None
    reason: str | None
    in_force: bool
    terms: Mapping[str, Any]  # in JSON, these stand beside the other fields
    sheet: str | None = field(default=None, kw_only=True)  # the id of the day's report or list that it is a row of


@dataclass(frozen=True, slots=True)
class Correction(LoggedEvent, Generic[Text]):
    """A correction or a retraction, with what it did when it was recorded."""

    before: LoggedEvent | None  # the version that stood; None where it had been withdrawn
    after: LoggedEvent | None
    changes: tuple[Change[Text], ...]
