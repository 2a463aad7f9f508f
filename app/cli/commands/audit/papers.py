"""The commands that write for an auditor: `report` for a working paper, and `evidence` for a pack."""

from datetime import date

import click

from contract_lifecycle.cli.console import say
from contract_lifecycle.cli.options import ANNOUNCED_BY, DAY, KNOWN_AT, declared, subcommand, with_evidence
from contract_lifecycle.cli.output import Output
from contract_lifecycle.cli.output_options import with_output
from contract_lifecycle.language.catalogue import current_language
from contract_lifecycle.language.messages import Message
from contract_lifecycle.operations import audit_page, evidence_packs
from contract_lifecycle.queries.common.parameters import ON
from contract_lifecycle.replay.store_view import StoreView

_AUTHOR = click.option(
    "--by", metavar="WHO", help="The name to show as the author. Default: LIFECYCLE_USER, else your log-in name."
)


@subcommand()
@click.argument("name")
@click.option("-o", "--output", metavar="FILE", required=True, help="The file to write: .html or .pdf.")
@_AUTHOR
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
@_AUTHOR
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
