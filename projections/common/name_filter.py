"""The NAME argument of a command as a filter: a stock code, a prefix, a symbol, one contract or a series id.

A company's name has already been replaced by its code. A name is *symbolic* if it is a prefix or a symbol.
"""

import re
import unicodedata
from typing import NamedTuple

from contract_lifecycle.domain.errors import InputError
from contract_lifecycle.domain.facts.stored.streams import prefix_stream
from contract_lifecycle.domain.model.identifiers import symbols
from contract_lifecycle.domain.model.identifiers.series_ids import SeriesId
from contract_lifecycle.language.messages import Message
from contract_lifecycle.projections.answers.contracts import Contract

_SURROGATE = re.compile("[\\ud800-\\udfff]")


def normalized(text: str) -> str:
    return unicodedata.normalize("NFKC", text).strip().upper()


class Name(NamedTuple):
    """What a query is about: a stock code, prefix, symbol or series id. Empty text matches every contract."""

    text: str
    month: str | None = None  # the delivery month, if the name is that of a single contract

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
        """The two-letter prefix of the name. It has meaning only if the name is a prefix, a symbol or a series id."""
        return symbols.prefix_of(self.text)

    @property
    def stream(self) -> str | None:
        """The log's stream for the name: a prefix's stream or an underlying's. None if the name is empty."""
        return prefix_stream(self.text) if self.is_symbolic or self.is_series else self.text or None

    def fits(self, contract: Contract[Message] | None) -> bool:
        if contract is None or self.month not in (None, contract.month):
            return False
        return contract.underlying == self.text or contract.symbol.startswith(self.text)

    def where(self, *symbol_columns: str) -> tuple[str, list[str]]:
        """Return an SQL condition and its parameters, for the rows of the underlying, prefix or symbol that was named.

        Any month is ignored. A prefix or a symbol may match in any of `symbol_columns`, which default to `symbol`.
        """
        if not self.text:
            return "1", []
        if not self.is_symbolic:
            return "underlying = ?", [self.text]
        columns = symbol_columns or ("symbol",)
        # The range from CL to CLZ holds every symbol of the prefix CL. A whole symbol's range holds only that symbol.
        bounds = [self.text, self.text.ljust(3, "Z")] * len(columns)
        return "(" + " OR ".join(f"{column} BETWEEN ? AND ?" for column in columns) + ")", bounds

    def where_with_month(self, *symbol_columns: str) -> tuple[str, list[str]]:
        """Return what `where` does, narrowed to the name's month if it has one."""
        where, values = self.where(*symbol_columns)
        return (f"{where} AND month = ?", [*values, self.month]) if self.month else (where, values)


def name_of(text: str | None) -> Name:
    """Return the text that a user typed as a normalized `Name`.

    Raise InputError if the text has surrogates, which is how Python keeps an argument's bytes that it cannot decode.
    """
    if text and _SURROGATE.search(text):
        raise InputError(
            Message("the name is not in this terminal's encoding; set the terminal to UTF-8, or give the code")
        )
    return Name(normalized(text or ""))
