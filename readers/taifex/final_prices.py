"""Reads the final settlement prices of TAIFEX's API: FinalSettlementPriceSSF for futures, and ...SSO for options.

Unlike a row of the web site's table of final settlements, a row here names no company and gives no value.
"""

from collections.abc import Iterator

from contract_lifecycle.domain.model.identifiers.other_products import RESERVED_SYMBOL
from contract_lifecycle.domain.model.identifiers.symbols import ANY_PRODUCT, SYMBOL
from contract_lifecycle.language.errors import InvalidValueError
from contract_lifecycle.language.messages import Message
from contract_lifecycle.readers.drafts import Draft, Reading
from contract_lifecycle.readers.exchange_tables.amounts import FactTerms, NamedRow, figure
from contract_lifecycle.readers.exchange_tables.rows import each_row, refuse_long_rows
from contract_lifecycle.readers.formats import cells
from contract_lifecycle.readers.formats.faults import quoted
from contract_lifecycle.readers.formats.layout import Layout
from contract_lifecycle.readers.formats.table import Table

_PRICE = ("TheFinalSettlementPrice", "最後結算價")
LAYOUT = Layout(
    Message("a table of final prices"),
    {
        "date": ("TheFinalSettlementDay", "到期日", "最後結算日"),
        "symbol": ("Contract", "商品代號", "商品代碼"),
        "month": ("ContractDeliveryMonth", "DeliveryMonth", "契約月份"),
        "price": _PRICE,
    },
    required=("date", "symbol", "month", "price"),
    marked_by=_PRICE,
    ruled_out_by=("標的證券代號", "約定標的物價值"),
)


def read(table: Table, reading: Reading) -> Iterator[Draft]:
    refuse_long_rows(table, reading)
    return each_row(table, reading, "TAIFEX", _facts, "month")


def _facts(row: NamedRow) -> FactTerms:
    written = cells.clean(row.get("symbol", "")).upper()
    symbols = [symbol.strip() for symbol in written.split("/")]  # Index products share a row, as in TX/MTX/TMF.
    if not all(map(ANY_PRODUCT.fullmatch, symbols)):
        raise InvalidValueError(Message("`symbol` {symbol} is not a contract's symbol", symbol=quoted(written)))
    is_of_stocks = all(SYMBOL.fullmatch(symbol) and not RESERVED_SYMBOL.fullmatch(symbol) for symbol in symbols)
    # A row with no price is a contract whose final price has not been fixed yet.
    if is_of_stocks and (price := figure(row, "price")):
        yield from (("final_price", {"symbol": symbol, "price": price}) for symbol in symbols)
