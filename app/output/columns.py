"""The choice of columns that a text table shows. JSON, CSV, workbooks and `--wide` always have every field."""

from typing import NamedTuple


class Columns(NamedTuple):
    """The columns to show for one class of row. Each string is a list of field names, with spaces between them.

    A terminal shows `fitted`, which may also name the columns of terminal/computed_columns.py. A column whose
    name ends in `?` is left out if the terminal has no room for it.
    """

    row_class: type
    piped: str = ""  # The columns written to a pipe, where a program may rely on their order. Empty means every field.
    fitted: str = ""  # The columns shown in a terminal. Empty means the same columns as for a pipe.
    # The fields that a terminal shows once, as a heading above each run of rows that share their values.
    heading: str = ""
    below: str = ""  # The fields that a terminal shows on lines of their own under each row.
    footing: str = ""  # The field that a terminal shows once, under each run of one company's rows that share it.
