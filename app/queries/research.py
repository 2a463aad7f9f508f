"""The queries for researchers: adding contract terms to trades, and building a continuous price series.

They need the `frames` extra.
"""

import os
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from contract_lifecycle.domain.errors import InputError
from contract_lifecycle.language.messages import Message
from contract_lifecycle.output.columns import Columns
from contract_lifecycle.queries.common import names
from contract_lifecycle.readers.extras import require
from contract_lifecycle.readers.users import arguments
from contract_lifecycle.readers.users.arguments import File, Named
from contract_lifecycle.replay.store_view import StoreView
from contract_lifecycle.research.answers import ContinuousPrice, Enriched

if TYPE_CHECKING:
    from contract_lifecycle.research.continuous.answer import ContinuousAnswer
    from contract_lifecycle.research.enrich.enrich_frame import Enricher


CONTINUOUS_COLUMNS = Columns(
    ContinuousPrice,
    piped="date symbol month price shares pnl adjusted_price rolled complete reason also",
    fitted="date symbol month price shares pnl adjusted_price money_price? rolled? complete?",
    heading="underlying",
    below="reason",
)
EVERY_PRODUCT_COLUMNS = CONTINUOUS_COLUMNS._replace(
    piped="product date symbol month price shares pnl adjusted_price money_price rolled complete reason also",
    heading="underlying product",
)


def new_enricher(view: StoreView) -> "Enricher":
    """Return an `Enricher`, which adds contract terms to trades.

    It keeps the table of contracts in memory, so a caller should reuse it for the next frame.
    """
    require("frames", Message("Enriching"))
    # Imported here because it needs the `frames` extra.
    from contract_lifecycle.research.enrich.enrich_frame import Enricher

    return Enricher(view)


def enrich_to_file(enricher: "Enricher", file: File, output: File, typed: bool) -> Enriched:
    # Imported here because it needs the `frames` extra.
    from contract_lifecycle.research.enrich.enrich_file import enrich_file

    return enrich_file(enricher, arguments.path(file), arguments.path(output), typed)


def continuous_series(view: StoreView, prices: Any, name: Named | None, roll_days: int) -> "ContinuousAnswer":
    """Return a future's continuous series, or with no name every future's. `prices` is a frame, a file or files."""
    require("frames", Message("A continuous series"))
    # Imported here because it needs the `frames` extra.
    from contract_lifecycle.research.continuous import products

    if name is None:
        return products.of_every_product(view, prices, arguments.roll_days(roll_days))
    if _are_swapped(prices, name):
        raise InputError(Message("give the prices first, and then one name"))
    return products.of_name(view, prices, names.resolve(view, name), arguments.roll_days(roll_days))


def _are_swapped(prices: object, name: object) -> bool:
    """Return whether the prices can only be a name, and the name can only be prices."""
    may_be_a_name = isinstance(prices, int) or (isinstance(prices, str) and not os.path.exists(arguments.path(prices)))
    return may_be_a_name and (
        os.path.exists(arguments.path(name)) if isinstance(name, str) else not isinstance(name, int)
    )


def as_frame_like(prices: Any, rows: Sequence[ContinuousPrice[Message]]) -> Any:
    """Return the rows as a frame of the same library as `prices`, or None if the prices came from files."""
    # Imported here because it needs the `frames` extra.
    from contract_lifecycle.research.continuous.answer import as_frame_like

    return as_frame_like(prices, rows)
