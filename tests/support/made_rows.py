"""Rows that are made whenever they are read, as a large book's are, and a way to show them as a command would."""

import datetime as dt
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from types import SimpleNamespace
from typing import ClassVar
from unittest.mock import patch

from contract_lifecycle.books.answers import Position
from contract_lifecycle.cli.output import Output, format_of
from contract_lifecycle.language.messages import Message
from contract_lifecycle.output.columns import Columns

DAY = dt.date(2023, 12, 8)
_GAP = Message("{day}: {what}", day=DAY, what="no source covers this day, " * 4)


class MadeRows(Sequence):
    def __init__(self, count, make):
        self._count, self._make, self.reads = count, make, 0

    def __len__(self):
        return self._count

    def __getitem__(self, at):
        if isinstance(at, slice):
            return [self[number] for number in range(self._count)[at]]
        number = range(self._count)[at]
        self.reads += 1
        return self._make(number)


@dataclass(frozen=True, slots=True)
class FlatRow:
    has_flat_extra: ClassVar[bool] = True
    account: str
    date: dt.date = DAY
    symbol: str = "CLF"
    month: str = "202312"
    quantity: int = 1
    strike: Decimal | None = None
    right: str | None = None
    extra: Mapping[str, str] | None = None


def position(number, **changes):
    """A position whose account, amount, source and client are all told by its number."""
    fields = dict.fromkeys(("strike", "right", "ended", "ended_on", "breach")) | {
        "account": f"A{number}",
        "date": DAY,
        "from_symbol": "CLF",
        "symbol": "CL1",
        "month": "202312",
        "quantity": 1,
        "series_id": "CLF-202312-20230119",
        "underlying": "2886",
        "kind": "future",
        "shares": Decimal(2016),
        "cash": Decimal(0),
        "equity_adjustment": Decimal(number),
        "status": "trading",
        "steps": (),
        "gap": _GAP,
        "source": f"book.csv:{number}",
        "extra": {"client": f"C{number}"},
    }
    return Position(**fields | changes)


def show(rows, row_class, way, without="", piped=""):
    """Send the rows out. `way` is text, wide, csv or json for standard output, or else a file's name."""
    view = SimpleNamespace(position=1)
    with patch("contract_lifecycle.cli.output.company_names", lambda _: {"2886": "Mega"}):
        if "." in way:
            out = Output(view, format_of(way), file=way)
        else:
            out = Output(view, way.replace("wide", "text"), is_wide=way == "wide")
        out.rows(rows, Columns(row_class, piped), without)
        out.finish("lifecycle positions")
