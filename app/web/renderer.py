"""Rendering of the Jinja templates, with their filters and translation helpers, and the links between pages."""

from base64 import b64encode
from dataclasses import dataclass, field
from datetime import date
from functools import cache
from hashlib import sha256
from importlib.resources import files
from typing import Any
from urllib.parse import quote, urlencode

from jinja2 import Environment, PackageLoader, StrictUndefined, pass_context
from markupsafe import Markup

from contract_lifecycle.domain.model.symbols import Symbol
from contract_lifecycle.language.catalogue import (
    Language,
    current_language,
    text_in,
    translated,
    translations,
    using_language,
)
from contract_lifecycle.language.messages import Message, term
from contract_lifecycle.language.numerals import grouped
from contract_lifecycle.output import journal_rows, stream_rows
from contract_lifecycle.output.cells import cell, deliverable_in_words, each_rule
from contract_lifecycle.queries.checks import problems_by_task
from contract_lifecycle.web.page_contents import by_reason

_STYLE = files(__package__).joinpath("templates/style.css").read_text("utf-8")
# The content security policy lets no script run and nothing be fetched. The only style sheet is inline, so that a
# report is a single file.
POLICY = (
    f"default-src 'none'; style-src 'sha256-{b64encode(sha256(_STYLE.encode()).digest()).decode()}'; "
    "img-src data:; form-action 'self'; base-uri 'none'"
)
_COLOURS = 5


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
    is_report: bool = False
    digest: str = ""  # The digest that the log must have at the position `known_at`.
    lang: str = ""  # The language that the request asked for. Empty means the server's default.

    def to(self, path: str, **changes: object) -> str:
        digest = "" if "known_at" in changes else self.digest
        query = {
            "on": self.on,
            "known_at": self.known_at,
            "announced_by": self.announced_by,
            "digest": digest,
            "lang": self.lang,
        } | changes
        return f"{quote(path)}?{urlencode({name: value for name, value in query.items() if value != ''})}"

    def here(self, **changes: object) -> str | None:
        """Return the link to the current page, with some query parameters changed."""
        return self.to(self.path, **(self.extra | changes))

    def underlying(self, code: str, **changes: object) -> str | None:
        return self.to(f"/underlyings/{code}", **changes)

    def series(self, id: str) -> str | None:
        return self.to(f"/series/{id}")

    def event(self, id: str) -> str | None:
        return self.to(f"/events/{id}")

    def download(self, table: str, form: str, **wanted: object) -> str:
        return self.to(f"/download/{table}.{form}", **{name: value for name, value in wanted.items() if value})


@dataclass(frozen=True)
class Anchors(Links):
    """The links of a report. A report is a single file, so it links only to the series and facts that it contains."""

    ids: frozenset[str] = frozenset()  # The ids of the series and facts that have an anchor in the report.

    def here(self, **changes: object) -> str | None:
        return None

    def underlying(self, code: str, **changes: object) -> str | None:
        return None

    def series(self, id: str) -> str | None:
        return f"#{quote(id)}" if id in self.ids else None

    event = series


# Without `pass_context`, Jinja would evaluate a constant once when compiling, and so fix it in one language.
@pass_context
def _finalized(context: object, value: Any) -> Any:
    return _text_of(value)


def _text_of(value: Any) -> Any:
    return translated(value) if isinstance(value, Message) else value


def _sentence(english: str, **figures: Any) -> Markup:
    """Translate a sentence of a template into the reader's language, and fill in its placeholders.

    The translation is our own text, so it is not escaped. The values filled in are escaped, unless they are markup.
    """
    template = translations(current_language()).gettext(english)
    return Markup(template).format(**{name: _text_of(figure) for name, figure in figures.items()})


def _label(english: str) -> Markup:
    return _with_chinese(english, translations("zh").gettext(english), current_language())


def _term(name: str) -> Markup:
    return _with_chinese(name.replace("_", " "), text_in("zh", term(name)), current_language())


@cache
def _with_chinese(english: str, chinese: str, language: Language) -> Markup:
    """Return a label in the page's language. An English page also shows the exchange's Chinese term beside it."""
    if language == "zh" or chinese.isascii():
        return Markup.escape(chinese if language == "zh" else english)
    return Markup('{} <span lang="zh-Hant">{}</span>').format(english, chinese)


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
_TEMPLATES.globals.update(_=_sentence, t=_label, term=_term, style=Markup(_STYLE), policy=POLICY)
_TEMPLATES.filters.update(
    grouped=grouped,
    deliverable_in_words=deliverable_in_words,
    cell=cell,
    by_reason=by_reason,
    to_do=problems_by_task,
    colour=_colour,
    each_rule=each_rule,
    stream_lines=stream_rows.lines,
    of_notice=journal_rows.notice_lines,
    changed_terms=journal_rows.changed_terms,
    percent=lambda share: f"{share:.2f}%",
)


def compile_all() -> None:
    """Compile every template in advance, so that the first visitor to each page does not wait for it."""
    for name in _TEMPLATES.list_templates(["html"]):
        _TEMPLATES.get_template(name)


def render(template: str, language: Language, **context: Any) -> str:
    with using_language(language):
        return _TEMPLATES.get_template(f"{template}.html").render(context, language=language)
