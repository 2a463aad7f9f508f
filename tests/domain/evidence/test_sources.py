"""How lists, reports and tables combine."""

import itertools
from decimal import Decimal as D

import pytest
import tables
from helpers import NOTICE, ask, day, months, problems, symbols

from contract_lifecycle import InputError

LIST = tables.underlyings("EX 1234 FO 2000", "QX 1234 F 100")
MAY = "202405 202406 202409 202412 202503"


def moves(ledger):
    return [(a.to_symbol, a.shares, a.cash, a.equity_adjustment) for a in ledger.adjustments("EX")]


SOURCES = {
    "adj.json": tables.contract_adj("現增"),
    "twse.json": tables.twse("權", SubscriptionRatio="0.07", SubscriptionPricePerShare="20", StockHoldingRatio="50.25"),
    "notice.txt": NOTICE,
    "list.csv": LIST,
}


@pytest.mark.parametrize("order", list(itertools.permutations(SOURCES)), ids=" ".join)
def test_three_sources_make_one_rights_issue_in_every_order(ledger, write, order):
    for name in order:
        ledger.import_files([write(SOURCES[name], name)])
    assert symbols(ledger, "1234", "2024-05-06") == "EXF EX1 EXO EXA QXF QX1"
    (rights,) = ledger.find("EX1", "202406", day("2024-05-06")).rights
    assert (rights.quantity, rights.subscription_price, rights.price_date) == (D("100.5"), 20, day("2024-06-03"))
    step = ledger.explain("EX1", "202406", "2024-05-06")[-1]
    assert (step.series_id, step.source) == ("EXF-202406-20240401", "adj.json:1; twse.json:1; notice.txt:4")
    assert problems(ledger) == ""


def test_a_reduction_from_tpex_halts_resizes_and_resumes(ledger, take):
    terms = {
        "每壹仟股換發新股票": "900.00000000&nbsp股",
        "每股退還股款": "1.00000000&nbsp元/股",
        "現金增資認購價": "NA",
    }
    take(LIST, tables.tpex_resumption(terms, 減資原因="退還股款"))
    assert moves(ledger) == [("EX1", 1800, 0, 2000), ("EXA", 1800, 2000, 0)]
    assert [ledger.contracts("EXF", on)[0].status for on in ("2024-04-24", "2024-04-25", "2024-05-06")] == [
        "trading",
        "halted",
        "trading",
    ]


@pytest.mark.parametrize("with_dividend", [False, True])
def test_taifex_gives_the_sum_of_a_refund_and_a_dividend(ledger, load, take, with_dividend):
    twse = tables.web_table(恢復買賣日期="113/05/06", 股票代號="1234", 減資原因="退還股款", 除權參考價="--")
    take(LIST, twse, tables.contract_adj("減資退還現金及除息", cash="1.2"))
    assert moves(ledger)[0] == ("EX1", None, 0, 2400)
    assert "no source gives the shares of this adjustment" in problems(ledger)
    load("2024-05-06 1234 capital_reduction ratio=0.9 cash=1" + "\n2024-05-06 1234 dividend cash=0.2" * with_dividend)
    assert (moves(ledger)[0], problems(ledger)) == (("EX1", 1800, 0, 2400), "")


def test_a_par_value_change(ledger, take):
    take(LIST, tables.tpex_resumption({"變更股票面額換股率": "2.50000000"}))
    assert moves(ledger) == [("EX1", 5000, 0, 0), ("EXA", 5000, 0, 0)]


@pytest.mark.parametrize(
    "table",
    [
        tables.contract_adj("除權、息", cash="1.5", stock="0.05"),
        ""
        "商品代號,股票代號,現金股利(減資退還現金)元/股,股票股利股/股,契約調整類別,契約調整日\nEX,1234,1.5,0.05,除權、息,20240506",
        tables.twse("權息", CashDividend="1.5", StockDividendRatio="0.05"),
        tables.tpex_preview("除權息", CashDividend=1.5, StockDividendRatio=0.05),
        tables.web_table(
            除權息日期="113/05/06",
            代號="1234",
            現金股利="1.5",
            每仟股無償配股="50",
            按持股比例仟股認購="0",
            **{"權/息": "除權息"},
        ),
    ],
    ids=["ContractAdj", "ContractAdj as CSV", "TWSE", "TPEx preview", "TPEx results"],
)
def test_each_table_of_dividends(ledger, take, table):
    take(table, LIST)
    assert moves(ledger) == [("EX1", 2100, 0, 3000), ("EXA", 2100, 3000, 0)]


