"""Comparing the stored tables with those that a fresh replay of the log gives."""

import sqlite3
from collections.abc import Iterator
from itertools import islice, zip_longest

from contract_lifecycle.language.messages import Message
from contract_lifecycle.language.progress import Progress
from contract_lifecycle.projections import all_projections
from contract_lifecycle.projections.common.projection import Tables
from contract_lifecycle.replay import catch_up
from contract_lifecycle.replay.log.base import Log
from contract_lifecycle.replay.workers.pool import Workers


def replay(log: Log, like: Tables, fresh: sqlite3.Connection, progress: Progress, workers: Workers) -> None:
    """Replay the log into the empty database `fresh`, up to the same position and horizon as the tables `like`."""
    fresh.execute("BEGIN")
    catch_up.apply(catch_up.start(fresh, like.horizon), islice(log.read(), like.position), progress, workers)


def differences(stored: sqlite3.Connection, replayed: sqlite3.Connection) -> Iterator[Message]:
    """Yield a message for the first row of each table that differs from the replay, and likewise for the SQL views."""
    queries = {Message("a view"): "SELECT name, sql FROM sqlite_master WHERE type IN ('view', 'trigger') ORDER BY 1"}
    for table in (table for projection in all_projections.PROJECTIONS for table in projection.tables):
        order = ", ".join(table.columns)
        queries[Message("the table {name}", name=table.name)] = f"SELECT * FROM {table.name} ORDER BY {order}"
    for what, sql in queries.items():
        for row, expected in zip_longest(stored.execute(sql), replayed.execute(sql)):
            if row != expected:
                yield Message(
                    "{what} differs from a replay of the log, at or before {row}; run `lifecycle rebuild`",
                    what=what,
                    row=str(row or expected)[:160],
                )
                break
