"""`backfill` and `sync` for delistings and notices, on loopback."""

import pytest
import tables
from chinese import HZF, MONTHS, notice, table
from documents import pdf, scan
from helpers import ask, day, event_csv, run
from sites import serving

from contract_lifecycle.readers.users import arguments

NOTICE = "1234_20240506.pdf"
REDUCED = notice(table("2024-05-06", MONTHS, "EXF", "EX1", 1800))
NOT_FOUND = "<html><body>找不到網頁</body></html>"


@pytest.fixture
def server(own_folder, monkeypatch, load):
    load("2024-04-01 1234 in_list symbol=EXF shares=2000")
    with serving(monkeypatch, "TAIFEX_WEB", "TWSE_WEB", "TPEX_WEB") as started:
        yield started


@pytest.fixture
def reduced(server, take):
    take(tables.contract_adj("減資"))  # ContractAdj gives no ratio for a reduction


def fill(options):
    return run(f"backfill --pace 0 --retries 0 {options}")


def test_delistings_come_whole_from_twse_and_by_the_year_from_tpex(server, ledger, monkeypatch):
    monkeypatch.setattr(arguments, "today", lambda: day("2025-03-03"))
    server.replies["suspendListing"] = tables.twse_delistings("113/05/20|範例|1234")
    assert fill("--only delistings --from 2023-06-01 --to 2024-12-15").exit_code == 0
    assert [(query["date"], query["reason"]) for query in server.queries("deListed")] == [
        (year, "-1") for year in ("2025", "2024", "2023")
    ]
    assert ledger.find("EXF", "202406", "2024-05-20").status == "unknown"
    assert ask("backfill --only delistings --from 2023-06-01") == []
    monkeypatch.setattr(arguments, "today", lambda: day("2025-03-04"))
    rows = ask("backfill --only delistings --from 2023-06-01 --dry-run")
    assert [(row["table"], row["start"]) for row in rows] == [
        ("suspendListing", "2025-03-04"),
        ("deListed", "2025-01-01"),
    ]


def test_a_year_that_stops_short_keeps_its_rows_and_is_asked_for_again(server, ledger):
    server.replies["deListed"] = tables.tpex_delistings("1234|範例|113-05-20", total=12)
    result = fill("--only delistings --from 2024-05-01 --to 2024-05-31")
    assert (result.exit_code, "only a part was recorded" in result.stderr, "1 of its 12" in result.stderr) == (
        1,
        True,
        True,
    )
    assert ledger.find("EXF", "202406", "2024-05-20").status == "unknown"
    assert [row["table"] for row in ask("backfill --only delistings --from 2024-05-01 --to 2024-05-31 --dry-run")] == [
        "deListed"
    ]


def test_the_first_sync_fetches_them_too(server, ledger, monkeypatch):
    for name in ("TAIFEX", "TWSE", "TPEX"):
        monkeypatch.setenv(f"LIFECYCLE_{name}_URL", server.address)
    server.replies |= {"ContractAdj": "[]", "suspendListing": tables.twse_delistings("113/05/20|範例|1234")}
    assert {"suspendListing", "deListed"} <= {row.table for row in ledger.sync(pace=0, retries=0) if row.ok}
    assert ledger.find("EXF", "202406", "2024-05-20").status == "unknown"


def test_a_notice_is_fetched_only_where_a_term_is_unknown(server, reduced, ledger, take):
    take(event_csv("2024-04-15 1234 dividend cash=1\n2024-06-03 1234 rights_issue"))
    server.replies[NOTICE] = pdf(text=REDUCED)
    assert (fill("--only notices").exit_code, server.names()) == (0, [NOTICE])
    assert ledger.find("EX1", "202406", "2024-05-06").shares == 1800
    assert ask("backfill --only notices --again") == []


@pytest.mark.parametrize(
    ("reply", "said"),
    [
        (lambda handler: handler.send(NOT_FOUND, 404), "the exchange has no such page"),
        (NOT_FOUND, "this is not"),
        (scan(), "the PDF is a scan"),
        (pdf(text=REDUCED.replace("1,800股標的", "若干股標的")), "To record it by hand"),
        (pdf(text=REDUCED.replace("5月6日", "5月7日")), "another period"),
    ],
    ids=["404", "a page", "a scan", "unknown wording", "another day"],
)
def test_one_that_is_missing_is_a_warning_and_is_not_asked_for_again(server, reduced, ledger, reply, said):
    server.replies[NOTICE] = reply
    result = fill("--only notices")
    assert (result.exit_code, "warning" in result.stderr, said in " ".join(result.stderr.split())) == (0, True, True)
    assert (fill("--only notices").exit_code, server.names()) == (0, [NOTICE])
    server.replies[NOTICE] = pdf(text=REDUCED)
    assert (fill("--only notices --again").exit_code, server.names()) == (0, [NOTICE] * 2)
    assert ledger.find("EX1", "202406", "2024-05-06").shares == 1800


def test_one_that_fails_for_now_is_asked_for_again(server, reduced):
    server.replies[NOTICE] = lambda handler: handler.send("", 503)
    fill("--only notices")
    fill("--only notices")
    assert server.names() == [NOTICE] * 2


def test_a_delisting_is_dated_only_by_the_reports_around_it(server, ledger, take):
    four = "201510 201512 201603 201606"
    listed = "2015-08-03 2891 in_list symbol=CNF shares=2000\n2015-08-03 2833 in_list symbol=HZF shares=2000"
    take(
        event_csv(listed),
        tables.twse_delistings("104/10/15|台壽保|2833"),
        tables.report("2015/10/01", HZF=four, CNF=four),
    )
    assert ask("backfill 2833 --only notices --dry-run") == []
    take(tables.report("2015/10/02", CNF=four, CN2=four))
    server.replies["2833_20151002.pdf"] = pdf(text=HZF)
    assert fill("2833 --only notices").exit_code == 0
    assert ledger.follow("HZF", "201512", "2015-10-01", "2015-10-02").symbol == "CN2"
