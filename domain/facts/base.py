"""What was announced or observed. The names in `event` and the fields are stored, so they never change."""

import datetime as dt
from functools import lru_cache
from typing import Annotated, Any, ClassVar, Literal, Self, get_args

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, ValidationError, model_validator

from contract_lifecycle.domain.facts import term_types as f
from contract_lifecycle.domain.model.calendar import FIRST_DAY
from contract_lifecycle.domain.model.symbols import SYMBOL, Kind, kind_of, product_of, rank_of
from contract_lifecycle.domain.records import daily_rows
from contract_lifecycle.language.phrases import phrase
from contract_lifecycle.projections.answers.contracts import Tabulated

Publisher = Literal["TAIFEX", "TWSE", "TPEx"]
# Rule 19: which changes to a rights issue come too late for a month.
Cutoff = Literal["after", "on_or_after"]


class _Frozen(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)


class Event(_Frozen):
    typed: ClassVar[bool] = True  # whether an event file may hold it

    event: str
    date: f.Day
    announced: f.EarlyDay | None = None
    note: f.Text | None = None
    publisher: Publisher | None = None  # None for a row of a user's event file
    unattributed: bool = False  # it is from a table that may be TWSE's or TPEx's, and so has no publisher

    @property
    def is_users(self) -> bool:
        return not (self.publisher or self.unattributed)

    def terms(self) -> dict[str, Any]:
        return self.model_dump(mode="json", exclude_defaults=True, exclude={"event"})


class UnderlyingEvent(Event):
    underlying: f.Code
    name: f.Text | None = None


class MarketDay(Event):
    event: Literal["market_closed", "market_open", "calendar_known"]
    date: f.EarlyDay


class TradedDays(Event):
    """The closures from `date` through `until` are recorded. It adds to the known calendar only where it joins it."""

    typed = False
    event: Literal["traded_days"]
    date: f.EarlyDay
    until: f.EarlyDay


class Listing(UnderlyingEvent):
    event: Literal["list"]
    symbol: f.StandardSymbol
    shares: f.Shares


class InList(UnderlyingEvent):
    """The product was live that day, and may be older. Each row of the list of underlyings is one."""

    event: Literal["in_list"]
    symbol: f.StandardSymbol
    shares: f.Shares | None = None
    weekly: bool | None = None
    exchange: Literal["TWSE", "TPEx"] | None = None  # where the underlying trades


class WholeList(Event):
    """That day's `in_list` events name every product of this kind."""

    typed = False
    event: Literal["whole_list"]
    kind: Kind


class Observed(UnderlyingEvent):
    event: Literal["observed"]
    symbol: f.AdjustedSymbol
    months: f.Months
    shares: f.Shares | None = None
    cash: f.Money | None = None


class AdjustedTerms(UnderlyingEvent):
    """A row of TAIFEX's table of adjusted contracts, which has every adjusted month of the products in it."""

    typed = False
    event: Literal["adjusted_terms"]
    symbol: f.AdjustedSymbol
    months: f.Months
    shares: f.Shares | None = None
    cash: f.Money | None = None
    rights_value: f.Money | None = None
    partial: bool = False  # the table was filtered, so it speaks for this symbol alone


class MonthsSeen(Event):
    """A daily report (`reported`) has every live month of its products. Ticks (`traded`) have only some."""

    typed = False
    event: Literal["reported", "traded"]
    symbol: f.Symbol
    months: f.Months


class HaltFlag(Event):
    """A daily report marks the product as halted for news. It speaks for its own day alone."""

    typed = False
    event: Literal["halt_flag"]
    symbol: f.StandardSymbol


class FinalSettlement(UnderlyingEvent):
    """A row of TAIFEX's table, dated on the final settlement day."""

    typed = False
    event: Literal["final_settlement"]
    symbol: f.Symbol
    month: f.Month
    price: f.Price
    value: f.Money | None = None  # of one contract; old months lack it

    @property
    def months(self) -> tuple[str, ...]:
        return (self.month,)


