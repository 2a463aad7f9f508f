"""Event files as people really save them, and bad ones."""

import os
from decimal import Decimal as D

import pytest
from helpers import ask, day, event_csv, run

from contract_lifecycle import InputError

CLEAN = """date,underlying,event,symbol,name,shares,cash,subscription_price
2015-05-21,2353,list,DSF,宏碁,2000,,
2015-06-02,2353,dividend,,,,1.5,
2015-06-03,2353,rights_issue,,,,,20
"""
FULL_WIDTH = {code: code + 0xFEE0 for code in range(0x21, 0x7F) if chr(code) != ","}
SPELLINGS = {
    "tabs": CLEAN.replace(",", "\t"),
    "semicolons": "sep=;\n" + CLEAN.replace(",", ";"),
    "old Mac lines": CLEAN.replace("\n", "\r"),
    "title and empty rows": "Our events, 2015\n\n,,,\n" + CLEAN.replace("\n", "\r\n,,,\r\n"),
    "joined files": CLEAN + "\ufeff" + CLEAN,
    "upper case": CLEAN.upper(),
    "lower case": CLEAN.lower(),
    "spaces": CLEAN.replace("_", " ").replace(",", " , "),
    "Chinese": "日期,證券代號,事件,契約代號,名稱,股數,現金,認購價\n"
    + CLEAN.split("\n", 1)[1].replace("dividend", "除息"),
    "full width": CLEAN.translate(FULL_WIDTH),
    "numbers": CLEAN.replace("2000", '"2,000"').replace("1.5", "NT$1.50").replace(",2353,", ",2353.0,"),
    **{
        text: CLEAN.replace("2015-06-02", text)
        for text in ("2015/6/2", "20150602", "104/06/02", "1040602", "104年6月2日", "2015-06-02 00:00:00", "2-Jun-15")
    },
}


@pytest.mark.parametrize("name", SPELLINGS)
def test_another_spelling_is_the_same_facts(ledger, write, name):
    ledger.import_files([write(CLEAN)])
    (again,) = ledger.import_files([write(SPELLINGS[name])])
    assert (again.new, again.known >= 3) == (0, True)


@pytest.mark.parametrize("encoding", ["cp950", "utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "utf-32"])
def test_encodings(ledger, write, encoding):
    ledger.import_files([write(CLEAN, encoding=encoding)])
    assert ledger.underlyings("2353")[0].name == "宏碁"


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("2015-06-02 2330 divident cash=1", "unknown event 'divident'; did you mean `dividend`?"),
        ("2015-06-02 2330 retraction", "unknown event"),
        ("2015-02-30 2330 halt", "is not a day of the calendar"),
        ("0112-06-02 2330 halt", "is out of range"),
        ("2009-12-31 2330 halt", "give a day from 2010-01-25"),
        ("0 2330 halt", "is not a date"),
        ("42157 2330 halt", "spreadsheet's day number"),
        ("06/02/2015 2330 halt", "is ambiguous"),
        ("2015-06-02 - halt", "halt needs `underlying`"),
        ("2015-06-02 TSMC halt", "is not a stock or ETF code"),
        ("2015-06-02 2330 market_closed", "takes no `underlying`"),
        ("2015-06-02 2330 dividend cash=-1", "cannot be negative"),
        ("2015-06-02 2330 dividend cash=NaN", "is not a finite number"),
        ("2015-06-02 2330 dividend cash=inf", "is not a finite number"),
        ("2015-06-02 2330 dividend cash=1e999", "is too large"),
        ("2015-06-02 2330 dividend cash=1e-999", "decimals"),
        ("2015-06-02 2330 dividend cash=1_0", "is not a finite number"),
        ("2015-06-02 2330 dividend stock=0,008", "decimal comma"),
        ("2015-06-02 2330 dividend stock=5%", "is not a finite number"),
        ("2015-06-02 2330 dividend", "needs `cash` or `stock`"),
        ("2015-06-02 2330 dividend cash=1 ratio=2", "dividend takes no `ratio`"),
        ("2015-06-02 2330 list symbol=CDF", "list needs `shares`"),
        ("2015-06-02 2330 list symbol=CD1 shares=2000", "give the standard one, CDF"),
        ("2015-06-02 2330 observed symbol=CD1 months=201513", "is not a month"),
        ("2015-06-02 2330 split", "needs `ratio`"),
        ("2015-06-02 2330 split ratio=0", "must be above zero"),
        ("2015-06-02 2330 capital_reduction ratio=900", "at most 1"),
        ("2015-06-02 2330 merger ratio=1 into=2330", "the underlying itself"),
        ("2015-06-02 2330 rights_issue payment_date=2015-06-01", "before the ex-date"),
        ("2015-06-02 2330 halt note=\x1b[2J", "control character"),
        ("2015-06-02 50 halt", "has lost its leading zeros"),
    ],
)
def test_a_bad_row_is_named_with_its_fix(ledger, write, row, message):
    with pytest.raises(InputError) as refusal:
        ledger.import_files([write(event_csv(row), "bad.csv")])
    (fault,) = refusal.value.faults
    assert fault.startswith("bad.csv:2: ") and message in fault


