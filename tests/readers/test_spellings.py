"""One spelling gives one value, whether it is in an event file, a book, rows to enrich or a command."""

import csv
import re
import textwrap
from decimal import Decimal as D
from email.message import EmailMessage

import polars as pl
import pytest
import tables
from helpers import DATA, MEGA, NOTICE, day, run

from contract_lifecycle import InputError

EIGHTH = [
    "112/12/08＊",
    "2023/12/8(五)",
    "2023-12-08 (註1)",
    "Friday, December 8, 2023",
    "2023年12月8日 上午 09:00:00",
    "2023/12/8 下午1時30分",
    "2023-12-07T23:30:00Z",
    "2023-12-07 20:00:00-05:00",
    '="2023/12/8 09:00"',
    "２０２３／１２／８　０９：００",
    "\u200e2023\u201012\u201008",
]
DECEMBER = [
    "112/12",
    "Dec-23",
    "December 2023",
    "2023/12/1",
    "12/1/2023",
    "1/12/2023",
    "2023-12-01 00:00:00",
    "12/2023",
    "202.312",
]


@pytest.fixture
def mega(ledger):
    """CL1 202312 has 2,016 shares on 2023-12-07, and is another series, of 2,000, from 2023-12-08."""
    ledger.import_files([MEGA])
    return ledger