class Sheet(Event):
    """One day of a file, with its `reported`, `traded`, `in_list` or `whole_list` rows. See daily/sheets.py."""

    typed = False
    event: Literal["daily_report", "tick_file", "underlying_list"]
    announced: None = None
    publisher: Literal["TAIFEX"]
    rows: tuple[Annotated[str, AfterValidator(lambda group: _checked(group))], ...] = ()
    lines: Annotated[str, Field(pattern=r"^([0-9]{1,9}( [0-9]{1,9})*)?$")] = ""  # of each row, in the file

    @model_validator(mode="after")
    def _has_a_line_for_each_row(self) -> Self:
        if sum(map(len, self.rows)) + len(self.lines) > daily_rows.MOST_CHARACTERS:
            raise ValueError(
                phrase(
                    "the rows of one day are over the limit of {most_characters:,} characters",
                    most_characters=daily_rows.MOST_CHARACTERS,
                )
            )
        if daily_rows.size(self.rows) != self.lines.count(" ") + bool(self.lines):
            raise ValueError(phrase("a sheet needs one line for each row"))
        return self


@lru_cache(maxsize=4096)
def _checked(group: str) -> str:
    """Returns the first copy that it met, so that years of sheets share their text."""
    first, *others = daily_rows.rows_of(group)
    try:
        event = event_of(first, FIRST_DAY)
        for row in others:
            if not (isinstance(event, MonthsSeen) and SYMBOL.fullmatch(row.subject)):
                event_of(row, FIRST_DAY)
    except ValidationError as error:
        raise ValueError(
            phrase("are wrong for {subject}: {msg}", subject=first.subject[:9], msg=error.errors()[0]["msg"])
        ) from None
    except KeyError:
        raise ValueError(phrase("are of an unknown kind")) from None
    if daily_rows.row_of(event.event, event.terms()) != first:
        raise ValueError(phrase("are not spelled as they would be stored"))
    return group


def event_of(row: daily_rows.Row, day: dt.date) -> Event:
    return make_event(row.event, row.terms(day))


class CorporateAction(UnderlyingEvent):
    prefix: f.Prefix | None = None  # the product that TAIFEX's table named
    pending: tuple[Literal["cash", "stock"], ...] = ()  # said to be due, with no amount given
    filed: f.AnyDay | None = None  # the day under which TWSE keeps its detail page, where that is not `date`
    # The stock exchange's prices, from which a missing ratio is estimated. See evidence/estimates.py.
    close: f.Price | None = None
    reference_price: f.Price | None = None


class Dividend(CorporateAction):
    event: Literal["dividend"]
    cash: f.CashPerShare | None = None
    stock: f.StockPerShare | None = None
    rounded_stock: f.StockPerShare | None = None  # as a detail page gives it
    price_drop: f.PriceChange | None = None  # 權值+息值

    @model_validator(mode="after")
    def _pays_something(self) -> Self:
        if not (self.cash or self.stock or self.pending):
            raise ValueError(phrase("a dividend needs `cash` or `stock` above zero"))
        return self


class RightsIssue(CorporateAction):
    event: Literal["rights_issue"]
    rights: f.Ratio | None = None
    subscription_price: f.Price | None = None
    payment_date: f.Day | None = None
    issued: f.Ratio | None = None  # new shares per share, with those for employees and the public

    @model_validator(mode="after")
    def _paid_after_ex_date(self) -> Self:
        if self.payment_date and self.payment_date < self.date:
            raise ValueError(
                phrase(
                    "`payment_date` {payment_date} is before the ex-date {date}; check both",
                    payment_date=self.payment_date,
                    date=self.date,
                )
            )
        return self


