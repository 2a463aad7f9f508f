"""What a name that someone typed stands for: a company, a prefix, a symbol, or a contract in one word."""

from datetime import date

from contract_lifecycle.domain import symbols
from contract_lifecycle.domain.calendar import FIRST_DAY
from contract_lifecycle.domain.contract_codes import ContractCode
from contract_lifecycle.domain.errors import InputError
from contract_lifecycle.domain.filing import prefix_stream
from contract_lifecycle.language.phrases import OR, joined, phrase
from contract_lifecycle.projections import contracts, underlyings
from contract_lifecycle.projections.names import Name, name_of
from contract_lifecycle.projections.projection import Tables
from contract_lifecycle.readers.users import arguments
from contract_lifecycle.replay.viewpoint import Viewpoint


def resolve(viewpoint: Viewpoint, text: str | None, near: date | None = None) -> Name:
    """A name that fits nothing is left as it is. `near` settles the decade of a code such as CDFL3."""
    name = name_of(text)
    if not name.text or name.is_series or symbols.CODE.fullmatch(name.text):
        return name
    if code := arguments.contract_code(name.text, near or arguments.today()):
        return Name(code.symbol, code.month)

    def company(t: Tables) -> Name:
        if name.is_symbolic and underlyings.exactly(t.log, name.text):
            return name
        # Today's names serve any state of knowledge, which would otherwise have to fold the whole market.
        found = underlyings.called(t.log, name.text)
        if len(found) > 1:
            codes = joined(OR, underlyings.listed(found))
            raise InputError(phrase("{name} could be {codes}; give one code", name=name.text, codes=codes))
        return Name(found[0].code) if found else name

    return viewpoint.ask(company, [])


def settling(viewpoint: Viewpoint, symbol: str, month: str | None) -> ContractCode:
    """With no day to go by, a code such as CDFL3 is of the one decade in which the store has that contract."""
    today = arguments.today()
    nearest = arguments.contract(symbol, month, today)
    years = range(FIRST_DAY.year, today.year + 1)
    codes = sorted({nearest, *(arguments.contract(symbol, month, date(year, 1, 1)) for year in years)})
    if len(codes) > 1:
        streams = [prefix_stream(nearest.symbol)]
        codes = viewpoint.ask(lambda t: [c for c in codes if contracts.of_slot(t, c.symbol, c.month)], streams)
    if len(codes) > 1:
        either = joined(OR, (code.symbol + code.month for code in codes))
        raise InputError(phrase("{name} could be {codes}; give one code", name=symbol, codes=either))
    return codes[0] if codes else nearest
