"""A server of a long log answers from the shared tables, and says so, until its own are built from the log."""

import os
import queue
import re
import signal
import sqlite3
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from pathlib import Path
from typing import NamedTuple

import httpx
import pytest
from fastapi.testclient import TestClient
from helpers import MEGA, ask, many_events, missing
from prometheus_client.parser import text_string_to_metric_families

from contract_lifecycle.language.catalogue import english
from contract_lifecycle.operations import server_tables
from contract_lifecycle.operations.server_tables import ServerTables
from contract_lifecycle.operations.table_builder import TableBuilder
from contract_lifecycle.queries.audit import amendments
from contract_lifecycle.queries.audit_page.audit_view import AuditView
from contract_lifecycle.replay.fact_loader import FactLoader
from contract_lifecycle.replay.private_stores import PrivateStore
from contract_lifecycle.web.server import application

# 2,000 × 1.008 after the stock dividend of August. The edits below make it 9,999.
CL1 = "/api/contracts?name=CL1&on=2023-12-07"
PAGE = "/underlyings/2886?on=2023-12-07"
REPLAYED = "the log has been replayed, and answers now come from it alone"


class Starting(NamedTuple):
    client: TestClient
    said: queue.Queue
    may_switch: threading.Event

    def switch(self):
        """Let the builder's tables through, and return the first thing that the server then says."""
        self.may_switch.set()
        return self.said.get(timeout=120)

    def shares(self, query=""):
        reply = self.client.get(CL1 + query)
        return reply.headers["x-tables"], {row["shares"] for row in reply.json()}

    def metrics(self):
        families = text_string_to_metric_families(self.client.get("/metrics").text)
        return {(s.name, *s.labels.values()): s.value for family in families for s in family.samples}


@pytest.fixture
def starting(ledger, monkeypatch):
    """Start a server as if the log were long. It keeps to the shared tables until the test lets it switch."""
    may_switch, receive = threading.Event(), TableBuilder.receive
    monkeypatch.setattr(server_tables, "_MOST_EVENTS_AT_ONCE", 0)
    has_tried_to_copy = threading.Event()

    def held_back(builder, db):
        has_tried_to_copy.set()
        may_switch.wait()
        return receive(builder, db)

    monkeypatch.setattr(TableBuilder, "receive", held_back)

    @contextmanager
    def start():
        said = queue.Queue()
        with closing(ServerTables(ledger._store, lambda message: said.put(english(message)))) as tables:
            try:
                assert has_tried_to_copy.wait(120)
                tables.begin_to_print_news()
                assert said.get_nowait().startswith("replaying the log in the background")
                with TestClient(application(tables.present), "http://localhost") as client:
                    yield Starting(client, said, may_switch)
            finally:
                may_switch.set()

    return start


def edit(*statements):
    with closing(sqlite3.connect(ask("rebuild")["tables"], isolation_level=None)) as db:
        for statement in statements:
            db.execute(statement)


def files():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


def test_edited_tables_are_flagged_while_they_are_shown_and_then_nothing_of_them_is_left(store, ledger, starting):
    ledger.import_files([MEGA])
    dividend = next(event for event in ledger.events() if event.terms.get("stock"))
    correction = ledger.correct(dividend.id, {"cash": "2"}, reason="a slip")
    ledger.close()
    edit(
        "UPDATE spans SET shares = '9999'",
        "UPDATE events SET terms = replace(terms, '0.008', '3.9995')",
        "DELETE FROM gaps",
    )
    before = files()

    def changes():
        (found,) = server.client.get(f"/api/events?corrections=1&name={correction.id}").json()
        return found["after"]["stock"], server.client.get(CL1).headers["x-complete"]

    with starting() as server:
        assert server.shares() == server.shares("&known_at=6") == ("shared", {"9999"})
        assert "9,999" in server.client.get(PAGE).text and changes() == ("3.9995", "true")
        assert server.client.get("/health").json()["tables"] == "shared"
        assert server.metrics()["lifecycle_tables", "shared"] == 1
        assert server.switch() == REPLAYED
        assert re.match("warning: .* have been edited .*: the table events differs", server.said.get(timeout=30))
        assert server.shares() == server.shares("&known_at=6") == ("private", {"2016"})
        assert "9,999" not in server.client.get(PAGE).text and changes() == ("0.008", "false")
        assert [server.metrics()["lifecycle_tables", origin] for origin in ("shared", "private")] == [0, 1]
    assert files() == before


