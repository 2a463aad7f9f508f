"""The problems table: what the engine could not apply, did not know, or found the sources to disagree on."""

from __future__ import annotations

import json
import sqlite3
from collections.abc import Callable, Collection, Iterable
from datetime import date
from typing import TYPE_CHECKING, NamedTuple

from contract_lifecycle.domain.facts.streams import MARKET
from contract_lifecycle.domain.outcome.problems import ProblemKind
from contract_lifecycle.domain.records.record import Record
from contract_lifecycle.language.messages import Message
from contract_lifecycle.projections import contracts
from contract_lifecycle.projections.answers.coverage import Problem
from contract_lifecycle.projections.journal import families, recorded_facts
from contract_lifecycle.projections.name_filter import Name
from contract_lifecycle.projections.projection import Projection, Table, Tables, in_json, one_of
from contract_lifecycle.projections.stored_values import day_text, message_cells, stored_message

if TYPE_CHECKING:
    from contract_lifecycle.domain.outcome.family_outcome import Outcome


class _ProblemRow(NamedTuple):
    kind: ProblemKind
    date: str
    underlying: str | None
    words: str  # the problem's description in English
    message: str  # the problem's description as a JSON message
    event_ids: str
    source: str | None
    stream: str  # the key of the problem's family (its alphabetically first stream), as `underlying` may be None
    topic: str


_PROBLEMS = Table("problems", _ProblemRow, indexes=("stream",))
# Each topic groups the problems that are mended in the same way, and lists the kinds of their messages. The most
# serious topic comes first.
TOPICS = {
    "missed_action": "missed_rename missed_merger missed_end",
    "repeated_action": "applied_twice",
    "product_gone": "product_missing prefix_reassigned in_list_after_end seen_after_end notice_would_say",
    "symbol_in_doubt": "symbol_conditional symbol_unsettled",
    "product_unlisted": "prefix_not_listed",
    "unknown_deliverable": "no_shares no_cash no_size unexplained",
    "sources_differ": "",  # the default topic, for every kind of message that no other topic lists
    "months_differ": "standard_left_out seen_after_expiry notice_after_expiry",
    "unknown_rights": "no_rights_quantity no_subscription_price no_payment_day",
    "cannot_apply": "cannot_apply",
}
_TOPIC_OF = {kind: topic for topic, kinds in TOPICS.items() for kind in kinds.split()}


def _write(t: Tables, streams: Collection[str], outcome: Outcome) -> None:
    rows = (
        _ProblemRow(
            p.kind,
            day_text(p.day),
            p.underlying,
            *message_cells(p.message),
            " ".join(p.event_ids),
            p.source,
            min(streams),
            _TOPIC_OF.get(p.message.kind, "sources_differ"),
        )
        for p in dict.fromkeys(outcome.problems)
    )
    _PROBLEMS.replace(t.db, "stream", streams, rows)


PROJECTION = Projection((_PROBLEMS,), write=_write)


def _select(t: Tables, where: str = "1", values: Iterable[object] = ()) -> list[Problem[Message]]:
    columns = "kind, date, underlying, message, event_ids, source, topic"
    sql = f"SELECT {columns} FROM problems WHERE {where} ORDER BY 2, 3, words, event_ids"
    return [
        Problem(kind, date.fromisoformat(day), code, stored_message(message), tuple(ids.split()), source, topic=topic)
        for kind, day, code, message, ids, source, topic in t.db.execute(sql, list(values))
    ]


def listed_by_check(t: Tables, name: Name) -> list[Problem[Message]]:
    """Return the problems that `check` lists for the name. Facts that are merely waiting to apply are left out."""
    codes = contracts.underlyings_of(t.db, name) if name.is_symbolic else [name.text]
    return _select(
        t, f"kind NOT IN ('waiting', 'early') AND (? OR {one_of('underlying', codes)})", [not name.text, *codes]
    )


def of_families(t: Tables, streams: Collection[str]) -> list[Problem[Message]]:
    """Return the problems of every family that has one of the streams. The market's stream affects all families."""
    if MARKET in streams:
        return _select(t)
    return [
        found for family in families.families(t.journal, streams) for found in _select(t, "stream = ?", [min(family)])
    ]


def citing(
    t: Tables, streams: Collection[str] | None, wanted: Callable[[set[str]], set[str]]
) -> list[Problem[Message]]:
    """Return the problems that cite certain facts.

    `wanted` is given the ids of all the facts that problems cite, and returns the ids to look for. Only the families of
    `streams` are searched, unless it is None.
    """
    family_keys = json.dumps([min(family) for family in families.families(t.journal, streams or ())])
    where = "1" if streams is None else in_json("stream")
    sql = f"SELECT rowid, event_ids FROM problems WHERE {where}"
    cited = {row: ids.split() for row, ids in t.db.execute(sql, [] if streams is None else [family_keys])}
    picked = wanted({id for ids in cited.values() for id in ids})
    rows = [row for row, ids in cited.items() if not picked.isdisjoint(ids)]
    return _select(t, in_json("rowid"), [json.dumps(rows)])


def unlisted_product(t: Tables, name: Name) -> Message | None:
    """Return the problem's message if TAIFEX has adjusted a product of this name that no loaded list has, or None."""
    found = (p for p in of_families(t, [name.stream or ""]) if p.topic == "product_unlisted")
    prefix = name.prefix
    for problem in found if name.text else ():
        if not name.is_symbolic or any(
            record.fact.terms().get("prefix") == prefix for record in _cited_records(t, problem)
        ):
            return problem.message
    return None


def _cited_records(t: Tables, problem: Problem[Message]) -> list[Record]:
    return [record for id in problem.event_ids for record in recorded_facts.starting_with(t.journal, id)]


def days_of(db: sqlite3.Connection, kinds: Collection[str]) -> list[tuple[str, date]]:
    """Return the underlying and the day of each problem whose message is of one of these kinds."""
    where = one_of("json_extract(message, '$.kind')", kinds)
    rows = db.execute(f"SELECT underlying, date FROM problems WHERE {where}", list(kinds))
    return [(code, date.fromisoformat(day)) for code, day in rows]


def exist_for(db: sqlite3.Connection, underlying: str) -> bool:
    """Return whether the underlying has any problem. An empty code asks whether there is any problem at all."""
    return bool(db.execute("SELECT 1 FROM problems WHERE ?1 IN (underlying, '') LIMIT 1", [underlying]).fetchone())
