"""Works out a row's signed quantity from every cell that speaks of it, and refuses a row whose cells disagree.

A *total* is a column of quantities that is not for one side only. It may be gross or net, and signed or not.
"""

import re
import shlex
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

from contract_lifecycle.language.errors import InvalidValueError
from contract_lifecycle.language.messages import COMMA, Message, joined
from contract_lifecycle.readers import spellings
from contract_lifecycle.readers.formats import cells
from contract_lifecycle.readers.formats.faults import of_cell, quoted
from contract_lifecycle.readers.formats.table import Table
from contract_lifecycle.readers.users.book import vocabulary
from contract_lifecycle.readers.users.book.vocabulary import MARKS, PLAIN, SIDES, Word

COUNTS = frozenset({"quantity", "long", "short"})
_MAX_QUANTITY = 10**9
_AROUND_A_NUMBER = re.compile(r"(\D*?)(\([\d,. ]+\)|[-+]?[\d.](?:[\d,. ]*\d)?(?:[Ee][-+]?\d+)?-?)(\D*)")
_NOT_A_SIDE = Message("is not {expected}", expected=Message("a side; write 買 or 賣, B or S, or 多 or 空"))


def column_of(header: str) -> str | None:
    """Return `quantity`, `long` or `short` if every word of a header is one for such a column, as in 賣出未平倉."""
    words = vocabulary.kinds(header)
    if not words <= SIDES | PLAIN | {Word.NET, Word.TOTAL}:
        return None
    if words.isdisjoint(SIDES):
        is_open_interest = cells.key(header) in ("oi", "openinterest")  # That is the whole market's.
        return "quantity" if words & {Word.COUNT, Word.HELD, Word.NET} and not is_open_interest else None
    if Word.NET in words or (Word.TODAY in words and may_be_trades(words)):
        return None
    return {1: "long", -1: "short", None: None}[vocabulary.one_side(words)]


def may_be_trades(words: frozenset[Word]) -> bool:
    """Return whether a header of these words, such as 賣出口數, could count trades as well as positions."""
    return bool(words & {Word.BUY, Word.SELL}) and words.isdisjoint({Word.HELD, Word.OPEN})


class Count(NamedTuple):
    number: int
    side: int | None = None  # The side that the cell names in words, as 賣3 does.


def parse_count(text: str) -> Count:
    text, side = cells.clean(text), None
    if found := _AROUND_A_NUMBER.fullmatch(text):
        around = re.sub(r"(?i)口|\b(lots?|contracts?)\b", "", f"{found[1]} {found[3]}").strip()
        # A dash between a side and its number, as in 賣-3, is kept as a minus sign. That is harmless for a short.
        if not around or (side := vocabulary.side_of(around, beside=frozenset())):
            text = found[2]
    if text.endswith(("股", "元", "單位")):
        raise InvalidValueError(Message("is not in contracts; give the number of contracts"))
    number = cells.parse_number(re.sub(r"^\((.*)\)$|^(.*\d)-$", r"-\1\2", text))  # Accountants write (5) or 5- for -5.
    if number.copy_abs() > _MAX_QUANTITY or number != int(number):
        raise InvalidValueError(
            Message("is not a whole number of contracts up to {max_quantity:,}", max_quantity=_MAX_QUANTITY)
        )
    return Count(int(number), side)


@lru_cache(maxsize=4096)
def number_in(text: str) -> int | None:
    """Return the signed whole number in a cell, 0 if the cell is blank, or None if it holds anything else."""
    try:
        count = Count(0) if cells.is_blank(text) else parse_count(text)
    except ValueError:
        return None
    return abs(count.number) * count.side if count.side else count.number


def column_flag(column: str, header: str = "") -> str:
    """Return the `--column` flag that maps a column to a header, or with no header ignores it, quoted for a shell."""
    return "--column " + shlex.quote(f"{column}={header}")


class Quantities(NamedTuple):
    signed: tuple[int, ...] = ()  # Negative for short. A row that is both long and short has two.
    faults: tuple[Message, ...] = ()
    # A side written as - or 1, which counts only if the column also has the opposite mark. Otherwise - may stand for
    # a blank, and 1 may be either of two codes.
    mark: str = ""
    has_minus: bool = False  # Whether a total was written with a minus sign.


