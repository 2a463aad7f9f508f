"""`sync`, against a server that the tests start on loopback."""

import gzip
import json
import time
from hashlib import sha256
from pathlib import Path

import announcements
import pytest
import tables
from helpers import ask, day, run
from sites import serving

from contract_lifecycle.exchanges import client, sync
from contract_lifecycle.exchanges.history.tables import SITES

REPLIES = {
    "SSFLists": tables.api_list("EXF", "QXF"),
    "SSOLists": "股票選擇權商品代碼,證券代號,標的證券簡稱\nEXO,1234,範例\n".encode("cp950"),
    "ContractAdj": tables.contract_adj("除權", stock="0.1"),
    "SSFAdjustedInfo": tables.adjusted_info("EX1", "202406", shares="2200"),
    "DailyMarketReportFut": tables.report("2024/05/10", EXF="202405 202406 202409 202412 202503", EX1="202406"),
    "DailyMarketReportOpt": tables.report("2024/05/10", options=True, EXO="202405 202406 202409"),
    "TWT48U_ALL": tables.twse("權", StockDividendRatio="0.1"),
    "tpex_exright_prepost": tables.tpex_preview("除息", SecuritiesCompanyCode="9999", CashDividend="1"),
    "FinalSettlementPriceSSF": tables.final_prices("EXF 20240417 202404 30.5"),
    "FinalSettlementPriceSSO": tables.final_prices("EXO 20240417 202404 30.5"),
    "PositionLimitEquity": tables.position_limits("EX 1234 FO 2000"),
    "tpex_spendi_history": announcements.tpex_halts("9999 halt 1130506 080000", "9999 resume 1130507 080000"),
}


@pytest.fixture
def server(own_folder, monkeypatch, ledger, write):
    ledger.import_files([write(tables.underlyings("EX 1234 FO 2000", "QX 1234 F 100"))])
    with serving(monkeypatch, "TAIFEX", "TWSE", "TPEX") as started:
        started.replies |= REPLIES
        yield started


def test_sync_records_every_table_once_and_keeps_the_replies(server, ledger):
    assert all(table["ok"] and table["new"] for table in ask("sync"))
    assert [(c.month, c.shares) for c in ledger.contracts("EX1", "2024-05-10")] == [("202406", 2200)]
    (event,) = [event for event in ledger.events() if event.source == "ContractAdj:1"]
    assert event.source_sha256 == sha256(REPLIES["ContractAdj"].encode()).hexdigest()
    assert Path("lifecycle.db.evidence", event.source_sha256).read_text() == REPLIES["ContractAdj"]
    assert not any(table["new"] for table in ask("sync"))


def trickle(handler):
    handler.send("", **{"Content-Length": 99})
    for _ in range(40):
        handler.wfile.write(b" ")
        time.sleep(0.1)


BAD = {
    "the file is empty": "",
    "the table is empty": "[]",
    "the list has no products": "股票期貨商品代碼,證券代號,標的證券簡稱\n",
    "a web page where JSON was due": "<html><body>Down for maintenance</body></html>",
    "has no column `underlying`": json.dumps([{"Contract": "EXF", "Code2": "1234", "StockName": "x"}]),
    "is not a symbol": tables.api_list("EXF", "QX"),
    "the reply is a list of underlyings of another sort": tables.api_list("EXO"),
    "the reply is an event file": "date,underlying,event\n2024-05-07,1234,delist\n",
    "answered 404": lambda handler: handler.send(REPLIES["SSFLists"], 404),
    "answered 302": lambda handler: handler.send("", 302, Location="/v1/SSOLists"),
    "RemoteProtocolError": lambda handler: handler.send(tables.api_list("EXF"), **{"Content-Length": 999}),
    "ReadTimeout": lambda handler: time.sleep(1),
    "took too long": trickle,
    "over the limit": lambda handler: handler.send(gzip.compress(b" " * 2_000_000), **{"Content-Encoding": "gzip"}),
}


