"""The commands of the feed: `publish` appends to it, and `feed` reads or follows it."""

import time
from datetime import date
from itertools import chain
from typing import NoReturn

import click

from contract_lifecycle.cli.console import say, usage_error
from contract_lifecycle.cli.options import DAY, declared, subcommand, with_store
from contract_lifecycle.cli.output import Output
from contract_lifecycle.cli.output_options import with_answer, with_output
from contract_lifecycle.cli.service import until_stopped
from contract_lifecycle.language.catalogue import current_language
from contract_lifecycle.language.messages import Message, verbatim
from contract_lifecycle.operations import feed as operations
from contract_lifecycle.output.columns import Columns
from contract_lifecycle.output.control_characters import escaped_json
from contract_lifecycle.output.rows import feed_rows
from contract_lifecycle.queries.common import names
from contract_lifecycle.queries.common.parameters import NAME
from contract_lifecycle.queries.service.feed import POLL_SECONDS, FeedReader, list_entries, translatable_texts
from contract_lifecycle.queries.underlyings import company_names
from contract_lifecycle.replay.feed.entries import FeedEntry
from contract_lifecycle.replay.store_view import StoreView

_LINE_COLUMNS = Columns(
    feed_rows.FeedLine,
    piped="position date underlying type withdraws from_symbol symbol months shares cash equity_adjustment status what",
    fitted="position withdraws move month_span shares also cash equity_adjustment status",
    heading="date underlying type what",
    below="rights",
)


@subcommand()
@click.option(
    "--through", type=DAY, help="Publish the lifecycle events up to and including this day. Default: a week from today."
)
@with_store
@with_output
def publish(view: StoreView, out: Output, through: date | None) -> None:
    """Start the feed for other systems, or bring it up to date.

    The command adds the new lifecycle events to the feed, and withdraws those that no longer hold. A store has no feed
    until `publish` is first run. From then on, the commands that record facts publish by themselves.
    Example: lifecycle publish
    """
    out.one_with_warnings(operations.publish(view.store, through))


@subcommand()
@declared(NAME)
@click.option(
    "--after", type=int, default=0, metavar="POSITION", help="List only the entries after this feed position."
)
@click.option("--limit", type=int, metavar="N", help="List at most this many entries.")
@click.option(
    "--follow", is_flag=True, help="Keep running until stopped, and write each entry as a line of JSON when it comes."
)
@with_store
@with_answer
def feed(view: StoreView, out: Output, name: str | None, after: int, limit: int | None, follow: bool) -> None:
    """List the published lifecycle events and withdrawals, in order.

    A system that follows the feed saves the position of the last entry that it has handled, and gives that position as
    --after the next time.
    Example: lifecycle feed --after 120 --follow
    """
    if follow:
        if out.format == "csv" or out.is_to_a_file or limit is not None:
            raise usage_error(Message("--follow writes JSON Lines without end, so leave out --csv, -o and --limit"))
        with until_stopped():
            _follow(view, name, after)
    elif out.format == "json" and not out.is_to_a_file and limit is None:
        _write_json_by_the_page(view, name, after)
    else:
        entries = list_entries(view, name, after, limit)
        if not entries:
            _note_that_there_is_none(view, name, after)
        _show(view, out, entries)


def _follow(view: StoreView, name: str | None, after: int) -> NoReturn:
    reader = FeedReader(view, name, after)
    entries = reader.next_page().entries
    if name and not entries:
        names.check_name(view, name)
    while True:
        for entry in chain(entries, reader.to_the_end()):
            click.echo(escaped_json(entry.text))
        entries = []
        time.sleep(POLL_SECONDS)


def _write_json_by_the_page(view: StoreView, name: str | None, after: int) -> None:
    """Write a JSON array without holding it in memory, since a whole market's feed has over 100 MB."""
    entries = FeedReader(view, name, after).to_the_end()
    if (first := next(entries, None)) is None:
        _note_that_there_is_none(view, name, after)
        click.echo("[]")
        return
    for entry in chain([first], entries):
        click.echo(("[\n" if entry is first else ",\n") + escaped_json(entry.text), nl=False)
    click.echo("\n]")


def _note_that_there_is_none(view: StoreView, name: str | None, after: int) -> None:
    if name:
        names.check_name(view, name)
    say(Message("no entry after position {position} fits", position=after))


def _show(view: StoreView, out: Output, entries: list[FeedEntry]) -> None:
    if out.format in ("json", "parquet"):
        out.rows(entries, Columns(FeedEntry))
        return
    messages = translatable_texts(view, entries) if out.is_for_people and current_language() != "en" else {}

    def as_message(text: str) -> Message:
        return messages.get(text) or messages.setdefault(text, verbatim(text))

    if out.format == "text" and not out.is_wide:
        out.rows(feed_rows.lines(entries, as_message), _LINE_COLUMNS)
    else:
        out.rows(feed_rows.rows(entries, as_message, company_names(view)), Columns(feed_rows.FeedRow))
