"""`backfill`, against a small made-up market on loopback."""

import json
from pathlib import Path

import pytest
import tables
from helpers import ask, day, run
from sites import BANNED, quiet_market, serving, zipped

from contract_lifecycle import NotFoundError
from contract_lifecycle.readers.users import arguments

LIST = "2_stockinfo.ods"
MAY = "--from 2024-05-01 --to 2024-05-31"
TITLE = "113年05月01日 至 113年05月31日"
DIVIDEND = "113/05/06|1234|50|48|2.000000|息|48"
FIVE = "202405 202406 202409 202412 202503"


@pytest.fixture
def server(own_folder, monkeypatch):
    with serving(monkeypatch, "TAIFEX_WEB", "TWSE_WEB", "TPEX_WEB") as started:
        started.replies[LIST] = tables.underlyings("EX 1234 F 2000", "NY 0050 FO 10000")
        yield started


@pytest.fixture
def listed(server, load):
    load("2024-04-01 1234 in_list symbol=EXF shares=2000")


@pytest.fixture
def on(monkeypatch):
    return lambda today: monkeypatch.setattr(arguments, "today", lambda: day(today))


def fill(options, exit_code=0):
    return ask(f"backfill --pace 0 --retries 0 {options}", exit_code)


def by(parameter, replies):
    return lambda handler: replies.get(handler.query.get(parameter))


def test_with_no_arguments_it_fills_an_empty_store_and_then_asks_only_for_today(server, ledger, on):
    on("2016-02-03")
    months, quiet = "201501 201502 201503 201506 201509", quiet_market()

    def reports(handler):
        text = quiet["futDataDown"](handler)
        if handler.query.get("his_year") == "2015":
            text += "\n" + tables.report("2015/1/5", EXF=months, HZF=months).partition("\n")[2]
        return text

    def ex_rights(handler):
        if handler.query["startDate"] == "20150101":
            return tables.whole_results("2015-01-01", "2015-12-31", "104/01/12|2833|22|20|2.000000|權|20")
        return quiet["TWT49U"](handler)

    def settlements(handler):
        if (handler.query["queryYear"], handler.query["queryMonth"]) == ("2015", "01"):
            return tables.settlements("HZF 2833 2015/01/21 201501 20.5 41,000")
        return quiet["sSFFSP"](handler)

    server.replies |= quiet | {
        LIST: tables.underlyings("EX 1234 F 2000", dated="2016年2月1日"),
        "futDataDown": reports,
        "sSFFSP": settlements,
        "TWT49U": ex_rights,
        "TWT49UDetail": tables.detail(bonus="100", code="2833"),
    }
    rows = fill("")
    assert server.names()[0] == LIST
    assert [q["startDate"][:4] for q in server.queries("TWT49U")] == [str(year) for year in range(2016, 2009, -1)]
    assert [q.get("his_year") or q["queryStartDate"] for q in server.queries("futDataDown") if q["posted"]] == [
        *("2016/02/01", "2016/01/01", "2015", "2014", "2013", "2012", "2011", "2010")
    ]
    assert server.queries("TWTAUU")[-1]["startDate"] == "20110101"
    # Only the settlements say whose HZ was, so its detail page comes after them.
    assert server.queries("TWT49UDetail") == [{"STK_NO": "2833", "T1": "20150112", "response": "json"}]
    assert (ledger.find("HZ1", "201503", "2015-01-12").shares, ledger.find("EXF", "201503", "2015-01-05").shares) == (
        2200,
        2000,
    )
    assert [(str(p.start), p.missing) for p in ledger.coverage("2833", "2010-01-25", "2016-02-03")] == [
        ("2010-01-25", ("capital_reductions",)),
        ("2011-01-01", ()),
        ("2015-01-22", ("merger",)),  # it was not seen again, and today's list lacks it
    ]
    assert {Path(row["evidence"]).name for row in rows} == {
        path.name for path in Path("lifecycle.db.evidence").iterdir()
    }
    assert {row["start"] for row in fill("")} == {"2016-02-03", "2016-02-01"}  # today, and its month's settlements
    assert ask("verify")["ok"]


def test_a_dry_run_says_what_it_would_ask_and_asks_nothing(server):
    result = run(f"backfill {MAY} --only actions --dry-run --json")
    assert [row["table"] for row in json.loads(result.stdout)] == [
        "TWT49U",
        "exDailyQ",
        "TWTAUU",
        "revivt",
        "TWTB8U",
        "pvChgRslt",
    ]
    assert "about 6 requests (3 to TWSE, 3 to TPEx), which take about 15 seconds" in result.stderr  # 3 × 2 + 3 × 3
    assert (server.asked, list(Path().iterdir())) == ([], [])