class Resizing(CorporateAction):
    event: Literal["capital_reduction", "split"]
    ratio: f.Ratio | None = None
    cash: f.CashPerShare | None = None
    total_cash: f.CashPerShare | None = None  # TAIFEX gives only the sum of a refund and a dividend

    @model_validator(mode="after")
    def _has_ratio(self) -> Self:
        if self.ratio is None and self.is_users:
            raise ValueError(phrase("a {event} needs `ratio`, the new shares per old share", event=self.event))
        if self.event == "capital_reduction" and self.ratio and self.ratio > 1:
            raise ValueError(phrase("a capital_reduction's `ratio` is new shares per old share, so at most 1"))
        return self


class Merger(CorporateAction):
    event: Literal["merger", "share_swap"]
    into: f.Code
    ratio: f.Ratio
    cash: f.CashPerShare | None = None
    also: f.Code | None = None
    also_ratio: f.Ratio | None = None

    @model_validator(mode="before")
    @classmethod
    def _pays_shares(cls, terms: dict[str, Any]) -> dict[str, Any]:
        if terms.get("cash") and not terms.get("ratio"):
            raise ValueError(
                phrase(
                    "a merger needs `into` and a `ratio` above zero. One for cash alone is a delisting (rule 27): "
                    "write a `delist` row, dated on the contracts' last trading day, with the cash in `note`"
                )
            )
        return terms

    @model_validator(mode="after")
    def _has_successor(self) -> Self:
        if self.into == self.underlying:
            raise ValueError(phrase("`into` is the underlying itself; give the successor's code"))
        if (self.also is None) != (self.also_ratio is None):
            raise ValueError(phrase("`also` and `also_ratio` go together: a second security, and its shares per share"))
        if self.also in (self.into, self.underlying):
            raise ValueError(phrase("`also` is a second security, so it is neither `into` nor the underlying"))
        return self


class Merging(UnderlyingEvent):
    """TAIFEX adjusted the underlying's contracts for a merger, and named no successor or terms."""

    typed = False
    event: Literal["merging"]
    prefix: f.Prefix | None = None


class NoticeRights(_Frozen):
    months: f.Months
    quantity: f.Shares
    priced_on: Literal["settlement", "payment"]


class NoticeRename(_Frozen):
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
        if kind_of(old) != kind_of(new) or not (rank_of(new) or new == old):
            raise ValueError(phrase("no adjustment makes {new} of {old}", old=old, new=new))
        return self

    @property
    def has_rights(self) -> bool:
        return bool(self.rights) or self.unstated_rights

    @property
    def is_for_cash_alone(self) -> bool:
        if kind_of(self.from_symbol) == "future":
            return self.from_symbol == self.to_symbol
        return bool(self.cash) and self.shares == self.shares_before and not self.has_rights


class NoticeRelisting(_Frozen):
    symbol: f.StandardSymbol
    months: f.Months | None = None
    shares: f.Shares


class Printed(_Frozen):
    """The result of an adjustment, as a notice in either language prints it."""

    renames: tuple[NoticeRename, ...] = Field(min_length=1)
    relisted: tuple[NoticeRelisting, ...] = ()

    @model_validator(mode="after")
    def _one_owner_each(self) -> Self:
        for side in ("from_symbol", "to_symbol"):
            slots = [(getattr(rename, side), month) for rename in self.renames for month in rename.months]
            if len(slots) != len(set(slots)):
                raise ValueError(phrase("one symbol and month is given twice"))
        return self

    def standard_rename(self) -> NoticeRename | None:
        """The largest standard contract's, whose figures carry the most digits."""
        standard = [rename for rename in self.renames if not rank_of(rename.from_symbol)]
        return max(standard, key=lambda rename: rename.shares, default=None)

    @property
    def is_for_cash_alone(self) -> bool:
        standard = self.standard_rename()
        return all(rename.is_for_cash_alone for rename in ([standard] if standard else self.renames))


