"""Which of a Chinese notice's parts make each symbol's table. Some rows are optional, and the months may be shared."""

from collections.abc import Iterator

from contract_lifecycle.domain.model.symbols import Symbol
from contract_lifecycle.language.messages import Figure, Message
from contract_lifecycle.readers.taifex.notices import chinese_cells as cells
from contract_lifecycle.readers.taifex.notices import chinese_parts as zh
from contract_lifecycle.readers.taifex.notices.printed_terms import Part, PartError, blocks, required

Table = dict[str, Part]


def tables_of(parts: list[Part]) -> list[Table]:
    place = {id(part): at for at, part in enumerate(parts)}
    tables = list(blocks(parts, (zh.SYMBOLS, zh.DELIVERABLE, zh.MULTIPLIER)))
    spans = [(min(at), max(at)) for table in tables for at in [[place[id(part)] for part in table.values()]]]
    months = {at: part for at, part in enumerate(parts) if part.label == zh.MONTHS}
    repeats_the_day = sum(part.label == zh.EFFECTIVE for part in parts) >= len(tables)  # and so the months too
    for table, (own, above) in zip(tables, _months(spans, months), strict=True):
        if found := own or (above if _is_a_line(above) or not repeats_the_day else None):
            table[zh.MONTHS] = found
    for label in (zh.BUYER, zh.SELLER):
        _share_out([part for part in parts if part.label == label], tables)
    return tables


def _months(spans: list[tuple[int, int]], months: dict[int, Part]) -> Iterator[tuple[Part | None, Part | None]]:
    """Each table's own row, which is within it or just before or after, and the months that stand above it."""
    trailing = [part for at, part in months.items() if spans and at > spans[-1][1]]
    leading = [part for at, part in months.items() if spans and at < spans[0][1]]
    is_last_row = bool(trailing) and all(_is_a_line(part) and not _is_a_line(trailing[0]) for part in leading)
    if trailing and not is_last_row:
        raise PartError(trailing[0]._replace(label=zh.SYMBOLS), Message("it is missing for the contract here"))
    edges = [(-1, -1), *spans, (max(months, default=0) + 1,) * 2]
    unused, above = dict(months), None
    for (_, previous), (first, last), (following, _) in zip(edges, spans, edges[2:], strict=False):
        before = [unused.pop(at) for at in range(previous + 1, first) if at in unused]
        within = [unused.pop(at) for at in range(first, following if is_last_row else last) if at in unused]
        own = within or before[-1:]
        if len(within) > 1:
            raise PartError(within[1], Message("it comes twice for the contract here"))
        if before and (within or len(before) > 1 or not _is_a_line(above) or _is_a_line(before[0])):
            above = before[0]
        yield next(iter(own), None), above


def _is_a_line(part: Part | None) -> bool:
    """Rather than a table's row, which has no colon."""
    return part is not None and part.heading.endswith(":")


def _share_out(amounts: list[Part], tables: list[Table]) -> None:
    """In their order. Where one future is paid, so is every other, and no option is."""
    if not amounts:
        return
    of_futures = [
        t for t in tables if any(Symbol(old).kind == "future" for old, _ in cells.moves(required(t, zh.SYMBOLS)))
    ]
    if len(amounts) != len(of_futures):
        figures: dict[str, Figure] = {"cell": cells.quote(amounts[-1]), "rows": len(amounts), "tables": len(of_futures)}
        raise PartError(
            amounts[-1], Message("{cell} is one of {rows} such rows, for {tables} tables of futures", **figures)
        )
    for table, amount in zip(of_futures, amounts, strict=True):
        table[amount.label] = amount
