"""A product that lacks its newest months has its listings suspended."""

import pytest
import tables
from helpers import months, problems

# 202503 is due on 2024-04-18, and 202407 on 05-16.
APRIL, MAY = "202404 202405 202406 202409 202412", "202405 202406 202409 202412 202503"
JUNE = "202406 202407 202409 202412 202503"


def report(on, full, **held):
    return tables.report(on, EYF=full, **{symbol: found for symbol, found in held.items() if found})


def switches(ledger):
    events = ledger.stream("1234", None, "2025-12-31", types=["listings_suspended", "listings_resumed"])
    return [(str(event.date), event.type, event.what.count("inferred:")) for event in events]


@pytest.fixture(autouse=True)
def product(load):
    load("2024-01-02 1234 in_list symbol=EXF shares=2000")


def test_the_lacking_months_were_never_listed_and_it_goes_back_to_the_first(ledger, take):
    take(report("2024/05/20", JUNE, EXF="202406 202409 202412"))
    assert switches(ledger) == [("2024-04-18", "listings_suspended", 1)]
    assert [months(ledger, "EXF", on) for on in ("2024-04-18", "2024-06-20")] == [MAY[:-7], "202409 202412"]
    (row, *_) = ledger.tradability("EXF", "2024-04-18")
    assert (row.status, row.new_listings, row.inferred, ledger.check()) == ("trading", False, True, [])


@pytest.mark.parametrize("shown", [report("2024/05/20", JUNE, EXF=JUNE), tables.ticks("2024-05-20 EXF 202407 90000")])
def test_when_a_new_month_appears_listings_have_resumed(ledger, take, shown):
    take(report("2024/04/18", MAY, EXF=MAY[:-7]))
    take(shown)
    assert switches(ledger) == [("2024-04-18", "listings_suspended", 1), ("2024-05-20", "listings_resumed", 1)]
    assert [months(ledger, "EXF", on) for on in ("2024-05-17", "2024-05-20")] == ["202406 202409 202412", JUNE]
    assert ledger.verify().faults == ()


def test_a_rename_during_it_lists_nothing_again(ledger, load, take):
    load("2024-04-08 1234 dividend stock=0.1")
    take(report("2024/04/10", APRIL, EZF=APRIL, EX1=APRIL))
    assert (switches(ledger), months(ledger, "EXF", "2024-04-08")) == ([("2024-04-08", "listings_suspended", 1)], "")


def test_a_month_that_was_listed_and_renamed_between_two_reports_proves_no_missing_action(ledger, load, take):
    load("2024-05-27 1234 dividend stock=0.1")
    take(report("2024/04/18", MAY, EXF=MAY[:-7]), report("2024/06/03", JUNE, EXF=JUNE, EX1=JUNE))
    followed = ledger.follow("EXF", "202409", "2024-04-18", "2024-06-03")
    assert (followed.symbol, followed.shares, followed.status) == ("EX1", 2200, "trading")
    assert ledger.find("EX1", "202407", "2024-06-03").shares is None


def test_a_product_first_seen_without_them_is_suspended_from_that_day(ledger, load, take):
    load("2024-12-02 5555 in_list symbol=GGF shares=2000")
    take(report("2024/04/22", MAY, EXF=MAY, GGF=MAY[:-7]))
    assert [row.new_listings for row in ledger.tradability("GGF", "2024-05-16")] == [False] * 3


def test_a_list_that_has_it_after_its_last_month_expired_shows_a_resumption(ledger, take):
    take(report("2024/04/18", MAY, EXF=MAY[:-7]))
    for on in ("2024/12/02", "2024/12/03", "2025/02/03"):
        take(tables.underlyings("EX 1234 F 2000", dated=on))
    assert (switches(ledger)[1:], ledger.verify().faults) == ([("2025-02-03", "listings_resumed", 1)], ())


