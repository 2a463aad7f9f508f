"""The engine alone: facts in and lifecycle events out, with no file or database between."""

import shlex

from helpers import day

from contract_lifecycle.domain.engine.run import run
from contract_lifecycle.domain.facts.by_name import make_fact
from contract_lifecycle.domain.model.calendar import calendar_with
from contract_lifecycle.domain.records.family_facts import FamilyFacts
from contract_lifecycle.domain.records.record import Record
from contract_lifecycle.language.catalogue import english


def facts(text):
    """Records from lines of `date underlying event term=value...`, with `-` for no underlying. Ids are line numbers."""
    records = []
    for number, line in enumerate(text.strip().splitlines(), 1):
        when, underlying, name, *said = shlex.split(line)
        terms = {"date": when} | dict(term.split("=", 1) for term in said)
        terms |= {"months": terms["months"].split(",")} if "months" in terms else {}
        terms |= {"underlying": underlying} if underlying != "-" else {}
        records.append(Record(str(number), number, underlying, make_fact(name, terms), "", "", f"line {number}"))
    return records


def outcome_of(records, until="2024-12-31"):
    return run(FamilyFacts(records, [], None), calendar_with(), day(until))


def events(text, on=None, kind=object):
    """The lifecycle events that the lines of facts give: all of them, or those of one day or class."""
    found = outcome_of(facts(text)).events
    return [event for event in found if isinstance(event, kind) and on in (None, str(event.date))]


def told(found):
    """Each event's date and type, with the symbols and months that it touches."""
    return [(str(e.date), e.type, " ".join(f"{s.symbol}:{s.month}" for s in e.series)) for e in found]


def rule_numbers(event):
    return [int(english(rule).split()[1]) for rule in event.rules]
