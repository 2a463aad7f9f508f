"""What each rule emits. June 2023 expired on the 21st, July on the 19th and August on the 16th."""

from decimal import Decimal as D

import pytest
from engine import events, facts, outcome_of, rule_numbers, told
from helpers import day

from contract_lifecycle import (
    Adjusted,
    Delisted,
    Deliverable,
    Expired,
    Gone,
    Halted,
    Listed,
    ListingsResumed,
    ListingsSuspended,
    Restated,
    Resumed,
    Rights,
    SecondSecurity,
)
from contract_lifecycle.language.catalogue import english

CDF = "2023-06-01 2330 list symbol=CDF shares=2000\n"
CDO = "2023-06-01 2330 list symbol=CDO shares=2000\n"
CTF = "2023-06-01 2311 list symbol=CTF shares=2000\n"
JULY = ["202307", "202308", "202309", "202312", "202403"]
RIGHTS = "2023-07-03 2330 rights_issue rights=0.1 subscription_price=20 payment_date=2023-08-01\n"


def moves(event):
    return list(dict.fromkeys((s.from_symbol, s.symbol, s.shares, s.cash, s.equity_adjustment) for s in event.series))


def switches(text):
    return [(str(event.date), event.type) for event in events(text, kind=(Halted, Resumed))]


def test_a_product_is_listed_with_its_five_months():
    (listed,) = events(CDF, on="2023-06-01")
    assert (type(listed), listed.underlying, listed.event_ids, rule_numbers(listed)) == (Listed, "2330", ("1",), [2])
    assert [series.month for series in listed.series] == ["202306", "202307", "202309", "202312", "202403"]
    assert {(s.deliverable, s.status, s.new_listings) for s in listed.series} == {
        (Deliverable(2000, 0), "trading", True)
    }


def test_a_month_expires_and_the_roll_lists_the_next_on_the_following_trading_day():
    assert told(events(CDF)[1:3]) == [("2023-06-21", "expired", "CDF:202306"), ("2023-06-26", "listed", "CDF:202308")]
    assert [(rule_numbers(event), event.event_ids) for event in events(CDF)[1:3]] == [([1], ("1",)), ([2], ("1",))]


def test_a_cash_dividend_pays_a_future_and_renames_an_option():
    adjusted, relisted = events(CDF + CDO + "2023-07-03 2330 dividend cash=2.75", on="2023-07-03")
    assert moves(adjusted) == [("CDF", "CDF", 2000, 0, 2000 * D("2.75")), ("CDO", "CDA", 2000, 2000 * D("2.75"), 0)]
    assert english(adjusted.what) == "cash dividend of 2.75 a share: CDF stays, CDO becomes CDA"
    assert (adjusted.event_ids, {series.symbol for series in relisted.series}) == (("3",), {"CDO"})


def test_a_rename_moves_every_symbol_up_in_one_event_and_then_lists_new_series():
    history = CDF + "2023-07-03 2330 dividend stock=0.1\n2023-07-10 2330 dividend stock=0.05"
    adjusted, relisted = events(history, on="2023-07-10")
    assert (type(adjusted), type(relisted), rule_numbers(adjusted)) == (Adjusted, Listed, [8, 10])
    assert moves(adjusted) == [("CDF", "CD1", 2000 * D("1.05"), 0, 0), ("CD1", "CD2", 2200 * D("1.05"), 0, 0)]
    assert [series.series_id for series in relisted.series] == [f"CDF-{month}-20230710" for month in JULY]


def test_a_month_that_expires_on_the_effective_date_is_adjusted_first():
    found = events(CDF + "2023-07-19 2330 dividend stock=0.1", on="2023-07-19")
    assert [event.type for event in found] == ["adjusted", "listed", "expired"]
    assert told(found)[-1][2] == "CDF:202307 CD1:202307"


def test_the_cash_that_futures_held_is_paid_out_in_may_2011():
    (paid,) = events("2011-01-03 2330 list symbol=CDF shares=2000\n2011-04-01 2330 dividend cash=3", on="2011-05-03")
    assert (moves(paid), rule_numbers(paid)) == ([("CD1", "CD1", 2000, 0, 6000)], [16])


