"""Facts read from TAIFEX's announcements, which tell of halts and suspensions before they happen."""

from typing import Literal, Self

from pydantic import model_validator

from contract_lifecycle.domain.facts import term_types as f
from contract_lifecycle.domain.facts.base import Fact
from contract_lifecycle.domain.facts.halts import Halt
from contract_lifecycle.domain.model.identifiers.symbols import Kind
from contract_lifecycle.language.errors import InvalidValueError
from contract_lifecycle.language.messages import Message

Change = Literal["news_halt", "night_halt", "resume", "halt", "suspend_listings", "halt_and_adjustment", "new_product"]


class Announcement(Fact):
    """One change that an announcement states of one product, dated on the first day in the new state.

    Three changes are dated otherwise, since their titles give no such day. A `night_halt` has the day on whose evening
    the session begins, a `halt_and_adjustment` has the adjustment's day, and a `new_product` has the day announced.
    """

    allowed_in_event_file = False
    event: Literal["announcement"]
    change: Change
    symbol: f.StandardSymbol | None = None
    # A title with no symbol gives the parts of the product's Chinese name: 小型台積電期貨 is a mini future of 台積電.
    company: f.Text | None = None
    kind: Kind | None = None
    mini: bool = False
    underlying: f.Code | None = None  # the stock's code, where a letter or the name of a linked notice gives it
    link: f.Text | None = None

    @model_validator(mode="after")
    def _names_a_product(self) -> Self:
        if bool(self.symbol) == bool(self.company and self.kind):
            raise InvalidValueError(Message("an announcement needs either `symbol`, or `company` and `kind`"))
        return self

    @property
    def product_name(self) -> str:
        """The product's Chinese name, for an announcement that gives no symbol."""
        return f"{'小型' * self.mini}{self.company}{'期貨' if self.kind == 'future' else '選擇權'}"


class AnnouncedHalt(Halt):
    """A halt that a title states, with no end. This fact is derived during the engine's pass, and never stored."""


class HaltMayBegin(Announcement):
    """The first day on which the halt before an announced adjustment may begin. It too is derived, and never stored."""

    until: f.Day  # the day of the adjustment


class UnreadAnnouncement(Fact):
    """A title that seems to concern a stock product and that could not be read in full, dated on the day announced."""

    allowed_in_event_file = False
    event: Literal["unread_announcement"]
    title: f.Text
    link: f.Text | None = None