def test_sound_tables_bring_no_warning_and_imports_show_throughout(ledger, load, starting, monkeypatch):
    ledger.import_files([MEGA])
    ledger.correct(ledger.events()[2].id, {"cash": "2"}, reason="a slip")
    with starting() as server:
        load("2023-09-01 2886 dividend stock=0.5")
        shares = {row["shares"] for row in ask("contracts CL1 --on 2023-12-07")}
        assert "3000" in shares and server.shares() == ("shared", shares)  # 2,000 × 1.5
        assert server.switch() == REPLAYED and server.shares() == ("private", shares)
        corrections = ask("events --corrections")
        monkeypatch.delattr(amendments, "changed_by")  # The builder has worked out what the correction changed.
        assert server.client.get("/api/events?corrections=1").json() == corrections
    assert server.said.empty()


def test_a_new_correction_and_its_restatement_are_worked_out_before_anyone_asks(ledger, monkeypatch):
    ledger.import_files([MEGA])
    ledger.sign_off("2886", through="2023-12-31", reason="the year", with_exceptions=True)
    with closing(ServerTables(ledger._store, print)) as tables:
        tables.begin_to_print_news()
        ledger.correct(ledger.events()[2].id, {"cash": "2"}, reason="a slip")
        corrections, restatements = ask("events --corrections"), ask("restatements", exit_code=1)
        deadline = time.monotonic() + 60
        while len(tables._prepared) < 2:
            assert time.monotonic() < deadline
            time.sleep(0.05)
        monkeypatch.delattr(FactLoader, "outcome")
        client = TestClient(application(tables.present), "http://localhost")
        assert client.get("/api/events?corrections=1").json() == corrections
        assert client.get("/api/restatements").json() == restatements


def test_what_a_new_correction_changed_is_read_from_the_tables_before_and_after_it(ledger, monkeypatch):
    ledger.import_files([MEGA])
    with closing(PrivateStore(ledger._store)) as private:
        client = TestClient(application(AuditView(private)), "http://localhost")
        client.get(CL1)
        ledger.correct(ledger.events()[2].id, {"cash": "2"}, reason="a slip")
        corrections = ask("events --corrections")
        client.get(CL1)
        monkeypatch.delattr(FactLoader, "outcome")
        assert client.get("/api/events?corrections=1").json() == corrections and corrections[0]["changes"]


@pytest.mark.parametrize("fault", ["missing", "UPDATE state SET rules = 'older'", "DROP TABLE spans"])
def test_without_usable_tables_pages_say_so_while_programs_wait_and_nothing_is_written(ledger, starting, fault):
    ledger.import_files([MEGA])
    ledger.publish()
    ledger.close()
    Path("lifecycle.db.tables").unlink() if fault == "missing" else edit(fault)
    before = files()
    with ThreadPoolExecutor(50) as pool, starting() as server:
        reply = server.client.get("/")
        assert (reply.status_code, reply.headers["x-tables"]) == (503, "preparing")
        assert "is being prepared" in reply.text and int(reply.headers["retry-after"]) > 0
        # They are more than the forty threads that the server has.
        waiting = [
            pool.submit(server.client.get, a) for a in [CL1, "/download/contracts.csv?name=CL1&on=2023-12-07"] * 25
        ]
        assert server.client.get("/health").json()["tables"] == "preparing"
        assert server.client.get("/api/feed?limit=1").status_code == 200
        metrics = server.metrics()
        assert metrics["lifecycle_store_up",] == metrics["lifecycle_tables", "preparing"] == 1
        assert ("lifecycle_underlyings",) not in metrics
        assert server.client.get("/glossary").status_code == 503 and not any(request.done() for request in waiting)
        assert server.switch() == REPLAYED
        for reply in (request.result() for request in waiting):
            assert (reply.status_code, reply.headers["x-tables"]) == (200, "private") and "2016" in reply.text
    assert files() == before


def break_the_chain(store):
    store.drop_guards()
    ((state,),) = store.sql("SELECT state FROM stored_events WHERE originator_version = 3")
    store.sql("UPDATE stored_events SET state = ? WHERE originator_version = 3", bytes(state).replace(b"0.008", b"0.8"))