def test_a_name_needs_only_its_own_exchange_kind_and_pages(server, listed, load, take):
    load("2024-04-01 5678 in_list symbol=OXF shares=2000")
    take(tables.results("113/04/08|1234|50|48|2.000000|息|48"))  # TWSE's row shows where 1234 trades
    stock = "113/05/06|{}|22|20|2.000000|權|20"
    server.replies["TWT49U"] = tables.results(stock.format(1234), stock.format(5678), stock.format(9999))
    server.replies |= {"sSFFSP": quiet_market()["sSFFSP"], "TWT49UDetail": '{"stat":"無相關資料"}'}
    fill(f"exf {MAY} --only actions --only reports --only settlements")
    assert server.names() == ["TWT49U", "TWTAUU", "TWTB8U", "TWT49UDetail", "futDataDown", "sSFFSP"]
    server.asked.clear()
    fill(f"{MAY} --only actions")
    assert [query["STK_NO"] for query in server.queries("TWT49UDetail")] == ["5678"]


def test_a_name_goes_back_no_further_than_the_year_before_its_first_contract(server, on):
    on("2024-06-03")
    others, ours = (
        quiet_market()["futDataDown"],
        tables.report("2023/05/10", EXF="202305 202306 202309").partition("\n")[2],
    )
    server.replies["futDataDown"] = lambda h: (
        zipped(f"{others(h)}\n{ours}") if h.query.get("his_year") == "2023" else others(h)
    )
    server.replies[LIST] = tables.underlyings("EX 1234 F 2000", dated="2024年1月2日")
    fill("1234 --only products --only reports")
    assert [query["his_year"] for query in server.queries("futDataDown") if "his_year" in query] == ["2023"]


def test_an_unknown_name_stops_after_the_list(server, ledger):
    with pytest.raises(NotFoundError, match="no product is known as 'ZZF'"):
        ledger.backfill("ZZF", pace=0)
    assert server.names() == [LIST]


def test_a_reductions_page_gives_its_halt_and_terms(server, listed, ledger):
    server.replies["TWTAUU"] = tables.reductions("113/05/20|1234|20|20.89|退還股款|1234  ,20240508", title=TITLE)
    server.replies["TWTAVUDetail"] = tables.reduction_detail("113/05/09", "900.00000000", "1.000000", "0.2")
    fill(f"{MAY} --only actions")
    assert server.queries("TWTAVUDetail") == [{"STK_NO": "1234", "FILE_DATE": "20240508", "response": "json"}]
    assert [(a.to_symbol, a.shares, a.equity_adjustment) for a in ledger.adjustments()] == [("EX1", 1800, 2400)]
    assert ledger.find("EXF", "202406", "2024-05-09").status == "halted"


@pytest.mark.parametrize(
    ("reply", "asked_again"),
    [('{"stat":"無相關資料"}', 0), (lambda h: h.send("", 404), 0), (tables.detail("1", code="9999"), 1)],
    ids=["no data", "404", "another company's"],
)
def test_a_missing_detail_page_is_a_warning(server, listed, ledger, reply, asked_again):
    server.replies |= {"TWT49U": tables.results("113/05/06|1234|23|20|3.000000|權息|20"), "TWT49UDetail": reply}
    assert [row["status"] for row in fill(f"{MAY} --only actions") if row["underlying"]] == ["missing"]
    assert [a.shares for a in ledger.adjustments()] == [None]
    assert len(fill(f"{MAY} --only actions")) == asked_again
    server.replies["TWT49UDetail"] = tables.detail("1", "100")
    fill(f"{MAY} --only actions --again")
    assert [(a.shares, a.basis) for a in ledger.adjustments()] == [(2200, "derived")]


