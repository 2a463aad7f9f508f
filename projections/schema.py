"""The tables and the documented views. Amounts are text, since SQLite has no exact decimal type."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from sqlite_utils import Database

_INTEGERS = {"position", "new_listings", "provisional", "is_open"}
COLUMNS = {
    "state": "position digest rules horizon known_until overrides",
    "events": "position id stream underlying event date recorded_at recorded_by source source_sha256 supersedes"
    " reason terms fact_key digest",
    "links": "stream other",
    "days": "date is_open provisional",
    "underlyings": "underlying name products",
    "spans": "series_id underlying symbol month kind valid_from valid_to shares cash rights multiplier"
    " last_trading_day status new_listings reason basis provisional equity_adjustment share_factor cumulative_cash"
    " ended",
    "adjustments": "date underlying from_symbol to_symbol months shares cash equity_adjustment basis what event_ids"
    " to_underlying cash_per_share ratio",
    "problems": "kind date underlying message event_ids source stream",
}
_KEYS: dict[str, str | tuple[str, str]] = {
    "events": "position",
    "links": ("stream", "other"),
    "days": "date",
    "underlyings": "underlying",
}
_INDEXES = {
    "events": (["id"], ["fact_key"], ["stream", "date"]),
    "spans": (["underlying", "valid_to"], ["symbol", "month"]),
    "adjustments": (["underlying"],),
    "problems": (["stream"],),
}
_VIEWS = {
    "tradability": """
        SELECT d.date, s.underlying, s.symbol, s.month,
               CASE WHEN d.is_open THEN s.status ELSE 'market_closed' END AS status,
               s.new_listings, CASE WHEN d.is_open THEN s.reason ELSE 'the market is closed' END AS reason,
               d.provisional, s.series_id
        FROM days d JOIN spans s ON d.date BETWEEN s.valid_from AND s.valid_to""",
    "contracts": """
        SELECT d.date, s.series_id, s.underlying, s.symbol, s.month, s.kind, s.shares, s.cash, s.rights, s.multiplier,
               s.last_trading_day, CASE WHEN d.is_open THEN s.status ELSE 'market_closed' END AS status,
               s.basis, s.provisional
        FROM days d JOIN spans s ON d.date BETWEEN s.valid_from AND s.valid_to""",
    "current_contracts": "SELECT * FROM contracts WHERE date = date('now', '+8 hours')",
    "succession": """
        SELECT date, underlying, from_symbol, to_underlying, to_symbol, months, shares, cash, what
        FROM adjustments WHERE from_symbol != to_symbol""",
}


def create(db: Database) -> None:
    """Start from nothing, whatever the file held."""
    for view in db.views:
        view.drop()
    for table in db.tables:
        if not table.name.startswith("sqlite_"):
            table.drop()
    for name, columns in COLUMNS.items():
        db.table(name).create({c: int if c in _INTEGERS else str for c in columns.split()}, pk=_KEYS.get(name))
    for name, indexes in _INDEXES.items():
        for index in indexes:
            db.table(name).create_index(index)
    for name, sql in _VIEWS.items():
        db.create_view(name, sql)
