"""How `sync` and `backfill` fetch TAIFEX's announcements, their linked notices and TPEx's news halts, on loopback."""

from datetime import date, timedelta

import pytest
import tables
from announcements import ATTACHED, OTHER_NEWS, SITE, feed, in_words, index, tpex_halts
from chinese import MONTHS, notice, table
from documents import pdf, scan
from helpers import ask, day, run
from sites import period_asked, quiet_market, serving

from contract_lifecycle.exchanges import sync
from contract_lifecycle.readers.users import arguments

FILE = "1234_20240527.pdf"
ADJUSTED = ("2024-05-08", "公告範例期貨（代號ABF）契約調整及停止交易事宜。", f"{ATTACHED}/{FILE}")
NOTICE = notice(table("2024-05-27", MONTHS.replace("202405 202406", "202406 202407"), "ABF", "AB1", 1600))
TODAY = {
    "SSFLists": tables.api_list("ABF"),
    "SSOLists": tables.api_list("ABO"),
    "ContractAdj": "[]",
    "SSFAdjustedInfo": "[]",
    "TWT48U_ALL": "[]",
    "tpex_exright_prepost": "[]",
}


def halt(announced):
    return announced, f"公告範例期貨（契約代號：AB）自{in_words(announced)}起暫停交易。"


def other(*days):
    return [(on, OTHER_NEWS) for on in days]


def failing(status, **headers):
    return lambda handler: handler.send("", status, **headers)


class Site:
    """The exchanges on one day. The index answers with those of `announced` that are in the period asked for."""

    def __init__(self, server, monkeypatch):
        self.server, self._monkeypatch = server, monkeypatch
        self.announced = other("2024-03-01", "2024-04-01", "2024-05-02")
        server.replies |= quiet_market() | TODAY | {"hisNews": self._index, FILE: NOTICE}

    def _index(self, handler):
        start, end = period_asked(handler)
        assert handler.query["isQuery"] == "1"
        return index(*(row for row in self.announced if start <= day(row[0]) <= end))

    def _go_to(self, today, replies):
        for module in (sync, arguments):
            self._monkeypatch.setattr(module, "today", lambda: day(today))
        self.server.replies |= replies
        self.server.asked.clear()

    def sync(self, today, **replies):
        reports = {
            "DailyMarketReportFut": tables.report(today, ZZF="202412", TX="202412"),
            "DailyMarketReportOpt": tables.report(today, options=True, ZZO="202412", TXO="202412"),
        }
        self._go_to(today, reports | replies)
        result = run("sync --pace 0 --retries 0")
        assert result.exit_code == 0, result.output
        return result.stderr

    def backfill(self, options="--from 2024-04-10", exit_code=0, **replies):
        self._go_to("2024-05-10", replies)
        return ask(f"backfill --only announcements --pace 0 --retries 0 {options}", exit_code)

    def months(self):
        return [(query["queryStartDate"][5:], query["queryEndDate"][5:]) for query in self.server.queries("hisNews")]


@pytest.fixture
def site(ledger, load, monkeypatch):
    load("2024-01-02 1234 list symbol=ABF shares=2000\n2024-01-02 1234 list symbol=ABO shares=2000")
    with serving(monkeypatch, "TAIFEX", "TWSE", "TPEX", "TAIFEX_WEB", "TWSE_WEB", "TPEX_WEB") as server:
        yield Site(server, monkeypatch)


def days_of(ledger, event):
    return sorted(str(found.date) for found in ledger.events() if found.event == event)


def test_sync_reads_only_the_feed_while_that_reaches_back_to_the_last_run(site, ledger):
    site.sync("2024-05-06", RSS1=feed(halt("2024-05-06"), *other("2024-04-25")))
    assert site.months() == []
    site.sync("2024-05-08", RSS1=feed(*other("2024-05-08"), halt("2024-05-06"), *other("2024-05-02")))
    assert site.months() == []
    site.sync("2024-05-10", RSS1=feed(halt("2024-05-10"), *other("2024-05-08", "2024-05-07")))
    assert (site.months(), days_of(ledger, "announcement")) == ([], ["2024-05-06", "2024-05-10"])


def test_sync_reads_the_index_where_the_feed_does_not_reach_until_it_has_come(site, ledger):
    site.sync("2024-04-24", RSS1=feed(*other("2024-04-24", "2024-04-10")))
    site.announced.append(halt("2024-04-24"))  # announced later on the day of that run
    recent, whole = feed(*other("2024-05-20", "2024-05-06")), site.server.replies["hisNews"]
    assert "nothing was recorded from hisNews" in site.sync("2024-05-20", RSS1=recent, hisNews=failing(500))
    site.sync("2024-05-20", hisNews=whole)
    assert (site.months(), days_of(ledger, "announcement")) == (
        [("05/01", "05/20"), ("04/01", "04/30")],
        ["2024-04-24"],
    )
    site.sync("2024-05-21")
    assert site.months() == []