@pytest.mark.parametrize("error", BAD)
def test_a_bad_reply_records_nothing_from_that_table(server, ledger, monkeypatch, error):
    monkeypatch.setattr(client, "MAX_BYTES", 1_000_000)
    server.replies["SSFLists"] = BAD[error]
    bad, *others = ask("sync --retries 0 --timeout 0.5", exit_code=1)
    assert error in bad["error"] and all(table["ok"] for table in others)
    assert not any(event.source.startswith("SSFLists") for event in ledger.events())
    assert {contract.status for contract in ledger.contracts("QXF")} <= {"trading", "market_closed"}


def test_retries_are_bounded_and_only_for_passing_faults(server):
    def busy_once(handler):
        handler.send(REPLIES["SSFLists"], 503 if server.names().count("SSFLists") == 1 else 200)

    server.replies |= {"SSFLists": busy_once, "SSOLists": lambda h: h.send("", 500), "ContractAdj": BAD["answered 404"]}
    assert [table["ok"] for table in ask("sync --retries 2", exit_code=1)[:3]] == [True, False, False]
    assert [server.names().count(name) for name in ("SSFLists", "SSOLists", "ContractAdj")] == [2, 3, 1]


def test_when_every_table_fails_no_store_is_made():
    result = run("sync")
    assert (result.exit_code, list(Path().iterdir())) == (2, [])
    assert "its base address is not an http or https one" in result.stderr


def report_of(on):
    """A report that dates a day's tables, and says nothing of any contract."""
    return tables.report(on, AAF="202412 202503 202506", TX="202412")


@pytest.fixture
def sync_on(server, ledger, monkeypatch):
    def synced(on, **replies):
        monkeypatch.setattr(sync, "today", lambda: day(on))
        server.replies |= {"DailyMarketReportFut": report_of(on)} | replies
        synced.result = run("sync --retries 0")
        return [(str(p.start), str(p.end)) for p in ledger.coverage("1234", end="2024-12-31") if p.complete]

    return synced


def test_a_missed_day_leaves_no_gap_while_the_next_table_reaches_back_over_it(sync_on):
    # The table's first row is of a Monday, so it would have had the weekend's actions too.
    assert sync_on("2024-05-10") == [("2024-05-04", "2024-05-10")]
    assert sync_on("2024-05-14") == [("2024-05-04", "2024-05-14")]
    later = {"ContractAdj": tables.contract_adj("除息", cash="1", on="20240718"), "TWT48U_ALL": "[]"}
    assert sync_on("2024-07-19", **later) == [("2024-05-04", "2024-05-14"), ("2024-07-18", "2024-07-19")]


@pytest.mark.parametrize("table", ["[]", tables.contract_adj("除息", cash="1", on="20240718")], ids=["empty", "coming"])
def test_a_table_of_coming_actions_covers_only_the_day_of_its_fetch(sync_on, table):
    sync_on("2024-05-10", ContractAdj=table)
    assert sync_on("2024-05-13") == [("2024-05-10", "2024-05-13")]  # a Friday, and the Monday after


def test_a_table_that_fails_covers_nothing_and_nor_does_a_preview(sync_on, ledger):
    assert sync_on("2024-05-10", ContractAdj="<html>Down for maintenance</html>") == []
    assert "ex_rights" in ledger.coverage("1234", "2024-05-06", "2024-05-10")[0].missing


@pytest.mark.parametrize(("today", "until"), [("2024-05-13", "2024-05-13"), ("2024-06-11", "2024-05-10")])
def test_tables_cover_through_their_own_day_though_the_report_may_be_a_day_behind(sync_on, ledger, today, until):
    assert sync_on(today, DailyMarketReportFut=REPLIES["DailyMarketReportFut"]) == [("2024-05-04", until)]
    assert ("tables are stale: the latest is of 2024-05-10" in sync_on.result.stderr) == (until != today)
    assert {str(event.date) for event in ledger.events() if event.source.startswith("SSFLists")} == {until}


