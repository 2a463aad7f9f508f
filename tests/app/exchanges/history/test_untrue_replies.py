"""`backfill` against replies that are well formed and untrue, and on a store of an earlier release that had some."""

import json

import pytest
import tables
from helpers import DATA, ask, day, problems
from sites import NO_DATA, period_asked, serving, zipped

from contract_lifecycle.domain.model.calendar import calendar_with, days_between
from contract_lifecycle.readers.users import arguments

FIVE = "202405 202406 202409 202412 202503"


@pytest.fixture
def server(own_folder, monkeypatch):
    with serving(monkeypatch, "TAIFEX_WEB", "TWSE_WEB", "TPEX_WEB") as started:
        yield started


@pytest.fixture
def listed(server, load, take):
    load("2023-01-03 1234 in_list symbol=EXF shares=2000")
    take(tables.twse("息", on="1120104", CashDividend="1"))  # shows that 1234 trades on TWSE


def fill(options, exit_code=0):
    return ask(f"backfill 1234 --pace 0 --retries 0 {options}", exit_code)


def true_results(*rows):
    def reply(handler):
        start, end = period_asked(handler)
        within = (row for row in rows if tables.roc(start) <= row[:9] <= tables.roc(end))
        return tables.whole_results(str(start), str(end), *within)

    return reply


def a_reduction(handler):
    start, end = period_asked(handler)
    return tables.reductions(f"{tables.roc(start + (end - start) / 2)}|8000|9|10|彌補虧損|8000,20230101")


def test_a_year_without_ex_rights_days_is_a_failure_and_is_asked_for_again(server, listed, ledger):
    command = "--only actions --from 2023-02-01 --to 2023-12-31"
    server.replies["TWTAUU"] = a_reduction
    failed = {row["table"]: row["error"] for row in fill(command, exit_code=1) if row["status"] == "failed"}
    assert "may be throttling" in failed["TWT49U"] and "has been throttling" in failed["TWTB8U"]
    assert ["_" in query for query in server.queries("TWT49U")] == [False, True]
    assert not ledger.follow("EXF", "202312", "2023-06-01", "2023-07-03").complete
    server.replies["TWT49U"] = true_results("112/06/15|1234|53|50|3|息|50")
    assert [row["table"] for row in fill(command)] == ["TWT49U", "TWTB8U"]
    found = ledger.follow("EXF", "202312", "2023-06-01", "2023-07-03")
    assert (found.equity_adjustment, found.complete) == (3 * 2000, True)


@pytest.mark.parametrize("is_throttled", [False, True])
def test_a_few_days_without_rows_are_checked_against_days_that_have_some(server, listed, ledger, is_throttled):
    server.replies["TWT49U"] = true_results()
    fill("--only actions --from 2024-02-01 --to 2024-02-21")
    server.replies["TWT49U"] = lambda handler: (
        NO_DATA
        if is_throttled or period_asked(handler)[0] > day("2024-02-21")
        else tables.results("113/02/21|9005|50|49|1|息|49")
    )
    server.asked.clear()
    fill("--only actions --from 2024-02-22 --to 2024-02-27", exit_code=2 if is_throttled else 0)
    assert [query["startDate"] for query in server.queries("TWT49U")][:2] == ["20240222", "20240213"]
    assert [row.complete for row in ledger.coverage("1234", "2024-02-22", "2024-02-27")] == [not is_throttled]


def test_a_reply_that_stops_early_keeps_its_rows_and_only_the_rest_is_asked_for_again(server, listed):
    server.replies["TWT49U"] = json.dumps(json.loads(tables.whole_results("2024-05-01", "2024-06-20")) | {"title": ""})
    command = "--only actions --from 2024-05-01 --to 2024-07-31"
    assert [row["table"] for row in fill(command, exit_code=1) if row["status"] == "failed"] == ["TWT49U"]
    server.replies["TWT49U"] = true_results()
    assert [(row["start"], row["end"]) for row in fill(command)] == [("2024-06-21", "2024-07-31")]


@pytest.mark.parametrize("cached", ['{"stat":"查詢日期大於今日"}', tables.whole_results("2022-05-01", "2022-05-31")])
def test_a_reply_of_twses_that_makes_no_sense_is_asked_for_past_its_cache(server, listed, cached):
    server.replies["TWT49U"] = lambda handler: true_results()(handler) if "_" in handler.query else cached
    assert {row["status"] for row in fill("--only actions --from 2024-05-01 --to 2024-05-31")} == {"recorded"}


def test_a_throttled_detail_page_is_asked_for_again(server, listed, ledger):
    server.replies["TWT49U"] = true_results("113/05/06|1234|58|50|8|權息|50")
    fill("--only actions --from 2024-05-01 --to 2024-05-31")
    server.replies["TWT49UDetail"] = tables.detail("3", "100")
    fill("--only actions --from 2024-05-01 --to 2024-05-31")
    assert ledger.find("EX1", "202409", "2024-05-06").shares == 2200


def report_lines(start, end, months=FIVE):
    days = filter(calendar_with().is_open, days_between(start, end))
    reports = (tables.report(f"{on:%Y/%m/%d}", AAF=months, EXF=months).splitlines(keepends=False)[1:] for on in days)
    return [tables.report(""), *(line for report in reports for line in report)]


def unframed(keep=None):
    def reply(handler):
        handler.is_sent = True
        handler.send_response(200)
        handler.end_headers()
        lines = report_lines(*period_asked(handler))
        handler.wfile.write("".join(f"{line}\r\n" for line in lines[:keep]).encode("cp950"))

    return reply


