"""The words for a fixed value, such as `market_closed`, and for the names that we ourselves give to sources."""

import re

from contract_lifecycle.language.catalogue import current_language, translated
from contract_lifecycle.language.messages import SEMICOLON, Message, term, verbatim

# The catalogue has the Chinese of every fixed value. Its English is its own name with spaces, except for these.
_ENGLISH = {
    "accepted": "problem accepted",
    "adjusted_terms": "terms of an adjusted contract",
    "chinese_notice": "Chinese notice",
    "complete": "claim of coverage",
    "delist": "delisting",
    "delist_months": "delisting of months",
    "etf_splits": "ETF splits",
    "ex_date": "ex-date",
    "ex_rights": "ex-rights and dividends",
    "fetched": "table fetched",
    "halt_flag": "news halt in a daily report",
    "in_list": "entry in a list of underlyings",
    "inert": "not applied",
    "list": "listing",
    "merging": "merger without terms",
    "notice": "English notice",
    "observed": "sighting",
    "reported": "row of a daily report",
    "restated": "changed",  # On a page, a restatement is only ever a change to signed days.
    "resume": "resumption of trading",
    "resume_listings": "resumption of new listings",
    "rights_changed": "change to a rights issue",
    "rights_withdrawn": "withdrawal of a rights issue",
    "shown_together": "two actions in one table",
    "signed_off": "sign-off",
    "suspend_listings": "suspension of new listings",
    "traded": "row of a tick file",
    "underlying_list": "list of underlyings",
}
_DAY = "([0-9]{4}-[0-9]{2}-[0-9]{2})"
_MADE_BY_A_PERSON = re.compile("(correction|retraction|acceptance) of ([0-9a-f]{16})")
# How `backfill` names a reply: the exchange's table and perhaps a company, the days, and then the place in the reply.
_FETCHED_PERIOD = re.compile(rf"(\w+(?: [0-9A-Z]+)?) {_DAY} to {_DAY}([:\[/].*)?", re.ASCII)


def term_text(name: str) -> str:
    """Return the reader's words for a fixed value, such as a status or a kind of fact."""
    if current_language() == "en":
        return _ENGLISH.get(name) or name.replace("_", " ")
    return translated(term(name))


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
        return verbatim(term_text("signed_off"))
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
