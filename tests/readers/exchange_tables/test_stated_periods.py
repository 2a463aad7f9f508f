"""The period that a table states."""

import json
from datetime import timedelta

import pytest
import tables
from helpers import day

from contract_lifecycle.readers.users.arguments import today

COLUMNS = "恢復買賣日期,股票代號,名稱,停止買賣前收盤價格,減資原因"
ROW = "113/01/22,1234,範例,10,彌補虧損"


def covered(ledger):
    found = [event for event in ledger.events() if event.event == "complete"]
    return [(str(e.date), str(e.terms["until"]), e.terms["actions"], e.terms["publisher"]) for e in found]


def as_json(**about):
    return json.dumps({"stat": "OK", "fields": COLUMNS.split(","), "data": [ROW.split(",")], **about})


def as_page(title):
    rows = "".join(f"<tr><td>{row.replace(',', '</td><td>')}</td></tr>" for row in (COLUMNS, ROW))
    return f"<html><body><h2>{title}</h2><table>{rows}</table></body></html>"


@pytest.mark.parametrize(
    "text",
    [
        as_json(title="113年01月01日 至 113年06月28日 股票減資恢復買賣參考價格"),
        as_json(params={"startDate": "20240101", "endDate": "20240628"}),
        f"113年01月01日 至 113年06月28日 股票減資恢復買賣參考價格\n{COLUMNS}\n{ROW}\n備註:",
        f"資料日期:113/01/01~113/06/28\n\n{COLUMNS}\n{ROW}\n備註:",
        f"２０２４/１/１～２０２４/６/２８\n{COLUMNS}\n{ROW}\n備註:",
        as_page("民國113年1月1日至113年6月28日"),
    ],
    ids=["title", "parameters", "csv", "slashes", "full width", "page"],
)
def test_a_title_that_states_a_period_covers_it(ledger, take, text):
    take(text)
    assert covered(ledger) == [("2024-01-01", "2024-06-28", "capital_reductions", "TWSE")]
    assert take(text)[0].new == 0


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (f"{COLUMNS}\n{ROW}", None),
        (f"113年01月22日 股票減資恢復買賣參考價格\n{COLUMNS}\n{ROW}", None),
        (tables.contract_adj("除息", cash="1"), None),
        (tables.twse("息", CashDividend="1"), None),
        (as_json(title="113年02月01日 至 113年06月28日"), "rows do not fit"),
        (as_json(title="113年01月01日 至 113年06月28日", totalCount=40), "1 of its 40 rows"),
        (as_json(title="113年01月01日 至 113年06月28日", date="20240101~20241231"), "more than one"),
        (as_json(title="113年01月01日 至 113年06月31日"), "cannot be read"),
    ],
    ids=["untitled", "one date", "ContractAdj", "preview", "other days", "one page", "two periods", "no such day"],
)
def test_a_file_that_may_have_been_filtered_covers_nothing(ledger, take, text, warning):
    (imported,) = take(text)
    assert imported.new == 1 and covered(ledger) == []
    assert [warning in said for said in imported.warnings if "covers no period" in said] == ([True] if warning else [])


def test_a_period_with_no_action_is_covered_too(ledger, take):
    take(tables.titled("20240101~20240131", "恢復買賣日期 股票代號 最後交易日之收盤價格 減資原因 詳細資料"))
    assert covered(ledger) == [("2024-01-01", "2024-01-31", "capital_reductions", "TPEx")]


def test_a_title_that_runs_into_the_future_covers_no_day_after_its_import(ledger, take):
    before = today()
    take(tables.par_values(title=f"2024/01/01~{before + timedelta(30):%Y/%m/%d}"))
    assert before <= day(covered(ledger)[0][1]) <= today()
