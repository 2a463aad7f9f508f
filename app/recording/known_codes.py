"""The known ETF codes, which the readers need in order to restore leading zeros that a spreadsheet has dropped.

A restored code is written to the log for good, so the codes are read from the log itself, and not from the tables,
which may have been edited.
"""

import json
from collections import defaultdict
from collections.abc import Callable, Iterator
from datetime import date
from functools import cache

from contract_lifecycle.domain.evidence.coverage import is_etf
from contract_lifecycle.domain.facts.stored import daily_rows
from contract_lifecycle.domain.facts.stored.streams import DAILY_FILES
from contract_lifecycle.readers.leading_zeros import KnownCodes
from contract_lifecycle.replay.log.log_index import LogIndex
from contract_lifecycle.replay.store import Store


def known_codes(store: Store) -> Callable[[], KnownCodes]:
    """Return a function that reads the known codes from the log on its first call, since most files need none."""

    @cache
    def read() -> KnownCodes:
        with store.lock:
            return of_log(store.log_index(store.log.head())) if store.log.exists() else {}

    return read


def of_log(log: LogIndex) -> KnownCodes:
    """Return the codes that can be mistaken for each other once leading zeros are lost, each with its prefixes.

    These are the ETFs that have products, and any stock whose code is such an ETF's without the zeros, as 6205 is
    006205's.
    """
    listed = list(_listed_rows(log))
    etfs = {*log.streams_starting_with("00"), *(code for code, _, _ in listed if is_etf(code))}
    codes = etfs | {code.lstrip("0") for code in etfs}
    log.load(codes)
    known: KnownCodes = defaultdict(set)
    withdrawn = {code: log.withdrawn(code) for code in codes}
    for code, row, day_lists in listed:
        if code in codes and not (
            withdrawn[code] and all(row.id(day) in withdrawn[code] for days in day_lists for day in days)
        ):
            known[code].add(row.symbol.prefix)
    for indexed in (indexed for code in codes for indexed in log.in_force(code)):
        if indexed.underlying and indexed.prefixes:
            known[indexed.underlying].update(indexed.prefixes)
    return dict(known)


def _listed_rows(log: LogIndex) -> Iterator[tuple[str, daily_rows.DailyRow, list[list[date]]]]:
    """Yield each row of the lists of underlyings in force, with its code and the days of the lists that have it."""
    withdrawn = log.withdrawn(DAILY_FILES)
    by_group: dict[str, list[list[date]]] = defaultdict(list)
    for rows, indexed_facts in log.underlying_lists().items():
        if days := [indexed.date for indexed in indexed_facts if indexed.id not in withdrawn]:
            for group in json.loads(rows):
                by_group[group].append(days)
    for group, day_lists in by_group.items():
        for row in daily_rows.rows_of(group):
            if row.event == "in_list":
                yield row.streams[0], row, day_lists
