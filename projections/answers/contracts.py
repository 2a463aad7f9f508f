"""The answers about a series' terms and status, and the fields that say whether an answer can be relied on."""

import datetime as dt
from collections.abc import Iterable
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any, Generic

from contract_lifecycle.domain.model.deliverable import Also, Rights
from contract_lifecycle.domain.model.identifiers.symbols import Kind
from contract_lifecycle.domain.model.statuses import Basis, Ending, Status
from contract_lifecycle.language.messages import Text

# The metadata of a field whose column follows every other, `disputed` and `whole_market` included.
ADDED_LATER = {"is_added_later": True}


@dataclass(frozen=True, slots=True, kw_only=True)
class Certainty(Generic[Text]):
    """The base of each answer that says whether sources cover the days that it rests on."""

    complete: bool = False
    """Whether the sources are known to hold every corporate action that could affect this answer. If it is false, the
    figures are right only if no action is missing."""

    gap: Text | None = None
    """What the sources lack, in words. It usually names the days, and the table that would cover them. It is null if
    the answer is complete."""

    disputed: Text | None = None
    """The earliest open disagreement between sources that affects these figures, with the id that `check` gives the
    problem. It is null if there is none."""


def certainty_of(parts: Iterable[Certainty[Text]]) -> dict[str, Any]:
    """Return the `Certainty` fields of an answer that is made of several: the first gap, and the first dispute."""
    gap = disputed = None
    for part in parts:
        gap, disputed = gap or part.gap, disputed or part.disputed
    return {"complete": not gap, "gap": gap, "disputed": disputed}


@dataclass(frozen=True, slots=True)
class Contract(Certainty[Text]):
    """A series as it stood on one day, with its terms and its status."""

    series_id: str
    """The id of the series, such as CLF-202312-20230131. It is made of the series' first symbol, its month, and the day
    on which it was listed or first seen. A rename never changes the id, but loading older history can."""

    underlying: str
    """The code of the underlying stock or ETF, such as 2886."""

    symbol: str
    """The symbol that the series has on the day, such as CLF or CL1."""

    month: str
    """The delivery month, such as 202312, or 202609W4 for a weekly option."""

    kind: Kind
    """Whether the series is a future or an option."""

    shares: Decimal | None
    """The number of shares or ETF units that one contract delivers. It is null if unknown."""

    cash: Decimal | None
    """The cash, in NT$, that one contract delivers in addition to its shares. An option gains such cash from a cash
    dividend. It is null if unknown."""

    rights: tuple[Rights, ...] | None
    """The subscription rights that one contract delivers, with an item for each rights issue. The list is null if the
    contract's earlier adjustments are unknown."""

    multiplier: Decimal | None
    """The number by which a price or a strike is multiplied to give NT$: a future's shares, or an option's standard
    size. It is null if unknown."""

    last_trading_day: dt.date | None
    """The last trading day as now expected, which a later closure or delisting can move. It is null while a news halt
    postpones the expiry."""

    status: Status | Ending
    """Whether the series trades on the day, or `unknown` if the sources do not tell. Only `follow` gives `expired`,
    `delisted` or `gone`, for a day after the series' end."""

    basis: Basis
    """How the terms are known: `published` if a source states them, `derived` if the rules gave them, or `estimated` if
    they rest on a ratio that was worked out from prices."""

    provisional: bool
    """Whether the last trading day is beyond the known trading calendar, so that a closure could still move it."""

    reason: Text | None
    """Why the series is not trading, why its product gets no new months, or why a term is unknown. It is null if there
    is nothing to explain."""

    seen_live: bool = field(default=False, kw_only=True)
    """Whether a source showed that the series was live on this day or a later one. If none did, an adjusted month may
    already have ended for lack of open interest (rule 14)."""

    also: Also = field(default=(), kw_only=True)
    """Any second security, such as preferred shares from a merger, that one contract delivers. The list is nearly
    always empty, and is null if the contract's earlier adjustments are unknown."""

    whole_market: bool | None = field(default=None, kw_only=True, compare=False)
    """Whether a full list of underlyings or daily report shows which products existed on the day, so that none is
    missing from the answer. It is null unless `contracts` or `panel` was asked about the whole market, with no name."""

    name: str | None = field(default=None, kw_only=True, compare=False, metadata=ADDED_LATER)
    """The latest short name of the underlying, such as 兆豐金. It is null if no source gives one."""

    code: str | None = field(default=None, kw_only=True, compare=False, metadata=ADDED_LATER)
    """The contract's code on the day, such as PV1J6. For an option, the code has no strike and uses the month letter of
    the calls. It is null for a weekly option, and where the symbol is unknown."""

    first_day: dt.date | None = field(default=None, kw_only=True, metadata=ADDED_LATER)
    """The day on which the series was listed, under whatever symbol it had then. It is null if the series may be older
    than the first day on which it is known."""


