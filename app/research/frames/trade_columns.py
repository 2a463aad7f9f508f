"""A column of dates, times, symbols or months as integers. Odd spellings are parsed once each, not once a row."""

import re
from collections.abc import Callable
from datetime import date
from typing import NamedTuple

import polars as pl

from contract_lifecycle.domain.model.calendar import EARLIEST_DAY, LAST_DAY
from contract_lifecycle.domain.model.contract_months import MONTH
from contract_lifecycle.language.messages import Message
from contract_lifecycle.readers.formats import cells, size_limits
from contract_lifecycle.readers.formats.faults import of_cell
from contract_lifecycle.readers.formats.times import TIME_AFTER_DATE, WHOLE_DAY, parse_clock
from contract_lifecycle.readers.spellings import parse_day

EPOCH = date(1970, 1, 1).toordinal()  # polars counts days from here
# What stands for a symbol or month that no span has. Those that one has count from zero.
BLANK, OTHER, SPREAD, UNREADABLE = -1, -2, -3, -4


class BadCellsError(Exception):
    def __init__(self, faults: list[tuple[int, Message]]) -> None:
        self.faults = faults  # each with its row's index


class When(NamedTuple):
    day: pl.Series
    clock: pl.Series | None  # HHMMSS


def _as_text(column: pl.Series) -> pl.Series:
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
    """A blank is null."""
    text = _as_text(column)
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
    return bool(re.search(r"\d{6}\w* ?/ ?\d{6}", month))


def is_packed(times: pl.Series) -> bool:
    """Whether any time is plainly HHMMSS, which makes 00:18:00 of an 1800 beside it."""
    return not times.dtype.is_temporal() and _as_text(times).str.contains(r"^\s*[0-9]{5,6}(\.[0-9]+)?\s*$").any()


def when(dates: pl.Series, times: pl.Series | None, packed: bool) -> When:
    clock = None
    if isinstance(dates.dtype, pl.Datetime):
        local = dates.dt.convert_time_zone("Asia/Taipei") if dates.dtype.time_zone else dates
        dates, clock = local.dt.date(), _clock(local.dt.time())
    elif dates.dtype != pl.Date:
        dates = _as_text(dates)
        if dates.str.contains("[:：時點]").any():
            dates = dates.str.normalize("NFKC").str.replace(r'^\s*="(.*)"\s*$', "$1")
            clock, alone = _clock(dates.str.extract(TIME_AFTER_DATE)), dates.str.replace(TIME_AFTER_DATE, "")
            dates = alone.zip_with((alone != "").fill_null(True), dates)  # a time with no date is no blank
    days = dates.to_physical().cast(pl.Int64) if dates.dtype == pl.Date else None
    if days is None or not days.is_between(EARLIEST_DAY.toordinal() - EPOCH, LAST_DAY.toordinal() - EPOCH).all():
        days = parsed(dates, lambda text: parse_day(text).toordinal() - EPOCH)
    if clock is not None:
        days, clock = _in_taipei(days, clock)
        clock = clock.replace(0, None)  # midnight sharp is how a plain date is held
    return When(days, clock) if times is None else When(*_in_taipei(days, _clock(times, packed)))


def _in_taipei(days: pl.Series, clock: pl.Series) -> tuple[pl.Series, pl.Series]:
    """A zone may make a time another day's."""
    return days + (clock // WHOLE_DAY).fill_null(0), clock % WHOLE_DAY


def _clock(times: pl.Series, packed: bool = False) -> pl.Series:
    if times.dtype == pl.Time or isinstance(times.dtype, pl.Datetime):
        if isinstance(times.dtype, pl.Datetime) and times.dtype.time_zone:
            times = times.dt.convert_time_zone("Asia/Taipei")
        return times.dt.hour().cast(pl.Int64) * 10000 + times.dt.minute().cast(pl.Int64) * 100 + times.dt.second()
    if times.dtype == pl.Duration:  # since midnight
        return _clock((times.dt.total_seconds() % 86400 * 10**9).cast(pl.Time))
    whole_seconds = _as_text(times).str.replace(r"(:[0-9]{2}|[0-9]{5})\.[0-9]+", "$1")  # far fewer to parse
    return parsed(whole_seconds, lambda text: parse_clock(text, packed))


def numbered(*columns: tuple[pl.Series, pl.Series, Callable[[str], str]]) -> list[pl.Series]:
    """Each value's place among the known ones. A column comes with those, and a way to tidy other spellings."""
    texts = [(_as_text(column), known, tidy) for column, known, tidy in columns]
    # In one frame, so that polars hashes the columns side by side.
    frame = pl.DataFrame({str(n): text for n, (text, _, _) in enumerate(texts)})
    exact = frame.select(
        pl.nth(n).cast(pl.Enum(known), strict=False).to_physical().cast(pl.Int32)
        for n, (_, known, _) in enumerate(texts)
    )
    return [_with_other_spellings(numbers, *column) for numbers, column in zip(exact, texts, strict=True)]


def _with_other_spellings(
    numbers: pl.Series, text: pl.Series, known: pl.Series, tidy: Callable[[str], str]
) -> pl.Series:
    if not numbers.null_count():
        return numbers
    places = {value: place for place, value in enumerate(known)}

    def place(spelling: str) -> int:
        if is_spread(spelling):
            return SPREAD
        return places.get(value := tidy(spelling), OTHER if MONTH.fullmatch(value) else UNREADABLE)

    rest = numbers.is_null().arg_true()
    return numbers.scatter(rest, parsed(text.gather(rest), place).fill_null(BLANK).cast(pl.Int32))
