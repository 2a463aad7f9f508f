"""Refuses a book in which a column that we do not read seems to change a position's side or quantity.

A book is *unsigned* if nothing that we read in it says long or short, so that all its positions would count as long.
"""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import combinations
from operator import attrgetter, itemgetter

from contract_lifecycle.language.messages import Message
from contract_lifecycle.readers.formats import cells
from contract_lifecycle.readers.formats.faults import quoted
from contract_lifecycle.readers.formats.table import Table
from contract_lifecycle.readers.users.book import vocabulary
from contract_lifecycle.readers.users.book.rows import Holding
from contract_lifecycle.readers.users.book.signed_quantities import (
    column_flag,
    column_of,
    is_sign_header,
    may_be_trades,
    number_in,
)
from contract_lifecycle.readers.users.book.vocabulary import LETTERS, LONGS, MARKS, PLAIN, SHORTS, SIDES, Word

# A column with more distinct texts than this holds names or figures, and not sides or flags.
_MOST_TEXTS = 1000
_BESIDE_A_SIDE = PLAIN | {Word.RIGHT, Word.TRADED, Word.CLOSED, Word.NET}
# Dealers' short forms: BC and SP for buying a call and selling a put, and 新賣 for selling to open.
_SHORT_FORMS = {"bc": 1, "bp": 1, "sc": -1, "sp": -1, "ss": -1, "bto": 1, "sto": -1, "新買": 1, "新賣": -1}
_OPEN_OR_CLOSE = re.compile(
    r"新/?平|開/?平|倉別|沖銷別|平倉[別碼]|open/?close|^o/?c(flag|ind|code|type)?$|positioneffect"
)
_CLOSING_CODES = {"c", "1", "2", "平", "y"}  # Firms differ on whether 1 opens or closes.
_UNIT_HEADERS, _SHARES = {"單位", "數量單位", "unit", "units", "uom"}, {"股", "張", "share", "shares", "shs"}


def _names_sides(header: str) -> bool:
    """Return whether a header is a word for a side, such as 方向, 多空註記, L/S or Sign."""
    words = vocabulary.kinds(header)
    if is_sign_header(header) or cells.key(header) in ("dr/cr", "cr/dr", "d/c"):
        return True
    has_both = bool(words & LONGS and words & SHORTS and Word.COUNT not in words)
    return (has_both or Word.SIDE in words) and Word.MEASURE not in words


def _is_name(header: str) -> bool:
    """Return whether a header is that of a name, such as 客戶名稱. A client may well be called Long."""
    words = vocabulary.kinds(header)
    return Word.NAME in words and words.isdisjoint({Word.COUNT, Word.HELD, Word.NET}) and not _names_sides(header)


def _is_bare_flag(header: str) -> bool:
    """Return whether a header says only that its column is some code of the position, as Type and 交易別 do."""
    words = vocabulary.kinds(header)
    return Word.FLAG in words and words <= {Word.FLAG, Word.TRADED, *PLAIN}


def _counted_side(header: str) -> int | None:
    """Return the side whose contracts a header may count, as 今日賣出 and Short Qty (T+1) may."""
    words = vocabulary.kinds(header)
    return None if Word.MEASURE in words or _is_name(header) else vocabulary.one_side(words - LETTERS)


def _may_count_positions(header: str) -> bool:
    """Return whether a header may be that of the position's quantity, with words that we do not know added."""
    words = vocabulary.kinds(header)
    is_held = Word.COUNT in words and bool(words & {Word.HELD, Word.NET, Word.OPEN})
    is_held |= Word.HELD in words and bool(column_of(cells.clean(header).partition("(")[0]))
    others = {Word.MEASURE, Word.FLAG, Word.EARLIER, Word.TRADED, Word.CLOSED, *SIDES}
    return is_held and bool(words & {Word.UNKNOWN, Word.NAME}) and words.isdisjoint(others)


def _counts_closed(header: str) -> bool:
    words = vocabulary.kinds(header)
    return {Word.CLOSED, Word.COUNT} <= words <= {Word.CLOSED, Word.COUNT, Word.FILLER}