class QuantityReader:
    """Reads the quantities of one table's rows."""

    def __init__(self, table: Table, counts: Mapping[int, str]) -> None:
        self._table = table
        self._names = dict(counts) | ({table.columns["side"]: "side"} if "side" in table.columns else {})
        self.places = tuple(self._names)  # The indexes of the cells that `read` needs.
        self.has_pair = {"long", "short"} <= {*counts.values()}
        header = table.header[table.columns["side"]] if "side" in table.columns else ""
        self._is_sign = is_sign_header(header)
        self._marks: set[str] = set()  # The marks that the column of sides has shown so far.

    def read(self, texts: Sequence[str], heading: int | None) -> Quantities:
        """Return the quantities in a row's cells at `places`. `heading` is the side of the row's section or sheet."""
        given = dict(zip(self.places, texts, strict=True))
        counts: dict[int, Count] = {}
        sides, faults, mark, is_odd = set[int | None](), [], "", False
        for at, text in given.items():
            name = self._names[at]
            if name == "side":
                side, mark = self._side(text)
                sides.add(side)
                if not side and not cells.is_blank(text):
                    faults.append(of_cell(name, text, _NOT_A_SIDE))
            elif not cells.is_blank(text):
                faults += spellings.ambiguous_numbers(self._table, {name: text})
                try:
                    counts[at] = parse_count(text)
                except ValueError as error:
                    if self._table.columns.get("quantity", at) == at:
                        faults.append(of_cell(name, text, error))
                    # A second total with no number in it is something else, such as Position for a side or a desk.
                    elif name != "quantity" or re.match(r"\W*\d", text):
                        is_odd = True
        if faults or is_odd:
            return Quantities(faults=tuple(faults) or (self._disagreement(given),))
        sides |= {count.side for at, count in counts.items() if self._names[at] == "quantity"}
        found = self._signed(given, counts, {side for side in sides if side}, heading)
        if isinstance(found, Message):
            return Quantities(faults=(found,))
        has_minus = any(count.number < 0 for count in counts.values())
        return Quantities(found, mark=mark if any(found) and not has_minus else "", has_minus=has_minus)

    def _side(self, text: str) -> tuple[int | None, str]:
        """Return the side in a cell of the column of sides, and the mark that it rests on, if that is in doubt."""
        mark = cells.clean(text)
        if self._is_sign:
            return (MARKS.get(mark) or vocabulary.side_of(text)) if mark else 1, ""
        if mark not in MARKS:
            return vocabulary.side_of(text), ""
        if mark == "-" and self.has_pair:
            return None, ""
        self._marks.add(mark)
        return MARKS[mark], mark if mark in ("-", "1") else ""

    def unproven(self, mark: str) -> Message | None:
        """Return a fault if, after the last row, the column of sides has not shown the opposite of this mark."""
        return None if ("+" if mark == "-" else "-1") in self._marks else of_cell("side", mark, _NOT_A_SIDE)

    def _signed(
        self, given: Mapping[int, str], counts: Mapping[int, Count], sides: set[int], heading: int | None
    ) -> tuple[int, ...] | Message:
        def numbers(name: str) -> list[int]:
            return [counts.get(at, Count(0)).number for at in self.places if self._names[at] == name]

        totals = {at: count.number for at, count in counts.items() if self._names[at] == "quantity"}
        longs, shorts = set(numbers("long")), set(map(abs, numbers("short")))
        long, short = max(longs, default=0), max(shorts, default=0)
        is_paired = self.has_pair and bool(counts.keys() - totals.keys())
        if not is_paired and self._table.columns.get("quantity") not in totals:
            return (
                Message("the row needs `quantity`")
                if "quantity" in self._table.columns
                else Message("the row needs `long` or `short`")
            )
        has_minus = min(totals.values(), default=0) < 0
        if min(longs, default=0) < 0 or (1 in sides and has_minus):
            return Message("a long position has a negative quantity; mend the side or the sign")
        is_misplaced = any(
            count.side == {"long": -1, "short": 1}.get(self._names[at], 0) for at, count in counts.items()
        )
        if len(sides) > 1 or len(longs) > 1 or len(shorts) > 1 or is_misplaced:
            return self._disagreement(given)
        side = min(sides, default=None)
        if is_paired:
            net = long - short
            if side and side * net < 0:
                return self._disagreement(given)
            for at, total in totals.items():
                is_net = Word.NET in vocabulary.kinds(self._table.header[at])
                if total not in (net, abs(net)) and (is_net or total != long + short):
                    return self._disagreement(given)
            signed = tuple(filter(None, (long, -short))) or (0,)
        else:
            size, *other_sizes = set(map(abs, totals.values()))
            if size and not side and not heading and "side" in self._table.columns:
                return Message("the row needs `side`")
            side = side or (-1 if has_minus else heading)
            signed = (size * (side or 1),)
            if other_sizes or (self.has_pair and size and not side):
                return self._disagreement(given)
            # One of the pair cannot show whether a total is gross or net, so it may only confirm the total.
            if not self.has_pair and not (longs <= {max(signed[0], 0)} and shorts <= {max(-signed[0], 0)}):
                return self._disagreement(given, lacking="short" if longs else "long")
        if heading and any(quantity * heading < 0 for quantity in signed):
            return Message("the row is on the other side from its heading or the name of its sheet; mend one of them")
        return signed

    def _disagreement(self, given: Mapping[int, str], lacking: str = "") -> Message:
        header = self._table.header
        shown = joined(COMMA, (f"{header[at].strip()[:40]} {quoted(given[at])}" for at in sorted(given)))
        if lacking:
            return Message(
                "the row's quantities do not agree ({cells}), and the book has no column `{lacking}`; add it or name "
                "it with --column {lacking}=HEADER, or if the other is no position, give {option}",
                cells=shown,
                lacking=lacking,
                option=column_flag("long" if lacking == "short" else "short"),
            )
        return Message(
            "the row's quantities and sides do not agree ({cells}); mend them, "
            "or give --column HEADER= for each of these headers that is not the position",
            cells=shown,
        )


def is_sign_header(header: str) -> bool:
    words = vocabulary.kinds(header) - {Word.FLAG, *PLAIN}
    return words == {Word.SIGN} or (not words and bool(re.search(r"\+ ?/? ?-|±", cells.clean(header))))
