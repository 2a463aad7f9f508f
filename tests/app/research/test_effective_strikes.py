"""The columns `effective_strike` and `rights` that `enrich` adds, and inputs that have columns of those names."""

import csv
import json
from decimal import Decimal as D
from pathlib import Path

import pandas as pd
import polars as pl
import pytest
from helpers import MEGA, ask, run, shared
from openpyxl import load_workbook

# Mega Financial paid NT$1.24 and 0.008 of a share on 2023-08-10. So its option CLA delivered 2,016 shares and NT$2,480.
AT_38 = D("36.4683")  # (38 × 2,000 − 2,480) ÷ 2,016 = 36.46825…
AT_37_5 = D("35.9722")  # (37.5 × 2,000 − 2,480) ÷ 2,016 = 35.97222…
ADJUSTED = {"date": ["2023-08-10"], "symbol": ["CLA"], "month": ["202309"]}
TRADES = """date,symbol,month,strike
2023-08-10,CLA,202309,38
2023-08-10,CLO,202309,38
2023-12-08,CL2,202312,38
2023-12-08,TXO,202312,17000
"""
RIGHTS = [{"quantity": "41.9877", "subscription_price": None, "price_date": "2023-12-20", "value": None}]


@pytest.fixture(autouse=True)
def mega(ledger, write):
    ledger.import_files([MEGA])
    write(TRADES, "trades.csv")


def rows_of(path):
    return list(csv.DictReader(Path(path).read_text("utf-8-sig").splitlines()))


@pytest.mark.parametrize("kind", [pl.DataFrame, pd.DataFrame])
@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("strike", 37.5),
        ("履約價", "37.5000"),
        ("履約價格", " ３７.５"),
        ("Strike Price", D("37.5")),
        ("履約價位", "37.5"),
    ],
)
def test_the_strike_is_read_under_each_header_and_spelling(ledger, kind, header, cell):
    assert ledger.enrich(kind({**ADJUSTED, header: [cell]}))["effective_strike"][0] == AT_37_5


def test_every_output_has_the_same_figures_and_the_rights_of_contracts():
    for suffix in ("csv", "json", "parquet", "xlsx"):
        assert run(f"enrich trades.csv -o out.{suffix}").exit_code == 0
    assert [row["rights"] for row in ask("contracts CL2 --on 2023-12-08")] == [RIGHTS]
    as_json = json.loads(Path("out.json").read_text())
    assert [(row["rights"], row["effective_strike"]) for row in as_json] == [
        ([], str(AT_38)),
        ([], "38"),
        (RIGHTS, None),
        (None, None),
    ]
    texts = ["[]", "[]", json.dumps(RIGHTS)]
    assert [row["rights"] for row in rows_of("out.csv")] == [*texts, ""]
    assert [row["effective_strike"] for row in rows_of("out.csv")] == [str(AT_38), "38", "", ""]
    assert pl.read_parquet("out.parquet")[:, -2:].rows() == list(
        zip([*texts, None], [AT_38, 38, None, None], strict=True)
    )
    assert [row[-2:] for row in load_workbook("out.xlsx").worksheets[0].values] == [
        ("rights", "effective_strike"),
        (None, float(AT_38)),
        (None, 38),
        ("41.9877 × (close of 2023-12-20 − unknown)", None),
        (None, None),
    ]


def test_unknown_terms_give_no_effective_strike_and_unknown_rights_are_not_none(ledger, load, write):
    load("2023-06-01 2330 observed symbol=CDA months=202307")
    trades = write("date,symbol,month,strike\n2023-06-01,CDA,202307,500")
    assert ledger.enrich(pl.read_csv(trades))[:, -2:].rows() == [(None, None)]
    ledger.enrich_file(trades, "out.xlsx")
    assert list(load_workbook("out.xlsx").worksheets[0].values)[1][-2] == "unknown"


def test_rights_are_left_out_of_the_effective_strike_and_a_tie_is_rounded_up(ledger, load):
    load("2023-06-01 2330 list symbol=CDO shares=2000\n2023-06-05 2330 split ratio=8")
    load("2023-06-06 2330 rights_issue rights=0.1 subscription_price=10")
    row = ledger.enrich(pl.DataFrame({"date": "2023-06-06", "symbol": "CDB", "month": "202307", "strike": "100.01"}))
    assert row["effective_strike"][0] == D("12.5013")  # 100.01 × 2,000 ÷ 16,000 = 12.50125
    assert json.loads(row["rights"][0])[0]["quantity"] == "1600"


