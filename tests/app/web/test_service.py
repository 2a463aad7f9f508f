"""`serve` as a service on loopback: the feed over HTTP, /health, /metrics, the access log, and stopping."""

import json
import re
import signal
import socket
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

import httpx
import pytest
from fastapi.testclient import TestClient
from helpers import MEGA, ask, many_events, start
from prometheus_client.parser import text_string_to_metric_families

from contract_lifecycle.queries.audit_page.audit_view import AuditView
from contract_lifecycle.web import feed_route
from contract_lifecycle.web.server import application

AS_EVENTS = {"Accept": "text/event-stream"}


@pytest.fixture
def published(ledger):
    ledger.import_files([MEGA])
    return ledger.publish()


@pytest.fixture
def client(ledger):
    """The application in this process, for the replies that end by themselves."""
    with TestClient(application(AuditView(ledger._store)), "http://localhost") as opened:
        yield opened


@contextmanager
def running(*options):
    with start("serve", "--port", "0", *options, text=True) as server:
        try:
            url = re.search(r"http://[^/]+", server.stderr.readline())[0]
            with httpx.Client(base_url=url, trust_env=False, timeout=60) as opened:
                yield server, opened
        finally:
            server.kill()


def metrics(client):
    families = text_string_to_metric_families(client.get("/metrics").text)
    return {(s.name, *s.labels.values()): s.value for family in families for s in family.samples}


def wait_for_followers(client, count):
    deadline = time.monotonic() + 30
    while metrics(client)["lifecycle_feed_followers",] != count:
        assert time.monotonic() < deadline
        time.sleep(0.05)


def events_from(client, address, last, **headers):
    """The stream's events as pairs of id and data, up to the position that `last` gives or the stream's end."""
    found = []
    with client.stream("GET", address, headers=AS_EVENTS | headers) as reply:
        assert reply.headers["content-type"].startswith("text/event-stream") and reply.headers["x-log-digest"]
        lines = (line for line in reply.iter_lines() if line and not line.startswith(":"))
        for id, data in zip(lines, lines, strict=True):
            found.append((int(id.removeprefix("id: ")), json.loads(data.removeprefix("data: "))))
            if last(found[-1][1]):
                break
    return found


def test_pages_of_the_feed_link_to_the_next(published, client):
    address, entries = "/api/feed?after=2&limit=40", []
    while address:
        reply = client.get(address)
        entries += reply.json()
        address = reply.links.get("next", {}).get("url")
    assert entries == ask("feed --after 2") and len(entries) > 80
    assert reply.headers["x-feed-position"] == reply.headers["x-resume-after"] == str(published.position)
    named = client.get("/api/feed?name=CL2")
    assert named.json() == ask("feed CL2")
    assert int(named.headers["x-resume-after"]) == published.position > named.json()[-1]["position"]


@pytest.mark.parametrize("headers", [{}, AS_EVENTS])
def test_bad_requests_get_a_status_and_the_cause(ledger, client, headers):
    def refusal(query, **more):
        reply = client.get(f"/api/feed?{query}", headers=headers | more)
        return reply.status_code, reply.json()["error"]

    ledger.import_files([MEGA])
    assert refusal("") == (404, "this store has no feed yet; `lifecycle publish` starts it")
    ledger.publish()
    assert [refusal(query)[0] for query in ("after=-1", "after=x", "wait=61", "wait=nan", "limit=0")] == [400] * 5
    assert refusal("", **{"Last-Event-ID": "x"})[0] == 400 and refusal("name=9999")[0] == 404
    assert refusal("after=99999")[0] == 409 and "restored from an older backup" in refusal("after=99999")[1]


def test_followers_past_the_limit_are_turned_away(published, client, monkeypatch):
    monkeypatch.setattr(feed_route, "_MOST_FOLLOWERS", 0)
    assert client.get(f"/api/feed?after={published.position}&wait=1").status_code == 503
    assert client.get("/api/feed", headers=AS_EVENTS).status_code == 503
    assert client.get("/api/feed?wait=1").status_code == 200  # it has entries, so it need not wait


def test_every_reply_of_the_api_says_which_log_it_is_from(published, ledger, client):
    def log_of(address, **options):
        headers = client.get(address, **options).headers
        return headers.get("x-log-position"), headers.get("x-log-digest")

    for path in ("", "/openapi.json", "/contracts", "/feed", "/status", "/settle", "/contracts?name=9999", "/absent"):
        assert log_of(f"/api{path}") == ("6", ledger.digest)
    assert log_of("/api/contracts?known_at=3") == ("3", ledger.as_known(3).digest)
    assert log_of("/api/contracts", headers={"Host": "elsewhere.example"}) == (None, None)


@pytest.mark.parametrize(
    "query",
    [
        "since=2",
        "since=2&from=2023-12-07&to=2023-12-08",
        "since=2&on=2023-12-08&name=CL1",
        "since=2&known_at=3",
        "since_announced=2023-09-01",
    ],
)
def test_diff_takes_since_as_the_command_does(published, client, query):
    flags = (
        re.sub(r"(\w+)=", lambda key: f"--{key[1].replace('_', '-')} ", query).replace("--name", "").replace("&", " ")
    )
    assert client.get(f"/api/diff?{query}").json() == ask(f"diff {flags}", exit_code=1)


