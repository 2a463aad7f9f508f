"""Any two money prices of a series differ by the true profit between them, over the standard size."""

from decimal import Decimal as D
from functools import partial

import pytest
import tables
from continuous_prices import column, held, price_table


@pytest.fixture
def hold(ledger, load, write):
    return partial(held, ledger, load, write)


def test_it_starts_at_the_first_price_and_moves_by_the_profit_unrounded(hold):
    rows = hold(
        "2024-05-07 1234 dividend cash=0.2 stock=0.00812345",
        "05-06 EXF 05 50; 05-07 EX1 05 49.45; 05-15 EX1 05 49.45; 05-15 EXF 06 60; 05-16 EXF 06 61",
    )
    gain = (D("2016.2469") * D("49.45") + 400 - 2000 * 50) / 2000
    assert column(rows, "money_price") == [50, 50 + gain, 50 + gain, 51 + gain] and gain == D("0.0517046025")
    assert column(rows, "standard_size") == [2000] * 4


def test_later_prices_do_not_change_its_level_and_it_may_fall_below_zero(hold):
    prices = "05-14 EXF 05 10; 05-15 EXF 05 11; 05-15 EXF 06 50; 05-16 EXF 06 39; 05-17 EXF 06 30"
    assert column(hold("", prices), "money_price") == [10, 11, 0, -9]
    assert column(hold("", prices.rpartition(";")[0]), "money_price") == [10, 11, 0]


def test_it_bridges_days_with_no_price_while_one_series_is_held(hold):
    prices = "05-15 EXF 05 50; 05-15 EXF 06 52; 05-16 EXF 06 -; 05-17 EX1 06 -; 05-20 EX1 06 42"
    rows = hold("2024-05-17 1234 dividend cash=1 stock=0.25", prices)
    assert column(rows, "pnl") == [None] * 4
    assert column(rows, "money_price") == [50, None, None, 50 + D(2500 * 42 + 2000 - 2000 * 52) / 2000]


@pytest.mark.parametrize(
    ("roll_day", "expected"),
    [
        ("05-15 EXF 05 51", [None, None, 56, 57]),  # No price says what the new month was bought for.
        ("05-15 EXF 06 55", [None, 55, 56, 57]),  # None says what the old month was sold for.
    ],
)
def test_it_is_null_before_a_roll_that_lacks_a_price(hold, roll_day, expected):
    rows = hold("", f"05-14 EXF 05 50; 05-14 EXF 06 54; {roll_day}; 05-16 EXF 06 56; 05-17 EXF 06 57")
    assert column(rows, "money_price") == expected
    assert "no money price, since part of the profit up to 2024-05-1" in rows[0].reason


def test_it_is_null_before_an_unknown_ratio(hold, take):
    take(tables.contract_adj("減資", "0", "0", "20240507"))
    rows = hold("", "05-06 EXF 05 50; 05-07 EX1 05 60; 05-15 EX1 05 61; 05-15 EXF 06 62; 05-16 EXF 06 63")
    assert column(rows, "money_price") == [None, None, 62, 63]


def test_it_is_null_before_a_merger_that_pays_a_second_security(hold):
    events = """2024-04-01 5678 list symbol=EYF shares=2000
        2024-05-08 1234 merger into=5678 ratio=0.5 also=5678A also_ratio=0.1"""
    assert column(hold(events, "05-07 EXF 05 21; 05-08 EY1 05 41; 05-09 EY1 05 43"), "money_price") == [None, 41, 42]


def test_a_mini_keeps_its_own_size_through_a_merger(hold):
    events = """2024-04-01 2222 list symbol=EAF shares=100
        2024-05-08 2222 merger into=1234 ratio=0.5"""
    rows = hold(events, "05-07 EAF 05 20; 05-08 EX1 05 42; 05-15 EX1 05 42; 05-15 EXF 06 42; 05-16 EXF 06 43", "EA")
    assert column(rows, "standard_size") == [100] * 4 and column(rows, "product") == ["EAF"] * 4
    assert column(rows, "money_price") == [20, 21, 21, 21 + 2000 * 1 // 100]


def test_a_series_that_starts_with_an_adjusted_contract_has_its_products_size(hold):
    rows = hold("2024-05-02 1234 dividend stock=0.25", "05-06 EX1 05 40; 05-07 EX1 05 44", "EX1")
    assert (rows[1].product, rows[1].standard_size, rows[1].money_price) == ("EXF", 2000, 40 + 2500 * 4 // 2000)


def test_it_is_null_before_the_standard_size_changes(hold):
    events = "2024-05-07 1234 delist\n2024-05-20 1234 list symbol=EXF shares=100"
    rows = hold(events, "05-06 EXF 05 50; 05-07 EXF 05 51; 05-20 EXF 06 60; 05-21 EXF 06 62")
    assert column(rows, "standard_size") == [2000, 2000, 100, 100]
    assert column(rows, "money_price") == [None, None, 60, 62] and "later changes to 100" in rows[1].reason


def test_it_is_null_if_it_would_have_to_be_rounded(ledger, load, write):
    load("2024-04-01 1234 list symbol=EXF shares=3000")
    rows = ledger.continuous(write(price_table("05-06 EXF 05 50; 05-07 EXF 05 51")), 1234)
    assert column(rows, "money_price") == [None, None] and "divided exactly by 3,000" in rows[1].reason
