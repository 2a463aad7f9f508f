"""What TAIFEX's announcements do to contracts."""

import announcements
import pytest
import tables
from announcements import ATTACHED, in_words
from helpers import ask, day, months, problems, run, shared

APRIL = "202404 202405 202406 202409 202412"
MAY = "202405 202406 202409 202412 202503"
LINK = f"{ATTACHED}/1234_20240422.pdf"
ADJUSTMENT = ("2024-04-01", "公告範例期貨（代號EXF）契約調整及停止交易事宜。", LINK)


def title(on, words, announced="2024-04-01"):
    return announced, f"公告範例期貨及選擇權（契約代號：EX）自{in_words(on)}起{words}。"


def suspension(product, on="2024-04-09"):
    return "2024-04-01", f"公告停止加掛{product}新月份契約，詳如說明，並自{in_words(on)}起實施。"


def report(on, held=APRIL, flag=""):
    return tables.report(on, flag=flag, EXF=held, EYF=held, EZF=held)


def statuses(ledger, *days, name="1234"):
    return [" ".join(sorted({c.status for c in ledger.contracts(name, on)})) for on in days]


def suspended(ledger, on):
    return sorted({row.symbol for row in ledger.tradability(None, on) if not row.new_listings})


@pytest.fixture
def announce(take):
    return lambda *items: take(announcements.feed(*items))


@pytest.fixture
def products(take):
    take(tables.underlyings("EX 1234 FO 2000", "EM 1234 F 100", dated="2024/03/01"))


def test_a_news_halt_with_no_end_is_halted_and_then_unknown_until_trading_is_shown(ledger, products, announce, take):
    announce(title("2024-04-09", "暫停交易"))
    assert statuses(ledger, "2024-04-08", "2024-04-09", "2024-04-10") == ["trading", "halted", "unknown"]
    take(tables.underlyings("EX 1234 FO 2000", "EM 1234 F 100", dated="2024/04/11"))
    take(tables.report("2024/04/12", flag="*", EXF=APRIL, EMF=APRIL))
    take(tables.ticks("2024-04-16 EXF 202406 90000"))
    assert statuses(ledger, "2024-04-11", "2024-04-12", "2024-04-15", "2024-04-16") == [
        "unknown",
        "halted",
        "unknown",
        "trading",
    ]
    types = [event.type for event in ledger.stream("1234", "2024-04-09", "2024-04-16")]
    assert (types, ledger.verify().faults) == (["halted", "restated", "halted", "restated", "resumed"], ())


def test_a_final_settlement_shows_trading_too(ledger, products, announce, take):
    announce(title("2024-04-09", "暫停交易"))
    take(tables.settlements("EXF 1234 2024-04-17 202404 10 20000"))
    assert statuses(ledger, "2024-04-16", "2024-04-17") == ["unknown", "trading"]


@pytest.mark.parametrize(("resumed", "between"), [("2024-04-12", "halted"), ("2024-09-02", "unknown")])
def test_a_resumption_is_its_end_only_if_it_comes_soon(ledger, products, announce, resumed, between):
    announce(title("2024-04-09", "暫停交易"), title(resumed, "恢復交易", announced=resumed))
    assert statuses(ledger, "2024-04-10", resumed) == [between, "trading"]


def test_nor_is_it_if_the_product_traded_between(ledger, products, announce, take):
    announce(title("2024-04-09", "暫停交易"), title("2024-04-16", "恢復交易"))
    take(tables.ticks("2024-04-11 EXF 202406 90000"))
    assert statuses(ledger, "2024-04-10", "2024-04-12") == ["unknown", "trading"]


def test_a_stock_exchanges_table_gives_the_end(ledger, products, announce, take):
    announce(title("2024-04-09", "暫停交易"))
    take(tables.news_halts("1234|113/04/09|8:00|113/07/01|8:00"))
    assert statuses(ledger, "2024-06-28", "2024-07-01") == ["halted", "trading"]


def test_a_users_own_row_lasts_until_its_resume(ledger, products, announce, load):
    announce(title("2024-04-09", "暫停交易"))
    load("2024-04-09 1234 news_halt")
    assert statuses(ledger, "2024-09-02") == ["halted"]


def test_an_expiry_on_the_halted_day_moves_to_the_next(ledger, products, announce):
    announce(title("2024-04-17", "暫停交易"))
    found = ledger.find("EXF", "202404", "2024-04-18")
    assert (found.status, found.last_trading_day) == ("unknown", day("2024-04-18"))


def test_a_night_session_halt_leaves_both_days_trading(ledger, products, announce):
    announce(("2024-04-09", "公告範例期貨（契約代號：EX）自113年4月9日18時35分起盤後交易時段暫停交易。"))
    assert statuses(ledger, "2024-04-09", "2024-04-10") == ["trading"] * 2
    assert "the night session of 2024-04-09 is halted for EXF" in run("upcoming 1234 --on 2024-04-09").stderr


