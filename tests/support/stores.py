"""The same store tests run against each database. These are the few things that they do behind the engine's back."""

import sqlite3
from contextlib import closing

import psycopg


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
