"""PostgreSQL as administrators set it up. Each works, or is refused with the true cause."""

import psycopg
import pytest
import tables
from cluster import PASSWORD, pgbouncer
from helpers import MEGA, ask, event_csv, missing, run

from contract_lifecycle import Ledger, StoreError
from contract_lifecycle.replay.log import postgres_server


def sql(url, statement):
    with psycopg.connect(url, autocommit=True) as db:
        cursor = db.execute(statement)
        return cursor.fetchall() if cursor.description else None


def use(url, write):
    with Ledger(url) as ledger:
        ledger.import_files([MEGA, write(tables.report("2024/01/03", CLF="202401"))], by="王小明")
        ledger.publish("2023-06-30")
        for note in "一二三四五六":  # psycopg prepares a statement on its sixth use
            ledger.correct(next(e.id for e in ledger.events("2886") if e.in_force), {"note": note}, reason="備註")
        proof = ledger.verify()
        assert (proof.ok, proof.events, proof.warnings) == (True, 6 + 1 + 6, ())
        assert ledger.find("CL2", "202312", "2023-12-08").shares == 2016
        assert [entry.id for entry in ledger.feed()] == [event.id for event in ledger.stream()]


@pytest.mark.parametrize("encoding", ["SQL_ASCII", "LATIN1", "EUC_TW"])
def test_another_encoding(cluster, write, encoding):
    use(cluster.new_database(f"ENCODING '{encoding}' TEMPLATE template0"), write)


def test_other_settings(cluster, write):
    url = cluster.new_database()
    for setting in (
        "DateStyle = 'SQL, DMY'",
        "TimeZone = 'Asia/Taipei'",
        "bytea_output = escape",
        "search_path = elsewhere",
        "client_encoding = BIG5",
        "standard_conforming_strings = off",
        "default_transaction_isolation = serializable",
    ):
        sql(url, f"ALTER DATABASE {url.rpartition('/')[2]} SET {setting}")
    use(url, write)
    with Ledger(url) as ledger:
        ((now,),) = sql(cluster.url("postgres"), "SELECT now()")
        assert abs(now - ledger.events()[0].recorded_at).total_seconds() < 3600  # Taipei is eight hours ahead


def test_a_user_name_with_an_at(cluster):
    url = cluster.new_database()
    sql(url, f"CREATE ROLE \"amy@corp.tw\" SUPERUSER LOGIN PASSWORD '{PASSWORD}'")
    run(f"import {MEGA} --db {url}")
    host, database = url.partition("@")[2].split("/")
    for spelled in (
        f"{host}/{database}?user=amy@corp.tw&password={PASSWORD}",
        f"{host}?user=amy@corp.tw&password={PASSWORD}&dbname={database}",
        f"amy@corp.tw:{PASSWORD}@{host}/{database}",
        f"amy%40corp.tw:{PASSWORD}@{host}/{database}",
    ):
        assert ask(f"verify --db postgresql://{spelled}")["events"] == 6


@pytest.mark.parametrize("mode", ["ROW EXCLUSIVE", "EXCLUSIVE", "ACCESS EXCLUSIVE"])
def test_a_held_lock_is_named_after_a_while(cluster, write, monkeypatch, mode):
    monkeypatch.setattr(postgres_server, "LOCK_WAIT_SECONDS", 0.1)
    url, halt = cluster.new_database(), write(event_csv("2024-01-02 2886 halt"))
    with Ledger(url) as ledger, psycopg.connect(url) as holder:
        ledger.import_files([MEGA])
        holder.execute(f"LOCK TABLE stored_events IN {mode} MODE")
        with pytest.raises(StoreError, match="another session holds a lock"):
            ledger.import_files([halt])
        holder.rollback()
        assert ledger.import_files([halt])[0].new == 1


def test_the_url_may_set_how_long(cluster, monkeypatch):
    monkeypatch.setattr(postgres_server, "LOCK_WAIT_SECONDS", 3600)
    url = cluster.new_database()
    run(f"import {MEGA} --db {url}")
    with psycopg.connect(url) as holder:
        holder.execute("LOCK TABLE stored_events")
        assert "another session holds a lock" in run(f"contracts --db {url}?options=-clock_timeout%3D50").stderr


@pytest.fixture
def pooled(cluster):
    if not pgbouncer():
        missing("PgBouncer is not installed")
    return cluster.pooled


def test_pgbouncer_in_transaction_mode(cluster, pooled, write):
    with pooled(cluster.new_database()) as url:
        use(url, write)
        assert ask(f"verify --db {url}")["ok"]
        assert sql(url, "SELECT name FROM pg_prepared_statements") == []
        assert sql(url, "SELECT name FROM pg_settings WHERE source = 'session' AND name LIKE '%timeout'") == []


def test_pgbouncer_in_statement_mode_is_refused_as_that(cluster, pooled):
    with pooled(cluster.new_database(), "statement") as url:
        said = run(f"import {MEGA} --db {url}").stderr
    assert "session or transaction mode" in said and "password" not in said
