"""The names of the tables in which the stock exchanges publish corporate actions."""

from typing import Literal

# Each kind of corporate action has a table of its own. `ex_rights` is the table of ex-dividend and ex-rights days.
ActionTable = Literal["ex_rights", "capital_reductions", "par_value_changes", "etf_splits"]
# The parts of a company's action on one day. An issuer can call off or move one part without the others.
Part = Literal["cash", "stock", "rights", "reduction", "split"]
