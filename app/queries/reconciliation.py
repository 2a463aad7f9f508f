"""The query that compares the exchanges' files with the store. It reads files, so it is not an API route."""

from collections.abc import Iterable

from contract_lifecycle.exchanges.answers import Difference, Reconciliation
from contract_lifecycle.language.messages import Message
from contract_lifecycle.output.columns import Columns
from contract_lifecycle.readers.users import arguments
from contract_lifecycle.readers.users.arguments import Day, File
from contract_lifecycle.replay.store_view import StoreView

DIFFERENCE_COLUMNS = Columns(
    Difference,
    piped="date kind underlying symbol months cause detail",
    fitted="kind symbol month_span detail",
    heading="date underlying cause",
)


def reconcile_files(view: StoreView, files: Iterable[File] | File, on: Day | None) -> Reconciliation[Message]:
    # Imported here to keep start-up fast: the readers load pydantic.
    from contract_lifecycle.exchanges.reconciliation.files import reconcile

    return reconcile(view, arguments.paths(files), arguments.day_if_given(on))
