"""The options of the commands that read a book, and the lines and exit status that follow their answers."""

from collections.abc import Callable, Sequence

import click

from contract_lifecycle.books.results import BookRemarks
from contract_lifecycle.cli.console import usage_error, warning
from contract_lifecycle.cli.options import DAY, Command, pairs
from contract_lifecycle.cli.output import Output
from contract_lifecycle.language.messages import Message
from contract_lifecycle.queries.common.declaration import Remarks

BOOK_OPTIONS: Sequence[Callable[[Command], Command]] = (
    click.option(
        "--from", "start", type=DAY, help="The day on which the positions were held, if the book has no dates."
    ),
    click.option(
        "--column",
        "columns",
        metavar="COLUMN=HEADER",
        multiple=True,
        help="Read the book's column HEADER as COLUMN, as in account=Client. Write HEADER= to ignore a column of "
        "the book. The option may be repeated.",
    ),
    click.option(
        "--keep-going",
        is_flag=True,
        help="If a row names a contract that was not live, mark the row unknown instead of refusing the book. The exit "
        "status is then 1.",
    ),
)
LIMIT_OPTIONS: Sequence[Callable[[Command], Command]] = (
    click.option("--limit", metavar="N", help="Check every account against a position limit of N standard contracts."),
    click.option(
        "--trader",
        metavar="KIND",
        help="Check the accounts against TAIFEX's position limits for this kind of trader: individual, institution "
        "or market_maker. A trader column in the book overrides this option.",
    ),
    click.option(
        "--fail-on-breach",
        is_flag=True,
        help="Exit with status 1 if an account is over a position limit, or is not known to be within it.",
    ),
)
ACCOUNT_TOTALS_ONLY = click.option("--totals", is_flag=True, help="With --book, give only each account's total.")


def book_headers(given: Sequence[str]) -> dict[str, str]:
    """Parse the --column options into the book's own header for each of our columns."""
    return pairs(given, Message("give each --column once, as COLUMN=HEADER, such as account=客戶編號"))


def refuse_without_a_book(**options: object) -> None:
    """Raise a usage error for the first of these options that was given. Each keyword is a flag's name."""
    for name, value in options.items():
        if value:
            raise usage_error(
                Message("{flag} is for a book; give --book", flag=f"--{name.strip('_').replace('_', '-')}")
            )


def conclude(
    out: Output, of_the_book: BookRemarks, remarks: Remarks, require_complete: bool, has_failed: bool = False
) -> None:
    """Print what is said of a book and the remarks on the answer. Exit 1 if a row or a check has failed."""
    for line in (*of_the_book.notes, *map(warning, (*of_the_book.input_warnings, *of_the_book.warnings))):
        out.note(line)
    out.remark(remarks, require_complete)
    if has_failed or of_the_book.has_unplaced_rows:
        raise click.exceptions.Exit(1)
