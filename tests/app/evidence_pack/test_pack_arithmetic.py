"""A pack's figures for each kind of adjustment, and what its check says it could not re-perform."""

import random
from datetime import timedelta
from decimal import Decimal as D

import chinese
import generated
import histories
import pytest
import tables
from helpers import DATA, day, shared
from packs import faults_after, lines, noted, packed, rows_of

LISTED = "2024-01-02 1234 list symbol=EXF shares=2000\n2024-01-02 1234 list symbol=EXO shares=2000\n"
RESULTS = "to_symbol shares cash equity_adjustment"


def figures(columns=RESULTS):
    return [" ".join(str(row[name]) for name in columns.split()) for row in rows_of()]


def assert_same_as_the_query(ledger):
    amounts = ("shares", "cash", "equity_adjustment")
    assert {
        (day(row["date"]), row["from_symbol"], row["to_symbol"], month, *(row[n] and D(row[n]) for n in amounts))
        for row in rows_of()
        for month in row["months"].split()
    } == {
        (row.date, row.from_symbol, row.to_symbol, month, *(getattr(row, name) for name in amounts))
        for row in ledger.adjustments(end="2026-12-31")
        for month in row.months
    }


@pytest.mark.parametrize(
    ("actions", "future", "option"),
    [
        ("dividend cash=2.7599", "EXF 2000 0 5519", "EXA 2000 5519 0"),  # 2,000 × 2.7599 = 5,519.8
        ("dividend stock=0.033333325", "EX1 2066.6667 0 0", "EXA 2066.6667 0 0"),  # 2,066.66665, and a tie goes up
        ("dividend cash=1.24 stock=0.008", "EX1 2016 0 2480", "EXA 2016 2480 0"),
        ("capital_reduction ratio=0.9 cash=1;dividend cash=0.2", "EX1 1800 0 2400", "EXA 1800 2400 0"),
        ("split ratio=4", "EX1 8000 0 0", "EXA 8000 0 0"),
        ("merger into=2330 ratio=0.672 cash=8.15", "CD1 1344 0 16300", "CDA 1344 16300 0"),
    ],
)
def test_each_kind_of_action_is_re_performed_in_full(ledger, load, actions, future, option):
    load(
        LISTED
        + "2024-01-02 2330 list symbol=CDF shares=2000\n"
        + "\n".join(f"2024-05-06 1234 {a}" for a in actions.split(";"))
    )
    notes = packed(ledger, "1234")
    assert figures() == [future, option] and noted(notes, "Adjustments") == noted(notes, "not signed")


def test_rights_and_a_second_security_are_figured_on_the_old_shares(ledger, load):
    load(f"""{LISTED}2024-01-02 2887 list symbol=CMF shares=2000
        2024-05-06 1234 dividend stock=0.008
        2024-05-07 1234 rights_issue rights=0.02082725 subscription_price=33 payment_date=2024-06-03
        2024-05-08 1234 merger into=2887 ratio=0.672 also=2887I also_ratio=0.175""")
    packed(ledger)
    assert "EX2 2016 41.9877 0" in figures("to_symbol shares rights also_shares")  # 2,016 × 0.02082725 = 41.987736
    assert "CM3 1354.752 0 352.8" in figures("to_symbol shares rights also_shares")  # 2,016 × 0.672, and × 0.175


def test_a_future_kept_its_cash_until_that_was_paid_out(ledger, load):
    load("2011-01-03 1234 list symbol=EXF shares=2000\n2011-04-06 1234 dividend cash=1.5")
    packed(ledger)
    assert figures(f"date {RESULTS}") == ["2011-04-06 EX1 2000 3000 0", "2011-05-03 EX1 2000 0 3000"]


def test_a_period_has_the_earlier_steps_of_its_own_contracts_and_no_others(ledger, load):
    load(
        LISTED.split("\n")[0]
        + "".join(f"\n{on} 1234 dividend stock=0.1" for on in ("2024-01-08", "2025-05-06", "2025-07-07", "2026-05-06"))
    )
    packed(ledger, "1234", "2025-07-01", "2025-12-31")
    assert figures("date from_symbol shares_before shares") == [
        "2025-05-06 EXF 2000 2200",
        "2025-07-07 EXF 2000 2200",
        "2025-07-07 EX1 2200 2420",
    ]


def test_only_the_version_of_a_fact_that_is_in_force_may_be_cited(ledger, load):
    load(LISTED.split("\n")[0] + "\n2024-05-06 1234 dividend cash=1")
    first = ledger.events()[-1].id
    second = ledger.correct(first, {"cash": "2"}, reason="a slip").id
    third = ledger.correct(second, {"cash": "3"}, reason="another").id
    ledger.retract(third, reason="the second was right")
    packed(ledger, "1234")
    (row,) = rows_of()
    assert (row["event_ids"], row["equity_adjustment"]) == (second, "4000")
    for id, cash in ((first, 1), (third, 3)):
        forged = row | {"event_ids": id, "cash_per_share": str(cash), "equity_adjustment": str(2000 * cash)}
        assert f"it cites {id}, which is not a fact in force" in faults_after({"adjustments.jsonl": lines([forged])})[0]