@pytest.mark.parametrize(("today", "dated"), [("2024-05-13", "2024-05-13"), ("2024-06-11", "2024-05-10")])
def test_position_limits_are_dated_as_the_lists_are_and_only_a_change_is_recorded(sync_on, ledger, today, dated):
    sync_on(today, DailyMarketReportFut=REPLIES["DailyMarketReportFut"])
    sync_on("2024-06-12")
    sync_on("2024-06-13", PositionLimitEquity=tables.position_limits("EX 1234 FO 4000"))
    limits = [(str(e.date), e.terms["individual"]) for e in ledger.events() if e.event == "position_limit"]
    assert limits == [(dated, 2000), ("2024-06-13", 4000)]


def test_on_expiry_evening_a_sync_is_enough_to_settle(sync_on, ledger):
    sync_on("2024-05-15", FinalSettlementPriceSSF=tables.final_prices("EXF 20240515 202405 31.25"))
    assert (ledger.settle("EXF", "202405").value, ledger.settle("EXO", "202405").value) == (62500, 62500)


@pytest.mark.parametrize("reply", [BAD["answered 404"], BAD["the reply is an event file"], REPLIES["SSFLists"]])
def test_final_prices_and_limits_that_do_not_come_are_warnings(sync_on, ledger, reply):
    names = list(REPLIES)[8:11]
    sync_on("2024-05-10", **dict.fromkeys(names, reply))
    assert sync_on.result.exit_code == 0
    assert all(f"nothing was recorded from {name}" in sync_on.result.stderr for name in names)
    assert not any(event.source.startswith(tuple(names)) for event in ledger.events())


def test_final_prices_may_be_empty_but_limits_may_not(sync_on):
    sync_on("2024-05-10", **dict.fromkeys(list(REPLIES)[8:11], "[]"))
    said = sync_on.result.stderr
    assert (sync_on.result.exit_code, "PositionLimitEquity" in said, "FinalSettlement" in said) == (0, True, False)


def test_tables_that_nothing_dates_cover_no_day(sync_on):
    undated = dict.fromkeys(("DailyMarketReportFut", "DailyMarketReportOpt", "SSFAdjustedInfo"), "[]")
    assert sync_on("2024-05-10", **undated) == [] and "no table of today bears a date" in sync_on.result.stderr


def test_an_empty_table_is_refused_if_its_last_fetch_had_rows_that_should_still_be_there(sync_on):
    sync_on("2024-05-10")
    assert sync_on("2024-05-13", ContractAdj="[]") == [("2024-05-04", "2024-05-10")]
    assert "nothing was recorded from ContractAdj: the table is empty, though" in sync_on.result.stderr


@pytest.mark.parametrize("empty_days", [["2024-05-22"], ["2024-05-21", "2024-05-22"]])
def test_an_empty_table_does_not_vouch_that_the_days_dividend_was_called_off(sync_on, ledger, empty_days):
    sync_on("2024-05-20", ContractAdj=tables.contract_adj("除息", cash="3", on="20240522"))
    for on in empty_days:
        covered = sync_on(on, ContractAdj="[]")
    assert covered[-1][1] < "2024-05-22" and "an earlier fetch had an action for 2024-05-22" in sync_on.result.stderr
    assert not ledger.follow("EXF", "202409", "2024-05-21", "2024-05-22").complete


PAST = tables.contract_adj("除權", stock="0.1")
WITH_A_COMING_DIVIDEND = PAST[:-1] + "," + tables.contract_adj("除息", cash="3", on="20240522")[1:]


@pytest.mark.parametrize("later_days", [["2024-05-14", "2024-05-23"], ["2024-05-23"]])
def test_a_dividend_that_taifexs_table_drops_is_not_paid(sync_on, ledger, later_days):
    sync_on("2024-05-10", ContractAdj=WITH_A_COMING_DIVIDEND)
    for on in later_days:
        sync_on(on, ContractAdj=PAST)
    found = ledger.follow("EXF", "202409", "2024-05-10", "2024-05-23")
    assert (found.equity_adjustment, found.complete, found.disputed) == (0, True, None)


