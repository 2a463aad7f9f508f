"""What a rule is: its number, its words, how sure it is and where it comes from. The rules themselves are in rules/."""

from typing import NamedTuple

from contract_lifecycle.language.messages import Message

NOTICES = "The adjustment notices"
TEST_SCRIPT = "The 2015 test script"
TRADING_RULES = "The trading rules, specifications or tables"
SECOND_HAND = "Second hand"


class Rule(NamedTuple):
    """One sentence of the rulebook. Several may share a number. One that fills a silence of the rulebook has none."""

    number: int | None
    mark: Message
    sentence: Message
    source: str | None
    caveat: Message | None = None  # the part of it that is less sure than its mark

    def marked(self) -> Message:
        return Message("{mark}; {caveat}", mark=self.mark, caveat=self.caveat) if self.caveat else self.mark

    def cited(self) -> Message:
        return Message("Rule {number} ({mark}): {words}", number=self.number, mark=self.marked(), words=self.sentence)


def published(number: int, words: Message, source: str, caveat: Message | None = None) -> Rule:
    """Read in a TAIFEX rule, notice or table."""
    return Rule(number, Message("published"), words, source, caveat)


def reported(number: int, words: Message, caveat: Message | None = None) -> Rule:
    return Rule(number, Message("reported"), words, SECOND_HAND, caveat)


def assumed(number: int | None, words: Message) -> Rule:
    """No source was found."""
    return Rule(number, Message("assumed"), words, None)