class Notice(CorporateAction, Printed):
    """An English notice, which names its company."""

    typed = False
    event: Literal["notice"]
    payment_date: f.Day | None = None
    cutoff: Cutoff | None = None

    @model_validator(mode="after")
    def _stays_in_its_product(self) -> Self:
        for rename in self.renames:
            if product_of(rename.from_symbol) != product_of(rename.to_symbol):
                raise ValueError(
                    phrase(
                        "Contract Symbol: {from_symbol} cannot become {to_symbol}, which is of another product; "
                        "import the Chinese notice, or record a merger as a row of an event file",
                        from_symbol=rename.from_symbol,
                        to_symbol=rename.to_symbol,
                    )
                )
        return self


class ChineseNotice(Event, Printed):
    """It is filed under its prefixes, and the engine finds whose they are. See evidence/chinese_notices.py."""

    typed = False
    event: Literal["chinese_notice"]
    halted_from: f.Day | None = None
    resumed_on: f.Day | None = None
    partial: bool = False  # nothing shows that it was read to its end, so it speaks only for the symbols that it names


class StockDelisting(UnderlyingEvent):
    """A row of a stock exchange's table, dated on the first day off that exchange. It gives no reason or successor."""

    typed = False
    event: Literal["stock_delisted"]


class Halt(UnderlyingEvent):
    event: Literal["halt", "news_halt", "resume"]


class ListingsSwitch(UnderlyingEvent):
    event: Literal["suspend_listings", "resume_listings"]
    symbol: f.Symbol | None = None


class Delisting(UnderlyingEvent):
    event: Literal["delist"]
    symbol: f.Symbol | None = None


class MonthsEnding(UnderlyingEvent):
    symbol: f.Symbol
    months: f.Months


class MonthsDelisting(MonthsEnding):
    """Dated on their last trading day."""

    event: Literal["delist_months"]


class MonthsGone(MonthsEnding):
    """Dated on a day by which they had gone."""

    event: Literal["months_gone"]


class RightsChange(UnderlyingEvent):
    event: Literal["rights_changed"]
    rights: f.Ratio | None = None
    subscription_price: f.Price | None = None
    payment_date: f.Day | None = None

    @model_validator(mode="after")
    def _changes_something(self) -> Self:
        if not (self.rights or self.subscription_price or self.payment_date):
            raise ValueError(phrase("rights_changed needs `rights`, `subscription_price` or `payment_date`"))
        return self


class RightsWithdrawal(UnderlyingEvent):
    event: Literal["rights_withdrawn"]


class ClosingPrice(UnderlyingEvent):
    event: Literal["closing_price"]
    price: f.Price


class Complete(Event):
    """Every action from `date` through `until` is recorded. A stock exchange speaks only for its own underlyings."""

    event: Literal["complete"]
    date: f.AnyDay
    until: f.AnyDay
    underlying: f.Code | None = None
    name: f.Text | None = None
    actions: Tabulated | None = None  # None is every kind

    @model_validator(mode="after")
    def _runs_forwards(self) -> Self:
        if self.until < self.date:
            raise ValueError(
                phrase("`until` {until} is before `date` {date}; swap them", until=self.until, date=self.date)
            )
        return self


class ShownTogether(UnderlyingEvent):
    """One table had an action on `date` and another on `until`, so neither is an ex-date that moved."""

    typed = False
    event: Literal["shown_together"]
    until: f.Day


class Fetched(Event):
    """A table was fetched for the days from `date` through `until`, so it need not be asked for again."""

    typed = False
    event: Literal["fetched"]
    date: f.AnyDay
    until: f.AnyDay
    table: f.Text
    code: f.Code | None = None  # of one company's page


class Retraction(Event):
    """Withdraws the record that it supersedes, whose date and underlying it repeats."""

    typed = False
    event: Literal["retraction"]
    date: f.AnyDay
    underlying: f.Code | None = None


def _by_name(base: type[Event]) -> dict[str, type[Event]]:
    found = dict.fromkeys(get_args(base.model_fields["event"].annotation), base)
    for model in base.__subclasses__():
        found |= _by_name(model)
    return found


MODELS = _by_name(Event)


def make_event(name: str, terms: dict[str, Any]) -> Event:
    return MODELS[name].model_validate({**terms, "event": name})