def test_once_a_broken_chain_is_found_nothing_is_served(store, ledger, starting):
    ledger.import_files([MEGA])
    ledger.publish()
    break_the_chain(store)
    with starting() as server:
        assert "position 3" in server.switch()
        for address in (CL1, PAGE, "/api/feed", "/download/contracts.csv?name=2886", "/health"):
            reply = server.client.get(address)
            assert reply.status_code == 503 and "is damaged" in reply.text and "retry-after" not in reply.headers
        assert server.metrics()["lifecycle_store_up",] == 0


def test_a_builder_that_is_killed_is_reported(ledger, starting, monkeypatch):
    ledger.import_files([MEGA])
    start = TableBuilder.__init__
    monkeypatch.setattr(TableBuilder, "__init__", lambda builder, store: start(builder, store) or builder.stop())
    with starting() as server:
        assert "was stopped; start the server again" in server.switch()
        assert server.client.get(CL1).status_code == 503


@pytest.mark.parametrize(("seconds", "is_frozen"), [(60, False), (0, True)])
def test_a_small_store_is_replayed_at_once_as_is_any_where_no_process_can_start(
    ledger, write, monkeypatch, seconds, is_frozen
):
    ledger.import_files([MEGA, write(many_events(0, 3, closes=1))])
    monkeypatch.setattr(server_tables, "_ENGINE_SECONDS_AT_ONCE", seconds)
    monkeypatch.setattr(sys, "frozen", is_frozen, raising=False)
    with closing(ServerTables(ledger._store, print)) as tables:
        assert tables.present().origin_of_tables == "private"


def test_a_short_log_that_is_slow_to_replay_is_left_to_the_background(ledger, write, starting, monkeypatch):
    ledger.import_files([MEGA, write(many_events(0, 3, closes=1))])
    monkeypatch.setattr(server_tables, "_MOST_EVENTS_AT_ONCE", 1000)
    monkeypatch.setattr(server_tables, "_ENGINE_SECONDS_AT_ONCE", 0)
    with starting() as server:
        assert server.shares() == ("shared", {"2016"})


def test_a_script_with_no_main_guard_runs_once(ledger, write):
    ledger.import_files([MEGA, write(many_events(0, 2, closes=500))])
    script = "from contract_lifecycle import Ledger\nprint('began')\nLedger().serve(port=0)"
    command = [sys.executable, "-u", write(script, "script.py")]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            began, serving, *lines = (server.stdout.readline().strip() for _ in range(4))
            assert began == "began" and "in the background" in lines[0] and lines[1] == REPLAYED
            reply = httpx.get(re.search(r"http://[^/]+", serving)[0] + CL1, trust_env=False, timeout=60)
            assert (reply.headers["x-tables"], reply.json()[0]["shares"]) == ("private", "2016")
        finally:
            server.send_signal(signal.SIGINT)
        assert server.communicate(timeout=30)[0] == "" and server.returncode == 0


_START_A_BUILDER = """
import time
from contract_lifecycle.operations.open_store import open_store
from contract_lifecycle.operations.table_builder import TableBuilder
builder = TableBuilder(open_store(None, print))
print(builder._process.pid, flush=True)
time.sleep(600)"""


def test_the_builder_ends_when_the_server_is_killed_and_leaves_no_file(ledger):
    if not Path("/proc/self/stat").exists():
        missing("there is no /proc to watch a process in")

    def is_running(pid):
        try:
            return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
        except OSError:
            return False

    ledger.import_files([MEGA])
    ledger.close()
    before, options = files(), {"stdout": subprocess.PIPE, "env": os.environ | {"TMPDIR": os.getcwd()}}
    with closing(sqlite3.connect("lifecycle.db", isolation_level=None)) as log:
        log.execute("BEGIN EXCLUSIVE")  # The builder waits for the log, so it cannot end by having finished.
        with subprocess.Popen([sys.executable, "-c", _START_A_BUILDER], **options) as server:
            builder = int(server.stdout.readline())
            assert is_running(builder)
            server.kill()
        deadline = time.monotonic() + 60
        while is_running(builder):
            assert time.monotonic() < deadline
            time.sleep(0.05)
    assert files() == before
