"""Parsing a column of trades: its dates and times become integers, which are fast to join on.

A day becomes the number of days since 1970, and a time becomes HHMMSS. An unusual spelling is parsed once, however many
rows have it.
"""

import re
from collections.abc import Callable
from datetime import date
from typing import NamedTuple

import polars as pl

from contract_lifecycle.domain.model.calendar import EARLIEST_DAY, LAST_DAY
from contract_lifecycle.language.messages import Message
from contract_lifecycle.readers.formats import cells, size_limits
from contract_lifecycle.readers.formats.faults import of_cell
from contract_lifecycle.readers.formats.times import TIME_AFTER_DATE, WHOLE_DAY, parse_clock
from contract_lifecycle.readers.spellings import parse_day

EPOCH = date(1970, 1, 1).toordinal()  # polars holds a date as the number of days since 1970-01-01


class BadCellsError(Exception):
    """Some cells of a batch cannot be read. The catcher turns their row indexes into places in the file or frame."""

    def __init__(self, faults: list[tuple[int, Message]]) -> None:
        self.faults = faults  # each bad cell's row index, and what is wrong with the cell


class When(NamedTuple):
    """The day and the time of day of each row, in Taipei."""

    day: pl.Series  # each row's day, as the number of days since 1970-01-01
    clock: pl.Series | None  # the time of day as the integer HHMMSS, or None if the input has no times


def as_text(column: pl.Series) -> pl.Series:
    if column.dtype == pl.Object:
        return pl.Series(column.name, [None if value is None else str(value) for value in column], pl.String)
    if column.dtype.is_nested() or column.dtype == pl.Binary:
        raise BadCellsError(
            [
                (
                    0,
                    Message(
                        "`{name}` holds {dtype}, not text, numbers or dates", name=column.name, dtype=str(column.dtype)
                    ),
                )
            ]
        )
    return (column.fill_nan(None) if column.dtype.is_float() else column).cast(pl.String)


def parsed(column: pl.Series, parse: Callable[[str], int | str], kind: type[pl.DataType] = pl.Int64) -> pl.Series:
    """Return the column with `parse` applied once to each distinct value, and null for a blank cell.

    Raise BadCellsError with the rows whose values `parse` refuses.
    """
    text = as_text(column)
    values: dict[str, int | str | None] = {}
    refused: dict[str, Message] = {}
    for spelling in text.unique().drop_nulls():
        try:
            values[spelling] = None if cells.is_blank(spelling) else parse(spelling)
        except ValueError as error:
            refused[spelling] = of_cell(column.name, spelling, error)
    if refused:
        rows = text.is_in(list(refused)).arg_true().head(size_limits.FAULTS + 1)
        raise BadCellsError([(row, refused[text[row]]) for row in rows])
    return text.replace_strict(values, default=None, return_dtype=kind) if values else text.cast(kind)


def is_spread(month: str) -> bool:
    """Return whether a month cell names a spread's two months, such as 202312/202401."""
    return bool(re.search(r"\d{6}\w* ?/ ?\d{6}", month))


def is_packed(times: pl.Series) -> bool:
    """Return whether any time in the column is clearly written as HHMMSS, with five or six digits.

    In such a column 1800 has lost its leading zeros, and means 00:18:00.
    """
    return not times.dtype.is_temporal() and as_text(times).str.contains(r"^\s*[0-9]{5,6}(\.[0-9]+)?\s*$").any()


def when(dates: pl.Series, times: pl.Series | None, packed: bool) -> When:
    """Return each row's day and time in Taipei. The time is from `times` if given, or else from the date cells.

    `packed` says that the times are known to be written as HHMMSS.
    """
    clock = None
    if isinstance(dates.dtype, pl.Datetime):
        local = dates.dt.convert_time_zone("Asia/Taipei") if dates.dtype.time_zone else dates
        dates, clock = local.dt.date(), _as_hhmmss(local.dt.time())
    elif dates.dtype != pl.Date:
        dates = as_text(dates)
        if dates.str.contains("[:：時點]").any():
            dates = dates.str.normalize("NFKC").str.replace(r'^\s*="(.*)"\s*$', "$1")
            clock, without_time = _as_hhmmss(dates.str.extract(TIME_AFTER_DATE)), dates.str.replace(TIME_AFTER_DATE, "")
            # A cell with a time but no date is kept whole, so that it is refused and not taken for a blank.
            dates = without_time.zip_with((without_time != "").fill_null(True), dates)
    days = dates.to_physical().cast(pl.Int64) if dates.dtype == pl.Date else None
    if days is None or not days.is_between(EARLIEST_DAY.toordinal() - EPOCH, LAST_DAY.toordinal() - EPOCH).all():
        days = parsed(dates, lambda text: parse_day(text).toordinal() - EPOCH)
    if clock is not None:
        days, clock = _in_taipei(days, clock)
        clock = clock.replace(0, None)  # a timestamp of exactly midnight is taken to be a date with no time
    return When(days, clock) if times is None else When(*_in_taipei(days, _as_hhmmss(times, packed)))


def _in_taipei(days: pl.Series, clock: pl.Series) -> tuple[pl.Series, pl.Series]:
    """Return the days and times, with a row moved to the next or previous day if its time zone puts it there."""
    return days + (clock // WHOLE_DAY).fill_null(0), clock % WHOLE_DAY


def _as_hhmmss(times: pl.Series, packed: bool = False) -> pl.Series:
    if times.dtype == pl.Time or isinstance(times.dtype, pl.Datetime):
        if isinstance(times.dtype, pl.Datetime) and times.dtype.time_zone:
            times = times.dt.convert_time_zone("Asia/Taipei")
        return times.dt.hour().cast(pl.Int64) * 10000 + times.dt.minute().cast(pl.Int64) * 100 + times.dt.second()
    if times.dtype == pl.Duration:  # a duration is taken as the time since midnight
        return _as_hhmmss((times.dt.total_seconds() % 86400 * 10**9).cast(pl.Time))
    # Dropping the fractions of a second leaves far fewer distinct values to parse.
    whole_seconds = as_text(times).str.replace(r"(:[0-9]{2}|[0-9]{5})\.[0-9]+", "$1")
    return parsed(whole_seconds, lambda text: parse_clock(text, packed))
