"""Tells a book's rows of totals from its positions, even where an account or a client has such a word in its name."""

import re
from collections.abc import Collection, Sequence
from itertools import islice

from contract_lifecycle.language.messages import Message
from contract_lifecycle.readers.formats import cells
from contract_lifecycle.readers.formats.faults import quoted
from contract_lifecycle.readers.formats.table import Table
from contract_lifecycle.readers.users.book import vocabulary
from contract_lifecycle.readers.users.book.rows import Holding
from contract_lifecycle.readers.users.book.vocabulary import Word

# A quick test of a whole row, which every label passes.
MAY_HAVE_LABEL = re.compile("[計计總加tTsSｔＴ](?:(?<=[計计總加ｔＴ])|[oO][tT][aA]|[uU][mM]|(?<=[tT]) [oO] )").search
_LABEL = re.compile(
    r"[小合總总共累] ?[計计]|總 ?和|加 ?總|總口數|總數"
    r"|(?<![a-z])((sub|grand)[ _-]?)?(totals?|t o t a l|sum)(?![a-z])"
)
# The words that say what is totalled, as in 本頁小計 and Total for account.
_SUBJECTS = re.compile(
    r"帳號|帳戶|客戶|商品|契約|月份|分公司|本頁|全部|以上|各|共|筆|\d+ ?筆"
    r"|\b(?:accounts?|clients?|products?|symbols?|months?|branch|page|all|overall|for|by)\b"
)
_OF_QUANTITIES = (vocabulary.SIDES - vocabulary.LETTERS) | vocabulary.PLAIN | {Word.NET, Word.TOTAL, Word.RIGHT}
_ALSO_IN_NAMES = ("total", "totals", "sum")  # As in Total Return Fund.
_LONGEST_RUN = 10_000  # The most rows above a doubtful label that are added up.


class TotalsFinder:
    """Judges the rows of one table. It must be shown them in their order."""

    def __init__(self, table: Table, quantity_places: Collection[int]) -> None:
        self._quantity_places = quantity_places
        self._account_at = table.columns["account"]
        self._contract_places = {at for name, at in table.columns.items() if name != "account"}
        self._symbol_at = table.columns["symbol"]
        self._names: set[str] = set()  # The cells with a word for a total that have proved to be names.

    def is_total(
        self, row: Sequence[str], above: Sequence[str], own: Sequence[Holding], earlier: Sequence[Holding]
    ) -> bool | Message:
        """Return whether a row is one of totals, or a fault if that cannot be told.

        `above` is the last row that gave a position, and `earlier` all the positions so far. `own` is the positions
        that this row would give, and is empty if it cannot be read as a position.
        """
        for at, cell in enumerate(row):
            if cell in self._names or not MAY_HAVE_LABEL(cell):
                continue
            text = " ".join(cells.clean(cell).lower().split())
            if not (label := _LABEL.search(text)):
                continue
            before, after = text[: label.start()], text[label.end() :]
            named = [other for place, other in enumerate(above) if place not in self._quantity_places]
            is_last, is_plain = _says_what(after, ()), _is_plainly_a_label(before, label[0], after, named)
            if not own:
                if is_plain or (is_last and (at in self._contract_places or cells.is_blank(row[self._symbol_at]))):
                    return True
                continue
            # No total of the rows above stands under an account that they lack, though a client may be called Total.
            is_client = at != self._account_at and _is_new(own[0].account, earlier)
            if is_plain and label[0] != "sum" and not (is_client and text in _ALSO_IN_NAMES):
                return at == self._account_at or _adds_up(own, earlier) or _doubt(cell)
            # A label for something that the book does not otherwise name, as 台積電小計 is, looks just like the name
            # 王小計. Then only a row that repeats the sum of the rows above can be a total.
            if is_last and (is_plain or not is_client) and _adds_up(own, earlier):
                return _doubt(cell)
            self._names.add(cell)
        return False


def _is_new(account: str, earlier: Sequence[Holding]) -> bool:
    """Return whether an account is none of those just above, and no word such as ALL."""
    if _says_what(cells.clean(account).lower(), ()):
        return False
    return all(row.account != account for row in islice(reversed(earlier), _LONGEST_RUN))


def _doubt(cell: str) -> Message:
    return Message(
        "{cell} may mark a row of totals; if it does, delete the row, and if the row is a position, reword that cell",
        cell=quoted(cell),
    )


def _is_plainly_a_label(before: str, label: str, after: str, above: Sequence[str]) -> bool:
    """Return whether the text before and after a word for a total shows that the cell is no name."""
    if _says_what(f"{before} {after}", above):
        return True
    if label in _ALSO_IN_NAMES:
        return not before and bool(re.match(r" ?:| (for|of) ", after))
    # The other words are in a name only where Chinese characters touch them, as in 聯合計程車.
    is_parted_before, is_parted_after = (not side.isalpha() or side.isascii() for side in (before[-1:], after[:1]))
    return (is_parted_before and _says_what(after, ())) or (is_parted_after and _says_what(before, ()))


def _says_what(text: str, above: Sequence[str]) -> bool:
    """Return whether a text has nothing but cells of the row above, and words for what is totalled."""
    for cell in sorted((" ".join(cells.clean(cell).lower().split()) for cell in above), key=len, reverse=True):
        if cell and cell in text:
            text = re.sub(rf"(?<![a-z\d]){re.escape(cell)}(?![a-z\d])", " ", text)
    return vocabulary.kinds(_SUBJECTS.sub(" ", text)) <= _OF_QUANTITIES


def _adds_up(own: Sequence[Holding], earlier: Sequence[Holding]) -> bool:
    """Return whether a row's quantity is the net, gross, long or short sum of the last few rows of its contract."""
    contract, sizes = own[0].contract, {abs(row.quantity) for row in own}
    long = short = 0
    for row in islice(reversed(earlier), _LONGEST_RUN):
        if (row.contract.symbol, row.contract.month) == (contract.symbol, contract.month):
            long, short = long + max(row.quantity, 0), short - min(row.quantity, 0)
            if sizes <= {long + short, abs(long - short), long, short}:
                return True
    return False
