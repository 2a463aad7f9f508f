import html
import re
import subprocess
from concurrent.futures import ThreadPoolExecutor
from io import BytesIO
from urllib.parse import urljoin

import httpx
import lxml.html
import pytest
from audited_store import page, rows, words
from helpers import DATA, LIFECYCLE, MEGA, NOTICE, ask, english_in, event_csv, many_events, run
from openpyxl import load_workbook
from serving import served

from contract_lifecycle import Ledger
from contract_lifecycle.web import server
from contract_lifecycle.web.pages import downloads

HOSTILE = '<img src=x onerror=alert(1)>"]; {{7*7}}</svg>'


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    folder = tmp_path_factory.mktemp("web")
    rows = (
        f"2023-06-01 1234 list symbol=EXF shares=2000 'name={HOSTILE}'\n2023-06-05 1234 split ratio=2 'note={HOSTILE}'"
    )
    (folder / "<b>.csv").write_text(event_csv(rows), encoding="utf-8")
    with Ledger(folder / "web.db") as ledger:
        ledger.import_files([MEGA, DATA / "scenarios/round-1.csv", folder / "<b>.csv"])
        ledger.correct(ledger.events()[-1].id, {"ratio": "3"}, reason=HOSTILE, by=HOSTILE)
    return folder / "web.db"


@pytest.fixture(scope="module")
def client(store):
    with served(store) as url, httpx.Client(base_url=url, trust_env=False, follow_redirects=True, timeout=60) as opened:
        yield opened


@pytest.mark.parametrize(
    ("query", "path"),
    [
        *((query, "/underlyings/2886") for query in ("2886", "２８８６", "兆豐", "cl", "CL2")),
        ("台塑", "/underlyings/1301"),
        ("cl1 202312", "/series/CLF-202312-20230131"),
        ("ｃｌ１ｌ３", "/series/CLF-202312-20230131"),
        ("CL1 112/12", "/series/CLF-202312-20230131"),
        ("金", "/search"),
    ],
)
def test_search(client, query, path):
    reply = client.get("/search", params={"q": query, "on": "2023-12-07", "known_at": "80"})
    assert (reply.status_code, reply.url.path) == (200, path)
    assert (reply.url.params["on"], reply.url.params["known_at"]) == ("2023-12-07", "80")


def test_the_home_page_leads_with_what_is_changing_and_what_is_halted(client):
    home = page(client, "/?on=2015-06-04")
    assert home.xpath("//h2/@id")[:2] == ["coming", "restricted"] and len(home.find_class("trust")) == 1
    coming = rows(home, "Coming changes")
    while following := home.xpath("//a[@rel='next']/@href"):
        coming += rows(home := page(client, following[0]), "Coming changes")
    assert any(line.startswith("2015-06-04 2311") and "CTF → CV1 1,600" in line for line in coming)  # 2,000 × 0.8
    assert any(line.startswith("2015-06-11 1605") and "last trading day" in line for line in coming)
    expiries = [line for line in coming if "expir" in line]  # on the third Wednesdays
    assert [line[:21] for line in expiries] == ["2015-06-17 The market", "2015-07-15 The market"]
    halted = words(home.get_element_by_id("restricted").getnext())
    assert "2412 中華電 halted" in halted and "2609" not in halted
    problem = "DN1 is live, but no recorded adjustment"
    assert problem not in words(home) and problem in words(
        page(client, home.xpath("//*[@class='trust unsound']//@href")[-1])
    )


@pytest.mark.parametrize("address", ["/?on=2015-06-04", "/?on=2023-12-08&known_at=6", "/nowhere"])
def test_the_search_boxs_examples_are_in_the_store(client, address):
    form = lxml.html.fromstring(client.get(address).text).forms[0]
    examples = form.xpath(".//@placeholder")[0].split(", ")
    assert len(examples) == 3
    assert {client.get("/search", params={**form.fields, "q": q}).status_code for q in examples} == {200}


def test_pages_say_where_the_sources_end_and_what_they_lack(client):
    home = words(page(client, "/?on=2026-12-21").xpath("//main")[0])
    assert "There may be more: the sources end on" in home and "Nothing." not in home
    assert "the first source is of 2023-01-30" in words(page(client, "/underlyings/2886?on=2022-06-01"))
    mega = page(client, "/underlyings/2886?on=2023-12-08")
    assert "No source covers 2886" in words(mega.xpath("//ol[@class='notes']")[0])
    assert re.search("incomplete .* ex-rights and dividends, capital reductions", rows(mega, "Coverage")[0])
    assert "no source covers 2886" in client.get("/api/coverage?name=2886").text


