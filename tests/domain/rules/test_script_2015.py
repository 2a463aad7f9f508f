"""TAIFEX's test script of 2015: three rounds of twenty cases. Dates and figures are the script's own."""

import csv
from datetime import timedelta
from decimal import Decimal

import pytest
from helpers import DATA, day, months, shared, symbols

from contract_lifecycle import Ledger

SCENARIOS = DATA / "scenarios"
PRINTED = list(csv.DictReader((SCENARIOS / "printed-adjustments.csv").read_text().splitlines()))
JUNE = "201506 201507 201509 201512 201603"
JULY = "201507 201508 201509 201512 201603"  # from 06-18, the day after June's expiry
AUGUST = "201508 201509 201512 201603 201606"  # from 07-16


class Round:
    def __init__(self, number, ledger):
        self.number, self.ledger = number, ledger

    def dates(self, *by_round):
        return [day(f"2015-{text}") for text in by_round[self.number - 1].split()]

    def assert_printed(self, case):
        rows = [row for row in PRINTED if (row["round"], row["case"]) == (str(self.number), str(case))]
        assert sorted(map(found, self.ledger.adjustments(rows[0]["underlying"]))) == sorted(map(printed, rows))

    def assert_days(self, name, halted=None, suspended=None, until=None):
        """Check each day's status from the opening state on. A period includes its first date and not its second."""
        rows = self.ledger.tradability(name, "2015-06-01", until or "2015-07-31")
        assert {row.date for row in rows} == set(span(day("2015-06-01"), (until or day("2015-07-31")) + timedelta(1)))
        for row in rows:
            typhoon = row.date == day("2015-07-10") and self.number != 3
            closed = row.date.weekday() > 4 or row.date == day("2015-06-19") or typhoon
            in_halt = halted and halted[0] <= row.date < halted[1]
            assert row.status == ("market_closed" if closed else "halted" if in_halt else "trading"), row
            assert row.new_listings != bool(suspended and suspended[0] <= row.date < suspended[1]), row


def span(start, end):
    return [start + timedelta(count) for count in range((end - start).days)]


def regular(on):
    return JUNE if on <= day("2015-06-17") else JULY if on <= day("2015-07-15") else AUGUST


def printed(row):
    amounts = (Decimal(row[name]) for name in ("shares", "cash", "equity_adjustment"))
    return (row["date"], row["underlying"], row["from_symbol"], row["to_symbol"], *amounts)


def found(a):
    return (str(a.date), a.underlying, a.from_symbol, a.to_symbol, a.shares, a.cash, a.equity_adjustment)


@pytest.fixture(scope="module", params=[1, 2, 3], ids=lambda number: f"round{number}")
def script(request, tmp_path_factory):
    with Ledger(tmp_path_factory.mktemp("round") / "round.db") as ledger:
        ledger.import_files([SCENARIOS / f"round-{request.param}.csv"], strict=True)
        yield Round(request.param, ledger)


def test_the_copies_are_the_shared_ones():
    assert len(PRINTED) == 78
    for copy in SCENARIOS.glob("*.csv"):
        assert copy.read_bytes() == shared(f"scenarios/{copy.name}").read_bytes()


def test_a_round_gives_exactly_its_printed_adjustments(script):
    rows = [printed(row) for row in PRINTED if row["round"] == str(script.number)]
    assert sorted(map(found, script.ledger.adjustments())) == sorted(rows)


def test_case_01_cash_dividend(script):
    script.assert_printed(1)


def test_case_02_stock_dividend(script):
    script.assert_printed(2)


def test_case_03_cash_and_stock_dividend(script):
    script.assert_printed(3)


def test_case_04_rights_issue(script):
    script.assert_printed(4)
    ex_date, payment = script.dates("06-05 06-11", "06-18 06-25", "07-03 07-14")
    for symbol in ("CG1", "CGA"):
        (rights,) = script.ledger.find(symbol, "201509", ex_date).rights
        assert (rights.quantity, rights.subscription_price, rights.price_date) == (2000 * Decimal("0.1"), 20, payment)


def test_case_05_capital_reduction_with_refund(script):
    script.assert_printed(5)
    script.assert_days("2412", halted=script.dates("06-04 06-08", "06-17 06-22", "07-03 07-09"))


