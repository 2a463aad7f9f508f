"""The columns of a user's own book, which a row holds by header in its `extra` mapping.

Most formats give that mapping one cell. A row class with `has_flat_extra = True` is itself a book's row, so every
format gives each header a column, after the fields. No such header is the name of a field.
"""

from collections.abc import Iterable, Sequence
from itertools import chain
from operator import attrgetter
from typing import Any

from contract_lifecycle.output.batches import Column


def has_flat_extra(row_or_class: Any) -> bool:
    return getattr(row_or_class, "has_flat_extra", False)


def extra_columns(rows: Sequence[Any], headers: Iterable[str] | None = None) -> dict[str, Column]:
    """Return a column for each header, by default for all that the rows have. A missing cell is empty."""

    def column(header: str) -> Column:
        return Column(rows, lambda row: row.extra.get(header, ""))

    if headers is None:
        headers = dict.fromkeys(chain.from_iterable(map(attrgetter("extra"), rows)))
    return {header: column(header) for header in headers}
