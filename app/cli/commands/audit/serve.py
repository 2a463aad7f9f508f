"""The `serve` command, which runs the server of the audit page and the API."""

import logging

import click

from contract_lifecycle.cli.console import say
from contract_lifecycle.cli.options import is_language_named, subcommand, with_evidence
from contract_lifecycle.cli.service import logging_to_standard_error, until_stopped
from contract_lifecycle.language.catalogue import current_language
from contract_lifecycle.operations import audit_page
from contract_lifecycle.replay.store_view import StoreView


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
