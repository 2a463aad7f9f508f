"""The `settle` command: one contract's final value, or that of each position of a book that ends on a day."""

import re
from collections.abc import Sequence
from datetime import date

import click

from contract_lifecycle.books import columns as tables
from contract_lifecycle.cli.commands.back_office.book_options import (
    ACCOUNT_TOTALS_ONLY,
    BOOK_OPTIONS,
    book_headers,
    conclude,
    refuse_without_a_book,
)
from contract_lifecycle.cli.console import usage_error
from contract_lifecycle.cli.options import DAY
from contract_lifecycle.cli.output import Output
from contract_lifecycle.cli.query_commands import command_for
from contract_lifecycle.language.messages import Message
from contract_lifecycle.queries import books
from contract_lifecycle.queries.common import coverage_warnings
from contract_lifecycle.queries.common.remarks import remarks_of
from contract_lifecycle.queries.settlement import SETTLE, settle_contract
from contract_lifecycle.readers.users import arguments
from contract_lifecycle.replay.store_view import StoreView

# With a book the command takes no SYMBOL, and a price and a close for each underlying.
_CHANGED_FOR_A_BOOK = {
    "symbol": {"required": False},
    "price": {
        "takes": "several",
        "help": (
            "The final settlement price. With --book, give CODE=PRICE for each underlying, as in 2330=2405.59. "
            "Default: TAIFEX's price, if it is loaded."
        ),
    },
    "close": {
        "takes": "several",
        "help": (
            "The stock's close on the day that values the contract's subscription rights. With --book, give "
            "CODE=PRICE. Default: the recorded close."
        ),
    },
}
_COMMAND = SETTLE._replace(
    help="""Work out the final settlement of a contract or a whole book.

    For one contract, give the SYMBOL that it has on its last trading day. The answer is the contract's final value, and
    for an option its payoff. With --book, the command settles each position that ends on the day of --on, and adds each
    account's total.
    Example: lifecycle settle CL2 202312 --price 38.76 --close 38.75
    """,
    parameters=tuple(
        parameter._replace(**_CHANGED_FOR_A_BOOK.get(parameter.name, {}))  # type: ignore[arg-type]
        for parameter in SETTLE.parameters
    ),
)


@command_for(
    _COMMAND,
    click.option("--call", is_flag=True, help="The option is a call."),
    click.option("--put", is_flag=True, help="The option is a put."),
    click.option("--book", metavar="FILE", help="Settle each position in this book that ends on the day of --on."),
    click.option(
        "--on", type=DAY, help="With --book, the last trading day of the positions to settle. Default: today in Taipei."
    ),
    *BOOK_OPTIONS,
    ACCOUNT_TOTALS_ONLY,
)
def settle(
    view: StoreView,
    out: Output,
    *,
    symbol: str | None,
    month: str | None,
    price: tuple[str, ...],
    close: tuple[str, ...],
    strike: str | None,
    call: bool,
    put: bool,
    book: str | None,
    on: date | None,
    start: date | None,
    columns: tuple[str, ...],
    keep_going: bool,
    totals: bool,
    require_complete: bool,
) -> None:
    if book is not None:
        if symbol or strike or call or put:
            raise usage_error(Message("a book names its own contracts, so give no SYMBOL, --strike, --call or --put"))
        file = books.BookFile(book, start, book_headers(columns), keep_going)
        _settle_a_book(view, out, file, arguments.day(on), (price, close), totals, require_complete)
        return
    refuse_without_a_book(on=on, from_=start, column=columns, keep_going=keep_going, totals=totals)
    if symbol is None:
        raise usage_error(Message("give a contract's SYMBOL, or --book"))
    if call and put:
        raise usage_error(Message("give --call or --put, not both"))
    # Of an option that is repeated, the last counts, as it does in every other command.
    last_price, last_close = (given[-1] if given else None for given in (price, close))
    right = "call" if call else "put" if put else None
    settlement = settle_contract(view, symbol, month, last_price, last_close, strike, right)  # type: ignore[arg-type]
    out.one(settlement)
    out.remark(remarks_of(SETTLE, view, settlement, strike=strike), require_complete)


def _settle_a_book(
    view: StoreView,
    out: Output,
    book: books.BookFile,
    day: date,
    by_hand: tuple[Sequence[str], Sequence[str]],
    only_totals: bool,
    require_complete: bool,
) -> None:
    prices, closes = (list(map(_name_and_figure, given)) for given in by_hand)
    found = books.settle_positions(view, book, day, prices, closes)
    if only_totals:
        out.rows(found.totals, tables.SETTLEMENT_TOTALS)
    else:
        # A terminal has a heading for each company and its price, so a company's positions must stand together.
        rows = sorted(found.rows, key=lambda row: row.underlying or "") if out.is_fitted else found.rows
        out.rows(rows, tables.SETTLED_POSITIONS)
        if out.is_for_people:
            out.rows(found.totals, tables.SETTLEMENT_TOTALS, title=Message("Totals"))
    conclude(
        out, found.remarks, coverage_warnings.remarks_on_rows(view, found.certainties, None, day), require_complete
    )


def _name_and_figure(text: str) -> tuple[str | None, str]:
    *name, figure = re.split("[=＝]", text, maxsplit=1)
    return next(iter(name), None), figure
