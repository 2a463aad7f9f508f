"""The one short cut: a daily file is compared with the tables, and the engine runs only where it differs.

Nearly every row of a report or a list shows what the tables already have, on roll days too. Such a row changes no
lifecycle event. It only says that a series was seen, and that a standard month's terms are now published. Whatever is
in any doubt counts as a difference, which costs time and never a wrong answer.
"""

from collections.abc import Collection, Iterable, Sequence
from datetime import date
from functools import reduce
from operator import or_
from typing import NamedTuple

from contract_lifecycle.domain.evidence.daily_files import differences
from contract_lifecycle.domain.evidence.daily_files.differences import Expected
from contract_lifecycle.domain.facts.daily_rows import LIST_ROW_KINDS, RowDays
from contract_lifecycle.domain.model import day_sets
from contract_lifecycle.domain.model.contract_months import ContractMonth
from contract_lifecycle.domain.model.symbols import Symbol
from contract_lifecycle.domain.outcome.last_news import KnownProduct
from contract_lifecycle.projections import contracts, last_news, last_seen
from contract_lifecycle.projections.contracts import StoredSpan
from contract_lifecycle.projections.coverage import extents
from contract_lifecycle.projections.projection import Tables
from contract_lifecycle.replay.fact_loader import FactLoader


class _Sighting(NamedTuple):
    """The days on which the rows show one series, with its span on the first of them."""

    span: StoredSpan
    first: date
    last: date

    @property
    def confirms_terms(self) -> bool:
        """A report says nothing of what an adjusted contract delivers."""
        return self.span.row.basis != "published" and not Symbol(self.span.row.symbol).rank


def record_if_no_news(t: Tables, family: Collection[str], knowledge: FactLoader, since: date) -> bool:
    """`since` is the first day of the new rows. Returns False, with nothing written, if the engine must run."""
    known = last_news.of(t.db, family)
    if known is None or since <= known.day:
        return False
    products = {product.symbol: product for product in known.products}
    runs = knowledge.row_days(family, since)
    runs = [run for run in runs if run.row.event == "whole_list" or run.row.symbol.prefix not in known.unowned]
    spans = contracts.spans_from(t, {product.underlying for product in known.products}, since)
    sightings = _compare(t, known.products, spans, runs)
    if sightings is None:
        return False
    # When a series was last seen decides from which day one that later goes is unknown.
    if any(span.row.ended == "gone" and span.row.series_id in sightings for span in spans):
        return False
    if any(
        _would_do_more(sighting, products[Symbol(sighting.span.row.symbol).product]) for sighting in sightings.values()
    ):
        return False
    for sighting in sightings.values():
        if sighting.confirms_terms:
            contracts.confirm(t.db, sighting.span.row, sighting.first)
    last_seen.extend(t.db, family, {id: sighting.last for id, sighting in sightings.items()})
    extents.note_sources(
        t.db, ((products[symbol].underlying, day_sets.last(on)) for symbol, *_, on in differences.product_rows(runs))
    )
    return True


def _compare(
    t: Tables, products: Sequence[KnownProduct], spans: Sequence[StoredSpan], runs: Sequence[RowDays]
) -> dict[str, _Sighting] | None:
    """By series id. None if any day's rows differ from the tables."""
    on = reduce(or_, (run.days for run in runs), 0)
    if on & ~day_sets.through(t.horizon) or any(differences.carried_over(t.calendar, *run) for run in runs):
        return None
    found: dict[str, _Sighting] = {}
    for day in day_sets.each(on):
        rows = _on(runs, day)
        live = {(span.row.symbol, span.row.month): span for span in spans if span.start <= day <= span.end}
        if _differs(_expected(products, live), rows):
            return None
        for _, row, months, _ in differences.product_rows(rows):
            for span in (live[row.subject, month] for month in months):
                earlier = found.get(span.row.series_id)
                found[span.row.series_id] = earlier._replace(last=day) if earlier else _Sighting(span, day, day)
    return found


def _would_do_more(sighting: _Sighting, product: KnownProduct) -> bool:
    """Whether the engine would make more of it than a day last seen, and `published` terms from its first day."""
    row, is_unseen = sighting.span.row, sighting.span.seen_until == date.min
    if is_unseen and row.symbol == product.symbol and row.month in product.left_out:
        return True  # the roll listed a month that had gone, and so the old series comes back
    return sighting.confirms_terms and not (is_unseen and row.shares is not None)


def _on(runs: Iterable[RowDays], day: date) -> list[RowDays]:
    bit = day_sets.only(day)
    return [RowDays(row, bit) for row, on in runs if on & bit]


def _expected(products: Iterable[KnownProduct], live: Iterable[tuple[str, str]]) -> dict[Symbol, Expected]:
    """A product that is not certain is expected to have no rows."""
    expected = {
        product.symbol: Expected(
            product.is_listed, product.listed_as if product.is_certain else frozenset(), {}, date.max
        )
        for product in products
    }
    certain = {product.symbol for product in products if product.is_certain}
    for symbol, month in live:
        if Symbol(symbol).product in certain:
            expected[Symbol(symbol).product].live.setdefault(Symbol(symbol), {})[ContractMonth(month)] = True
    return expected


def _differs(expected: dict[Symbol, Expected], rows: Sequence[RowDays]) -> bool:
    """A list is judged alone too, so that a report cannot stand in for a product that the list lacks."""
    lists = [run for run in rows if run.row.event in LIST_ROW_KINDS]
    return any(differences.days_with_news(expected, rows)) or any(differences.days_with_news(expected, lists))
