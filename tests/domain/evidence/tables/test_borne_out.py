"""A table covers only the days that its contents bear out."""

import csv
import json
from itertools import pairwise

import pytest
import tables
from helpers import ask, day, run, shared

from contract_lifecycle.domain.evidence.tables.borne_out import days_borne_out
from contract_lifecycle.domain.model import day_sets
from contract_lifecycle.readers.formats.times import parse_date

HEADER = "資料日期,股票代號,除權息前收盤價,除權息參考價,權值+息值,權/息,減除股利參考價"


def covered(ledger):
    return [(str(e.date), str(e.terms["until"])) for e in ledger.events() if e.event == "complete"]


def titled(text, start, end):
    return json.dumps(json.loads(text) | {"title": f"{start} 至 {end}"})


@pytest.mark.parametrize(
    ("name", "encoding", "publisher", "kind", "start"),
    [
        ("twse-ex-rights-2003-2021.csv", "cp950", "TWSE", "ex_rights", "2010-01-25"),
        ("tpex-ex-rights-2008-2019.csv", "utf-8", "TPEx", "ex_rights", "2010-01-25"),
        ("twse-reductions-2011-2021.csv", "cp950", "TWSE", "capital_reductions", "2011-01-01"),
        ("tpex-reductions-2013-2019.csv", "utf-8", "TPEx", "capital_reductions", "2013-01-01"),
        ("actions.csv", "utf-8", "TAIFEX", None, "2010-01-25"),
    ],
)
def test_a_real_table_bears_out_any_period_within_it(name, encoding, publisher, kind, start):
    rows = csv.reader(shared(f"history/{name}").read_text(encoding, "replace").splitlines())
    days = sorted({parse_date(row[0]) for row in rows if len(row) > 4 and row[0][:1].isdigit()})
    assert days_borne_out(publisher, kind, day(start), days[-1], days) == day_sets.between(day(start), days[-1])
    # The hardest period to believe is one that lies wholly between two rows.
    for before, after in pairwise(days):
        if before >= day(start) and (
            silence := day_sets.between(before, after) ^ day_sets.only(before) ^ day_sets.only(after)
        ):
            assert days_borne_out(publisher, kind, day_sets.first(silence), day_sets.last(silence), ()) == silence


def test_a_table_that_was_saved_early_covers_as_far_as_its_rows(ledger, take):
    (imported,) = take(titled(tables.whole_results("2024-01-01", "2024-06-12"), "113/01/01", "113/12/31"))
    assert covered(ledger) == [("2024-01-01", "2024-06-12")]
    assert "it has no row from 2024-06-13 to 2024-12-31" in imported.warnings[0]


@pytest.mark.parametrize(
    ("start", "end", "is_believed"),
    [("113/02/01", "113/03/14", True), ("113/01/01", "113/03/31", False), ("113/07/01", "113/07/19", False)],
    ids=["six weeks of winter", "a whole winter", "three weeks of summer"],
)
def test_a_period_with_no_ex_rights_day_is_judged_by_its_season(ledger, take, start, end, is_believed):
    take(tables.results(title=f"{start} 至 {end}"))
    assert bool(covered(ledger)) == is_believed


def test_a_year_with_no_par_value_change_is_normal_and_one_with_no_reduction_is_not(ledger, take):
    take(tables.reductions(title="113/01/01 至 113/12/31"))
    assert covered(ledger) == []
    take(tables.par_values(title="113/01/01 至 113/12/31"))
    assert covered(ledger) == [("2024-01-01", "2024-12-31")]


def test_rows_that_are_missing_from_the_middle_leave_a_gap(ledger, take):
    spring, autumn = (
        json.loads(tables.whole_results(*days)) for days in (("2024-04-01", "2024-06-20"), ("2024-08-01", "2024-09-30"))
    )
    take(titled(json.dumps(spring | {"data": spring["data"] + autumn["data"]}), "113/04/01", "113/09/30"))
    assert covered(ledger) == [("2024-04-01", "2024-06-20"), ("2024-08-01", "2024-09-30")]