def _side_in(text: str) -> int | None:
    """Return the side that a cell seems to name, as 賣出(S), Short Call and 3 S do."""
    text = cells.clean(text)
    if not re.fullmatch(r"[A-Za-z]\d+", text):  # S01 is more likely the code of a salesperson than a short position.
        text = re.sub(r"\d+", " ", text)
    return _SHORT_FORMS.get(cells.key(text)) or vocabulary.side_of(text, _BESIDE_A_SIDE)


def _is_closing(text: str) -> bool:
    words = vocabulary.kinds(text)
    is_flag = Word.CLOSED in words and words <= {Word.CLOSED, Word.FILLER, Word.HELD, *SIDES}
    return is_flag or cells.key(text) in ("btc", "stc", "平買", "平賣")


def may_be_doubted(header: str, texts: Iterable[str]) -> bool:
    """Return whether a column with this header and these cells could get a book refused, given some quantities."""
    if _is_name(header):
        return False
    if _names_sides(header) or _counted_side(header) or _may_count_positions(header) or _counts_closed(header):
        return True
    if _OPEN_OR_CLOSE.search(cells.key(header)):
        return True
    distinct = set(texts)
    if len(distinct) > _MOST_TEXTS:
        return False
    return (
        _is_in_shares(header, distinct)
        or _has_marks(header, distinct)
        or any(_side_in(text) or _is_closing(text) for text in distinct)
    )


def doubts(table: Table, holdings: Sequence[Holding], places: dict[int, int], unsigned: bool) -> Iterator[Message]:
    """Yield a fault for each column that seems to say other than what was read.

    `places` gives the columns to look at: for the place of each among a holding's cells, its index in the table.
    """
    mapped, headers = table.layout.mapped, holdings[0].table.headers
    quantity_at = table.columns.get("quantity")
    places = {at: index for at, index in places.items() if not _is_name(headers[at])}
    unknown = []
    for at, index in places.items():
        header, texts = headers[at], _distinct(holdings, at)
        dismissal = column_flag(header)
        if _is_in_shares(header, texts):
            yield Message(
                "the column {header} says that some quantities are not in contracts; "
                "give them in contracts, or if they are, give {dismissal}",
                header=quoted(header),
                dismissal=dismissal,
            )
        if _shows_closing(table, holdings, at, texts):
            yield Message(
                "the column {header} shows closed positions, so this seems to be a list of trades; "
                "export the open positions, or if these are all open, give {dismissal}",
                header=quoted(header),
                dismissal=dismissal,
            )
        is_beside = quantity_at is not None and abs(index - quantity_at) == 1
        # A column headed +/- may also be the change of a price.
        is_change = is_sign_header(header) and any(re.search(r"[2-9.]|\d\d", text) for text in texts) and "+" in header
        if (
            "side" not in mapped
            and not is_change
            and (
                _gives_sides(holdings, at, texts, unsigned, is_beside)
                or ("side" not in table.columns and _has_codes_apart_from_signs(holdings, at, texts))
            )
        ):
            if "side" in table.columns:
                yield Message(
                    "the columns {header} and {side} give a row different sides; mend them, or name the right one, "
                    "as in {option}",
                    header=quoted(header),
                    side=quoted(table.header[table.columns["side"]]),
                    option=column_flag("side", table.header[table.columns["side"]].strip()),
                )
            yield Message(
                "the column {header} seems to give each row's side; if so, give {option}, and if not, --column side=",
                header=quoted(header),
                option=column_flag("side", header),
            )
        side = _counted_side(header)
        if side and (name := "long" if side == 1 else "short") not in mapped:
            if _counts_one_side(holdings, at, side) if unsigned else _calls_a_long_short(holdings, at):
                yield _seems_to_be(name, header)
        elif _is_another_quantity(holdings, at, unsigned, is_chosen="quantity" in mapped):
            yield _seems_to_be("quantity", header)
        if unsigned and vocabulary.kinds(header).isdisjoint({Word.MEASURE, Word.EARLIER, Word.TRADED, Word.CLOSED}):
            unknown.append(at)
    if mapped.keys().isdisjoint(("long", "short")) and (pair := _long_and_short(holdings, unknown)):
        yield Message(
            "the columns {first} and {second} add up to each row's quantity, as long and short would; "
            "if so, name them with --column long=HEADER --column short=HEADER, and if not, give --column short=",
            first=quoted(headers[pair[0]]),
            second=quoted(headers[pair[1]]),
        )


