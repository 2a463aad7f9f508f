"""The commands for those who review a store: `serve` for the page, `report` for a paper, and `evidence` for a pack."""

import logging
from datetime import date

import click

from contract_lifecycle.cli.console import say
from contract_lifecycle.cli.options import (
    ANNOUNCED_BY,
    DAY,
    KNOWN_AT,
    declared,
    is_language_named,
    subcommand,
    with_evidence,
)
from contract_lifecycle.cli.output import Output
from contract_lifecycle.cli.output_options import with_output
from contract_lifecycle.cli.service import logging_to_standard_error, until_stopped
from contract_lifecycle.language.catalogue import current_language
from contract_lifecycle.language.messages import Message
from contract_lifecycle.operations import audit_page, evidence_packs
from contract_lifecycle.queries.common.parameters import ON
from contract_lifecycle.replay.store_view import StoreView

_MAKER = click.option(
    "--by", metavar="WHO", help="The name to show as the author. Default: LIFECYCLE_USER, else your log-in name."
)


@subcommand()
@click.option("--port", default=8000, show_default=True, help="The port to listen on. 0 takes any free port.")
@click.option(
    "--host",
    default="127.0.0.1",
    show_default=True,
    help="The address to listen on. The server has no log-in, so anyone who can reach this address can read the store.",
)
@click.option(
    "--allow-host",
    metavar="NAME",
    multiple=True,
    help="Also answer requests that call the server by this host name. The option may be repeated.",
)
@click.option("--no-access-log", is_flag=True, help="Do not write a line to standard error for each request.")
@with_evidence
def serve(view: StoreView, port: int, host: str, allow_host: tuple[str, ...], no_access_log: bool) -> None:
    """Serve the audit page and the JSON API, both read-only.

    The server also gives the feed at /api/feed, and has /health and /metrics for monitoring.
    Example: lifecycle serve --port 8080
    """
    level = logging.WARNING if no_access_log else logging.INFO
    with logging_to_standard_error("contract_lifecycle.access", level), until_stopped():
        audit_page.serve(view.store, host, port, allow_host, say, current_language(), is_language_named())


@subcommand()
@click.argument("name")
@click.option("-o", "--output", metavar="FILE", required=True, help="The file to write: .html or .pdf.")
@_MAKER
@declared(ON)
@KNOWN_AT
@ANNOUNCED_BY
@with_evidence
def report(
    view: StoreView,
    name: str,
    output: str,
    by: str | None,
    on: date | None,
    known_at: str | None,
    announced_by: date | None,
) -> None:
    """Write an underlying's working paper, as one HTML or PDF file.

    Example: lifecycle report 2886 -o 2886.html --on 2023-12-08
    """
    path = audit_page.write_report(view, name, output, on, known_at, announced_by, current_language(), by)
    say(Message("wrote the report to {name}", name=path))


@subcommand()
@click.argument("name", required=False)
@click.option("--from", "start", type=DAY, help="The first day of the period. Default: the first day that is known.")
@click.option("--to", "end", type=DAY, help="The last day of the period. Default: today in Taipei.")
@click.option("-o", "--output", metavar="PACK.zip", required=True, help="The zip file to write.")
@_MAKER
@with_evidence
@with_output
def evidence(
    view: StoreView, out: Output, name: str | None, start: date | None, end: date | None, output: str, by: str | None
) -> None:
    """Write a period's evidence as a zip file for an outsider.

    The zip file, called an evidence pack, holds the period's adjustments, facts and source files. An outsider can check
    it with Python alone. With NAME, the pack is about that underlying, and holds no other company's facts. Without
    NAME, the pack is about the whole market.
    Example: lifecycle evidence 2886 --from 2023-01-01 --to 2023-12-31 -o 2886.zip
    """
    out.one_with_warnings(evidence_packs.write_pack(view, name, start, end, output, current_language(), by))
