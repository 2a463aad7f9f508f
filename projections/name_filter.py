"""NAME on a command, once a company's name has become its code: a code, a prefix, a symbol or one contract."""

import re
import unicodedata
from typing import NamedTuple

from contract_lifecycle.domain.errors import InputError
from contract_lifecycle.domain.facts.streams import prefix_stream
from contract_lifecycle.domain.model import symbols
from contract_lifecycle.domain.model.series_ids import SeriesId
from contract_lifecycle.language.messages import Message
from contract_lifecycle.projections.answers.contracts import Contract

_SURROGATE = re.compile("[\\ud800-\\udfff]")


def normalized(text: str) -> str:
    return unicodedata.normalize("NFKC", text).strip().upper()


class Name(NamedTuple):
    """Empty for everything."""

    text: str
    month: str | None = None  # of one contract

    @property
    def is_symbolic(self) -> bool:
        return bool(symbols.PREFIX.fullmatch(self.text) or symbols.SYMBOL.fullmatch(self.text))

    @property
    def series_id(self) -> SeriesId | None:
        return SeriesId.parse(self.text)

    @property
    def is_series(self) -> bool:
        return self.series_id is not None

    @property
    def prefix(self) -> str:
        """For a name that is symbolic or a series id."""
        return symbols.prefix_of(self.text)

    @property
    def stream(self) -> str | None:
        return prefix_stream(self.text) if self.is_symbolic or self.is_series else self.text or None

    def fits(self, contract: Contract[Message] | None) -> bool:
        if contract is None or self.month not in (None, contract.month):
            return False
        return contract.underlying == self.text or contract.symbol.startswith(self.text)

    def where(self, *symbol_columns: str) -> tuple[str, list[str]]:
        """An SQL condition and its parameters."""
        if not self.text:
            return "1", []
        if not self.is_symbolic:
            return "underlying = ?", [self.text]
        columns = symbol_columns or ("symbol",)
        bounds = [self.text, self.text.ljust(3, "Z")] * len(columns)
        return "(" + " OR ".join(f"{column} BETWEEN ? AND ?" for column in columns) + ")", bounds


def name_of(text: str | None) -> Name:
    """Python keeps the bytes of an argument that it cannot decode as surrogates, which no name has."""
    if text and _SURROGATE.search(text):
        raise InputError(
            Message("the name is not in this terminal's encoding; set the terminal to UTF-8, or give the code")
        )
    return Name(normalized(text or ""))
