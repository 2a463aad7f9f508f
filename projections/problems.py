"""The problems table: what the engine could not apply, did not know, or found the sources to disagree on."""

from __future__ import annotations

import json
import sqlite3
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from datetime import date
from typing import TYPE_CHECKING, NamedTuple

from contract_lifecycle.domain.facts.stored.streams import MARKET
from contract_lifecycle.domain.outcome.problems import Finding, ProblemKind
from contract_lifecycle.domain.records.record import Record
from contract_lifecycle.language.messages import Message
from contract_lifecycle.projections import contracts
from contract_lifecycle.projections.answers.coverage import Problem
from contract_lifecycle.projections.common.name_filter import Name
from contract_lifecycle.projections.common.projection import FamilyRows, Projection, Table, Tables, in_json, one_of
from contract_lifecycle.projections.common.stored_values import day_text, message_cells, stored_message
from contract_lifecycle.projections.coverage import disputes, market_problems
from contract_lifecycle.projections.journal import families, recorded_facts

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
    id: str | None  # None for a problem that `check` does not list


_PROBLEMS = Table("problems", _ProblemRow, indexes=("stream", "kind"))
# Each topic groups the problems that are mended in the same way, and lists the kinds of their messages. The most
# serious topic comes first.
TOPICS = {
    "restated": "restated derived_differently",
    "missed_action": "missed_rename missed_merger missed_end",
    "false_coverage": "false_coverage",
    "repeated_action": "applied_twice",
    "omitted_action": "unconfirmed own_row_omitted results_differ tables_differ",
    "unread_announcement": "unread_announcement",
    "product_gone": (
        "product_missing product_absent prefix_reassigned in_list_after_end seen_after_end notice_would_say"
    ),
    "symbol_in_doubt": "symbol_conditional symbol_unsettled",
    "product_unlisted": "prefix_not_listed",
    "unknown_deliverable": "no_shares no_cash no_size unexplained",
    "sources_differ": "",  # the default topic, for every kind of message that no other topic lists
    "months_differ": "standard_left_out seen_after_expiry notice_after_expiry report_of_closed_day resumption_undated",
    "unknown_rights": "no_rights_quantity no_subscription_price no_payment_day",
    "cannot_apply": "cannot_apply",
}
_TOPIC_OF = {kind: topic for topic, kinds in TOPICS.items() for kind in kinds.split()}
# The kinds of message that a newly recorded table of actions may settle or change.
SETTLED_BY_TABLES = ("called_off", "applied_twice", *TOPICS["omitted_action"].split())
_NOT_LISTED = ("waiting", "early", "called_off")
_OPEN = f"id NOT NULL AND id NOT IN {disputes.ACCEPTED}"


def _family_rows(streams: Collection[str], outcome: Outcome, horizon: date) -> Iterator[FamilyRows]:
    yield _PROBLEMS.family_rows("stream", _rows(outcome.problems, min(streams)))


def write_shared(t: Tables) -> None:
    """Rewrite the problems of the whole market. Call this after the whole market's claims have been written."""
    _PROBLEMS.replace(t.db, "stream", [MARKET], _rows(market_problems.find(t), MARKET))


def write_restated(t: Tables, streams: Collection[str], by_id: Mapping[str, Finding]) -> None:
    """Rewrite a family's problems about signed days, which come from the tables and not from the engine."""
    t.db.execute("DELETE FROM problems WHERE stream = ? AND kind = 'restated'", [min(streams)])
    _PROBLEMS.insert(t.db, (row._replace(id=id) for id, found in by_id.items() for row in _rows([found], min(streams))))


def restated(t: Tables, name: Name) -> list[Problem[Message]]:
    """Return the problems about the name's signed days."""
    codes = codes_of(t, name)
    return _select(t, f"kind = 'restated' AND {one_of('underlying', codes)}", codes or ())


def has_any_shared(db: sqlite3.Connection) -> bool:
    return bool(db.execute("SELECT 1 FROM problems WHERE stream = ? LIMIT 1", [MARKET]).fetchone())


def _rows(findings: Iterable[Finding], stream: str) -> Iterator[_ProblemRow]:
    # Findings that differ only in the series that they bear on are one problem.
    for p in dict.fromkeys(found._replace(series=None) if found.series else found for found in findings):
        yield _ProblemRow(
            p.kind,
            day_text(p.day),
            p.underlying,
            *message_cells(p.message),
            " ".join(p.event_ids),
            p.source,
            stream,
            _TOPIC_OF.get(p.message.kind, "sources_differ"),
            None if p.kind in _NOT_LISTED else p.id,
        )


PROJECTION = Projection((_PROBLEMS,), family_rows=_family_rows)


def _select(t: Tables, where: str = "1", values: Iterable[object] = ()) -> list[Problem[Message]]:
    columns = "kind, date, underlying, message, event_ids, source, topic, coalesce(id, '')"
    sql = f"SELECT {columns} FROM problems WHERE {where} ORDER BY 2, 3, words, event_ids"
    return [
        Problem(
            kind, date.fromisoformat(day), code, stored_message(message), tuple(ids.split()), source, topic=topic, id=id
        )
        for kind, day, code, message, ids, source, topic, id in t.db.execute(sql, list(values))
    ]


def listed_by_check(t: Tables, name: Name) -> list[Problem[Message]]:
    """Return the open problems of the name, with those of the whole market."""
    codes = codes_of(t, name)
    return _select(t, f"{_OPEN} AND (stream = ? OR {one_of('underlying', codes)})", [MARKET, *(codes or ())])


def codes_of(t: Tables, name: Name) -> list[str] | None:
    """Return the underlyings that a name stands for. An empty name gives None, which means all."""
    return contracts.underlyings_of(t.db, name) if name.is_symbolic else [name.text] if name.text else None


def starting_with(t: Tables, id: str, only_open: bool) -> list[Problem[Message]]:
    """Return the problems whose ids start with the given text."""
    return _select(t, f"id BETWEEN ? AND ? AND {_OPEN if only_open else 1}", [id, id + "z"])


def called_off(t: Tables, name: Name, start: date, end: date) -> list[Problem[Message]]:
    """Return the name's announced actions of those days that did not take place."""
    codes = codes_of(t, name)
    where = f"kind = 'called_off' AND date BETWEEN ? AND ? AND {one_of('underlying', codes)}"
    return _select(t, where, [str(start), str(end), *(codes or ())])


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
    family_keys = json.dumps([MARKET, *(min(family) for family in families.families(t.journal, streams or ()))])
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


def days_of(db: sqlite3.Connection, kinds: Collection[str], only_open: bool = False) -> list[tuple[str, date]]:
    """Return the underlying and the day of each problem whose message is of one of these kinds."""
    where = one_of("json_extract(message, '$.kind')", kinds)
    sql = f"SELECT underlying, date FROM problems WHERE kind != 'waiting' AND {_OPEN if only_open else 1} AND {where}"
    rows = db.execute(sql, list(kinds))
    return [(code, date.fromisoformat(day)) for code, day in rows]


def exist_for(db: sqlite3.Connection, underlying: str) -> bool:
    """Return whether the underlying has any problem. An empty code asks whether there is any problem at all."""
    return bool(db.execute("SELECT 1 FROM problems WHERE ? IN (underlying, '') LIMIT 1", [underlying]).fetchone())
