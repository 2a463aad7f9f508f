"""What the right reply to a question must hold, and how to say that a reply differs from it."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from contract_lifecycle.domain.facts.base import Fact
from contract_lifecycle.exchanges.client import FetchError
from contract_lifecycle.language.messages import COMMA, SEMICOLON, Message, joined, term
from contract_lifecycle.readers.drafts import Reading

_SUBJECT_TERMS = ("underlying", "symbol", "month")  # the terms that say whom a fact is about
_MOST_SHOWN = 3  # the most facts of a reply that an error quotes
NO_ROWS_CAME = Message("no rows, which is also how a throttled exchange answers")


class KnownFact(NamedTuple):
    """A fact that the exchange is known to have published."""

    event: str
    # Some of the fact's terms, spelt as `Fact.terms` gives them, with spaces between the items of a list. A name such
    # as `renames.cash` stands for that term of each item.
    terms: Mapping[str, str]
    is_alone: bool = False  # whether the reply may have no other fact of this kind


def check_fact(known: KnownFact, reading: Reading) -> None:
    """Raise FetchError, with what was expected and what came, unless the reply has the known fact."""
    facts = [fact for _, fact in reading.facts_by_row() if fact.event != "complete"]
    subject = {name: value for name, value in known.terms.items() if name in _SUBJECT_TERMS}
    of_subject = [fact for fact in facts if _terms(fact, subject) == subject]
    alike = [fact for fact in of_subject if fact.event == known.event]
    others = [fact for fact in alike if _terms(fact, known.terms) != known.terms]
    if len(others) < len(alike) and not (known.is_alone and others):
        return
    if nearest := alike or of_subject:
        # A fact of the known day is the likeliest to be the known one with a wrong figure, so it is quoted first.
        nearest.sort(key=lambda fact: str(fact.date) != known.terms.get("date"))
        got = joined(SEMICOLON, (_described(fact.event, _terms(fact, known.terms)) for fact in nearest[:_MOST_SHOWN]))
    elif facts or reading.skipped:
        got = Message("only other rows")
    else:
        got = NO_ROWS_CAME
    raise differs(_described(known.event, known.terms), got)


def differs(expected: Message, got: Message) -> FetchError:
    return FetchError(Message("expected {expected}, but got {got}", expected=expected, got=got))


def _terms(fact: Fact, names: Iterable[str]) -> dict[str, str]:
    terms = fact.terms()
    return {name: _text(terms, name) for name in names}


def _text(terms: Mapping[str, Any], name: str) -> str:
    outer, _, inner = name.partition(".")
    value = terms.get(outer, "")
    if isinstance(value, list):
        return " ".join(_text(item, inner) if inner else str(item) for item in value)
    return str(value)


def _described(event: str, terms: Mapping[str, str]) -> Message:
    return Message("{event} ({terms})", event=term(event), terms=joined(COMMA, (f"{k}={v}" for k, v in terms.items())))