def test_diff_refuses_a_mix_of_days_and_knowledge(published, client):
    assert client.get("/api/diff?since=6").json() == []
    for query in (
        "",
        "since=2&from=2023-12-07&on=2023-12-08",
        "to=2023-12-08",
        "from=2023-12-07&on=2023-12-08",
        "since=7",
    ):
        assert client.get(f"/api/diff?name=2886&{query}").status_code == 400


def test_health_status_and_metrics_follow_the_store(published, client, load):
    assert client.get("/health").json() == {
        "ok": True,
        "log_position": 6,
        "feed_position": published.position,
        "feed_behind": 0,
        "tables": "shared",
    }
    assert client.get("/api/status?max_age=3").json() == ask("status --max-age 3", exit_code=1)
    assert metrics(client)["lifecycle_coverage_age_days",] == float("inf")
    load("2023-01-30 - complete until=2023-12-20")
    for address in ("/underlyings/2886", "/underlyings/CL", "/absent-1", "/absent-2"):
        client.get(address, follow_redirects=False)
    found = metrics(client)
    assert found["lifecycle_coverage_age_days",] == ask("status")["age_days"] > 1000
    assert (found["lifecycle_log_position",], found["lifecycle_feed_position",]) == (7, published.position)
    assert (found["lifecycle_open_problems", "unknown"], found["lifecycle_feed_days_ahead",]) == (1, 7)
    assert found["lifecycle_http_requests_total", "/health", "200"] == found["lifecycle_store_up",] == 1
    assert not [key for key in found if "absent" in str(key) or "2886" in str(key)]
    Path("lifecycle.db").rename("gone.db")
    assert (client.get("/health").status_code, client.get("/health").json()["ok"]) == (503, False)
    assert metrics(client)["lifecycle_store_up",] == 0


def test_a_log_whose_last_event_cannot_be_read_is_not_healthy(store, published, client):
    store.drop_guards()
    store.sql("UPDATE stored_events SET state = ? WHERE originator_version = 6", b"{}")
    health = client.get("/health")
    assert health.status_code == 503 and "its last event cannot be read" in health.json()["error"]
    assert "x-log-position" not in client.get("/api/feed").headers


def test_long_polls_and_event_streams_get_each_new_entry_and_resume(store, published, ledger):
    end = published.position
    with running() as (_, client), ThreadPoolExecutor(6) as pool:
        assert client.get(f"/api/feed?after={end}&wait=0.3").json() == []
        assert client.head("/api/feed", headers=AS_EVENTS).status_code == 200
        polls = [
            pool.submit(client.get, f"/api/feed?after={end}&wait=60&name={name}") for name in ("", "CL2", "兆豐金")
        ]
        streams = [
            pool.submit(events_from, client, address, lambda entry: entry["type"] == "adjusted", **headers)
            for address, headers in ((f"/api/feed?after={end}", {}), ("/api/feed?after=1", {"Last-Event-ID": str(end)}))
        ]
        wait_for_followers(client, 5)
        ledger.correct("2d1ac5", {"stock": "0.08"}, reason="a try")
        new = ask(f"feed --after {end}")
        assert [poll.result().json() for poll in polls] == [new, ask(f"feed CL2 --after {end}"), new]
        for stream in streams:
            assert stream.result() == [(entry["position"], entry) for entry in new[: len(stream.result())]]
            assert stream.result()[-1][1]["type"] == "adjusted"
        whole = events_from(client, "/api/feed?limit=7", lambda entry: entry == new[-1])
        assert [entry for _, entry in whole] == ask("feed")
        wait_for_followers(client, 0)  # those who hung up are forgotten


def test_sigterm_ends_the_followers_replies_and_exits_cleanly(published):
    with running() as (server, client), ThreadPoolExecutor(2) as pool:
        poll = pool.submit(client.get, f"/api/feed?after={published.position}&wait=60")
        stream = pool.submit(events_from, client, f"/api/feed?after={published.position - 1}", lambda _: False)
        wait_for_followers(client, 2)
        client.get('/search?q=%0a"%1b')
        server.send_signal(signal.SIGTERM)
        assert (poll.result().json(), len(stream.result())) == ([], 1)
        lines = server.communicate(timeout=30)[1].splitlines()
    assert server.returncode == 0
    assert all(re.fullmatch(r'\S+\+08:00 127\.0\.0\.1 "GET [^\s"]+" \d{3} \d+ ms', line) for line in lines), lines
    assert any(f'"GET /api/feed?after={published.position}&wait=60" 200' in line for line in lines)


@pytest.mark.long
def test_neither_an_unread_access_log_nor_an_unread_stream_holds_the_server_up(ledger, write):
    ledger.import_files([write(many_events(0, 100, closes=1))])
    ledger.publish()
    with running() as (server, client), socket.socket() as stalled:
        stalled.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1024)
        stalled.connect(("127.0.0.1", client.base_url.port))
        stalled.sendall(b"GET /api/feed HTTP/1.1\r\nHost: localhost\r\nAccept: text/event-stream\r\n\r\n")
        for _ in range(100):  # 150 kB of lines, which is more than a pipe holds
            assert client.get(f"/health?{'x' * 1500}").status_code == 200
        server.send_signal(signal.SIGTERM)
        assert "Traceback" not in server.communicate(timeout=30)[1] and server.returncode == 0


def test_the_access_log_can_be_turned_off(published):
    with running("--no-access-log") as (server, client):
        assert client.get("/health").status_code == 200
        server.send_signal(signal.SIGTERM)
        assert server.communicate(timeout=30) == ("", "")
