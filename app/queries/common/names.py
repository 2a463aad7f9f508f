"""Resolving a name that a user typed: a company's code or name, a prefix, a symbol, or a contract code like CDFL3."""

from datetime import date
from operator import index
from sqlite3 import Connection
from typing import SupportsIndex

from contract_lifecycle.domain.errors import InputError, NotFoundError
from contract_lifecycle.domain.facts.stored.streams import prefix_stream
from contract_lifecycle.domain.model.calendar import FIRST_DAY
from contract_lifecycle.domain.model.identifiers import symbols
from contract_lifecycle.domain.model.identifiers.contract_codes import ContractCode
from contract_lifecycle.domain.model.underlyings import Underlying
from contract_lifecycle.language.messages import OR, Message, joined
from contract_lifecycle.projections import contracts, underlyings
from contract_lifecycle.projections.common.name_filter import Name, name_of
from contract_lifecycle.projections.common.projection import Tables
from contract_lifecycle.projections.journal import recorded_facts
from contract_lifecycle.projections.series import follow, why_not_live
from contract_lifecycle.readers.users import arguments
from contract_lifecycle.readers.users.arguments import Day, Named
from contract_lifecycle.replay.store_view import StoreView


def as_text(view: StoreView, name: Named | None) -> str:
    """Return the name as text. For an integer, return the underlying's code that it stands for.

    An integer has lost the leading zeros that tell 006205 from 6205, so the store is asked which code it knows.
    """
    if name is None or isinstance(name, str):
        return name or ""
    if isinstance(name, date):
        raise InputError(_day_as_a_name(str(name)))
    if isinstance(name, list | tuple | set):
        raise InputError(Message("give one name at a time, or none for the whole market"))
    if isinstance(name, bool) or not isinstance(name, SupportsIndex) or not 0 < (number := index(name)) < 10**6:
        raise InputError(Message("{name} is not a code; give it as text, such as '0050'", name=repr(name)[:40]))
    codes = dict.fromkeys(f"{number:0{digits}}" for digits in (4, 5, 6))
    found = []
    if view.store.log.exists():
        found = view.ask_the_present(
            lambda db: [u for code in codes for u in underlyings.by_code_or_prefix(db, code)], codes
        )
    return only_one(str(number), found) or next(iter(codes))


def only_one(name: str, found: list[Underlying]) -> str | None:
    """Return the code of the only underlying found, or None if none was. Raise InputError if the name fits several."""
    if len(found) > 1:
        codes = joined(OR, underlyings.labels(found))
        raise InputError(Message("{name} could be {codes}; give one code", name=name, codes=codes))
    return found[0].code if found else None


def resolve(view: StoreView, given: Named | None, near: Day | None = None) -> Name:
    """Return the `Name` to filter a query by, turning a company's name into its code.

    A name that matches nothing is returned as it is. A contract code such as CDFL3 has only the last digit of its year,
    so the decade is chosen by the day `near`.
    """
    day = arguments.day_if_given(near)
    name = name_of(as_text(view, given))
    if not name.text or name.is_series or symbols.CODE.fullmatch(name.text):
        return name
    if code := arguments.contract_code(name.text, day or arguments.today()):
        return Name(code.symbol, code.month)

    def company(db: Connection) -> Name:
        if name.is_symbolic and underlyings.by_code_or_prefix(db, name.text):
            return name
        code = only_one(name.text, underlyings.by_company_name(db, name.text))
        return Name(code) if code else name

    def streams(journal: Connection) -> set[str]:
        return underlyings.streams_that_may_fit(journal, name.text, is_whole_name=True) | {name.stream or ""}

    # Company names come from the current tables even in a view of the past, so a later name finds the earlier facts.
    return view.ask_the_present(company, streams)


def why_never_loaded(view: StoreView, name: Name) -> Message | None:
    """Return a message that explains why the name is unknown, or None if some contract has had the name.

    The current tables decide, even in a view of the past, so that a backtest which asks about a contract before its
    listing gets no warning.
    """

    def query(t: Tables) -> Message | None:
        last, *_ = recorded_facts.last(t.journal) or (0,)
        now = t._replace(db=t.journal, position=last, announced_by=None)
        is_known = follow.periods_of(now, name.text) if name.is_series else contracts.underlyings_of(now.db, name)
        return None if is_known else _why_unknown(now, name)

    return view.ask(query, []) if name.text else None


def why_empty(view: StoreView, name: Named | None = None, on: Day | None = None) -> Message:
    """Return why no contract of that name was live on the day. Raise NotFoundError if no contract ever had the name."""
    wanted, day = resolve(view, name, on), arguments.day(on)

    def query(tables: Tables) -> Message:
        if wanted.text and not contracts.underlyings_of(tables.db, wanted):
            raise NotFoundError(_why_unknown(tables, wanted))
        return why_not_live.why_not_live(tables, wanted, day)

    return view.ask(query, [wanted.stream], day)


def _why_unknown(t: Tables, name: Name) -> Message:
    return _day_as_a_name(name.text) if arguments.is_a_day(name.text) else why_not_live.why_unknown(t, name)


def _day_as_a_name(day: str) -> Message:
    return Message(
        "{day} is a day, and not a name; give days with --on, --from or --to, or in Python with on=, start= or end=",
        day=day,
    )


def nothing_known_yet(view: StoreView) -> Message | None:
    """Return a message that a view of the past knows no fact at all, and when the log begins. Otherwise None."""
    return view.ask(lambda t: why_not_live.not_yet_known(t, Name("")), [])


def check_name(view: StoreView, name: str | None) -> None:
    """Raise NotFoundError, which suggests similar names, if no contract ever had this name."""
    why_empty(view, name)


def contract_to_settle(view: StoreView, symbol: str, month: str | None) -> ContractCode:
    """Return the symbol and month of the contract that a user asks to settle.

    A code such as CDFL3 has only the last digit of its year, and `settle` takes no day that would give the decade. So
    we choose the decade in which the store has that contract, and raise InputError if there are several.
    """
    today = arguments.today()
    nearest = arguments.contract(symbol, month, today)
    years = range(FIRST_DAY.year, today.year + 1)
    codes = sorted({nearest, *(arguments.contract(symbol, month, date(year, 1, 1)) for year in years)})
    if len(codes) > 1:
        streams = [prefix_stream(nearest.symbol)]
        codes = view.ask(
            lambda t: [c for c in codes if contracts.periods_of_symbol_and_month(t, c.symbol, c.month)], streams
        )
    if len(codes) > 1:
        either = joined(OR, (code.symbol + code.month for code in codes))
        raise InputError(Message("{name} could be {codes}; give one code", name=symbol, codes=either))
    return codes[0] if codes else nearest