def test_a_code_gives_its_strike_and_a_strike_that_cannot_be_read_is_counted(ledger, write):
    cases = {
        "CLA00380I3,,": AT_38,
        "cla00375u3,37.5,0": AT_37_5,
        "CLAI3,-,38": AT_38,
        "CLAI3,,": None,
        "CL1I3,ATM,": None,  # a future's strike is never read
        "CLA00380I3,37.5,": None,
        "CLAI3,38,37.5": None,
        "CLAI3,ATM,": None,
        "CLAI3,-38,": None,
    }
    trades = write("date,symbol,strike,履約價\n" + "\n".join(f"2023-08-10,{row}" for row in cases))
    assert ledger.enrich_file(trades, "out.parquet").unreadable_strikes == 4
    assert pl.read_parquet("out.parquet")["effective_strike"].to_list() == list(cases.values())
    assert "4 with no effective strike" in run(f"enrich {trades} -o out.csv").stderr


@pytest.mark.parametrize("strike", ["1.000", "1,000", "37,5"])
def test_an_ambiguous_strike_beside_semicolons_is_not_guessed(ledger, write, strike):
    trades = write(f"date;symbol;month;strike\n2023-08-10;CLA;202309;{strike}")
    assert ledger.enrich_file(trades, "out.csv").unreadable_strikes == 1


def test_any_column_of_strikes_that_an_earlier_version_passed_over_is_still_accepted(ledger):
    assert ledger.enrich(pl.DataFrame({**ADJUSTED, "strike": [[38, 40]]}))["effective_strike"][0] is None
    twice = pd.DataFrame([["2023-08-10", "CLA", "202309", 38, 38]], columns=[*ADJUSTED, "strike", "strike"])
    assert ledger.enrich(twice)["effective_strike"][0] == AT_38


@pytest.mark.parametrize("kind", [pl.DataFrame, pd.DataFrame])
@pytest.mark.parametrize("typed", [False, True])
def test_the_users_own_columns_of_those_names_stay_as_they_are(ledger, kind, typed):
    once = ledger.enrich(kind({**ADJUSTED, "strike": [38], "rights": ["call"], "effective_strike": [1]}), typed=typed)
    twice = ledger.enrich(once, typed=typed)
    for out in (once, twice):
        assert list(out.columns)[-2:] == ["rights_added", "effective_strike_added"]
        names = ("rights", "effective_strike", "rights_added", "effective_strike_added")
        assert [out[name][0] for name in names] == ["call", 1, "[]", AT_38]


def test_an_enriched_frame_can_still_be_written_as_csv(ledger):
    assert "41.9877" in ledger.enrich(pl.read_csv("trades.csv")).write_csv()


@pytest.mark.parametrize(
    ("first", "second"), [("csv", "json"), ("json", "parquet"), ("parquet", "xlsx"), ("xlsx", "csv")]
)
def test_enriching_again_gives_the_new_figures_under_the_usual_names(ledger, load, first, second):
    ledger.enrich_file("trades.csv", f"once.{first}")
    load("2023-08-01 2886 split ratio=2")
    ledger.enrich_file(f"once.{first}", f"twice.{second}")
    ledger.enrich_file(f"twice.{second}", "thrice.csv")
    row = rows_of("thrice.csv")[0]
    # CLA is now the month that was listed again on the day of the split, and its terms are the same as before.
    assert D(row["effective_strike"]) == D(row["effective_strike_original"]) == AT_38
    assert "effective_strike_added" not in row and row["series_id"] != row["series_id_original"]


def test_the_real_report_of_options(ledger):
    report = shared("market/daily-options-2023-01-30.csv")
    ledger.import_files([shared("market/underlyings-2025-12-18.ods"), report])
    assert ledger.enrich_file(report, "out.parquet", typed=True).unreadable_strikes == 0
    standard = pl.read_parquet("out.parquet").filter(pl.col("契約") == "CDO")
    assert len(standard) and standard["effective_strike"].to_list() == standard["履約價"].to_list()


def test_a_column_of_strikes_beside_no_option_at_all(ledger):
    futures = pl.DataFrame({**ADJUSTED, "symbol": ["CL1"], "strike": [38]})
    for view, frame in [(ledger, futures), (ledger, futures.clear()), (ledger.as_known(0), futures)]:
        assert view.enrich(frame)["effective_strike"].to_list() == [None] * len(frame)
