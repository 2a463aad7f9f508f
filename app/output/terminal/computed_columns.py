"""The columns of a terminal's table that are not fields of the row, such as `move`, the old and the new symbol."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

from contract_lifecycle.domain.model.calendar import in_taipei
from contract_lifecycle.domain.model.identifiers import symbols
from contract_lifecycle.language.catalogue import translated
from contract_lifecycle.language.messages import Message, column_name, together
from contract_lifecycle.output.cells import rights_in_brief
from contract_lifecycle.output.terminal.plain_tables import shown

if TYPE_CHECKING:
    from contract_lifecycle.projections.answers.journal import LoggedEvent

Company = Callable[[str | None], str]  # A function that turns an underlying's code into the code and company name.


def _text(row: Any, name: str) -> str:
    return shown(row, name, getattr(row, name), in_thousands=True)


def _contract(row: Any) -> str:
    """Return a position's contract as its book names it: the symbol, the month, and any strike and right.

    A row about an upcoming change to a position has its single month in `months`, not in `month`.
    """
    held = getattr(row, "from_symbol", row.symbol), *(row.months if hasattr(row, "months") else [row.month])
    return " ".join(filter(None, (*held, _text(row, "strike"), _text(row, "right"))))


def _move(row: Any) -> str:
    """Return the row's symbol, as an arrow from the old symbol to the new if it was renamed.

    A row has `from_symbol` or `to_symbol` or both, and `symbol` stands for the one that it lacks.
    """
    old = getattr(row, "from_symbol", None) or row.symbol
    return symbols.rename_arrow(old, row.to_symbol if hasattr(row, "to_symbol") else row.symbol)


def recorded_by_note(logged: "LoggedEvent") -> Message:
    return Message("recorded by {by} at {at}", by=logged.recorded_by, at=in_taipei(logged.recorded_at))


def _position_summary(row: Any, company: Company) -> str:
    """Return the line under a position: its company, its status unless it is trading, and the steps that changed it."""
    status = "" if row.status == "trading" else _text(row, "status")
    return "  ".join(filter(None, (shown(row, "name", company(row.underlying)), status, _text(row, "steps"))))


def _raised_limit(total: Any) -> Message | None:
    return total.raised_until and Message(
        "the limit is raised through {until}, and falls back to {shares} on {day}",
        until=total.raised_until,
        shares=total.later_limit_shares,
        day=total.falls_back_on,
    )


def _settlement_note(row: Any) -> Message | None:
    """Return the line under a settled position: what an option pays, or the figures behind a future's amount."""
    parts = [
        Message("pays {payoff} a contract", payoff=row.payoff) if row.payoff else None,
        Message("the strike misleads") if row.strike_misleads else None,
        Message("from a price of {price}", price=row.book_price) if row.book_price else None,
        Message("equity adjustment of {amount}", amount=row.equity_adjustment) if row.equity_adjustment else None,
        Message("the equity adjustment is unknown") if row.equity_adjustment is None else None,
    ]
    # A row with no final price has a whole sentence in `missing`. Any other has the names of the terms that it lacks.
    if row.missing and row.price is not None:
        return together([*parts, Message("missing: {terms}", terms=together(row.missing))])
    return together([*parts, *row.missing])


def _underlying(row: Any, company: Company) -> str:
    return shown(row, "underlying", row.underlying and company(row.underlying))


_COMPUTED: dict[str, Callable[[Any, Company], str]] = {
    "underlying": _underlying,
    # The two share a column because either may be long, and they are seldom both long in one row.
    "company_and_cause": lambda row, company: f"{_underlying(row, company)}  {_text(row, 'what')}",
    "contract": lambda row, _: _contract(row),
    "move": lambda row, _: _move(row),
    "month_span": lambda row, _: f"{row.months[0]}…{row.months[-1]}" if len(row.months) > 2 else " ".join(row.months),
    # The first extra column of a user's book is most often the client's name.
    "first_extra": lambda row, _: shown(row, "name", next(iter(row.extra.values()), None)),
    "brief_rights": lambda row, _: shown(row, "reason", rights_in_brief(row.rights)),
    "position_summary": _position_summary,
    "raised_limit": lambda row, _: shown(row, "reason", _raised_limit(row)),
    "over_the_limit": lambda *_: translated(Message("over the position limit")),
    "final_price": lambda row, _: shown(row, "reason", Message("final price {price}", price=row.price)),
    "settlement_note": lambda row, _: shown(row, "reason", _settlement_note(row)),
    "recorded": lambda row, _: shown(row, "recorded", recorded_by_note(row)),
}


COMPUTED_HEADERS = ("contract", "company_and_cause")  # the computed columns whose names are translated as titles


_TITLE_FIELDS = {"move": "symbol", "month_span": "months"}  # the computed columns that take a field's title


def cell_texts(rows: Sequence[Any], name: str, company: Company) -> list[str]:
    """Return each row's text in the named column, which is a computed column or else a field."""
    compute = _COMPUTED.get(name)
    return [compute(row, company) if compute else _text(row, name) for row in rows]


def title_of(name: str, row: Any) -> str:
    if name == "first_extra":
        return shown(row, "name", next(iter(row.extra), None))
    return translated(column_name(_TITLE_FIELDS.get(name, name))).replace("_", " ")
