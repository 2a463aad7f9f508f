"""Puts each label of a Chinese notice's tables in one piece, and in front of its value.

TAIFEX centres a label on its cell. So in the text of a page, the label stands between the lines of a value that wraps,
and a label that wraps too is mixed in with them. A *row* is a label and the lines of its value.

The lines between two labels are shared out by their wording, and not by counting, since a page break or a label at the
top of its cell spoils any count. Each cell is still parsed in full afterwards, so a line in the wrong row is refused.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import accumulate, takewhile

from contract_lifecycle.readers.taifex.notices import chinese_cells as cells
from contract_lifecycle.readers.taifex.notices import chinese_labels as zh
from contract_lifecycle.readers.taifex.notices.chinese_lines import HEADING, Line

_LABEL_OF_SPELLING = {spelt: label for label, spellings in zh.SPELLINGS.items() for spelt in spellings}
_BEGINNINGS = {spelt[:end] for spelt in _LABEL_OF_SPELLING for end in range(1, len(spelt) + 1)}
_LONGEST_LABEL = max(map(len, _LABEL_OF_SPELLING))
_WORD = re.compile(r"[^\s:]+|:")
_MOST_LINES_ABOVE = 12  # The most lines of a value that may stand above its label.
_MOST_LINES_OF_A_VALUE = 30
_MOST_LINES_BETWEEN_PIECES = 2  # The most lines of a value that may stand between two pieces of its label.
_NEARBY = 6  # How many lines away a label may be, and still show where the column of labels is.

# For each line that holds a piece of a label, by its index: where in the line's text the piece ends.
Pieces = dict[int, int]


@dataclass
class _Row:
    """A label, with the range of lines that it stands on."""

    spelt: str
    first: int
    last: int
    right_edge: int  # The column at which the label ends. A value begins to the right of it.
    beside: list[Line]  # The lines of the value that are level with the label.
    above: list[Line] = field(default_factory=list)  # The lines of the value that stand above the label.

    @property
    def label(self) -> str:
        return _LABEL_OF_SPELLING[self.spelt]

    @property
    def start_of_value(self) -> str:
        return "".join(line.dense for line in (*self.above, *self.beside)).lstrip(":")

    @property
    def is_running_text(self) -> bool:
        """Whether a colon follows the label. Such a label is in no table, so its value never begins above it."""
        return bool(self.beside) and self.beside[0].text.startswith(":")


def with_labels_first(lines: list[Line]) -> list[Line]:
    """Return the lines, rearranged so that each label is whole and comes before all of its value."""
    rows = _rows(lines)
    ends = [row.first for row in rows[1:]] + [len(lines)]
    found: list[Line] = []
    previous, start = None, 0
    for row, end in zip(rows, ends, strict=False):
        between, below = lines[start : row.first], lines[row.last + 1 : end]
        top = row.first - (0 if row.is_running_text else _count_above(row, previous, between, below))
        row.above = lines[top : row.first]
        if row.above or row.first != row.last:
            label = lines[row.first]._replace(text=row.spelt, starts_a_page=False)
            found += [*lines[start:top], label, *row.above, *row.beside]
        else:
            found += lines[start : row.last + 1]
        previous, start = row, row.last + 1
    return found + lines[start:]


def _rows(lines: list[Line]) -> list[_Row]:
    """Return the labels that begin lines, without those that are only the same words at the start of a value's line."""
    candidates = [row for at in range(len(lines)) if (row := _row_at(lines, at))]
    of_labels = {at for row in candidates for at in (row.first, row.last)}
    rows: list[_Row] = []
    for at, row in enumerate(candidates):
        indent, around = lines[row.first].indent, range(max(row.first - 2, 0), min(row.first + 3, len(lines)))
        is_in_line_with_text = any(abs(lines[near].indent - indent) <= 1 for near in around if near not in of_labels)
        is_in_the_value_column = is_in_line_with_text and any(
            abs(other.first - row.first) <= _NEARBY
            and other.right_edge <= indent
            and not other.is_running_text
            and _is_on_one_page(lines, other.first, row.first)
            for other in candidates[max(at - _NEARBY, 0) : at + _NEARBY + 1]
        )
        is_part_of_the_last = bool(rows) and (
            row.first <= rows[-1].last or (row.label == rows[-1].label and row.label in zh.REPEATED_IN_VALUE)
        )
        if not (is_in_the_value_column or is_part_of_the_last):
            rows.append(row)
    return rows


