"""An answer that is marked complete is that of the whole history, whichever actions the store lacks."""

import sqlite3
from collections import defaultdict
from contextlib import closing, suppress
from dataclasses import asdict
from datetime import timedelta
from itertools import pairwise

import polars as pl
import pytest
import tables
from helpers import day
from histories import DAYS, PREFIXES, histories, store_of
from hypothesis import Phase, example, given, settings
from hypothesis import strategies as st

from contract_lifecycle import NotFoundError

TABULATED = ("dividend", "rights_issue", "capital_reduction", "split")
# Through these, an action on a later day changes when a series ends, which `complete` does not vouch for.
MOVE_AN_END = ("news_halt", "delist_months", "months_gone")
ONE = timedelta(1)


def thinned(history, drops):
    """The history without some actions, and with a `complete` row for each run of days that lost none."""
    actions = [row for row in history if row.split()[2] in TABULATED]
    dropped = [row for row, drop in zip(actions, drops, strict=False) if drop]
    kept = [row for row in history if row not in dropped]
    for code in PREFIXES:
        holes = sorted(
            {day("2023-01-01"), day("2024-12-31"), *(day(row[:10]) for row in dropped if code in row[11:16])}
        )
        kept += [f"{a + ONE} {code} complete until={b - ONE}" for a, b in pairwise(holes) if b - a > ONE]
    return kept


def add_report(on, truth, *ledgers):
    """Import the report that TAIFEX would have published that day, which reveals some of the unrecorded actions."""
    live = defaultdict(str)
    for contract in truth.contracts(on=on):
        if contract.kind == "future" and contract.status in ("trading", "halted"):
            live[contract.symbol] += f"{contract.month} "
    if live:
        for ledger, path in ledgers:
            path.with_name("report.csv").write_text(tables.report(on, **live), encoding="utf-8")
            ledger.import_files([path.with_name("report.csv")])


def figures(answer):
    """An answer's figures alone, since a report changes how a figure is known but not the figure."""
    hows = ("complete", "gap", "seen_live", "basis", "reason", "whole_market")
    return answer and {name: value for name, value in asdict(answer).items() if name not in hows}


def asked(question, *arguments):
    with suppress(NotFoundError):
        return question(*arguments)


drops = st.lists(st.booleans(), min_size=12, max_size=12)
SMALL = ["2023-05-02 2330 list symbol=CDF shares=2000", "2023-06-10 2330 dividend stock=0.1"]


@pytest.mark.long
@settings(phases=[Phase.explicit, Phase.generate])  # no shrinking, which takes minutes for one history
@given(histories, drops, st.sampled_from([None, *DAYS[5::4]]))
@example([*SMALL, "2023-07-03 2330 dividend cash=3"], [True, False], DAYS[9])
def test_no_answer_marked_complete_differs_from_that_of_the_full_history(history, drops, reported):
    history = [row for row in history if row.split()[2] not in MOVE_AN_END]
    with store_of(history) as (truth, full), store_of(thinned(history, drops)) as (ledger, thin):
        if reported:
            add_report(reported, truth, (truth, full), (ledger, thin))
        for index, on in enumerate(DAYS):
            right = {(c.symbol, c.month): figures(c) for c in truth.contracts(on=on)}
            found = ledger.contracts(on=on)
            assert [c for c in found if c.complete and figures(c) != right.get((c.symbol, c.month))] == []
            for c in found[index % 5 :: 5]:
                for other in (DAYS[index // 2], DAYS[min(index + 3, len(DAYS) - 1)]):
                    ours = asked(ledger.follow, c.symbol, c.month, on, other)
                    if ours and ours.complete:
                        theirs = figures(asked(truth.follow, c.symbol, c.month, on, other))
                        # The day of listing, which the id has too, is before the days that the answer rests on.
                        earlier = {"series_id": "", "first_day": None}
                        assert figures(ours) | earlier == (theirs or {}) | earlier
            for c in found[index % 7 :: 14]:
                option = {"strike": 20, "right": "call"} if c.kind == "option" else {}
                with suppress(NotFoundError):
                    if (ours := ledger.settle(c.symbol, c.month, 30, **option)).complete:
                        assert ours.value == asked(lambda c=c, o=option: truth.settle(c.symbol, c.month, 30, **o)).value


@given(histories, drops, st.sampled_from(DAYS[5::4]))
def test_sql_find_and_enrich_say_what_contracts_says(history, drops, reported):
    with store_of(history) as (truth, _), store_of(thinned(history, drops)) as (ledger, path):
        add_report(reported, truth, (ledger, path))
        rows = [(on, c) for on in DAYS[::2] for c in ledger.contracts(on=on)]
        assert [ledger.find(c.symbol, c.month, on) for on, c in rows] == [c for _, c in rows]
        frame = pl.DataFrame([(on, c.symbol, c.month) for on, c in rows], ["date", "symbol", "month"], orient="row")
        assert ledger.enrich(frame)["complete"].to_list() == [c.complete for _, c in rows]
        query = "SELECT date, series_id, complete, gap, seen_live FROM contracts WHERE date = ?"
        with closing(sqlite3.connect(path)) as db:
            viewed = {row for on in DAYS[::2] for row in db.execute(query, [str(on)])}
        assert viewed == {(str(on), c.series_id, c.complete, c.gap, c.seen_live) for on, c in rows}
