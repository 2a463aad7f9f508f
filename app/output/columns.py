"""Which columns of an answer a table shows. JSON, CSV, workbooks and `--wide` always have every field."""

from typing import NamedTuple


class Columns(NamedTuple):
    """The columns of one class of row. Each string is a list of fields, with spaces between them.

    A terminal shows `fitted`, which may also name the computed columns of terminal/fitted_tables.py. One that ends
    in `?` is left out where the terminal has no room for it.
    """

    row_class: type
    piped: str = ""  # for a pipe, where a program may count on each field's place; empty for every field
    fitted: str = ""  # for a terminal; empty for the same as a pipe
    heading: str = ""  # in a terminal, shown once above each run of rows that have the same values
    below: str = ""  # in a terminal, shown on lines of their own under each row
