"""A kind of table: its columns, and how their headers may be spelt."""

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
    """A kind of table. `columns` gives each column's other spellings."""

    kind: Message
    columns: Mapping[str, Sequence[str]]
    required: Sequence[str]
    # What tells it from like tables. A header is considered only with one of the first, and none of the second.
    marked_by: Sequence[str] = ()
    ruled_out_by: Sequence[str] = ()
    never_cut: Sequence[str] = ()  # optional columns that a row must reach if the header has them
    na_is_text: Sequence[str] = ()  # columns in which NA is a value, and not a blank
    else_spelt: Mapping[str, Sequence[str]] = field(default_factory=dict)  # taken only if no header has `columns`' own
    mapped: Mapping[str, str] = field(default_factory=dict)  # a user's own header for a column, in place of any other
    advice: Callable[[str], Message] | None = None  # for a header that lacks that column

    @cached_property
    def _by_spelling(self) -> dict[str, str]:
        usual = ((name, others) for name, others in self.columns.items() if name not in self.mapped)
        own = {key(header): name for name, header in self.mapped.items() if header}
        return {key(spelling): name for name, others in usual for spelling in (name, *others)} | own

    @cached_property
    def _by_other_spelling(self) -> dict[str, str]:
        usual = ((name, others) for name, others in self.else_spelt.items() if name not in self.mapped)
        return {key(spelling): name for name, others in usual for spelling in others}

    def column(self, header: str) -> str | None:
        return self._by_spelling.get(key(header)) or self._by_other_spelling.get(key(header))

    def columns_of(self, header: Sequence[str]) -> list[str | None]:
        first = [self._by_spelling.get(key(cell)) for cell in header]
        taken = set(first)
        return [
            own or (None if name in taken else name) for own, name in zip(first, map(self.column, header), strict=True)
        ]

    def may_have(self, header: Sequence[str]) -> bool:
        keys = set(map(key, header))
        is_marked = not self.marked_by or not keys.isdisjoint(map(key, self.marked_by))
        return is_marked and keys.isdisjoint(map(key, self.ruled_out_by))

    def lacking(self, fault: Message, column: str, header: Sequence[str]) -> Message:
        """The fault of a header that lacks a column, with what is there instead and what to do."""
        others = [quoted(cell) for cell in header if cell.strip() and not self.column(cell)][:5]
        if not others:
            return fault if self.advice else concatenated(fault, Message("; add it"))
        unrecognised = Message(" (not recognised: {others})", others=", ".join(others))
        return concatenated(fault, unrecognised, self.advice(column) if self.advice else None)

    def suggest(self, header: str) -> Message:
        close = get_close_matches(key(header)[:40], self._by_spelling, 1)
        return (
            Message("did you mean `{by_spelling}`?", by_spelling=self._by_spelling[close[0]])
            if close
            else Message("use {columns}", columns=", ".join(self.columns))
        )