@pytest.mark.parametrize(
    ("end", "keep", "again"),
    [("2024-05-14", 1 + 10 + 8, "2024-05-03"), ("2024-05-14", -2, "2024-05-14"), ("2024-05-02", -2, "2024-05-02")],
    ids=["on the second day", "on the last day", "on its only day"],
)
def test_only_the_days_of_a_cut_report_that_came_whole_are_recorded(server, listed, ledger, end, keep, again):
    server.replies["futDataDown"] = unframed(keep)
    command = f"--only reports --from 2024-05-02 --to {end}"
    (row,) = fill(command, exit_code=2)
    assert f"did not come whole, the first being {again}" in row["error"]
    assert len(ledger.contracts("EXF", end)) == 5 and not ledger.find("EXF", "202405", again).seen_live
    server.replies["futDataDown"] = unframed()
    server.asked.clear()
    fill(command)
    assert server.queries("futDataDown")[0]["queryStartDate"] == again.replace("-", "/")
    assert all(contract.seen_live for contract in ledger.contracts("EXF", end)) and fill(command) == []


@pytest.mark.parametrize(
    ("bad", "again"),
    [
        ("2023/03/07,EXF,2O2309,30,5,一般,", [("2023-03-07", "2023-03-07")]),
        ("2023/03/,EXF,202309,30,5,一般,", [("2023-03-07", "2023-03-08")]),
    ],
    ids=["its month", "its date"],
)
def test_an_unreadable_row_of_a_yearly_zip_costs_its_day(server, listed, bad, again):
    lines = report_lines(day("2023-01-01"), day("2023-12-31"), "202312 202403 202406")
    lines.insert(next(at for at, line in enumerate(lines) if line.startswith("2023/03/08")), bad)
    server.replies["futDataDown"] = zipped("\n".join(lines))
    (row,) = fill("--only reports --from 2023-01-01 --to 2023-12-31", exit_code=2)
    assert row["new"] > 400 and "did not come whole, the first being 2023-03-07 (" in row["error"]
    planned = fill("--only reports --from 2023-01-01 --to 2023-12-31 --dry-run")
    assert [(row["start"], row["end"]) for row in planned] == again


def test_settlements_are_asked_for_by_two_digits_and_for_coming_months(server, listed, ledger, monkeypatch):
    monkeypatch.setattr(arguments, "today", lambda: day("2024-05-10"))
    early = tables.settlements("EXF 1234 2024/05/03 202409 30 60000")
    server.replies["sSFFSP"] = lambda handler: early if handler.query["queryMonth"] == "09" else None
    rows = fill("--only settlements --from 2024-04-01", exit_code=1)
    asked = [query["queryYear"] + query["queryMonth"] for query in server.queries("sSFFSP")]
    assert sorted(asked) == ["202404", *FIVE.split()]
    assert [(row["start"], "futures settled" in row["error"]) for row in rows if row["error"]] == [("2024-04-01", True)]
    assert ledger.follow("EXF", "202409", "2024-05-02", "2024-05-10").ended == "delisted"
    assert [row["start"] for row in fill("--only settlements --from 2024-04-01 --dry-run")] == [
        "2024-05-01",
        "2024-04-01",
    ]


def test_news_halts_are_not_asked_for_before_twse_has_them(server, listed):
    fill("--only calendar --from 2011-01-01 --to 2011-12-31")
    assert [query["startDate"] for query in server.queries("TWTAWU")] == ["20111003"]


def test_false_coverage_from_an_earlier_release_no_longer_counts_and_is_asked_for_again(server, store, ledger):
    """That release believed a throttled 2023, a cut report and a frozen sync, and paid a cancelled dividend."""
    store.copy(DATA / "format-2-false-coverage.db")
    digest = ledger.digest
    periods = [(str(p.start), str(p.end)) for p in ledger.coverage("1234", end="2024-12-31") if p.complete]
    assert periods == [("2024-04-01", "2024-05-05"), ("2024-05-07", "2024-09-30"), ("2024-10-17", "2024-10-18")]
    assert [(str(p.date), p.topic, p.source) for p in ledger.check("1234")] == [
        ("2023-01-01", "false_coverage", "TWT49U"),
        ("2024-05-06", "omitted_action", "preview.json:1"),
        ("2024-10-09", "false_coverage", "futDataDown"),
        ("2024-10-19", "false_coverage", "ContractAdj"),
    ]
    assert (ledger.digest, store.claimed_format()) == (digest, 2)
    # That release also retracted a dividend of 2024-08-05, as having moved a week. It now turns out to have moved back.
    rows = "112/06/15|1234|53|50|3|息|50", "113/08/05|1234|51|50|1|息|50", "113/10/17|1234|51|50|1|息|50"
    server.replies |= {
        "TWT49U": true_results(*rows),
        "TWTAUU": a_reduction,
        "futDataDown": lambda handler: "\n".join(
            report_lines(*period_asked(handler), "202410 202411 202412 202503 202506")
        ),
    }
    fill("--only actions --from 2023-01-01 --to 2024-11-20")
    assert [problem.source for problem in ledger.check()] == ["futDataDown", "ContractAdj"]  # TPEx is still to be asked
    ask("backfill --only actions --from 2024-10-19 --to 2024-11-20 --pace 0")
    assert [row["start"] for row in fill("--only reports --from 2024-10-07 --to 2024-10-15")] == ["2024-10-08"]
    assert [row.complete for row in ledger.coverage("1234", end="2024-11-20")] == [True]
    assert [str(found.date) for found in ledger.adjustments()] == ["2023-06-15", "2024-08-05", "2024-10-17"]
    assert (problems(ledger), ledger.verify(digest).ok, store.claimed_format()) == ("", True, 3)
