"""The names of the tables in which the stock exchanges publish corporate actions."""

from typing import Literal

# Each kind of corporate action has a table of its own. `ex_rights` is the table of ex-dividend and ex-rights days.
ActionTable = Literal["ex_rights", "capital_reductions", "par_value_changes", "etf_splits"]
