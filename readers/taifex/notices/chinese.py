"""Reads a Chinese notice, which prevails over the English one, into the terms that it prints for each contract.

A notice has up to three sections: the adjustment, the standard contracts that are listed again, and position limits. A
*part* is a label and its value, and the value is also called a *cell*. A *move* is an old symbol and the symbol that it
becomes. The two are equal if the contract keeps its symbol.
"""

import re
from collections.abc import Iterable, Iterator
from datetime import date
from decimal import Decimal
from itertools import takewhile
from typing import TypeVar

from contract_lifecycle.domain.model.contract_months import ContractMonth
from contract_lifecycle.domain.model.symbols import Symbol
from contract_lifecycle.language.messages import Figure, Message
from contract_lifecycle.readers.drafts import Draft, Reading
from contract_lifecycle.readers.taifex.notices import chinese_cells as cells
from contract_lifecycle.readers.taifex.notices import chinese_parts as zh
from contract_lifecycle.readers.taifex.notices.chinese_tables import Table, tables_of
from contract_lifecycle.readers.taifex.notices.printed_terms import (
    SYMBOL,
    Multiplier,
    Part,
    PartError,
    Printout,
    blocks,
    required,
)

T = TypeVar("T")
Move = tuple[str, str]
_OLD, _NEW = 0, 1
_MOST_MONTHS_AHEAD = 15
_CONDITION, _BECOMES = re.compile("[若如倘]|否則"), re.compile(f"[為改成至用]({SYMBOL})")
_A_FIGURE = re.compile(r"[1-9][0-9]{0,2}(?:,[0-9]{3})*(?:\.[0-9]{1,4})?")


def read(text: str, reading: Reading, part: str = "") -> Iterator[Draft]:
    parts, printout = zh.parts_of(text), Printout()
    printout.terms["partial"] = not any(p.label in (zh.RELISTING, zh.LIMITS) for p in parts)
    adjusting, relisting = _sections(parts)
    with printout.collecting():
        printout.terms |= _days(parts)
    for block in blocks(relisting, (zh.SYMBOLS, zh.DELIVERABLE, zh.MONTHS)):
        with printout.collecting():
            _relisting(block, printout)
    with printout.collecting():
        for table in tables_of(adjusting):
            with printout.collecting():
                _renames(table, printout)
    if not printout.faults:
        with printout.collecting():
            printout.check_adjusts(parts[0]._replace(label=zh.SYMBOLS), parts[0]._replace(label=zh.ADJUSTMENT))
            _check_limits(parts, printout)
        _note_rights(parts, printout)
        _note_alternatives(parts, printout)
        reading.warnings += _missing_multiplier_warnings(printout, reading.label)
    return printout.drafts("chinese_notice", next((p.line for p in parts if p.label == zh.EFFECTIVE), 1), reading, part)


def _sections(parts: list[Part]) -> tuple[list[Part], list[Part]]:
    """Split the notice's parts in two: those about the adjustment, and those about the contracts listed again."""
    found: dict[bool, list[Part]] = {False: [], True: []}
    relists = False
    for part in parts:
        relists = part.label == zh.RELISTING if part.label in zh.SECTIONS else relists or part.label == zh.LISTED
        found[relists].append(part)
    return found[False], found[True]


def _days(parts: list[Part]) -> dict[str, date]:
    """Return the notice's dates, keyed by term: the effective date, and any announcement, halt and resumption."""

    def only_day(*labels: str) -> date | None:
        days = {cells.day(p, is_open_ended=p.label in (zh.ISSUED, zh.LISTED)): p for p in parts if p.label in labels}
        if len(days) > 1:
            (first, _), (_, other), *_ = days.items()
            figures: dict[str, Figure] = {"cell": cells.quote(other), "day": first}
            raise PartError(other, Message("{cell} is not {day}, as said before; a file holds one notice", **figures))
        return next(iter(days), None)

    if not any(part.label == zh.EFFECTIVE for part in parts):
        raise PartError(parts[0]._replace(label=zh.EFFECTIVE), Message("it is missing"))
    effective, resumed = only_day(zh.EFFECTIVE, zh.LISTED), only_day(zh.RESUMED)
    assert effective
    days = {"date": effective, "announced": only_day(zh.ISSUED), "resumed_on": resumed}
    for part in parts:
        if part.label == zh.EFFECTIVE and zh.RESUMED in part.heading:
            days["resumed_on"] = only_day(zh.EFFECTIVE, zh.RESUMED)
    for part in (part for part in parts if part.label == zh.HALT):
        start, end = cells.period(part)
        if not start <= end < (days["resumed_on"] or effective) or days.setdefault("halted_from", start) != start:
            raise PartError(part, Message("{cell} does not fit the notice's other days", cell=cells.quote(part)))
        days["resumed_on"] = days["resumed_on"] or effective
    return {term: day for term, day in days.items() if day}


