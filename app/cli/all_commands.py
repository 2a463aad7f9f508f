"""Every command by name. A command's module is imported only when the command is used, to keep start-up fast."""

from collections.abc import Iterator, Mapping
from functools import cache
from importlib import import_module

import click

from contract_lifecycle.cli.query_commands import usual_command
from contract_lifecycle.queries.common.declaration import declared_queries, find_query

# The commands that have code of their own, by their module in commands/. Any other is made from its declared query.
_NAMES_BY_MODULE = {
    "start.check": ("check",),
    "start.explain": ("explain",),
    "start.fetching": ("backfill", "probe", "sync"),
    "start.import_files": ("import",),
    "back_office.positions": ("positions",),
    "back_office.reconcile": ("reconcile",),
    "back_office.settle": ("settle",),
    "back_office.upcoming": ("upcoming",),
    "research.continuous": ("continuous",),
    "research.enrich": ("enrich",),
    "research.panel": ("panel",),
    "audit.accept": ("accept",),
    "audit.amendments": ("correct", "retract"),
    "audit.diff": ("diff",),
    "audit.events": ("events",),
    "audit.papers": ("evidence", "report"),
    "audit.serve": ("serve",),
    "audit.sign_offs": ("restatements", "sign-off"),
    "audit.verify": ("verify",),
    "integration.backups": ("backup", "export", "restore"),
    "integration.feed": ("feed", "publish"),
    "integration.rebuild": ("rebuild",),
    "integration.status": ("status",),
    "integration.stream": ("stream",),
    "reference.succession": ("succession",),
}
_MODULE_BY_NAME = {name: module for module, names in _NAMES_BY_MODULE.items() for name in names}


class AllCommands(Mapping[str, click.Command]):
    """The mapping that the main click group looks its commands up in."""

    def __getitem__(self, name: str) -> click.Command:
        return _command_named(name)

    def __iter__(self) -> Iterator[str]:
        return iter(sorted({*_MODULE_BY_NAME, *declared_queries()}))

    def __len__(self) -> int:
        return len({*_MODULE_BY_NAME, *declared_queries()})


@cache
def _command_named(name: str) -> click.Command:
    if name in _MODULE_BY_NAME:
        module = import_module(f"contract_lifecycle.cli.commands.{_MODULE_BY_NAME[name]}")
        return next(value for value in vars(module).values() if isinstance(value, click.Command) and value.name == name)
    if query := find_query(name):
        return usual_command(query)
    raise KeyError(name)
