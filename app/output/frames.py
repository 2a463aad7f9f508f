"""Answers as a polars or pandas frame."""

from collections.abc import Iterable
from importlib.util import find_spec
from typing import Any, Literal

from contract_lifecycle.domain.errors import InputError, LifecycleError
from contract_lifecycle.domain.lifecycle import LifecycleEvent
from contract_lifecycle.language.messages import Message
from contract_lifecycle.output.answer_fields import is_answer_class
from contract_lifecycle.output.html_repr import AnswerList
from contract_lifecycle.readers.extras import require
from contract_lifecycle.readers.users import arguments

Backend = Literal["polars", "pandas"]


def to_frame(answers: object, backend: Backend = "polars") -> Any:
    """A row for each answer and a column for each field: dates, exact decimals, and null for what is unknown.

    None, as `find` may give, is a row of nulls. The columns of a pandas frame have Arrow's types.
    """
    arguments.among([backend], ("polars", "pandas"), Message("backend"))
    require("frames", Message("A frame"))
    if not find_spec(backend):
        raise LifecycleError(Message("pandas is not installed: pip install pandas"))
    import pyarrow as pa

    from contract_lifecycle.output.files.arrow import typed_table

    rows = list(answers) if isinstance(answers, Iterable) else [answers]
    kind = _kind(rows) or (answers.kind if isinstance(answers, AnswerList) else None)
    table = typed_table(rows, kind) if kind else pa.table({})
    if backend == "pandas":
        import pandas as pd

        return table.to_pandas(types_mapper=pd.ArrowDtype)
    import polars as pl

    return pl.DataFrame(table)


def _kind(rows: list[Any]) -> type | None:
    """Of a Contract beside a Followed, the one whose fields both have."""
    kinds = {LifecycleEvent if isinstance(row, LifecycleEvent) else type(row) for row in rows if row is not None}
    shared = next((kind for kind in kinds if all(issubclass(other, kind) for other in kinds)), None)
    if kinds and not (shared and is_answer_class(shared)):
        named = ", ".join(sorted(kind.__name__ for kind in kinds))
        raise InputError(Message("to_frame takes a list of answers of one kind, not of {kinds}", kinds=named))
    return shared
