"""The audit page's search: from what a reader typed to the page to open, or else the matches to choose from."""

import re
from datetime import date
from itertools import pairwise, takewhile
from typing import Literal, NamedTuple

from contract_lifecycle.domain.errors import InputError
from contract_lifecycle.domain.model.calendar import DAY, FIRST_DAY, LAST_DAY
from contract_lifecycle.domain.model.identifiers.contract_months import MONTH
from contract_lifecycle.domain.model.identifiers.symbols import CODE
from contract_lifecycle.domain.model.underlyings import Underlying
from contract_lifecycle.language.errors import message_of
from contract_lifecycle.language.messages import SEMICOLON, Message, joined, term
from contract_lifecycle.projections import contracts, problems, underlyings
from contract_lifecycle.projections.answers.contracts import Period
from contract_lifecycle.projections.common.name_filter import Name, name_of
from contract_lifecycle.projections.common.projection import Tables
from contract_lifecycle.projections.coverage.gaps import UNTRACED
from contract_lifecycle.projections.journal import events_queries, filters
from contract_lifecycle.projections.series import follow, why_not_live
from contract_lifecycle.queries.audit import journal
from contract_lifecycle.queries.underlyings import search_underlyings
from contract_lifecycle.readers import spellings
from contract_lifecycle.readers.users import arguments
from contract_lifecycle.replay.store_view import StoreView

_LONGEST_TEXT = 60
_Periods = list[Period[Message]]
_START_OF_AN_ID = re.compile("[0-9A-F]{6,16}")


class Match(NamedTuple):
    """Something that has a page of its own, or a place on one."""

    kind: Literal["underlying", "series", "fact", "problem"]
    id: str  # an underlying's code, or the whole id of a series, a fact or a problem
    title: str  # what to show as the link: a code, a symbol and month, or an id
    underlying: str | None
    name: str | None  # the underlying's short name
    detail: Message | None = None  # a series' days and what became of it, or what a fact or a problem is
    on: date | None = None  # the day to open it on, if that is not the day that was asked about


class Found(NamedTuple):
    opens: Match | None = None  # set if the text leaves no doubt, so that no list is needed
    matches: tuple[Match, ...] = ()
    suggestions: tuple[Match, ...] = ()  # what the reader may have meant, if nothing matches
    note: Message | None = None  # why nothing matches, or why the matches are not just what was typed


def search(view: StoreView, text: str, on: date) -> Found:
    """Return what the text names. Text that names nothing is no error, and empty text matches every underlying."""
    typed = " ".join(text.split())[:_LONGEST_TEXT]
    name = name_of(typed)
    if name.is_series:
        return _by_series_id(view, name, typed, on)
    codes = _contract_codes(name.text, on)
    # A company's name in Latin letters may look like a contract's code.
    if codes and not view.ask(lambda t: underlyings.by_company_name(t.journal, name.text), []):
        return _by_contract(view, codes, typed, on)
    try:
        found = _underlyings(view, name) or _by_id(view, name.text)
    except InputError as error:  # several facts' ids begin with the text
        return Found(note=message_of(error))
    if found:
        return Found(found[0] if len(found) == 1 and name.text else None, found)
    return _by_owner_and_month(view, name.text, on) or view.ask(lambda t: _no_match(t, name, typed), [None])


def _underlyings(view: StoreView, name: Name) -> tuple[Match, ...]:
    """Return the underlyings that match. A code that has facts but no known contract has a page too."""
    found = search_underlyings(view, name.text)
    is_a_code = CODE.fullmatch(name.text) and all(known.code != name.text for known in found)
    if is_a_code and view.ask(lambda t: filters.positions(t, name, filters.EventFilter()), []):
        found = [Underlying(name.text, None, ())]
    return tuple(map(_of_underlying, found))


def _of_underlying(found: Underlying) -> Match:
    products = joined(" ", found.products) if found.products else None
    return Match("underlying", found.code, found.code, found.code, found.name, products)


def _contract_codes(text: str, on: date) -> list[Name]:
    """Return the symbol with each month that the text can mean, the one nearest the day first.

    A code such as CL1L3 has only the last digit of its year, so it has a month in every decade.
    """
    days = (on, *(date(year, 1, 1) for year in range(FIRST_DAY.year, LAST_DAY.year + 1, 5)))
    codes = filter(None, (arguments.contract_code(text, day) for day in days))
    return list(dict.fromkeys(Name(code.symbol, code.month) for code in codes))


def _by_series_id(view: StoreView, name: Name, typed: str, on: date) -> Found:
    assert name.series_id
    if life := view.ask(lambda t: follow.periods_of(t, name.text), [name.stream], on):
        match = _under_its_first_symbol(life, on)
        return Found(match, (match,))
    alike = _by_contract(view, [Name(name.series_id.symbol, name.series_id.month)], typed, on)
    if not alike.matches:
        return alike
    note = Message(
        "no series has the id {id}; an id changes when a fact from before its first day is loaded", id=name.text
    )
    return Found(suggestions=alike.matches, note=note)


