"""What must not be in the running text of a page: the terminal's words, and those of the other language."""

import re

import lxml.html

_COMMANDS = (
    "import|sync|backfill|check|coverage|events|publish|verify|rebuild|accept|correct|retract|sign-off|restatements"
)
_OF_THE_TERMINAL = re.compile(
    rf"`|\blifecycle (?:{_COMMANDS})\b(?<!events)|(?<![\w-])--[a-z]|\b[a-z0-9]+_[a-z0-9_]+\b|\b[a-z]+=\S|\{{\w*\}}"
    r"|\b(?:NAME|FILE|LIFECYCLE_\w+)\b",
    re.ASCII,
)
_ADDRESS_OR_FILE = re.compile(r"https?://\S+|[\w-]+\.(?:csv|json|txt|html|ods|xlsx|pdf|xml|zip)\b", re.ASCII)
# The Latin words that Chinese text uses too. Symbols, codes and abbreviations are in capitals, and are not words here.
_USED_IN_CHINESE = {"max", "TPEx", "English", "Excel", "Python", "contract-lifecycle"}
_LATIN_WORD = re.compile(r"\b(?![0-9a-f]{8,}\b)[A-Za-z]*[a-z][a-z-]*[a-z]\b", re.ASCII)
_CHINESE = re.compile("[一-鿿，。；：（）、]+")
# The elements that hold what a person or a source wrote, or an id.
_NOT_OUR_WORDS = "//style | //code | //cite | //q | //bdi | //*[@translate='no'] | //option | //body//*[@lang]"


def terminal_words(text):
    return [found[0] for found in _OF_THE_TERMINAL.finditer(_ADDRESS_OR_FILE.sub("", text))]


def foreign_words(text, language, names=()):
    """The words of the other language. `names` are those of companies and people, which are never translated."""
    text = _ADDRESS_OR_FILE.sub("", text)
    for name in sorted(names, key=len, reverse=True):
        text = text.replace(name, "")
    if language == "en":
        return _CHINESE.findall(re.sub("「.*?」|“.*?”", "", text))
    return [word for word in _LATIN_WORD.findall(text) if word not in _USED_IN_CHINESE]


def running_text(page):
    """Each piece of a page's own text, with what a screen reader or a tooltip says."""
    tree = lxml.html.fromstring(page)
    for element in tree.xpath(_NOT_OUR_WORDS):
        element.drop_tree()
    return {
        " ".join(text.split()) for text in tree.xpath("//text() | //@title | //@aria-label | //@alt | //@data-label")
    }
