"""The exchanges' history tables, as their sites reply and as people download them."""

from decimal import Decimal as D

import pytest
import tables
from helpers import ask, day, months, problems, run, shared
from sites import BANNED, zipped

from contract_lifecycle import InputError

FIVE = "202405 202406 202409 202412 202503"


@pytest.fixture
def listed(load):
    load("2024-04-01 1234 in_list symbol=EXF shares=2000")


def terms(ledger, *names):
    found = [event for event in ledger.events() if event.event not in ("in_list", "complete")]
    return [(str(event.date), event.event, *(event.terms.get(name) for name in names)) for event in found]


def adjusted(ledger):
    return [(a.to_symbol, a.shares, a.equity_adjustment) for a in ledger.adjustments()]


def test_every_real_history_file_imports_as_it_is(ledger):
    history = shared("history")
    replies = [file for file in (history / "replies").iterdir() if not file.stem.endswith(("Detail", "error"))]
    downloads = ["twse-ex-rights-2003-2021.csv", "twse-reductions-2011-2021.csv", "tpex-ex-rights-2008-2019.csv"]
    found = ledger.import_files([*(history / name for name in downloads), *replies])
    (warning,) = [warning for imported in found for warning in imported.warnings]
    assert "pvChgRslt-empty.json: it covers no period" in warning
    assert [imported.new for imported in found if imported.kind == "a reply with no rows"] == [0, 0]
    for code, on, cash in [
        ("2612", "2016-10-07", "0.2"),
        ("6197", "2017-10-02", "1.2"),
        ("8150", "2018-10-26", "0.300109"),
    ]:
        footnotes = [e for e in ledger.events(code) if e.source.startswith("twse-reductions") and e.event == "dividend"]
        assert [(event.date, event.terms["cash"]) for event in footnotes] == [(day(on), D(cash))]
    assert min(event.date for event in ledger.events("5483")) >= day("2010-01-25")
    assert [e.terms["price"] for e in ledger.events("2330") if e.date == day("2026-07-31")] == [2425]


@pytest.mark.parametrize(("name", "on"), [("TWT49UDetail", "2024-03-04"), ("TWTAVUDetail", "2024-03-11")])
def test_a_real_detail_page_asks_for_its_day(ledger, name, on):
    page = shared(f"history/replies/{name}.json")
    refused = run(f"import {page}")
    assert (refused.exit_code, "give it with --on" in refused.stderr) == (2, True)
    ledger.import_files([page], on=on)
    assert terms(ledger, "cash", "ratio") in (
        [(on, "dividend", D("0.46"), None)],
        [("2024-02-29", "halt", None, None), (on, "capital_reduction", 0, D("0.72"))],
    )


def test_the_real_faults(ledger):
    def fault(name):
        return shared(f"faults/{name}")

    names = ["twse-results.json", "twse-par-value-product.csv", "twse-par-value.json", "twse-etf-split.json"]
    names += ["twse-preview.csv", "tpex-preview.csv", "tpex-2008.json"]
    ledger.import_files([shared("market/underlyings-2024-01.html"), *map(fault, names)])
    assert [(a.to_symbol, a.equity_adjustment) for a in ledger.adjustments("CDF")] == [("CDF", 6999)]
    assert [ledger.find("ZVF", "202112", on).status for on in ("2021-10-06", "2021-10-07")] == ["trading", "halted"]
    assert ledger.find("ZV1", "202112", "2021-10-18").shares == 4000
    assert [(str(a.date), a.to_symbol, a.shares) for a in ledger.adjustments("NYF")] == [("2025-06-18", "NY1", 40000)]
    assert ledger.find("CL1", "202609", "2026-06-11").rights[0].quantity == D("105.2114")
    assert [e.terms.get("publisher") for e in ledger.events("8069") if e.event == "rights_issue"] == [None]
    assert [e.terms["cash"] for e in ledger.events("5347") if e.event == "dividend"] == [D("4.5")]


def test_the_real_faults_beside_taifexs_adjustments(ledger):
    names = ["market/underlyings-2025-12-18.ods", "market/contract-adjustments-2026-06-11.json"]
    names += ["faults/six-decimals.json", "history/contract-adjustments-2026-08-to-11.json"]
    ledger.import_files(map(shared, names))
    assert ledger.check("2330") == []
    assert "6.00003573" in run("explain CDF 202612 --on 2026-06-11").stdout
    assert "import a newer list" in run("contracts VL1 --on 2026-08-28").stderr


