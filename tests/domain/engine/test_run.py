"""What holds of every run of the engine: one order, ids that only the contracts decide, and a handler for each fact."""

import pickle
import random
from dataclasses import FrozenInstanceError
from hashlib import sha256
from typing import get_args

import pytest
from engine import events, facts, outcome_of
from histories import histories
from hypothesis import given

import contract_lifecycle
from contract_lifecycle import Adjusted, LifecycleEvent
from contract_lifecycle.domain.engine import handlers
from contract_lifecycle.domain.facts.base import UnderlyingFact
from contract_lifecycle.domain.facts.by_name import FACT_CLASSES
from contract_lifecycle.domain.lifecycle import EVENT_CLASSES, EventType
from contract_lifecycle.domain.records.record import Record

CDF = "2023-06-01 2330 list symbol=CDF shares=2000\n"
DIVIDEND = CDF + "2023-07-03 2330 dividend stock=0.1\n"


def ids(history):
    return [event.id for event in events(history)]


def test_every_class_of_fact_has_a_handler():
    assert handlers.unhandled(FACT_CLASSES.values()) == set()


def test_a_fact_with_no_handler_stops_the_engine():
    unknown = UnderlyingFact(event="spin_off", date="2023-07-03", underlying="2330")
    with pytest.raises(NotImplementedError, match=r"no handler for .'UnderlyingFact'"):
        outcome_of([*facts(CDF), Record("x", 2, "2330", unknown, "", "", "")])


def test_each_type_of_event_has_a_frozen_class_that_is_exported():
    assert set(EVENT_CLASSES) == set(get_args(EventType))
    assert {kind.__name__ for kind in LifecycleEvent.__subclasses__()} == {k.__name__ for k in EVENT_CLASSES.values()}
    for name, kind in EVENT_CLASSES.items():
        assert (getattr(contract_lifecycle, kind.__name__), kind("id", "2330", None, 0, (), "", (), ()).type) == (
            kind,
            name,
        )
    (event,) = events(DIVIDEND, kind=Adjusted)
    assert pickle.loads(pickle.dumps(event)) == event and len({event, event}) == 1
    with pytest.raises(FrozenInstanceError):
        event.series[0].deliverable.shares = 0


def test_the_text_behind_an_id_never_changes():
    history = "2023-06-01 2330 observed symbol=CD1 months=202309 shares=2100\n2023-07-03 2330 dividend cash=1"
    text = (
        "2330 2023-07-03 200 adjusted\n"
        'CD1-202309-20230601 2330 CD1 202309 future [{"cash":"0","shares":"2100"},"2100","trading",true] CD1 2100'
    )
    assert ids(history)[1] == sha256(text.encode()).hexdigest()[:16]


@pytest.mark.parametrize(
    "second_source",
    [
        "2023-07-03 2330 dividend stock=0.1 publisher=TWSE",
        "2023-07-05 2330 observed symbol=CD1 months=202309 shares=2200",
        "2023-07-05 2330 in_list symbol=CDF shares=2000",
        "2023-07-03 - traded symbol=CDF months=202307,202308 publisher=TAIFEX",
        "2023-07-19 2330 final_settlement symbol=CD1 month=202307 price=10 value=22000 publisher=TAIFEX",
    ],
)
def test_a_second_source_that_agrees_changes_no_id(second_source):
    assert ids(DIVIDEND + second_source) == ids(DIVIDEND)


def test_another_figure_changes_the_id_and_a_later_delisting_changes_no_earlier_one():
    before = ids(DIVIDEND)[:5]
    assert ids(DIVIDEND + "2023-07-10 2330 delist")[:5] == before
    assert [a == b for a, b in zip(ids(DIVIDEND.replace("0.1", "0.2")), before, strict=False)] == [
        True,
        True,
        True,
        False,
        True,
    ]


def test_an_events_order_does_not_count_the_other_events_of_its_day():
    busier = (
        DIVIDEND + "2023-06-01 1101 list symbol=DFF shares=2000\n2023-07-03 1101 split ratio=2\n2023-07-03 1101 halt"
    )
    assert [event.id for event in events(busier) if event.underlying == "2330"] == ids(DIVIDEND)


@given(histories)
def test_the_order_of_the_facts_does_not_matter_and_no_series_has_two_entries_of_one_rank(history):
    records = facts("\n".join(history))
    found = outcome_of(records).events
    assert outcome_of(random.Random(0).sample(records, len(records))).events == found
    places = [(event.date, event.order, series.series_id) for event in found for series in event.series]
    assert len(set(places)) == len(places) and [place[:2] for place in places] == sorted(place[:2] for place in places)
