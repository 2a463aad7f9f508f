"""A report replays only the families that it reads, from the log alone, and is what a replay of everything gives."""

import os
import random
import re
import sqlite3
from contextlib import closing, suppress
from dataclasses import replace
from datetime import timedelta
from functools import partial
from itertools import islice
from pathlib import Path

import generated
import pytest
import tables
from helpers import MEGA, ask, run
from histories import PREFIXES

from contract_lifecycle import LifecycleError
from contract_lifecycle.domain.facts.stored import daily_rows
from contract_lifecycle.projections.journal import families
from contract_lifecycle.projections.journal.daily_files import whole_report_days
from contract_lifecycle.projections.series.changes import periods_by_series
from contract_lifecycle.queries.audit_page import audit_view
from contract_lifecycle.replay.earlier_contracts import EarlierContracts
from contract_lifecycle.replay.fact_loader import FactLoader
from contract_lifecycle.replay.log import hash_chain
from contract_lifecycle.replay.private_stores import JournalOnlyStore, PrivateStore
from contract_lifecycle.replay.store_view import StoreView

SEEDS = range(int(os.environ.get("SEEDS", "8")) // 4)
APRIL = "202404 202405 202406 202409 202412"


def report(ledger, name, **options):
    """The report without the time at which it was made, or else the error."""
    try:
        text = ledger.report(name, "report.html", by="amy", **options).read_text("utf-8")
    except LifecycleError as error:
        return str(error)
    return re.sub(r"(Prepared at.*?)\d{4}-\d\d-\d\d \d\d:\d\d(:\d\d)?", r"\1", text, count=1, flags=re.DOTALL)


def amend_a_row(chance, ledger):
    if rows := [event for event in ledger.events() if event.sheet and event.in_force]:
        row = chance.choice(rows)
        with suppress(LifecycleError):
            ledger.correct(row.id, {"date": row.date + timedelta(chance.choice([-40, 1]))}, reason="another day")


@pytest.mark.parametrize("seed", SEEDS)
def test_a_report_is_the_same_as_from_a_replay_of_the_whole_market(ledger, monkeypatch, seed):
    chance = random.Random(seed)
    generated.fill(ledger, seed)
    amend_a_row(chance, ledger)
    days = sorted({event.date for event in ledger.events(sheets=True)})
    ledger.sign_off(through=days[len(days) // 2], reason="the first years", with_exceptions=True)
    ledger.retract(next(e for e in ledger.events() if e.event == "dividend" and e.in_force).id, reason="it was none")
    questions = [
        (chance.choice([code, int(code), PREFIXES[code], "範例"]), {"on": chance.choice(days), **knowledge})
        for code, knowledge in zip(
            [*PREFIXES, *PREFIXES],
            [{}, {}, {"known_at": chance.randrange(ledger.position)}, {"announced_by": chance.choice(days)}],
            strict=False,
        )
    ]
    narrow = [report(ledger, name, **options) for name, options in questions]
    monkeypatch.setattr(audit_view, "JournalOnlyStore", PrivateStore)
    assert narrow == [report(ledger, name, **options) for name, options in questions]
    assert any("</html>" in text for text in narrow)


@pytest.mark.parametrize("seed", SEEDS[::2])
def test_the_whole_reports_as_known_earlier_are_those_that_were_found_then(ledger, seed):
    """They are judged again only from the first day that the facts in between bear on, which an amendment may move."""
    chance, found = random.Random(seed), {}
    for _ in islice(generated.grow(ledger, seed), 40):
        if chance.random() < 0.3:
            amend_a_row(chance, ledger)
            with closing(JournalOnlyStore(ledger._store)) as afresh:
                found[ledger.position] = afresh.read(whole_report_days.of)
    view = StoreView(ledger._store)
    assert {position: view.as_known(position, None).ask(whole_report_days.of, []) for position in found} == found


@pytest.mark.parametrize("seed", SEEDS[::2])
def test_contracts_that_are_kept_for_one_position_serve_only_those_that_give_the_same(ledger, seed):
    for _ in islice(generated.grow(ledger, seed), 25):
        pass
    view, chance = StoreView(ledger._store), random.Random(seed)
    first = chance.randrange(max(ledger.position - 12, 1))
    for family in view.ask(lambda t: list(families.families(t.journal, PREFIXES)), []):
        for position in (*range(first, min(first + 12, ledger.position)), ledger.position):
            kept = view.ask(lambda t: EarlierContracts(t, view.store.kept_contracts).at(position, family), [])  # noqa: B023
            assert kept == view.as_known(position, None).ask(partial(periods_by_series, streams=family), family)


def test_another_companys_halt_can_make_a_report_whole_and_so_change_what_is_kept(ledger, load, take):
    """A report that shows two products of four is whole only once one of the other two is known to be halted."""
    symbols = {"1111": "EWF", "2222": "EXF", "3333": "EYF", "4444": "EZF"}
    load("\n".join(f"2024-01-02 {code} list symbol={symbol} shares=2000" for code, symbol in symbols.items()))
    take(tables.report("2024/04/01", **dict.fromkeys(symbols.values(), APRIL)))
    take(tables.report("2024/04/02", EWF=APRIL, EXF=APRIL))
    load("2024-04-02 4444 halt")
    family, positions = frozenset(("3333", "prefix:EY")), (ledger.position - 1, ledger.position)
    found = StoreView(ledger._store).ask(
        lambda t: [*map(partial(EarlierContracts(t).at, family=family), positions)], []
    )
    assert [len({period.contract.status for life in lives.values() for period in life}) for lives in found] == [1, 2]


@pytest.fixture
def market(ledger, load, take):
    """Two companies that merge and one that stands apart, with the reports of three days."""
    load(
        """2024-01-02 1234 list symbol=EXF shares=2000 name=甲公司
        2024-01-02 5678 list symbol=EYF shares=2000 name=乙公司
        2024-01-02 9012 list symbol=EZF shares=2000 name=丙公司
        2024-05-06 1234 merger into=5678 ratio=0.5"""
    )
    take(*(tables.report(f"2024/04/0{day}", EXF=APRIL, EYF=APRIL, EZF=APRIL) for day in (1, 2, 3)))
    take(tables.underlyings("EX 1234 F 2000", "EY 5678 F 2000", "EZ 9012 F 2000", dated="2024/04/08"))


@pytest.mark.parametrize("name", ["5678", 5678, "EY", "乙公司", "乙"])
def test_by_any_name_the_engine_runs_for_one_family_and_the_shared_tables_are_not_opened(
    market, ledger, monkeypatch, name
):
    streams, outcome = set(), FactLoader.outcome
    monkeypatch.setattr(FactLoader, "outcome", lambda *given: streams.update(given[1]) or outcome(*given))
    ledger.close()
    Path("lifecycle.db.tables").unlink()
    assert "2,000 × 0.5 = 1,000" in report(ledger, name, on="2024-05-06")
    assert streams & {"1234", "5678", "9012"} == {"1234", "5678"} and not Path("lifecycle.db.tables").exists()


def test_only_the_days_of_amended_and_cited_rows_have_their_ids_worked_out(market, ledger, monkeypatch):
    row = next(event for event in ledger.events("EZ") if event.event == "reported" and event.date.day == 3)
    ledger.retract(row.id, reason="a slip")
    days, row_ids = set(), daily_rows.row_ids
    monkeypatch.setattr(daily_rows, "row_ids", lambda groups, day: days.add(str(day)) or row_ids(groups, day))
    assert row.id[:8] in report(ledger, "9012", on="2024-04-08")
    assert "2024-04-03" in days and "2024-04-02" not in days


def test_no_edit_of_the_shared_tables_changes_whose_facts_or_which_name_a_report_has(market, ledger):
    questions = [(name, {"on": "2024-05-06"}) for name in ("乙公司", 5678)]
    sound = [report(ledger, name, **options) for name, options in questions]
    with closing(sqlite3.connect(ask("rebuild")["tables"], isolation_level=None)) as db:
        db.execute("DELETE FROM links")
        db.execute("DELETE FROM underlyings WHERE underlying = '5678'")
        db.execute("UPDATE underlyings SET underlying = '005678', name = '乙公司' WHERE underlying = '9012'")
    assert [report(ledger, name, **options) for name, options in questions] == sound
    (signed,) = ledger.sign_off("乙公司", through="2024-04-01", reason="a try", with_exceptions=True, dry_run=True)
    assert signed.underlying == "5678"


def test_a_report_checks_the_chain_through_other_companies_facts(store, market):
    store.drop_guards()
    ((state,),) = store.sql("SELECT state FROM stored_events WHERE originator_id = '9012'")
    store.sql("UPDATE stored_events SET state = ? WHERE originator_id = '9012'", bytes(state).replace(b"EZF", b"EWF"))
    result = run("report 5678 -o report.html")
    assert result.exit_code == 2 and "does not match its digest" in result.stderr and not Path("report.html").exists()


def test_a_chained_event_whose_terms_make_no_fact_is_reported_as_damage(store, ledger):
    ledger.import_files([MEGA])
    *_, before, last = ledger._store.log.read()
    forged = replace(last, fact=last.fact.model_copy(update={"underlying": "not a code"}))
    store.drop_guards()
    state = hash_chain.encode(hash_chain.seal(forged, before.digest))
    store.sql("UPDATE stored_events SET state = ? WHERE originator_version = ?", state, last.position)
    result = run("report 2886 -o report.html")
    assert result.exit_code == 2 and f"position {last.position} ({last.id}) cannot be read" in result.stderr
