"""The text of any message for the reader of a page or a report.

The terminal, JSON and the API use a message's own template. Here a template that names a command, a flag or a field
gives way to its page wording, at any depth. A string that fills a template, such as a user's text, stays as it is.
"""

from functools import lru_cache

from contract_lifecycle.domain.model.deliverable import TERM_NAMES
from contract_lifecycle.language.catalogue import Language, current_language, translated
from contract_lifecycle.language.messages import SEMICOLON, Figure, Message, Parts, restored
from contract_lifecycle.output.source_names import source_text
from contract_lifecycle.web.wording.fact_terms import stored_terms_in_a_line, value_of
from contract_lifecycle.web.wording.fixed_values import term_text
from contract_lifecycle.web.wording.reworded_messages import PAGE_WORDINGS
from contract_lifecycle.web.wording.term_labels import label_of

_SOURCE_FIGURES = frozenset(("source", "lacking", "having"))  # the figures that hold the names of sources


def page_text(message: Message | str | None) -> str:
    """Return a message's text in the reader's language. A string, such as a user's own text, is returned as it is."""
    return _text(current_language(), message) if isinstance(message, Message) else message or ""


def page_sentence(message: Message) -> str:
    """Return a message's text as a whole sentence, with its capital and its full stop."""
    text = page_text(message)
    # Text that begins with a figure keeps its case, since the figure may be a file's name or what a user typed.
    if current_language() == "en" and _begins_with_our_words(message):
        text = text[:1].upper() + text[1:]
    return text if text.endswith((".", "?", "。", "？")) else translated(Message("{sentence}.", sentence=text))


def _begins_with_our_words(figure: Figure) -> bool:
    if isinstance(figure, Parts):
        return bool(figure.items) and _begins_with_our_words(figure.items[0])
    if not isinstance(figure, Message):
        return False
    template = PAGE_WORDINGS.get(figure.template, figure.template)
    first = next((value for name, value in figure.figures.items() if template.startswith(f"{{{name}}}")), None)
    return not template.startswith("{") or _begins_with_our_words(first)


@lru_cache(maxsize=4096)  # cached because the rows of a page share most of their messages
def _text(language: Language, message: Message) -> str:
    """Return the message's text. `language` is the reader's, and is passed only to tell the cached texts apart."""
    if message.context == "term":
        return term_text(message.template)
    template = PAGE_WORDINGS.get(message.template, message.template)
    figures = {name: _for_a_page(name, figure) for name, figure in _with_fields_named(message).items()}
    return translated(restored(template, figures, "", message.context))


def _for_a_page(name: str, figure: Figure) -> Figure:
    if isinstance(figure, Message):
        return page_text(figure)
    if isinstance(figure, Parts):
        items = [_for_a_page(name, item) for item in figure.items]
        # Two facts can give a series the same reason, as two rows of one halt do. It is said once.
        return figure._replace(items=tuple(dict.fromkeys(items) if figure.separator == SEMICOLON else items))
    return source_text(figure) if name in _SOURCE_FIGURES and isinstance(figure, str) else figure


def _with_fields_named(message: Message) -> dict[str, Figure]:
    """Return a message's figures, with words in place of any that hold a fact's field names or their stored values."""
    figures = message.figures
    if message.kind == "superseded_terms":
        return figures | {"terms": stored_terms_in_a_line(str(figures["kind"]), str(figures["stored"]))}
    name = figures.get("term")
    if message.kind == "unexplained":
        return figures | {"term": TERM_NAMES[str(name)]}
    if message.kind == "sources_disagree" and isinstance(name, str):
        return {key: _with_units(name, figure) for key, figure in figures.items()} | {"term": label_of(name)}
    return figures


def _with_units(term: str, figure: Figure) -> Figure:
    """Return a part of a disagreement about a term, with each value that it quotes worded as that term's values are."""
    if isinstance(figure, Parts):
        return figure._replace(items=tuple(_with_units(term, item) for item in figure.items))
    if not isinstance(figure, Message):
        return figure
    figures = {
        name: value_of(term, inner) if name == "value" else _with_units(term, inner)
        for name, inner in figure.figures.items()
    }
    return restored(figure.template, figures, figure.kind, figure.context)
