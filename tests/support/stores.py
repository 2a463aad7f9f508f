"""The same store tests run against each database. These are the few things that they do behind the engine's back."""

import shutil
import sqlite3
from contextlib import closing

import psycopg

from contract_lifecycle.replay.feed.postgres import PostgresFeed
from contract_lifecycle.replay.log.postgres import PostgresLog


class SQLiteStore:
    Refusal = sqlite3.IntegrityError

    def __init__(self, name="lifecycle.db"):
        self.location = name

    def another(self):
        return SQLiteStore(f"another-{self.location}")

    def sql(self, statement, *values):
        with closing(sqlite3.connect(self.location, isolation_level=None)) as db:
            return db.execute(statement, values).fetchall()

    def drop_guards(self):
        for (name,) in self.sql("SELECT name FROM sqlite_master WHERE type = 'trigger'"):
            self.sql(f"DROP TRIGGER {name}")

    def claim_format(self, version):
        self.sql(f"PRAGMA user_version = {version}")

    def claimed_format(self):
        return self.sql("PRAGMA user_version")[0][0]

    def copy(self, fixture):
        shutil.copy(fixture, self.location)

    def rewind_log(self, earlier):
        """Put the log back as it was in an earlier copy, and leave the feed as it is."""
        shutil.copy(earlier.location, self.location)

    def feed_sql(self, statement, *values):
        """Run a statement on the feed. It names the tables and the position's column in braces."""
        names = {"events": "stored_events", "checkpoint": "checkpoint", "position": "rowid"}
        return SQLiteStore(f"{self.location}.feed").sql(statement.format(**names), *values)

    def drop_feed_guards(self):
        SQLiteStore(f"{self.location}.feed").drop_guards()

    def copy_feed(self, fixture):
        shutil.copy(fixture, f"{self.location}.feed")


class PostgresStore:
    Refusal = psycopg.IntegrityError

    def __init__(self, cluster):
        self._cluster, self.location = cluster, cluster.new_database()

    def another(self):
        return PostgresStore(self._cluster)

    def sql(self, statement, *values):
        with psycopg.connect(self.location, autocommit=True) as db:
            cursor = db.execute(statement.replace("?", "%s"), values or None)
            return cursor.fetchall() if cursor.description else []

    def drop_guards(self):
        self.sql("ALTER TABLE stored_events DISABLE TRIGGER USER")

    def claim_format(self, version):
        self.sql("UPDATE lifecycle_store SET format = ?", version)

    def claimed_format(self):
        return self.sql("SELECT format FROM lifecycle_store")[0][0]

    def copy(self, fixture):
        """Fill this store with a fixture's stored events, byte for byte. The schema is the same in every format."""
        source = SQLiteStore(f"{fixture.stem}.db")
        source.copy(fixture)
        with closing(PostgresLog(self.location)) as log:
            log.create()
        self.claim_format(source.claimed_format())
        columns = "originator_id, originator_version, topic, state"
        for row in source.sql(f"SELECT {columns} FROM stored_events ORDER BY rowid"):
            self.sql(f"INSERT INTO stored_events ({columns}) VALUES (?, ?, ?, ?)", *row)

    def rewind_log(self, earlier):
        self.drop_guards()
        self.sql("DELETE FROM stored_events WHERE notification_id > ?", len(earlier.sql("SELECT 1 FROM stored_events")))
        self.sql("ALTER TABLE stored_events ENABLE TRIGGER USER")

    def feed_sql(self, statement, *values):
        names = {"events": "lifecycle_feed_events", "checkpoint": "lifecycle_feed_checkpoint"}
        return self.sql(statement.format(**names, position="notification_id"), *values)

    def drop_feed_guards(self):
        self.feed_sql("ALTER TABLE {events} DISABLE TRIGGER entries_are_not_changed")

    def copy_feed(self, fixture):
        """Fill this store's feed with a fixture's rows, byte for byte. The columns are the same in both databases."""
        source = SQLiteStore(shutil.copy(fixture, "fixture.feed"))
        with closing(PostgresLog(self.location)) as log, closing(PostgresFeed(log)) as feed:
            feed.create()
        self.feed_sql("DELETE FROM {checkpoint}")
        for table, own in (("stored_events", "events"), ("tracking", "tracking"), ("checkpoint", "checkpoint")):
            columns = [name for (name,) in source.sql("SELECT name FROM pragma_table_info(?)", table)]
            for row in source.sql(f"SELECT * FROM {table}"):
                marks = ", ".join("?" * len(row))
                self.sql(f"INSERT INTO lifecycle_feed_{own} ({', '.join(columns)}) VALUES ({marks})", *row)
