"""The words for the names that we ourselves give to sources, such as that of a correction."""

import re

from contract_lifecycle.language.catalogue import current_language, translated
from contract_lifecycle.language.messages import SEMICOLON, Message, term

_DAY = "([0-9]{4}-[0-9]{2}-[0-9]{2})"
_MADE_BY_A_PERSON = re.compile("(correction|retraction|acceptance) of ([0-9a-f]{16})")
# How `backfill` names a reply: the exchange's table and perhaps a company, the days, and then the place in the reply.
_FETCHED_PERIOD = re.compile(rf"(\w+(?: [0-9A-Z]+)?) {_DAY} to {_DAY}([:\[/].*)?", re.ASCII)


def source_in_a_terminal(sources: str) -> str:
    """Return the sources in the reader's language. In English they stay as recorded, with ids in full to copy."""
    return sources if current_language() == "en" else source_text(sources)


def source_text(sources: str | None) -> str:
    """Return a source, or several with semicolons between them, in the reader's language. A file keeps its name."""
    text, is_after_ours = "", False
    for place, source in enumerate((sources or "").split("; ")):
        ours = _our_own(source)
        # A file's own name may hold a semicolon, so one is translated only beside a source that we named.
        separator = "" if not place else translated(SEMICOLON) if ours or is_after_ours else "; "
        text, is_after_ours = text + separator + translated(ours or source), bool(ours)
    return text


def _our_own(source: str) -> Message | None:
    if source == "sign-off":
        return None if current_language() == "en" else term("signed_off")
    if found := _FETCHED_PERIOD.fullmatch(source):
        table, start, end, place = found.groups("")
        return Message("{table} {start} to {end}{place}", table=table, start=start, end=end, place=place)
    if not (found := _MADE_BY_A_PERSON.fullmatch(source)):
        return None
    if found[1] == "acceptance":
        return Message("acceptance of problem {id:.8}", id=found[2])
    return Message(
        "correction of fact {id:.8}" if found[1] == "correction" else "retraction of fact {id:.8}", id=found[2]
    )