def _seems_to_be(name: str, header: str) -> Message:
    return Message(
        "the column {header} seems to be the book's `{name}`; if so, give {option}, and if not, {dismissal}",
        header=quoted(header),
        name=name,
        option=column_flag(name, header),
        dismissal=column_flag(header),
    )


def _column(holdings: Sequence[Holding], at: int) -> Iterator[str]:
    return map(itemgetter(at), map(attrgetter("cells"), holdings))


def _beside_quantities(holdings: Sequence[Holding], at: int) -> Iterator[tuple[str, int]]:
    return zip(_column(holdings, at), map(attrgetter("quantity"), holdings), strict=True)


def _distinct(holdings: Sequence[Holding], at: int) -> set[str]:
    """Return the distinct texts of a column, or none if there are too many for a column of sides or flags."""
    texts: set[str] = set()
    for start in range(0, len(holdings), _MOST_TEXTS):
        texts.update(_column(holdings[start : start + _MOST_TEXTS], at))
        if len(texts) > _MOST_TEXTS:
            return set()
    return texts


def _is_in_shares(header: str, texts: Collection[str]) -> bool:
    return cells.key(header) in _UNIT_HEADERS and not _SHARES.isdisjoint(map(cells.key, texts))


def _shows_closing(table: Table, holdings: Sequence[Holding], at: int, texts: Collection[str]) -> bool:
    """Return whether a column marks some row that has a quantity as closed, or counts its closed contracts."""
    header, quantity_at = holdings[0].table.headers[at], table.columns.get("quantity")
    if _counts_closed(header):
        # 平倉口數 changes nothing beside 未平倉口數, but it may have to be taken from a bare 口數.
        is_bare = quantity_at is not None and vocabulary.kinds(table.header[quantity_at]) == {Word.COUNT}
        closing = {text for text in texts if is_bare and "quantity" not in table.layout.mapped and number_in(text)}
    elif _OPEN_OR_CLOSE.search(cells.key(header)):
        closing = {text for text in texts if _is_closing(text) or cells.key(text) in _CLOSING_CODES}
    else:
        closing = set() if Word.MEASURE in vocabulary.kinds(header) else set(filter(_is_closing, texts))
    return bool(closing) and any(text in closing and quantity for text, quantity in _beside_quantities(holdings, at))


def _has_marks(header: str, texts: Collection[str]) -> bool:
    """Return whether a column holds sides as + and -, as 1 and -1, or as two codes under a header such as Type."""
    marks = set(map(cells.clean, texts)) - {""}
    if Word.MEASURE in vocabulary.kinds(header):
        return False
    is_coded = _is_bare_flag(header) and marks in ({"0", "1"}, {"1", "2"})
    return is_coded or {"+", "-"} <= marks or ("-1" in marks and marks <= {*MARKS, "0"})


def _gives_sides(holdings: Sequence[Holding], at: int, texts: Collection[str], unsigned: bool, is_beside: bool) -> bool:
    """Return whether a column seems to hold sides, and either contradicts what was read or cannot be understood."""
    header = holdings[0].table.headers[at]
    is_named, has_marks = _names_sides(header), _has_marks(header, texts)
    plain = {text: cells.clean(text) for text in texts}
    # Some systems put only the minus in the column next to the quantity, and leave it blank for a plus.
    has_marks |= is_sign_header(header) or (unsigned and is_beside and {*plain.values()} == {"-", ""})
    sides = {text: side for text in texts if (side := _side_in(text) or (has_marks and MARKS.get(plain[text])))}
    odd = {text for text in texts if text not in sides and not cells.is_blank(text)}
    if unsigned and odd and (is_named or has_marks):
        return True
    if not unsigned and not is_named:
        # A strategy such as Short Call, or a code, says less than a book's own signs.
        is_coded = has_marks and -1 not in sides.values()
        sides = {text: side for text, side in sides.items() if vocabulary.side_of(text) or (has_marks and not is_coded)}
    if not sides:
        return False
    tally = Counter(_beside_quantities(holdings, at))
    if not any(sides.get(text, 0) * quantity < 0 for text, quantity in tally):
        return False
    if is_named:
        return True
    with_side, without = (sum(n for (text, _), n in tally.items() if text in group) for group in (sides, odd))
    if len(set(sides.values())) == 2:
        return with_side * 4 >= without
    # One side alone may be chance, as S is among the letters of some other code.
    if all(plain[text].isascii() and len(plain[text]) <= 2 for text in sides):
        return unsigned and not without
    return with_side >= without


