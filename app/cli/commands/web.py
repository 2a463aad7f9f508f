"""The commands that show a store in a browser."""

from datetime import date

import click

from contract_lifecycle.cli.console import say
from contract_lifecycle.cli.options import (
    ANNOUNCED_BY,
    KNOWN_AT,
    ON,
    subcommand,
    with_ledger,
)
from contract_lifecycle.language.catalogue import spoken
from contract_lifecycle.language.phrases import phrase
from contract_lifecycle.ledger import Ledger


@subcommand()
@click.option("--port", default=8000, show_default=True, help="0 takes any free port.")
@click.option("--host", default="127.0.0.1", show_default=True, help="The address to listen on. There is no log-in.")
@click.option("--allow-host", metavar="NAME", multiple=True, help="Another name by which browsers reach it.")
@with_ledger
def serve(ledger: Ledger, port: int, host: str, allow_host: tuple[str, ...]) -> None:
    """Serve the read-only audit page and its JSON API.

    Example: lifecycle serve --port 8080
    """
    ledger.serve(port=port, host=host, allow_hosts=allow_host, say=say, lang=spoken())


@subcommand()
@click.argument("name")
@click.option("-o", "--output", metavar="FILE", required=True, help="The file to write: .html or .pdf.")
@click.option("--by", metavar="WHO", help="Who makes it. Default: LIFECYCLE_USER, else your log-in name.")
@ON
@KNOWN_AT
@ANNOUNCED_BY
@with_ledger
def report(
    ledger: Ledger,
    name: str,
    output: str,
    by: str | None,
    on: date | None,
    known_at: str | None,
    announced_by: date | None,
) -> None:
    """Write one underlying's working paper, as one HTML or PDF file.

    Example: lifecycle report 2886 -o 2886.html --on 2023-12-08
    """
    path = ledger.report(name, output, on=on, known_at=known_at, announced_by=announced_by, lang=spoken(), by=by)
    say(phrase("wrote the report to {name}", name=path))
