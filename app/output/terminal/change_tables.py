"""The coming changes as a terminal shows them: a table for each kind of change, with the columns that it needs."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from typing import NamedTuple, get_args

from contract_lifecycle.language.messages import Message, placed, term
from contract_lifecycle.output.columns import Columns
from contract_lifecycle.projections.answers.changes import Upcoming, UpcomingKind
from contract_lifecycle.projections.series.upcoming import MONTH_EXPIRES, is_routine_expiry

_KINDS: tuple[UpcomingKind, ...] = get_args(UpcomingKind)
_NEW_TERMS = ("renamed", "resized")


class ChangeTable(NamedTuple):
    heading: Message
    rows: list[Upcoming[Message]]
    columns: Columns


class _Group(NamedTuple):
    """What the rows of one table share. The tables are sorted by it."""

    is_routine_expiry: bool
    kind_index: int
    # A book's options with new terms stand apart: a strike, cash and an equity adjustment do not all fit on one line.
    is_of_options: bool


def grouped(rows: Sequence[Upcoming[Message]], columns: Columns) -> Iterator[ChangeTable]:
    """Yield the tables of the market's or a book's rows, adjustments first. Each is sorted by day and company."""
    groups = defaultdict(list)
    for row in sorted(rows, key=lambda row: (row.date or date.min, row.underlying or "")):
        is_of_options = row.change in _NEW_TERMS and getattr(row, "strike", None) is not None
        groups[_Group(is_routine_expiry(row), _KINDS.index(row.change), is_of_options)].append(row)
    for group, alike in sorted(groups.items()):
        heading = term(alike[0].change)
        if group.is_routine_expiry or group.is_of_options:
            heading = placed(heading, MONTH_EXPIRES if group.is_routine_expiry else Message("options"))
        fitted, footing = _layout_of_a_book(alike) if hasattr(alike[0], "account") else _layout_of_the_market(alike[0])
        yield ChangeTable(heading, alike, columns._replace(fitted=fitted, heading="", footing=footing))


def _layout_of_the_market(row: Upcoming[Message]) -> tuple[str, str]:
    """Return the columns and the footing for a table of rows like this one."""
    if is_routine_expiry(row):
        return "date underlying move month_span shares also cash", ""
    if row.change in _NEW_TERMS:
        return "date underlying move shares also cash equity_adjustment month_span?", "what"
    if row.change == "equity_adjustment":
        return "date move shares? also equity_adjustment month_span? company_and_cause", ""
    return "date move month_span company_and_cause", ""


def _layout_of_a_book(rows: Sequence[Upcoming[Message]]) -> tuple[str, str]:
    """Return the columns and the footing for a table of positions that have one kind of change."""
    position, change = "date account contract quantity", rows[0].change
    if is_routine_expiry(rows[0]):
        return f"{position} underlying", ""
    if change in _NEW_TERMS:
        amounts = (name for name in ("cash", "equity_adjustment") if any(getattr(row, name) != 0 for row in rows))
        return f"{position} underlying? to_symbol shares also {' '.join(amounts)}", "company_and_cause"
    if change == "equity_adjustment":
        return f"{position} shares? also equity_adjustment underlying", "what"
    return f"{position} underlying", "what"
