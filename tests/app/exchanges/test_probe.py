"""`probe`, against servers on loopback that give the exchanges' real figures, and against ones that do not."""

import json
import threading
import time
from pathlib import Path

import announcements
import documents
import pytest
import tables
from helpers import ask, on_screen, run, shared
from sites import BANNED, NO_DATA, serving
from stand_in import standing_in

from contract_lifecycle import InputError, Ledger, Probed
from contract_lifecycle.exchanges import api_tables
from contract_lifecycle.exchanges.history import tables as history

NOTICE = "1101_20260701.pdf"
# TAIFEX's notice, with a tab where its tables have a ruled line.
NOTICE_TEXT = """\
台泥期貨及選擇權契約調整
一、契約調整：
調整生效日：115 年 7 月 1 日
契約代號\t不調整（仍為 DFF）
調整契約月份\t115 年 7 月、8 月、9 月、12 月及 116 年 3 月到期契約
約定標的物\t不調整（仍為 2,000 股標的證券）
契約乘數\t不調整（仍為 2,000）
買方權益數加項\t每口買方未沖銷部位調整買方權益數加項新臺幣 1,600 元
賣方權益數減項\t每口賣方未沖銷部位調整賣方權益數減項新臺幣 1,600 元
契約代號\tDFO 調整為 DFA
調整契約月份\t115 年 7 月、8 月及 9 月到期契約
約定標的物\t調整為 2,000 股標的證券及現金新臺幣 1,600 元
契約乘數\tDFA 履約價格乘數不調整（仍為 2,000）
三、部位限制：標準契約與調整契約部位合併計算。
"""
JULY = [n for n in range(1, 32) if n % 7 not in (4, 5) and n != 10]  # the trading days of July 2026
NO_SPLITS = tables.titled("20190701~20190719", "恢復買賣日期 證券代號 最後交易日之收盤價格 恢復買賣開始參考價 詳細資料")


def resumption(code, halted, resumed, terms, **cells):
    reply = tables.tpex_resumption(terms | {"停止買賣日期": halted}, **cells)
    return reply.replace("1130506", resumed).replace("1234", code)


RIGHT = {
    "SSFLists": tables.api_list("EXF"),
    "SSOLists": tables.api_list("EXO"),
    "ContractAdj": tables.contract_adj("除息", cash="1"),
    "SSFAdjustedInfo": tables.adjusted_info("EX1", "202406"),
    "DailyMarketReportFut": tables.report("2024/05/10", EXF="202405"),
    "DailyMarketReportOpt": tables.report("2024/05/10", options=True, EXO="202405"),
    "TWT48U_ALL": tables.twse("息", CashDividend="1"),
    "tpex_exright_prepost": tables.tpex_preview("除息", CashDividend="1"),
    "2_stockinfo.ods": tables.underlyings("EX 1234 FO 2000"),
    "futDataDown": tables.report("2023/01/30", CDF="202301 202302 202303 202306 202309", TX="202302"),
    "optDataDown": tables.report("2023/01/30", options=True, CDO="202301 202302 202303", TXO="202302"),
    "sSFFSP": tables.settlements("CDF 2330 2026/10/21 202610 2405.59 4,811,180"),
    "sSOFSP": tables.settlements("CDO 2330 2026/06/17 202606 2364.63 4,729,260"),
    NOTICE: NOTICE_TEXT,
    "TWT49U": tables.results("108/06/24|2330|248.50|240.50|8.000000|息|240.50"),
    "TWT49UDetail": tables.detail("0.5", "50", code="1314"),
    "TWTAUU": tables.reductions("108/07/01|6443|6.12|9.29|彌補虧損|"),
    "TWTAVUDetail": tables.reduction_detail("113/02/29", "720.00000000").replace("1234", "2911"),
    "TWTB8U": tables.par_values("110/10/18|6531|750.00|375.00|6531,20211007,20211018"),
    "TWTCAU": tables.twse_reply(
        "恢復買賣日期|ETF代號|停止買賣前收盤價格|恢復買賣參考價", "114/06/18|0050|188.65|47.16"
    ),
    "TWTC9U": NO_DATA,
    "holidaySchedule": tables.twse_reply("日期|名稱|說明", "2026-09-25|中秋節|依規定放假1日。"),
    "FMTQIK": tables.traded_days("115/07", *JULY),
    "TWTAWU": tables.news_halts("2884|114/11/05|8:00|114/11/06|8:00"),
    "suspendListing": tables.twse_delistings("107/04/30|日月光|2311"),
    "STOCK_DAY": tables.closes("115年07月", "115/07/01|9|2,505.00", code="2330"),
    "exDailyQ": tables.tpex_results("108/07/17", "20190717~20190717").replace("1234", "6488").replace("1.5", "25"),
    "revivt": resumption("6291", "108/02/26", "1080311", {"每壹仟股換發新股票": "340"}, 減資原因="彌補虧損"),
    "pvChgRslt": resumption("6613", "111/08/18", "1110829", {"變更股票面額換股率": "2"}, 恢復買賣開始參考價="4.5"),
    "etfSplitRslt": NO_SPLITS,
    "etfRvsRslt": NO_SPLITS,
    "deListed": tables.tpex_delistings("1234|範例|107-05-02"),
    "tradingStock": tables.web_table(**{"日 期": "108/07/16", "成交仟股": "9", "收盤": "352.50"}),
    "FinalSettlementPriceSSF": tables.final_prices("EXF 20240417 202404 30.5"),
    "FinalSettlementPriceSSO": tables.final_prices("EXO 20240417 202404 30.5"),
    "PositionLimitEquity": tables.position_limits("EX 1234 FO 2000"),
    "tpex_spendi_history": announcements.tpex_halts("1234 halt 1130506 080000"),
    "RSS1": announcements.feed(("2024-05-10", announcements.OTHER_NEWS)),
    "hisNews": announcements.index(("2025-11-04", "公告玉山金期貨（契約代號：DN）自114年11月5日起暫停交易。")),
}
OF_TWSE = list(RIGHT)[14:26]
SHAPE_ONLY = {*list(RIGHT)[:8], "TWTC9U", *(table.name for table in api_tables.OPTIONAL_TABLES)}