def test_an_underlyings_page(client):
    shown = page(client, "/underlyings/2884?on=2015-06-11")
    assert (
        "halted from 2015-06-11; new listings suspended from 2015-06-09" in shown.xpath("//td[@aria-current]/@title")[0]
    )
    assert len(shown.xpath("//td[contains(@class, 'halted')]")) == 1
    bars = shown.xpath("//svg[@class='bars']/a")
    assert len(bars) == 5 + 5 + 1  # futures, options and DN1; no month is added while listings are suspended
    assert all(bar.xpath("rect[@fill='url(#halted)']") and bar.xpath("rect[@class='suspension']") for bar in bars)


def test_an_underlyings_adjustments(client):
    found = rows(page(client, "/underlyings/2886"), "Adjustments")
    assert any(
        row.startswith("2023-08-10") and "CLF → CL1 202308 202309 202312 202403 202406 2,016 0 2,480" in row
        for row in found
    )


def test_the_journal_pages_through_the_whole_log_and_filters_it(client, store):
    address, ids = "/events", []
    while address:
        shown = page(client, address)
        ids += shown.xpath("//ol[@class='events']/li/@id")
        address = next(iter(shown.xpath("//a[@rel='next']/@href")), None)
    assert ids[::-1] == [event["id"] for event in ask(f"events --db {store}")] and len(ids) > 50
    for query in ({"corrections": "1"}, {"by": HOSTILE}, {"name": "EX", "since": len(ids) - 1}):
        shown = lxml.html.fromstring(client.get("/events", params=query).text)
        assert shown.xpath("//ol[@class='events']/li/@id") == ids[:1] and not shown.xpath("//img")


@pytest.mark.parametrize("address", ["/events?corrections=1", "/events/{id}", "/search?q={id}"])
def test_a_correction_shows_before_after_who_when_why_and_its_contracts(client, address):
    (found,) = client.get("/api/events?corrections=true").json()
    assert (found["before"]["ratio"], found["after"]["ratio"], len(found["changes"])) == ("2", "3", 5)
    shown = page(client, address.format(id=found["id"][:7])).get_element_by_id(found["id"])
    assert [words(cell) for cell in shown.xpath(".//tbody/tr")[0]] == ["New shares per old share", "2", "3"]
    assert words(shown).count(HOSTILE) == 3  # its note, its reason and its recorder
    assert "shares 4,000 → 6,000" in words(shown) and re.search(r"at \d{4}-\d\d-\d\d \d\d:\d\d", words(shown))


def test_every_table_downloads_as_csv_and_as_a_workbook(ledger, take):
    ledger.import_files([MEGA])
    take(NOTICE, event_csv("2023-12-08 2886 suspend_listings"))
    ledger.correct(ledger.events()[2].id, {"stock": "0.08", "note": "=1+1"}, reason="a test")
    ledger.sign_off("2886", through="2023-12-08", reason="a test", with_exceptions=True)
    take(event_csv("2023-10-02 2886 dividend cash=1"))
    paths = ("/?", "/problems?", "/restatements?", "/underlyings?")
    paths += ("/underlyings/2886?", "/series/CLF-202312-20230131?", "/events?", "/events?corrections=1&")
    with served("lifecycle.db") as url, httpx.Client(base_url=url, trust_env=False, timeout=60) as client:
        pages = [page(client, f"{path}on=2023-12-08") for path in paths]
        for table in (table for shown in pages for table in shown.xpath("//table")):
            assert table.xpath("following::*[@class='download' or self::h2][1][@class='download']")
        links = {link for shown in pages for link in shown.xpath("//*[@class='download']/a[1]/@href")}
        assert {link.partition(".")[0] for link in links} == {f"/download/{name}" for name in downloads.TABLES}
        for link in links:
            text, book = client.get(link), client.get(link.replace(".csv", ".xlsx") + "&lang=zh")
            assert text.headers["Content-Disposition"].startswith("attachment") and ",=1+1" not in text.text
            count = len(text.text.splitlines())
            assert load_workbook(BytesIO(book.content)).worksheets[0].max_row == count > 1, link
        as_the_command = run("contracts 2886 --on 2023-12-08 --csv").stdout_bytes
        assert client.get("/download/contracts.csv?name=2886&on=2023-12-08").content == as_the_command
        notice = pages[-2].xpath("//li[.//*[@class='kind'][contains(., 'notice')]]")[0]
        assert "EXF → EX1" in words(notice.xpath(".//tbody/tr")[0]) and "symbol=" not in words(notice)


