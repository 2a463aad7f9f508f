"""Choosing the language of the command line, and showing help and click's own messages in that language."""

import gettext
import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from copy import copy
from itertools import pairwise, takewhile

import click

from contract_lifecycle.cli.command_groups import COMMAND_GROUPS
from contract_lifecycle.language import catalogue
from contract_lifecycle.language.catalogue import Language, current_language, translated, translations
from contract_lifecycle.language.messages import Message
from contract_lifecycle.output.terminal.text_widths import indented, padded, width

_HELP = Message("Show this message and exit.")


def chosen_language(arguments: Sequence[str]) -> Language:
    """Return the language named by --lang, LIFECYCLE_LANG or the locale.

    This runs before click parses the arguments, so that help and usage errors are translated too. A name that is no
    language is ignored here, and refused later by the --lang option.
    """
    words = list(takewhile(lambda word: word != "--", arguments))
    given = [
        value if word == "--lang" else word.removeprefix("--lang=")
        for word, value in pairwise([*words, ""])
        if word == "--lang" or word.startswith("--lang=")
    ]
    return (
        catalogue.language_named(given[-1] if given else os.environ.get("LIFECYCLE_LANG", ""))
        or catalogue.language_of_the_locale()
    )


@contextmanager
def in_language(language: Language) -> Iterator[None]:
    """Use the language for our messages and for click's, until the block ends.

    click looks its messages up in the process's default gettext domain, in the language of the variable LANGUAGE.
    """
    domain, before = gettext.textdomain(), os.environ.get("LANGUAGE")
    if language != "en":
        gettext.bindtextdomain(gettext.textdomain("click"), catalogue.FOLDER)
        os.environ["LANGUAGE"] = catalogue.LOCALES[language]
    try:
        with catalogue.using_language(language):
            yield
    finally:
        gettext.textdomain(domain)
        os.environ.pop("LANGUAGE", None)
        os.environ.update({} if before is None else {"LANGUAGE": before})


def paragraphs(help: str | None) -> list[str]:
    """Split a help text into paragraphs, each of which is one message of the catalogue."""
    return [" ".join(paragraph.split()) for paragraph in (help or "").split("\n\n") if paragraph.strip()]


def _translated_help(help: str | None) -> str:
    return "\n\n".join(map(translations(current_language()).gettext, paragraphs(help)))


class _Formatter(click.HelpFormatter):
    """A help formatter for Chinese too. click's own ignores wide characters, and breaks lines only at spaces."""

    def write_text(self, text: str) -> None:
        margin = " " * self.current_indent
        self.write("\n\n".join(indented(paragraph, self.width, margin) for paragraph in text.split("\n\n")) + "\n")

    def write_dl(self, rows: Iterable[tuple[str, str]], col_max: int = 24, col_spacing: int = 2) -> None:
        rows, margin = list(rows), " " * self.current_indent
        widest = min(max(width(name) for name, _ in rows), col_max) + col_spacing
        for name, help in rows:
            if width(name) + col_spacing > widest:
                self.write(f"{margin}{name}\n")
                name = ""
            self.write(indented(help, self.width, margin + padded(name, widest)).rstrip() + "\n")


class _Context(click.Context):
    formatter_class = _Formatter


class Command(click.Command):
    """A command whose help is translated. The help text ends with "Example: " and a command line."""

    context_class = _Context

    @property
    def about(self) -> str:
        return (self.help or "").partition("Example: ")[0]

    def format_help_text(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        formatter.write_paragraph()
        with formatter.indentation():
            formatter.write_text(_translated_help(self.about))

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        options = [copy(option) for option in self.get_params(ctx) if isinstance(option, click.Option)]
        for option in options:
            # click caches the --help option with its text in the first language used, so we translate our own copy.
            option.help = _translated_help(_HELP.template if "--help" in option.opts else option.help)
        with formatter.section(translated(Message("Options"))):
            formatter.write_dl([record for option in options if (record := option.get_help_record(ctx))])

    def format_epilog(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        """Write the example on a line of its own, unwrapped, so that it can be copied."""
        if example := (self.help or "").partition("Example: ")[2].strip():
            formatter.write(f"\n  {translated(Message('Example'))}:\n    {example}\n")


class Group(Command, click.Group):
    """The main command, whose help lists the other commands under the headings of the manual's parts."""

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        super().format_options(ctx, formatter)
        # The names are padded alike, so that the summaries of all the groups begin in one column.
        widest = max(len(name) for group in COMMAND_GROUPS for name in group.names)
        for title, names in COMMAND_GROUPS:
            rows = [(name.ljust(widest), _translated_help(paragraphs(self.commands[name].help)[0])) for name in names]
            with formatter.section(translated(title)):
                formatter.write_dl(rows)