def _relisting(block: dict[str, Part], printout: Printout) -> None:
    listed = [(symbol, symbol) for symbol in cells.symbols(required(block, zh.SYMBOLS))]
    cell = required(block, zh.DELIVERABLE)
    deliverables = _value_per_move(cell, cells.deliverables(cell, is_open_ended=True), listed, _NEW)
    cell = block.get(zh.MONTHS, cell)
    months = _value_per_move(cell, cells.months(cell, is_open_ended=True), listed, _NEW) if zh.MONTHS in block else {}
    for move in listed:
        printout.relist(move[0], months.get(move), deliverables[move].shares)


def _value_per_move(cell: Part, clauses: Iterable[tuple[list[str], T]], moves: list[Move], side: int) -> dict[Move, T]:
    """Return the value that a cell gives for each move, where a move is an old symbol and its new symbol.

    Each clause of the cell is some symbols and a value. The symbols are matched against the moves' old or new symbols,
    as `side` says, or against the other side if they do not fit. A clause that names no symbol is the default.
    """
    all_clauses = list(clauses)
    named = {symbol for symbols, _ in all_clauses for symbol in symbols}
    if not named <= {move[side] for move in moves}:
        side = 1 - side
    defaults = [value for symbols, value in all_clauses if not symbols]
    found = {}
    for move in moves:
        values = [value for symbols, value in all_clauses if move[side] in symbols] or defaults
        if not values or any(value != values[0] for value in values) or not named <= {m[side] for m in moves}:
            why = Message("{cell} does not give one value for {symbol}", cell=cells.quote(cell), symbol=move[_NEW])
            raise PartError(cell, why)
        found[move] = values[0]
    return found


def _renames(table: Table, printout: Printout) -> None:
    moves = list(cells.moves(where := required(table, zh.SYMBOLS)))
    months = _value_per_move(table_months := required(table, zh.MONTHS), cells.months(table_months), moves, _OLD)
    deliverables = _value_per_move(cell := required(table, zh.DELIVERABLE), cells.deliverables(cell), moves, _NEW)
    stated = table.get(zh.MULTIPLIER)
    if printout.terms["partial"] and any(Symbol(old).kind == "option" for old, _ in moves):
        # In a notice that may be cut short, an option needs its multiplier row. That row follows the deliverable, and
        # so shows that the deliverable's cash was not cut off.
        required(table, zh.MULTIPLIER)
    sizes = _value_per_move(stated, cells.multipliers(stated), moves, _NEW) if stated else {}
    paid = _equity_adjustments(table, [move for move in moves if Symbol(move[_OLD]).kind == "future"])
    for move in moves:
        (old, new), (shares, cash, has_rights, is_unchanged) = move, deliverables[move]
        if "date" in printout.terms:
            _check_months(table_months, months[move], printout.terms["date"])
        if old == new and move not in paid:
            raise PartError(where._replace(label=zh.BUYER), Message("it is missing for the contract here"))
        if old == new and not Symbol(old).rank and (cash or has_rights):
            raise PartError(cell, Message("{cell} would rename {symbol}", cell=cells.quote(cell), symbol=old))
        printout.rename(
            *(where, old, new, Multiplier(*sizes.get(move, (None, False)), stated or cell)),
            months=months[move],
            shares=shares,
            cash=cash,
            shares_before=shares if is_unchanged or old == new else None,
            unstated_rights=has_rights,
            equity_adjustment=paid.get(move),
        )


