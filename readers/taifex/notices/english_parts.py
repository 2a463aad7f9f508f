"""Cuts an English notice into parts, whatever its layout. A *part* is a label and the value that follows it."""

import re

from contract_lifecycle.readers.taifex.notices.printed_terms import Part, as_typed, lines_of

_LABELS = {
    "Effective Date": r"effective\s+date",
    "Launch Date": r"launch\s+date",
    "Delivery Months": r"(?:delivery|expiration)\s+months?",
    "Contract Symbol": r"contract\s+symbols?",
    # The next two labels also occur within sentences, where a PDF may start a new line with them. So their patterns
    # check the words that follow.
    "Underlying": r"underlying(?!\s+(?:common\s+)?(?:stock|etf|fund))",
    "Fair Value of Subscription Rights": r"fair\s+value\s+of\s+subscription\s+rights(?=[\s:*\d]*(?:1\.|the\s+fair|$))",
    "Multiplier": r"(?:contract\s+)?multiplier",
    "Reintroduction": r"(?:[ivx]+\.\s*)?reintroduction\s+of\s+standard.*",
    "Position Limits": r"(?:[ivx]+\.\s*)?position\s+limits?.*",
    "Footnote": r"(?:\*[ ]?\d?\.?[ ]*(?=[a-z\d][^\n]{20})|notes?[ ]*\d?:)",
}
_LABEL = re.compile(
    r"^[ \t]*(?:" + "|".join(f"({pattern})" for pattern in _LABELS.values()) + r")[ \t]*:?",
    re.IGNORECASE | re.MULTILINE,
)
# Matches the rest of a word that was hyphenated at the end of a line.
_BROKEN_WORD = re.compile(r"(?<=[a-z])(?<!\bex)-\n([a-z]+) ?")
_MARKUP = re.compile(r"</?[a-z][^<>]{0,200}>|\^\{[^{}]{0,9}\}|\*\*|\||^#+|^[-:| ]{3,}$", re.IGNORECASE)
# Matches sub-headings and page numbers, which we drop because they add nothing to the labelled values.
_HEADING = re.compile(
    r"(?:(?:[ivx]+|\d)\. ?)?(?:contract adjustment[-: ]*)?(?:(?:mini )?(?:futures|options))?:?"
    r"|\d\. ?[a-z]{2}[a-z1-9]|(?:page )?-? ?\d{1,2} ?-?(?: ?(?:of|/) ?\d{1,2})?",
    re.IGNORECASE,
)


def is_notice(text: str) -> bool:
    start = " ".join(as_typed(text[:20_000]).lower().split())
    return "contract adjustment notice" in start[:1000] or ("contract symbol" in start and "delivery month" in start)


def _plain(line: str) -> str:
    line = as_typed(re.sub(r"\xad\s*$", "-", line))
    return " ".join(_MARKUP.sub(" ", line).split())


def parts_of(text: str) -> list[Part]:
    lines = map(_plain, lines_of(text))
    body = "\n".join("" if _HEADING.fullmatch(line) else line for line in lines)
    body = _BROKEN_WORD.sub(r"\1\n", body)
    parts, label, heading, start, line, counted = [], "", "", 0, 1, 0
    for found in _LABEL.finditer(body):
        parts.append(Part(label, line, " ".join(body[start : found.start()].split()), heading))
        line, counted = line + body.count("\n", counted, found.start()), found.start()
        label, heading, start = list(_LABELS)[(found.lastindex or 1) - 1], found[0].strip(), found.end()
    return [*parts, Part(label, line, " ".join(body[start:].split()), heading)]
