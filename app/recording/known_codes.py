"""The codes that a spreadsheet's lost zeros are restored to. They reach the log, so they are read from the log."""

import json
from collections import defaultdict
from collections.abc import Callable, Iterator
from datetime import date
from functools import cache

from contract_lifecycle.domain.evidence.coverage import is_etf
from contract_lifecycle.domain.facts import daily_rows
from contract_lifecycle.domain.facts.streams import DAILY_FILES
from contract_lifecycle.readers.leading_zeros import Known
from contract_lifecycle.replay.log.log_index import LogIndex
from contract_lifecycle.replay.store import Store


def known_codes(store: Store) -> Callable[[], Known]:
    """Read when first asked for, since most files need none."""

    @cache
    def read() -> Known:
        with store.lock:
            return of_log(store.log_index(store.log.head())) if store.log.exists() else {}

    return read


def of_log(log: LogIndex) -> Known:
    """The ETFs that have products, and the stocks whose codes are theirs less the zeros. No other can be mistaken."""
    listed = list(_listed(log))
    etfs = {*log.streams_from("00"), *(code for code, _, _ in listed if is_etf(code))}
    codes = etfs | {code.lstrip("0") for code in etfs}
    log.load(codes)
    known: Known = defaultdict(set)
    gone = {code: log.withdrawn(code) for code in codes}
    for code, row, runs in listed:
        if code in codes and not (gone[code] and all(row.id(day) in gone[code] for run in runs for day in run)):
            known[code].add(row.symbol.prefix)
    for line in (line for code in codes for line in log.in_force(code)):
        if line.underlying and line.prefixes:
            known[line.underlying].update(line.prefixes)
    return dict(known)


def _listed(log: LogIndex) -> Iterator[tuple[str, daily_rows.DailyRow, list[list[date]]]]:
    """Each row of the lists in force, with its code and its runs of days."""
    gone = log.withdrawn(DAILY_FILES)
    by_group: dict[str, list[list[date]]] = defaultdict(list)
    for rows, lines in log.lists().items():
        if days := [line.date for line in lines if line.id not in gone]:
            for group in json.loads(rows):
                by_group[group].append(days)
    for group, runs in by_group.items():
        for row in daily_rows.rows_of(group):
            if row.event == "in_list":
                yield row.streams[0], row, runs
