"""Extracts the text of a PDF or a Word file. Each table row becomes one line, so a label stays beside its value."""

import logging
from collections.abc import Iterator
from functools import partial
from typing import IO, Any

from contract_lifecycle.language.messages import Message, verbatim
from contract_lifecycle.readers.formats import size_limits
from contract_lifecycle.readers.formats.faults import UnreadableError, damaged

_MOST_LINES_OF_A_LABEL = 4
_TALLEST_ROW = 200  # The greatest height of a table row in a PDF, in points.
_SPACE = 6  # The width, in points, for which a line of a PDF is indented by one space.
_DEEPEST_INDENT = 200


def pdf_text(file: IO[bytes]) -> str:
    import pdfplumber  # Imported here because it needs the `files` extra.

    logging.getLogger("pdfminer").setLevel(logging.ERROR)
    with damaged(verbatim("PDF")), pdfplumber.open(file) as pdf:  # type: ignore[arg-type]
        if len(pdf.pages) > size_limits.PDF_PAGES:
            raise UnreadableError(
                Message(
                    "the PDF is over the limit of {pdf_pages} pages; a notice has two or three",
                    pdf_pages=size_limits.PDF_PAGES,
                )
            )
        if not any(page.chars for page in pdf.pages) or any(page.images and not page.chars for page in pdf.pages):
            raise UnreadableError(
                Message("the PDF is a scan, with no text to read; get the original, or type an event file")
            )
        pages = (sorted(_page_lines(page), key=lambda line: line[0]) for page in pdf.pages)
        return "\n\f".join("\n".join(text for _, text in lines) for lines in pages)


def _page_lines(page: Any) -> Iterator[tuple[float, str]]:
    """Yield each line of a PDF page with its distance from the top. A table row is one line, with tabs in it.

    Lines are indented as on the page, which shows the columns of a table that is not ruled into cells.
    """
    margin = min((char["x0"] for char in page.chars), default=0)

    def indent(left: float) -> str:
        return " " * min(round((left - margin) / _SPACE), _DEEPEST_INDENT)

    for table in page.find_tables():
        # Without rules between both its rows and its columns, a table's cells would each mix several labels or values.
        if len(table.rows[0].cells) < 2 or (len(table.rows) < 2 and _has_several_lines(table)):
            continue
        for row, cells in zip(table.rows, table.extract(), strict=True):
            left = next((box[0] for box, cell in zip(row.cells, cells, strict=True) if cell), margin)
            yield row.bbox[1], indent(left) + "\t".join(" ".join(cell.split()) for cell in cells if cell)
        page = page.filter(partial(_is_outside, table.bbox))
    for top, label in _labels_below_their_values(page.extract_text_lines(use_text_flow=True, return_chars=False)):
        yield top, label["text"]
        page = page.filter(partial(_is_outside, (label["x0"], label["top"], label["x1"], label["bottom"])))
    for line in page.extract_text_lines():
        yield line["top"], indent(line["x0"]) + line["text"]


def _has_several_lines(table: Any) -> bool:
    """Return whether a table's first cell has several lines of Chinese, which may be as many labels."""
    first = table.extract()[0][0] or ""
    return "\n" in first and not first.isascii()


def _labels_below_their_values(lines: list[dict[str, Any]]) -> Iterator[tuple[float, dict[str, Any]]]:
    """Yield the lines of labels that sit lower than the start of their values, each with a position to sort it by.

    In a PDF table with no borders, a label may sit beside the later lines of its value. The label is still drawn before
    the value, which is how we find it. The position that we give it is just above the value's first line.

    Chinese labels are left in place. Their reader sorts them out by their wording, whatever the order of drawing.
    """
    for at, value in enumerate(lines):
        half = (value["bottom"] - value["top"]) / 2
        label: list[dict[str, Any]] = []
        for line in reversed(lines[max(at - _MOST_LINES_OF_A_LABEL, 0) : at]):
            if line["x1"] > value["x0"] or not -half < line["top"] - value["top"] < _TALLEST_ROW:
                break
            label.insert(0, line)
        if label and label[-1]["text"].isascii() and label[-1]["top"] - value["top"] > half / 2:
            yield from ((value["top"] - half, line) for line in label)


def _is_outside(box: tuple[float, float, float, float], item: dict[str, Any]) -> bool:
    """Return whether the centre of a PDF object is outside the box.

    We test the centre and not the edges, because a heading may touch the table below it.
    """
    left, top, right, bottom = box
    return not (left <= (item["x0"] + item["x1"]) / 2 <= right and top <= (item["top"] + item["bottom"]) / 2 <= bottom)


def docx_text(file: IO[bytes]) -> str:
    import docx  # Imported here because it needs the `files` extra.

    with damaged(Message("Word file")):
        return "\n".join(_docx_lines(docx.Document(file)))


def _docx_lines(container: Any) -> Iterator[str]:
    from docx.table import Table  # Imported here because it needs the `files` extra.

    for block in container.iter_inner_content():
        if not isinstance(block, Table):
            yield block.text
            continue
        # The Word library repeats a merged cell for each place that it covers, so we skip the cells already seen.
        seen: set[object] = set()
        for row in block.rows:
            cells = {cell._tc: cell for cell in row.cells if cell._tc not in seen}
            seen.update(cells)
            yield "\t".join(" ".join(_docx_lines(cell)) for cell in cells.values())