def test_a_table_that_changes_back_on_one_day_is_news_again(sync_on, ledger):
    coming = []
    for table in (WITH_A_COMING_DIVIDEND, PAST, WITH_A_COMING_DIVIDEND):
        sync_on("2024-05-10", ContractAdj=table)
        coming.append(bool(ledger.adjustments(start="2024-05-22")))
    assert (coming, ledger.verify().ok) == ([True, False, True], True)


def test_taifexs_table_and_a_preview_that_differ_are_a_dispute_once_the_day_has_come(sync_on, ledger):
    sync_on("2024-05-21", TWT48U_ALL=tables.twse("息", on="1130522", CashDividend="3"))
    assert (
        ledger.adjustments(start="2024-05-22")
        and not ledger.follow("EXF", "202409", "2024-05-21", "2024-05-22").disputed
    )
    sync_on("2024-05-22", TWT48U_ALL="[]")
    assert "ContractAdj lacks" in ledger.follow("EXF", "202409", "2024-05-21", "2024-05-22").disputed


@pytest.fixture
def web(server, monkeypatch):
    for exchange in ("TAIFEX", "TWSE", "TPEX"):
        monkeypatch.setenv(f"LIFECYCLE_{exchange}_WEB_URL", server.address)

    def synced(on, **replies):
        monkeypatch.setattr(sync, "today", lambda: day(on))
        news = (("2024-05-01", announcements.OTHER_NEWS), (on, announcements.OTHER_NEWS))
        server.replies |= {"RSS1": announcements.feed(*news)} | replies
        server.asked.clear()
        result = run("sync --retries 0 --pace 0")
        assert result.exit_code == 0
        return result.stderr

    return synced


def test_sync_catches_up_on_the_days_since_the_last_one_and_tries_a_failed_table_again(server, web, ledger):
    web("2024-05-10")
    assert server.names() == [*list(REPLIES)[:8], "suspendListing", "deListed", *list(REPLIES)[8:], "RSS1"]
    later = {
        "DailyMarketReportFut": tables.report("2024/05/21", EXF="202406 202407 202409 202412 202503", EX1="202406"),
        "ContractAdj": PAST[:-1] + "," + tables.contract_adj("除息", cash="2", on="20240514")[1:],
        "optDataDown": "\n".join(
            tables.report(f"2024/05/{number}", options=True, AAO="202406 202409", TXO="202406")
            for number in (13, 14, 15, 16, 17, 20, 21)
        ),
        "TWT49U": tables.results("113/05/14|1234|50|48|2.000000|息|48"),
        "futDataDown": lambda handler: handler.send("", 500),
    }
    web("2024-05-22", **later)
    assert [(q["queryStartDate"], q["queryEndDate"]) for q in server.queries("futDataDown")] == [
        ("2024/05/11", "2024/05/20")
    ]
    assert ledger.follow("EXF", "202406", "2024-05-10", "2024-05-21").equity_adjustment == 2 * 2000
    assert [row.complete for row in ledger.coverage("1234", "2024-05-06", "2024-05-22")] == [True]
    assert "from futDataDown for 2024-05-11 to 2024-05-20: the server answered 500" in web("2024-05-22")
    assert set(server.names()) - set(REPLIES) == {"futDataDown", "RSS1"}


def test_results_that_lack_what_taifexs_table_shows_are_a_dispute_and_are_asked_for_again(server, web, ledger):
    web("2024-05-10")
    made = {"ContractAdj": WITH_A_COMING_DIVIDEND, "DailyMarketReportFut": report_of("2024-05-24")}
    web("2024-05-24", TWT49U=tables.whole_results("2024-05-10", "2024-05-23"), **made)
    found = ledger.follow("EXF", "202409", "2024-05-10", "2024-05-23")
    assert found.equity_adjustment == 3 * 2000 and "TWT49U lacks" in found.disputed
    web("2024-05-24", TWT49U=tables.results("113/05/22|1234|53|50|3|息|50"))
    assert [query["startDate"] for query in server.queries("TWT49U")] == ["20240522"]
    assert not ledger.follow("EXF", "202409", "2024-05-10", "2024-05-23").disputed


