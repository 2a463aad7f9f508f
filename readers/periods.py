"""The period that a stock exchange's table says it is for. One that states none may have been filtered."""

import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import date

from contract_lifecycle.domain.answers import Tabulated
from contract_lifecycle.domain.calendar import FIRST_DAY
from contract_lifecycle.readers.drafts import Draft, Reading
from contract_lifecycle.readers.formats import cells
from contract_lifecycle.readers.formats.table import Table

Period = tuple[date, date]
_DAY = r"(?:民國 ?)?(?<!\d)(\d{2,4} ?[-/.年] ?\d{1,2} ?[-/.月] ?\d{1,2}(?: ?日)?|\d{7,8})(?!\d)"
_PERIOD = re.compile(rf"{_DAY} ?(?:起? ?至|到|~|-|to) ?{_DAY}", re.IGNORECASE)
_ROC_YEAR = re.compile(r"^(\d\d)(?= ?年)")  # of two digits, which nothing but 年 tells from a day


def covering(table: Table, reading: Reading, rows: Iterator[Draft], publisher: str, kind: Tabulated) -> Iterator[Draft]:
    """The table's events, and then that it holds every action of its kind over the days that it states."""
    days, places, skipped = set(), set(), reading.skipped
    for draft in rows:
        yield draft
        places.add(draft.where)
        if draft.event != "halt":
            with suppress(ValueError):  # the draft's own check reports it
                days.add(cells.parse_date(draft.terms.get("date", "")))
    try:
        period = _whole_period(table, days, len(places) + reading.skipped - skipped)
    except ValueError as error:
        reading.warnings.append(f"{reading.label}{table.grid.part}: it covers no period, since {error}")
        return
    if period and period[1] >= FIRST_DAY:
        terms = {"date": max(period[0], FIRST_DAY), "until": period[1], "actions": kind, "publisher": publisher}
        yield Draft(table.grid.part, "complete", terms)


def _whole_period(table: Table, days: set[date], rows: int) -> Period | None:
    """Raises ValueError where the table gives cause to doubt it."""
    stated = set(_stated(table))
    if not stated:
        return None
    if len(stated) > 1:
        raise ValueError("it states more than one; download it again")
    ((start, end),) = stated
    if end < start or not all(start <= day <= end for day in days):
        raise ValueError(f"its rows do not fit the days that it states, {start} to {end}; download it again")
    if (total := table.grid.about.get("totalCount", str(rows)).removesuffix(".0")) != str(rows):
        raise ValueError(f"it has {rows:,} of its {total[:12]} rows; download a shorter period")
    return start, end


def _stated(table: Table) -> Iterator[Period]:
    about = table.grid.about
    heading = table.grid.text.partition(next(filter(None, table.header)))[0]  # of a web page
    texts = [" ".join(table.titles), heading, *(about.get(key, "") for key in ("title", "subtitle", "date"))]
    pairs = [found.groups() for text in texts for found in _PERIOD.finditer(" ".join(cells.clean(text).split()))]
    # Among a request's parameters, `strDate` is one that TWSE ignores. Beside a title, it is the reply's own.
    if (start := about.get("startDate") or (pairs and about.get("strDate"))) and "endDate" in about:
        pairs.append((start, about["endDate"]))
    for pair in pairs:
        try:
            first, last = (cells.parse_date(_ROC_YEAR.sub(r"0\1", text)) for text in pair)
        except ValueError:
            raise ValueError("its title's dates cannot be read") from None
        yield first, last