def test_every_error_of_every_file_comes_in_one_run_and_nothing_is_written(write):
    write(CLEAN, "good.csv")
    write('date,event,underlying,cahs,note\n2015-06-02,halt,2330,,"two\nlines"\nnever,dividend,x,,\n', "a.csv")
    write("date,event,underlying,shares\n2015-06-02,list,2330,2,000\n", "b.csv")
    result = run("import good.csv a.csv b.csv absent.csv")
    assert result.exit_code == 2
    places = [line.split(": ")[0] for line in result.stderr.splitlines()]
    assert places == ["a.csv:1", "a.csv:4", "a.csv:4", "b.csv:2", "absent.csv"]
    assert "did you mean `cash`?" in result.stderr
    assert sorted(os.listdir()) == ["a.csv", "b.csv", "good.csv"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "the file is empty"),
        (b"hello\n", "is not an event file"),
        (bytes(range(256)), "is not text"),
        (b"date,underlying,what\n", "has no column `event`"),
        (b"date,event,Date\n", "the column `date` is there twice"),
        (b'date,event\n2015-06-02,"market_closed\n', ":2: a quoted cell is not closed"),
        (b"date;underlying;event;cash\n2015-06-02;2330;dividend;1,240\n", "ambiguous in a file with semicolons"),
        (b"date,event\n" + b"x" * 200_000, "the line is over the limit"),
    ],
    ids=range(8),
)
def test_a_file_that_cannot_be_read(ledger, write, content, message):
    with pytest.raises(InputError, match=message):
        ledger.import_files([write(content)])


def test_dropped_zeros_are_restored_where_one_known_code_fits(ledger, load):
    load("2015-05-21 0050 list symbol=NYF shares=10000\n2015-05-21 006205 list symbol=OAF shares=10000")
    load("2015-06-02 50 dividend cash=1\n2015-06-02 6205 dividend cash=2")
    assert [(a.underlying, a.equity_adjustment) for a in ledger.adjustments()] == [("0050", 10000), ("006205", 20000)]
    load("2015-05-21 6205 list symbol=ZZF shares=2000")
    with pytest.raises(InputError, match="may be 006205 with its leading zeros lost"):
        load("2015-06-03 6205 dividend cash=2")
    load("2015-06-03 6205.TW dividend cash=2")
    assert ledger.adjustments("6205")[0].equity_adjustment == 4000


def test_an_event_knows_its_file_and_line_and_is_recorded_once(ledger, write):
    assert ask(f"import {write(CLEAN, 'ours.csv')} --by mei")[0]["new"] == 3
    assert ask("import ours.csv")[0]["new"] == 0
    dividend = ledger.events("2353")[1]
    assert (dividend.source, dividend.recorded_by, dividend.date) == ("ours.csv:3", "mei", day("2015-06-02"))
    assert dividend.terms == {"cash": D("1.5")}
