"""From the real actions alone, the contracts that TAIFEX showed and the values that it published.

docs/reference/fidelity.md has these figures.
"""

import csv
import json
from collections import Counter, defaultdict
from decimal import Decimal as D

import pytest
import tables
from helpers import day, shared

from contract_lifecycle import NotFoundError
from contract_lifecycle.domain.model.identifiers.symbols import Symbol


def rows(name):
    return list(csv.DictReader(shared(f"history/{name}").read_text("utf-8").splitlines()))


def test_every_contract_that_taifex_showed_is_derived_where_its_product_is_known(ledger):
    names = ("products-2021-07-26.csv", "actions.csv", "twse-reductions-2011-2021.csv")
    ledger.import_files([*(shared(f"history/{name}") for name in names), shared("market/underlyings-2024-01.html")])
    shown, whole = defaultdict(set), defaultdict(set)
    for row in rows("seen.csv"):
        shown[row["date"]] |= {(row["symbol"], month) for month in row["months"].split()}
        whole[row["date"]] |= {Symbol(row["symbol"]).product} if row["extent"] == "all" else set()
    counts = Counter()
    for on, slots in shown.items():
        live = {(c.symbol, c.month): c for c in ledger.contracts(on=on)}
        known = {Symbol(symbol).product for symbol, _ in live}
        expected = {slot for slot in slots if Symbol(slot[0]).product in known}
        assert expected <= live.keys(), on
        ours = {
            s
            for s, c in live.items()
            if Symbol(s[0]).rank and c.status == "trading" and Symbol(s[0]).product in whole[on]
        }
        counts.update(shown=len(slots), derived=len(expected), adjusted=sum(Symbol(s).is_adjusted for s, _ in expected))
        counts.update(called_trading=len(ours), had_gone=len(ours - slots))
    assert counts == {"shown": 29260, "derived": 26518, "adjusted": 295, "called_trading": 90, "had_gone": 63}


@pytest.fixture
def finals(ledger):
    names = ("underlyings-2025-12-18.ods", "contract-adjustments-2026-06-11.json")
    later = shared("history/contract-adjustments-2026-08-to-11.json")
    ledger.import_files([*(shared(f"market/{name}") for name in names), later])
    return rows("final-values-2026.csv")


def test_no_final_value_that_we_give_is_wrong(ledger, finals):
    counts, adjusted = Counter(), 0
    for row in finals:
        try:
            value = ledger.settle(row["symbol"], row["month"], row["price"]).value
        except NotFoundError:
            counts["no source of its action or product"] += 1
            continue
        assert value in (None, D(row["value"])), row
        counts["a term is unknown" if value is None else "right"] += 1
        adjusted += value is not None and Symbol(row["symbol"]).is_adjusted
    assert counts == {"right": 19, "a term is unknown": 4, "no source of its action or product": 39}
    assert adjusted == 9


def test_once_their_table_is_loaded_all_of_them_settle_with_no_price(ledger, finals, take):
    columns = ("symbol", "underlying", "date", "month", "price", "value")
    take(tables.settlements(*(" ".join(row[column] for column in columns) for row in finals)))
    for row in finals:
        settled = ledger.settle(row["symbol"], row["month"])
        assert (settled.value, settled.final_settlement_day) == (D(row["value"]), day(row["date"]))
    assert [problem for problem in ledger.check() if problem.kind == "disagreement"] == []


@pytest.mark.parametrize(
    ("products", "report", "on", "counts"),
    [
        ("history/products-2021-07-26.csv", "daily-futures-2023-01-30.csv", "2023-01-30", (1, 823)),
        ("history/products-2021-07-26.csv", "daily-options-2023-01-30.csv", "2023-01-30", (0, 123)),
        ("market/underlyings-2025-12-18.ods", "daily-futures-2026-07-31.json", "2026-07-31", (23, 1554)),
    ],
)
def test_no_contract_is_trading_that_the_days_report_lacks(ledger, products, report, on, counts):
    path, kind = shared(f"market/{report}"), "option" if "options" in report else "future"
    if report.endswith(".json"):
        shown = {(row["Contract"], row["ContractMonth(Week)"]) for row in json.loads(path.read_text("utf-8"))}
    else:
        shown = {(row[1], row[2].strip()) for row in csv.reader(path.read_text("cp950").splitlines())}

    def trading():
        return {(c.symbol, c.month) for c in ledger.contracts(on=on) if (c.status, c.kind) == ("trading", kind)}

    ledger.import_files([shared(products)])
    wrong_without_it = len(trading() - shown)
    ledger.import_files([path])
    prefixes = {symbol[:2] for underlying in ledger.underlyings() for symbol in underlying.products}
    of_known_products = {(symbol, month) for symbol, month in shown if symbol[:2] in prefixes and "/" not in month}
    assert trading() == of_known_products
    assert (wrong_without_it, len(of_known_products)) == counts
