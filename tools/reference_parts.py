"""What commands.md and fields.md share: the types of answer that each command gives, and pieces of Markdown."""

from collections.abc import Iterable
from typing import NamedTuple

from contract_lifecycle import (
    Accepted,
    AccountTotal,
    Backfilled,
    Backup,
    BookRow,
    Break,
    Change,
    ContinuousPrice,
    Correction,
    Difference,
    Edge,
    Enriched,
    EvidencePack,
    FeedEntry,
    Imported,
    PackVerification,
    Position,
    PositionTotal,
    Probed,
    Published,
    Rebuilt,
    SettledPosition,
    SettlementTotal,
    SignOff,
    Synced,
    UpcomingPosition,
    Verification,
)
from contract_lifecycle.output.rows.feed_rows import FeedRow
from contract_lifecycle.output.rows.flat_terms import AdjustmentRow, ContractRow
from contract_lifecycle.output.rows.stream_rows import StreamRow
from contract_lifecycle.queries.common.declaration import declared_queries
from contract_lifecycle.research.panel.rows import PanelRow


class Answer(NamedTuple):
    """One type of answer that a command gives."""

    row_class: type
    is_list: bool = True
    when: str = ""  # The case in which the command gives this type in place of its usual one.


# The answers that no query declares: those of the other commands, and those that an option or a format switches to.
OTHER_ANSWERS = {
    "accept": [Answer(Accepted, is_list=False)],
    "sign-off": [Answer(SignOff)],
    "adjustments": [Answer(AdjustmentRow, when="as CSV")],
    "backfill": [Answer(Backfilled)],
    "backup": [Answer(Backup, is_list=False)],
    "contracts": [Answer(ContractRow, when="as CSV")],
    "continuous": [Answer(ContinuousPrice)],
    "correct": [Answer(Change)],
    "enrich": [Answer(Enriched, is_list=False)],
    "events": [Answer(Correction, when="with `--corrections`")],
    "evidence": [Answer(EvidencePack, is_list=False)],
    "export": [],
    "feed": [Answer(FeedEntry), Answer(FeedRow, when="as CSV or a workbook")],
    "import": [Answer(Imported)],
    "panel": [Answer(PanelRow)],
    "positions": [
        Answer(Position),
        Answer(PositionTotal, when="with `--totals`"),
        Answer(BookRow, when="with `--as-book`"),
        Answer(Break, when="with `--against`"),
    ],
    "probe": [Answer(Probed)],
    "publish": [Answer(Published, is_list=False)],
    "rebuild": [Answer(Rebuilt, is_list=False)],
    "reconcile": [Answer(Difference)],
    "report": [],
    "restore": [Answer(Backup, is_list=False)],
    "retract": [Answer(Change)],
    "serve": [],
    "settle": [Answer(SettledPosition, when="with `--book`"), Answer(SettlementTotal, when="with `--book --totals`")],
    "stream": [Answer(StreamRow, when="as CSV or a workbook")],
    "succession": [Answer(Edge, when="as CSV, Parquet or a workbook")],
    "sync": [Answer(Synced)],
    "upcoming": [
        Answer(UpcomingPosition, when="with `--book`"),
        Answer(AccountTotal, when="with `--book --totals`"),
    ],
    "verify": [Answer(Verification, is_list=False), Answer(PackVerification, is_list=False, when="with `PACK.zip`")],
}

Row = tuple[str, ...]  # The cells of one row of a Markdown table.


class UndocumentedError(Exception):
    """A command, option, parameter, class or field has no sentence for the reference."""


def required_sentence(text: str | None, subject: str) -> str:
    """Return the text on one line. Raise `UndocumentedError`, naming the subject, if there is no text."""
    if not (text and text.strip()):
        raise UndocumentedError(f"{subject} has no sentence for the reference")
    return " ".join(text.split())


def table(header: Row, rows: Iterable[Row]) -> str:
    """Return a Markdown table, with any `|` inside a cell escaped."""
    lines = ["| " + " | ".join(cell.replace("|", r"\|") for cell in row) + " |" for row in (header, *rows)]
    return "\n".join([lines[0], "|---" * len(header) + "|", *lines[1:]]) + "\n"


def link(name: str, page: str = "") -> str:
    """Return a link to the heading of a command or a class, on this page or on another."""
    return f"[`{name}`]({page}#{name.lower()})"


def answers_of(command: str) -> list[Answer]:
    """Return each type of answer that the command gives, with its usual one first."""
    if query := declared_queries().get(command):
        return [Answer(query.columns.row_class, query.returns_a_list), *OTHER_ANSWERS.get(command, [])]
    if command not in OTHER_ANSWERS:
        raise UndocumentedError(f"the command {command} is not in OTHER_ANSWERS, which says what it gives")
    return OTHER_ANSWERS[command]
