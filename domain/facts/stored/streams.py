"""The streams of the log that a fact belongs to, which are worked out from its stored terms.

Each underlying has a stream, named by its code, and so has each prefix, such as `prefix:CD`. An announcement that gives
only a company's name has a stream such as `name:同致`. Three more streams are shared by all: one for market days, one
for the coverage of a whole market, and one for daily files.
"""

from collections.abc import Mapping
from typing import Any

from contract_lifecycle.domain.model.identifiers.symbols import prefix_of

MARKET = "market"
# The stream of claims that a whole market's actions are recorded, and of the tables that make them. The engine runs
# only for the families that have an action which such a table lacks.
COVERAGE = "coverage"
DAILY_FILES = "sheets"
# The streams that belong to no single family of underlyings.
SHARED_STREAMS = frozenset((MARKET, COVERAGE, DAILY_FILES))
DAILY_FILE_EVENTS = ("daily_report", "tick_file", "underlying_list")
FIGURE_EVENTS = ("final_price", "position_limit")  # the figures about contracts that change none of them
_MARKET_EVENTS = ("market_closed", "market_open", "calendar_known", "traded_days", "whole_list")


def is_of_a_stock_exchange(terms: Mapping[str, Any]) -> bool:
    return terms.get("publisher") in ("TWSE", "TPEx") or bool(terms.get("unattributed"))


def prefix_stream(name: str) -> str:
    """Return the name of the stream for the prefix that a symbol or a series id starts with."""
    return f"prefix:{prefix_of(name)}"


def prefix_of_stream(stream: str) -> str:
    return stream.removeprefix("prefix:")


def is_of_a_prefix(stream: str) -> bool:
    return stream.startswith("prefix:")


def name_stream(company: str) -> str:
    return f"name:{company}"


def is_of_an_underlying(stream: str) -> bool:
    return stream[:1].isdigit()


def streams_of(name: str, terms: dict[str, Any]) -> list[str]:
    """Return the stream in which a fact is filed, followed by the other streams that the engine must read with it.

    Daily reports and most announcements name no underlying. Their facts go to the stream of a prefix or of a company's
    name, whichever underlying turns out to own it.
    """
    if name in _MARKET_EVENTS:
        return [MARKET]
    if name in DAILY_FILE_EVENTS:
        return [DAILY_FILES]
    if (
        name in ("complete", "coming_actions", "fetched", "accepted", "unread_announcement")
        and "underlying" not in terms
    ):
        return [COVERAGE]
    if name == "position_limit":  # A limit does not tie its prefix to its company, and so joins no families.
        return [terms["underlying"]]
    symbols = [terms.get("symbol"), terms.get("prefix")]
    symbols += [rename[side] for rename in terms.get("renames", ()) for side in ("from_symbol", "to_symbol")]
    symbols += [relisting["symbol"] for relisting in terms.get("relisted", ())]
    codes = [terms[term] for term in ("underlying", "into") if term in terms]
    codes += [action["into"] for action in terms.get("actions", ()) if name == "chinese_notice" and "into" in action]
    names = [name_stream(terms["company"])] if "company" in terms else []
    return codes + [prefix_stream(symbol) for symbol in symbols if symbol] + names