def test_a_product_that_taifex_adjusts_and_the_list_lacks_is_named(ledger, listed, take):
    (imported,) = take(tables.contract_adj("除權", stock="0.1").replace("EX", "VL").replace("1234", "8932"))
    assert "VL as a product of 8932" in imported.warnings[0]
    for name in ("VL1", "8932"):
        assert "import a newer list" in run(f"contracts {name} --on 2024-05-06").stderr
    take(tables.contract_adj("除權", stock="0.1").replace("EX", "QX"))  # a new mini of a known company
    assert "import a newer list" in run("contracts QX1 --on 2024-05-06").stderr
    take(tables.underlyings("EX 1234 F 2000", "QX 1234 F 100", "VL 8932 F 2000", dated="2024年6月3日"))
    assert (ledger.find("VL1", "202406", "2024-05-06").shares, problems(ledger)) == (2200, "")


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (BANNED, "FOR SECURITY REASONS"),
        ('<html><body><script>alert("日期時間錯誤");</script></body></html>', "日期時間錯誤"),
        ('{"stat":"查詢開始日期小於100年1月1日，請重新查詢!"}', "查詢開始日期"),
        (tables.results(stat="系統忙碌"), "系統忙碌"),
    ],
)
def test_an_error_page_is_refused_with_its_words(take, text, said):
    with pytest.raises(InputError, match=f"error page.*{said}"):
        take(text)


RESULT = tables.results("113/05/06|1234|50|25|25.000000|息|25")
REDUCTION = tables.reductions("113/05/06|1234|10|20|彌補虧損|1234,20240424")


@pytest.mark.parametrize(
    "text",
    [
        RESULT.replace("資料日期", "恢復買賣日期"),
        RESULT.replace("資料日期", "恢復買賣日期").replace("除權息前", "停止買賣前").replace("除權息參", "恢復買賣參"),
        REDUCTION.replace("減資原因", "備註"),
        tables.par_values("113/05/06|1234|10|20|請點選", title="股票減資恢復買賣參考價格"),
    ],
    ids=["renamed date", "renamed prices", "no cause", "no cause, downloaded"],
)
def test_neither_a_dividend_nor_a_reduction_can_pass_for_a_split(take, text):
    with pytest.raises(InputError) as refusal:
        take(text)
    assert "par value" not in str(refusal.value)


@pytest.mark.parametrize(
    ("row", "events"),
    [
        ("50|48|2.000000|息|48", [("dividend", 2, None)]),
        ("22|20|2.000000|權|20", [("dividend", None, ("stock",))]),
        ("23|20|3.000000|權息|20", [("dividend", None, ("cash", "stock"))]),
        ("23|19|4.000000|權息|20", [("dividend", None, ("cash", "stock")), ("rights_issue", None, None)]),
        ("11|10.05|-0.050000|權|10", [("dividend", None, ("stock",)), ("rights_issue", None, None)]),
        ("10|9.5|0.500000|權|10", [("rights_issue", None, None)]),
        ("9.93|9.93|-0.007431|權|9.93", [("rights_issue", None, None)]),  # the issue is too small to move the price
    ],
)
def test_the_fall_in_price_is_the_cash_only_where_there_is_nothing_else(ledger, take, row, events):
    take(tables.results(f"113/05/06|1234|{row}"))
    assert [found[1:] for found in terms(ledger, "cash", "pending")] == events


@pytest.mark.parametrize("on", ["99/07/09", "99年07月09日", "990709", "1999/7/9"])
def test_tpexs_old_layout_with_its_two_digit_years(ledger, take, on):
    header = "除權息日期,代號,權/息,現金股利,每千股無償配股,-,現金增資股數,現金增資認購價,按持股比例千股認購"
    (imported,) = take(f"{header}\n97/08/28,1234,除息,1,0,0,0,0,0\n{on},1234,除權,0,50,---,0,0,0")
    assert (imported.skipped, terms(ledger, "stock")) == (1, [("2010-07-09", "dividend", D("0.05"))])


FOOTNOTE = "1234   範例             除息併案辦理減資，原股每壹股配發現金股利0.200000元"
DOWNLOADED = (
    '"113年01月01日 至 113年12月31日 減資"\n恢復買賣日期,股票代號,停止買賣前收盤價格,減資原因,\n{}\n"備註:"\n"{}",'
)


@pytest.mark.parametrize(
    "text",
    [
        DOWNLOADED.format("113/05/06,1234,20,退還股款,", FOOTNOTE),
        tables.reductions("113/05/06|1234|20|21|退還股款|", notes=["開盤競價基準：略。", FOOTNOTE]),
    ],
    ids=["downloaded", "reply"],
)
def test_a_footnotes_dividend_is_paid_with_its_reduction(ledger, listed, take, load, text):
    take(text)
    load("2024-05-06 1234 capital_reduction ratio=0.9 cash=1")
    assert adjusted(ledger) == [("EX1", 1800, 2400)]  # 2,000 × (1 + 0.2)


