"""What the command and the page both ask of a view before they show an empty answer."""

from datetime import date

from contract_lifecycle.language.messages import Message
from contract_lifecycle.queries.common import coverage_warnings
from contract_lifecycle.view import LedgerView


def check_name(view: LedgerView, name: str | None) -> None:
    """Raises NotFoundError, with the nearest names, for one that no contract ever had."""
    view.why_empty(name)


def of_days(view: LedgerView, name: str | None, start: date | None, end: date | None) -> Message | None:
    return coverage_warnings.uncovered(view.coverage(name, start, end), view.freshness(name), start, end)
