"""Reads a Chinese notice, which prevails over the English one, into the terms that it prints for each contract.

A notice is a covering letter and an annex. The annex has up to three sections: the adjustment, the standard contracts
that are listed again, and position limits. A *part* is a label and its value, and the value is also called a *cell*. A
*move* is an old symbol and the symbol that it becomes. The two are equal if the contract keeps its symbol.
"""

import re
from collections.abc import Iterable, Iterator
from datetime import date
from decimal import Decimal
from itertools import takewhile
from typing import TypeVar

from contract_lifecycle.domain.model.identifiers.contract_months import ContractMonth
from contract_lifecycle.domain.model.identifiers.symbols import Symbol
from contract_lifecycle.language.messages import Figure, Message
from contract_lifecycle.readers.drafts import Draft, Reading
from contract_lifecycle.readers.taifex.notices import chinese_actions, chinese_letter, chinese_lines
from contract_lifecycle.readers.taifex.notices import chinese_cells as cells
from contract_lifecycle.readers.taifex.notices import chinese_labels as zh
from contract_lifecycle.readers.taifex.notices.chinese_letter import Letter
from contract_lifecycle.readers.taifex.notices.chinese_lines import Line
from contract_lifecycle.readers.taifex.notices.chinese_parts import parts_of
from contract_lifecycle.readers.taifex.notices.chinese_rows import with_labels_first
from contract_lifecycle.readers.taifex.notices.chinese_tables import Table, tables_of
from contract_lifecycle.readers.taifex.notices.printed_terms import (
    SYMBOL,
    Multiplier,
    Part,
    PartError,
    PrintedTerms,
    blocks,
    missing_for_contract,
    required,
)

T = TypeVar("T")
Move = tuple[str, str]
_OLD, _NEW = 0, 1
_MOST_MONTHS_AHEAD = 15
_CONDITION, _BECOMES = re.compile("[若如倘]|否則"), re.compile(f"[為改成至用]({SYMBOL})")
_A_FIGURE = re.compile(r"[1-9][0-9]{0,2}(?:,[0-9]{3})*(?:\.[0-9]{1,4})?")


def read(text: str, reading: Reading, part: str = "") -> Iterator[Draft]:
    lines, notice = chinese_lines.content_lines(text), PrintedTerms()
    letter, parts = _letter_and_parts(lines)
    if another := chinese_letter.subjects(lines)[1:]:
        second = Part(zh.SUBJECT, another[0].number, another[0].text, zh.SUBJECT)
        notice.faults.append(PartError(second, Message("another letter begins here; a file holds one notice")))
    adjusting, relisting = _sections(parts)
    with notice.collecting():
        notice.terms |= _days(parts)
    for block in blocks(relisting, (zh.SYMBOLS, zh.DELIVERABLE, zh.MONTHS)):
        with notice.collecting():
            _relisting(block, notice)
    tables: list[Table] = []
    with notice.collecting():
        tables = tables_of(adjusting)
    for table in tables:
        with notice.collecting():
            _renames(table, notice)
    if not notice.faults:
        with notice.collecting():
            notice.check_adjusts(parts[0]._replace(label=zh.SYMBOLS), parts[0]._replace(label=zh.ADJUSTMENT))
            notice.terms["partial"] = not _is_whole(text, letter, parts, notice)
            _check_last_rows(tables, notice)
            _check_limits(parts, notice)
            if letter:
                _note_letter(letter, tables, notice)
            _check_options_match_futures(tables, notice)
        _note_rights(parts, notice)
        _note_alternatives(parts, notice)
        reading.warnings += _missing_multiplier_warnings(notice, reading.label)
    return notice.drafts("chinese_notice", next((p.line for p in parts if p.label == zh.EFFECTIVE), 1), reading, part)


def _letter_and_parts(lines: list[Line]) -> tuple[Letter | None, list[Part]]:
    """Return the covering letter, and the parts of the notice.

    A letter's sentences may use the words of any label. So if the annex is complete by itself, the letter gives only
    the day of issue, a halt that the annex lacks, and an effective day to compare.
    """
    start = chinese_letter.start_of_annex(lines)
    annex = parts_of(with_labels_first(lines[start:]))
    labels = {part.label for part in annex}
    if not start:
        first_row = next((part.line for part in annex if part.label == zh.SYMBOLS), 0)
        return chinese_letter.letter_of([line for line in lines if line.number < first_row]), annex
    letter = chinese_letter.letter_of(lines[:start])
    if not labels >= {zh.EFFECTIVE, zh.MONTHS, zh.SYMBOLS}:
        return letter, parts_of(with_labels_first(lines))
    of_the_letter = parts_of(lines[:start])
    kept = [part for part in of_the_letter if part.label == zh.ISSUED][:1]
    for label in {zh.EFFECTIVE, zh.HALT} - (labels & {zh.HALT}):
        found = [part for part in of_the_letter if part.label == label]
        if len(found) == 1 and cells.is_whole(label, found[0].dense.partition("。")[0]):
            kept += found
    return letter, [annex[0], *sorted(kept, key=lambda part: part.line), *annex[1:]]


