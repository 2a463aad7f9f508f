"""An index in memory behind `find`. Asking the store whether anything changed costs more than the look-up itself."""

from datetime import date
from time import monotonic

from contract_lifecycle.domain.facts.streams import prefix_stream
from contract_lifecycle.domain.model import symbols
from contract_lifecycle.domain.model.calendar import Calendar, calendar_with
from contract_lifecycle.language.messages import Wording
from contract_lifecycle.projections import contracts
from contract_lifecycle.projections.answers.contracts import Contract
from contract_lifecycle.projections.name_filter import Name
from contract_lifecycle.projections.projection import Tables
from contract_lifecycle.replay.store_view import StoreView

_FRESH_FOR = 0.5  # seconds
Owners = list[tuple[date, date, Contract]]


class Index:
    """One state of the log. It only gains symbols, so it is read without a lock."""

    __slots__ = ("calendar", "closed", "digest", "fresh_until", "horizon", "say", "slots")

    def __init__(self, say: Wording, digest: str, horizon: date, calendar: Calendar) -> None:
        self.say, self.digest, self.horizon, self.calendar = say, digest, horizon, calendar
        self.fresh_until = 0.0
        self.slots: dict[str, dict[str, Owners]] = {}
        self.closed: dict[int, Contract] = {}

    def owner(self, owners: Owners, on: date) -> Contract | None:
        for start, end, contract in owners:
            if start <= on <= end:
                if self.calendar.is_open(on):
                    return contract
                return self.closed.get(id(contract)) or self.closed.setdefault(
                    id(contract), contracts.when_closed(contract, self.say)
                )
        return None


class Lookup:
    def __init__(self, viewpoint: StoreView) -> None:
        self._viewpoint = viewpoint
        self.index = Index(viewpoint.store.say, "", date.min, calendar_with())

    def expire(self) -> None:
        with self._viewpoint.store.lock:
            self.index.fresh_until = 0.0

    def find(self, symbol: str, month: str, on: date) -> Contract | None:
        if not symbols.SYMBOL.fullmatch(symbol):
            return None
        index = self.index
        if monotonic() >= index.fresh_until or symbol not in index.slots:
            index = self._viewpoint.ask(lambda tables: self._load(tables, symbol), [prefix_stream(symbol)])
        if on <= index.horizon:
            return index.owner(index.slots[symbol].get(month, []), on)
        live = self._viewpoint.ask(lambda t: contracts.live(t, Name(symbol), on), [prefix_stream(symbol)], on)
        return next((contract for contract in live if contract.month == month), None)

    def _load(self, tables: Tables, symbol: str) -> Index:
        """Runs under the store's lock, so a write of our own cannot slip between the check and the stamp."""
        index = self.index
        if index.digest != tables.digest:
            index = Index(tables.say, tables.digest, tables.horizon, tables.calendar)
        if symbol not in index.slots:
            months: dict[str, Owners] = {}
            for owner in contracts.of_symbol(tables, symbol):
                months.setdefault(owner[2].month, []).append(owner)
            index.slots[symbol] = months
        index.fresh_until, self.index = monotonic() + _FRESH_FOR, index
        return index
