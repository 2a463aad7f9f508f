"""What a book of positions holds once it is read. Rows share their parts, so that a million of them fit in memory."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from contract_lifecycle.domain.model.identifiers.symbols import OptionRight
from contract_lifecycle.language.messages import Message


class BookedContract(NamedTuple):
    """A contract as a book names it on a day."""

    date: date
    symbol: str
    month: str
    strike: Decimal | None = None
    right: OptionRight | None = None
    # The one-word code of an option on another product, such as an index. Its strike has a scale that we do not know,
    # so only the code tells it from the other strikes.
    code: str | None = None


@dataclass(frozen=True, eq=False)
class BookTable:
    """One table of a book: the whole file, a worksheet or a zip member."""

    part: str  # The worksheet or zip member, as `[name]`. Empty for the file itself.
    headers: tuple[str, ...]  # The unique headers of the firm's other columns, which come back under `extra`.
    # The places among `headers` of the price and of the kind of trader. Their cells stay text until a query needs them.
    price_at: int | None = None
    trader_at: int | None = None
    # If the table has no column `date`: the days in its title, and the places among `headers` of any other dates.
    title_days: tuple[date, ...] = ()
    day_places: tuple[int, ...] = ()


class Holding(NamedTuple):
    """A position as the book gives it."""

    table: BookTable
    line: int
    account: str
    contract: BookedContract
    quantity: int  # The number of contracts: positive for a long position, and negative for a short one.
    cells: tuple[str, ...]  # The row's cells under the table's `headers`.

    @property
    def where(self) -> str:
        """The place of the row in its file, such as `:12` or `[Sheet2]:12`."""
        return f"{self.table.part}:{self.line}"

    @property
    def extra(self) -> dict[str, str]:
        return dict(zip(self.table.headers, self.cells, strict=True))


class Lots(NamedTuple):
    """Two rows of one account, symbol and month, with different dates. They may be one position given twice."""

    first: Holding
    second: Holding


class BookContents(NamedTuple):
    holdings: list[Holding]
    rows: int = 0  # The number of rows that gave positions. A row that is both long and short gives two.
    undated_rows: int = 0  # The number of those rows that have no date of their own.
    # Each kind of thing in the file that gave no position, as a noun phrase such as "2 rows of totals".
    passed_over: tuple[Message, ...] = ()
    # Positions that were read, but that the user may not have meant to count, such as those in hidden rows. Each is a
    # whole clause that starts with the file's name and line.
    warnings: tuple[Message, ...] = ()
    lots: tuple[Lots, ...] = ()