def _is_whole(text: str, letter: Letter | None, parts: list[Part], notice: PrintedTerms) -> bool:
    """Return whether the notice is known to have all its tables, and so also speaks for symbols that it omits."""
    sections = {part.label for part in parts} & {zh.RELISTING, zh.LIMITS}
    promised, is_last_page = letter and letter.sections, chinese_lines.ends_on_its_last_page(text)
    printed = {Symbol(rename[side]).product for rename in notice.renames for side in ("from_symbol", "to_symbol")}
    if letter and any(symbol.product not in printed for symbol in letter.symbols):
        return False
    if zh.LIMITS in sections:
        return True
    if is_last_page is False or (promised or set()) - sections:
        return False
    if sections:
        return True
    # A rename calls for the other two sections, unless the letter says that there are none.
    needs_no_more = promised is not None or all(r["from_symbol"] == r["to_symbol"] for r in notice.renames)
    ends_with_a_footnote = parts[-1].heading == f"{zh.NOTE}:" and parts[-1].value.endswith("。")
    return needs_no_more and (ends_with_a_footnote or bool(is_last_page))


def _check_last_rows(tables: list[Table], notice: PrintedTerms) -> None:
    """Raise PartError if the notice may be cut short, and an option's table has no multiplier.

    That row follows the deliverable, and so shows that the deliverable's cash was not cut off.
    """
    for table in tables if notice.terms["partial"] else ():
        if any(Symbol(old).kind == "option" for old, _ in cells.moves(table[zh.SYMBOLS])):
            required(table, zh.MULTIPLIER)


def _note_letter(letter: Letter, tables: list[Table], notice: PrintedTerms) -> None:
    """Add the company and the actions that the letter names. Raise PartError if the tables contradict the letter."""
    old, new = ({Symbol(r[side]).prefix for r in notice.renames} for side in ("from_symbol", "to_symbol"))
    if (unnamed := old - letter.prefixes) and (missing := letter.prefixes - old - new):
        figures = {"named": min(missing), "printed": min(unnamed)}
        raise PartError(letter.subject, Message("it is about {named}, but a table is about {printed}", **figures))
    is_renamed = all(rename["from_symbol"] != rename["to_symbol"] for rename in notice.renames)
    stated = chinese_actions.stated_in(letter.body.value, may_merge=is_renamed)
    is_a_merger = old != new or any(kind in chinese_actions.MERGERS for kind in stated.kinds)
    successors = {name for table in tables for name in cells.companies_named(table[zh.DELIVERABLE])}
    underlying, name, into = letter.parties(old, is_a_merger, successors)
    actions = chinese_actions.borne_out(stated, notice.renames, underlying, letter.body)
    if into and old.isdisjoint(new):
        if not any(action["kind"] in chinese_actions.MERGERS for action in actions):
            actions.append({"kind": "merger"})
        next(action for action in actions if action["kind"] in chinese_actions.MERGERS)["into"] = into
    notice.terms["actions"] = actions
    if underlying:
        # The suffix says that the code has lost no zeros, so that the stock 6205 is not taken for the ETF 006205.
        notice.terms |= {"underlying": f"{underlying}.TW"} | ({"name": name} if name else {})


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


def _relisting(block: dict[str, Part], notice: PrintedTerms) -> None:
    listed = [(symbol, symbol) for symbol in cells.symbols(required(block, zh.SYMBOLS))]
    cell = required(block, zh.DELIVERABLE)
    deliverables = _value_per_move(cell, cells.deliverables(cell, is_open_ended=True), listed, _NEW)
    cell = block.get(zh.MONTHS, cell)
    months = _value_per_move(cell, cells.months(cell, is_open_ended=True), listed, _NEW) if zh.MONTHS in block else {}
    for move in listed:
        if move in months and "date" in notice.terms:
            _check_months(cell, months[move], notice.terms["date"])
        notice.relist(move[0], months.get(move), deliverables[move].shares)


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


