"""The short cut for daily files: compare their rows with the tables, and run the engine only where they differ.

Nearly every row of a daily report or a list of underlyings shows what the tables already have, on roll days too. Such a
row changes no lifecycle event. It only says that a series was seen, and that a standard month's terms are now
published. A row that does more is *news*. Any doubtful row counts as news, which costs time but never gives a wrong
answer.

A *span* is a run of days through which a series' row in the tables stays the same.
"""

from collections.abc import Collection, Iterable, Mapping, Sequence
from datetime import date
from functools import reduce
from operator import or_
from typing import NamedTuple

from contract_lifecycle.domain.evidence.daily_files import differences
from contract_lifecycle.domain.evidence.daily_files.differences import Expected
from contract_lifecycle.domain.facts.stored.daily_rows import LIST_ROW_KINDS, RowDays
from contract_lifecycle.domain.model import day_sets
from contract_lifecycle.domain.model.day_sets import DaySet
from contract_lifecycle.domain.model.identifiers.contract_months import ContractMonth
from contract_lifecycle.domain.model.identifiers.symbols import Kind, Symbol
from contract_lifecycle.domain.outcome.last_news import KnownProduct
from contract_lifecycle.projections import contracts, last_news, last_seen
from contract_lifecycle.projections.common.projection import Tables
from contract_lifecycle.projections.contracts import StoredSpan
from contract_lifecycle.projections.coverage import underlying_extents
from contract_lifecycle.replay.fact_loader import FactLoader


class _Sighting(NamedTuple):
    """The first and last day on which new daily rows show a series, with its stored row for the first day."""

    span: StoredSpan
    first: date
    last: date

    @property
    def confirms_terms(self) -> bool:
        """Whether the sighting turns the series' derived terms into published terms.

        Only a standard series qualifies, since a daily report does not say what an adjusted contract delivers.
        """
        return self.span.row.basis != "published" and not Symbol(self.span.row.symbol).rank


def record_if_no_news(tables: Tables, family: Collection[str], loader: FactLoader, since: date) -> bool:
    """Update the tables without the engine, if a family's new daily rows only confirm what the tables have.

    `since` is the first day of the new rows. Return False, with nothing written, if the engine must run instead.
    """
    known = last_news.of(tables.db, family)
    if known is None or since <= known.day:
        return False
    products = {product.symbol: product for product in known.products}
    row_days = loader.row_days(family, since)
    row_days = [
        entry for entry in row_days if entry.row.event in LIST_ROW_KINDS or entry.row.symbol.prefix not in known.unowned
    ]
    spans = contracts.spans_from(tables, {product.underlying for product in known.products}, since)
    sightings = _sightings_if_no_news(tables, known.products, spans, row_days, loader.whole_report_days(since))
    if sightings is None:
        return False
    # A series that ends as `gone` is unknown from just after its last sighting. A new sighting moves that day, which
    # only the engine can do.
    if any(span.row.ended == "gone" and span.row.series_id in sightings for span in spans):
        return False
    if any(
        _needs_the_engine(sighting, products[Symbol(sighting.span.row.symbol).product])
        for sighting in sightings.values()
    ):
        return False
    for sighting in sightings.values():
        if sighting.confirms_terms:
            contracts.mark_published(tables.db, sighting.span.row, sighting.first)
    last_seen.extend(tables.db, family, {id: sighting.last for id, sighting in sightings.items()})
    underlying_extents.note_sources(
        tables.db,
        ((products[symbol].underlying, day_sets.last(days)) for symbol, *_, days in differences.product_rows(row_days)),
    )
    return True


def _sightings_if_no_news(
    tables: Tables,
    products: Sequence[KnownProduct],
    spans: Sequence[StoredSpan],
    row_days: Sequence[RowDays],
    whole_reports: Mapping[Kind, DaySet],
) -> dict[str, _Sighting] | None:
    """Return the series that the daily rows show, by series id, or None if any day's rows differ from the tables."""
    all_days = reduce(or_, (*(entry.days for entry in row_days), *whole_reports.values()), 0)
    if all_days & ~day_sets.through(tables.horizon) or any(
        differences.closed_days_of_ticks(tables.calendar, *entry) for entry in row_days
    ):
        return None
    found: dict[str, _Sighting] = {}
    for day in day_sets.each(all_days):
        rows = _rows_on(row_days, day)
        live = {(span.row.symbol, span.row.month): span for span in spans if span.start <= day <= span.end}
        kinds = [kind for kind, days in whole_reports.items() if day_sets.has(days, day)]
        if _differs(_expected(products, live), rows) or _lacks_a_product(products, live, rows, kinds):
            return None
        for _, row, months, _ in differences.product_rows(rows):
            for span in (live[row.subject, month] for month in months):
                earlier = found.get(span.row.series_id)
                found[span.row.series_id] = earlier._replace(last=day) if earlier else _Sighting(span, day, day)
    return found


def _lacks_a_product(
    products: Iterable[KnownProduct], live: Iterable[tuple[str, str]], rows: Iterable[RowDays], kinds: Sequence[Kind]
) -> bool:
    """Return whether a day's whole reports, which are of these kinds, lack a product that they should have."""
    expected = {p.symbol for p in products if p.is_in_reports} | {Symbol(symbol).product for symbol, _ in live}
    shown = {row.symbol.product for row, _ in rows if row.event not in LIST_ROW_KINDS}
    return any(symbol.kind in kinds for symbol in expected - shown)


def _needs_the_engine(sighting: _Sighting, product: KnownProduct) -> bool:
    """Return whether a sighting of a series would change more than the short cut can write.

    The short cut can only move the day on which the series was last seen, and mark its terms `published` from the day
    of its first sighting.
    """
    row, is_unseen = sighting.span.row, sighting.span.seen_until == date.min
    if is_unseen and row.symbol == product.symbol and row.month in product.left_out:
        # The monthly roll listed a month that had gone earlier, so this sighting brings the old series back.
        return True
    return sighting.confirms_terms and not (is_unseen and row.shares is not None)


def _rows_on(row_days: Iterable[RowDays], day: date) -> list[RowDays]:
    bit = day_sets.only(day)
    return [RowDays(row, bit) for row, days in row_days if days & bit]


def _expected(products: Iterable[KnownProduct], live: Iterable[tuple[str, str]]) -> dict[Symbol, Expected]:
    """Return what a day's report or list may show of each product without being news.

    A product with an open question (not `is_certain`) is expected to have no rows, so any row of it runs the engine.
    So is one with no live month, since a list that has it may show that its listings have resumed.
    """
    certain = {p.symbol for p in products if p.is_certain} & {Symbol(symbol).product for symbol, _ in live}
    expected = {
        p.symbol: Expected(p.is_listed, p.expected_list_rows if p.symbol in certain else frozenset(), {}, date.max)
        for p in products
    }
    for symbol, month in live:
        if Symbol(symbol).product in certain:
            expected[Symbol(symbol).product].live.setdefault(Symbol(symbol), {})[ContractMonth(month)] = True
    return expected


def _differs(expected: dict[Symbol, Expected], rows: Sequence[RowDays]) -> bool:
    """Return whether one day's rows differ from what the tables expect.

    The list of underlyings is also compared by itself, so that a daily report cannot hide a product's absence from it.
    """
    lists = [entry for entry in rows if entry.row.event in LIST_ROW_KINDS]
    return bool(
        differences.news_in_lists(expected, rows)
        or differences.news_in_reports(expected, rows)
        or differences.news_in_lists(expected, lists)
    )
