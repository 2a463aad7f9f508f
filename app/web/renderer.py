"""Rendering of the Jinja templates, with their filters and translation helpers, and their style sheets."""

from base64 import b64encode
from datetime import datetime
from hashlib import sha256
from importlib.resources import files
from typing import Any, Literal

from jinja2 import Environment, PackageLoader, StrictUndefined, pass_context
from markupsafe import Markup

from contract_lifecycle.domain.model.calendar import TAIPEI
from contract_lifecycle.domain.model.identifiers.symbols import Symbol
from contract_lifecycle.language.catalogue import Language, current_language, translations, using_language
from contract_lifecycle.language.messages import Message
from contract_lifecycle.language.numerals import grouped
from contract_lifecycle.output.cells import cell, each_rule
from contract_lifecycle.output.rows import journal_rows
from contract_lifecycle.output.source_names import source_text
from contract_lifecycle.queries.audit.problems import problems_by_task
from contract_lifecycle.web import table_lines
from contract_lifecycle.web.wording import fact_terms
from contract_lifecycle.web.wording.fixed_values import term_text
from contract_lifecycle.web.wording.page_text import page_sentence, page_text

Context = dict[str, Any]  # the values that a template is given
_COLOURS = 5


def style_sheets(*names: str) -> str:
    """Return the text of those style sheets of the templates' folder, one after another."""
    return "".join(files(__package__).joinpath("templates", f"{name}.css").read_text("utf-8") for name in names)


def security_policy(style: str, form_action: Literal["self", "none"]) -> str:
    """Return a content security policy that allows one inline style sheet, and no script or fetch."""
    return (
        f"default-src 'none'; style-src 'sha256-{b64encode(sha256(style.encode()).digest()).decode()}'; "
        f"img-src data:; form-action '{form_action}'; base-uri 'none'"
    )


_STYLE = style_sheets("colours", "drawings", "parts", "page")
POLICY = security_policy(_STYLE, "self")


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
