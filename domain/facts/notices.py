"""Facts read from TAIFEX's adjustment notices, in English and in Chinese, and the parts that both kinds share."""

from collections.abc import Iterator
from decimal import Decimal
from typing import Literal, Self

from pydantic import Field, model_validator

from contract_lifecycle.domain.facts import term_types as f
from contract_lifecycle.domain.facts.actions import CorporateAction
from contract_lifecycle.domain.facts.base import Fact, FrozenModel
from contract_lifecycle.domain.model.deliverable import Cutoff
from contract_lifecycle.domain.model.identifiers.symbols import Symbol
from contract_lifecycle.language.errors import InvalidValueError
from contract_lifecycle.language.messages import Message

ActionKind = Literal[
    "cash_dividend", "stock_dividend", "rights_issue", "capital_reduction", "split", "merger", "share_swap"
]


class NoticeRights(FrozenModel):
    """The subscription rights that a notice adds to the deliverable of some months."""

    months: f.Months
    quantity: f.Shares
    # Whether the close of the final settlement day or of the final payment day values the rights.
    priced_on: Literal["settlement", "payment"]


class NoticeRename(FrozenModel):
    """What a notice prints for one symbol: its new symbol and its deliverable after the adjustment.

    A future that only receives cash keeps its symbol, so `to_symbol` may equal `from_symbol`.
    """

    from_symbol: f.Symbol
    to_symbol: f.Symbol
    months: f.Months
    shares: f.Shares
    cash: f.Money
    multiplier: f.Shares | None = None
    shares_before: f.Shares | None = None
    rights: tuple[NoticeRights, ...] = ()
    unstated_rights: bool = False  # whether the deliverable has subscription rights whose terms could not be read
    # The cash credited to longs and debited to shorts; None if the notice prints no amount.
    equity_adjustment: f.Money | None = None
    # A symbol that the notice's footnote gives in place of `to_symbol`, on condition that the contract which holds that
    # symbol has gone by the effective date.
    or_symbol: f.AdjustedSymbol | None = None

    @model_validator(mode="after")
    def _is_a_possible_move(self) -> Self:
        old, new = self.from_symbol, self.to_symbol
        if old.kind != new.kind or not (new.is_adjusted or new == old):
            raise InvalidValueError(Message("no adjustment makes {new} of {old}", old=old, new=new))
        return self

    @property
    def has_rights(self) -> bool:
        return bool(self.rights) or self.unstated_rights

    @property
    def is_for_cash_alone(self) -> bool:
        if self.from_symbol.kind == "future":
            return self.from_symbol == self.to_symbol
        return bool(self.cash) and self.shares == self.shares_before and not self.has_rights


class NoticeRelisting(FrozenModel):
    """A standard contract that a notice lists anew, beside the adjusted contract."""

    symbol: f.StandardSymbol
    months: f.Months | None = None
    shares: f.Shares


class PrintedResult(FrozenModel):
    """The result of an adjustment, as a notice in either language prints it."""

    renames: tuple[NoticeRename, ...] = Field(min_length=1)
    relisted: tuple[NoticeRelisting, ...] = ()

    @model_validator(mode="after")
    def _one_owner_each(self) -> Self:
        for side in ("from_symbol", "to_symbol"):
            slots = [(getattr(rename, side), month) for rename in self.renames for month in rename.months]
            if len(slots) != len(set(slots)):
                raise InvalidValueError(Message("one symbol and month is given twice"))
        return self

    def standard_rename(self) -> NoticeRename | None:
        """Return the rename of the standard contract with the most shares, since its figures carry the most digits."""
        standard = [rename for rename in self.renames if not rename.from_symbol.is_adjusted]
        return max(standard, key=lambda rename: rename.shares, default=None)

    @property
    def is_for_cash_alone(self) -> bool:
        standard = self.standard_rename()
        return all(rename.is_for_cash_alone for rename in ([standard] if standard else self.renames))


class Notice(CorporateAction, PrintedResult):
    """An adjustment notice in English, which always names its underlying."""

    allowed_in_event_file = False
    event: Literal["notice"]
    payment_date: f.Day | None = None
    cutoff: Cutoff | None = None  # which changes to a rights issue come too late to affect a month (rule 19)

    @model_validator(mode="after")
    def _stays_in_its_product(self) -> Self:
        for rename in self.renames:
            if rename.from_symbol.product != rename.to_symbol.product:
                raise InvalidValueError(
                    Message(
                        "Contract Symbol: {from_symbol} cannot become {to_symbol}, which is of another product; "
                        "import the Chinese notice, or record a merger as a row of an event file",
                        from_symbol=rename.from_symbol,
                        to_symbol=rename.to_symbol,
                    )
                )
        return self


class NoticeAction(FrozenModel):
    """A corporate action that a Chinese notice's covering letter names.

    An amount is per old share, and is given only if the notice's tables bear it out.
    """

    kind: ActionKind
    cash: f.CashPerShare | None = None
    ratio: f.Ratio | None = None  # the shares that one share becomes, so 1.05 for a stock dividend of 0.05
    into: f.Code | None = None  # in a merger or a share swap, the successor


class ChineseNotice(Fact, PrintedResult):
    """An adjustment notice in Chinese. Its covering letter names the underlying, but its tables name only symbols.

    A notice with no `underlying` is filed in the streams of its symbols' prefixes, and evidence/notices/chinese.py
    finds whose they are.
    """

    allowed_in_event_file = False
    event: Literal["chinese_notice"]
    halted_from: f.Day | None = None
    resumed_on: f.Day | None = None
    # Whether the notice may have been cut short; if so, it says nothing about symbols that it does not name.
    partial: bool = False
    underlying: f.Code | None = None  # the owner of the old symbols, which in a merger is the company that merges away
    name: f.Text | None = None
    actions: tuple[NoticeAction, ...] = ()

    @model_validator(mode="after")
    def _names_one_company(self) -> Self:
        if self.name and not self.underlying:
            raise InvalidValueError(Message("a notice's `name` needs its `underlying`"))
        if self.into and self.into == self.underlying:
            raise InvalidValueError(Message("`into` is the underlying itself; give the successor's code"))
        return self

    @property
    def into(self) -> str | None:
        return next((action.into for action in self.actions if action.into), None)

    def products(self) -> Iterator[tuple[str, Symbol, Decimal | None]]:
        """Yield each product that the letter ties to a company, as the company's code, the product and any size."""
        for rename in self.renames:
            old, new = rename.from_symbol, rename.to_symbol
            if self.underlying:
                yield self.underlying, old.product, None if old.is_adjusted else rename.shares_before
            if self.into and new.prefix != old.prefix:
                yield self.into, new.product, None
