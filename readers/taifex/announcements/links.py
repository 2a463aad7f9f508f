"""The links of announcements: how one is recorded, what its name says, and whether it is on TAIFEX's own site."""

import re
from datetime import date

from contract_lifecycle.domain.facts.term_types import MAX_TEXT
from contract_lifecycle.domain.model.identifiers.symbols import CODE
from contract_lifecycle.readers.taifex.announcements.days import NotReadError

SITE = "https://www.taifex.com.tw"
_FOLDER_OF_THE_LISTS = f"{SITE}/cht/11/"
_SCHEME = re.compile(r"[a-z][a-z0-9+.-]*:", re.IGNORECASE)
_NOTICE_NAME = re.compile(rf"/({CODE.pattern})_([0-9]{{8}})\.(?i:pdf)$")
_OWN_SITE = re.compile(r"https?://www\.taifex\.com\.tw/", re.IGNORECASE | re.ASCII)
# Plain folders and a file's name. This leaves no room for `..`, `//`, a backslash, an escape or a query.
_PLAIN_PATH = re.compile(r"(?:[\w-]+/)*[\w-]+\.\w+", re.ASCII)


def absolute(written: str) -> str | None:
    """Return a link as a whole web address, or None if it is not one.

    The parts are only joined, and not simplified as `urljoin` would, so that `path_on_site` still sees any `..`.
    """
    link = "".join(filter(str.isprintable, written)).strip()
    if link and not _SCHEME.match(link):
        link = ("https:" if link.startswith("//") else SITE if link.startswith("/") else _FOLDER_OF_THE_LISTS) + link
    return link if link.lower().startswith(("http://", "https://")) and len(link) <= MAX_TEXT else None


def notice_named(link: str | None) -> tuple[str, date]:
    """Return the stock's code and the effective day from a link to a notice, whose name is CODE_YYYYMMDD.pdf."""
    if not (name := _NOTICE_NAME.search(link or "")):
        raise NotReadError
    try:
        return name[1], date.fromisoformat(name[2])
    except ValueError:
        raise NotReadError from None


def path_on_site(link: str, base: str) -> str | None:
    """Return the path of a link to a file on TAIFEX's site, or under the `base` that stands for it, or else None."""
    base = base.rstrip("/") + "/"
    if link.startswith(base):
        path = link.removeprefix(base)
    elif own := _OWN_SITE.match(link):
        path = link[own.end() :]
    else:
        return None
    return path if _PLAIN_PATH.fullmatch(path) else None
