"""The engine runs only for the families that have news, and the tables are still those that the whole log gives."""

import os
import random
from contextlib import suppress
from itertools import islice

import generated
import pytest
import routines
import tables
from helpers import day, months
from histories import PREFIXES

from contract_lifecycle import InputError
from contract_lifecycle.domain.facts.by_name import FACT_CLASSES
from contract_lifecycle.domain.facts.stored.streams import FIGURE_EVENTS
from contract_lifecycle.readers.drafts import Reading
from contract_lifecycle.readers.files import read_files
from contract_lifecycle.replay.fact_loader import FactLoader

SEEDS = range(int(os.environ.get("SEEDS", "8")) // 2)
APRIL = "202404 202405 202406 202409 202412"
MAY = "202405 202406 202409 202412 202503"  # from 2024-04-18, the day after April's expiry


@pytest.mark.parametrize("seed", SEEDS)
def test_over_years_tables_kept_up_a_file_at_a_time_equal_those_rebuilt_from_the_log(ledger, seed):
    chance, seen = random.Random(seed), {}
    for _ in generated.grow(ledger, seed):
        if chance.random() < 0.05 and (problems := ledger.check()):
            ledger.accept(chance.choice(problems).id, reason="it was looked at")
        if chance.random() < 0.06:  # a later run of the engine would hide what a short cut had got wrong
            assert ledger.verify().faults == ()
            seen[ledger.position] = ledger.timeline()
    assert ledger.verify().faults == ()
    assert any(event.supersedes for event in ledger.events())
    assert {position: ledger.as_known(position).timeline() for position in seen} == seen


@pytest.mark.parametrize("seed", SEEDS)
def test_every_short_cut_leaves_the_tables_that_the_engine_would(ledger, write, runs, seed):
    chance = random.Random(seed)
    for batch in routines.arrivals(chance, routines.files(chance, days=150)):
        runs.clear()
        ledger.import_files([write(file.text) for file in batch])
        if not runs and chance.random() < 0.3:
            assert ledger.verify().faults == ()
    assert ledger.verify().faults == ()


def test_the_histories_span_four_years_and_have_every_kind_of_fact(write):
    seen = {"retraction", "shown_together", "fetched", "accepted", "signed_off", "coming_actions"}  # in no file
    seen |= {*FIGURE_EVENTS}  # the next test adds these to the histories
    for seed in range(16):
        files = generated.files(random.Random(seed))
        assert (day(files[-1].day) - day(files[0].day)).days > 4 * 365
        for file in files:
            with suppress(InputError):
                (reading,) = read_files([Reading(str(write(file.text, "one")))], dict, lambda *_: None)
                seen |= {event.event for _, event in (*reading.facts, *reading.facts_by_row())}
    assert FACT_CLASSES.keys() - seen == set()


@pytest.mark.parametrize("seed", SEEDS[:2])
def test_final_prices_and_limits_at_any_point_of_a_history_change_no_contract(ledger, take, seed):
    chance = random.Random(seed)
    for _ in islice(generated.grow(ledger, seed), 0, 24, 6):
        code, prefix = chance.choice([*PREFIXES, "9999"]), chance.choice([*PREFIXES.values(), "ZZ"])
        on, before = max(chance.choice(ledger.events()).date, day("2011-01-03")), ledger.stream(end="2030-12-31")
        for figure in chance.choices([10, 20], k=2):
            limits = tables.position_limits(f"{prefix} {code} FO {figure}")
            take(tables.final_prices(f"{prefix}F {on} {on:%Y%m} {figure}"), limits, on=on)
        assert (ledger.stream(end="2030-12-31"), ledger.verify().faults) == (before, ())
    assert {event.event for event in ledger.events()} >= {*FIGURE_EVENTS}


@pytest.fixture
def runs(monkeypatch):
    """A list that gains a family's first stream each time the engine runs for that family."""
    found, outcome = [], FactLoader.outcome

    def watched(knowledge, family, *rest, **named):
        found.append(min(family))
        return outcome(knowledge, family, *rest, **named)

    monkeypatch.setattr(FactLoader, "outcome", watched)
    return found


@pytest.fixture
def years(load, take, runs):
    """Fourteen years of two underlyings, and one day's files."""
    load("2010-01-25 1234 list symbol=EXF shares=2000\n2010-01-25 5678 list symbol=EYF shares=2000")
    load("\n".join(f"{year}-07-03 1234 dividend cash=1" for year in range(2012, 2024)))
    take(*a_day("2024/04/01"))
    runs.clear()


def a_day(on, held=APRIL, **differing):
    listed = tables.underlyings("EX 1234 F 2000", "EY 5678 F 2000", dated=on)
    return listed, tables.report(on, **{"EXF": held, "EYF": held, "TXF": held[:6]} | differing)


def ran(runs, ledger):
    """The families that the engine has run for. It first checks that the tables are right."""
    found = list(runs)
    assert ledger.verify().faults == ()
    return found


def test_a_calendar_that_is_only_known_further_runs_nothing(years, runs, take, ledger):
    take(tables.traded_days("115/11", 2, 3, 4, 5, 6, 9, 10, 11, 12, 13, 16, 17, 18))
    found = [ledger.find("EXF", month, "2026-11-02").provisional for month in ("202611", "202612")]
    assert (found, ran(runs, ledger)) == ([False, True], [])


def test_final_prices_and_limits_run_nothing_and_nor_does_the_next_day(years, runs, take, ledger):
    prices = tables.final_prices("EXF 20240417 202404 30", "EYF 20240417 202404 40")
    take(prices, tables.position_limits("EX 1234 F 2000", "EY 5678 F 4000"), on="2024-04-17")
    take(*a_day("2024/04/02"))
    take(*a_day("2024/04/18", MAY))
    assert ran(runs, ledger) == []


@pytest.mark.parametrize("text", [tables.final_prices("EXO 20240417 202404 31"), tables.position_limits("EX 1234 F 8")])
def test_a_final_price_or_limit_that_disagrees_runs_only_its_family(years, runs, take, ledger, text):
    take(tables.final_prices("EXF 20240417 202404 30"), tables.position_limits("EX 1234 F 2000"), on="2024-04-17")
    take(text, on="2024-04-17")
    assert ran(runs, ledger) == ["1234"]


def test_a_figure_of_an_unknown_product_leaves_the_tables_that_a_rebuild_would(years, load, take, ledger):
    load("2024-04-09 - market_closed")  # a rebuild then runs the engine for every family
    take(tables.final_prices("ZZF 20240417 202404 30"), tables.position_limits("ZY 9999 F 2000"), on="2024-04-17")
    assert ledger.verify().faults == ()


def test_a_day_that_only_confirms_runs_nothing_and_is_still_seen(years, runs, take, ledger):
    for text in (*a_day("2024/04/02"), *a_day("2024/04/08"), *a_day("2024/04/03")):
        take(text)
    assert [ledger.find("EXF", "202406", on).seen_live for on in ("2024-04-08", "2024-04-09")] == [True, False]
    assert (ledger.freshness().end, ran(runs, ledger)) == (day("2024-04-08"), [])


@pytest.mark.parametrize(("on", "before"), [("2024/04/18", "published"), ("2024/04/22", "derived")])
def test_the_monthly_roll_is_no_news_and_its_month_becomes_published(years, runs, load, take, ledger, on, before):
    load("2024-07-03 1234 dividend cash=1")
    stream = ledger.stream()
    runs.clear()
    take(*a_day(on, MAY))
    bases = [ledger.find("EXF", "202503", when).basis for when in ("2024-04-18", "2024-04-22", "2024-07-03")]
    assert (bases, ledger.stream(), ran(runs, ledger)) == ([before, "published", "published"], stream, [])


def test_an_adjustment_that_the_tables_expect_is_no_news(years, runs, load, take, ledger):
    load("2024-04-03 1234 dividend stock=0.1")
    runs.clear()
    take(*a_day("2024/04/03", EX1=APRIL))
    assert (ledger.find("EX1", "202406", "2024-04-03").seen_live, ran(runs, ledger)) == (True, [])


def test_news_runs_its_own_family_alone(years, runs, take, ledger):
    take(*a_day("2024/04/02", EXF="202404 202405 202406 202409"))
    assert (months(ledger, "EXF", "2024-04-02")[-6:], ran(runs, ledger)) == ("202409", ["1234"])


@pytest.mark.parametrize(
    "products",
    [["EY 5678 F 2000"], ["EX 1234 F 100", "EY 5678 F 2000"], ["EX 1234 FO 2000", "EY 5678 F 2000"]],
    ids=["left out", "resized", "new"],
)
def test_a_list_that_differs_is_news(years, runs, take, ledger, products):
    take(tables.underlyings(*products, dated="2024/04/02"))
    assert ran(runs, ledger) == ["1234"]


def test_a_list_that_first_names_a_prefix_is_news_though_a_table_had_linked_it(take, ledger):
    take(tables.contract_adj("除息", cash="1", on="20240301"), tables.report("2024/04/01", EXF=APRIL, EYF=APRIL))
    take(tables.underlyings("EX 1234 F 2000", dated="2024/04/02"))
    assert (months(ledger, "EXF", "2024-04-02"), ledger.verify().faults) == (APRIL, ())


def test_a_sighting_is_news_where_a_later_fact_rests_on_it(years, runs, load, take, ledger):
    load("2024-04-10 1234 months_gone symbol=EXF months=202412")
    runs.clear()
    take(*a_day("2024/04/03"))
    statuses = [ledger.find("EXF", "202412", on).status for on in ("2024-04-03", "2024-04-08")]
    assert (statuses, ran(runs, ledger)) == (["trading", "unknown"], ["1234"])


def test_a_month_that_was_listed_again_after_it_had_gone_is_news(years, runs, take, ledger):
    first = ledger.find("EXF", "202412", "2024-04-01").series_id
    take(*a_day("2024/04/02", EXF="202404 202405 202406 202409"))
    take(*a_day("2024/04/18", MAY))
    assert (ledger.find("EXF", "202412", "2024-04-18").series_id, ran(runs, ledger)) == (first, ["1234", "1234"])


def test_so_is_one_that_a_suspension_had_kept_out(years, runs, take, ledger):
    take(*a_day("2024/04/18", MAY, EXF=MAY.removesuffix(" 202503")))
    take(*a_day("2024/05/16", "202406 202407 202409 202412 202503"))
    assert ledger.find("EXF", "202503", "2024-05-16").series_id == "EXF-202503-20240516"
    assert ran(runs, ledger) == ["1234", "1234"]


@pytest.mark.parametrize("underlying", ["-", "1234"])
def test_coverage_runs_nothing(years, runs, load, ledger, underlying):
    load(f"2010-01-25 {underlying} complete until=2024-04-01")
    assert (ledger.find("EXF", "202406", "2024-04-01").complete, ran(runs, ledger)) == (True, [])


def test_a_delisting_years_after_a_merger_gives_what_a_rebuild_does(ledger, load, take):
    """The merger's successor has no known product, so the old contracts stay unknown despite the delisting."""
    load(
        """2021-01-04 2833 list symbol=HZF shares=2000
        2021-03-03 2833 merger into=2891 ratio=1.6
        2024-05-02 2833 halt
        2024-05-03 2833 resume"""
    )
    take(tables.twse_delistings("113/07/15|範例|2833"))
    found = ledger.contracts("2833", "2025-09-01")
    assert ([c.status for c in found], ledger.verify().faults) == (["unknown"] * 5, ())


def test_retracting_that_one_table_had_two_dividends_gives_what_a_rebuild_does(ledger, load, take):
    load("2024-01-02 1234 list symbol=EXF shares=2000\n2024-01-02 1234 complete until=2024-12-31")
    rows = "113/05/28|1234|55|53|2|息|53", "113/06/05|1234|55|54|1|息|54"
    take(
        tables.results(*rows, title="113/05/01 至 113/06/30"), tables.underlyings("EX 1234 F 2000", dated="2024/07/10")
    )
    (claim,) = (event for event in ledger.events() if event.event == "complete" and "rows" in event.terms)
    ledger.retract(claim.id, reason="two tables were pasted together")
    assert ledger.find("EXF", "202409", "2024-07-10").complete
    (together,) = (event for event in ledger.events() if event.event == "shown_together")
    ledger.retract(together.id, reason="two tables were pasted together")
    assert (ledger.find("EXF", "202409", "2024-07-10").complete, ledger.verify().faults) == (False, ())
