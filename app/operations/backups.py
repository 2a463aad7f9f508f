"""Copying a store: backing up its log and feed, restoring them, and exporting the log."""

import os
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path

from contract_lifecycle.domain.errors import InputError, StoreError
from contract_lifecycle.language.messages import Message
from contract_lifecycle.operations.open_store import open_store
from contract_lifecycle.readers.users import arguments
from contract_lifecycle.readers.users.arguments import File
from contract_lifecycle.replay.answers import Backup
from contract_lifecycle.replay.store import Store


def back_up(store: Store, folder: File) -> Backup[Message]:
    from contract_lifecycle.replay.copies import backups  # Imported here to keep start-up fast: it loads eventsourcing.

    if not os.fspath(folder) or "://" in os.fspath(folder):
        raise InputError(Message("a backup is written to a folder; give a folder's path"))
    return backups.back_up(store, Path(arguments.path(folder)))


def restore(store: Store, backup: File) -> Backup[Message]:
    """Restore from a backup's folder, or from the path or URL of any store."""
    from contract_lifecycle.replay.copies import backups  # Imported here to keep start-up fast: it loads eventsourcing.

    if not (backup := arguments.path(backup)):
        raise InputError(Message("no file was given"))
    with closing(open_store(_log_in(Path(backup)) if os.path.isdir(backup) else backup, store.progress)) as source:
        if not source.log.exists():
            raise StoreError(
                Message("there is no backup at {name}; give a folder that `backup` wrote", name=source.log.name)
            )
        return backups.restore(source, store)


def _log_in(folder: Path) -> Path:
    """Return the log's file in a backup's folder. The names of a store's other files all begin with that of its log."""
    names = sorted(file.name for file in folder.iterdir() if file.is_file() and not file.name.startswith("."))
    if not names or not all(name.startswith(names[0]) for name in names):
        raise InputError(
            Message("{path} does not hold exactly one backup; give the path of the log's file", path=folder)
        )
    return folder / names[0]


def export(store: Store) -> Iterator[str]:
    # Imported here to keep start-up fast: it loads eventsourcing and pydantic.
    from contract_lifecycle.replay.copies import exports

    return exports.export(store.log)
