"""The files that a working paper rests on, read from the journal without parsing their facts."""

import json
import re
from collections.abc import Collection, Iterable
from datetime import date, datetime
from typing import Any, NamedTuple

from contract_lifecycle.domain.facts.stored.streams import COVERAGE, MARKET
from contract_lifecycle.projections.common.name_filter import Name
from contract_lifecycle.projections.common.projection import Tables, in_json
from contract_lifecycle.projections.journal import filters
from contract_lifecycle.replay.store_view import StoreView

# A source ends with any sheet or member of a zip file, in brackets, and then its line. The file's own name may have
# brackets too, and so may a member's, as in report[1].zip[report[1].xlsx][Sheet1]:12.
_PLACE_IN_THE_FILE = re.compile(r"(\[([^\[\]]|\[[^\[\]]*\])*\])*(:\d+)?$")


class SourceFile(NamedTuple):
    """A file, with the first of the wanted facts that was recorded from it."""

    name: str
    sha256: str
    position: int
    event: str
    recorded_by: str
    recorded_at: datetime


def at_positions(view: StoreView, positions: Collection[int]) -> list[SourceFile]:
    return view.ask(lambda t: _select(t, in_json("position"), [json.dumps(list(positions))]), [])


def of_facts(view: StoreView, ids: Collection[str]) -> list[SourceFile]:
    return view.ask(lambda t: _select(t, in_json("id"), [json.dumps(list(ids))]), [])


def of_days(view: StoreView, code: str | None, start: date, end: date, covering: Collection[str]) -> list[SourceFile]:
    """Return the files of every fact about those days of an underlying or the market, and of the market's calendar.

    Of the claims to cover a whole market, only those whose source is among `covering` count.
    """

    def query(t: Tables) -> list[SourceFile]:
        own = filters.positions(t, Name(code), filters.EventFilter()) if code else []
        where = f"""
            date <= ? AND (date >= ? OR event IN ('complete', 'calendar_known', 'traded_days')
                                        AND json_extract(terms, '$.until') >= ?)
            AND CASE WHEN stream = ? THEN {in_json("source")} ELSE ? OR stream = ? OR {in_json("position")} END"""
        days = [str(end), str(start), str(start)]
        return _select(t, where, [*days, COVERAGE, json.dumps(list(covering)), not code, MARKET, json.dumps(own)])

    return view.ask(query, [])


def _select(t: Tables, where: str, values: Iterable[Any]) -> list[SourceFile]:
    known, bounds = filters.known_condition(t)
    # With min(), SQLite takes the other columns from the row that has the least value.
    sql = f"""
        SELECT source, source_sha256, min(position), event, recorded_by, recorded_at FROM events
        WHERE source_sha256 > '' AND {where} AND {known} GROUP BY source_sha256 ORDER BY 3"""
    return [
        SourceFile(file_name(source), sha256, position, event, by, datetime.fromisoformat(at))
        for source, sha256, position, event, by, at in t.journal.execute(sql, [*values, *bounds])
    ]


def file_name(source: str) -> str:
    """Return a fact's source without the sheet and the line that it ends with."""
    return _PLACE_IN_THE_FILE.sub("", source)
