"""The text of a PDF or a Word file. A table's row becomes one line, so a label stays beside its value."""

import logging
from collections.abc import Iterator
from functools import partial
from typing import IO, Any

from contract_lifecycle.language.messages import Message
from contract_lifecycle.readers.formats import size_limits
from contract_lifecycle.readers.formats.faults import UnreadableError, damaged

_LINES_OF_A_LABEL = 4
_TALLEST_ROW = 200  # points


def pdf_text(file: IO[bytes]) -> str:
    import pdfplumber

    logging.getLogger("pdfminer").setLevel(logging.ERROR)
    with damaged("PDF"), pdfplumber.open(file) as pdf:  # type: ignore[arg-type]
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
    for table in page.find_tables():
        for row, cells in zip(table.rows, table.extract(), strict=True):
            yield row.bbox[1], "\t".join(" ".join(cell.split()) for cell in cells if cell)
        page = page.filter(partial(_is_outside, table.bbox))
    for top, label in _labels_set_low(page.extract_text_lines(use_text_flow=True, return_chars=False)):
        yield top, label["text"]
        page = page.filter(partial(_is_outside, (label["x0"], label["top"], label["x1"], label["bottom"])))
    for line in page.extract_text_lines():
        yield line["top"], line["text"]


def _labels_set_low(lines: list[dict[str, Any]]) -> Iterator[tuple[float, dict[str, Any]]]:
    """In a table with no rules, a label may stand beside its value's later lines, but is drawn before them."""
    for at, value in enumerate(lines):
        half = (value["bottom"] - value["top"]) / 2
        label: list[dict[str, Any]] = []
        for line in reversed(lines[max(at - _LINES_OF_A_LABEL, 0) : at]):
            if line["x1"] > value["x0"] or not -half < line["top"] - value["top"] < _TALLEST_ROW:
                break
            label.insert(0, line)
        if label and label[-1]["top"] - value["top"] > half / 2:
            yield from ((value["top"] - half, line) for line in label)


def _is_outside(box: tuple[float, float, float, float], mark: dict[str, Any]) -> bool:
    """By its middle: a heading may touch the table below it."""
    left, top, right, bottom = box
    return not (left <= (mark["x0"] + mark["x1"]) / 2 <= right and top <= (mark["top"] + mark["bottom"]) / 2 <= bottom)


def docx_text(file: IO[bytes]) -> str:
    import docx

    with damaged(Message("Word file")):
        return "\n".join(_blocks(docx.Document(file)))


def _blocks(container: Any) -> Iterator[str]:
    from docx.table import Table

    for block in container.iter_inner_content():
        if not isinstance(block, Table):
            yield block.text
            continue
        seen: set[object] = set()  # a merged cell is given once for each place that it covers
        for row in block.rows:
            cells = {cell._tc: cell for cell in row.cells if cell._tc not in seen}
            seen.update(cells)
            yield "\t".join(" ".join(_blocks(cell)) for cell in cells.values())
