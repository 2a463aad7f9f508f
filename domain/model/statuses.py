"""TODO."""

from typing import Literal

Ending = Literal["expired", "delisted", "gone"]
Status = Literal["trading", "halted", "market_closed", "unknown"]
Basis = Literal["published", "derived", "estimated"]