def test_the_succession_crosses_a_merger(client):
    for code in ("2311", "2325"):
        chain = words(page(client, f"/underlyings/{code}?on=2015-06-04").find_class("chain")[0])
        assert chain.startswith("CTF 2311 2,000 shares 2015-06-04 Merger into 2325 at a ratio of 0.8")
        assert chain.endswith("CV1 2325 1,600 shares")


def test_each_step_of_a_series_leads_to_its_event_and_source_line(client):
    step = page(client, "/series/CLF-202312-20230131?on=2023-12-08").find_class("steps")[0][1]
    assert "2,000 × 1.008 = 2,016" in words(step) and step.find_class("derived")
    assert "mega-2886.csv:4" in words(page(client, step.xpath(".//a[starts-with(@href, '/events')]/@href")[0]))
    unexplained = page(client, "/series/DN1-201506-20150521?on=2015-06-01").find_class("result")[0]
    assert words(unexplained).startswith("DN1 unknown shares") and words(unexplained).endswith("in doubt")


def test_every_link_works_and_keeps_the_state_of_knowledge(client):
    links = set(
        page(client, "/underlyings/2886?on=2023-12-08&known_at=6").xpath("//main//a[starts-with(@href, '/')]/@href")
    )
    assert sum("known_at=6" not in link for link in links) == 1  # "Show what is known now"
    one_of_each_path = {link.partition("?")[0]: link for link in sorted(links)}
    assert {client.get(link).status_code for link in one_of_each_path.values()} == {200}


@pytest.mark.parametrize(
    ("address", "status", "message"),
    [
        ("/underlyings/2886?on=2023-02-30", 400, "is not a day of the calendar"),
        ("/?on=2090-01-01", 400, "too far for the whole market"),
        ("/?known_at=99999", 400, "the log has no position 99999"),
        ("/underlyings/2886?page=0", 400, "page"),
        ("/underlyings/9999", 404, "9999"),
        ("/underlyings/兆豐銀", 404, "you may have meant"),
        ("/search?q=ZZ9", 404, "nothing that is loaded matches “ZZ9”"),
        ("/search?q=CL7+202312", 404, "CL7"),
        ("/series/2886", 404, "no series has the id"),
        ("/events/abc", 404, "with the id"),
        ("/nowhere", 404, "there is no page"),
        ("/events?name=9999", 404, "nothing is loaded for 9999"),
        ("/events?since=soon", 400, "soon"),
        ("/problems?name=9999", 404, "nothing is loaded for 9999"),
        ("/problems?on=2090-01-01", 400, "too far for the whole market"),
        ("/restatements?name=9999", 404, "nothing is loaded for 9999"),
        ("/download/contracts.pdf", 400, "part of the address could not be read"),
        ("/download/secrets.csv", 404, "there is no page"),
        ("/download/contracts.csv?name=9999", 404, "nothing is loaded for 9999"),
        ("/download/problems.csv?name=9999", 404, "nothing is loaded for 9999"),
        ("/download/notice.csv", 404, "with the id"),
        ("/download/upcoming.xlsx?on=2090-01-01", 400, "too far for the whole market"),
        ("/api/contracts?name=9999", 404, "nothing is loaded for 9999"),
        ("/api/check?name=9999", 404, "nothing is loaded for 9999"),
        ("/api/events?name=9999", 404, "nothing is loaded for 9999"),
        ("/api/diff?name=2886&to=2023-12-08", 400, "give `from`"),
        ("/api/contracts?limit=0", 400, "limit"),
        ("/api/tradability?name=2886&from=2010-01-01&to=2030-01-01", 400, "at most 366 days"),
        ("/?q=" + "x" * 3000, 414, "over the limit"),
    ],
    ids=lambda value: str(value)[:40],
)
def test_a_bad_request_gets_a_helpful_answer(client, address, status, message):
    reply = client.get(address)
    assert reply.status_code == status and message.lower() in html.unescape(reply.text).lower()


@pytest.mark.parametrize("on", ["1990-01-01", "2098-12-31"])
def test_the_ends_of_the_calendar(client, on):
    assert on in words(page(client, f"/underlyings/2886?on={on}"))


