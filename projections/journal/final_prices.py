"""An underlying's final settlement prices of one day, from TAIFEX's web table and from its API (rule 33)."""

from datetime import date
from decimal import Decimal

from contract_lifecycle.domain.model.identifiers.symbols import prefix_of
from contract_lifecycle.projections.common.name_filter import Name
from contract_lifecycle.projections.common.projection import Tables
from contract_lifecycle.projections.journal import figures


def on_day(t: Tables, underlying: str, day: date) -> frozenset[Decimal]:
    """Return every distinct final price in force for the underlying on the day. More than one is a disagreement.

    The tables must hold the underlying's contracts, since they say whose a prefix is.
    """
    return frozenset(
        Decimal(terms["price"])
        for terms in figures.known(t, underlying, figures.FINAL_PRICES, day)
        if (terms.get("underlying") or _owner(t, prefix_of(terms["symbol"]), day)) == underlying
    )


def _owner(t: Tables, prefix: str, day: date) -> str | None:
    """Return the one underlying that has contracts under the prefix on the day, or None."""
    owners = {code for code, *_ in figures.live_symbols(t, Name(prefix), day)}
    return owners.pop() if len(owners) == 1 else None
