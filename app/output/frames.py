"""Conversion of a query's answers to a polars or pandas data frame."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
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
# Arrow refuses arithmetic whose result might pass 38 digits, whatever the values are. With 18, a column can be
# multiplied by another or by 64-bit integers.
_PANDAS_DIGITS = 18
_MOST_PANDAS_DECIMALS = 10  # With more, everyday values would decide whether a column fits, and so what type it has.


def to_frame(answers: object, backend: Backend = "polars") -> Any:
    """Return a frame with a row for each answer and a column for each field.

    Columns hold dates, exact decimals, and null for what is unknown. An answer of None, which `find` may give, becomes
    a row of nulls. The columns of a pandas frame have Arrow's types.
    """
    check_backend(backend)
    rows = list(answers) if isinstance(answers, Iterable) else [answers]
    return frame_of(rows, _shared_class(rows) or (answers.kind if isinstance(answers, AnswerList) else None), backend)


def check_backend(backend: Backend) -> None:
    """Raise an error that says what to do, unless a frame of that library can be made."""
    arguments.check_among([backend], ("polars", "pandas"), Message("backend"))
    require("frames", Message("A frame"))
    if not find_spec(backend):
        raise LifecycleError(Message("pandas is not installed: pip install pandas"))


def frame_of(rows: Sequence[Any], row_class: type | None, backend: Backend) -> Any:
    """Return answers of a known class as a frame. They may be a sequence that is never whole in memory."""
    # Imported here because they need the `frames` extra.
    import pyarrow as pa

    from contract_lifecycle.output.files.arrow import typed_table

    table = typed_table(rows, row_class) if row_class else pa.table({})
    if backend == "pandas":
        import pandas as pd  # Imported here because pandas is optional.

        return pd.DataFrame({name: pandas_array(table[name]) for name in table.column_names}, copy=False)
    import polars as pl  # Imported here because it needs the `frames` extra.

    return pl.DataFrame(table)


def pandas_array(column: Any) -> Any:
    """Return an Arrow column as a pandas array, with its decimals narrow enough for arithmetic if the values fit."""
    # Imported here because pandas is optional, and pyarrow needs the `frames` extra.
    import pandas as pd
    import pyarrow as pa

    if pa.types.is_decimal(column.type) and column.type.scale <= _MOST_PANDAS_DECIMALS:
        with suppress(pa.ArrowInvalid):
            column = column.cast(pa.decimal128(_PANDAS_DIGITS, column.type.scale))
    return pd.arrays.ArrowExtensionArray(column)


def _shared_class(rows: list[Any]) -> type | None:
    """Return the class whose fields all the rows have, such as Contract for a mix of Contract and Followed rows.

    Return None if there are no rows but None. Raise InputError if the rows are not answers of one class.
    """
    classes = {LifecycleEvent if isinstance(row, LifecycleEvent) else type(row) for row in rows if row is not None}
    shared = next((candidate for candidate in classes if all(issubclass(other, candidate) for other in classes)), None)
    if classes and not (shared and is_answer_class(shared)):
        named = ", ".join(sorted(candidate.__name__ for candidate in classes))
        raise InputError(Message("to_frame takes a list of answers of one kind, not of {kinds}", kinds=named))
    return shared