def test_a_merger_is_on_the_stream_of_the_company_that_merges_away():
    merger = "2023-07-03 2311 merger into=2330 ratio=0.5 cash=2 also=2330A also_ratio=0.1"
    (merged,) = events(CDF + CTF + merger, on="2023-07-03")
    assert (merged.underlying, moves(merged)) == ("2311", [("CTF", "CD1", 1000, 0, 4000)])
    assert {(series.underlying, series.also) for series in merged.series} == {("2330", (SecondSecurity("2330A", 200),))}


def test_two_mergers_on_one_day_are_told_apart_by_their_order():
    mergers = "2023-07-03 2311 merger into=2330 ratio=0.5\n2023-07-03 9999 merger into=2311 ratio=0.7"
    first, second = events(f"{CDF}{CTF}2023-06-01 9999 list symbol=CSF shares=2000\n{mergers}", on="2023-07-03")
    assert (first.underlying, second.underlying, first.order < second.order) == ("9999", "2311", True)
    assert moves(second) == [("CTF", "CD1", 1000, 0, 0), ("CT1", "CD2", 2000 * D("0.7") * D("0.5"), 0, 0)]


def test_a_reduction_ends_the_halt_before_it():
    history = CDF + "2023-07-17 2330 halt\n2023-07-25 2330 capital_reduction ratio=0.9"
    halted, expired, *on_the_day = [e for e in events(history) if "2023-07-17" <= str(e.date) <= "2023-07-25"]
    assert (type(halted), halted.event_ids, {series.status for series in halted.series}) == (Halted, ("2",), {"halted"})
    assert (type(expired), expired.series[0].status) == (Expired, "halted")
    assert [(type(event), event.event_ids) for event in on_the_day] == [
        (kind, ("3",)) for kind in (Adjusted, Listed, Resumed)
    ]


def test_a_halt_and_a_suspension_are_events_of_their_own():
    history = CDF + CDO + "2023-07-03 2330 halt\n2023-07-03 2330 suspend_listings symbol=CDF\n"
    history += "2023-07-05 2330 resume\n2023-07-21 2330 resume_listings"
    halted, suspended = events(history, on="2023-07-03")
    assert (type(halted), type(suspended)) == (Halted, ListingsSuspended)
    assert ({s.symbol for s in halted.series}, {s.symbol for s in suspended.series}) == ({"CDF", "CDO"}, {"CDF"})
    (resumed,) = events(history, on="2023-07-05")
    assert {(s.symbol, s.status, s.new_listings) for s in resumed.series} == {
        ("CDF", "trading", False),
        ("CDO", "trading", True),
    }
    listed, again = events(history, on="2023-07-21")
    assert (told([listed]), type(again)) == ([("2023-07-21", "listed", "CDF:202406")], ListingsResumed)


@pytest.mark.parametrize(
    "halts",
    [
        "2023-07-03 2330 halt\n2023-07-04 2330 news_halt\n2023-07-05 2330 resume",
        "2023-07-03 2330 halt\n2023-07-04 2330 news_halt\n2023-07-04 2330 resume",
        "2023-07-03 2330 news_halt\n2023-07-04 2330 resume\n2023-07-04 2330 halt",
        "2023-07-03 2330 news_halt\n2023-07-03 2330 halt\n2023-07-04 2330 resume",
        "2023-07-03 2330 halt\n2023-07-04 2330 news_halt\n2023-07-05 2330 resume\n"
        "2023-07-05 2330 resume publisher=TWSE",
    ],
    ids=["within", "within a day", "after", "together", "two sources"],
)
def test_a_resume_that_ends_a_news_halt_leaves_the_halt(halts):
    history = f"{CDF}{halts}\n2023-07-24 2330 capital_reduction ratio=0.9"
    assert switches(history) == [("2023-07-03", "halted"), ("2023-07-24", "resumed")]
    # July expires on time, which shows that the halt still in force is not the news halt.
    assert told(events(history, on="2023-07-19")) == [("2023-07-19", "expired", "CDF:202307")]


def test_a_resume_ends_the_halt_that_began_last_and_a_second_the_other():
    halts = "2023-07-03 2330 news_halt\n2023-07-04 2330 halt\n2023-07-05 2330 resume\n2023-07-21 2330 resume"
    assert switches(CDF + halts) == [("2023-07-03", "halted"), ("2023-07-21", "resumed")]
    assert told(events(CDF + halts, on="2023-07-21", kind=Expired)) == [("2023-07-21", "expired", "CDF:202307")]


