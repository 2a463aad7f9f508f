"""Symbols, contract months and series ids have named parts, and public fields hold them as plain strings."""

import decimal
import pickle
from dataclasses import fields, is_dataclass

import pytest
import tables
from helpers import MEGA, day

from contract_lifecycle.domain.model.identifiers.contract_codes import decode
from contract_lifecycle.domain.model.identifiers.contract_months import ContractMonth
from contract_lifecycle.domain.model.identifiers.series_ids import SeriesId, id_text
from contract_lifecycle.domain.model.identifiers.symbols import Symbol


@pytest.mark.parametrize(
    ("text", "parts"),
    [
        ("CLF", ("CL", "future", 0, "CLF", "CL1")),
        ("CL2", ("CL", "future", 2, "CLF", "CL3")),
        ("CL9", ("CL", "future", 9, "CLF", None)),
        ("CDO", ("CD", "option", 0, "CDO", "CDA")),
        ("CDE", ("CD", "option", 5, "CDO", "CDG")),  # rule 10: an option's letters skip F
    ],
)
def test_a_symbol_has_its_prefix_kind_rank_and_product(text, parts):
    symbol = Symbol(text)
    assert (symbol.prefix, symbol.kind, symbol.rank, symbol.product, symbol.at_rank(symbol.rank + 1)) == parts
    assert {symbol: 1}[text] == 1 and pickle.loads(pickle.dumps(symbol)).product == symbol.product


def test_a_month_has_its_year_number_and_week_and_counts_across_years():
    monthly, weekly = ContractMonth("202312"), ContractMonth("202609W4")
    assert (monthly.year, monthly.number, monthly.week, monthly.is_weekly) == (2023, 12, None, False)
    assert (weekly.week, weekly.without_week, weekly.first_day) == (4, "202609", day("2026-09-01"))
    assert (monthly.plus(1), monthly.plus(-12), weekly.plus(4)) == ("202401", "202212", "202701")
    assert ContractMonth.of(day("2024-02-29")) == "202402"


def test_a_series_id_is_read_and_written_as_users_see_it():
    parts = SeriesId.parse("CDO-202609W4-20260909")
    assert parts == ("CDO", "202609W4", day("2026-09-09")) and id_text(*parts) == "CDO-202609W4-20260909"
    assert [SeriesId.parse(text) for text in ("CDO", "CDO-202613-20260909", "CDO-202609-20260931")] == [None] * 3


def strings_in(value):
    if isinstance(value, str):
        yield value
    elif is_dataclass(value):
        yield from strings_in([getattr(value, field.name) for field in fields(value)])
    elif isinstance(value, list | tuple):
        yield from (found for item in value for found in strings_in(item))


def test_answers_that_come_straight_from_the_engine_hold_plain_strings(ledger, write):
    ledger.import_files([MEGA])
    answers = [
        ledger.explain("CL2", "202312", "2023-12-20"),
        ledger.settle("CL2", "202312", 38),
        ledger.reconcile(write(tables.report("2023/12/08", CL3="202312", ZZF="202312"))),
        ledger.reconcile(write(tables.report("2023/12/08", ZZF="202312"))),
        ledger.underlyings(),
        ledger.events(),
    ]
    assert answers[2].differences and answers[3].unmentioned
    assert {type(text) for text in strings_in(answers)} == {str}


def test_the_strike_in_a_contract_code_is_exact_whatever_the_callers_context():
    with decimal.localcontext(prec=3):
        strike = decode("CDO12345B4", day("2024-01-02")).strike
    assert str(strike) == "1234.5"  # A code has the strike × 10.