@pytest.mark.parametrize(
    ("days", "footnote", "expected"),
    [
        (("02/05", "02/20"), "備註:", [("2024-02-01", "2024-02-29")]),
        (("02/05", "02/20"), "", [("2024-02-01", "2024-02-19")]),
        (("02/20", "02/05"), "", []),
    ],
    ids=["whole", "cut", "cut and sorted otherwise"],
)
def test_a_download_without_its_closing_footnotes_may_be_cut(ledger, take, days, footnote, expected):
    rows = "\n".join(f"113/{on},9000,50,49,1,息,49" for on in days)
    (imported,) = take(f"113年02月01日 至 113年02月29日 除權除息計算結果表\n{HEADER}\n{rows}\n{footnote}")
    assert covered(ledger) == expected
    assert any("lacks its closing footnotes" in said for said in imported.warnings) == (not footnote)


@pytest.mark.long
def test_the_real_table_covers_its_whole_period_and_a_cut_one_only_as_far_as_its_rows(ledger, load, write):
    whole = shared("history/twse-ex-rights-2003-2021.csv")
    cut = whole.read_bytes().partition('"104年06月22日"'.encode("cp950"))[0]
    load("2018-01-02 2330 in_list symbol=CDF shares=2000")
    ledger.import_files([write(cut), shared("history/twse-reductions-2011-2021.csv")])
    assert not ledger.follow("CDF", "201809", "2018-06-01", "2018-07-02").complete
    ledger.import_files([whole])
    found = ledger.follow("CDF", "201809", "2018-06-01", "2018-07-02")
    assert (found.equity_adjustment, found.complete) == (8 * 2000, True)
    assert covered(ledger)[1:] == [("2011-01-01", "2021-11-25"), ("2010-01-25", "2021-11-25")]


def test_an_empty_reply_that_could_be_either_of_two_tables_covers_nothing(ledger, take):
    (imported,) = take(tables.titled("20200101~20240131", "恢復買賣日期 證券代號 最後交易日之收盤價格 詳細資料"))
    assert covered(ledger) == [] and "par value changes or of ETF splits" in imported.warnings[0]


def test_a_report_of_a_closed_day_is_a_problem_and_books_no_profit(ledger, load, write):
    load("2022-09-01 1234 in_list symbol=EXF shares=2000")
    five = "202210 202211 202212 202303 202306"
    days = {"2022/09/30": "50", "2022/10/01": "57", "2022/10/03": "51"}  # a Friday, a Saturday and a Monday
    reports = [tables.report(on, EXF=five, TX="202210").replace(",30,", f",{price},") for on, price in days.items()]
    ledger.import_files([file := write("\n".join(reports))])
    rows = ask(f"continuous {file} EXF")
    assert [(row["date"], row["pnl"]) for row in rows] == [("2022-09-30", None), ("2022-10-03", "2000")]
    assert "the prices of 2022-10-01 are left out" in rows[1]["reason"]
    (problem,) = ledger.check("1234")
    assert "2022-10-01, when the market was closed" in problem.message
    ledger.retract(problem.event_ids[0], reason="no such trading day")
    assert (ledger.check(), ledger.verify().ok) == ([], True)


@pytest.mark.parametrize(
    ("files", "paid", "is_complete"),
    [
        ("preview.json results-without.json", "0", True),
        ("preview.json results-0715.json", "6000", True),
        ("notice-0506.txt results-0508.json", "6000", True),
        ("results-0508.json results-0715.json", "12000", False),
        ("results-0715.json results-0508.json", "12000", False),
    ],
)
def test_the_reported_faults(files, paid, is_complete):
    for names in ("product.csv reductions.json par-values.json", *files.split()):
        run("import " + " ".join(str(shared(f"faults/sources/{name}")) for name in names.split()))
    found = ask("follow CDF 202409 --from 2024-05-02 --to 2024-08-01 --require-complete", 0 if is_complete else 1)
    assert (found["equity_adjustment"], found["complete"], bool(found["disputed"])) == (
        paid,
        is_complete,
        not is_complete,
    )
