"""The exchanges' real files, unedited."""

import csv
import json
from collections import Counter

import pytest
from helpers import ask, day, problems, run, shared

LIST = "underlyings-2025-12-18.ods"
REPORT = "daily-futures-2026-07-31.json"


def market(name):
    return shared(f"market/{name}")


def test_every_file_imports_and_a_second_time_adds_nothing(ledger):
    files = [file for file in shared("market").iterdir() if "calendar" not in file.name]
    assert all(imported.new for imported in ledger.import_files(files, strict=True))
    assert not any(imported.new for imported in ledger.import_files(files))


@pytest.mark.parametrize(
    ("name", "on", "futures", "options"),
    [(LIST, "2025-12-18", 308, 47), ("underlyings-2024-01.html", "2023-12-22", 262, 48)],
)
def test_a_list_gives_its_own_totals_from_its_own_date(ledger, name, on, futures, options):
    assert ledger.import_files([market(name)])[0].warnings == ()
    products = {(c.kind, c.symbol) for c in ledger.contracts(on=on)}
    assert Counter(kind for kind, _ in products) == {"future": futures, "option": options}
    assert {event.date for event in ledger.events()} == {day(on)}
    assert {c.underlying for c in ledger.contracts("NY", on)} == {"0050"}
    assert ledger.contracts("NA", on)  # NA is a prefix, and must not be read as a missing value


def test_the_adjustments_of_2026_06_11(ledger):
    ledger.import_files([market(LIST), market("contract-adjustments-2026-06-11.json")])
    assert [(a.from_symbol, a.to_symbol, a.cash, a.equity_adjustment) for a in ledger.adjustments()] == [
        ("EEF", "EE1", 0, 0),
        ("CDF", "CDF", 0, 12000),
        ("QFF", "QFF", 0, 600),
        ("CDO", "CDA", 12000, 0),
    ]
    (rights,) = ledger.find("EE1", "202609", day("2026-06-11")).rights
    assert (rights.quantity, rights.subscription_price, rights.value) == (None, None, None)
    assert "import the English notice, the ex-rights table of TWSE or TPEx" in problems(ledger)


def test_the_table_of_adjusted_contracts_gives_terms_and_a_fixed_rights_value(ledger):
    ledger.import_files([market("adjusted-contracts-2026-11-26.json")])
    assert ledger.settle("CM1", "202612", 20).value == 20 * 2020
    assert ledger.settle("FT1", "202703", 100).value == 100 * 2000 + 1155


def test_the_rules_alone_against_the_2026_report(ledger):
    ledger.import_files([market(LIST)])
    prefixes = {symbol[:2] for underlying in ledger.underlyings() for symbol in underlying.products}
    rows = {(row["Contract"], row["ContractMonth(Week)"]) for row in json.loads(market(REPORT).read_text("utf-8"))}
    rows = {(symbol, month) for symbol, month in rows if symbol[:2] in prefixes and "/" not in month}
    result = ledger.reconcile(market(REPORT))
    found = {
        kind: {(d.symbol, m) for d in result.differences if d.kind == kind for m in d.months}
        for kind in ("only_in_file", "only_in_store")
    }
    assert found["only_in_file"] == {row for row in rows if row[0][2] != "F"}
    assert found["only_in_store"] == {("RLF", "202608"), ("RLF", "202703"), ("RLF", "202706")}
    assert result.matched == len(rows - found["only_in_file"]) == 304 * 5 - 3
    assert "ZF" in result.unknown and "FCF" in result.unmentioned
    assert "CM1 trades, but no adjustment of 2887 is recorded" in run(f"reconcile {market(REPORT)}").stdout


@pytest.mark.parametrize(
    "name", ["daily-futures-2023-01-30.csv", "daily-options-2023-01-30.csv", REPORT, "ticks-2024-12-26.zip"]
)
def test_once_imported_a_report_reconciles(ledger, name):
    ledger.import_files([market(name)])
    assert ledger.contracts(on="2026-07-31") == []  # the report waits for a list to say whose its prefixes are
    ledger.import_files([market(LIST)])
    assert ask(f"reconcile {market(name)}") == []
    if name.endswith(".csv"):
        rows = {(row[1], row[2].strip()) for row in csv.reader(market(name).read_text("cp950").splitlines())}
        live = {(c.symbol, c.month) for c in ledger.contracts(on="2023-01-30")}
        prefixes = {symbol[:2] for underlying in ledger.underlyings() for symbol in underlying.products}
        assert live == {(symbol, month) for symbol, month in rows if symbol[:2] in prefixes and "/" not in month}


def test_the_stock_exchanges_figures(ledger):
    files = [*shared("market").glob("tpex-*"), *shared("market").glob("twse-*")]
    idle = sum(imported.waiting for imported in ledger.import_files(files))
    assert idle == sum(event.event != "complete" for event in ledger.events())
    assert problems(ledger) == ""
    terms = {e["underlying"]: e for e in ask("events") if e["event"] not in ("halt", "complete")}
    assert [terms[code]["ratio"] for code in ("3064", "6548")] == ["0.3", "2.5"]
    assert (terms["1231"]["stock"], terms["2065"]["cash"], terms["00400A"]["date"]) == (
        "0.09999999",
        "2.86203464",
        "2026-08-05",
    )
    assert ("ratio" in terms["3308"], terms["3308"]["pending"]) == (False, ["cash"])


def test_the_2026_report_proves_a_rename_of_cmf_that_its_dividend_explains(ledger, load):
    def followed():
        found = ledger.follow("CMF", "202612", "2026-06-10", "2026-07-31")
        return found.symbol, found.shares, found.equity_adjustment, found.status

    ledger.import_files([market(LIST), market(REPORT)])
    assert followed() == (None, None, None, "unknown")
    assert ledger.find("CMF", "202612", day("2026-06-18")).shares == 2000  # the day that CM1's August was listed
    load("2026-07-21 2887 dividend cash=1 stock=0.01")
    assert followed() == ("CM1", 2020, 2000, "trading")