def test_a_stale_feed_finishes_no_day_after_its_newest_item(site, ledger):
    site.sync("2024-05-06", RSS1=feed(*other("2024-05-06", "2024-04-25")))
    site.sync("2024-05-10")
    site.announced.append(halt("2024-05-08"))
    assert site.months() == []
    site.sync("2024-05-22")
    assert (site.months(), days_of(ledger, "announcement")) == ([("05/01", "05/22")], ["2024-05-08"])


@pytest.mark.parametrize("reply", [failing(404), feed(), feed(halt("2024-05-09"))[:-9], "<html>Sorry</html>"])
def test_a_feed_that_fails_is_a_warning_and_the_index_is_read_instead(site, ledger, reply):
    site.announced.append(halt("2024-05-10"))
    assert "nothing was recorded from RSS1" in site.sync("2024-05-10", RSS1=reply)
    assert days_of(ledger, "announcement") == ["2024-05-10"]


def test_a_mirror_with_none_of_these_tables_fails_neither_sync_nor_a_plain_backfill(site):
    warned = site.sync("2024-05-10", **dict.fromkeys(("RSS1", "hisNews", "tpex_spendi_history"), failing(404)))
    assert all(f"nothing was recorded from {name}" in warned for name in ("RSS1", "hisNews", "tpex_spendi_history"))
    site.server.replies["2_stockinfo.ods"] = tables.underlyings("AB 1234 FO 2000", dated="")
    for reply, exit_code, status in ((failing(404), 0, "missing"), (failing(503), 1, "failed")):
        site.server.replies["hisNews"] = reply
        rows = ask("backfill --from 2024-05-09 --pace 0 --retries 0", exit_code)
        assert [row["status"] for row in rows if row["table"] == "hisNews"] == [status]


def test_sync_records_tpexs_news_halts(site, ledger):
    assert "tpex_spendi_history" not in site.sync("2024-05-06")  # the year has had none
    site.sync("2024-05-08", tpex_spendi_history=tpex_halts("1234 halt 1130507 080000", "1234 resume 1130508 080000"))
    found = ledger.tradability("ABF", "2024-05-07", "2024-05-07")
    assert ({row.status for row in found}, days_of(ledger, "resume")) == ({"halted"}, ["2024-05-08"])


def test_backfill_reads_the_index_by_the_month_and_asks_again_only_for_the_present_one(site, ledger):
    site.announced += [halt("2024-04-30"), halt("2024-03-20")]
    assert [row["status"] for row in site.backfill("--from 2024-04-10 --dry-run")] == ["planned"] * 2
    site.backfill()
    assert (site.months(), days_of(ledger, "announcement")) == (
        [("05/01", "05/10"), ("04/01", "04/30")],
        ["2024-04-30"],
    )
    site.backfill()
    assert site.months() == [("05/01", "05/10")]
    site.backfill("--from 2024-04-10 --again")
    assert len(site.months()) == 2


def test_backfill_reads_the_index_for_days_that_only_the_feed_has_reached(site):
    site.sync("2024-05-10", RSS1=feed(*other("2024-05-10", "2024-03-25")))
    site.backfill("--from 2024-04-01 --to 2024-04-30")
    assert site.months() == [("04/01", "04/30")]


UNTRUE = {
    "not an event file": ("<html><form><table><tr><td>日期</td><td><input></td></tr></table></form></html>", 2),
    "it has no rows": (index(), 0),
    "though every month has some": ("<html>查無資料</html>", 0),
    "another period": (index(halt("2024-04-30"), *other("2024-05-02")), 2),
    "cut off": (index(halt("2024-04-30"), *other("2024-04-01"))[:-60], 2),
    "the reply is a feed": (feed(halt("2024-04-30")), 2),
    "answered 404": (failing(404), 2),
}


@pytest.mark.parametrize("error", UNTRUE)
def test_an_untrue_index_records_nothing_and_is_asked_for_again(site, ledger, error):
    (reply, exit_code), whole, april = (
        UNTRUE[error],
        site.server.replies["hisNews"],
        "--from 2024-04-01 --to 2024-04-30",
    )
    (row,) = site.backfill(april, exit_code, hisNews=reply)
    assert error in row["error"] and days_of(ledger, "announcement") == days_of(ledger, "fetched") == []
    assert [row["status"] for row in site.backfill(april, hisNews=whole)] == ["recorded"]


