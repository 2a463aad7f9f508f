"""The `settle` command, which takes an option's right as --call or --put."""

from typing import Any

import click

from contract_lifecycle.cli.console import usage_error
from contract_lifecycle.cli.output import Output
from contract_lifecycle.cli.query_commands import command_for, remarks_of
from contract_lifecycle.language.messages import Message
from contract_lifecycle.queries.settlement import SETTLE, settle_contract
from contract_lifecycle.replay.store_view import StoreView


@command_for(
    SETTLE,
    click.option("--call", is_flag=True, help="The option is a call."),
    click.option("--put", is_flag=True, help="The option is a put."),
)
def settle(view: StoreView, out: Output, call: bool, put: bool, require_complete: bool, **given: Any) -> None:
    if call and put:
        raise usage_error(Message("give --call or --put, not both"))
    settlement = settle_contract(view, **given, right="call" if call else "put" if put else None)
    out.one(settlement)
    out.remark(remarks_of(SETTLE, view, settlement, **given), require_complete)
