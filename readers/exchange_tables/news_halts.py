"""What the readers of TWSE's and TPEx's tables of news halts share: the halts and resumptions that one row gives."""

from datetime import date

from contract_lifecycle.domain.evidence.coverage import is_etf
from contract_lifecycle.domain.model.calendar import DAY
from contract_lifecycle.domain.model.identifiers.symbols import CODE
from contract_lifecycle.language.errors import InvalidValueError
from contract_lifecycle.language.messages import Message
from contract_lifecycle.readers.exchange_tables.amounts import FactTerms, NamedRow
from contract_lifecycle.readers.formats import times
from contract_lifecycle.readers.formats.faults import parsed
from contract_lifecycle.readers.spellings import parse_code

KIND = Message("a table of news halts")
_MARKET_CLOSE = 133000  # The stock market closes at 13:30, written here as the number HHMMSS.


def _effective_day(row: NamedRow, column: str) -> date:
    """Return the day on which a halt or a resumption takes effect: the next day, if it came at or after the close."""
    day = parsed(column, times.parse_date, row.get(column, ""))
    time = parsed(f"{column}_time", times.parse_clock, row.get(f"{column}_time", "0"))
    return day + DAY if time >= _MARKET_CLOSE else day


def facts(row: NamedRow, halt_column: str | None) -> FactTerms:
    """Yield a row's halt and its resumption, if it has one. `halt_column` is None for a row of a resumption alone."""
    code = parse_code(row.get("underlying", ""))
    if len(code) > 4 and CODE.fullmatch(code) and not is_etf(code):
        return  # Skip warrants, which make up most of the table's rows.
    halted = _effective_day(row, halt_column) if halt_column else None
    resumed = _effective_day(row, "resumed") if "resumed" in row else None
    if resumed and halted and resumed < halted:
        raise InvalidValueError(
            Message(
                "trading resumes on {resumed}, before the halt of {halted}; check both", resumed=resumed, halted=halted
            )
        )
    if resumed != halted:  # A halt that ends on the day that it began is not recorded, since the stock traded that day.
        yield from ((event, {"date": day}) for event, day in (("news_halt", halted), ("resume", resumed)) if day)