def _by_contract(view: StoreView, codes: list[Name], typed: str, on: date) -> Found:
    """Return each series that ever had the symbol and one of the months, the latest first."""
    symbol, nearest_month = Name(codes[0].text), codes[0].month

    def query(t: Tables) -> Found:
        periods = [p for code in codes for p in contracts.periods_of_symbol_and_month(t, code.text, code.month or "")]
        held: dict[str, _Periods] = {}
        for period in sorted(periods, key=lambda period: period.start):
            held.setdefault(period.contract.series_id, []).append(period)
        lives = {id: follow.periods_of(t, id) for id in held}
        matches = tuple(_of_series(lives[id], held[id], on) for id in reversed(held))
        if live := next((match for match in matches if match.on is None), None):
            return Found(live, matches)
        if matches:
            # A series that went on under another symbol is listed, so that the reader is told what it became.
            kept_its_symbol = len(matches) == 1 and lives[matches[0].id][-1].contract.symbol == symbol.text
            return Found(matches[0] if kept_its_symbol else None, matches)
        if owners := underlyings.by_code_or_prefix(t.db, symbol.text):
            suggestions = (*_of_month(t, Name(symbol.prefix), nearest_month, on), *map(_of_underlying, owners))
            return Found(suggestions=suggestions, note=why_not_live.why_unknown(t, symbol, nearest_month))
        return _no_match(t, symbol, typed)

    return view.ask(query, [symbol.stream], on)


def _of_series(life: _Periods, held: _Periods, on: date) -> Match:
    """Return the match for a series. `life` is all its periods, and `held` those in which it had the matched symbol."""
    start, end, contract = held[0].start, held[-1].end, held[-1].contract
    days = (
        Message("from {start} on", start=start)
        if end == date.max
        else Message("from {start} to {end}", start=start, end=end)
    )
    later = [_rename(old, new) for old, new in pairwise(life) if old.end >= end]
    detail = joined(SEMICOLON, filter(None, (days, *later, _ending(life[-1], end))))
    day = None if start <= on <= end else min(max(on, start), end, LAST_DAY)
    title = f"{contract.symbol} {contract.month}"
    return Match("series", contract.series_id, title, contract.underlying, contract.name, detail, day)


def _under_its_first_symbol(life: _Periods, on: date) -> Match:
    """Return the match for a series under its first symbol. It opens on the day asked about, if it is live then."""
    first = list(takewhile(lambda period: period.contract.symbol == life[0].contract.symbol, life))
    return _of_series(life, first, on)._replace(on=_of_series(life, life, on).on)


def _rename(old: Period[Message], new: Period[Message]) -> Message | None:
    was, now = old.contract, new.contract
    if now.underlying != was.underlying:
        return Message(
            "becomes {symbol} of {underlying} on {day}", symbol=now.symbol, underlying=now.underlying, day=new.start
        )
    return Message("becomes {symbol} on {day}", symbol=now.symbol, day=new.start) if now.symbol != was.symbol else None


def _ending(last: Period[Message], shown_until: date) -> Message | None:
    """Return how a series ends, unless it simply expires on the last day that its match already shows."""
    if last.ended == "gone":
        return Message("gone by {day}", day=last.end + DAY)
    if last.ended == "delisted":
        return Message("delisted, with its last trading day on {day}", day=last.end)
    if last.ended:
        return Message("expires on {day}", day=last.end) if last.end > shown_until else None
    return UNTRACED if last.end < date.max else None


def _of_month(t: Tables, owner: Name, month: str | None, on: date) -> tuple[Match, ...]:
    """Return the series of one month that an underlying or a prefix has had, in the order of their ids."""
    spans = contracts.spans_within(t, owner._replace(month=month), date.min, date.max)
    return tuple(
        _under_its_first_symbol(follow.periods_of(t, id), on) for id in sorted({span.row.series_id for span in spans})
    )


def _by_owner_and_month(view: StoreView, text: str, on: date) -> Found | None:
    """Return what a code, a name or a prefix matches together with a month, as in 2886 202312."""
    words, _, last_word = text.rpartition(" ")
    month = spellings.parse_month(last_word)
    if not (words and MONTH.fullmatch(month) and (owners := search_underlyings(view, words))):
        return None
    suggestions = tuple(map(_of_underlying, owners))
    if not Name(words).is_symbolic and len(owners) > 1:
        return Found(matches=suggestions)
    owner = Name(words) if Name(words).is_symbolic else Name(owners[0].code)

    def query(t: Tables) -> Found:
        if matches := _of_month(t, owner, month, on):
            return Found(matches=matches)
        return Found(suggestions=suggestions, note=why_not_live.why_unknown(t, owner, month))

    return view.ask(query, [owner.stream], on)


def _by_id(view: StoreView, text: str) -> tuple[Match, ...]:
    if not _START_OF_AN_ID.fullmatch(text):
        return ()
    id = journal.full_fact_id(view, text)
    for fact in view.ask(lambda t: events_queries.versions(t, id), []) if id else ():
        if fact.id == id:
            what = Message("{event} on {day}", event=term(fact.event), day=fact.date)
            return (Match("fact", fact.id, fact.id, fact.underlying, None, what),)
    found = view.ask(lambda t: problems.starting_with(t, text.lower(), only_open=False), [None])
    return tuple({p.id: Match("problem", p.id, p.id, p.underlying, None, p.message, p.date) for p in found}.values())


def _no_match(t: Tables, name: Name, typed: str) -> Found:
    """Return why nothing matches, and the underlyings with similar names."""
    # A view of the past may lack a company whose name the present knows.
    named = [Name(found.code) for found in underlyings.by_company_name(t.journal, name.text)]
    if why := why_not_live.not_yet_known(t, named[0] if named else name):
        return Found(note=why)
    if not name.text:
        return Found(note=Message("nothing is loaded"))
    note = problems.unlisted_product(t, name) or Message("nothing that is loaded matches “{text}”", text=typed)
    close = underlyings.nearest(t.db, name.text) or underlyings.nearest(t.db, name.text.split()[0])
    return Found(suggestions=tuple(map(_of_underlying, close)), note=note)
