"""The rows of the manual's glossary, for the tests that hold the manual, the catalogue and the audit page to it."""

import re
from typing import NamedTuple

from helpers import ROOT


class GlossaryRow(NamedTuple):
    term: str
    chinese: list[str]
    meaning: str


def glossary_rows():
    page = (ROOT / "docs/reference/glossary.md").read_text(encoding="utf-8")
    rows = re.findall(r"^\| (.*?) \| (.*?) \| (.*) \|$", page, re.MULTILINE)
    return [GlossaryRow(term, chinese.split(", "), meaning) for term, chinese, meaning in rows if term != "Term"]
