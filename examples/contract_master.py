"""A contract master of your own, kept up to date from the feed. It knows none of the exchange's rules.

    python contract_master.py master.db 2023-12-08    # catch up, and print that day's contracts
    python contract_master.py master.db               # follow the feed until it is stopped

It follows the store at LIFECYCLE_DB. Kill it at any time: it goes on from the last position that it committed.
"""

import sys

from eventsourcing.persistence import Tracking
from eventsourcing.sqlite import SQLiteDatastore, SQLiteTrackingRecorder

from contract_lifecycle import FeedEntry, Ledger

FEED = "lifecycle_feed"
# Every entry in force is kept, since an older one counts again if a newer one is withdrawn.
TABLE = """CREATE TABLE IF NOT EXISTS entries (
    position, series_id, date, rank, type, symbol, month, shares, cash, status, PRIMARY KEY (position, series_id))"""
LIVE = """
    SELECT symbol, month, shares, cash, status, series_id
    FROM (SELECT *, row_number() OVER (PARTITION BY series_id ORDER BY date DESC, rank DESC) AS newest
          FROM entries WHERE date <= :day)
    WHERE newest = 1 AND type != 'gone' AND NOT (type IN ('expired', 'delisted') AND date < :day)
    ORDER BY symbol, month"""


class ContractMaster(SQLiteTrackingRecorder):
    def construct_create_table_statements(self) -> list[str]:
        return [*super().construct_create_table_statements(), TABLE]

    def apply(self, entries: list[FeedEntry]) -> None:
        """Write the rows and the position in one transaction, so that no entry is lost or applied twice."""
        with self.datastore.transaction(commit=True) as db:
            self._insert_tracking(db, Tracking(FEED, entries[-1].position))
            for entry in entries:
                if entry.type == "withdrawn":
                    db.execute("DELETE FROM entries WHERE position = ?", [entry.withdraws])
                    continue
                for s in entry.series:
                    # SQLite has no exact decimals, so amounts are text. An unknown amount stays NULL.
                    shares, cash = (None if amount is None else str(amount) for amount in (s.shares, s.cash))
                    row = (entry.position, s.series_id, str(entry.date), entry.order, entry.type, s.symbol, s.month)
                    db.execute("INSERT INTO entries VALUES (?,?,?,?,?,?,?,?,?,?)", (*row, shares, cash, s.status))

    def contracts(self, day: str) -> list[tuple[str | None, ...]]:
        with self.datastore.transaction(commit=False) as db:
            db.execute(LIVE, {"day": day})
            return [tuple(row) for row in db.fetchall()]


def main(file: str, day: str | None = None) -> None:
    master = ContractMaster(SQLiteDatastore(file))
    master.create_table()
    with Ledger() as ledger:
        while True:
            if entries := ledger.feed(after=master.max_tracking_id(FEED) or 0, limit=100, wait=0 if day else 60):
                master.apply(entries)
            elif day:
                break
    for row in master.contracts(day):
        print(*("unknown" if value is None else value for value in row))


if __name__ == "__main__":
    main(*sys.argv[1:])