def _has_codes_apart_from_signs(holdings: Sequence[Holding], at: int, texts: Collection[str]) -> bool:
    """Return whether a column that is headed as the sides has codes, such as 1 and 2, that the signs do not follow."""
    if not _names_sides(holdings[0].table.headers[at]):
        return False
    codes = {text for text in texts if not cells.is_blank(text) and not _side_in(text)}
    pairs = {(text, size > 0) for text, size in _beside_quantities(holdings, at) if size and text in codes}
    return len(pairs) > min(len({text for text, _ in pairs}), len({is_long for _, is_long in pairs}))


def _counts_one_side(holdings: Sequence[Holding], at: int, side: int) -> bool:
    """Return whether a column for one side shows that some position of an unsigned book may be short."""
    headers = holdings[0].table.headers
    words = vocabulary.kinds(headers[at])
    if side == 1 and (may_be_trades(words) or Word.EARLIER in words or -1 in map(_counted_side, headers)):
        return False
    for text, quantity in _beside_quantities(holdings, at):
        number, flag = number_in(text), cells.clean(text).upper()
        if side == -1 and (number or flag in cells.YES or flag in ("X", "*", "✓")):
            return True
        if side == 1 and quantity and flag not in cells.YES and (flag in cells.NO or number not in (None, quantity)):
            return True
    return False


def _calls_a_long_short(holdings: Sequence[Holding], at: int) -> bool:
    """Return whether a column of short positions, and not of sales, has the whole of a position that reads as long."""
    words = vocabulary.kinds(holdings[0].table.headers[at])
    if Word.SHORT not in words or words & {Word.EARLIER, Word.TRADED, Word.CLOSED, Word.FLAG}:
        return False
    longs = [other for other, header in enumerate(holdings[0].table.headers) if _counted_side(header) == 1]
    # A row with a long half is left out, since 6 long and 3 short are rightly a net 3.
    return any(
        0 < row.quantity == number_in(row.cells[at]) and not any(number_in(row.cells[other]) for other in longs)
        for row in holdings
    )


def _is_another_quantity(holdings: Sequence[Holding], at: int, unsigned: bool, is_chosen: bool) -> bool:
    """Return whether a column repeats the quantities with signs that they lack, or by its header gives other ones.

    Other quantities do not matter if the user has chosen the column of quantities, which `is_chosen` says.
    """
    header = holdings[0].table.headers[at]
    words, is_named = vocabulary.kinds(header), _may_count_positions(header) and not is_chosen
    if not is_named and (not unsigned or words & {Word.MEASURE, Word.EARLIER}):
        return False
    has_minus = False
    for text, quantity in _beside_quantities(holdings, at):
        if (number := number_in(text)) is None or abs(number) != abs(quantity):
            return is_named and number is not None and not cells.is_blank(text)
        has_minus |= number < 0 < quantity
    return has_minus


def _long_and_short(holdings: Sequence[Holding], places: Sequence[int]) -> tuple[int, int] | None:
    """Return two columns that share out each row's quantity between them, if there are such."""

    def size(text: str) -> int:
        return -1 if (number := number_in(text)) is None else abs(number)

    parts = [at for at in places if all(0 <= size(text) <= whole for text, whole in _beside_quantities(holdings, at))]
    for first, second in combinations([at for at in parts if any(map(size, _column(holdings, at)))], 2):
        if all(size(row.cells[first]) + size(row.cells[second]) == row.quantity for row in holdings):
            return first, second
    return None
