"""Arguments in the wrong place or of the wrong kind, which must not pass for "nothing happened"."""

from datetime import date
from pathlib import Path

import pandas as pd
import pytest
from helpers import MEGA, ROOT, run

from contract_lifecycle import Adjusted, Expired, InputError, UnknownNameWarning

PRICES = ROOT / "examples/tbb-prices.csv"


@pytest.fixture
def mega(ledger):
    ledger.import_files([MEGA])
    return ledger


@pytest.mark.parametrize("day", ["2023-12-08", "20231208", "112/12/08"])
def test_a_day_in_place_of_a_name_is_called_a_day(mega, day):
    for command in ("contracts", "stream", "adjustments", "panel", "events"):
        result = run(f"{command} {day}")
        assert result.exit_code == 1 and f"{day} is a day, and not a name; give days with --on" in result.stderr
    with pytest.warns(UnknownNameWarning, match="is a day"):
        assert mega.adjustments(day, "2023-12-31") == []


def test_a_code_that_could_be_read_as_a_day_is_still_a_name(mega):
    assert "nothing is loaded for 910322" in run("contracts 910322").stderr  # 22 March of the year 91, as an ROC date


@pytest.mark.parametrize(
    ("call", "fix"),
    [
        (lambda ledger: ledger.panel(date(2023, 1, 1), date(2023, 12, 31)), "is a day, and not a name"),
        (lambda ledger: ledger.contracts(["2886", "2330"]), "one name at a time"),
        (lambda ledger: ledger.diff_since(3), "the earlier view first"),
        (lambda ledger: ledger.stream(types=[dict]), "no type of lifecycle event 'dict'"),
        (lambda ledger: ledger.continuous(2886, PRICES), "the prices first"),
        (lambda ledger: ledger.continuous("2886", str(PRICES)), "the prices first"),
        (lambda ledger: ledger.continuous("2886", pd.read_csv(PRICES)), "the prices first"),
        (lambda ledger: ledger.continuous("absent.csv", 2886), "no such file"),
        (lambda ledger: ledger.enrich(Path("trades.csv")), "use enrich_file"),
        (lambda ledger: ledger.enrich(pd.read_csv(PRICES, index_col="date")), "call reset_index"),
        (lambda ledger: ledger.continuous(pd.read_csv(PRICES, index_col=["date", "symbol"])), "call reset_index"),
    ],
)
def test_the_error_says_what_goes_where(mega, call, fix):
    with pytest.raises(InputError, match=fix):
        call(mega)


@pytest.mark.parametrize("given", [("CL2", "2023-12-08"), ("CL2", date(2023, 12, 8)), ("202312", "CL2", "2023-12-08")])
def test_find_warns_of_arguments_in_the_wrong_order(mega, given):
    with pytest.warns(UnknownNameWarning, match="then the month, then the day") as caught:
        assert mega.find(*given) is None
    assert caught[0].filename == __file__


def test_find_gives_none_for_the_rows_of_a_report_that_are_no_stock_contract(mega):
    for symbol, month in (("CLF", "202312/202401"), ("TX", "202312"), ("CLF", "NAN")):
        assert mega.find(symbol, month, "2023-12-08") is None


def test_a_type_of_lifecycle_event_may_be_given_as_its_class(mega):
    assert {event.type for event in mega.stream(types=Adjusted)} == {"adjusted"}
    assert {event.type for event in mega.stream(types=[Expired, "listed"])} == {"expired", "listed"}
