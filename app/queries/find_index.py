"""The in-memory index with which `LedgerView.find` looks up a contract by symbol, month and day.

Asking the store whether anything has changed costs more than the look-up itself, so the index is trusted for half a
second at a time. The index holds its answers in English, since only programs call `find`.
"""

import warnings
from datetime import date
from functools import cache
from time import monotonic
from typing import Any

from contract_lifecycle.domain.errors import UnknownNameWarning
from contract_lifecycle.domain.facts.stored.streams import prefix_stream
from contract_lifecycle.domain.model.calendar import Calendar, calendar_with
from contract_lifecycle.domain.model.identifiers import symbols
from contract_lifecycle.domain.model.identifiers.contract_months import MONTH
from contract_lifecycle.language.answers import in_english
from contract_lifecycle.language.catalogue import english
from contract_lifecycle.language.messages import Message
from contract_lifecycle.projections import contracts
from contract_lifecycle.projections.answers.contracts import Contract
from contract_lifecycle.projections.common.name_filter import Name, normalized
from contract_lifecycle.projections.common.projection import Tables
from contract_lifecycle.readers.spellings import parse_month
from contract_lifecycle.readers.users import arguments
from contract_lifecycle.readers.users.arguments import Day
from contract_lifecycle.replay.store_view import StoreView

_LEVELS_BELOW_THE_CALLER = 4  # the `stacklevel` at which a warning names the line of the user's program
_FRESH_FOR_SECONDS = 0.5
# A series that had a given symbol and month: its first and last day with them, and its contract on those days. This is
# a plain tuple because Python unpacks one faster than a named tuple.
Owner = tuple[date, date, Contract[str]]


class Snapshot:
    """The index of contracts at one state of the log. Symbols are only ever added, so it can be read without a lock."""

    __slots__ = ("calendar", "digest", "fresh_until", "horizon", "is_open", "on_closed_days", "owners", "with_messages")

    def __init__(self, digest: str, horizon: date, calendar: Calendar) -> None:
        self.digest, self.horizon, self.calendar = digest, horizon, calendar
        self.fresh_until = 0.0  # The `monotonic()` time until which the snapshot is trusted without asking the store.
        # Whether the market is open, for each day within the horizon that has been asked about.
        self.is_open: dict[date, bool] = {}
        # For each symbol and month, the series that have had them.
        self.owners: dict[str, dict[str, tuple[Owner, ...]]] = {}
        # The answers for days when the market is closed, by the `id()` of the same contract's answer for a trading day.
        self.on_closed_days: dict[int, Contract[str]] = {}
        # Each contract before it was put into English, by the same `id()`. A closed day's answer is made from it.
        self.with_messages: dict[int, Contract[Message]] = {}

    def contract_on(self, owners: tuple[Owner, ...], day: date) -> Contract[str] | None:
        """Return the contract of the owner that has the day, if any. Raise KeyError if `is_open` lacks the day."""
        is_open = self.is_open[day]
        for first_day, last_day, contract in owners:
            if first_day <= day <= last_day:
                if is_open:
                    return contract
                closed = self.on_closed_days.get(id(contract))
                if closed is None:
                    closed = in_english(contracts.when_closed(self.with_messages[id(contract)]))
                    self.on_closed_days[id(contract)] = closed
                return closed
        return None


class FindIndex:
    """The index behind `find`. It loads each symbol on first use, and starts a new snapshot when the log changes."""

    def __init__(self, view: StoreView) -> None:
        self._view = view
        self.snapshot = Snapshot("", date.min, calendar_with())

    def expire(self) -> None:
        """Make the next look-up check the store."""
        with self._view.store.lock:
            self.snapshot.fresh_until = 0.0

    def find(self, symbol: str, month: str | None, on: Day | None) -> Contract[str] | None:
        """Return the contract that had the symbol and month on the day, or None. The arguments are not yet parsed."""
        day = arguments.day(on)
        if month is None or arguments.contract_code(symbol, day):
            symbol, month, *_ = arguments.contract(symbol, month, day)
        symbol, month = normalized(symbol), parse_month(str(month))
        if not MONTH.fullmatch(month):
            _warn_of_misplaced_arguments(symbol, month)
        if not symbols.SYMBOL.fullmatch(symbol):
            return None
        snapshot, streams = self.snapshot, [prefix_stream(symbol)]
        if monotonic() >= snapshot.fresh_until or symbol not in snapshot.owners:
            snapshot = self._view.ask(lambda tables: self._load(tables, symbol), streams)
        if day <= snapshot.horizon:
            snapshot.is_open[day] = snapshot.calendar.is_open(day)
            return snapshot.contract_on(snapshot.owners[symbol].get(month, ()), day)
        live = self._view.ask(lambda t: contracts.live(t, Name(symbol), day), streams, day)
        return next((in_english(contract) for contract in live if contract.month == month), None)

    def _load(self, tables: Tables, symbol: str) -> Snapshot:
        """Return an up-to-date snapshot that has the symbol, and restart the time for which it is trusted.

        This runs under the store's lock, so this process cannot write between reading the tables and reading the clock.
        """
        snapshot = self.snapshot
        if snapshot.digest != tables.digest:
            snapshot = Snapshot(tables.digest, tables.horizon, tables.calendar)
        if symbol not in snapshot.owners:
            by_month: dict[str, list[Owner]] = {}
            for first_day, last_day, contract in contracts.of_symbol(tables, symbol):
                answer = in_english(contract)
                snapshot.with_messages[id(answer)] = contract
                by_month.setdefault(_shared(contract.month), []).append((_shared(first_day), _shared(last_day), answer))
            snapshot.owners[symbol] = {month: tuple(owners) for month, owners in by_month.items()}
        snapshot.fresh_until, self.snapshot = monotonic() + _FRESH_FOR_SECONDS, snapshot
        return snapshot


def _warn_of_misplaced_arguments(symbol: str, month: str) -> None:
    """Warn if what stands for the month is a day or the symbol, since None alone would mean "not live".

    Other months that cannot be read, such as a spread's, are rows of real reports, and simply match nothing.
    """
    if arguments.is_a_day(month) or (symbols.SYMBOL.fullmatch(month.upper()) and MONTH.fullmatch(parse_month(symbol))):
        fix = Message("{month!r} is not a month; give the symbol, then the month, then the day", month=month)
        warnings.warn(english(fix), UnknownNameWarning, _LEVELS_BELOW_THE_CALLER)


@cache
def _shared(day_or_month: Any) -> Any:
    """Return one object for all equal values. A look-up mostly waits for memory, so fewer objects make it quicker."""
    return day_or_month
