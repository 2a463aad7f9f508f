"""Where an event is filed: its id and its streams, both from its stored terms."""

import json
from collections.abc import Mapping
from hashlib import sha256
from typing import Any

from contract_lifecycle.domain.model.symbols import prefix_of

MARKET = "market"
COVERAGE = "coverage"  # what is complete for a whole market. It changes no contract, so it folds nothing again
DAILY_FILES = "sheets"
SHARED_STREAMS = frozenset((MARKET, COVERAGE, DAILY_FILES))  # the streams of no family
DAILY_FILE_EVENTS = ("daily_report", "tick_file", "underlying_list")
ANNOTATIONS = ("note", "name", "exchange", "lines")
_MARKET_EVENTS = ("market_closed", "market_open", "calendar_known", "traded_days", "whole_list")


def canonical_json(value: Any) -> str:
    return _ENCODER.encode(value)


_ENCODER = json.JSONEncoder(sort_keys=True, separators=(",", ":"), ensure_ascii=False, check_circular=False)


def fact_key(name: str, terms: dict[str, Any]) -> str:
    """The same for the same fact, whatever file it came from and however it was annotated."""
    return sha256(fact_text(name, terms).encode()).hexdigest()[:16]


def amendment_id(digest: str, target: str) -> str:
    """By the log's digest before it, since the same correction may be made twice."""
    return sha256(f"{digest} {target}".encode()).hexdigest()[:16]


def fact_text(name: str, terms: dict[str, Any]) -> str:
    return canonical_json([name, {term: value for term, value in terms.items() if term not in ANNOTATIONS}])


def is_of_a_stock_exchange(terms: Mapping[str, Any]) -> bool:
    return terms.get("publisher") in ("TWSE", "TPEx") or bool(terms.get("unattributed"))


def prefix_stream(name: str) -> str:
    """The stream of the prefix that a symbol or a series id starts with."""
    return f"prefix:{prefix_of(name)}"


def prefix_of_stream(stream: str) -> str:
    return stream.removeprefix("prefix:")


def is_of_a_prefix(stream: str) -> bool:
    return stream.startswith("prefix:")


def streams_of(name: str, terms: dict[str, Any]) -> list[str]:
    """The event's own stream, then the others that must be folded with it.

    Reports and Chinese notices name no underlying, so they go to a prefix's stream, whoever that turns out to be.
    """
    if name in _MARKET_EVENTS:
        return [MARKET]
    if name in DAILY_FILE_EVENTS:
        return [DAILY_FILES]
    if name in ("complete", "fetched") and "underlying" not in terms:
        return [COVERAGE]
    named = [terms.get("symbol"), terms.get("prefix")]
    named += [rename[side] for rename in terms.get("renames", ()) for side in ("from_symbol", "to_symbol")]
    named += [relisting["symbol"] for relisting in terms.get("relisted", ())]
    codes = [terms[term] for term in ("underlying", "into") if term in terms]
    return codes + [prefix_stream(symbol) for symbol in named if symbol]
