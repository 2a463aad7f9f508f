"""The one line that follows an answer which the sources do not wholly cover."""

from collections.abc import Sequence
from datetime import date

import click

from contract_lifecycle import doubts
from contract_lifecycle.cli.output import Output
from contract_lifecycle.domain.errors import NotFoundError
from contract_lifecycle.language.messages import Message, together
from contract_lifecycle.language.phrases import phrase
from contract_lifecycle.output.english import in_any_language
from contract_lifecycle.projections.answers.contracts import Certainty
from contract_lifecycle.queries.common import coverage_warnings
from contract_lifecycle.view import LedgerView

REQUIRE_COMPLETE = click.option(
    "--require-complete", is_flag=True, help="Exit 1 unless sources cover every day that the answer rests on."
)


def of_rows(view: LedgerView, rows: Sequence[Certainty], name: str | None, until: date | None) -> Message | None:
    """`until` is the last day that was asked about."""
    doubt = coverage_warnings.incomplete(rows)
    return doubt and together((doubt, coverage_warnings.edges(view.freshness(name), None, until)))


def not_loaded(view: LedgerView, name: str) -> NotFoundError:
    doubts.check_name(view, name)
    return NotFoundError(phrase("nothing is loaded for {name}", name=name))


def after_changes(out: Output, doubt: Message | None, found: bool, nothing: Message, required: bool = False) -> None:
    """For a list of what happened. That nothing did is said only where it is known."""
    if not (doubt or found):
        out.note(in_any_language(nothing))
    out.caution(
        doubt and (Message("may_be_more", why=doubt) if found else Message("nothing_known", why=doubt)), required
    )
