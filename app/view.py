"""The questions that can be asked of a store."""

from __future__ import annotations

from datetime import date

from contract_lifecycle import arguments
from contract_lifecycle.arguments import Day
from contract_lifecycle.domain import symbols
from contract_lifecycle.domain.answers import (
    Adjustment,
    Contract,
    Followed,
    LoggedEvent,
    Problem,
    Step,
    Succession,
    Tradability,
    Underlying,
)
from contract_lifecycle.domain.calendar import FIRST_DAY, LAST_DAY
from contract_lifecycle.domain.errors import NotFoundError
from contract_lifecycle.domain.records import prefix_stream
from contract_lifecycle.projections import contracts, journal, names, succession, tradability
from contract_lifecycle.projections.names import Name, name_of
from contract_lifecycle.replay.reading import Reader, Tables


class LedgerView:
    """Queries over one state of knowledge. A `Ledger` is the view of everything recorded so far.

    `name` is an underlying's code, a prefix or a symbol; None is everything. A day of None is today in Taipei.
    """

    def __init__(self, reader: Reader) -> None:
        self._reader = reader

    def contracts(self, name: str | None = None, on: Day | None = None) -> list[Contract]:
        """A row per series that is live on the day."""
        wanted, day = name_of(name), arguments.day(on)
        return self._reader.ask(lambda t: contracts.live(t.db, t.calendar, wanted, day), [wanted.stream], day)

    def find(self, symbol: str, month: str, on: Day | None = None) -> Contract | None:
        """What the symbol and month stood for on the day. A vacant symbol gives None, never its last owner."""
        symbol, month = names.tidy(symbol), names.tidy(str(month))
        found = self.contracts(symbol, on) if symbols.SYMBOL.fullmatch(symbol) else []
        return next((contract for contract in found if contract.month == month), None)

    def adjustments(
        self, name: str | None = None, start: Day | None = None, end: Day | None = None
    ) -> list[Adjustment]:
        """A row per adjusted symbol, renamed or not. Both bounds are included, and either may be left out."""
        wanted, last = name_of(name), arguments.day(end, LAST_DAY)
        days = arguments.period(arguments.day(start, min(FIRST_DAY, last)), last)
        return self._reader.ask(lambda t: contracts.adjustments(t.db, wanted, *days), [wanted.stream])

    def tradability(
        self, name: str | None = None, start: Day | None = None, end: Day | None = None
    ) -> list[Tradability]:
        """A row per calendar day and live series. With one bound, that day alone."""
        wanted, first = name_of(name), arguments.day(start or end)
        days = arguments.period(first, arguments.day(end, first))
        return self._reader.ask(
            lambda t: tradability.tradability(t.db, t.calendar, wanted, *days), [wanted.stream], days[1]
        )

    def succession(self, name: str | None = None) -> Succession:
        """Which symbol became which, across mergers."""
        wanted = name_of(name)
        return self._reader.ask(lambda t: succession.succession(t.db, wanted), [wanted.stream])

    def explain(self, symbol: str, month: str, on: Day | None = None) -> list[Step]:
        """Each step from the series' listing to the day. Raises NotFoundError, which says why."""
        (symbol, month), day = names.slot(symbol, month), arguments.day(on)
        return self._reader.ask(
            lambda t: _explain(t, contracts.get(t.db, symbol, month, day).series_id, day), [prefix_stream(symbol)], day
        )

    def follow(self, symbol: str, month: str, start: Day, end: Day | None = None) -> Followed:
        """The series that had this symbol on `start`, as it stood on `end`, which may be earlier."""
        slot, days = names.slot(symbol, month), (arguments.day(start), arguments.day(end))
        return self._reader.ask(
            lambda t: contracts.follow(t.db, t.calendar, *slot, *days), [prefix_stream(slot[0])], days[0]
        )

    def events(self, name: str | None = None) -> list[LoggedEvent]:
        """The log, in the order of recording."""
        return self._reader.ask(lambda t: journal.events(t.log, name_of(name), t.position, t.announced_by), [])

    def check(self, name: str | None = None) -> list[Problem]:
        """Events that cannot apply, terms that are unknown, and sources that disagree."""
        wanted = name_of(name)

        def query(tables: Tables) -> list[Problem]:
            codes = names.underlyings(tables.db, wanted) if wanted.is_symbolic else [wanted.text]
            among = f"underlying IN ({','.join('?' * len(codes))})"
            return journal.problems(tables.db, f"kind != 'waiting' AND (? OR {among})", [not wanted.text, *codes])

        return self._reader.ask(query, [wanted.stream])

    def underlyings(self, search: str = "") -> list[Underlying]:
        """Those that have or had a product, by code, part of a name, prefix or symbol."""
        stream = Name(names.tidy(search)).stream
        if stream and (exact := self._reader.ask(lambda t: names.exactly(t.db, search), [stream])):
            return exact
        return self._reader.ask(lambda t: names.search(t.db, search), [None])

    def why_empty(self, name: str | None = None, on: Day | None = None) -> str:
        """Why no contract of that name was live on the day. Raises NotFoundError if none ever was."""
        wanted, day = name_of(name), arguments.day(on)

        def query(tables: Tables) -> str:
            if wanted.text and not names.underlyings(tables.db, wanted):
                raise NotFoundError(contracts.why_unknown(tables.db, wanted))
            return contracts.why_not_live(tables.db, wanted, day)

        return self._reader.ask(query, [wanted.stream], day)


def _explain(tables: Tables, series_id: str, on: date) -> list[Step]:
    from contract_lifecycle.domain.explanation import explain

    market, series, log = tables.series(series_id)
    return explain(market, series, on, log)
