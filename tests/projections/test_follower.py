"""A follower that reads only the JSON of `stream` gets what the commands give."""

import os
import random
from datetime import timedelta

import generated
import pytest
from follower import FIELDS, Follower
from helpers import DATA, ask, day, shared

from contract_lifecycle.domain.model.calendar import days_between

SEEDS = range(100, 100 + int(os.environ.get("SEEDS", "8")) // 2)
UNTIL = "2027-06-30"


def check(events, days):
    """Compare the follower with the commands on those days, and return how many contracts were compared."""
    follower, compared = Follower(events), 0
    for on in map(str, days):
        contracts = ask(f"contracts --on {on}")
        if not any(contract["status"] == "market_closed" for contract in contracts):
            assert follower.contracts(on) == {c["series_id"]: {field: c[field] for field in FIELDS} for c in contracts}
            rows = ask(f"tradability --from {on}")
            assert follower.tradability(on) == sorted(
                (row["underlying"], row["symbol"], row["month"], row["status"], row["new_listings"]) for row in rows
            )
            compared += len(contracts)
    edges = ask("succession")["edges"]
    assert follower.renames() == sorted(
        (e["date"], e["from_symbol"], e["to_symbol"], m) for e in edges for m in e["months"]
    )
    rows = {
        (a["date"], a["underlying"], a["from_symbol"], a["to_symbol"], m): a
        for a in ask("adjustments")
        for m in a["months"]
    }
    for event, entry in follower.adjusted():
        row = rows.pop((event["date"], event["underlying"], entry["from_symbol"], entry["symbol"], entry["month"]))
        if (
            entry["shares"] is not None
        ):  # `adjustments` says what became of a standard contract, whichever series it was
            assert all(row[term] == entry[term] for term in ("shares", "cash", "also", "equity_adjustment"))
    assert rows == {}
    return compared


def around(events, count, seed=0):
    """Some days of every type of event, each with the day before it or the day after."""
    chance, days = random.Random(seed), set()
    for kind in sorted({event["type"] for event in events}):
        dated = sorted({day(event["date"]) for event in events if event["type"] == kind and event["date"] < UNTIL})
        for on in chance.sample(dated, min(count, len(dated))):
            days |= {on, on + timedelta(chance.choice([-1, 1]))}
    return sorted(days)


@pytest.mark.parametrize("number", [1, 2, 3])
def test_on_the_2015_script(ledger, number):
    ledger.import_files([DATA / f"scenarios/round-{number}.csv"])
    assert check(ask("stream --to 2015-12-31"), days_between(day("2015-05-21"), day("2015-07-31"))) > 5000


@pytest.mark.long
def test_on_the_real_history(ledger):
    history = ("products-2021-07-26.csv", "actions.csv", "twse-reductions-2011-2021.csv")
    market = ("underlyings-2024-01.html", "daily-futures-2023-01-30.csv", "daily-options-2023-01-30.csv")
    ledger.import_files(
        [*(shared(f"history/{name}") for name in history), *(shared(f"market/{name}") for name in market)]
    )
    events = ask("stream --to 2025-12-31")
    assert check(events, around([event for event in events if event["date"] < "2025-12-31"], 2)) > 10_000


@pytest.mark.parametrize("seed", SEEDS)
def test_on_generated_histories(ledger, seed):
    generated.fill(ledger, seed)
    events = ask(f"stream --to {UNTIL}")
    assert check(events, around(events, 8, seed)) > 100
