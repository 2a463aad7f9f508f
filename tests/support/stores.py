"""The same store tests run against each database. These are the few things that they do behind the engine's back."""

import shutil
import sqlite3
from contextlib import closing

import psycopg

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