@pytest.mark.parametrize(
    ("rows", "note"),
    [
        ("113/05/06,1234,20,退還股款,\n113/09/02,1234,20,退還股款,", FOOTNOTE),
        ("113/05/06,1234,20,退還股款,", FOOTNOTE[:-9]),
    ],
    ids=["two reductions", "no amount"],
)
def test_a_footnote_that_cannot_be_placed_leaves_its_period_uncovered(ledger, take, rows, note):
    (imported,) = take(DOWNLOADED.format(rows, note))
    assert "covers no period, since a footnote" in imported.warnings[0]
    assert {event.event for event in ledger.events()} == {"capital_reduction"}


def test_a_table_covers_no_day_before_its_records_begin(ledger, take):
    take(tables.titled("20100101~20130331", "恢復買賣日期 股票代號 最後交易之收盤價格 減資原因"))
    assert [(str(event.date), event.terms["publisher"]) for event in ledger.events()] == [("2013-01-01", "TPEx")]


def test_a_table_that_does_not_show_its_exchange_is_credited_to_neither_and_is_no_users_row(ledger, listed, take, load):
    header = "除權息日期,股票代號,除權息,無償配股率,現金增資配股率,現金股利"
    load("2024-05-06 1234 dividend cash=1")
    found = take(
        f"{header}\n1130506,1234,除息,,,2\n1130506,9999,息,,,2",
        "113/01/01~113/12/31\n恢復買賣日期,股票代號,減資原因\n113/05/06,9999,彌補虧損",
    )
    assert ([imported.waiting for imported in found], adjusted(ledger)) == ([1, 1], [("EXF", 2000, 4000)])
    assert not any("publisher" in event.terms for event in ledger.events())


@pytest.mark.parametrize(
    ("direction", "ratio", "shares"), [("分割", "4", 40000), ("反分割", "0.25", 2500), ("反分割", "7", D("1428.5714"))]
)
def test_a_coming_etf_split_has_its_halt_and_ratio(ledger, load, take, direction, ratio, shares):
    load("2025-06-02 0050 in_list symbol=NYF shares=10000")
    columns = "停止買賣日期|ETF代號|名稱|分割(反分割)|恢復買賣日期|分割(反分割)比率"
    take(tables.twse_reply(columns, f"114/06/11|0050|範例|{direction}|114/06/18|{ratio}"))
    assert (adjusted(ledger), ledger.find("NYF", "202507", "2025-06-11").status) == ([("NY1", shares, 0)], "halted")


@pytest.mark.parametrize(
    "text",
    [
        tables.closes("113年05月", "113/05/06|9|1,025.50", "113/05/07|0|--"),
        '"113年05月 1234 範例 各日成交資訊"\n"日期","成交股數","收盤價",\n'
        '"113/05/06","9","1,025.50",\n"說明:"\n"ETF證券代號第六碼為K者，略。"',
        '個股日成交資訊\n股票代號:1234\n資料日期:113/05\n日 期,成交仟股,收盤\n113/05/06*,9,"1,025.50"\n共1筆',
        tables.twse_reply("日 期|收盤", "113/05/06|1,025.50", subtitle="1234 範例 113年05月"),
    ],
    ids=["TWSE", "TWSE downloaded", "TPEx downloaded", "TPEx"],
)
def test_closes_are_of_the_stock_in_their_title(ledger, take, text):
    take(text)
    assert [(e.underlying, str(e.date), e.terms["price"]) for e in ledger.events()] == [
        ("1234", "2024-05-06", D("1025.5"))
    ]
    with pytest.raises(InputError, match="does not say whose closes"):
        take(text.replace("1234", ""))


def test_a_holiday_schedule_closes_only_its_holidays(ledger, take):
    rows = [
        "1月3日 (一),國曆新年開始交易日,國曆新年開始交易。",
        "1月20日,農曆春節前最後交易日,農曆春節前最後交易。1月21日市場無交易。",
        "1月21日,農曆春節前最後交易日,1月21日市場無交易，僅辦理結算交割作業。",
        "1月26日,農曆除夕及春節,",
        "1月29日,農曆除夕及春節,",  # a Saturday
    ]
    take("\n".join(["117 年市場開休市日期", "日期,名稱,說明,Remarks", *(f"{row},checked" for row in rows)]))
    assert terms(ledger) == [("2028-01-21", "market_closed"), ("2028-01-26", "market_closed")]
    for other in ("日期,名稱,說明\n2028-01-04,台積電,法說會", "日期,名稱,說明,證券代號\n2028-01-04,中秋節,,2330"):
        with pytest.raises(InputError):
            take(other)


