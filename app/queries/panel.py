"""The panel: a row for each trading day and live series, as a frame or for a file."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from datetime import date
from functools import partial
from typing import TYPE_CHECKING, Any

from contract_lifecycle.domain.errors import InputError
from contract_lifecycle.domain.model.calendar import FIRST_DAY, days_between
from contract_lifecycle.language.messages import Message
from contract_lifecycle.output.frames import Backend, check_backend, frame_of
from contract_lifecycle.projections.common.name_filter import Name
from contract_lifecycle.projections.coverage import whole_market
from contract_lifecycle.queries.common import coverage_warnings, market_scope, names
from contract_lifecycle.queries.common.declaration import Remarks
from contract_lifecycle.queries.contracts import remarks_on_no_contract
from contract_lifecycle.readers.users import arguments
from contract_lifecycle.readers.users.arguments import Day, Named
from contract_lifecycle.replay.store_view import StoreView

if TYPE_CHECKING:
    from contract_lifecycle.research.panel.blocks import Block
    from contract_lifecycle.research.panel.rows import Panel

_MOST_YEARS = 30
_DAYS_IN_A_BLOCK = 1300  # about five years, for which the whole market's intervals take some 50 MB
RowCheck = Callable[[int], None]


def _any_count(_: int) -> None:
    pass


def list_panel(
    view: StoreView,
    name: Named | None = None,
    start: Day | None = None,
    end: Day | None = None,
    as_announced: bool = False,
    check_rows: RowCheck = _any_count,
) -> Panel:
    """Return the panel's rows. `check_rows` is given each count that they reach, and may raise to stop the work."""
    from contract_lifecycle.research.panel.rows import Panel  # Imported here to keep start-up fast.

    return Panel(_blocks(view, name, start, end, as_announced, check_rows), check_rows)


def panel_frame(
    view: StoreView, name: Named | None, start: Day | None, end: Day | None, as_announced: bool, backend: Backend
) -> Any:
    check_backend(backend)
    # Imported here because they need the `frames` extra.
    from contract_lifecycle.output.files.arrow import typed_table
    from contract_lifecycle.research.panel.frames import polars_frame
    from contract_lifecycle.research.panel.rows import PanelRow

    if backend == "pandas":
        return frame_of(list_panel(view, name, start, end, as_announced), PanelRow, backend)
    blocks = _blocks(view, name, start, end, as_announced, _any_count)
    return polars_frame(blocks, partial(typed_table, row_class=PanelRow))


def _blocks(
    view: StoreView, name: Named | None, start: Day | None, end: Day | None, as_announced: bool, check_rows: RowCheck
) -> Iterator[Block]:
    from contract_lifecycle.research.panel.blocks import from_tables  # Imported here to keep start-up fast.

    wanted = names.resolve(view, name, start or end)
    # The store is read several times, and must give the same answers each time.
    view = view if view.at else view.as_known(None, None)
    days = _trading_days(view, wanted, start, end)
    if as_announced:
        # Imported here to keep start-up fast, since it loads the engine.
        from contract_lifecycle.research.panel.as_announced import blocks

        # A day that is later than the view's own `announced_by` knows no more than the view does.
        earlier = [day for day in days if day <= (view.announced_by or day)]
        yield from blocks(view, wanted, earlier, check_rows)
        days = days[len(earlier) :]
    for at in range(0, len(days), _DAYS_IN_A_BLOCK):
        read = partial(from_tables, name=wanted, days=days[at : at + _DAYS_IN_A_BLOCK])
        yield view.ask(read, [wanted.stream], days[-1])


def _trading_days(view: StoreView, name: Name, start: Day | None, end: Day | None) -> Sequence[date]:
    first, last = arguments.day_if_given(start), market_days(start, end).end
    if first:
        arguments.period(first, last)
    if last.year - max(first or FIRST_DAY, FIRST_DAY).year >= _MOST_YEARS:
        raise InputError(
            Message("a panel may reach into at most {years} calendar years; ask for fewer days", years=_MOST_YEARS)
        )
    first = first or min(view.ask(whole_market.first_day, [name.stream], last) or last, last)
    calendar = view.calendar
    return [day for day in days_between(max(first, FIRST_DAY), last) if calendar.is_open(day)]


def market_days(start: Day | None, end: Day | None, **_: object) -> market_scope.Days:
    return market_scope.between(arguments.day_if_given(start), arguments.day_if_given(end))


def remarks(
    view: StoreView, panel: Panel, name: str | None, start: date | None, end: date | None, as_announced: bool
) -> Remarks:
    last = market_days(start, end).end
    if panel:
        found = coverage_warnings.remarks_on_doubts(view, panel.doubts, name, last)
        found = found._replace(is_provisional=panel.is_provisional)
    elif panel.days or last < FIRST_DAY:
        day = panel.days[-1] if panel.days else last
        then = view.as_known(None, min(day, view.announced_by or day)) if as_announced else view
        found = remarks_on_no_contract(then, name, min(panel.days, default=day), day)
    else:
        if name:
            names.check_name(view, name)
        closed = Message("the market is closed from {start} to {end}", start=start or last, end=last)
        found = Remarks([closed], is_complete=True)
    if not panel.markets:
        return found
    market = whole_market.joined(panel.markets)._replace(underlyings=len(panel.underlyings))
    return found._replace(market=market._replace(start=start or market.start, end=last))
