"""The API's final prices: how they are read, and which contracts they settle (rule 33)."""

import csv
from decimal import Decimal as D

import pytest
import tables
from helpers import ROOT, ask, day, problems, run, shared

from contract_lifecycle import InputError
from contract_lifecycle.projections.journal import final_prices

EXPIRY = day("2024-05-15")
PRICE = tables.final_prices("EXF 20240515 202405 31.25")


@pytest.fixture
def products(load):
    load("""
        2024-04-01 1234 list symbol=EXF shares=2000
        2024-04-01 1234 list symbol=EXO shares=2000
        2024-04-01 1234 list symbol=QXF shares=100
        2024-04-01 5678 list symbol=EYF shares=2000
    """)


def prices(ledger, code="1234", on=EXPIRY):
    return ledger._view.ask(lambda t: final_prices.on_day(t, code, on), [code])


def cites_rule_33(settled):
    return any(rule.startswith("Rule 33 (published") for rule in settled.rules)


def test_the_real_table_gives_taifexs_values_of_tsmcs_contracts(ledger, load):
    (imported,) = ledger.import_files([shared("tables/FinalSettlementPriceSSF-2026-10.json")])
    assert (imported.kind, imported.new, imported.waiting, imported.warnings) == ("a table of final prices", 6, 6, ())
    ledger.import_files([ROOT / "examples/underlyings.csv"])
    load("2026-09-16 2330 dividend cash=7.00000137")
    with shared("history/final-values-2026.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if (row["underlying"], row["month"]) == ("2330", "202610")]
    assert rows and [ledger.settle(r["symbol"], "202610").value for r in rows] == [D(r["value"]) for r in rows]
    assert ask("settle CDA 202610 --strike 2410 --call")["payoff"] == "5180"
    assert ledger.import_files([ROOT / "examples/final-prices.json"])[0].known == 2


@pytest.mark.parametrize(
    "text",
    [
        PRICE,
        "\ufeff到期日,商品代號,商品名稱,契約月份,最後結算價\r\n20240515,EXF,範例期貨,202405,31.25\r\n",
        tables.settlements("EXF 1234 2024/05/15 202405 31.25 62,500"),
    ],
    ids=["JSON", "CSV", "web table"],
)
def test_one_price_settles_every_size_and_kind(products, take, ledger, text):
    take(text)
    settled = [ledger.settle(symbol, "202405") for symbol in ("EXF", "EXO", "QXF")]
    assert [(s.value, cites_rule_33(s)) for s in settled] == [(62500, False), (62500, True), (3125, True)]
    assert not cites_rule_33(ledger.settle("QXF", "202405", price="31.25"))
    for symbol, month in (("EYF", "202405"), ("EXF", "202406")):
        with pytest.raises(InputError, match="is not loaded"):
            ledger.settle(symbol, month)


def test_a_standard_symbols_price_settles_the_adjusted_ones(products, load, take, ledger):
    load("2024-05-06 1234 dividend stock=0.1")
    take(PRICE)
    assert [ledger.settle(symbol, "202405").value for symbol in ("EX1", "EXA", "QX1")] == [68750, 68750, 3437]


def test_a_merged_contract_takes_its_successors_price(products, load, take, ledger):
    load("2024-05-06 5678 merger into=1234 ratio=0.5")
    take(PRICE)
    assert ledger.settle("EX1", "202405").value == 1000 * D("31.25")


def test_rows_with_no_price_and_other_products_are_skipped(products, take, ledger):
    rows = ["EXF 20240515 202405 -", "EYF 20240515 202405 0", "TX/MTX/TMF 20240515 202405 21000"]
    rows += ["TXO 20240517 202405F3 21000", "ZZF 20240515 202405 9"]
    found, empty = take(tables.final_prices(*rows), "到期日,商品代號,契約月份,最後結算價\n")
    assert (found.new, found.skipped, found.waiting, found.warnings, empty.new) == (1, 4, 1, (), 0)
    assert (prices(ledger), ledger.check()) == (set(), [])


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        (tables.final_prices("EXF 20240515 202405 -3"), "`price`"),
        (tables.final_prices("EXF 20240515 202413 3"), "`month`"),
        (tables.final_prices("EXF 20240532 202405 3"), "`date`"),
        ("到期日,商品代號,契約月份,最後結算價\n20240515,EXF,202405,2,405.59", "under no column"),
        (tables.final_prices("E?F 20240515 202405 3"), "is not a contract's symbol"),
        ("商品代號,到期日,契約月份,最後結算價,約定標的物價值\nEXF,20240515,202405,3,6000", "no column `underlying`"),
    ],
)
def test_a_bad_row_is_refused(take, text, fault):
    with pytest.raises(InputError, match=fault):
        take(text)


