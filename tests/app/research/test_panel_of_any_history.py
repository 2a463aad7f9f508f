"""On any history, a panel's day is `contracts` of that day, and as announced it is `contracts --announced-by` that day.

SEEDS sets how many histories of each kind. Asking day by day is slow, so the longer kinds are among the long tests.
"""

import os
import random
from datetime import timedelta

import generated
import halting_market
import panels
import pytest
import routines
from helpers import day, event_csv
from histories import PREFIXES, START

FIRST_SEED, COUNT = int(os.environ.get("FIRST_SEED", "0")), int(os.environ.get("SEEDS", "0"))
pytestmark = pytest.mark.filterwarnings("ignore::contract_lifecycle.UnknownNameWarning")


def seeds(share):
    return range(FIRST_SEED, FIRST_SEED + max(COUNT // share, 1))


def compare_both(view, start, end, **options):
    assert panels.compare(view, start, end, **options) or "name" in options
    panels.compare(view, start, end, as_announced=True, **options)


@pytest.mark.parametrize("seed", seeds(2))
def test_a_daily_routine_with_faults_and_the_exchanges_files(ledger, seed):
    chance, length = random.Random(seed), (25, 60, 150)[seed % 3]
    texts = [file.text for file in routines.files(chance, length)]
    for _ in range(chance.choice([0, 1, 3])):
        texts += generated.of_the_exchanges(chance, START + timedelta(chance.randrange(length)))
    panels.fill(ledger, chance, texts)
    start, end = START - timedelta(2), START + timedelta(length + 21)
    compare_both(ledger, start, end)
    past = ledger.as_known(chance.randrange(ledger.position) + 1, chance.choice([None, START + timedelta(length // 2)]))
    name = chance.choice([None, *PREFIXES, *PREFIXES.values(), "CD1"])
    compare_both(past, start, end, name=name, only=lambda _: chance.random() < 0.2)


@pytest.mark.long
@pytest.mark.parametrize("seed", seeds(10))
def test_four_years_with_every_kind_of_fact(ledger, seed):
    chance = random.Random(seed)
    files = generated.files(chance)
    panels.fill(ledger, chance, [file.text for file in files])
    near_a_file = {day(file.day) + timedelta(later) for file in files for later in range(-3, 4)}
    start, end = min(near_a_file), max(near_a_file) + timedelta(30)
    compare_both(ledger, start, end, only=lambda when: when in near_a_file or chance.random() < 0.05)


@pytest.mark.long
@pytest.mark.parametrize("seed", seeds(20))
def test_halts_suspensions_and_delistings_that_only_the_reports_show(ledger, seed):
    chance = random.Random(seed)
    market = halting_market.Market(chance, companies=3)
    kept = chance.choice([1, 1, 0.7, 0.2])
    days = [when for when in halting_market.DAYS[:250] if chance.random() < kept]
    panels.fill(ledger, chance, [*map(event_csv, (*market.products, *market.actions)), *market.reports(days)])
    compare_both(ledger, halting_market.FIRST, days[-1] + timedelta(10))
