"""eventsourcing's SQLite datastore, adapted to leave a file's journal as it is."""

from eventsourcing.sqlite import SQLiteDatastore

from contract_lifecycle.replay.log.base import WRITE_WAIT_SECONDS
from contract_lifecycle.replay.log.sqlite_files import SQLiteFile


class Datastore(SQLiteDatastore):
    def __init__(self, file: SQLiteFile) -> None:
        super().__init__(file.uri(), lock_timeout=WRITE_WAIT_SECONDS, originator_id_type="text")
        # Tell eventsourcing's pool that the write-ahead log is already on, so that it never turns it on. The single
        # file must be a complete backup, readable anywhere.
        self.pool.is_journal_mode_wal = True