def _is_on_one_page(lines: list[Line], one: int, other: int) -> bool:
    """Return whether no page begins between two lines. Columns are comparable only then."""
    return not any(line.starts_a_page for line in lines[min(one, other) + 1 : max(one, other) + 1])


def _row_at(lines: list[Line], first: int) -> _Row | None:
    """Return the longest label that begins at the start of a line, and may go on at the starts of the next lines."""
    spelt, pieces = max(_labels_from(lines, first, "", {}), key=lambda found: len(found[0]), default=("", {}))
    if not spelt:
        return None
    last, right_edge = max(pieces), max(lines[at].indent + end for at, end in pieces.items())
    rests = (lines[at]._replace(text=lines[at].text[pieces.get(at, 0) :].strip()) for at in range(first, last + 1))
    return _Row(spelt, first, last, right_edge, [rest for rest in rests if rest.text])


def _labels_from(lines: list[Line], at: int, spelt: str, pieces: Pieces) -> Iterator[tuple[str, Pieces]]:
    """Yield each label that the first words of a line complete, by themselves or with those of later lines."""
    line, longest = lines[at], None
    for word in _WORD.finditer(line.text, 0, 2 * _LONGEST_LABEL + 1):
        if (spelt := spelt + word[0]) not in _BEGINNINGS:
            break
        longest = spelt, pieces | {at: word.end()}
        if spelt in _LABEL_OF_SPELLING:
            yield longest
    if not longest:
        return
    for later in range(at + 1, min(at + _MOST_LINES_BETWEEN_PIECES + 2, len(lines))):
        is_under_it = abs(lines[later].indent - line.indent) <= 2 * longest[1][at]
        if is_under_it or not _is_on_one_page(lines, at, later):
            yield from _labels_from(lines, later, *longest)
            # Only the nearest line that goes on with the label is followed, which keeps the search linear.
            if any(longest[0] + word in _BEGINNINGS for word in _WORD.findall(lines[later].text)[:1]):
                return


def _count_above(row: _Row, previous: _Row | None, between: list[Line], below: list[Line]) -> int:
    """Return how many of the lines between the previous label and this one are the start of this label's value."""
    free = between[_count_below(previous, between) if previous else 0 :][-_MOST_LINES_ABOVE:]
    if not free:
        return 0
    if row.label == zh.RIGHTS:
        # Its value is prose, which only its place can tell from an unknown ending of the cell before.
        is_centred = len(free) <= len(below) + 1 and not cells.GOES_ON.match(free[0].dense)
        return len(free) if previous and is_centred else 0
    beside = "".join(line.dense for line in row.beside)
    endings = list(accumulate((line.dense for line in below[:_MOST_LINES_OF_A_VALUE]), initial=beside))
    beginnings = list(accumulate((line.dense for line in reversed(free)), lambda text, line: line + text, initial=""))
    readable = (
        count
        for count in range(len(free), -1, -1)
        if any(cells.is_whole(row.label, beginnings[count] + ending) for ending in endings)
    )
    count = next(readable, None)
    in_its_column = _count_in_value_column(row, previous, between, free)
    # A line that cannot be read goes to the label too. Left behind under a heading, it would be lost without a word.
    unread = free[len(free) - in_its_column : len(free) - (count or 0)]
    if count is None or any(cells.CONTRACT_WORDING.search(line.dense) for line in unread):
        return in_its_column
    return count


def _count_below(row: _Row, below: list[Line]) -> int:
    """Return how many of the lines below a label make its value whole. If none do, the value keeps at least a line."""
    endings = accumulate((line.dense for line in below[:_MOST_LINES_OF_A_VALUE]), initial=row.start_of_value)
    whole = [count for count, text in enumerate(endings) if cells.is_whole(row.label, text)]
    return max(whole, default=0 if row.start_of_value else 1)


def _count_in_value_column(row: _Row, previous: _Row | None, between: list[Line], free: list[Line]) -> int:
    """Return how many lines just above a label are right of it, and not needed to centre the previous label."""
    if previous and previous.label == zh.RIGHTS and not previous.above:
        return 0
    spare = max(len(between) - (len(previous.above) if previous else 0), 0)
    has_a_footnote = any(line.text.startswith(f"{zh.NOTE}:") for line in between)

    def is_of_the_value(line: Line) -> bool:
        ends_a_footnote = has_a_footnote and (line.text.endswith("。") or line.text.startswith(zh.NOTE))
        return line.indent >= row.right_edge and not (ends_a_footnote or HEADING.match(line.dense))

    return min(spare, len(list(takewhile(is_of_the_value, reversed(free)))))