@pytest.fixture
def server(own_folder, monkeypatch):
    with serving(monkeypatch, "TAIFEX", "TWSE", "TPEX", "TAIFEX_WEB", "TWSE_WEB", "TPEX_WEB") as started:
        started.replies |= RIGHT
        yield started
        finish_threads()


def finish_threads():
    """Wait for the threads of a probe that stopped early, so that they cannot disturb a later test."""
    for thread in threading.enumerate():
        if thread.name == "probe":
            thread.join()


def errors(options="--retries 0"):
    return {row["table"]: row["error"] for row in ask(f"probe --pace 0 {options}", exit_code=1) if not row["ok"]}


def test_every_endpoint_is_asked_once_and_only_the_replies_are_kept(server):
    server.replies[NOTICE] = documents.pdf(text=NOTICE_TEXT)
    rows = json.loads(run("probe --pace 0 --json").stdout)
    assert [(row["table"], row["error"]) for row in rows if not row["ok"]] == []
    declared = [value if type(value) is tuple else (value,) for value in vars(history).values()]
    of_history = {table.name for group in declared for table in group if isinstance(table, history.HistoryTable)}
    of_apis = [table.name for table in (*api_tables.TABLES, *api_tables.OPTIONAL_TABLES)]
    assert sorted(row["table"] for row in rows) == sorted([*of_history, *of_apis])
    assert sorted(server.names()) == sorted(RIGHT) and list(rows[0]) == ["table", "ok", "error", "evidence"]
    assert server.queries("futDataDown")[0]["posted"] and server.queries("TWTAVUDetail")[0]["FILE_DATE"] == "20240227"
    assert Path(rows[0]["evidence"]).read_text() == RIGHT["SSFLists"]
    assert [path.name for path in Path().iterdir()] == ["lifecycle.db.evidence"]


def test_from_python_it_leaves_a_store_as_it_was(server, ledger, load):
    load("2024-04-01 1234 in_list symbol=EXF shares=2000")
    digest, rows = ledger.digest, ledger.probe(pace=0, evidence="replies")
    assert all(isinstance(row, Probed) and row.ok and Path(row.evidence).parent.name == "replies" for row in rows)
    assert (len(rows), ledger.digest) == (len(RIGHT), digest)
    assert run("probe --pace 0").exit_code == 0


def test_the_exchanges_own_files_give_the_known_answers(server):
    files = {
        "2_stockinfo.ods": "market/underlyings-2025-12-18.ods",
        "futDataDown": "market/daily-futures-2023-01-30.csv",
        "optDataDown": "market/daily-options-2023-01-30.csv",
        "TWTAVUDetail": "history/replies/TWTAVUDetail.json",
        "STOCK_DAY": "history/replies/STOCK_DAY.json",
        "RSS1": "announcements/RSS1-2026-11-11.xml",
        "tpex_spendi_history": "tables/tpex_spendi_history.json",
        "FinalSettlementPriceSSF": "tables/FinalSettlementPriceSSF-2026-10.json",
        "PositionLimitEquity": "tables/PositionLimitEquity-2026-08-26.json",
    }
    server.replies |= {table: shared(file).read_bytes() for table, file in files.items()}
    assert [row["error"] for row in ask("probe --pace 0")] == [None] * len(RIGHT)


def test_the_real_figures_up_to_2019_give_the_known_answers(monkeypatch):
    with standing_in(monkeypatch):
        passed = {row["table"] for row in ask("probe --pace 0", exit_code=1) if row["ok"]}
    assert passed == {"TWT49U", "TWT49UDetail", "TWTAUU", "exDailyQ", "revivt", "etfSplitRslt", "etfRvsRslt"}


def test_no_rows_fails_wherever_rows_are_known_to_exist(server):
    server.replies.clear()
    found = errors()
    assert set(found) >= {"notice" if name == NOTICE else name for name in RIGHT} - SHAPE_ONLY
    assert found["TWT49U"] == (
        "expected dividend (date=2019-06-24, underlying=2330, cash=8), but got no rows, which is also how a throttled "
        "exchange answers"
    )


