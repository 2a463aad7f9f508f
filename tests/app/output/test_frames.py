"""Answers as a researcher uses them: as lists, as frames and in a notebook."""

import copy
import pickle
import warnings
from dataclasses import replace
from datetime import UTC
from decimal import Decimal as D

import lxml.html
import numpy as np
import pandas as pd
import polars as pl
import pytest
from helpers import MEGA, NOTICE, day, run

from contract_lifecycle import InputError, UnknownNameWarning, to_frame

QUERIES = {
    "contracts": lambda ledger, name: ledger.contracts(name, "2023-12-08"),
    "adjustments": lambda ledger, name: ledger.adjustments(name),
    "tradability": lambda ledger, name: ledger.tradability(name, "2023-12-08"),
    "timeline": lambda ledger, name: ledger.timeline(name),
    "diff": lambda ledger, name: ledger.diff(name, "2023-12-07", "2023-12-08"),
    "diff_since": lambda ledger, name: ledger.diff_since(ledger.as_known(2), name),
    "upcoming": lambda ledger, name: ledger.upcoming(name, "2023-12-07"),
    "coverage": lambda ledger, name: ledger.coverage(name),
    "check": lambda ledger, name: ledger.check(name),
    "events": lambda ledger, name: ledger.events(name),
}


@pytest.fixture(autouse=True)
def loaded(ledger):
    ledger.import_files([MEGA])


@pytest.mark.parametrize("query", QUERIES.values(), ids=QUERIES)
def test_every_list_takes_a_number_and_makes_a_frame_and_an_unknown_name_warns(ledger, query):
    rows = query(ledger, 2886)
    with pytest.warns(UnknownNameWarning, match="did you mean 2886 兆豐金") as caught:
        nothing = query(ledger, "兆豐銀")
    assert nothing == [] and [warning.filename for warning in caught] == [__file__]
    full, empty = to_frame(rows), to_frame(nothing)
    assert full.height == len(to_frame(rows, backend="pandas")) == len(query(ledger, "2886")) > 0
    assert empty.is_empty() and empty.width and empty.schema.items() <= full.schema.items()
    assert len(lxml.html.fromstring(rows._repr_html_()).xpath("tbody/tr")) == min(len(rows), 61)


def test_dates_exact_decimals_and_nulls(ledger):
    slots = [ledger.find(symbol, "202312", day("2023-12-08")) for symbol in ("CL2", "CL3")]
    frame = to_frame(slots)
    assert frame.select("shares", "last_trading_day").rows() == [(D(2016), day("2023-12-20")), (None, None)]
    assert frame["rights"][0][0]["quantity"] == D("41.9877") and frame["rights"][0][0]["value"] is None
    table = to_frame(slots, "pandas")
    assert (type(table["shares"][0]), table["last_trading_day"][0]) == (D, day("2023-12-20"))
    assert table["shares"][1] is pd.NA


def test_an_events_terms_are_typed_columns(ledger, take):
    take(NOTICE)
    frame = to_frame(ledger.events())
    assert frame["rights"].drop_nulls().to_list() == [D("0.02082725")] and frame["payment_date"].dtype == pl.Date
    assert frame["recorded_at"][0].astimezone(UTC) == ledger.events()[0].recorded_at
    assert '"to_symbol": "EX1"' in frame["renames"][-1]


def test_one_answer_a_plain_empty_list_and_what_is_no_answer(ledger):
    followed = ledger.follow("CLF", "202312", "2023-08-09", "2023-12-08")
    assert to_frame(followed)["equity_adjustment"].to_list() == [2000 * D("1.24")]
    assert "ended" not in to_frame([followed, *ledger.contracts(on="2023-12-08")]).columns
    assert to_frame([]).shape == to_frame([], "pandas").shape == (0, 0)
    for bad in ([1], [followed, *ledger.adjustments()], "text", 5):
        with pytest.raises(InputError, match="answers of one kind"):
            to_frame(bad)
    with pytest.raises(InputError, match="use polars, pandas"):
        to_frame([], "numpy")


def test_a_list_of_answers_is_still_a_list(ledger):
    rows = ledger.adjustments()
    assert repr(rows) == repr(list(rows)) and pickle.loads(pickle.dumps(rows)) == copy.deepcopy(rows) == [*rows]
    assert to_frame(rows[:0]).columns == to_frame(rows).columns and rows[-1] is rows.pop()


def test_a_notebook_shows_a_users_text_as_text(ledger, load):
    load("2024-01-02 1234 list symbol=EXF shares=2000 'name=<img src=x>'")
    for answer in (ledger.underlyings(), ledger.underlyings()[0], ledger.events("1234")):
        shown = lxml.html.fromstring(answer._repr_html_())
        assert "<img src=x>" in shown.text_content() and not shown.xpath("//img")


def test_a_number_is_the_one_code_that_fits_it(ledger, load):
    load("2024-01-02 0050 list symbol=NYF shares=10000\n2024-01-02 006205 list symbol=OAF shares=10000")
    assert [ledger.underlyings(number)[0].code for number in (50, np.int64(6205))] == ["0050", "006205"]
    load("2024-01-02 6205 list symbol=EXF shares=2000")
    with pytest.raises(InputError, match="6205 could be 6205 or 006205"):
        ledger.contracts(6205)
    for bad in (True, 2886.0, -1, 10**6):
        with pytest.raises(InputError, match="is not a code"):
            ledger.contracts(bad)
    with pytest.warns(UnknownNameWarning, match="nothing is loaded for 0056"):
        assert ledger.adjustments(56) == []


def test_a_known_name_with_nothing_to_show_is_silent_and_so_is_the_command(ledger):
    with warnings.catch_warnings(action="error"):
        assert ledger.contracts("CL1", "2023-06-01") == ledger.as_known(0).contracts(2886, "2023-12-08") == []
        assert ledger.events(2886, corrections=True) == ledger.events(ledger.events()[0].id, by="nobody") == []
        assert run("contracts 9999").exit_code == 1


def test_the_amounts_of_a_pandas_frame_can_be_added_and_multiplied(ledger):
    ledger.import_files([MEGA])
    trades = pd.DataFrame({"date": ["2023-08-10"], "symbol": "CLA", "month": "202309", "price": "1.25", "lots": 3})
    enriched = ledger.enrich(trades, typed=True)
    assert (enriched.price * enriched.multiplier).tolist() == [2500]
    for frame in (
        enriched,
        to_frame(ledger.find("CLA", "202309", "2023-08-10"), "pandas"),
        ledger.panel("CLA202309", "2023-08-10", "2023-08-10", backend="pandas"),
    ):
        assert (frame.shares * frame.multiplier + frame.cash).tolist() == [2016 * 2000 + 2480]
        assert (frame.cash * trades.lots).tolist() == [3 * 2480]
        assert (frame.shares / frame.multiplier).tolist() == [D("1.008")]


def test_an_amount_with_many_digits_keeps_them_in_pandas(ledger):
    ledger.import_files([MEGA])
    large = replace(ledger.find("CLA", "202309", "2023-08-10"), cash=D("123456789012345678.5"))
    assert to_frame(large, "pandas").cash.tolist() == [large.cash]
