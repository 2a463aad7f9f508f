"""The one short cut: a daily file is compared with the tables, and the engine runs only where it differs.

Nearly every row of a report or a list shows what the tables already have, on roll days too. Such a row changes no
lifecycle event. It only says that a series was seen, and that a standard month's terms are now published. Whatever is
in any doubt counts as a difference, which costs time and never a wrong answer.
"""

from collections.abc import Collection, Iterable, Sequence
from datetime import date
from functools import reduce
from operator import or_

from contract_lifecycle.domain.daily import days, news
from contract_lifecycle.domain.daily.news import Expected, KnownProduct
from contract_lifecycle.domain.daily.sheets import OF_LISTS, Run
from contract_lifecycle.domain.symbols import product_of, rank_of
from contract_lifecycle.projections import contracts, last_news, last_seen
from contract_lifecycle.projections.contracts import SpanRow
from contract_lifecycle.projections.coverage import extents
from contract_lifecycle.projections.projection import Tables
from contract_lifecycle.replay.knowledge import Knowledge


def record_if_no_news(t: Tables, family: Collection[str], knowledge: Knowledge, since: date) -> bool:
    """`since` is the first day of the new rows. Returns False, with nothing written, if the engine must run."""
    known = last_news.of(t.db, family)
    if known is None or since <= known.day:
        return False
    runs = [
        run
        for run in knowledge.runs(family, since)
        if run.row.event == "whole_list" or run.row.subject[:2] not in known.unowned
    ]
    on = reduce(or_, (run.days for run in runs), 0)
    if on & ~days.through(t.horizon) or any(news.carried_over(t.calendar, *run) for run in runs):
        return False
    underlyings = {product.symbol: product.underlying for product in known.products}
    spans = contracts.rows_from(t.db, set(underlyings.values()), since) if on else []
    seen: dict[str, date] = {}
    unpublished: dict[str, tuple[SpanRow, date]] = {}  # each with the first day that shows it
    for day in days.each(on):
        rows, live = _on(runs, day), _live(spans, day)
        if _differs(_expected(known.products, live), rows):
            return False
        for _, row, months, _ in news.shown(rows):
            for span in (live[row.subject, month] for month in months):
                seen[span.series_id] = day
                if span.basis != "published" and not rank_of(span.symbol):
                    unpublished.setdefault(span.series_id, (span, day))
    # When a series was last seen decides from which day one that later goes is unknown.
    if any(span.ended == "gone" and span.series_id in seen for span in spans):
        return False
    if not all(contracts.is_first_to_confirm(t.db, span) for span, _ in unpublished.values()):
        return False
    for span, day in unpublished.values():
        contracts.confirm(t.db, span, day)
    last_seen.extend(t.db, family, seen)
    extents.note_sources(t.db, ((underlyings[product], days.last(on)) for product, *_, on in news.shown(runs)))
    return True


def _on(runs: Iterable[Run], day: date) -> list[Run]:
    bit = days.only(day)
    return [Run(row, bit) for row, on in runs if on & bit]


def _live(spans: Iterable[SpanRow], day: date) -> dict[tuple[str, str], SpanRow]:
    text = day.isoformat()
    return {(span.symbol, span.month): span for span in spans if span.valid_from <= text <= span.valid_to}


def _expected(products: Iterable[KnownProduct], live: dict[tuple[str, str], SpanRow]) -> dict[str, Expected]:
    """A product that is not certain is expected to have no rows."""
    expected = {
        product.symbol: Expected(
            product.is_listed, product.listed_as if product.is_certain else frozenset(), {}, date.max
        )
        for product in products
    }
    certain = {product.symbol for product in products if product.is_certain}
    for symbol, month in live:
        if product_of(symbol) in certain:
            expected[product_of(symbol)].live.setdefault(symbol, {})[month] = True
    return expected


def _differs(expected: dict[str, Expected], rows: Sequence[Run]) -> bool:
    """A list is judged alone too, so that a report cannot stand in for a product that the list lacks."""
    lists = [run for run in rows if run.row.event in OF_LISTS]
    return any(news.among(expected, rows)) or any(news.among(expected, lists))
