"""The words for a fixed value, such as `market_closed`."""

from contract_lifecycle.language.catalogue import current_language, translated
from contract_lifecycle.language.messages import term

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


def term_text(name: str) -> str:
    """Return the reader's words for a fixed value, such as a status or a kind of fact."""
    if current_language() == "en":
        return _ENGLISH.get(name) or name.replace("_", " ")
    return translated(term(name))