@pytest.fixture(params=["sync", "backfill"])
def fetch(request, site):
    """Run either command with a halt announced, and return its warnings and how often it asked for the notice."""

    def fetched(link=ADJUSTED[2], **replies):
        site.announced = [(*ADJUSTED[:2], link)]
        if request.param == "sync":
            warned = site.sync("2024-05-10", RSS1=feed(*site.announced), **replies)
        else:
            warned = " ".join(row["error"] or "" for row in site.backfill("--from 2024-05-01", **replies))
        return warned, site.server.names().count(FILE)

    return fetched


def test_a_linked_notice_is_fetched_once_from_the_base_address_before_its_day(site, fetch, ledger):
    assert [fetch(**{FILE: pdf(text=NOTICE)})[1], fetch()[1]] == [1, 0]
    assert f"/v1/file/taifex/CHINESE/11/attach/{FILE}" in site.server.paths
    assert ledger.find("AB1", "202406", "2024-05-27").shares == 1600


@pytest.mark.parametrize(
    "reply", [failing(404), failing(500), "<html>Sorry</html>", pdf(text=NOTICE)[:900]], ids=range(4)
)
def test_a_linked_notice_that_did_not_come_is_asked_for_again(fetch, ledger, reply):
    assert (fetch(**{FILE: reply})[1], days_of(ledger, "chinese_notice")) == (1, [])
    assert (fetch(**{FILE: NOTICE})[1], days_of(ledger, "chinese_notice")) == (1, ["2024-05-27"])


def test_a_scan_is_a_warning_and_is_fetched_once(fetch):
    warned, asked = fetch(**{FILE: scan()})
    assert ("the PDF is a scan" in warned, asked, fetch()[1]) == (True, 1, 0)


def test_a_notice_that_the_user_has_imported_is_not_fetched(fetch, take):
    take(NOTICE)
    assert fetch()[1] == 0


def test_a_link_under_the_base_address_is_followed(site, fetch):
    assert fetch(f"{site.server.address}/attach/{FILE}")[1] == 1 and f"/v1/attach/{FILE}" in site.server.paths


@pytest.fixture
def elsewhere(monkeypatch):
    """Another server on loopback, which is also the proxy for every other host, so that it sees any stray request."""
    with serving(monkeypatch) as server:
        for scheme in ("http", "https", "all"):
            monkeypatch.setenv(f"{scheme}_proxy", server.address.removesuffix("/v1"))
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        yield server


TRICKS = [
    "{elsewhere}",
    "//{elsewhere_host}",
    "http://www.taifex.com.tw@{elsewhere_host}",
    "https://me@www.taifex.com.tw/file",
    "https://www.taifex.com.tw.invalid/file",
    "https://www.taifex.com.tw:1/file",
    f"{SITE}//{{elsewhere_host}}",
    f"{SITE}/file/../..",
    f"{SITE}/%2e%2e",
    f"{SITE}/file\\..",
    f"{SITE}/file?to=",
    "../..",
    "{base}/..",
    "{base}0",
]


@pytest.mark.parametrize("folder", TRICKS)
def test_a_link_that_is_not_plainly_to_taifexs_site_is_never_requested(site, elsewhere, fetch, folder):
    host = elsewhere.address.removeprefix("http://")
    folder = folder.format(elsewhere=elsewhere.address, elsewhere_host=host, base=site.server.address)
    warned, asked = fetch(f"{folder}/{FILE}")
    assert ("so it was not followed" in warned, asked, elsewhere.connections) == (True, 0, 0)


def test_a_redirect_is_not_followed(site, elsewhere, fetch):
    warned, _ = fetch(**{FILE: failing(301, Location=f"{elsewhere.address}/{FILE}")})
    assert ("answered 301" in warned, elsewhere.connections) == (True, 0)


def test_a_backfill_of_one_company_fetches_no_notice_of_anothers(site):
    site.announced.append(ADJUSTED)
    site.backfill("5678 --from 2024-05-01")
    assert FILE not in site.server.names()
    site.backfill("1234 --from 2024-05-01")
    assert FILE in site.server.names()


def test_a_backfill_of_one_company_reads_the_index_only_from_shortly_before_its_first_contract(site):
    site.backfill("1234 --only reports --from 2023-07-01 --to 2023-11-30")
    assert site.months() == [("11/01", "11/30"), ("10/01", "10/31")]


def test_sync_gives_up_on_a_link_that_is_long_past(site, take):
    take(feed(ADJUSTED))
    site.sync(str(date.today() + timedelta(40)))
    assert FILE not in site.server.names()
