"""What a name that someone typed stands for: a company, a prefix, a symbol, or a contract in one word."""

from datetime import date
from operator import index
from typing import SupportsIndex

from contract_lifecycle.domain.errors import InputError, NotFoundError
from contract_lifecycle.domain.facts.streams import prefix_stream
from contract_lifecycle.domain.model import symbols
from contract_lifecycle.domain.model.calendar import FIRST_DAY
from contract_lifecycle.domain.model.contract_codes import ContractCode
from contract_lifecycle.domain.model.underlyings import Underlying
from contract_lifecycle.language.messages import OR, Message, joined
from contract_lifecycle.projections import contracts, underlyings
from contract_lifecycle.projections.name_filter import Name, name_of
from contract_lifecycle.projections.projection import Tables
from contract_lifecycle.projections.series import follow, why_not_live
from contract_lifecycle.readers.users import arguments
from contract_lifecycle.readers.users.arguments import Day, Named
from contract_lifecycle.replay.store_view import StoreView


def as_text(view: StoreView, name: Named | None) -> str:
    """A number has lost the zeros that tell 006205 from 6205, so the store says which it is."""
    if name is None or isinstance(name, str):
        return name or ""
    if isinstance(name, bool) or not isinstance(name, SupportsIndex) or not 0 < (number := index(name)) < 10**6:
        raise InputError(Message("{name} is not a code; give it as text, such as '0050'", name=repr(name)[:40]))
    codes = dict.fromkeys(f"{number:0{digits}}" for digits in (4, 5, 6))
    found = []
    if view.store.log.exists():
        found = view.ask(lambda t: [u for code in codes for u in underlyings.exactly(t.journal, code)], [])
    return only_one(str(number), found) or next(iter(codes))


def only_one(name: str, found: list[Underlying]) -> str | None:
    if len(found) > 1:
        codes = joined(OR, underlyings.listed(found))
        raise InputError(Message("{name} could be {codes}; give one code", name=name, codes=codes))
    return found[0].code if found else None


def resolve(view: StoreView, given: Named | None, near: Day | None = None) -> Name:
    """A name that fits nothing is left as it is. `near` settles the decade of a code such as CDFL3."""
    day = arguments.day_if_given(near)
    name = name_of(as_text(view, given))
    if not name.text or name.is_series or symbols.CODE.fullmatch(name.text):
        return name
    if code := arguments.contract_code(name.text, day or arguments.today()):
        return Name(code.symbol, code.month)

    def company(t: Tables) -> Name:
        if name.is_symbolic and underlyings.exactly(t.journal, name.text):
            return name
        # Today's names serve any state of knowledge, which would otherwise have to fold the whole market.
        code = only_one(name.text, underlyings.called(t.journal, name.text))
        return Name(code) if code else name

    return view.ask(company, [])


def why_never_loaded(view: StoreView, name: Name) -> Message | None:
    """None if some contract has had the name. It goes by today's tables, so a backtest may ask before a listing."""

    def query(t: Tables) -> Message | None:
        now = t._replace(db=t.journal)
        is_known = follow.periods_of(now, name.text) if name.is_series else contracts.underlyings_of(now.db, name)
        return None if is_known else why_not_live.why_unknown(now, name)

    return view.ask(query, []) if name.text else None


def why_empty(view: StoreView, name: Named | None = None, on: Day | None = None) -> Message:
    """Why no contract of that name was live on the day. Raises NotFoundError if none ever was."""
    wanted, day = resolve(view, name, on), arguments.day(on)

    def query(tables: Tables) -> Message:
        if wanted.text and not contracts.underlyings_of(tables.db, wanted):
            raise NotFoundError(why_not_live.why_unknown(tables, wanted))
        return why_not_live.why_not_live(tables, wanted, day)

    return view.ask(query, [wanted.stream], day)


def check_name(view: StoreView, name: str | None) -> None:
    """Raise NotFoundError, with the nearest names, if no contract ever had this one."""
    why_empty(view, name)


def contract_to_settle(view: StoreView, symbol: str, month: str | None) -> ContractCode:
    """With no day to go by, a code such as CDFL3 is of the one decade in which the store has that contract."""
    today = arguments.today()
    nearest = arguments.contract(symbol, month, today)
    years = range(FIRST_DAY.year, today.year + 1)
    codes = sorted({nearest, *(arguments.contract(symbol, month, date(year, 1, 1)) for year in years)})
    if len(codes) > 1:
        streams = [prefix_stream(nearest.symbol)]
        codes = view.ask(lambda t: [c for c in codes if contracts.of_slot(t, c.symbol, c.month)], streams)
    if len(codes) > 1:
        either = joined(OR, (code.symbol + code.month for code in codes))
        raise InputError(Message("{name} could be {codes}; give one code", name=symbol, codes=either))
    return codes[0] if codes else nearest
