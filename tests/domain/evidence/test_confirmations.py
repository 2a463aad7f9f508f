"""Taking a day's rows as confirmations, in one step, gives what applying each row as a fact does."""

import os
import random

import pytest
import tables
from halting_market import DAYS, Market

from contract_lifecycle import Ledger
from contract_lifecycle.domain.evidence.daily_files.confirmations import PendingRows

SEEDS = range(int(os.environ.get("SEEDS", "8")) // 8)
REPORTED = DAYS[:150]
APRIL, MAY = "202404 202405 202406 202409 202412", "202405 202406 202409 202412 202503"


def explanations():
    """The steps of each future and option of the company to which things happen, from a new run of the engine."""
    with Ledger() as ledger:
        last = {p.contract.series_id: p for p in ledger.timeline("1101") if p.start <= REPORTED[-1]}
        return [ledger.explain(p.contract.symbol, p.contract.month, p.start) for p in last.values()]


@pytest.mark.parametrize("seed", SEEDS)
def test_the_tables_and_explanations_are_those_of_applying_each_row(ledger, load, take, monkeypatch, seed):
    market = Market(random.Random(seed), companies=1)
    load("\n".join([*market.products, *market.actions]))
    take(*market.reports(REPORTED))
    confirm_today, results = PendingRows.confirm_today, set()

    def watched(rows, reports):
        results.add(is_confirmed := confirm_today(rows, reports))
        return is_confirmed

    monkeypatch.setattr(PendingRows, "confirm_today", watched)
    in_one_step = explanations()
    assert True in results

    monkeypatch.setattr(PendingRows, "confirm_today", lambda rows, reports: False)
    assert explanations() == in_one_step
    assert ledger.verify().faults == ()


def test_a_new_month_cites_the_report_if_a_tick_file_of_that_day_shows_it_too(ledger, load, take):
    load("2024-04-01 1234 list symbol=EXF shares=2000")
    take(tables.report("2024/04/02", EXF=APRIL))
    take(tables.ticks("20240418 EXF 202503 090000"), tables.report("2024/04/18", EXF=MAY))
    step = ledger.explain("EXF", "202503", "2024-04-18")[-1]
    assert (step.what, step.basis, step.source) == ("confirmed", "published", "file-4.csv:2")
