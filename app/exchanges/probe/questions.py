"""The question that `probe` puts to each table of the exchanges' web sites.

Each known fact is the exchange's own figure, from a copy of its table or from one of TAIFEX's notices. The APIs show
only the present, so no fact is known of them.
"""

from datetime import date
from typing import Literal, NamedTuple

from contract_lifecycle.domain.model.calendar import month_around
from contract_lifecycle.exchanges.history import tables
from contract_lifecycle.exchanges.history.tables import HistoryTable, TableRequest
from contract_lifecycle.exchanges.probe.known_answers import KnownFact

# What is asked of a table of which no fact is known: that it has rows, that it has at least its header, or only that it
# can be read, since TWSE sends no header when it has no rows.
Shape = Literal["rows", "header", "readable"]


class Question(NamedTuple):
    request: TableRequest
    expected: KnownFact | Shape


def _about(
    table: HistoryTable, on: str, event: str, *, code: str | None = None, is_alone: bool = False, **terms: str
) -> Question:
    """Return the question about one fact, which asks for the shortest period around its day that the table serves."""
    day = date.fromisoformat(on)
    periods = {"a year": tables.whole_year(day.year), "a month": month_around(day)}
    request = TableRequest(table, *periods.get(table.request_period, (day, day)), code)
    return Question(request, KnownFact(event, {"date": on, **terms}, is_alone))


def questions(today: date) -> list[Question]:
    """Return a question for each table that `backfill` or `sync` fetches from a web site."""
    return [*_of_taifex(today), *_of_twse(today), *_of_tpex()]


def _actions(name: str) -> HistoryTable:
    return next(table for table in tables.ACTIONS if table.name == name)


def _of_taifex(today: date) -> list[Question]:
    (futures, options), (settled_futures, settled_options) = tables.REPORTS, tables.SETTLEMENTS
    adjusted = date(2026, 7, 1)
    return [
        Question(TableRequest(tables.LIST, today, today), "rows"),
        _about(futures, "2023-01-30", "reported", symbol="CDF", months="202301 202302 202303 202306 202309"),
        _about(options, "2023-01-30", "reported", symbol="CDO", months="202301 202302 202303"),
        _about(settled_futures, "2026-10-21", "final_settlement", symbol="CDF", price="2405.59", value="4811180"),
        _about(settled_options, "2026-06-17", "final_settlement", symbol="CDO", price="2364.63", value="4729260"),
        Question(
            TableRequest(tables.NOTICES, adjusted, adjusted, "1101"),
            KnownFact(
                "chinese_notice", {"date": str(adjusted), "renames.to_symbol": "DFF DFA", "renames.cash": "0 1600"}
            ),
        ),
        Question(TableRequest(tables.FEED, today, today), "header"),
        _about(tables.INDEX, "2025-11-05", "announcement", symbol="DNF", change="news_halt"),
    ]


def _of_twse(today: date) -> list[Question]:
    resumed = date(2024, 3, 11)
    return [
        _about(_actions("TWT49U"), "2019-06-24", "dividend", underlying="2330", cash="8"),
        _about(tables.EX_RIGHTS_DETAIL, "2019-06-27", "dividend", code="1314", cash="0.5", rounded_stock="0.05"),
        _about(_actions("TWTAUU"), "2019-07-01", "capital_reduction", underlying="6443"),
        Question(
            TableRequest(tables.REDUCTION_DETAIL, resumed, resumed, "2911", filed=date(2024, 2, 27)),
            KnownFact("capital_reduction", {"underlying": "2911", "ratio": "0.72"}),
        ),
        _about(_actions("TWTB8U"), "2021-10-18", "split", underlying="6531", close="750", reference_price="375"),
        _about(_actions("TWTCAU"), "2025-06-18", "split", underlying="0050", close="188.65", reference_price="47.16"),
        Question(TableRequest(tables.COMING_SPLITS, today, today), "readable"),
        _about(tables.HOLIDAYS, "2026-09-25", "market_closed"),
        # A typhoon closed that day. Any day that the table lacks is read as closed, so no other may be.
        _about(tables.TRADED_DAYS, "2026-07-10", "market_closed", is_alone=True),
        Question(
            TableRequest(tables.NEWS_HALTS, date(2025, 11, 5), date(2025, 11, 6)),
            KnownFact("news_halt", {"date": "2025-11-05", "underlying": "2884"}),
        ),
        Question(
            TableRequest(tables.TWSE_DELISTINGS, today, today),
            KnownFact("stock_delisted", {"date": "2018-04-30", "underlying": "2311"}),
        ),
        _about(tables.CLOSES[0], "2026-07-01", "closing_price", code="2330", price="2505"),
    ]


def _of_tpex() -> list[Question]:
    no_splits = date(2019, 7, 1), date(2019, 7, 19)  # no ETF on TPEx is known to have split, then or since
    return [
        _about(_actions("exDailyQ"), "2019-07-17", "dividend", underlying="6488", cash="25"),
        _about(_actions("revivt"), "2019-03-11", "capital_reduction", underlying="6291", ratio="0.34"),
        _about(_actions("pvChgRslt"), "2022-08-29", "split", underlying="6613", ratio="2"),
        Question(TableRequest(_actions("etfSplitRslt"), *no_splits), "header"),
        Question(TableRequest(_actions("etfRvsRslt"), *no_splits), "header"),
        Question(TableRequest(tables.TPEX_DELISTINGS, *tables.whole_year(2018)), "rows"),
        _about(tables.CLOSES[1], "2019-07-16", "closing_price", code="6488", price="352.5"),
    ]
