"""Verifying that the log's hash chain is unbroken, and that the tables and the feed match a replay of the log."""

from contextlib import closing

from contract_lifecycle.language.errors import message_of
from contract_lifecycle.language.messages import Message
from contract_lifecycle.projections.common.projection import Tables
from contract_lifecycle.replay import table_comparison
from contract_lifecycle.replay.answers import Verification
from contract_lifecycle.replay.connections import connect_to_temporary
from contract_lifecycle.replay.copies import exports
from contract_lifecycle.replay.log import hash_chain
from contract_lifecycle.replay.store import Store
from contract_lifecycle.replay.verifying import feed_verification


def verify(store: Store, expect: str | None) -> Verification[Message]:
    """Check the log, the tables and the feed. `expect` is a digest noted earlier, which some record must have."""
    head, found = hash_chain.Head(), expect in (None, hash_chain.GENESIS)
    try:
        for record, _ in exports.checked_records(store.log):
            head, found = hash_chain.head_after(record), found or record.digest == expect
    except hash_chain.BrokenChainError as error:
        return Verification(False, None, head.position, error.position, error.id, (message_of(error),), ())
    faults = store.read(lambda tables: _table_faults(store, tables))
    warnings = store.log.warnings()
    if not store.log.is_guarded():
        warnings.append(Message("the triggers that refuse UPDATE and DELETE have been removed or changed"))
    feed_faults, feed_warnings = feed_verification.findings(store, are_tables_sound=not faults)
    faults, warnings = faults + feed_faults, warnings + feed_warnings
    if not found:
        faults.insert(
            0,
            Message(
                "the log does not begin with the one whose digest was {expect}: it was cut short or replaced",
                expect=expect,
            ),
        )
    return Verification(not faults, head.digest, head.position, None, None, tuple(faults), tuple(warnings))


def _table_faults(store: Store, tables: Tables) -> list[Message]:
    with closing(connect_to_temporary()) as fresh:
        table_comparison.replay(store.log, tables, fresh, store.progress, store.workers)
        return list(table_comparison.differences(tables.db, fresh))
