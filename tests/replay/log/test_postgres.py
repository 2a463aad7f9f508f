"""What is particular to PostgreSQL. test_store.py runs against it too."""

import json
import os
import subprocess
import time
from pathlib import Path

import psycopg
import pytest
import tables
from cluster import PASSWORD, programs
from helpers import DATA, MEGA, ask, event_csv, many_events, run, start
from histories import answers
from stores import PostgresStore

from contract_lifecycle import Ledger, StoreError


@pytest.fixture
def store(cluster, own_folder, monkeypatch):
    made = PostgresStore(cluster)
    monkeypatch.setenv("LIFECYCLE_DB", made.location)
    return made


@pytest.mark.long
def test_four_desks_import_overlapping_files_at_once_and_each_answers_as_sqlite_does(store, write):
    files = [[write(many_events(n * 3, n * 3 + 8, closes=3)), MEGA] for n in range(4)]
    desks = [os.environ | {"XDG_CACHE_HOME": str(Path(f"desk-{n}").resolve())} for n in range(4)]
    writers = [start("import", *own, env=desk) for own, desk in zip(files, desks, strict=True)]
    outputs = [writer.communicate() for writer in writers]
    assert [writer.returncode for writer in writers] == [0] * 4, outputs
    run(f"import {' '.join(str(file) for own in files for file in own)} --db one.db")
    for command in ("contracts --on 2023-12-08", "adjustments", "succession"):
        for desk in desks:
            assert json.loads(start(*command.split(), "--json", env=desk).communicate()[0]) == ask(
                f"{command} --db one.db"
            )
    assert ask("verify")["events"] == ask("verify --db one.db")["events"] == 6 + 17 * 5
    assert len({cache.name for cache in Path().glob("desk-*/contract-lifecycle/*.tables")}) == 1
    assert len(list(Path().glob("desk-*/contract-lifecycle/*.tables"))) == 4


@pytest.mark.long
def test_a_server_that_stops_in_mid_import_loses_and_doubles_nothing(cluster, store, ledger, write):
    ledger.import_files([MEGA])
    digest, big = ledger.verify().digest, write(many_events(0, 5))
    # Hold the import at its hundredth row, so that the stop is sure to fall inside its transaction.
    store.sql(
        "CREATE FUNCTION stall() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN PERFORM pg_sleep(60); RETURN NEW; END'"
    )
    store.sql(
        "CREATE TRIGGER stall BEFORE INSERT ON stored_events "
        "FOR EACH ROW WHEN (NEW.originator_version = 100) EXECUTE FUNCTION stall()"
    )
    importer = start("import", big, text=True)
    while not store.sql("SELECT 1 FROM pg_stat_activity WHERE wait_event = 'PgSleep'"):
        assert importer.poll() is None
        time.sleep(0.05)
    cluster.stop()
    try:
        said = importer.communicate()[1]
        assert (
            importer.returncode == 2 and "safe to repeat" in said and "Traceback" not in said and PASSWORD not in said
        )
        with pytest.raises(StoreError, match="check that the server is up"):
            ledger.contracts()
    finally:
        cluster.start()
    assert ledger.verify().digest == digest  # the same Ledger connects again
    store.sql("DROP TRIGGER stall ON stored_events")
    assert ask(f"import {big}")[0]["new"] == 5 * 42
    assert ledger.verify(digest).events == 6 + 5 * 42


