"""Restoring a store from an export, which appends the same records with their original ids, times and digests."""

from collections.abc import Iterator, Sequence

from contract_lifecycle.domain.errors import InputError
from contract_lifecycle.domain.records.record import Record
from contract_lifecycle.language.errors import message_of
from contract_lifecycle.language.messages import Message
from contract_lifecycle.projections.common.projection import Tables
from contract_lifecycle.readers.formats.faults import Faults, reporting
from contract_lifecycle.readers.users import export_file
from contract_lifecycle.recording.answers import Imported
from contract_lifecycle.recording.restated_days import RestatedDays
from contract_lifecycle.replay.copies import exports
from contract_lifecycle.replay.log import hash_chain
from contract_lifecycle.replay.log.log_index import LogIndex


class Restore:
    """A write that appends an export's records that the store lacks. The export must begin with the store's log."""

    strict = False

    def __init__(self, path: str) -> None:
        self._path, self._line, self._known = path, 0, 0
        self._records: list[Record] = []
        faults = Faults(path)
        with reporting(faults):
            try:
                self._records = list(exports.read_export(self._lines()))
            except hash_chain.BrokenChainError as error:
                faults.add(
                    f":{self._line}",
                    Message("the chain is broken: {error}; export the log again", error=message_of(error)),
                )
        if faults:
            raise InputError(faults.in_order())

    def _lines(self) -> Iterator[str]:
        for self._line, line in export_file.lines(self._path, hash_chain.MAX_BYTES):  # noqa: B020
            yield line

    def plan(self, tables: Tables, log: LogIndex, now: str) -> Sequence[Record]:
        digests = [hash_chain.GENESIS, *(record.digest for record in self._records)]
        if digests[tables.position : tables.position + 1] != [tables.digest]:
            raise InputError(
                Message(
                    "{path}: this store's {position:,} events are not the beginning of the export's {count:,}; "
                    "import it into an empty store, or one that is behind on the same log",
                    path=self._path,
                    position=tables.position,
                    count=len(self._records),
                )
            )
        self._known, self._restated = tables.position, RestatedDays(tables)
        return self._records[tables.position :]

    def report(self, tables: Tables) -> list[Imported[Message]]:
        new, warnings = len(self._records) - self._known, self._restated.warnings(tables)
        return [Imported(self._path, Message("an export"), new, self._known, 0, 0, warnings)]