def _renames(table: Table, notice: PrintedTerms) -> None:
    moves = list(cells.moves(where := required(table, zh.SYMBOLS)))
    months = _value_per_move(table_months := required(table, zh.MONTHS), cells.months(table_months), moves, _OLD)
    deliverables = _value_per_move(cell := required(table, zh.DELIVERABLE), cells.deliverables(cell), moves, _NEW)
    stated = table.get(zh.MULTIPLIER)
    sizes = _value_per_move(stated, cells.multipliers(stated), moves, _NEW) if stated else {}
    paid = _equity_adjustments(table, [move for move in moves if Symbol(move[_OLD]).kind == "future"])
    for move in moves:
        (old, new), (shares, cash, has_rights, is_unchanged) = move, deliverables[move]
        if "date" in notice.terms:
            _check_months(table_months, months[move], notice.terms["date"])
        if old == new and move not in paid:
            raise missing_for_contract(zh.BUYER, near=where)
        if old == new and not Symbol(old).rank and (cash or has_rights):
            raise PartError(cell, Message("{cell} would rename {symbol}", cell=cells.quote(cell), symbol=old))
        notice.rename(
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


def _note_alternatives(parts: list[Part], notice: PrintedTerms) -> None:
    """Set `or_symbol` on each merged contract for which the notice names another symbol under a condition.

    A footnote may say that HZF becomes CN1, and not CN2, if CN1 is gone by then. Among the symbols that such sentences
    name, we take the nearest one below the contract's printed new symbol.
    """
    sentences = (sentence for part in parts for sentence in part.dense.split("。"))
    named = {s for words in sentences if _CONDITION.search(words) for s in _BECOMES.findall(words) if Symbol(s).rank}
    for rename in sorted(notice.renames, key=lambda rename: Symbol(rename["to_symbol"]).rank):
        new = rename["to_symbol"]
        lower = [
            other
            for other in named
            if Symbol(other).product == Symbol(new).product and Symbol(other).rank < Symbol(new).rank
        ]
        if lower and Symbol(new).product != Symbol(rename["from_symbol"]).product:
            rename["or_symbol"] = max(lower, key=lambda symbol: Symbol(symbol).rank)
            named.remove(rename["or_symbol"])


def _note_rights(parts: list[Part], notice: PrintedTerms) -> None:
    """Mark every contract as having subscription rights if a row values rights but no deliverable mentions them.

    A row that says how rights are valued shows that there are some.
    """
    rows = {part.dense.rstrip("。") for part in parts if part.label == zh.RIGHTS}
    if rows - {"", "無", "不適用", "-"} and not any(rename["unstated_rights"] for rename in notice.renames):
        for rename in notice.renames:
            rename["unstated_rights"] = True


def _missing_multiplier_warnings(notice: PrintedTerms, label: str) -> Iterator[Message]:
    for symbol in (rename["to_symbol"] for rename in notice.renames if rename["multiplier"] is None):
        if Symbol(symbol).kind == "future":
            yield Message(
                "{label}: it gives {symbol} no multiplier, so its shares are unchecked", label=label, symbol=symbol
            )


def _check_options_match_futures(tables: list[Table], notice: PrintedTerms) -> None:
    """Raise PartError if a prefix's standard future and standard option get different shares or cash.

    The two have the same size, so one action gives both the same.
    """
    printed = {rename["from_symbol"]: rename for rename in notice.renames}
    for table in tables:
        for old in (Symbol(old) for old, _ in cells.moves(table[zh.SYMBOLS])):
            option, future = printed[old], printed.get(Symbol.standard(old.prefix, "future"))
            if not future or old != Symbol.standard(old.prefix, "option"):
                continue
            if future["shares"] != option["shares"] or future["equity_adjustment"] not in (None, option["cash"]):
                cell = table[zh.DELIVERABLE]
                figures: dict[str, Figure] = {"cell": cells.quote(cell), "symbol": future["from_symbol"]}
                raise PartError(cell, Message("{cell} is not the shares and the cash that {symbol} gets", **figures))


def _check_limits(parts: list[Part], notice: PrintedTerms) -> None:
    """Raise PartError if the position limits section gives a symbol other shares than the adjustment section does.

    The limits section repeats each symbol's shares, side by side. We skip contracts with subscription rights, since we
    do not know whether that section counts the rights.
    """
    printed = {r["to_symbol"]: r["shares"] for r in notice.renames if not r["unstated_rights"]}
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
