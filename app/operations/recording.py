"""Adding to the log from a user's own input: importing files, amending a fact, and accepting a problem."""

from collections.abc import Iterable, Mapping
from datetime import date

from contract_lifecycle.language.messages import Message
from contract_lifecycle.operations.feed import publish_after_a_write
from contract_lifecycle.readers.users import arguments
from contract_lifecycle.readers.users.arguments import Amount, Day, File
from contract_lifecycle.recording.answers import Accepted, Amendment, Imported
from contract_lifecycle.replay.store import Store


def import_files(
    store: Store,
    files: Iterable[File] | File,
    dry_run: bool,
    strict: bool,
    on: Day | None,
    by: str | None,
    keep_copies: bool,
) -> list[Imported[Message]]:
    from contract_lifecycle.recording import imports  # Imported here to keep start-up fast: the readers load pydantic.

    day = arguments.day_if_given(on)
    imported = imports.import_files(
        store, arguments.paths(files), day, arguments.recorder(by), dry_run, strict, keep_copies
    )
    if not dry_run:
        publish_after_a_write(store)
    return imported


def amend(
    store: Store, id: str, terms: Mapping[str, Amount | date | None] | None, reason: str, dry_run: bool, by: str | None
) -> Amendment[Message]:
    """Correct the given terms of the fact with this id, or retract the fact if `terms` is None."""
    # Imported here to keep start-up fast: these modules load pydantic and eventsourcing.
    from contract_lifecycle.recording.amendments import Amend
    from contract_lifecycle.replay.batch_writes import append_batch

    store.log.check_exists()
    why = arguments.text(reason, Message("the reason"))
    amendment = append_batch(store, Amend(id, terms, why, arguments.recorder(by)), dry_run)
    if not dry_run:
        publish_after_a_write(store)
    return amendment


def accept(store: Store, id: str, reason: str, dry_run: bool, by: str | None) -> Accepted[Message]:
    # Imported here to keep start-up fast: these modules load pydantic and eventsourcing.
    from contract_lifecycle.recording.acceptances import Accept
    from contract_lifecycle.replay.batch_writes import append_batch

    store.log.check_exists()
    why = arguments.text(reason, Message("the reason"))
    accepted = append_batch(store, Accept(id, why, arguments.recorder(by)), dry_run)
    if not dry_run:
        publish_after_a_write(store)
    return accepted
