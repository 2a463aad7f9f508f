"""The API's headers hold what the command of the same name prints on standard error."""

from io import BytesIO
from urllib.parse import unquote

import httpx
import pytest
from helpers import MEGA, event_csv, run
from lxml.html import fromstring
from openpyxl import load_workbook
from serving import served
from tables import underlyings

from contract_lifecycle import Ledger
from contract_lifecycle.language.messages import verbatim
from contract_lifecycle.queries.common.declaration import declared_queries
from contract_lifecycle.web.remark_headers import header_text

MARCH = {"from": "2023-03-01", "to": "2023-03-31"}
QUESTIONS = {
    "adjustments": [MARCH, {"name": "2886"} | MARCH, {"from": "2020-01-01", "to": "2020-02-01"}, {}],
    "check": [{}],
    "contracts": [{"on": on} for on in ("2020-01-02", "2023-06-01", "2024-04-01")]
    + [{"name": "CLF", "on": "2040-01-03"}],
    "coverage": [MARCH],
    "diff": [{"from": "2023-06-01", "to": "2023-06-02"}, {"since": "1", "on": "2020-01-02"}],
    "events": [{"by": "nobody"}],
    "explain": [{"symbol": "CLF", "month": "202406", "on": "2024-04-02"}],
    "follow": [{"symbol": "CLF", "month": "202406", "from": "2024-01-02", "to": "2024-05-02"}],
    "restatements": [{}, {"name": "2886"}],
    "settle": [{"symbol": "CL2", "month": "202312", "price": "38"}],
    "status": [{"max_age": "1"}],
    "stream": [MARCH, {"from": "2023-06-01", "to": "2023-06-02"}],
    "succession": [{}, {"name": "兆豐金"}],
    "tradability": [{"from": "2023-06-01"}, {"from": "2020-01-02"}],
    "underlyings": [{"q": "兆豐"}],
    "upcoming": [{"on": "2023-06-01"}, {"on": "2023-08-09"}],
}


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    folder = tmp_path_factory.mktemp("headers")
    (folder / "complete.csv").write_text(event_csv("2023-01-01 - complete until=2023-12-31"))
    (folder / "list.csv").write_text(underlyings("CL 2886 FO 2000").replace("範例", "兆豐金"), encoding="utf-8")
    with Ledger(folder / "store.db") as ledger:
        ledger.import_files([MEGA, folder / "complete.csv", folder / "list.csv"])
        ledger.publish("2023-02-01")
    return folder / "store.db"


@pytest.fixture(scope="module")
def client(store):
    with served(store) as url, httpx.Client(base_url=url, trust_env=False, timeout=60) as opened:
        yield opened


@pytest.mark.parametrize("name", sorted(declared_queries()))
def test_the_headers_hold_what_the_command_prints(client, store, name):
    query = declared_queries()[name]
    flags = {p.api_name or p.flag or p.name: f"--{p.flag} " if p.flag else "" for p in query.parameters}
    described = client.get("/api/openapi.json").json()["paths"][f"/api/{name}"]["get"]["responses"]["200"]["headers"]
    for given in QUESTIONS[name]:
        command = " ".join([name, f"--db {store}", *(flags[key] + value for key, value in given.items())])
        # As text, `status` has its warnings in the answer itself.
        result = run(command + " --require-complete" * query.takes_require_complete + " --json" * (name == "status"))
        reply, lines = client.get(f"/api/{name}", params=given), result.stderr.splitlines()
        warnings = [line.removeprefix("warning: ") for line in lines if line.startswith("warning: ")]
        notes = [line for line in lines if not line.startswith("warning: ")]
        assert reply.status_code == 200
        assert unquote(reply.headers.get("X-Warning", "")) == "; ".join(warnings)
        assert unquote(reply.headers.get("X-Note", "")) == "; ".join(notes)
        assert ("X-Whole-Market" in reply.headers) == ("whole market" in result.stderr)
        assert "X-Whole-Market" not in reply.headers or "X-Whole-Market" in described
        if query.takes_require_complete:
            assert reply.headers["X-Complete"] == ("false" if result.exit_code else "true")


def test_every_page_of_a_list_has_the_headers_of_the_whole_answer(client):
    def said(address):
        headers = client.get(address).headers
        return [headers.get(name) for name in ("X-Whole-Market", "X-Underlyings", "X-Note")]

    assert said("/api/stream?from=2023-03-01&to=2023-03-31&offset=900") == ["false", "1", None]
    assert said("/api/contracts?name=&on=2024-04-01&limit=1")[:2] == ["true", "1"]
    assert said("/api/contracts?name=&on=2024-04-01&limit=1&known_at=7")[:2] == ["false", "1"]
    assert said("/api/feed?name=2886&after=" + client.get("/api/feed").headers["X-Feed-Position"])[2]


def test_a_users_text_stays_text_in_a_header(client):
    reply = client.get("/api/underlyings", params={"q": "沒有\r\nX-Evil: 100%"})
    assert (reply.status_code, reply.json()) == (200, [])
    assert "X-Evil" not in reply.headers and "沒有\r\nX-EVIL: 100%" in unquote(reply.headers["X-Note"])
    for padding in range(9):
        cut = header_text(verbatim("x" * padding + "兆" * 500))
        assert len(cut) <= 1200 and unquote(cut, errors="strict").endswith("兆...")


def test_the_home_page_and_its_workbooks_warn_too(client):
    line = "no source gives the whole market on 2023-06-01, so this answer looked at only 1 underlying"
    assert line in client.get("/problems?on=2023-06-01").text
    home = [fromstring(client.get(f"/?on={on}").text).text_content() for on in ("2023-06-01", "2024-04-01")]
    assert ["The whole market is not known" in text for text in home] == [True, False]
    workbook = load_workbook(BytesIO(client.get("/download/contracts.xlsx?on=2023-06-01").content))
    assert ("Note", line) in workbook["About"].values


def test_a_parameter_that_a_route_ignores_begins_its_warning(client):
    plain = client.get("/api/contracts?name=2886").headers["X-Warning"]
    warned = client.get("/api/contracts?name=2886&date=2023-12-08").headers["X-Warning"]
    assert warned.startswith("this route has no parameter 'date', and ignored it; it takes name, on, ")
    assert warned.endswith(f"; {plain}")
    assert "no parameter 'since'" in client.get("/api/feed?since=3").headers["X-Warning"]


def test_the_parameters_that_a_route_says_it_takes_are_those_that_it_publishes(client):
    for path, methods in client.get("/api/openapi.json").json()["paths"].items():
        if path.startswith("/api/"):
            question = QUESTIONS.get(path.removeprefix("/api/"), [{}])[0]
            warning = client.get(path, params={**question, "other": ""}).headers["X-Warning"]
            named = warning.partition("it takes ")[2].partition(";")[0].split(", ")
            assert sorted(named) == sorted(parameter["name"] for parameter in methods["get"]["parameters"])
