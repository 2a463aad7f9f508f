"""TODO."""

from typing import Literal

# The kinds of action that the exchanges tabulate. The first is their table of ex-dividend and ex-rights days.
ActionTable = Literal["ex_rights", "capital_reductions", "par_value_changes", "etf_splits"]
