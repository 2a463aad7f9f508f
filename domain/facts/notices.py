"""TODO."""

from typing import Literal, Self

from pydantic import Field, model_validator

from contract_lifecycle.domain.facts import term_types as f
from contract_lifecycle.domain.facts.actions import CorporateAction
from contract_lifecycle.domain.facts.base import Fact, FrozenModel
from contract_lifecycle.domain.model.deliverable import Cutoff
from contract_lifecycle.language.errors import InvalidValueError
from contract_lifecycle.language.messages import Message


class NoticeRights(FrozenModel):
    months: f.Months
    quantity: f.Shares
    priced_on: Literal["settlement", "payment"]


class NoticeRename(FrozenModel):
    """One symbol's table. A future that is only paid cash keeps its symbol."""

    from_symbol: f.Symbol
    to_symbol: f.Symbol
    months: f.Months
    shares: f.Shares
    cash: f.Money
    multiplier: f.Shares | None = None
    shares_before: f.Shares | None = None
    rights: tuple[NoticeRights, ...] = ()
    unstated_rights: bool = False  # there are some, and their terms were not read
    equity_adjustment: f.Money | None = None  # None where none is printed
    or_symbol: f.AdjustedSymbol | None = None  # taken instead, if the contract that has it is gone by then

    @model_validator(mode="after")
    def _is_a_possible_move(self) -> Self:
        old, new = self.from_symbol, self.to_symbol
        if old.kind != new.kind or not (new.rank or new == old):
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
        """The largest standard contract's, whose figures carry the most digits."""
        standard = [rename for rename in self.renames if not rename.from_symbol.rank]
        return max(standard, key=lambda rename: rename.shares, default=None)

    @property
    def is_for_cash_alone(self) -> bool:
        standard = self.standard_rename()
        return all(rename.is_for_cash_alone for rename in ([standard] if standard else self.renames))


class Notice(CorporateAction, PrintedResult):
    """An English notice, which names its company."""

    allowed_in_event_file = False
    event: Literal["notice"]
    payment_date: f.Day | None = None
    cutoff: Cutoff | None = None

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


class ChineseNotice(Fact, PrintedResult):
    """It is filed under its prefixes, and the engine finds whose they are. See evidence/chinese_notices.py."""

    allowed_in_event_file = False
    event: Literal["chinese_notice"]
    halted_from: f.Day | None = None
    resumed_on: f.Day | None = None
    partial: bool = False  # nothing shows that it was read to its end, so it speaks only for the symbols that it names