def test_it_is_read_only_and_answers_only_its_own_host(client):
    assert {
        client.request(verb, path).status_code for verb in ("POST", "PUT", "DELETE") for path in ("/", "/api/x")
    } == {405}
    assert client.get("/", headers={"Host": "elsewhere.example"}).status_code == 400
    assert client.head("/", headers={"Host": "localhost"}).status_code == 200
    assert client.get("/nowhere").headers["Content-Security-Policy"].startswith("default-src 'none'")


def test_it_warns_off_loopback_and_needs_a_store_and_a_port(store, client, monkeypatch):
    assert "there is no store" in run("serve").stderr
    assert "cannot listen" in run(f"serve --db {store} --port {client.base_url.port}").stderr
    monkeypatch.setattr(server.uvicorn.Server, "run", lambda *_: None)
    assert "no log-in" not in run(f"serve --db {store} --port 0").stderr
    assert "no log-in" in run(f"serve --db {store} --port 0 --host 0.0.0.0").stderr


def test_users_text_stays_text(client, store):
    run(f"report 1234 -o report.html --on 2023-06-05 --db {store}")
    pages = [
        page(client, f"{path}on=2023-06-05") for path in ("/?", "/underlyings/1234?", "/series/EXF-202309-20230601?")
    ]
    for shown in (*pages, lxml.html.parse("report.html").getroot()):
        assert HOSTILE in words(shown) and not shown.xpath("//img | //b[not(text()) and not(*)]")
    assert not lxml.html.fromstring(client.get("/search", params={"q": HOSTILE}).text).xpath("//img")
    assert not any("img" in run(f"succession 1234 --{form} --db {store}").stdout for form in ("dot", "mermaid"))


@pytest.mark.parametrize(
    ("address", "command"),
    [
        ("contracts?name=2886&on=2023-12-08", "contracts 2886 --on 2023-12-08"),
        ("adjustments?from=2015-06-08", "adjustments --from 2015-06-08"),
        ("tradability?name=DL&from=2015-06-03&to=2015-06-08", "tradability DL --from 2015-06-03 --to 2015-06-08"),
        ("succession?name=2311", "succession 2311"),
        ("explain?symbol=CL2&month=202312&on=2023-12-08", "explain CL2 202312 --on 2023-12-08"),
        (
            "follow?symbol=CL2&month=202312&from=2023-12-08&to=2023-08-09",
            "follow CL2 202312 --from 2023-12-08 --to 2023-08-09",
        ),
        (
            "settle?symbol=CDA&month=201506&price=140&strike=130&right=call",
            "settle CDA 201506 --price 140 --strike 130 --call",
        ),
        ("events?name=1234&announced_by=2023-06-01", "events 1234 --announced-by 2023-06-01"),
        ("check?known_at=6", "check --known-at 6"),
        ("diff?name=CL&from=2023-12-07&to=2023-12-08", "diff CL --from 2023-12-07 --to 2023-12-08"),
    ],
    ids=lambda value: value.split()[0][:10],
)
def test_the_api_has_the_commands_fields_as_it_describes_them(client, store, address, command):
    name = command.split()[0]
    answer = client.get(f"/api/{address}").json()
    assert answer == ask(f"{command} --db {store}", exit_code=int(name in ("check", "diff")))
    description = client.get("/api/openapi.json").json()
    schema = description["paths"][f"/api/{name}"]["get"]["responses"]["200"]["content"]["application/json"]["schema"]
    fields = description["components"]["schemas"][schema.get("items", schema)["$ref"].split("/")[-1]]["properties"]
    assert set(fields) <= set(answer[0] if isinstance(answer, list) else answer)


@pytest.mark.parametrize("query", ["adjustments", "stream"])
@pytest.mark.parametrize("name", ["", "2886", "CL1L3"])
def test_the_pages_that_are_read_one_at_a_time_make_up_the_commands_answer(client, store, query, name):
    whole = ask(f"{query} {name} --to 2023-12-31 --db {store}")
    middle, route = len(whole) // 2, f"/api/{query}?name={name}&to=2023-12-31"
    for offset in (0, middle, len(whole) - 1, 2**70):
        reply = client.get(f"{route}&limit=3&offset={offset}")
        assert reply.json() == whole[offset:][:3] and int(reply.headers["X-Total-Count"]) == len(whole) > 0


