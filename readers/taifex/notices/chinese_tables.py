"""Groups the parts of a Chinese notice into its tables, each of which adjusts one symbol or a few.

A *part* is a label and its value. Some rows of a table are optional, and several tables may share one months part.
"""

from collections.abc import Iterator

from contract_lifecycle.domain.model.identifiers.symbols import Symbol
from contract_lifecycle.language.messages import Figure, Message
from contract_lifecycle.readers.taifex.notices import chinese_cells as cells
from contract_lifecycle.readers.taifex.notices import chinese_labels as zh
from contract_lifecycle.readers.taifex.notices.printed_terms import (
    Part,
    PartError,
    blocks,
    missing_for_contract,
    required,
)

Table = dict[str, Part]


def tables_of(parts: list[Part]) -> list[Table]:
    place = {id(part): at for at, part in enumerate(parts)}
    tables = list(blocks(parts, (zh.SYMBOLS, zh.DELIVERABLE, zh.MULTIPLIER)))
    spans = [(min(at), max(at)) for table in tables for at in [[place[id(part)] for part in table.values()]]]
    months = {at: part for at, part in enumerate(parts) if part.label == zh.MONTHS}
    # If every table repeats the effective date, we expect every table to have its own months row too.
    repeats_the_day = sum(part.label == zh.EFFECTIVE for part in parts) >= len(tables)
    for table, (own, above) in zip(tables, _months_of_tables(spans, months), strict=True):
        if found := own or (above if _is_outside_a_table(above) or not repeats_the_day else None):
            table[zh.MONTHS] = found
    for label in (zh.BUYER, zh.SELLER):
        _assign_equity_adjustments([part for part in parts if part.label == label], tables)
    return tables


def _months_of_tables(
    spans: list[tuple[int, int]], months: dict[int, Part]
) -> Iterator[tuple[Part | None, Part | None]]:
    """Yield, for each table, its own row of contract months, and the months stated above it that it may share.

    A table's own row is within the table, or just before or after it. `spans` has the first and last index of each
    table among the notice's parts, and `months` has the months parts by index.
    """
    trailing = [part for at, part in months.items() if spans and at > spans[-1][1]]
    leading = [part for at, part in months.items() if spans and at < spans[0][1]]
    is_last_row = bool(trailing) and all(
        _is_outside_a_table(part) and not _is_outside_a_table(trailing[0]) for part in leading
    )
    if trailing and not is_last_row:
        raise missing_for_contract(zh.SYMBOLS, near=trailing[0])
    edges = [(-1, -1), *spans, (max(months, default=0) + 1,) * 2]
    unused, above = dict(months), None
    for (_, previous), (first, last), (following, _) in zip(edges, spans, edges[2:], strict=False):
        before = [unused.pop(at) for at in range(previous + 1, first) if at in unused]
        within = [unused.pop(at) for at in range(first, following if is_last_row else last) if at in unused]
        own = within or before[-1:]
        if len(within) > 1:
            raise PartError(within[1], Message("it comes twice for the contract here"))
        if before and (within or len(before) > 1 or not _is_outside_a_table(above) or _is_outside_a_table(before[0])):
            above = before[0]
        yield next(iter(own), None), above


def _is_outside_a_table(part: Part | None) -> bool:
    """Return whether a part is a line of running text, whose label ends in a colon. A table's row has no colon."""
    return part is not None and part.heading.endswith(":")


def _assign_equity_adjustments(amounts: list[Part], tables: list[Table]) -> None:
    """Give the buyer's, or the seller's, equity adjustment rows to the futures' tables, in order.

    If one future has an equity adjustment then every future has one, and an option never does.
    """
    if not amounts:
        return
    futures_tables = [
        t for t in tables if any(Symbol(old).kind == "future" for old, _ in cells.moves(required(t, zh.SYMBOLS)))
    ]
    if len(amounts) != len(futures_tables):
        figures: dict[str, Figure] = {
            "cell": cells.quote(amounts[-1]),
            "rows": len(amounts),
            "tables": len(futures_tables),
        }
        raise PartError(
            amounts[-1], Message("{cell} is one of {rows} such rows, for {tables} tables of futures", **figures)
        )
    for table, amount in zip(futures_tables, amounts, strict=True):
        table[amount.label] = amount
