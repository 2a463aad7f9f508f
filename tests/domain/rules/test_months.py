"""The calendar, the roll, halts, suspensions and delisting (rules 1 to 6 and 23 to 27)."""

import pytest
from helpers import ROOT, day, months, problems, shared

CDF = "2023-06-01 2330 list symbol=CDF shares=2000\n"


@pytest.mark.parametrize("last", ["2010-02-22", "2010-06-17", "2013-08-22", "2015-02-24", "2023-01-30", "2026-02-23"])
def test_an_expiry_on_a_closed_day_is_postponed(ledger, load, last):
    load("2010-01-25 2330 list symbol=CDF shares=2000")
    assert ledger.find("CDF", last[:7].replace("-", ""), last).last_trading_day == day(last)


def test_the_shipped_calendar_is_the_shared_one():
    later = shared("history/calendar-2026-08-to-2027.csv").read_text().splitlines()[1:]
    expected = shared("market/calendar-exceptions.csv").read_text().split() + [row[:17] for row in later]
    assert (ROOT / "domain/model/calendar.csv").read_text().split() == expected


def test_a_scheduled_closure_is_provisional_and_a_stores_own_row_wins(ledger, load):
    def days():
        found = (ledger.tradability("CDF", on)[0] for on in ("2026-10-23", "2027-09-15"))
        return [(row.status, row.provisional) for row in found]

    load(CDF)
    assert days() == [("market_closed", False), ("market_closed", True)]
    assert ledger.find("CDF", "202709", "2027-09-01").last_trading_day == day("2027-09-16")  # after Mid-Autumn
    load("2026-10-23 - market_open\n2026-09-25 - market_closed\n2026-09-30 - calendar_known")
    assert days() == [("trading", False), ("market_closed", True)]


def test_a_month_is_listed_on_the_trading_day_after_an_expiry(ledger, load):
    load(CDF)  # June expired on Wednesday the 21st, and the market was closed until Monday the 26th
    assert months(ledger, "CDF", "2023-06-21") == "202306 202307 202309 202312 202403"
    assert months(ledger, "CDF", "2023-06-25") == "202307 202309 202312 202403"
    assert months(ledger, "CDF", "2023-06-26") == "202307 202308 202309 202312 202403"
    assert ledger.find("CDF", "202307", day("2023-06-22")).status == "market_closed"


def test_options_list_three_months_from_december_2021_and_older_months_run_on(ledger, load):
    load("2021-11-01 2330 list symbol=CDO shares=2000")
    assert months(ledger, "CDO", "2021-12-15") == "202112 202201 202203 202206 202209"
    assert months(ledger, "CDO", "2022-01-20") == "202202 202203 202206 202209"
    assert months(ledger, "CDO", "2023-01-30") == "202301 202302 202303"


def test_an_event_on_a_typhoon_day_takes_effect_on_the_next_trading_day(ledger, load):
    load("2024-01-02 2884 list symbol=DNF shares=2000\n2024-07-25 2884 dividend stock=0.02")
    assert [a.date for a in ledger.adjustments()] == [day("2024-07-26")]
    assert "Rule 5" in ledger.explain("DN1", "202409", "2024-07-26")[-1].rule


def test_a_recorded_closure_moves_an_expiry_of_every_underlying(ledger, load):
    load(CDF)
    load("2023-07-19 - market_closed")
    assert ledger.find("CDF", "202307", day("2023-07-03")).last_trading_day == day("2023-07-20")


def test_the_roll_has_no_end_and_is_provisional_past_the_known_calendar(ledger, load):
    load(CDF)
    assert months(ledger, "CDF", "2071-01-02") == "207101 207102 207103 207106 207109"
    assert ledger.find("CDF", "207101", day("2071-01-02")).provisional
    assert [c.provisional for c in ledger.contracts("CDF", "2026-06-01")] == [False, False, False, True, True]
    load("2026-12-31 - calendar_known")
    assert [c.provisional for c in ledger.contracts("CDF", "2026-06-01")] == [False, False, False, False, True]


def test_a_month_expires_during_a_halt_and_none_is_added_until_resumption(ledger, load):
    load(CDF + "2023-07-17 2330 halt\n2023-07-25 2330 resume")
    assert months(ledger, "CDF", "2023-07-24") == "202308 202309 202312 202403"
    assert months(ledger, "CDF", "2023-07-25") == "202308 202309 202312 202403 202406"
    assert ledger.follow("CDF", "202307", "2023-07-03", "2023-07-25").ended_on == day("2023-07-19")


def test_a_news_halt_postpones_an_expiry_to_the_day_trading_resumes(ledger, load):
    load(CDF + "2023-07-19 2330 news_halt")
    assert ledger.find("CDF", "202307", day("2023-07-18")).last_trading_day == day("2023-07-19")
    assert ledger.find("CDF", "202307", day("2023-07-20")).last_trading_day is None
    load("2023-07-21 2330 resume")
    last = ledger.find("CDF", "202307", day("2023-07-21"))
    assert (last.status, last.last_trading_day) == ("trading", day("2023-07-21"))
    assert months(ledger, "CDF", "2023-07-21") == "202307 202308 202309 202312 202403"
    assert months(ledger, "CDF", "2023-07-24") == "202308 202309 202312 202403 202406"


def test_a_halt_outlasts_a_news_halt_that_is_resumed_within_it(ledger, load):
    load(CDF + "2023-07-03 2330 halt\n2023-07-04 2330 news_halt\n2023-07-05 2330 resume")
    load("2023-07-10 2330 capital_reduction ratio=0.9")
    assert {(c.status, c.reason) for c in ledger.contracts("CDF", "2023-07-06")} == {
        ("halted", "halted from 2023-07-03")
    }
    assert {c.status for c in ledger.contracts("CD", "2023-07-10")} == {"trading"}


def test_a_symbol_limits_a_suspension_or_delisting_to_one_product(ledger, load):
    load(CDF + "2023-06-01 2330 list symbol=QFF shares=100\n2023-06-01 2330 list symbol=CDO shares=2000")
    load("2023-07-03 2330 suspend_listings symbol=QFF\n2023-07-10 2330 delist symbol=CDO")
    assert [len(ledger.contracts(symbol, "2023-07-20")) for symbol in ("CDF", "QFF", "CDO")] == [5, 4, 0]
    ended = ledger.follow("CDO", "202309", "2023-07-03", "2023-08-01")
    assert (ended.status, ended.ended, ended.ended_on) == ("delisted", "delisted", day("2023-07-10"))


def test_a_delisted_product_can_be_listed_again(ledger, load):
    load(CDF + "2023-07-03 2330 suspend_listings\n2023-07-10 2330 delist\n2024-01-02 2330 list symbol=CDF shares=2000")
    assert months(ledger, "CDF", "2023-12-29") == ""
    assert months(ledger, "CDF", "2024-01-18") == "202402 202403 202406 202409 202412"


def test_the_roll_does_not_bring_back_a_delisted_month(ledger, load):
    load(CDF + "2023-07-03 2330 delist_months symbol=CDF months=202312")
    assert months(ledger, "CDF", "2023-07-03") == "202307 202308 202309 202312 202403"
    assert months(ledger, "CDF", "2023-07-20") == "202308 202309 202403 202406"


def test_a_prefix_in_use_is_not_given_to_a_second_underlying(ledger, load):
    load(CDF + "2023-08-01 2317 list symbol=CDO shares=2000")
    assert "the prefix CD belongs to 2330" in problems(ledger)
    load("2023-07-10 2330 delist")
    assert ledger.find("CDO", "202309", day("2023-08-01")).underlying == "2317"
    assert problems(ledger) == ""
