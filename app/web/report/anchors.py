"""The links of a working paper, for its own templates and for the page's macros that it uses."""

from dataclasses import dataclass, field
from urllib.parse import quote

from contract_lifecycle.web.links import Links
from contract_lifecycle.web.wording.glossary import GLOSSARY, Entry


@dataclass(frozen=True)
class Anchors(Links):
    """A paper is a single file, so it links only to what it contains."""

    series_ids: frozenset[str] = frozenset()
    problem_ids: frozenset[str] = frozenset()
    _linked_terms: set[str] = field(default_factory=set)

    def here(self, **changes: object) -> str | None:
        return None

    def underlying(self, code: str, **changes: object) -> str | None:
        return None

    def series(self, id: str) -> str | None:
        return f"#{quote(id)}" if id in self.series_ids else None

    def problem(self, id: str) -> str | None:
        return f"#problem-{id}" if id in self.problem_ids else None

    def term(self, anchor: str) -> str | None:
        self._linked_terms.add(anchor)
        return f"#term-{anchor}" if anchor in GLOSSARY else None

    def linked_terms(self) -> list[Entry]:
        """Return the glossary's entries that have been linked to so far, which the paper's last section explains."""
        return [entry for anchor, entry in GLOSSARY.items() if anchor in self._linked_terms]