@dataclass(frozen=True, slots=True)
class Followed(Contract[Text]):
    """A series that was followed from one day to another, as it stood on that other day.

    A series that has ended keeps the terms of its last day.
    """

    symbol: str | None  # type: ignore[assignment]
    """The symbol that the series has on the day that it was followed to. It is null, as are the terms, if an adjustment
    between the two days is missing from the store."""

    equity_adjustment: Decimal | None
    """The cash, in NT$, credited to one long contract after the earlier of the two days, up to and including the later.
    The sign is the same whether the series is followed forwards or backwards. It is null if any part is unknown."""

    ended: Ending | None
    """How the series ended. `gone` means that it ended on an unknown day. It is null unless the series is known to have
    ended before the day that it was followed to."""

    ended_on: dt.date | None
    """The last trading day of a series that has ended. For a series that is `gone`, it is the first day on which the
    series is known not to be live. It is null if `ended` is null."""


@dataclass(frozen=True, slots=True)
class Tradability(Generic[Text]):
    """Whether one live series could trade on one calendar day."""

    date: dt.date
    """The calendar day that the row is about, which may be a day on which the market is closed."""

    underlying: str
    """The code of the underlying stock or ETF, such as 2886."""

    symbol: str
    """The symbol that the series has on the day, such as CLF or CL1."""

    month: str
    """The delivery month, such as 202312, or 202609W4 for a weekly option."""

    status: Status
    """Whether the series trades on the day, or `unknown` if the sources do not tell. A closed day is `market_closed`
    even during a halt."""

    new_listings: bool
    """Whether the series' product may get new months on the day. It is false only while listings are suspended, and
    stays true during a halt."""

    reason: Text | None
    """Why the series is not trading, why its product gets no new months, or why a term is unknown. It is null if there
    is nothing to explain."""

    provisional: bool
    """Whether the day is beyond the known trading calendar, so that the market could still turn out to be closed."""

    seen_live: bool = field(default=False, kw_only=True)
    """Whether a source showed that the series was live on this day or a later one. If none did, an adjusted month may
    already have ended for lack of open interest (rule 14)."""

    whole_market: bool | None = field(default=None, kw_only=True, compare=False)
    """Whether a full list of underlyings or daily report shows which products existed on the day, so that none is
    missing from the answer. It is null if a name was given."""

    inferred: bool = field(default=False, kw_only=True)
    """Whether the status or the suspension of new listings was concluded from what is missing in the daily reports,
    instead of being stated by a source."""


@dataclass(frozen=True, slots=True)
class Period(Generic[Text]):
    """A run of days in a series' life through which its terms and its status stayed the same."""

    start: dt.date
    """The first day of the period."""

    end: dt.date
    """The last day of the period, which is included. It is 9999-12-31 while a news halt postpones the expiry."""

    contract: Contract[Text]
    """The series as it stood on a trading day of the period. Its `complete`, `gap` and `seen_live` are those of the
    period's last day."""

    equity_adjustment: Decimal | None
    """The cash, in NT$, credited to one long contract on the period's first day. It is 0 if none is paid, and null if
    unknown."""

    ended: Ending | None
    """How the series ended, if this is its last period. It is null for an earlier period, and where the series' end is
    not known."""

    new_listings: bool
    """Whether the series' product may get new months during the period. It is false only while listings are suspended,
    and stays true during a halt."""