def test_case_06_capital_reduction_to_cover_losses(script):
    script.assert_printed(6)
    halt, resume = script.dates("06-03 06-05", "06-17 06-22", "07-06 07-10")
    script.assert_days("2409", halted=(halt, resume))
    # In round 2 June expires during the halt, and August is first listed on resumption, unadjusted.
    assert months(script.ledger, "CH1", resume) == {1: JUNE, 2: "201507 201509 201512 201603", 3: JULY}[script.number]
    assert months(script.ledger, "CHF", resume) == regular(resume)


def test_case_07_merger(script):
    script.assert_printed(7)
    (merger,) = script.dates("06-04", "06-18", "07-06")
    assert symbols(script.ledger, "2311", merger) == ""
    assert symbols(script.ledger, "2325", merger) == "CVF CV1 CVO CVA"
    assert script.ledger.follow("CTF", "201509", "2015-06-01", merger).symbol == "CV1"


def test_case_08_share_swap(script):
    script.assert_printed(8)
    halt, swap = script.dates("06-04 06-08", "06-18 06-23", "07-08 07-13")
    script.assert_days("2801", halted=(halt, swap), until=swap - timedelta(1))
    assert script.ledger.find("OK1", "201509", swap).status == "trading"


def test_case_09_listing(script):
    (listing,) = script.dates("06-08", "06-23", "07-13")
    assert symbols(script.ledger, "2838", listing - timedelta(1)) == ""
    assert months(script.ledger, "OKF", listing) == months(script.ledger, "OKO", listing) == regular(listing)


def test_case_10_cash_dividend_then_stock_dividend(script):
    script.assert_printed(10)


def assert_delisted(script, code, prefix, suspend, last):
    script.assert_days(code, suspended=(suspend, day("2016-01-01")), until=last)
    assert {c.last_trading_day for c in script.ledger.contracts(code, last)} == {last}
    # In round 3 July expires during the suspension, and nothing replaces it.
    assert months(script.ledger, f"{prefix}F", last) == regular(suspend).removeprefix(
        "201507 " if script.number == 3 else ""
    )
    assert script.ledger.tradability(code, last + timedelta(1), "2016-12-31") == []


def test_case_11_delisting(script):
    assert_delisted(script, "1605", "CS", *script.dates("06-09 06-11", "06-23 06-25", "07-10 07-16"))


def test_case_12_suspension_and_resumption_of_listings(script):
    suspend, resume = script.dates("06-09 06-11", "06-23 06-25", "07-09 07-17")
    script.assert_days("2603", suspended=(suspend, resume))
    before = {1: JUNE, 2: JULY, 3: "201508 201509 201512 201603"}[script.number]
    assert months(script.ledger, "CZF", resume - timedelta(1)) == before
    assert months(script.ledger, "CZF", resume) == regular(resume)


def test_case_13_halt_and_resumption(script):
    halt, resume = script.dates("06-09 06-11", "06-23 06-25", "07-10 07-16")
    script.assert_days("2609", halted=(halt, resume))
    assert months(script.ledger, "DAO", resume) == regular(resume)


def test_case_14_trading_resumes_while_listings_stay_suspended(script):
    suspend, halt, resume = script.dates("06-09 06-11 06-12", "06-23 06-25 06-26", "07-03 07-09 07-15")
    script.assert_days("2884", halted=(halt, resume), suspended=(suspend, day("2017-01-01")))
    assert months(script.ledger, "DNF", "2015-10-01") == "201512 201603"


def test_case_15_etf_listings(script):
    (listing,) = script.dates("06-03", "06-17", "07-01")
    for symbol in ("NYO", "NZO", "OAO", "OBO", "OCO", "OJF", "OJO"):
        assert months(script.ledger, symbol, listing - timedelta(1)) == ""
        assert months(script.ledger, symbol, listing) == regular(listing)
        assert script.ledger.find(symbol, "201509", listing).multiplier == 10000


def test_case_16_etf_distribution(script):
    script.assert_printed(16)


def test_case_17_etf_suspension_and_resumption_of_listings(script):
    suspended = script.dates("06-10 06-11", "06-24 06-25", "07-06 07-14")
    script.assert_days("006206", suspended=suspended)


def test_case_18_etf_merger(script):
    script.assert_printed(18)


def test_case_19_etf_halt_and_resumption(script):
    script.assert_days("0061", halted=script.dates("06-09 06-12", "06-23 06-26", "07-08 07-14"))


def test_case_20_etf_delisting(script):
    assert_delisted(script, "006207", "OC", *script.dates("06-10 06-11", "06-24 06-25", "07-03 07-16"))