def test_closes_are_fetched_only_for_the_day_that_rights_need(server, listed, ledger, load, take):
    take(tables.results("113/04/08|1234|50|48|2.000000|息|48"))
    load("""2024-05-06 1234 rights_issue rights=0.1 subscription_price=20 payment_date=2024-06-05
            2024-04-01 5678 in_list symbol=OXF shares=2000
            2024-05-06 5678 rights_issue rights=0.1 subscription_price=20""")
    server.replies["STOCK_DAY"] = by(
        "date",
        {
            "20240501": tables.closes("113年05月", "113/05/15|9|24.00"),
            "20240601": tables.closes("113年06月", "113/06/05|9|25.50"),
        },
    )
    assert [(row["table"], row["underlying"]) for row in fill("--only closes")] == [("STOCK_DAY", "1234")] * 2
    assert [ledger.settle("EX1", month, 30).rights_value for month in ("202405", "202409")] == [200 * 4, 200 * 5.5]
    assert fill("--only closes") == []


def test_the_calendar_is_carried_on_from_the_bundled_one(server, listed, ledger, on):
    on("2026-12-04")
    november = [n for n in range(2, 31) if day(f"2026-11-{n:02}").weekday() < 5 and n not in (18, 30)]
    months = {"20261101": tables.traded_days("115/11", *november), "20261201": tables.traded_days("115/12", 1, 2, 3)}
    holiday = tables.twse_reply("日期|名稱|說明", "2026-12-25|行憲紀念日|依規定放假1日。")
    server.replies |= {"FMTQIK": by("date", months), "holidaySchedule": holiday}  # whichever year is asked for
    rows = fill("--only calendar --from 2026-01-01")
    assert [row["status"] for row in rows if row["start"] == "2027-01-01"] == ["missing"]
    assert ledger.find("EXF", "202611", "2026-11-02").last_trading_day == day("2026-11-19")
    days = [ledger.tradability("EXF", on)[0] for on in ("2026-11-30", "2026-12-03", "2026-12-04")]
    assert [(row.status, row.provisional) for row in days] == [
        ("market_closed", False),
        ("trading", False),
        ("trading", True),
    ]


def test_a_news_halt_with_no_end_yet_is_asked_about_again(server, listed, ledger, on):
    on("2024-06-03")
    server.replies["TWTAWU"] = tables.news_halts("1234|113/05/30|8:00||")
    fill(f"{MAY} --only calendar")
    server.replies["TWTAWU"] = tables.news_halts("1234|113/05/30|8:00|113/06/03|8:00")
    assert [row["start"] for row in fill(f"{MAY} --only calendar")] == ["2024-05-30"]
    assert ledger.find("EXF", "202406", "2024-06-03").status == "trading"
    assert fill(f"{MAY} --only calendar") == []


REPORT = tables.report("2024/05/10", EXF=FIVE, TX="202405")
SETTLED = "EXF 1234 2024/05/15 202405 30 60000"
BAD = {
    "title of another period": (
        "TWT49U",
        tables.results(DIVIDEND, title="113年05月06日 至 113年05月06日"),
        "another period",
    ),
    "rows of another period": ("TWT49U", tables.results(DIVIDEND.replace("113", "112")), "another period"),
    "rows against its title": ("TWT49U", tables.results(DIVIDEND.replace("113", "112"), title=TITLE), "do not fit"),
    "fewer rows than it counts": ("TWT49U", tables.results(DIVIDEND, total=2), "1 of its 2 rows"),
    "half of the JSON": ("TWT49U", tables.results(DIVIDEND)[:-9], "not whole JSON"),
    "an error's status": ("TWT49U", '{"stat":"查詢日期有誤"}', "error page"),
    "maintenance": ("TWT49U", "<html><body>網站維護中</body></html>", "error page"),
    "a page of no data": ("TWT49U", "<html><body>查無資料</body></html>", "a page with no rows"),
    "another table": ("TWT49U", tables.par_values("113/05/06|1234|50|25|"), "par value changes"),
    "an alert": ("futDataDown", '<html><body><script>alert("DateTime error");</script></body></html>', "error page"),
    "a cut row": ("futDataDown", REPORT.replace("時段", "時段,價差")[:-2], "cut off"),
    "another month's report": ("futDataDown", REPORT.replace("/05/", "/04/"), "another period"),
    "options for futures": ("futDataDown", tables.report("2024/05/10", options=True, EXO=FIVE), "another sort"),
    "a cut page": ("sSFFSP", tables.settlements(SETTLED).partition("00</td>")[0], "cut off"),
    "another delivery month": ("sSFFSP", tables.settlements("EXF 1234 2024/04/17 202404 30 60000"), "another period"),
}


