"""The `diff` command, which compares two days, or two states of knowledge."""

from typing import Any

import click

from contract_lifecycle.cli.output import Output
from contract_lifecycle.cli.query_commands import command_for
from contract_lifecycle.queries.changes.diff import DIFF, compare
from contract_lifecycle.queries.common import names
from contract_lifecycle.queries.common.remarks import remarks_of
from contract_lifecycle.replay.store_view import StoreView


@command_for(DIFF)
def diff(view: StoreView, out: Output, **given: Any) -> None:
    rows = compare(view, **given)
    if not rows:
        names.check_name(view, given["name"])
    out.rows(rows, DIFF.columns)
    out.remark(remarks_of(DIFF, view, rows, **given))
    if rows:
        raise click.exceptions.Exit(1)
