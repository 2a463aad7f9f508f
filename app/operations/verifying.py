"""Verifying that a store is intact."""

import re

from contract_lifecycle.domain.errors import InputError
from contract_lifecycle.language.messages import Message
from contract_lifecycle.replay.answers import Verification
from contract_lifecycle.replay.store import Store


def verify(store: Store, expect: str | None) -> Verification[Message]:
    # Imported here to keep start-up fast: it loads eventsourcing and pydantic.
    from contract_lifecycle.replay.verifying import verification

    return verification.verify(store, expected_digest(expect))


def expected_digest(given: str | None) -> str | None:
    if given is not None and not re.fullmatch(r"[0-9a-f]{64}", given := given.strip().lower()):
        raise InputError(Message("a digest is the 64 hexadecimal digits that `verify` prints"))
    return given
