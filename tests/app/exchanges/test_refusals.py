"""Servers on loopback that turn the client away, keep it waiting, or send a web page in place of JSON."""

import time
from types import SimpleNamespace

import pytest
import tables
from helpers import ask, run, shared
from sites import BANNED, serving

from contract_lifecycle.exchanges import client
from contract_lifecycle.exchanges.client import Client, FetchError, Host


@pytest.fixture
def server(own_folder, monkeypatch):
    with serving(monkeypatch, "TAIFEX", "TAIFEX_WEB") as started:
        yield started


@pytest.fixture
def slept(monkeypatch):
    """The pause before each request, on a clock that moves only when the client sleeps."""
    pauses = []
    monkeypatch.setattr(client, "time", SimpleNamespace(sleep=pauses.append, monotonic=lambda: sum(pauses)))
    monkeypatch.setattr(time, "sleep", lambda _: None)
    return pauses


def refusing(status):
    return lambda handler: handler.send("", status, Location="/")


def outcomes(server, pages, retries=0, pace=0):
    """Ask for each page in turn, and return the host and whether each page came."""
    host, came = Host("TAIFEX", server.address, pace, last_reply_at=0), []
    with Client(5, retries) as http:
        for page in pages.split():
            try:
                came.append(bool(http.fetch(host, page).body))
            except FetchError:
                came.append(False)
    return host, came


@pytest.mark.parametrize(("status", "retries"), [(302, 0), (302, 3), (403, 0), (403, 1), (403, 10)])
def test_a_backfill_sends_five_requests_into_a_steady_refusal(server, slept, status, retries):
    server.replies |= dict.fromkeys(("futDataDown", "optDataDown", "sSFFSP", "sSOFSP"), refusing(status))
    result = run(f"backfill --only reports --only settlements --retries {retries}")
    assert (result.exit_code, len(server.asked), slept[1:]) == (2, 5, pytest.approx([4, 6, 10, 10]))
    assert f"TAIFEX answered {status}, and has refused 5 requests in a row" in result.stderr
    assert "come back with a longer --pace after" in result.stderr
    assert ("--user-agent" in result.stderr) == (status == 403)


def test_a_refusal_that_passes_costs_no_page_and_the_pace_recovers_by_steps(server, slept):
    server.replies["page"] = lambda handler: handler.send("x", 302 if len(server.asked) <= 2 else 200)
    assert outcomes(server, "page page page", retries=3, pace=2)[1] == [True] * 3
    assert slept == [2, 4, 6, 5, 4.25]


@pytest.mark.parametrize("retries", [0, 10])
def test_forbidden_pages_between_good_replies_do_not_close_the_host(server, slept, retries):
    server.replies["notice"] = refusing(403)
    host, came = outcomes(server, "table notice " * 6 + "table", retries)
    assert (host.closed, came) == (None, [True, False] * 6 + [True])


def test_only_a_yearly_zip_outlasts_the_time_out(server):
    server.replies["slow"] = lambda handler: time.sleep(0.3) or "late"
    host = Host("TAIFEX", server.address)
    with Client(0.005, 0) as hasty, pytest.raises(FetchError, match="Timeout"):
        hasty.fetch(host, "slow")
    with Client(0.1, 0) as http:
        assert http.fetch(host, "slow", size=8).body == b"late"


@pytest.mark.parametrize(("timeout", "silence"), [(30, 180), (600, 600)])
def test_a_yearly_zip_is_given_three_minutes_or_a_longer_time_out(server, monkeypatch, timeout, silence):
    sent, send = [], client.httpx.Client.send
    monkeypatch.setattr(client.httpx.Client, "send", lambda self, r, **k: sent.append(r) or send(self, r, **k))
    with Client(timeout, 0) as http:
        http.fetch(Host("TAIFEX", server.address), "futDataDown", size=8)
    assert [request.extensions["timeout"]["read"] for request in sent] == [silence]


@pytest.mark.parametrize(
    ("page", "cause"),
    [
        ("\ufeff\r\n<!DOCTYPE html><html><body><div id=swagger-ui></div></body></html>", "--user-agent"),
        ("<html><script>alert('Use a browser')</script></html>", "--user-agent"),
        ("<h1>Request rejected</h1>", "--user-agent"),
        ("<html><body>查無資料</body></html>", "--user-agent"),
        ("<html><body>網站維護中</body></html>", "an error page, which says '網站維護中'"),
        (BANNED, "has banned this address"),
        ("Request rejected", "is not an event file"),
    ],
)
def test_a_web_page_in_place_of_json_names_the_user_agent_unless_it_explains_itself(server, page, cause):
    server.replies |= {"SSFLists": tables.api_list("EXF"), "ContractAdj": page}
    error = ask("sync --retries 0 --pace 0", exit_code=1)[2]["error"]
    assert cause in error and ("--user-agent" in error) == (cause == "--user-agent")


@pytest.mark.parametrize(("kind", "symbols"), [("選擇權", ["CCO", "CDO"]), ("期貨", ["CCF", "CDF"])])
def test_the_apis_lists_are_read_as_csv(server, ledger, kind, symbols):
    real = shared("tables/SSOLists.csv").read_text("utf-8")
    table = f"SS{symbols[0][2]}Lists"
    server.replies[table] = real.replace("選擇權", kind).replace("O,", f"{symbols[0][2]},")
    assert table in [row.table for row in ledger.sync(retries=0, pace=0) if row.ok]
    assert sorted({contract.symbol for contract in ledger.contracts()}) == symbols
