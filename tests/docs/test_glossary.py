"""The glossary is easy to look up, and has every term that a page of the manual introduces in italics."""

import re

import pytest
from helpers import ROOT
from manual_glossary import glossary_rows

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
TERMS = {row.term.lower() for row in glossary_rows()}


def italic_terms(markdown):
    prose = re.sub(r"^```.*?^```|`[^`]*`", "", markdown, flags=re.MULTILINE | re.DOTALL)
    return [" ".join(term.lower().split()) for term in re.findall(r"(?<![*\w])\*(\w[^*]*)\*(?![*\w])", prose)]


def is_defined(term):
    """A page may write a term in the plural or the possessive, or put "full" before the name of a kind of file."""
    singulars = {term, *(term.removesuffix(ending) for ending in ("s", "es", "'s")), re.sub("ies$", "y", term)}
    return bool(singulars & TERMS) or term.startswith("full ")


def test_italics_are_found_only_in_prose():
    page = "A *daily\nfile* is **not bold**, `f(a, *b, *c)` or\n```\n*code*\n```\n2 * 3 * 4, but *Series'*."
    assert italic_terms(page) == ["daily file", "series'"]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_each_term_in_italics_is_in_the_glossary(page):
    missing = [term for term in italic_terms(page.read_text(encoding="utf-8")) if not is_defined(term)]
    assert missing == [], "italics introduce a term: add it to docs/reference/glossary.md, or use no italics"


def test_each_term_stands_once_in_alphabetical_order():
    words = [re.findall("[a-z]+", row.term.lower()) for row in glossary_rows()]
    assert words == sorted(words) and len(words) == len(TERMS)


def test_each_term_has_its_chinese_and_a_definition_that_ends_as_a_sentence():
    assert [row.term for row in glossary_rows() if not re.search("[一-鿿]", row.chinese[0])] == []
    assert [row.term for row in glossary_rows() if not re.fullmatch(r"[A-Z].* .*\.", row.meaning)] == []