@pytest.mark.parametrize(
    ("first", "later", "last_day"), [("news_halt", "halt", "07-19"), ("halt", "news_halt", "07-24")]
)
def test_in_both_kinds_of_halt_the_later_decides_an_expiry_and_a_split_ends_both(first, later, last_day):
    history = f"{CDF}2023-07-17 2330 {first}\n2023-07-18 2330 {later}\n2023-07-24 2330 split ratio=2"
    expired = events(history, kind=Expired)[1]
    assert (expired.date, expired.series[0].month) == (day(f"2023-{last_day}"), "202307")
    assert switches(history) == [("2023-07-17", "halted"), ("2023-07-24", "resumed")]


def test_a_halt_that_is_over_the_same_day_is_no_event():
    assert switches(CDF + "2023-07-03 2330 halt\n2023-07-03 2330 resume") == []


def test_a_news_halt_with_no_end_leaves_the_last_trading_day_unknown():
    (held_up,) = events(CDF + "2023-07-18 2330 news_halt", on="2023-07-19")
    assert (type(held_up), rule_numbers(held_up), held_up.series[0].last_trading_day) == (Restated, [26], None)


def test_a_delisting_is_the_last_trading_day_of_every_month():
    *_, last = events(CDF + "2023-07-03 2330 delist")
    assert (type(last), last.date, rule_numbers(last)) == (Delisted, day("2023-07-03"), [27])
    assert [(s.month, s.status, s.last_trading_day) for s in last.series] == [(m, "trading", last.date) for m in JULY]


def test_rights_are_restated_when_they_change_and_when_they_are_valued():
    later = "2023-07-25 2330 rights_changed subscription_price=18\n2023-08-01 2330 closing_price price=25"
    changed, valued = events(CDF + RIGHTS + later, kind=Restated)
    assert [(str(event.date), event.event_ids) for event in (changed, valued)] == [
        ("2023-07-25", ("3",)),
        ("2023-08-01", ("4",)),
    ]
    assert {series.rights for series in changed.series} == {(Rights(200, 18, day("2023-08-01"), None),)}
    assert {series.rights[0].value for series in valued.series} == {200 * (25 - 18)}


def test_a_change_that_comes_too_late_for_a_month_is_no_event_for_it():
    (withdrawn,) = events(CDF + RIGHTS + "2023-07-19 2330 rights_withdrawn", kind=Restated)
    assert [(series.month, series.rights) for series in withdrawn.series] == [(month, ()) for month in JULY[1:]]


def test_a_month_that_is_left_out_is_unknown_since_it_was_last_seen_and_then_gone():
    history = CDF + "2023-07-03 2330 dividend stock=0.1\n2023-07-10 2330 months_gone symbol=CD1 months=202312"
    doubted, gone = events(history, kind=(Restated, Gone))
    assert told([doubted, gone]) == [("2023-07-04", "restated", "CD1:202312"), ("2023-07-10", "gone", "CD1:202312")]
    assert ([event.series[0].status for event in (doubted, gone)], rule_numbers(gone)) == (["unknown", "gone"], [14])


def test_a_month_that_is_shown_again_had_never_gone():
    history = CDF + "2023-07-03 2330 dividend stock=0.1\n"
    again = "2023-07-10 2330 months_gone symbol=CD1 months=202312\n2023-07-12 2330 observed symbol=CD1 months=202312"
    assert [event.id for event in events(history + again)] == [event.id for event in events(history)]


def test_a_source_that_overrules_the_terms_restates_them_and_is_a_problem():
    history = CDF + "2023-07-03 2330 dividend stock=0.1\n2023-07-05 2330 observed symbol=CD1 months=202309 shares=2300"
    (restated,) = events(history, kind=Restated)
    assert (restated.series[0].shares, restated.series[0].multiplier, restated.event_ids) == (2300, 2300, ("3",))
    assert [problem.kind for problem in outcome_of(facts(history)).problems] == ["disagreement"]


def test_a_missed_action_makes_each_series_unknown_and_leaves_a_gap():
    history = CDF + "2023-07-10 2330 observed symbol=CD1 months=202308 shares=2200"
    (lost,), (missed,) = events(history, kind=Gone), outcome_of(facts(history)).unrecorded_actions
    assert {(s.status, s.deliverable) for s in lost.series} == {("unknown", Deliverable(None, None, None, None))}
    # August was listed on 06-26, so it can have been renamed from the next day on.
    assert told(events(history, kind=Restated))[0][:2] == ("2023-06-27", "restated")
    assert (missed.start, missed.end) == (day("2023-06-27"), day("2023-07-10"))