@pytest.mark.parametrize("fault", BAD)
def test_a_bad_reply_records_nothing_covers_nothing_and_is_asked_for_again(server, listed, ledger, fault):
    server.replies |= quiet_market()
    table, server.replies[BAD[fault][0]], error = BAD[fault]
    command = f"{MAY} --only " + {"TWT49U": "actions", "futDataDown": "reports", "sSFFSP": "settlements"}[table]
    (failed,) = [row for row in fill(command, exit_code=1) if row["status"] == "failed"]
    assert (failed["table"], error in failed["error"], Path(failed["evidence"]).exists()) == (table, True, True)
    assert not any(event.source.startswith(table) for event in ledger.events())
    assert [row["table"] for row in fill(command, exit_code=2)] == [table]


def test_a_table_that_is_capped_is_asked_for_in_halves(server, listed, ledger):
    rows = [f"113/05/{number:02} {code} 除息 1 0 0" for number in (6, 13, 20) for code in range(1200, 1245)]

    def capped(handler):
        start, end = (handler.query[name].replace("/", "") for name in ("startDate", "endDate"))
        within = [row for row in rows if start <= f"202405{row[7:9]}" <= end]
        reply = tables.titled(
            f"{start}~{end}", "除權息日期 代號 權/息 現金股利 每仟股無償配股 按持股比例仟股認購", *within[:100]
        )
        return reply.replace('"totalCount": 100', f'"totalCount": {len(within)}')

    server.replies["exDailyQ"] = capped
    fill(f"{MAY} --only actions")
    assert [query["endDate"] for query in server.queries("exDailyQ")] == ["2024/05/31", "2024/05/31", "2024/05/16"]
    assert [adjustment.date.day for adjustment in ledger.adjustments()] == [6, 13, 20]
    assert [row.complete for row in ledger.coverage("1234", "2024-05-01", "2024-05-31")] == [True]


def test_tpex_covers_etf_splits_only_with_both_its_tables(server, ledger, load):
    def missing():
        return [row.missing for row in ledger.coverage("00679B", "2025-05-01", "2025-05-31")]

    load("2025-04-01 00679B in_list symbol=RZF shares=10000")
    server.replies["etfRvsRslt"] = lambda handler: handler.send("", 520)
    fill("00679B --from 2025-05-01 --to 2025-05-31 --only actions", exit_code=1)
    assert missing() == [("etf_splits",)]
    del server.replies["etfRvsRslt"]
    assert len(fill("00679B --from 2025-05-01 --to 2025-05-31 --only actions")) == 2
    assert missing() == [()]


@pytest.mark.parametrize("status", [200, 307])
def test_at_a_ban_it_stops_asking_that_host_and_says_when_to_come_back(server, listed, status):
    server.replies |= quiet_market() | {"TWTAUU": lambda handler: handler.send(BANNED, status)}
    result = run("backfill --from 2023-01-01 --to 2024-05-31 --only actions --pace 0")
    assert [name for name in server.names() if name.startswith("TW")] == ["TWT49U", "TWTAUU"]
    assert (result.exit_code, server.names().count("exDailyQ"), result.stderr.count("come back in an hour")) == (
        1,
        2,
        1,
    )


def test_a_host_that_keeps_failing_is_left_and_no_store_is_made(server):
    server.replies |= dict.fromkeys(("futDataDown", "optDataDown"), lambda handler: handler.send("", 503))
    assert {row["status"] for row in fill("--only reports", exit_code=2)} == {"failed"}
    assert (len(server.asked), list(Path().iterdir())) == (5, [])


def test_a_reply_that_was_kept_and_not_yet_recorded_is_not_asked_for_again(server, listed, ledger):
    def stop(label, done, total):
        if label.startswith("pvChgRslt"):
            raise KeyboardInterrupt

    server.replies["exDailyQ"] = tables.tpex_results("113/05/06", "20240501~20240531")
    with type(ledger)(progress=stop) as stopping, pytest.raises(KeyboardInterrupt):
        stopping.backfill(None, "2024-05-01", "2024-05-31", only="actions", pace=0)
    fill(f"{MAY} --only actions")
    assert (len(server.asked), [a.equity_adjustment for a in ledger.adjustments()]) == (6, [1.5 * 2000])
    assert not Path("lifecycle.db.evidence/unrecorded").exists()


@pytest.mark.parametrize("options", ["--pace -1", "--pace nan", "--only news", "--from 2024-05-02 --to 2024-05-01"])
def test_bad_usage_asks_for_nothing(server, options):
    assert (run(f"backfill {options}").exit_code, server.asked) == (2, [])
