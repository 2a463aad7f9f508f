"""The `continuous` command, and how it tells its last FILE from a NAME."""

import os
import re
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import click

from contract_lifecycle.cli.console import usage_error, warning
from contract_lifecycle.cli.options import REQUIRE_COMPLETE, REQUIRE_WHOLE_MARKET, subcommand, with_view
from contract_lifecycle.cli.output import Output
from contract_lifecycle.cli.output_options import with_answer
from contract_lifecycle.domain.errors import InputError, NotFoundError
from contract_lifecycle.language.messages import COMMA, Message, concatenated, joined
from contract_lifecycle.queries.common import coverage_warnings, market_scope, names
from contract_lifecycle.queries.research import CONTINUOUS_COLUMNS, EVERY_PRODUCT_COLUMNS, continuous_series
from contract_lifecycle.replay.store_view import StoreView

if TYPE_CHECKING:
    from contract_lifecycle.research.continuous.answer import ContinuousAnswer

# A folder's separator, a shell's wildcard that matched nothing, or the suffix of a file of prices.
_LIKE_A_PATH = re.compile(r"[/\\]|[*?].*\.|\.(csv|tsv|txt|zip|json|parquet|xlsx?|ods|html?)$", re.IGNORECASE)


class _AmongTheFiles(click.Argument):
    """An argument that only the help shows. click would give it the last word, even if that is the only file."""

    def add_to_parser(self, parser: Any, ctx: click.Context) -> None:
        pass


@subcommand()
@click.argument("files", metavar="FILE...", nargs=-1, required=True)
@click.argument("name", cls=_AmongTheFiles, required=False, expose_value=False)
@click.option(
    "--roll-days",
    default=0,
    show_default=True,
    metavar="N",
    help="Roll into the next month N trading days before the last trading day.",
)
@REQUIRE_COMPLETE
@REQUIRE_WHOLE_MARKET
@with_view
@with_answer
def continuous(
    view: StoreView,
    out: Output,
    files: tuple[str, ...],
    roll_days: int,
    require_complete: bool,
    require_whole_market: bool,
) -> None:
    """Build continuous prices for futures, across renames and rolls.

    For each day, the command gives the prices and the profit of one long contract. It does so for the future of NAME,
    or without NAME for every future in the files. Each FILE is a TAIFEX daily report, a yearly zip of those reports, or
    a table with the columns date, symbol, month and price.
    Example: lifecycle continuous 2024_fut.zip 2834 -o series.csv
    """
    name = files[-1] if len(files) > 1 and _is_a_name(view, out, files[-1]) else None
    if name is not None:
        files = files[:-1]
        if require_whole_market:
            raise usage_error(Message("--require-whole-market is for the whole market, so it takes no NAME"))
    _check_that_no_file_is_a_name(view, files)
    answer = continuous_series(view, files, name, roll_days)
    rows = answer.rows
    out.rows(rows, EVERY_PRODUCT_COLUMNS if name is None else CONTINUOUS_COLUMNS)
    for note in _notes(answer, is_named=name is not None):
        out.note(note)
    if answer.first_unreadable:
        nulls = Message(
            "{fault}. That figure is null, as is any other that cannot be read", fault=answer.first_unreadable
        )
        out.note(warning(nulls))
    for left_out in answer.left_out:
        out.note(warning(left_out))
    underlying = None if name is None else rows[-1].underlying
    remarks = coverage_warnings.remarks_on_doubts(view, answer.doubts, underlying, answer.last_day)
    if require_whole_market and rows:
        days = market_scope.Days(answer.first_day, answer.last_day)
        remarks = remarks._replace(market=market_scope.whole_market(view, days))
    out.requires_whole_market = require_whole_market
    out.remark(remarks, require_complete)
    if require_whole_market and answer.lacks_a_stock_future:
        raise click.exceptions.Exit(1)


def _why_not_a_name(view: StoreView, word: str) -> Message | None:
    return names.why_never_loaded(view, names.resolve(view, word))


def _is_a_name(view: StoreView, out: Output, word: str) -> bool:
    """Return whether the last argument is a NAME. Raise an error if it is neither a known name nor a file."""
    if _LIKE_A_PATH.search(word):
        return False
    if why := _why_not_a_name(view, word):
        if os.path.exists(word):
            return False
        neither = Message("{word} is neither a file nor a known name: {why}", word=word, why=why)
        raise InputError(neither) if "." in word else NotFoundError(neither)
    if os.path.isfile(word):
        out.note(warning(Message("{word} is taken as NAME; for the file of that name, write ./{word}", word=word)))
    return True


def _check_that_no_file_is_a_name(view: StoreView, files: tuple[str, ...]) -> None:
    for word in files:
        if word.strip() and not (os.path.exists(word) or _LIKE_A_PATH.search(word) or _why_not_a_name(view, word)):
            raise InputError(
                Message("{word} is a name, not a file; give the files of prices first, and then one NAME", word=word)
            )


def _notes(answer: "ContinuousAnswer", is_named: bool) -> Iterator[Message]:
    if not answer.rows:
        yield Message("the prices have no future that can be held")
        return
    days = {"first": answer.first_day, "last": answer.last_day}
    if is_named:
        summary = Message(
            "{first} to {last}; days: {days:,}, rolls: {rolls:,}", **days, days=len(answer.rows), rolls=answer.rolls
        )
    else:
        summary = Message(
            "{first} to {last}; products: {products:,}, rows: {rows:,}, rolls: {rolls:,}",
            **days,
            products=len(answer.series_by_product),
            rows=len(answer.rows),
            rolls=answer.rolls,
        )
    unknown = []
    if count := answer.without_profit:
        unknown.append(Message("{count:,} with no profit", count=count))
    if count := answer.without_adjusted_price:
        unknown.append(Message("{count:,} with no adjusted price", count=count))
    if count := answer.without_money_price:
        unknown.append(Message("{count:,} with no money price", count=count))
    why = Message("; {unknown}, for which `reason` says why", unknown=joined(COMMA, unknown))
    yield concatenated(summary, why) if unknown else summary
    if answer.merged and not is_named:
        yield Message(
            "after a merger, a continuous series holds the successor's futures, as `underlying` shows; continuous "
            "series that do: {count:,}",
            count=answer.merged,
        )
    for product, count in answer.series_by_product.items():
        if count > 1:
            yield Message(
                "{product} has been the symbol of {count:,} companies, and has a continuous series for each; "
                "`underlying` tells them apart",
                product=product,
                count=count,
            )