def test_an_amount_that_is_not_yet_announced_is_unknown_until_it_is(ledger, take):
    take(LIST, tables.twse("息", CashDividend="<p>待公告實際收益分配金額</p>"))
    assert moves(ledger) == [("EXF", 2000, 0, None), ("EXA", 2000, None, 0)]
    take(tables.twse("息", CashDividend="0.5"))
    assert moves(ledger) == [("EXF", 2000, 0, 1000), ("EXA", 2000, 1000, 0)]


def test_equals_that_disagree_give_unknown_and_taifex_wins(ledger, take):
    take(LIST, tables.twse("息", CashDividend="3"), tables.twse("息", CashDividend="2.98"))
    assert moves(ledger)[0][3] is None
    take(tables.contract_adj("除息", cash="2.99"))
    assert moves(ledger)[0][3] == 5980
    assert "sources disagree on `cash`" in problems(ledger)


def test_a_dividend_that_changes_after_its_ex_date_leaves_the_adjustment_as_it_was(ledger, take):
    """Rule 30. TAIFEX adjusted for 3 a share, which is 2,000 × 3 = 6,000, and TWSE's table later shows 2.5."""
    take(LIST, tables.contract_adj("除息", cash="3"))
    take(tables.twse("息", CashDividend="2.5"))
    as_made = [("EXF", 2000, 0, 6000), ("EXA", 2000, 6000, 0)]
    assert moves(ledger) == as_made and "sources disagree on `cash`" in problems(ledger)
    (changed,) = (event for event in ledger.events("1234") if event.terms.get("cash") == D("2.5"))
    ledger.retract(changed.id, reason="changed after the ex-date")
    assert (moves(ledger), problems(ledger)) == (as_made, "")


def test_an_unknown_kind_of_adjustment_is_refused_and_a_merger_is_pointed_out(take):
    with pytest.raises(InputError, match="is not a known kind"):
        take(tables.contract_adj("其他"))
    assert "add a `merger` row" in take(tables.contract_adj("股份轉換"))[0].warnings[0]


def test_a_list_of_the_ex_date_itself_is_enough(ledger, take):
    take(tables.contract_adj("除息", cash="3"), LIST, on="2024-05-06")
    assert moves(ledger) == [("EXF", 2000, 0, 6000), ("EXA", 2000, 6000, 0)]


def test_a_product_missing_from_a_later_list_is_unknown_until_it_is_seen(ledger, take):
    take(LIST, tables.underlyings("EX 1234 FO 2000", dated="113/5/2"), tables.report("2024/05/07", QXF=MAY))
    statuses = [ledger.contracts("QXF", on)[0].status for on in ("2024-04-30", "2024-05-02", "2024-05-07")]
    assert statuses == ["trading", "unknown", "trading"]
    assert "QXF is missing from the list of underlyings of 2024-05-02" in problems(ledger)


def test_the_apis_list_needs_a_date_gives_no_size_and_speaks_for_one_kind(ledger, take):
    with pytest.raises(InputError, match="give it with --on"):
        take(tables.api_list("EXF"))
    take(tables.api_list("EXF", "QXF"), on="2024-05-02")
    assert [c.shares for c in ledger.contracts("QXF", "2024-05-02")] == [None] * 5
    take(LIST)
    assert {(c.symbol, c.shares, c.status) for c in ledger.contracts(on="2024-05-02")} == {
        ("EXF", 2000, "trading"),
        ("EXO", 2000, "trading"),
        ("QXF", 100, "trading"),
    }


def test_a_report_ends_what_it_leaves_out_and_ticks_and_night_rows_do_not(ledger, take):
    take(LIST, tables.contract_adj("除權", stock="0.1"), tables.ticks("20240507 EX1 202406 090000"))
    take(tables.report("2024/05/08", session="盤後", EXF="202405"), tables.report("2024/05/09", EXF=MAY, EX1="202406"))
    assert [months(ledger, "EX1", on) for on in ("2024-05-08", "2024-05-09")] == [MAY, "202406"]
    assert months(ledger, "QX1", "2024-05-09") == MAY


def test_a_night_tick_belongs_to_the_next_trading_day(ledger, take):
    take(LIST, tables.ticks("20240503 EX1 202406 172500", "20240504 EX2 202406 30000", "20240503 EX3 202406 161400"))
    assert [symbols(ledger, "EX", on) for on in ("2024-05-03", "2024-05-05")] == ["EXF EX3 EXO"] * 2
    assert symbols(ledger, "EX", "2024-05-06") == "EXF EX1 EX2 EX3 EXO"


