"""The type of an exchange's rule as answers cite it. The rules themselves are in domain/rules/.

A rule has a number, a sentence, a source, and a *mark* that says how sure it is: published, reported or assumed.
"""

from typing import NamedTuple

from contract_lifecycle.language.messages import Message

NOTICES = "The adjustment notices"
TEST_SCRIPT = "The 2015 test script"
TRADING_RULES = "The trading rules, specifications or tables"
DAILY_REPORTS = "The daily reports"
ANNOUNCEMENTS = "The announcements"
SECOND_HAND = "Second hand"


class Rule(NamedTuple):
    """One sentence of the exchange's rulebook.

    Several sentences may share a number. An assumption that we make where the rulebook is silent has no number.
    """

    number: int | None
    mark: Message
    sentence: Message
    source: str | None
    caveat: Message | None = None  # a note on any part of the sentence that is less sure than the rule's mark says

    def marked(self) -> Message:
        """Return how sure the rule is: its mark, such as `published`, followed by any caveat."""
        return Message("{mark}; {caveat}", mark=self.mark, caveat=self.caveat) if self.caveat else self.mark

    def cited(self) -> Message:
        return Message("Rule {number} ({mark}): {words}", number=self.number, mark=self.marked(), words=self.sentence)


def published(number: int, words: Message, source: str, caveat: Message | None = None) -> Rule:
    """Return a rule that was read in TAIFEX's own trading rules, notices or tables."""
    return Rule(number, Message("published"), words, source, caveat)


def reported(number: int, words: Message, caveat: Message | None = None) -> Rule:
    """Return a rule that is known only second hand."""
    return Rule(number, Message("reported"), words, SECOND_HAND, caveat)


def assumed(number: int | None, words: Message) -> Rule:
    """Return a rule that we assume, since no source for it was found."""
    return Rule(number, Message("assumed"), words, None)
