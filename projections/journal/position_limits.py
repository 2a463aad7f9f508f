"""An underlying's position limits as TAIFEX's tables set them, before any adjustment raises them.

Only changes are recorded, so a prefix's row holds from its day until that prefix's next row.
"""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from contract_lifecycle.domain.model.calendar import DAY
from contract_lifecycle.domain.model.identifiers.symbols import KINDS, STANDARD_SIZE_OF_MINI, Kind, Symbol
from contract_lifecycle.projections.common.name_filter import Name
from contract_lifecycle.projections.common.projection import Tables
from contract_lifecycle.projections.common.stored_values import amount
from contract_lifecycle.projections.journal import figures

_Limits = tuple[Decimal, Decimal, Decimal]


class TableLimit(NamedTuple):
    """The most standard contracts that each kind of trader may hold on one side."""

    since: date  # the day of the first table that gave these limits, with no other limits since
    individual: Decimal
    institution: Decimal
    market_maker: Decimal


class _Row(NamedTuple):
    day: date
    prefix: str
    is_named_mini: bool
    limits: dict[Kind, _Limits]  # for each kind of contract that the row is marked for


def in_force(t: Tables, underlying: str, kind: Kind, day: date) -> TableLimit | None:
    """Return the limits of the underlying's futures, or of its options, on the day.

    Return None if no table dated on or before the day gives them, or if the latest tables disagree. The tables must
    hold the underlying's contracts, since they say which prefix is a mini's.
    """
    rows = _rows(t, underlying)
    if (limits := _limits_on(t, underlying, rows, kind, day)) is None:
        return None
    since, *earlier = sorted({row.day for row in rows if row.day <= day}, reverse=True)
    for other in earlier:
        if _limits_on(t, underlying, rows, kind, other) != limits:
            break
        since = other
    return TableLimit(since, *limits)


def change_days(t: Tables, underlying: str, after: date, through: date) -> list[date]:
    """Return, in order, the days after `after` and up to `through` on which a table changes the underlying's limits."""
    rows = _rows(t, underlying)
    return [
        day
        for day in sorted({row.day for row in rows if after < row.day <= through})
        if any(
            _limits_on(t, underlying, rows, kind, day) != _limits_on(t, underlying, rows, kind, day - DAY)
            for kind in KINDS
        )
    ]


def last_change(t: Tables) -> date:
    """Return the day of the latest row that is recorded for any underlying, or `date.min` if there is none."""
    (day,) = t.journal.execute("SELECT max(date) FROM events WHERE event = 'position_limit'").fetchone()
    return date.fromisoformat(day) if day else date.min


def _rows(t: Tables, underlying: str) -> list[_Row]:
    return [
        _row(terms) for terms in figures.known(t, underlying, ["position_limit"]) if terms["underlying"] == underlying
    ]


def _row(terms: dict[str, Any]) -> _Row:
    individual, institution, market_maker = (Decimal(terms[term]) for term in figures.LIMIT_TERMS)
    limits = {kind: (individual, institution, market_maker) for kind in KINDS if terms[f"{kind}s"]}
    return _Row(date.fromisoformat(terms["date"]), terms["prefix"], terms.get("name", "").startswith("小型"), limits)


def _limits_on(t: Tables, underlying: str, rows: Sequence[_Row], kind: Kind, day: date) -> _Limits | None:
    """Return the limits that the standard-size product's latest row gives, or None unless exactly one set does.

    A mini's row is never the limit, since we do not know in which size of contract it counts.
    """
    last_days = {row.prefix: row.day for row in sorted(rows, key=lambda row: row.day) if row.day <= day}
    latest = [row for row in rows if row.day == last_days.get(row.prefix) and not row.is_named_mini]
    prefixes = {row.prefix for row in latest if kind in row.limits}
    if prefixes and (sizes := _sizes(t, underlying, day)):
        # The last row of a delisted product is still in force, so only a prefix with live contracts counts.
        prefixes = {prefix for prefix in prefixes & sizes.keys() if sizes[prefix] not in STANDARD_SIZE_OF_MINI}
        # A product of unknown size may be a mini.
        prefixes = {prefix for prefix in prefixes if sizes[prefix]} or prefixes
    given = {row.limits.get(kind) for row in latest if row.prefix in prefixes}
    return given.pop() if len(given) == 1 else None


def _sizes(t: Tables, underlying: str, day: date) -> dict[str, Decimal | None]:
    """Return each prefix under which the underlying has contracts on the day, with its standard size if known."""
    sizes: dict[str, Decimal | None] = {}
    for _, text, shares in figures.live_symbols(t, Name(underlying), day):
        symbol = Symbol(text)
        sizes[symbol.prefix] = sizes.get(symbol.prefix) or (None if symbol.is_adjusted else amount(shares))
    return sizes