def test_the_documented_roles(store, write):
    run(f"import {MEGA}")
    for role, rights in [("auditor", "SELECT"), ("desk", "SELECT, INSERT, UPDATE")]:
        store.sql(f"CREATE ROLE {role} LOGIN PASSWORD '{PASSWORD}'")
        store.sql(f"GRANT SELECT ON lifecycle_store TO {role}; GRANT {rights} ON stored_events TO {role}")
    auditor, desk = (store.location.replace("owner", role) for role in ("auditor", "desk"))
    halt = write(event_csv("2024-01-02 2886 halt"))
    refused = run(f"import {halt} --db {auditor}")
    assert refused.exit_code == 2 and "this role or server may not" in refused.stderr
    assert "this role or server may not" in run(f"publish --db {auditor}").stderr
    position = ask("publish")["position"]  # the feed's tables get the grants that the log has
    assert ask(f"import {halt} --db {desk}")[0]["new"] == 1
    assert "halted" in {entry["type"] for entry in ask(f"feed --after {position} --db {auditor}")}
    assert "this role or server may not" in run(f"publish --through 2034-01-01 --db {auditor}").stderr
    store.claim_format(1)  # a desk's role may not change the format mark
    assert ask(f"import {write(tables.report('2024/01/03', CLF='202401'))} --db {desk}")[0]["new"] == 1
    with psycopg.connect(desk) as db, pytest.raises(psycopg.IntegrityError):
        db.execute("UPDATE stored_events SET topic = 'x'")
    os.remove(ask("rebuild")["tables"])
    with Ledger(auditor) as reader, Ledger() as owner:
        assert answers(reader.as_known(6)) == answers(owner.as_known(6))
        assert reader.verify().ok and len(list(reader.export())) == 8
        assert reader.backup("copy").feed_position == len(owner.feed())


def test_truncate_is_refused_too(store):
    run(f"import {MEGA}")
    run("publish")
    for table in ("stored_events", "lifecycle_feed_events"):
        with pytest.raises(psycopg.IntegrityError):
            store.sql(f"TRUNCATE {table}")


def test_a_store_moves_either_way_with_its_digest(store):
    old = Path("old.db")
    old.write_bytes((DATA / "format-1.db").read_bytes())
    for source, target in [(old, store.location), (store.location, "new.db")]:
        run(f"export -o moving.jsonl --db {source}")
        run(f"import moving.jsonl --db {target}")
        assert ask(f"verify --db {target}") == ask("verify --db old.db")


def test_pg_dump_is_a_full_backup(store):
    run(f"import {MEGA}")
    restored = store.another().location
    subprocess.run([programs() / "pg_dump", "-Fc", "-f", "backup.dump", store.location], check=True)
    subprocess.run([programs() / "pg_restore", "-d", restored, "backup.dump"], check=True)
    assert ask(f"verify --db {restored}") == ask("verify")


def test_a_query_or_a_dry_run_makes_nothing_and_anothers_table_is_left_alone(store):
    assert "there is no store" in run("contracts").stderr
    run(f"import {MEGA} --dry-run")
    assert store.sql("SELECT tablename FROM pg_tables WHERE schemaname = 'public'") == []
    store.sql("CREATE TABLE stored_events (theirs int)")
    assert "is not a contract-lifecycle store" in run(f"import {MEGA}").stderr


def test_a_password_is_never_shown_or_kept(cluster, store):
    outputs = [run(command).output for command in ("contracts", f"import {MEGA}", "events --json", "rebuild", "export")]
    for file in Path("cache").rglob("*.tables*"):
        outputs += [str(file), file.read_bytes().decode("latin-1")]
    host = f"127.0.0.1:{cluster.port}"
    for url in (
        f"postgresql://owner:wrong-s3cret@{host}/postgres",
        f"postgresql://{host}/absent?user=owner&password={PASSWORD}",
        f"postgresql://owner:p@s3cret@{host}/postgres",
        f"postgresql://owner:s3cret/p@{host}/postgres",
        f"postgresql://owner:s3cret%zz@{host}/postgres",
        "postgresql://owner:s3cret",
        f"postgresql+psycopg://owner:s3cret@{host}/postgres",
        "'host=127.0.0.1 password=s3cret'",
    ):
        result = run(f"contracts --db {url}")
        assert result.exit_code == 2
        outputs.append(result.output)
    assert [output for output in outputs if "s3cret" in output] == []