def test_an_announcement_that_taifexs_table_and_results_with_no_later_row_both_lack_is_not_paid(server, web, ledger):
    web("2024-05-10", TWT48U_ALL=tables.twse("息", on="1130522", CashDividend="3"))
    later = {"TWT48U_ALL": "[]", "DailyMarketReportFut": report_of("2024-05-24")}
    web("2024-05-24", TWT49U=tables.results("113/05/20|9000|50|49|1|息|49"), **later)
    found = ledger.follow("EXF", "202409", "2024-05-10", "2024-05-23")
    assert (found.equity_adjustment, found.complete, found.disputed, ledger.verify().ok) == (0, True, None, True)


def test_a_no_rows_that_was_believed_is_asked_again_once_taifex_shows_an_action_of_its_kind(server, web, ledger):
    web("2024-05-10")
    reduced = PAST[:-1] + "," + tables.contract_adj("減資", on="20240522")[1:]
    web("2024-05-24", ContractAdj=reduced, DailyMarketReportFut=report_of("2024-05-24"))
    assert [found.shares for found in ledger.adjustments(start="2024-05-22") if found.from_symbol == "EXF"] == [None]
    row, detail = "113/05/22|1234|8|10|彌補虧損|1234,20240516", tables.reduction_detail("113/05/16", "800")
    web("2024-05-24", TWTAUU=tables.reductions(row), TWTAVUDetail=detail)
    assert ledger.find("EX1", "202409", "2024-05-22").shares == 2000 * 800 // 1000
    web("2024-05-24")
    assert "TWTAUU" not in server.names()


def test_the_same_dividend_is_a_second_one_if_it_is_still_announced_after_the_results_have_the_first(web, ledger):
    web("2024-05-10")
    made = {"ContractAdj": WITH_A_COMING_DIVIDEND, "DailyMarketReportFut": report_of("2024-05-24")}
    again = tables.twse("息", on="1130701", CashDividend="3")
    web("2024-05-24", TWT49U=tables.results("113/05/22|1234|53|50|3|息|50"), TWT48U_ALL=again, **made)
    found = ledger.follow("EXF", "202409", "2024-05-10", "2024-05-23")
    assert (found.equity_adjustment, found.complete, found.disputed) == (3 * 2000, True, None)
    assert (len(ledger.adjustments("EXF", start="2024-07-01")), ledger.verify().ok) == (1, True)


def test_stale_tables_hold_the_catching_up_back(server, web):
    web(
        "2024-05-09",
        DailyMarketReportFut=report_of("2024-05-09"),
        SSFAdjustedInfo="[]",
        DailyMarketReportOpt=REPLIES["DailyMarketReportOpt"],
    )
    web("2024-06-11")
    assert [query["endDate"] for query in server.queries("TWT49U")] == ["20240510"]


def test_sync_fetches_the_list_with_sizes_only_when_a_product_is_new(server, web, ledger):
    listed = {"2_stockinfo.ods": tables.underlyings("EX 1234 FO 2000", "QX 1234 F 100", "NX 1234 F 100", dated="")}
    web("2024-05-10", SSFLists=tables.api_list("EXF", "QXF", "NXF"), **listed)
    assert {contract.shares for contract in ledger.contracts("NXF", "2024-05-10")} == {100}
    web("2024-05-10")
    assert "2_stockinfo.ods" not in server.names()


def test_a_sync_that_is_sent_to_another_server_does_not_go_to_the_exchanges_sites(server, monkeypatch):
    server.replies["SSFLists"] = tables.api_list("EXF", "QXF", "NXF")
    monkeypatch.delenv("LIFECYCLE_TAIFEX_WEB_URL")
    monkeypatch.setitem(SITES, "TAIFEX", (server.address, 0))  # the loopback server stands in as the default host
    result = run("sync")
    assert (result.exit_code, server.names()) == (0, list(REPLIES))
    assert "LIFECYCLE_TAIFEX_WEB_URL was not" in result.stderr
