"""The fixed words with which answers say how a series ended, whether it trades, and where its terms come from."""

from typing import Literal

Ending = Literal["expired", "delisted", "gone"]
Status = Literal["trading", "halted", "market_closed", "unknown"]
Basis = Literal["published", "derived", "estimated"]