def test_the_api_pages(client):
    reply, positions = client.get("/api/events?limit=30"), []
    while True:
        positions += [event["position"] for event in reply.json()]
        if "next" not in reply.links:
            break
        reply = client.get(urljoin(str(reply.url), reply.links["next"]["url"]))
    assert positions == list(range(1, int(reply.headers["X-Total-Count"]) + 1)) and len(positions) > 60


def test_twenty_readers_during_an_import_get_no_errors(ledger, write):
    ledger.import_files([MEGA])
    with served("lifecycle.db") as url, subprocess.Popen([LIFECYCLE, "import", write(many_events(0, 40))]) as importer:

        def read(_):
            counts = set()
            with httpx.Client(base_url=url, trust_env=False, timeout=120) as client:
                for _ in range(200):
                    finished = importer.poll() is not None
                    assert client.get("/underlyings/2886?on=2023-12-08").status_code == 200
                    counts.add(int(client.get("/api/contracts?on=2023-07-03").headers["X-Total-Count"]))
                    if finished:
                        break
            return counts

        with ThreadPoolExecutor(20) as pool:
            counts = set().union(*pool.map(read, range(20)))
    assert importer.returncode == 0 and 8 + 40 * 10 in counts and counts <= {8, 8 + 40 * 10}


def test_a_sheets_page_has_its_rows_and_each_row_leads_back(tmp_path):
    with Ledger(tmp_path / "daily.db") as ledger:
        ledger.import_files([DATA / "daily/list.csv", DATA / "daily/report-0401.csv"])
        sheet = ledger.events(sheets=True)[-1]
    with served(tmp_path / "daily.db") as url, httpx.Client(base_url=url, trust_env=False, timeout=60) as client:
        (listed,) = page(client, f"/events/{sheet.id}").xpath("//h2[.='Rows']/following-sibling::*[1]")
        assert "EXF" in words(listed) and "EYF" in words(listed)
        row = page(client, listed.xpath(".//a[contains(@href, '/events/')]/@href")[-1])
    assert "report-0401.csv:7" in words(row)  # the header, then five months of EXF
    assert sheet.id in row.xpath("//dt[.='Row of']/following-sibling::dd[1]//@href")[0]


@pytest.mark.parametrize(
    "address",
    [
        "/?on=2015-06-01",
        "/underlyings/兆豐金?on=2023-12-08",
        "/series/CLF-202312-20230131?on=2023-12-08",
        "/search?q=金",
        "/events?name=2886",
        "/search?q=兆豐銀",
        "/?on=x",
    ],
)
def test_a_page_in_chinese_has_no_english_and_its_links_keep_to_it(client, address):
    shown = lxml.html.fromstring(client.get(f"{address}&lang=zh").text)
    assert shown.get("lang") == "zh-Hant-TW"
    for own in shown.xpath("//style | //code | //*[@class='terms'] | //*[contains(text(), 'onerror')]"):
        own.drop_tree()
    assert english_in("\n".join([*shown.itertext(), *shown.xpath("//@title | //@aria-label")])) == []
    assert [a for a in shown.xpath("//a/@href") if "lang=" not in a and not a.startswith(("#", "/api"))] == []


def test_the_api_stays_in_english_and_takes_every_name(store):
    with served(store, "--lang", "zh") as url, httpx.Client(base_url=url, trust_env=False) as client:
        assert "即將發生的異動" in words(page(client, "/")) and "What is changing" in words(page(client, "/?lang=en"))
        coming = client.get("/api/upcoming?name=兆豐金&on=112/12/07&days=1").json()
        assert coming == ask(f"upcoming 2886 --on 2023-12-07 --days 1 --db {store}") != []
        unknown = [row for row in coming if row["change"] == "unknown"]
        assert [] != unknown != coming
        for kinds, expected in ((["halted"], unknown), (["halted", "代號變更"], coming)):
            found = client.get("/api/upcoming", params={"name": "2886", "on": "2023-12-07", "days": 1, "change": kinds})
            assert found.json() == expected and "a filter is on" in found.headers["X-Note"]
        assert client.get("/api/upcoming?change=dividend").status_code == 400
        assert client.get("/api/follow?symbol=CLFL3&from=2023-08-09&to=2023-12-08").json()["symbol"] == "CL2"
        assert "did you mean 2886" in client.get("/api/contracts?name=兆豐銀").json()["error"]
