"""The `rebuild` command, which replaces the derived tables."""

from contract_lifecycle.cli.options import WORKERS, subcommand, with_store
from contract_lifecycle.cli.output import Output
from contract_lifecycle.cli.output_options import with_output
from contract_lifecycle.replay.store_view import StoreView


@subcommand()
@WORKERS
@with_store
@with_output
def rebuild(view: StoreView, out: Output) -> None:
    """Work out every contract again from the log.

    The result replaces the derived tables, which the queries read. You seldom need this command, since the tables bring
    themselves up to date. Run it if `verify` finds that the tables have been altered.
    Example: lifecycle rebuild
    """
    out.one(view.store.rebuild())