def test_a_price_on_another_day_ends_nothing_and_settles_nothing(products, take, ledger):
    before = ledger.timeline(), ledger.stream(end="2024-12-31"), ledger.coverage()
    take(tables.final_prices("EXF 20240508 202405 31.25"))
    assert (ledger.timeline(), ledger.stream(end="2024-12-31"), ledger.coverage()) == before
    with pytest.raises(InputError, match="is not loaded"):
        ledger.settle("EXF", "202405")


def test_prices_that_differ_are_a_problem_until_one_is_retracted(products, take, ledger):
    take(PRICE)
    (second,) = take(tables.final_prices("QXF 20240515 202405 31.5"))
    assert "disagree on the final settlement price: 31.25 (file-2.csv:1), 31.5 (file-3.csv:1)" in second.warnings[0]
    assert "disagreement: sources disagree on the final" in problems(ledger)
    result = run("settle EXO 202405")
    assert result.exit_code == 2 and "more than one final price on 2024-05-15 (31.25 and 31.5)" in result.stderr
    own = ledger.settle("QXF", "202405")
    assert (own.value, "disagree" in own.disputed) == (3150, True)
    assert ledger.find("EXF", "202406", EXPIRY).disputed is None
    ledger.retract(ledger.events()[-1].id, reason="wrong")
    assert (ledger.settle("EXO", "202405").value, ledger.check()) == (62500, [])


def test_the_two_tables_may_not_differ_on_one_series(products, take, ledger):
    take(tables.settlements("EXF 1234 2024/05/15 202405 31 62,000"))
    take(PRICE)
    with pytest.raises(InputError, match="EXF 202405 more than one price"):
        ledger.settle("EXF", "202405")
    assert len(ledger.check()) == 1


def test_a_price_is_as_it_was_known_and_follows_a_correction(products, take, ledger):
    take(PRICE)
    at = ledger.position
    ledger.correct(ledger.events()[-1].id, {"symbol": "EYF", "price": "32"}, reason="a slip")
    assert (prices(ledger), prices(ledger, "5678")) == (set(), {32})
    assert ledger.as_known(at).settle("QXF", "202405").price == D("31.25")
    for view in (ledger.as_known(at - 1), ledger.as_known(at, announced_by="2024-05-14")):
        with pytest.raises(InputError, match="is not loaded"):
            view.settle("QXF", "202405")


def test_a_price_is_of_the_company_that_has_the_prefix_on_its_day(products, load, take, ledger):
    load("2024-05-15 5678 delist\n2025-06-02 1234 list symbol=EYF shares=100")
    take(tables.final_prices("EYF 20240515 202405 10", "EYF 20250618 202506 20"))
    found = [prices(ledger, code, on) for code in ("5678", "1234") for on in (EXPIRY, day("2025-06-18"))]
    assert found == [{10}, set(), set(), {20}]


def test_reconcile_says_that_there_is_nothing_to_compare(products, write):
    result = run(f"reconcile {write(PRICE)}")
    assert result.exit_code == 2 and "import --dry-run" in result.stderr
