"""A book as it stands at the end of a day, in a form that the next day's run reads back."""

from collections import Counter, defaultdict
from datetime import date
from operator import itemgetter

from contract_lifecycle.books.carrying import Carried, carry
from contract_lifecycle.books.evening.answers import BookRow
from contract_lifecycle.books.holdings import Book
from contract_lifecycle.books.lazy_rows import LazyRows
from contract_lifecycle.books.results import BookRemarks, Result
from contract_lifecycle.language.messages import COMMA_OF_CLAUSES, Message, joined
from contract_lifecycle.projections.common.projection import Tables
from contract_lifecycle.readers.formats import cells
from contract_lifecycle.readers.users.book import header_layout
from contract_lifecycle.readers.users.book.rows import BookTable, Holding


def carried_book(t: Tables, book: Book, on: date) -> Result[BookRow]:
    """Return the positions that have not ended, under their symbols of the day `on`.

    A position whose symbol on that day is unknown stays as it was, with its own date. Nothing is then lost, and a later
    run carries it once the sources say how.
    """
    carried = carry(t, book, on)
    kept = [row for row in book.rows if not carried[row.contract].ended]
    headers = _headers(kept)

    def book_row(row: Holding) -> BookRow:
        held, now, table = row.contract, carried[row.contract], row.table
        extra = dict(zip(headers[table], row.cells, strict=True))
        if _outdates_prices(now) and table.price_at is not None:
            extra[headers[table][table.price_at]] = ""
        day, symbol = (on, now.symbol) if now.symbol else (held.date, held.symbol)
        return BookRow(row.account, day, held.code or symbol, held.month, row.quantity, held.strike, held.right, extra)

    certainties = [carried[row.contract] for row in kept]
    return Result(LazyRows(kept, book_row), certainties, _remarks(book, kept, certainties, on))


def _outdates_prices(now: Carried) -> bool:
    """Return whether a price of the earlier day is no price of the contract as it now is.

    A future's cash dividend alone leaves the price good: the multiplier stays, and the cash is an equity adjustment.
    """
    return bool(now.symbol) and now.has_new_terms


def _headers(rows: list[Holding]) -> dict[BookTable, list[str]]:
    """Return the headers for each table's other columns under which they will be read back as no columns of ours."""
    by_table = defaultdict(list)
    for row in rows:
        by_table[row.table].append(row.cells)
    texts: dict[str, set[str]] = defaultdict(set)
    for table, own in by_table.items():
        for at, header in enumerate(table.headers):
            texts[header].update(map(itemgetter(at), own))
    spare: dict[str, str] = {}
    for header in texts:
        spare[header] = header_layout.spare_header(header, {*texts, *spare.values()}, texts[header])
    return {table: [spare[header] for header in table.headers] for table in by_table}


def _remarks(book: Book, kept: list[Holding], carried: list[Carried], on: date) -> BookRemarks:
    counts: Counter[str] = Counter()
    for row, now in zip(kept, carried, strict=True):
        if not now.symbol:
            counts["not carried"] += 1
        elif now.series_id and now.equity_adjustment != 0:
            counts["paid" if now.equity_adjustment else "paid unknown"] += 1
        counts["other products"] += now.status == "other_product"
        if _outdates_prices(now):
            if row.table.price_at is not None:
                counts["emptied"] += not cells.is_blank(row.cells[row.table.price_at])
            elif row.cells:
                counts["maybe priced"] += 1
    parts = [
        Message("positions in the book of {day}: {count:,}", day=on, count=len(kept)),
        Message("left out because they have ended: {count:,}", count=len(book.rows) - len(kept)),
    ]
    if counts["emptied"]:
        parts.append(Message("prices emptied after an adjustment: {count:,}", count=counts["emptied"]))
    remarks = BookRemarks([joined(COMMA_OF_CLAUSES, parts)])
    if paid := counts["paid"] + counts["paid unknown"]:
        remarks.notes.append(
            Message(
                "positions with an equity adjustment on the way: {count:,}. The new book does not hold that money; "
                "`positions` of the old book gives it",
                count=paid,
            )
        )
    if counts["other products"]:
        remarks.notes.append(
            Message(
                "positions in index and other products: {count:,}. They are only copied, so remove any that expire",
                count=counts["other products"],
            )
        )
    if counts["maybe priced"]:
        remarks.notes.append(
            Message(
                "positions that were renamed or resized: {count:,}. If one of the book's other columns is their price, "
                "give --column price=HEADER, so that it is emptied",
                count=counts["maybe priced"],
            )
        )
    if counts["not carried"]:
        remarks.warnings.append(
            Message(
                "positions that keep their old date and symbol, since what they are on {day} is unknown: {count:,}",
                day=on,
                count=counts["not carried"],
            )
        )
    if counts["paid unknown"]:
        remarks.warnings.append(
            Message(
                "positions whose equity adjustment is unknown: {count:,}; keep the old book until it is known",
                count=counts["paid unknown"],
            )
        )
    return remarks