def _check_months(cell: Part, months: list[str], effective: date) -> None:
    first, last = (ContractMonth.of(effective).plus(count) for count in (-1, _MOST_MONTHS_AHEAD))
    if stray := next((month for month in months if not first <= ContractMonth(month).without_week <= last), None):
        figures: dict[str, Figure] = {"cell": cells.quote(cell), "month": stray, "day": effective}
        raise PartError(cell, Message("{cell} names {month}, which cannot be live on {day}", **figures))


def _equity_adjustments(table: Table, futures: list[Move]) -> dict[Move, Decimal]:
    if zh.BUYER not in table and zh.SELLER not in table:
        return {}
    buyer, seller = required(table, zh.BUYER), required(table, zh.SELLER)
    credits, debits = (_value_per_move(cell, cells.amounts(cell), futures, _NEW) for cell in (buyer, seller))
    if credits != debits:
        figures: dict[str, Figure] = {"cell": cells.quote(seller), "other": cells.quote(buyer)}
        raise PartError(seller, Message("{cell} is not the buyer's amount, {other}", **figures))
    return credits


def _note_alternatives(parts: list[Part], printout: Printout) -> None:
    """Set `or_symbol` on each merged contract for which the notice names another symbol under a condition.

    A footnote may say that HZF becomes CN1, and not CN2, if CN1 is gone by then. Among the symbols that such sentences
    name, we take the nearest one below the contract's printed new symbol.
    """
    sentences = (sentence for part in parts for sentence in "".join(part.value.split()).split("。"))
    named = {s for words in sentences if _CONDITION.search(words) for s in _BECOMES.findall(words) if Symbol(s).rank}
    for rename in sorted(printout.renames, key=lambda rename: Symbol(rename["to_symbol"]).rank):
        new = rename["to_symbol"]
        lower = [
            other
            for other in named
            if Symbol(other).product == Symbol(new).product and Symbol(other).rank < Symbol(new).rank
        ]
        if lower and Symbol(new).product != Symbol(rename["from_symbol"]).product:
            rename["or_symbol"] = max(lower, key=lambda symbol: Symbol(symbol).rank)
            named.remove(rename["or_symbol"])


def _note_rights(parts: list[Part], printout: Printout) -> None:
    """Mark every contract as having subscription rights if a row values rights but no deliverable mentions them.

    A row that says how rights are valued shows that there are some.
    """
    rows = {"".join(part.value.split()).rstrip("。") for part in parts if part.label == zh.RIGHTS}
    if rows - {"", "無", "不適用", "-"} and not any(rename["unstated_rights"] for rename in printout.renames):
        for rename in printout.renames:
            rename["unstated_rights"] = True


def _missing_multiplier_warnings(printout: Printout, label: str) -> Iterator[Message]:
    for symbol in (rename["to_symbol"] for rename in printout.renames if rename["multiplier"] is None):
        if Symbol(symbol).kind == "future":
            yield Message(
                "{label}: it gives {symbol} no multiplier, so its shares are unchecked", label=label, symbol=symbol
            )


def _check_limits(parts: list[Part], printout: Printout) -> None:
    """Raise PartError if the position limits section gives a symbol other shares than the adjustment section does.

    The limits section repeats each symbol's shares, side by side. We skip contracts with subscription rights, since we
    do not know whether that section counts the rights.
    """
    printed = {r["to_symbol"]: r["shares"] for r in printout.renames if not r["unstated_rights"]}
    symbol_rows, share_rows = ([part for part in parts if part.label == label] for label in (zh.HELD, zh.SHARES_EACH))
    for symbols, shares in zip(symbol_rows, share_rows, strict=False):
        named, words = symbols.value.split(), shares.value.replace("股", "").split()
        figures = list(takewhile(lambda word: not word.strip("0123456789,."), words))
        if len(named) == len(figures) and all(map(_A_FIGURE.fullmatch, figures)):
            for symbol, figure in zip(named, figures, strict=True):
                if (stated := Decimal(figure.replace(",", ""))) != printed.get(symbol, stated):
                    raise PartError(
                        shares,
                        Message(
                            "it gives {symbol} {figure} shares, and part one {shares}",
                            symbol=symbol,
                            figure=figure,
                            shares=f"{printed[symbol]:,f}",
                        ),
                    )
