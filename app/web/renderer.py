"""Rendering of the Jinja templates, with their filters and translation helpers, and the links between pages."""

from base64 import b64encode
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date, datetime
from functools import cached_property
from hashlib import sha256
from importlib.resources import files
from typing import Any
from urllib.parse import quote, urlencode

from jinja2 import Environment, PackageLoader, StrictUndefined, pass_context
from markupsafe import Markup

from contract_lifecycle.domain.model.calendar import TAIPEI
from contract_lifecycle.domain.model.symbols import Symbol
from contract_lifecycle.language.catalogue import Language, current_language, translations, using_language
from contract_lifecycle.language.messages import Message
from contract_lifecycle.language.numerals import grouped
from contract_lifecycle.output import journal_rows
from contract_lifecycle.output.cells import cell, each_rule
from contract_lifecycle.queries.audit_page.search import Match
from contract_lifecycle.queries.checks import problems_by_task
from contract_lifecycle.web import table_lines
from contract_lifecycle.web.wording import fact_terms
from contract_lifecycle.web.wording.fixed_values import source_text, term_text
from contract_lifecycle.web.wording.page_text import page_sentence, page_text

_STYLE_SHEETS = ("colours", "drawings", "parts", "page")
_STYLE = "".join(files(__package__).joinpath(f"templates/{name}.css").read_text("utf-8") for name in _STYLE_SHEETS)
# The content security policy lets no script run and nothing be fetched. The only style sheet is inline.
POLICY = (
    f"default-src 'none'; style-src 'sha256-{b64encode(sha256(_STYLE.encode()).digest()).decode()}'; "
    "img-src data:; form-action 'self'; base-uri 'none'"
)
Context = dict[str, Any]  # the values that a template is given
_COLOURS = 5
_FOLDERS = {"underlying": "underlyings", "series": "series", "fact": "events"}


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
        return self.to(f"/{_FOLDERS[found.kind]}/{found.id}", **day)

    def term(self, anchor: str) -> str | None:
        """Return the link to a term's explanation in the glossary."""
        return f"{self.to('/glossary')}#{anchor}"

    def source_copy(self, sha256: str | None) -> str | None:
        """Return the link to the kept copy of a source file, or None if there is none."""
        return self.to(f"/sources/{sha256}") if sha256 and self.has_copy(sha256) else None

    def download(self, table: str, form: str, **wanted: object) -> str:
        return self.to(f"/download/{table}.{form}", **{name: value for name, value in wanted.items() if value})


# Without `pass_context`, Jinja would evaluate a constant once when compiling, and so fix it in one language.
@pass_context
def _finalized(context: object, value: Any) -> Any:
    return _text_of(value)


def _text_of(value: Any) -> Any:
    return page_text(value) if isinstance(value, Message) else value


def _sentence(english: str, **figures: Any) -> Markup:
    """Translate a sentence of a template into the reader's language, and fill in its placeholders.

    The translation is our own text, so it is not escaped. The values filled in are escaped, unless they are markup.
    """
    template = translations(current_language()).gettext(english)
    return Markup(template).format(**{name: _text_of(figure) for name, figure in figures.items()})


def _in_taipei(moment: datetime) -> str:
    """Return a moment to the second. The foot of each page says that its times are Taipei's."""
    return f"{moment.astimezone(TAIPEI):%Y-%m-%d %H:%M:%S}"


def _colour(symbol: str) -> str:
    """Return the CSS class that colours a symbol: c0 for a standard symbol, and c1 to c5 in turn for adjusted ones."""
    rank = Symbol(symbol).rank
    return f"c{(rank - 1) % _COLOURS + 1 if rank else 0}"


_TEMPLATES = Environment(
    loader=PackageLoader(__package__),
    autoescape=True,
    finalize=_finalized,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_TEMPLATES.globals.update(_=_sentence, term=term_text, style=Markup(_STYLE), policy=POLICY)
_TEMPLATES.filters.update(
    grouped=grouped,
    counted="{:,}".format,
    cell=cell,
    sentence=page_sentence,
    source=source_text,
    time=_in_taipei,
    to_do=problems_by_task,
    colour=_colour,
    each_rule=lambda rules: each_rule(page_text(rules)),
    contract_lines=table_lines.contract_lines,
    alike_changes=table_lines.alike_changes,
    notes=table_lines.notes_of,
    by_reason=table_lines.by_reason,
    stream_lines=table_lines.stream_lines,
    of_notice=journal_rows.notice_lines,
    labelled_terms=fact_terms.labelled_terms,
    changed_terms=fact_terms.changed_terms,
    percent=lambda share: f"{share:.2f}%",
)


def compile_all() -> None:
    """Compile every template in advance, so that the first visitor to each page does not wait for it."""
    for name in _TEMPLATES.list_templates(["html"]):
        _TEMPLATES.get_template(name)


def render(template: str, language: Language, **context: Any) -> str:
    with using_language(language):
        return _TEMPLATES.get_template(f"{template}.html").render(context, language=language)
