"""What every method of `LedgerView` shares: its view of the store, and the turning of answers into English."""

from __future__ import annotations

import warnings
from collections.abc import Iterable
from typing import TypeVar, cast

from contract_lifecycle.domain.errors import UnknownNameWarning
from contract_lifecycle.language.answers import in_english
from contract_lifecycle.language.catalogue import english
from contract_lifecycle.output.html_repr import AnswerList
from contract_lifecycle.queries.common import names
from contract_lifecycle.readers.users.arguments import Named
from contract_lifecycle.replay.store_view import StoreView

Answer = TypeVar("Answer")


class ViewBase:
    def __init__(self, view: StoreView) -> None:
        self._view = view

    def _rows(self, row_class: type[Answer], rows: Iterable[object], name: Named | None = None) -> list[Answer]:
        """Return the rows with their messages in English. If there are none, warn if no contract ever had `name`."""
        found = AnswerList(map(in_english, rows), row_class)
        if not found:
            self._warn_if_never_loaded(name, stacklevel=4)
        return found

    def _one(self, answer_class: type[Answer], answer: object) -> Answer:
        """Return the answer with its messages in English. `answer_class` only tells a type checker its type."""
        return cast(Answer, in_english(answer))

    def _warn_if_never_loaded(self, name: Named | None, stacklevel: int = 3) -> None:
        if why := names.why_never_loaded(self._view, names.resolve(self._view, name)):
            warnings.warn(english(why), UnknownNameWarning, stacklevel)
