"""The `status` command, whose exit status tells a monitor whether the sources are recent enough."""

import click

from contract_lifecycle.cli.output import Output
from contract_lifecycle.cli.query_commands import command_for
from contract_lifecycle.queries.common.remarks import remarks_of
from contract_lifecycle.queries.service.status import STATUS, get_status
from contract_lifecycle.replay.store_view import StoreView


@command_for(STATUS)
def status(view: StoreView, out: Output, max_age: int | None) -> None:
    found = get_status(view, max_age)
    out.one_with_warnings(found)
    out.remark(remarks_of(STATUS, view, found))
    if not found.ok:
        raise click.exceptions.Exit(1)
