"""The links between the audit page's pages."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from urllib.parse import quote, urlencode

from contract_lifecycle.queries.audit_page.search import Match

_PATH_BY_KIND = {"underlying": "underlyings", "series": "series", "fact": "events"}


@dataclass(frozen=True)
class Links:
    """The builder of a page's links.

    Every link carries the chosen day and the state of knowledge, so that a shared link shows what its sender saw.
    """

    on: date
    known_at: str = ""
    announced_by: str = ""
    path: str = "/"
    extra: dict[str, str] = field(default_factory=dict)  # The current page's own query parameters, such as a search.
    digest: str = ""  # The digest that the log must have at the position `known_at`.
    lang: str = ""  # The language that the request asked for. Empty means the server's default.
    has_copy: Callable[[str], bool] = lambda sha256: False  # Whether the source file with a hash has been kept.

    def to(self, path: str, **changes: object) -> str:
        return f"{quote(path)}?{self._query(changes) if changes else self._unchanged_query}"

    @cached_property
    def _unchanged_query(self) -> str:
        return self._query({})

    def _query(self, changes: dict[str, object]) -> str:
        query = {
            "on": self.on,
            "known_at": self.known_at,
            "announced_by": self.announced_by,
            "digest": "" if "known_at" in changes else self.digest,
            "lang": self.lang,
        } | changes
        return urlencode({name: value for name, value in query.items() if value != ""})

    def here(self, **changes: object) -> str | None:
        """Return the link to the current page, with some query parameters changed. Another day starts at page one."""
        return self.to(self.path, **(self.extra | ({"page": ""} if "on" in changes else {}) | changes))

    def underlying(self, code: str, **changes: object) -> str | None:
        return self.to(f"/underlyings/{code}", **changes)

    def series(self, id: str) -> str | None:
        return self.to(f"/series/{id}")

    def event(self, id: str) -> str | None:
        return self.to(f"/events/{id}")

    def problem(self, id: str) -> str | None:
        return self.to("/problems", id=id)

    def match(self, found: Match) -> str:
        """Return the link to something that a search found."""
        day = {"on": found.on} if found.on else {}
        if found.kind == "problem":
            return self.to("/problems", id=found.id)
        return self.to(f"/{_PATH_BY_KIND[found.kind]}/{found.id}", **day)

    def term(self, anchor: str) -> str | None:
        """Return the link to a term's explanation in the glossary."""
        return f"{self.to('/glossary')}#{anchor}"

    def source_copy(self, sha256: str | None) -> str | None:
        """Return the link to the kept copy of a source file, or None if there is none."""
        return self.to(f"/sources/{sha256}") if sha256 and self.has_copy(sha256) else None

    def download(self, table: str, form: str, **wanted: object) -> str:
        return self.to(f"/download/{table}.{form}", **{name: value for name, value in wanted.items() if value})