def test_an_adjusted_symbol_that_gains_a_month_is_no_longer_the_derived_contract(ledger, take):
    take(LIST, tables.contract_adj("除權", stock="0.1"), tables.report("2024/05/20", EX1="202406 202407"))
    # July was listed on 05-16, so the symbol was reused after that day.
    assert [ledger.find("EX1", "202406", day(f"2024-05-{on}")).shares for on in (16, 17, 20)] == [2200, None, None]


def test_the_table_of_adjusted_contracts_fills_in_terms_and_ends_other_months(ledger, take):
    take(LIST, tables.contract_adj("減資"), tables.adjusted_info("EX1", "202406 202409", shares="1800"))
    assert [(c.month, c.shares, c.basis) for c in ledger.contracts("EX1", "2024-05-10")] == [
        ("202406", 1800, "published"),
        ("202409", 1800, "published"),
    ]
    assert months(ledger, "EXF", "2024-05-10") == MAY


def test_a_rights_value_of_zero_in_that_table_is_not_yet_fixed(ledger, take):
    take(tables.adjusted_info("EX1", "202406"))
    assert ledger.settle("EX1", "202406", 30).value is None


def test_weeklies(ledger, load, take):
    take(tables.underlyings("EX 1234 FOW 2000", "EY 1235 FO 2000", dated="2025年12月18日"))
    assert months(ledger, "EYO", "2025-12-18") == "202601 202602 202603"
    assert months(ledger, "EXO", "2025-12-18") == "202512W4 202512W5 202601 202602 202603"
    # September 2026's Wednesdays are the 2nd, 9th, 16th, 23rd and 30th. None is listed on the 2nd.
    weeklies = {on: months(ledger, "EXO", f"2026-09-{on}").split() for on in ("02", "08", "09", "23", "24")}
    assert {on: " ".join(m for m in found if "W" in m) for on, found in weeklies.items()} == {
        "02": "202609W1 202609W2",
        "08": "202609W2",
        "09": "202609W2 202609W4",
        "23": "202609W4 202609W5 202610W1",
        "24": "202609W5 202610W1",
    }
    load("2026-09-10 1234 dividend cash=1")
    weekly = ledger.find("EXA", "202609W4", day("2026-09-10"))
    assert (weekly.cash, weekly.last_trading_day) == (2000, day("2026-09-23"))
    assert ledger.find("EXO", "202609W4", day("2026-09-10")).cash == 0


@pytest.mark.parametrize(
    ("file", "kind", "symbol", "words"),
    [
        (tables.report("2024/05/07", EXF=MAY, EX1="202406"), "only_in_store", "EX1", "no open interest"),
        (tables.ticks("20240507 EX2 202406 090000"), "only_in_file", "EX2", "EX2 trades, but no adjustment of 1234"),
        (tables.adjusted_info("EX1", MAY, shares="2100"), "differs", "EX1", "2,200 in the store, 2,100 by the file"),
        (tables.twse("息", on="1130508", CashDividend="1"), "differs", "EXF", "is it the one on 2024-05-06?"),
        (tables.twse("權", StockDividendRatio="0.2"), "differs", None, "sources disagree on `stock`"),
        (tables.underlyings("EX 1234 FO 2000", dated="113/5/7"), "only_in_store", "QXF", "may have been delisted"),
    ],
    ids=range(6),
)
def test_reconcile_names_a_difference_with_its_cause_and_writes_nothing(ledger, take, write, file, kind, symbol, words):
    take(LIST, tables.contract_adj("除權", stock="0.1"))
    digest = ledger.verify().digest
    found = ask(f"reconcile {write(file)}", exit_code=1)
    assert any((d["kind"], d["symbol"]) == (kind, symbol) and words in d["cause"] + d["detail"] for d in found), found
    assert ledger.verify().digest == digest


def test_reconcile_counts_apart_what_it_cannot_compare(ledger, take, write):
    take(LIST)
    result = ledger.reconcile(
        [
            write(tables.report("2024/05/07", EXF=MAY, ZFF="202405", TX="202405")),
            write(tables.twse("息", code="9999", CashDividend="1")),
        ]
    )
    assert (result.differences, result.matched, result.unknown, result.unmentioned) == (
        (),
        5,
        ("9999", "ZF"),
        ("EXO", "QXF"),
    )


@pytest.mark.parametrize("order", [1, -1])
def test_nothing_is_inferred_before_a_first_trading_day_whichever_listing_arrives_last(ledger, load, take, order):
    rows = [f"{when} 1234 list symbol=EXF shares=2000" for when in ("2024-05-06", "2024-09-02")]
    load("\n".join([*rows[::order], "2024-07-01 1234 delist"]))
    take(tables.contract_adj("除息", cash="3"))
    assert (ledger.contracts("1234", "2024-05-03"), ledger.adjustments()) == ([], [])