def test_each_endpoint_that_differs_says_how_and_the_others_pass(server):
    wrong = {
        "TWT49U": (RIGHT["TWT49U"].replace("8.000000", "7.000000").replace("240.", "241."), "2330, cash=7)"),
        "TWTAUU": (RIGHT["TWTAUU"].replace("6443", "6444"), "but got only other rows"),
        "TWTB8U": (RIGHT["TWTB8U"].replace("110/", "111/").replace("2021", "2022"), "another period"),
        "TWTCAU": (RIGHT["TWT49U"], "so the service may have changed"),
        "FMTQIK": (tables.traded_days("115/07", *JULY[:-1]), "; market_closed (date=2026-07-31)"),
        "deListed": (tables.tpex_delistings("1234|範例|107-05-02", total=12), "the table is cut off"),
        "revivt": ("<html><body>Checking your browser</body></html>", "--user-agent"),
        "FinalSettlementPriceSSF": (RIGHT["sSFFSP"], "so the service may have changed"),
        "PositionLimitEquity": ("[]", "the table is empty"),
        "SSOLists": (RIGHT["SSFLists"], "of another sort"),
        "sSFFSP": (lambda handler: handler.send("Moved", 404), "answered 404"),
    }
    server.replies |= {table: reply for table, (reply, _) in wrong.items()}
    server.replies[NOTICE] = NOTICE_TEXT.replace("1,600", "1,800")
    rows = {row["table"]: row for row in ask("probe --pace 0", exit_code=1) if not row["ok"]}
    assert "renames.cash=0 1800)" in rows.pop("notice")["error"]
    assert {table: wrong[table][1] in row["error"] for table, row in rows.items()} == dict.fromkeys(wrong, True)
    assert Path(rows["sSFFSP"]["evidence"]).read_text() == "Moved"


def test_a_terminal_shows_what_differs_and_where_its_reply_is(server):
    server.replies["TWT49U"] = NO_DATA
    out, err = on_screen("probe --pace 0")
    assert "expected dividend" in out and "1 of 39 endpoints failed" in err and "lifecycle.db.evidence" in err


@pytest.mark.parametrize(
    ("reply", "asked", "cause"),
    [
        (BANNED, 1, "has banned this address"),
        (lambda handler: handler.send("", 503), 2, "TWSE seems to be down: the server answered 503"),
        (lambda handler: handler.send("", 429, **{"Retry-After": 60}), 1, "asks for a pause of 60 seconds"),
        (lambda handler: time.sleep(2), 2, "ReadTimeout"),
    ],
    ids=["ban", "error", "pause", "silence"],
)
def test_a_host_that_is_down_or_has_banned_us_is_soon_left(server, reply, asked, cause):
    server.replies |= dict.fromkeys(OF_TWSE, reply)
    found = errors("--retries 0 --timeout 1" if cause == "ReadTimeout" else "--retries 0")
    assert (list(found), sum(name in OF_TWSE for name in server.names())) == (OF_TWSE, asked)
    assert found["STOCK_DAY"].startswith("it was not asked") and cause in found["STOCK_DAY"]


def test_the_hosts_are_asked_at_once_and_each_at_its_pace(server):
    together, times = threading.Barrier(3, timeout=10), []

    def waiting(name):
        return lambda handler: (together.wait(), RIGHT[name])[1]

    server.replies |= {name: lambda _, n=name: times.append(time.monotonic()) or RIGHT[n] for name in OF_TWSE[1:3]}
    server.replies |= {name: waiting(name) for name in ("2_stockinfo.ods", "TWT49U", "exDailyQ")}
    assert run("probe --pace 0.05 --retries 0").exit_code == 0 and times[1] - times[0] >= 0.05


def test_a_probe_that_is_sent_to_another_server_does_not_go_to_the_exchanges_sites(server, monkeypatch):
    monkeypatch.delenv("LIFECYCLE_TWSE_WEB_URL")
    monkeypatch.setitem(history.SITES, "TWSE", (server.address, 0))  # the loopback server stands in as the default host
    found = errors()
    assert list(found) == OF_TWSE and "LIFECYCLE_TWSE_WEB_URL was not" in found["TWT49U"]
    assert not set(OF_TWSE) & set(server.names())


def test_a_probe_that_is_stopped_asks_no_more(server):
    def stop(label, done, total):
        if done:
            raise KeyboardInterrupt

    with Ledger(progress=stop) as ledger, pytest.raises(KeyboardInterrupt):
        ledger.probe(pace=0.2)
    finish_threads()
    assert len(set(server.names()) & set(OF_TWSE)) <= 1


def test_a_setting_that_cannot_be_used_is_bad_input(server, ledger, monkeypatch):
    with pytest.raises(InputError, match="exchange"):
        ledger.probe(urls={"nyse": server.address})
    monkeypatch.setenv("SSL_CERT_FILE", "absent.pem")
    result = run("probe --pace 0")
    assert (result.exit_code, server.asked) == (2, []) and "SSL_CERT_FILE names absent.pem" in result.stderr