def test_of_several_sources_the_best_and_finest_is_the_input(ledger, load, take):
    load(LISTED.split("\n")[0] + "\n2024-05-06 1234 dividend cash=5")
    take(tables.contract_adj("除息", cash="6.000035"), tables.twse("息", CashDividend="6.00003573"))
    packed(ledger)
    (row,) = rows_of()
    assert (row["cash_per_share"], row["equity_adjustment"], len(row["event_ids"].split())) == (
        "6.00003573",
        "12000",
        3,
    )
    forged = row | {"cash_per_share": "5", "equity_adjustment": "10000"}
    assert faults_after({"adjustments.jsonl": lines([forged])}) == [
        "adjustments.jsonl:1: cash_per_share is 5, but the facts give 6.00003573"
    ]


def test_a_notice_that_overrules_the_rules_is_tied_to_what_it_prints(ledger, load, take):
    load(LISTED.split("\n")[0] + "\n2024-05-06 1234 dividend stock=0.1")
    take(chinese.notice(chinese.table(day("2024-05-06"), "202405 202406", "EXF", "EX1", 2210)))
    assert noted(packed(ledger, "1234"), "a notice prints") == ["2024-05-06 1234 EXF → EX1"]
    (row,) = rows_of()
    assert faults_after({"adjustments.jsonl": lines([row | {"shares": "2200"}])}) == [
        "adjustments.jsonl:1: shares is 2200, but the facts give 2210"
    ]


def test_terms_that_a_source_overruled_are_tied_to_that_source(ledger, load):
    load(f"""{LISTED}2024-05-06 1234 dividend stock=0.1
        2024-05-08 1234 observed symbol=EX1 months=202409 shares=2300
        2024-05-10 1234 split ratio=2""")
    assert noted(packed(ledger), "overruled") == ["2024-05-10 1234 EX1 → EX2"]
    assert {"EX2 2200 4400", "EX2 2300 4600"} < set(figures("to_symbol shares_before shares"))


def test_an_estimate_and_an_unknown_term_are_named(ledger, load, take):
    load(LISTED.split("\n")[0])
    take(tables.results("113/05/06|1234|110|100|10|權|100"), tables.twse("息", on="1130708"))
    notes = packed(ledger)
    assert noted(notes, "estimated") == ["2024-05-06 1234 EXF → EX1"]
    assert {item[:10] for item in noted(notes, "unknown term")} == {"2024-07-08"}


@pytest.mark.parametrize(
    ("result", "expected"),
    [("53|50|3|息|50", "EXF 2000 0 6000"), ("55|50|5|權|50", "EX1 2200 0 0")],
    ids=["stock", "cash"],
)
def test_a_part_of_a_dividend_that_was_called_off_is_named(ledger, load, take, result, expected):
    load(LISTED.split("\n")[0])
    take(tables.twse("權息", CashDividend="3", StockDividendRatio="0.1"))
    take(tables.whole_results("2024-04-01", "2024-09-30", f"113/05/06|1234|{result}"))
    assert len(noted(packed(ledger, "1234"), "called off")) == 1 and figures() == [expected]


def test_the_test_script_of_2015(ledger):
    ledger.import_files(DATA / "scenarios/round-1.csv")
    notes = packed(ledger, None, "2015-06-01", "2015-12-31")
    assert_same_as_the_query(ledger)
    assert len(rows_of()) > 20 and not noted(notes, "unknown term") + noted(notes, "notice")


def test_the_real_history(ledger):
    names = ("history/products-2021-07-26.csv", "history/actions.csv", "history/twse-reductions-2011-2021.csv")
    names += ("market/underlyings-2024-01.html", "notices/2023-12-08-mega-2886.txt")
    ledger.import_files(map(shared, names))
    ledger.sign_off("2886", through="2024-12-31", reason="year end", with_exceptions=True)
    packed(ledger)
    assert_same_as_the_query(ledger)
    assert "2023-12-08 CL2 2016 41.9877" in figures("date to_symbol shares rights")  # as the notice prints


@pytest.mark.parametrize("seed", [2, 37, 107, *(pytest.param(s, marks=pytest.mark.long) for s in range(110, 170))])
def test_crowded_histories_around_the_day_that_cash_was_paid_out(ledger, load, seed):
    chance, start = random.Random(seed), day("2011-03-15")
    rows = [row.replace("2023-05-02", "2011-02-23") for row in histories.OPENING]
    for when in (start + timedelta(7 * chance.randrange(16)) for _ in range(35)):
        rows.append(histories.row(lambda *choices: chance.choice(choices), when, histories.month_of(when, 1)))
    load("\n".join({histories.identity(row): row for row in rows}.values()))
    packed(ledger)
    assert_same_as_the_query(ledger)
    for code in histories.PREFIXES:
        packed(ledger, code, "2011-05-03")


@pytest.mark.parametrize(
    ("seed", "signed_after"), [(3, None), *(pytest.param(seed, 12, marks=pytest.mark.long) for seed in range(100, 110))]
)
def test_histories_of_every_kind_of_source_with_corrections(ledger, seed, signed_after):
    for writes, _ in enumerate(generated.grow(ledger, seed)):
        if writes == signed_after and ledger.underlyings():
            ledger.sign_off(through="2026-11-30", reason="midway", with_exceptions=True)
    packed(ledger)
    assert_same_as_the_query(ledger)
    packed(ledger, ledger.underlyings()[0].code)