def test_an_older_month_that_is_lacking_is_a_problem_and_no_suspension(ledger, take):
    take(report("2024/04/22", MAY, EXF=MAY.replace("202409", "")))
    assert (switches(ledger), "TAIFEX leaves out EXF 202409" in problems(ledger)) == ([], True)


def test_so_is_a_newest_month_that_was_seen(ledger, take):
    take(report("2024/04/18", MAY, EXF=MAY), report("2024/04/22", MAY, EXF=MAY[:-7]))
    assert (switches(ledger), "TAIFEX leaves out EXF 202503" in problems(ledger)) == ([], True)


def test_recorded_rows_outrank_the_reports(ledger, load, take):
    load("2024-04-10 1234 suspend_listings\n2024-06-03 1234 resume_listings")
    take(report("2024/04/22", MAY, EXF=MAY[:-7]), report("2024/05/20", JUNE, EXF=JUNE.replace("202407", "")))
    take(report("2024/06/04", JUNE, EXF=JUNE.replace("202407", "")))
    assert switches(ledger) == [("2024-04-10", "listings_suspended", 0), ("2024-06-03", "listings_resumed", 0)]


def is_certain(ledger, name, on):
    why = str(ledger.why_empty(name, on))
    assert "was not live" in why
    return "not certain" not in why


def test_a_resumption_that_no_source_dates_is_a_problem_until_a_row_or_a_report_does(ledger, load, take):
    take(report("2024/04/18", MAY, EXF=MAY[:-7]), report("2024/05/21", JUNE, EXF=JUNE))
    assert "new listings of EXF resumed by 2024-05-21" in problems(ledger)
    assert [is_certain(ledger, "EXF202503", on) for on in ("2024-04-18", "2024-05-20")] == [True, False]
    take(report("2024/05/20", JUNE, EXF="202406 202409 202412"))
    assert (ledger.check(), is_certain(ledger, "EXF202503", "2024-05-20")) == ([], True)


def test_a_recorded_day_of_resumption_lists_the_months_from_then(ledger, load, take):
    take(report("2024/04/18", MAY, EXF=MAY[:-7]), report("2024/05/21", JUNE, EXF=JUNE))
    load("2024-05-02 1234 resume_listings")
    assert (ledger.check(), months(ledger, "EXF", "2024-05-02")) == ([], MAY)


def test_a_resumption_may_be_recorded_for_the_very_day_of_the_list_that_shows_it(ledger, load, take):
    take(report("2024/04/18", MAY, EXF=MAY[:-7]))
    load("2025-01-06 1234 in_list symbol=EXF shares=2000\n2025-01-07 1234 resume_listings")
    assert "new listings of EXF resumed by 2025-01-06" in problems(ledger)
    load("2025-01-06 1234 resume_listings")
    assert "resumed by" not in problems(ledger)


def test_once_its_months_run_out_only_a_report_makes_it_certain_that_it_has_none(ledger, take):
    take(report("2024/04/18", MAY, EXF=MAY[:-7]))
    assert [is_certain(ledger, name, "2025-01-06") for name in ("EXF", "1234", "EXF202412")] == [False, False, True]
    january = "202501 202502 202503 202506 202509"
    take(report("2025/01/02", january, EZF=january, FAF=january))
    assert is_certain(ledger, "EXF", "2025-01-06")


def test_a_delisted_product_that_is_seen_again_may_have_come_back_earlier(ledger, load, take):
    load("2024-03-01 1234 delist\n2024-06-03 1234 in_list symbol=EXF shares=2000")
    take(report("2024/04/18", MAY, EZF=MAY, FAF=MAY))
    assert [is_certain(ledger, "EXF", on) for on in ("2024-04-18", "2024-05-20")] == [True, False]


def test_nothing_is_in_doubt_before_stock_futures_began(ledger, take):
    take(report("2024/04/18", MAY, EXF=MAY[:-7]))
    assert [is_certain(ledger, name, "1990-01-01") for name in ("EXF", "1234")] == [True, True]
    assert not is_certain(ledger, "EXF", "2098-12-31")