def table(*rows):
    with open("rows.csv", "w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows(rows)
    return "rows.csv"


@pytest.mark.parametrize(("on", "month"), [*((on, "202312") for on in EIGHTH), *(("2023-12-08", m) for m in DECEMBER)])
def test_every_way_in_agrees(mega, on, month):
    book = table(["account", "date", "symbol", "month", "quantity"], ["a", on, "CL1", month, 1])
    (position,) = mega.positions(book, "2023-12-08")
    (trade,) = mega.enrich(pl.DataFrame({"date": [on], "symbol": "CL1", "month": month})).to_dicts()
    followed, found = mega.follow("CL1", month, on, on), mega.find("CL1", month, on)
    assert position.shares == trade["shares"] == followed.shares == found.shares == 2000
    mega.import_files(
        table(["date", "underlying", "event", "symbol", "months"], [on, 2886, "months_gone", "CL1", month])
    )
    assert (mega.events()[-1].date, mega.events()[-1].terms["months"]) == (day("2023-12-08"), ("202312",))


def shares_at(ledger, *times, on="2023/12/7"):
    trades = pl.DataFrame({"date": on, "time": times, "symbol": "CL1", "month": "202312"})
    return ledger.enrich(trades)["shares"].to_list()


def test_times_of_day(mega):
    evening = ["18:00", "0.75", "18.00", "下午 06:00:00", "6:00 p.m.", "10:00Z", "19:00+09:00", "1899-12-30 18:00:00"]
    assert shares_at(mega, *evening) == [2000] * len(evening)
    earlier = ["上午 12:30", "下午 12:30", "0.5", "8.45", "0845", "4.1666667E-02", "01:00 UTC"]
    assert shares_at(mega, *earlier) == [2016] * len(earlier)
    assert shares_at(mega, "20:00Z") == [2000]  # 04:00 the next morning in Taipei
    assert shares_at(mega, "1800", "180000") == [2016, 2000]  # beside HHMMSS, it is 00:18:00 without its zeros


@pytest.mark.parametrize("time", ["1800", "18", "18.3", "0.25"])
def test_a_time_that_could_be_two_is_refused(mega, time):
    with pytest.raises(InputError, match="is ambiguous"):
        shares_at(mega, time)


@pytest.mark.parametrize("time", ["上午 13:00", "25:00", "18:60", "18:00 CST", "086000"])
def test_what_is_no_time_is_refused(mega, time):
    with pytest.raises(InputError, match=r"is not a time|time zone"):
        shares_at(mega, time)


def test_a_month_that_cannot_be_read_is_not_called_not_live(mega):
    trades = pl.DataFrame({"date": "2023-12-08", "symbol": "CL1", "month": ["23-Dec", "2023/12/20", "202311"]})
    assert mega.enrich(trades)["unmatched"].to_list() == ["unreadable month", "unreadable month", "not live"]


def test_a_time_of_knowledge_is_spelled_as_any_other(mega):
    assert mega.as_known("2020/1/2 下午 06:00").position == 0
    assert mega.as_known("2098/1/2 下午 06:00").position == 6


FUNDS = tables.underlyings("EX 006299 F 10000", "EY 00699B F 10000")


def test_a_code_with_a_letter_does_not_show_that_the_others_kept_their_zeros(ledger, take):
    take(FUNDS)
    take("date,underlying,event,cash\n2024/5/6,6299,dividend,0.5\n2024/5/6,00699B,dividend,0.3")
    take(FUNDS.replace("006299", "6299").replace("4月1日", "4月2日"))
    assert {(a.underlying, a.equity_adjustment) for a in ledger.adjustments()} == {("006299", 5000), ("00699B", 3000)}
    assert [found.code for found in ledger.underlyings()] == ["006299", "00699B"]


def test_a_company_whose_code_is_a_funds_less_the_zeros_stays_itself(ledger, take):
    take(FUNDS)
    take("date,underlying,event,cash\n2024/5/6,6299,dividend,0.5\n2024/5/6,006203,dividend,0.3")
    take(tables.twse("息", on="1130507", code="6299", CashDividend="1"))
    assert ledger.adjustments() == []


@pytest.mark.parametrize(
    "row", ["#REF!,1234,dividend,1,", "########,1234,dividend,1,", "2024-05-06,1234,dividend,1,#N/A"]
)
def test_a_failed_formula_in_a_text_file_is_neither_a_comment_nor_a_name(write, row):
    result = run(f"import {write('date,underlying,event,cash,name' + chr(10) + '#####' + chr(10) + row)}")
    assert ":3: " in result.stderr and "is a spreadsheet's error" in result.stderr


@pytest.mark.parametrize(
    ("command", "text"),
    [
        ("import", FUNDS.replace(",", ";").replace("10000", "10.000")),
        ("import", tables.adjusted_info("EX1", "202406", shares="2.200").replace(",", ";")),
        ("import", "除權息日期;股票代號;除權息;無償配股率;現金增資配股率;現金股利\n113/05/06;1234;息;0;0;2,759"),
        ("positions", "account;date;symbol;month;quantity\na;2023-12-08;CLF;202312;1.000"),
    ],
)
def test_a_number_that_semicolons_make_ambiguous_is_refused_in_any_table(mega, write, command, text):
    assert "is ambiguous in a file with semicolons" in run(f"{command} {write(text)}").stderr


def test_a_formula_in_an_old_workbook_gives_its_result(ledger):
    ledger.import_files([DATA / "sound-formula.xls"])
    assert ledger.events()[0].terms["stock"] == D(1) / 10


@pytest.mark.parametrize(
    ("pair", "character"),
    [(b"\xfa\x40", "\ue000"), (b"\xfe\xfe", "\ue310"), (b"\x81\x40", "\ueeb8"), (b"\xc8\xfe", "\uf848")],
)
def test_cp950s_user_defined_characters(ledger, write, pair, character):
    ledger.import_files([write("date,underlying,event,name\n2024-05-06,1234,halt,範".encode("cp950") + pair)])
    assert ledger.events()[0].terms["name"] == f"範{character}"


def test_a_western_apostrophe_is_not_taken_for_one(write):
    file = write("date,underlying,event,note\n2024-05-06,1234,halt,the firm’s", encoding="cp1252")
    assert "save it as UTF-8" in run(f"import {file}").stderr


def mailed(text, encoding):
    mail = EmailMessage()
    mail["Subject"] = "Fwd: a notice"
    mail.set_content(text, cte=encoding)
    return bytes(mail)


def wrapped(text):
    return "\n".join(textwrap.fill(line, 60) for line in text.splitlines())


PASTED = {
    "hyphens": NOTICE.replace("-", "\u2010"),
    "no width": NOTICE.replace(" ", " \u200b").replace("Contract", "Con\xadtract"),
    "quoted": re.sub("(?m)^", "> ", NOTICE),
    "quoted twice and wrapped": re.sub("(?m)^", ">> ", wrapped(NOTICE)),
    "ligatures and page breaks": NOTICE.replace("ff", "ﬀ").replace("fi", "ﬁ").replace("II. R", "\fII. R"),
    "hyphenated": NOTICE.replace("the subscription", "the sub-\nscription").replace("ex-right", "ex-\nright"),
    "line separators": NOTICE.replace("\n", "\u2028"),
    "quoted-printable": mailed(NOTICE, "quoted-printable"),
    "base64": mailed(NOTICE, "base64"),
}


@pytest.mark.parametrize("way", PASTED)
def test_a_notice_that_went_through_mail_or_a_viewer_is_the_same_fact(ledger, write, way):
    first, second = ledger.import_files([write(NOTICE), write(PASTED[way])])
    assert (first.new, second.new, second.known) == (1, 0, 1)