def test_a_halt_lasts_until_a_report_has_the_product(ledger, products, announce, take):
    words = "契約自113年4月2日起停止加掛新月份契約，並自113年4月9日起停止交易。"
    announce(("2024-04-01", f"公告範例期貨(代號EXF){words}"))
    assert (statuses(ledger, "2024-04-08", "2024-05-02"), suspended(ledger, "2024-04-02")) == (
        ["trading", "halted"],
        ["EXF"],
    )
    take(tables.report("2024/05/03", EXF=MAY, EMF=MAY))
    assert (statuses(ledger, "2024-05-03"), suspended(ledger, "2024-05-03")) == (["trading"], [])
    assert (months(ledger, "EXO", "2024-05-03"), ledger.verify().faults) == ("202405 202406 202409", ())


@pytest.mark.parametrize(("product", "symbol"), [("範例期貨", "EXF"), ("小型範例期貨", "EMF"), ("範例選擇權", "EXO")])
def test_a_product_is_found_by_its_name_once_a_list_has_it(ledger, announce, take, product, symbol):
    announce(suspension(product))
    assert f"{product}, and no loaded list" in problems(ledger) and "letter.pdf" in problems(ledger)
    take(tables.underlyings("EX 1234 FO 2000", "EM 1234 F 100", dated="2024/03/01"))
    assert (suspended(ledger, "2024-04-08"), suspended(ledger, "2024-04-09"), ledger.check()) == ([], [symbol], [])
    assert ledger.verify().faults == ()


def test_a_name_that_two_companies_have_is_never_guessed(ledger, announce, take):
    take(tables.underlyings("EX 1234 F 2000", "EY 5678 F 2000", dated="2024/03/01"))
    announce(suspension("範例期貨"))
    assert (suspended(ledger, "2024-04-09"), len(ledger.check())) == ([], 1)


def test_an_adjustment_with_a_halt_is_unknown_until_its_notice_or_its_rows_come(ledger, products, announce, load, take):
    announce(ADJUSTMENT)
    take(tables.report("2024/04/08", EXF=APRIL, EMF=APRIL))
    assert statuses(ledger, "2024-04-08", "2024-04-09", "2024-04-19") == ["trading", "unknown", "unknown"]
    assert ledger.follow("EXF", "202406", "2024-04-08", "2024-04-22").shares is None
    assert f"whose terms are not recorded; import {LINK}" in problems(ledger)
    load("2024-04-22 1234 capital_reduction ratio=0.5")
    assert (statuses(ledger, "2024-04-19", "2024-04-22"), LINK in problems(ledger)) == (["unknown", "trading"], True)
    load("2024-04-15 1234 halt")
    assert (statuses(ledger, "2024-04-12", "2024-04-15"), ledger.check()) == (["trading", "halted"], [])


def test_with_that_title_an_absence_is_a_halt(ledger, products, announce, take):
    announce(ADJUSTMENT)
    take(tables.report("2024/04/15", EYF=APRIL, EZF=APRIL, FAF=APRIL))
    assert statuses(ledger, "2024-04-15", "2024-04-19", name="EXF") == ["halted"] * 2


def test_upcoming_shows_each_change_from_the_day_it_is_announced(ledger, products, announce):
    typhoon = ("2024-04-08", "因範例颱風來襲，113年4月11日(星期四)臺灣期貨交易所集中交易市場休市1日。")
    announce(title("2024-04-09", "暫停交易", "2024-04-08"), suspension("小型範例期貨", "2024-04-12"), typhoon)
    rows = ask("upcoming EMF --on 2024-04-08 --announced-by 2024-04-08")
    changes = [("2024-04-09", "halted"), ("2024-04-10", "unknown"), ("2024-04-12", "suspended")]
    assert [(row["date"], row["change"]) for row in rows] == changes
    assert "the market is closed on 2024-04-11" in run("upcoming --on 2024-04-08").stderr
    earlier = run("upcoming EMF --on 2024-04-08 --announced-by 2024-04-07 --json")
    assert ("halted" in earlier.stdout, "closed" in earlier.stderr) == (False, False)


def test_the_feed_has_them_once_they_are_within_its_reach(ledger, products, announce):
    announce(title("2024-04-09", "暫停交易"))
    published = [ledger.publish(through) and ledger.feed("1234")[-1].type for through in ("2024-04-08", "2024-04-09")]
    assert published == ["listed", "halted"]


def test_the_real_titles_on_the_real_lists(ledger):
    names = "market/underlyings-2024-01.html", "market/underlyings-2025-12-18.ods", "announcements/hisNews.html"
    letter = shared("notices/chinese/2025-11-06-esun-2884-resumption.txt")
    ledger.import_files([*map(shared, names), shared("announcements/RSS1-2026-11-11.xml"), letter])
    assert statuses(ledger, "2025-11-04", "2025-11-05", "2025-11-06", name="2884") == ["trading", "halted", "trading"]
    for code in ("CM", "DD"):
        assert statuses(ledger, "2024-08-21", "2024-08-22", "2024-08-23", name=code) == ["trading", "halted", "unknown"]
    assert statuses(ledger, "2025-05-14", "2025-11-12", name="2330") == ["trading"] * 2
    assert statuses(ledger, "2026-08-21", "2026-08-24", name="NMF") == ["trading", "halted"]
    assert [suspended(ledger, on) for on in ("2026-08-10", "2026-08-11")] == [[], ["NMF"]]
    assert [ledger.tradability("同致", on)[0].new_listings for on in ("2026-10-28", "2026-10-29")] == [True, False]