def test_traded_days_extend_the_known_calendar_only_where_they_join_it(ledger, listed, take, load):
    def state(on):
        return next((row.status, row.provisional) for row in ledger.tradability("EXF", on))

    take(tables.traded_days("115/12", 1, 3, 4, 5))
    assert [state(f"2026-12-0{n}") for n in (2, 5)] == [("market_closed", True), ("trading", True)]
    take(tables.traded_days("115/11", *(n for n in range(2, 31) if day(f"2026-11-{n:02}").weekday() < 5)))
    assert [state(f"2026-12-0{n}") for n in (2, 7)] == [("market_closed", False), ("trading", True)]
    load("2026-12-02 - market_open")
    assert state("2026-12-02") == ("trading", False)
    with pytest.raises(InputError, match="lacks 21 weekdays"):
        take(tables.traded_days("116/03", 1, 31))


def test_news_halts_by_their_times(ledger, listed, take):
    rows = ["113/05/06|8:00|113/05/07|8:00", "113/05/08|10:00|113/05/08|11:00", "113/05/14|15:00|113/05/16|08:00"]
    (imported,) = take(tables.news_halts(*(f"1234|{row}" for row in rows), f"030001|{rows[0]}"))
    halted = {row.date.day for row in ledger.tradability("EXF", "2024-05-01", "2024-05-31") if row.status == "halted"}
    assert (halted, imported.skipped) == ({6, 15}, 2)
    assert ledger.find("EXF", "202405", "2024-05-14").last_trading_day == day("2024-05-16")  # rule 26


@pytest.mark.parametrize("code", ["#VALUE!", "1.234", "1 234"])
def test_a_damaged_code_is_not_passed_over_as_a_warrant(take, code):
    with pytest.raises(InputError, match="`underlying`"):
        take(tables.news_halts(f"{code}|113/05/06|8:00|113/05/07|8:00"))


@pytest.mark.parametrize("flag", ["*", "是"])
def test_a_reports_halt_flag_halts_its_own_days_and_postpones_an_expiry(ledger, listed, take, flag):
    for on in ("2024/05/16", "2024/05/15", "2024/05/10"):
        take(tables.report(on, flag=flag, EXF=FIVE, TX="202406"))
    halted = {row.date.day for row in ledger.tradability("EXF", "2024-05-01", "2024-05-31") if row.status == "halted"}
    assert (halted, months(ledger, "EXF", "2024-05-17"), problems(ledger)) == ({10, 15, 16}, FIVE, "")
    assert months(ledger, "EXF", "2024-05-20") == "202406 202407 202409 202412 202503"
    assert ask("verify")["ok"]


SIXTEEN = "交易日期,契約,交割月份,開盤價,最高價,最低價,收盤價,漲跌價,漲跌%,成交量,結算價,未沖銷契約數"
SIXTEEN += ",最後最佳買價,最後最佳賣價,歷史最高價,歷史最低價"
FLAG, SESSION = ",是否因訊息面暫停交易", ",交易時段"


@pytest.mark.parametrize(
    ("year", "header", "tail"),
    [
        (2010, SIXTEEN, ""),
        (2015, SIXTEEN + FLAG, ","),
        (2017, SIXTEEN + FLAG + SESSION, ","),
        (2018, SIXTEEN + FLAG + SESSION, ",,一般"),
    ],
    ids=["16 columns", "the flag", "before the session began", "the session"],
)
@pytest.mark.parametrize("end", ["\x1a", "\r\n\x1a"])
def test_a_yearly_zip_in_each_layout(ledger, load, write, year, header, tail, end):
    load(f"{year}-12-01 1234 in_list symbol=EXF shares=2000")
    shown = [f"{year}{month}" for month in ("03", "04", "06", "09", "12")]
    rows = [f"{year}/1/4,TX,{year}01", *(f"{year}/3/1,{s},{month}" for s in ("TX", "EXF") for month in shown)]
    if year == 2010:
        rows.append("2010/1/4,EXF,201001")
    ledger.import_files([write(zipped("\r\n".join([header, *(row + ",1" * 13 + tail for row in rows)]) + end))])
    found = ledger.contracts(on=f"{year}-03-01")
    assert [(c.month, c.basis, c.seen_live) for c in found] == [(month, "published", True) for month in shown]
