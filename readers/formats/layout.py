"""`Layout`, which describes one kind of table: its columns, and how their headers may be spelt.

A *column* goes by our own name for it, such as `date`. A *header* is what a file calls it, such as 日期.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from difflib import get_close_matches
from functools import cached_property

from contract_lifecycle.language.messages import Message, concatenated
from contract_lifecycle.readers.formats.cells import key
from contract_lifecycle.readers.formats.faults import quoted


@dataclass(frozen=True, eq=False)
class Layout:
    """The columns of one kind of table, and the headers by which that kind is recognised."""

    kind: Message  # What messages call this kind of table, such as "a daily report".
    columns: Mapping[str, Sequence[str]]  # For each of our column names: the other headers that mean that column.
    required: Sequence[str]  # The columns that a table must have to be of this kind.
    # Headers that tell this kind of table from similar kinds. If any are given, a table must have at least one of them.
    marked_by: Sequence[str] = ()
    ruled_out_by: Sequence[str] = ()  # Headers that show that a table is of another kind.
    # Optional columns that every row must be long enough to reach, if the table has them. A shorter row was cut off.
    never_cut: Sequence[str] = ()
    na_is_text: Sequence[str] = ()  # The columns in which NA is a real value, such as a prefix, and not a blank.
    # For each column: more headers that mean it, used only if the table has none of its headers from `columns`.
    fallback_spellings: Mapping[str, Sequence[str]] = field(default_factory=dict)
    # For each column that the user has mapped: the user's own header, which replaces all of our spellings.
    mapped: Mapping[str, str] = field(default_factory=dict)
    # Given the name of a column that a table lacks, returns advice on what the user can do about it.
    advice: Callable[[str], Message] | None = None

    @cached_property
    def _by_spelling(self) -> dict[str, str]:
        usual = ((name, others) for name, others in self.columns.items() if name not in self.mapped)
        own = {key(header): name for name, header in self.mapped.items() if header}
        return {key(spelling): name for name, others in usual for spelling in (name, *others)} | own

    @cached_property
    def _by_fallback_spelling(self) -> dict[str, str]:
        usual = ((name, others) for name, others in self.fallback_spellings.items() if name not in self.mapped)
        return {key(spelling): name for name, others in usual for spelling in others}

    def column(self, header: str) -> str | None:
        """Return our name for the column that a header means, or None if the header is not known."""
        return self._by_spelling.get(key(header)) or self._by_fallback_spelling.get(key(header))

    def is_recognised(self, header: str) -> bool:
        return self.column(header) is not None

    def columns_of(self, header: Sequence[str]) -> list[str | None]:
        """Return our column name, or None, for each cell of a header row. A usual spelling beats a fallback."""
        first = [self._by_spelling.get(key(cell)) for cell in header]
        taken = set(first)
        return [
            own or (None if name in taken else name) for own, name in zip(first, map(self.column, header), strict=True)
        ]

    def is_two_row_header(self, upper: Sequence[str], lower: Sequence[str]) -> bool:
        """Return whether two rows are one header, in which the lower row divides some columns of the upper."""
        if not (any(map(self.column, upper)) and lower) or lower[0].strip():
            return False
        return sum(map(bool, map(self.column, lower))) > 1

    def may_have(self, header: Sequence[str]) -> bool:
        """Return whether a header row passes this layout's `marked_by` and `ruled_out_by` tests."""
        keys = set(map(key, header))
        is_marked = not self.marked_by or not keys.isdisjoint(map(key, self.marked_by))
        return is_marked and keys.isdisjoint(map(key, self.ruled_out_by))

    def missing_columns_fault(self, missing: Sequence[str], header: Sequence[str]) -> Message:
        """Return the fault of a header row that looks like this layout's, but lacks some required columns."""
        fault = Message(
            "this looks like {kind}, but it has no column `{missing}`", kind=self.kind, missing="`, `".join(missing)
        )
        return self.with_advice(fault, missing[0], header)

    def with_advice(self, fault: Message, column: str, header: Sequence[str]) -> Message:
        """Return the fault about a missing column, followed by the unrecognised headers and what to do."""
        others = [quoted(cell) for cell in header if cell.strip() and not self.is_recognised(cell)][:5]
        if not others:
            return fault if self.advice else concatenated(fault, Message("; add it"))
        unrecognised = Message(" (not recognised: {others})", others=", ".join(others))
        return concatenated(fault, unrecognised, self.advice(column) if self.advice else None)

    def suggest(self, header: str) -> Message:
        """Return a hint for an unknown header: the column that it most resembles, or else a list of all columns."""
        return did_you_mean(header, self._by_spelling) or Message("use {columns}", columns=", ".join(self.columns))


def did_you_mean(text: str, by_spelling: Mapping[str, str]) -> Message | None:
    """Return a hint that gives the name whose spelling is most like the text, or None if no spelling is close."""
    close = get_close_matches(key(text)[:40], by_spelling, 1)
    return Message("did you mean `{name}`?", name=by_spelling[close[0]]) if close else None
