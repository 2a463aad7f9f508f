"""The audit page's search: from what a reader typed to the page to open, or else the matches to choose from."""

import re
from datetime import date
from typing import Literal, NamedTuple

from contract_lifecycle.domain.errors import InputError
from contract_lifecycle.domain.model.calendar import DAY, FIRST_DAY, LAST_DAY
from contract_lifecycle.domain.model.contract_months import MONTH
from contract_lifecycle.domain.model.underlyings import Underlying
from contract_lifecycle.language.errors import message_of
from contract_lifecycle.language.messages import SEMICOLON, Message, joined, term
from contract_lifecycle.projections import contracts, problems, underlyings
from contract_lifecycle.projections.answers.contracts import Period
from contract_lifecycle.projections.journal import events_queries, filters
from contract_lifecycle.projections.name_filter import Name, name_of
from contract_lifecycle.projections.projection import Tables
from contract_lifecycle.projections.series import follow, why_not_live
from contract_lifecycle.queries import journal
from contract_lifecycle.queries.underlyings import search_underlyings
from contract_lifecycle.readers import spellings
from contract_lifecycle.readers.users import arguments
from contract_lifecycle.replay.store_view import StoreView

_LONGEST_TEXT = 60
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
    name = Name(" ".join(name_of(text).text.split())[:_LONGEST_TEXT])
    if name.is_series:
        return _by_series_id(view, name, on)
    if codes := _contract_codes(name.text, on):
        # A company's name may look like a contract's code.
        named = view.ask(lambda t: underlyings.by_company_name(t.journal, name.text), [])
        if not named:
            return _by_contract(view, codes, on)
    found = tuple(map(_of_underlying, search_underlyings(view, name.text)))
    try:
        found = found or _with_facts_only(view, name) or _by_id(view, name.text)
    except InputError as error:  # several facts' ids begin with the text
        return Found(note=message_of(error))
    if found:
        return Found(found[0] if len(found) == 1 and name.text else None, found)
    return _by_owner_and_month(view, name.text, on) or _nothing(view, name)


def _of_underlying(found: Underlying) -> Match:
    products = joined(" ", found.products) if found.products else None
    return Match("underlying", found.code, found.code, found.code, found.name, products)


def _contract_codes(text: str, on: date) -> list[Name]:
    """Return the symbol with each month that the text can mean. A code such as CL1L3 has one for every decade."""
    days = (on, *(date(year, 1, 1) for year in range(FIRST_DAY.year, LAST_DAY.year + 1, 5)))
    codes = filter(None, (arguments.contract_code(text, day) for day in days))
    return list(dict.fromkeys(Name(code.symbol, code.month) for code in codes))


def _by_series_id(view: StoreView, name: Name, on: date) -> Found:
    assert name.series_id
    if life := view.ask(lambda t: follow.periods_of(t, name.text), [name.stream], on):
        match = _of_series(life, life, on)
        return Found(match, (match,))
    alike = _by_contract(view, [Name(name.series_id.symbol, name.series_id.month)], on)
    if not alike.matches:
        return alike
    note = Message(
        "no series has the id {id}; an id changes when a fact from before its first day is loaded", id=name.text
    )
    return Found(suggestions=alike.matches, note=note)


def _by_contract(view: StoreView, codes: list[Name], on: date) -> Found:
    """Return each series that ever had the symbol and one of the months. The first code is the one nearest the day."""
    symbol = Name(codes[0].text)

    def query(t: Tables) -> Found:
        periods = [p for code in codes for p in contracts.periods_of_symbol_and_month(t, code.text, code.month or "")]
        if not periods:
            others = _of_month(t, Name(symbol.prefix), codes[0].month, on)
            owners = map(_of_underlying, underlyings.by_code_or_prefix(t.db, symbol.text))
            if not (suggestions := (*others, *owners)):
                return _nothing_in(t, symbol)
            return Found(suggestions=suggestions, note=why_not_live.why_unknown(t, symbol, codes[0].month))
        runs = _runs(t, periods)
        matches = tuple(_of_series(life, held, on) for life, held in runs)
        live = [match for match in matches if match.on is None]
        # A series that went on under another symbol is listed, so that the reader is told what it became.
        ended_so = len(runs) == 1 and _key(runs[0][0][-1]) == _key(runs[0][1][-1])
        return Found(live[0] if live else matches[0] if ended_so else None, matches)

    return view.ask(query, [symbol.stream], on)


def _key(period: Period[Message]) -> tuple[str, str]:
    return period.contract.series_id, period.contract.symbol


def _runs(t: Tables, periods: list[Period[Message]]) -> list[tuple[list[Period[Message]], list[Period[Message]]]]:
    """Return each series' whole life with those of its periods that were given. The latest series comes first."""
    by_series: dict[str, list[Period[Message]]] = {}
    for period in sorted(periods, key=lambda period: period.start):
        by_series.setdefault(period.contract.series_id, []).append(period)
    return [(follow.periods_of(t, id), held) for id, held in reversed(by_series.items())]


def _of_series(life: list[Period[Message]], held: list[Period[Message]], on: date) -> Match:
    """Return the match for a series. `held` is the part of its life in which it had the name that was typed."""
    start, end, contract = held[0].start, held[-1].end, held[-1].contract
    days = (
        Message("from {start} on", start=start)
        if end == date.max
        else Message("from {start} to {end}", start=start, end=end)
    )
    later = {period.contract.symbol: period.start for period in reversed(life) if period.start > end}
    renames = [
        Message("becomes {symbol} on {day}", symbol=s, day=later[s]) for s in sorted(later, key=later.__getitem__)
    ]
    detail = joined(SEMICOLON, filter(None, (days, *renames, _ending(life[-1]))))
    day = None if start <= on <= end else min(max(on, start), end, LAST_DAY)
    title = f"{contract.symbol} {contract.month}"
    return Match("series", contract.series_id, title, contract.underlying, contract.name, detail, day)


def _ending(last: Period[Message]) -> Message | None:
    if last.ended == "gone":
        return Message("gone by {day}", day=last.end + DAY)
    if last.ended:
        return Message("last trading day {day}", day=last.end)
    return Message("unknown after an adjustment that is not recorded") if last.end < date.max else None


def _of_month(t: Tables, owner: Name, month: str | None, on: date) -> tuple[Match, ...]:
    """Return the series of one month that an underlying or a prefix has had."""
    spans = contracts.spans_within(t, owner._replace(month=month), date.min, date.max)
    lives = (follow.periods_of(t, id) for id in dict.fromkeys(span.row.series_id for span in spans))
    return tuple(sorted((_of_series(life, life, on) for life in lives), key=lambda match: match.title))


def _by_owner_and_month(view: StoreView, text: str, on: date) -> Found | None:
    """Return what a code, a name or a prefix matches together with a month, as in 2886 202312."""
    words, _, last_word = text.rpartition(" ")
    if not (words and (owners := search_underlyings(view, words)) and len(owners) == 1):
        return None
    owner, month = Name(words), spellings.parse_month(last_word)
    owner = owner if owner.is_symbolic else Name(owners[0].code)
    if not MONTH.fullmatch(month):
        return Found(suggestions=(_of_underlying(owners[0]),), note=Message("nothing matches {text}", text=text))
    if matches := view.ask(lambda t: _of_month(t, owner, month, on), [owner.stream], on):
        return Found(matches=matches)
    note = view.ask(lambda t: why_not_live.why_unknown(t, owner, month), [owner.stream], on)
    return Found(suggestions=(_of_underlying(owners[0]),), note=note)


def _with_facts_only(view: StoreView, name: Name) -> tuple[Match, ...]:
    """Return the match for a code that has facts but no known contract, since it has a page too."""
    if name.is_symbolic or not name.text:
        return ()
    has_facts = view.ask(lambda t: filters.positions(t, name, filters.EventFilter(), with_daily_files=False), [])
    return (_of_underlying(Underlying(name.text, None, ())),) if has_facts else ()


def _by_id(view: StoreView, text: str) -> tuple[Match, ...]:
    if not _START_OF_AN_ID.fullmatch(text):
        return ()
    if id := journal.full_fact_id(view, text):
        return tuple(
            Match(
                "fact",
                id,
                id,
                fact.underlying,
                None,
                Message("{event} on {day}", event=term(fact.event), day=fact.date),
            )
            for fact in view.ask(lambda t: events_queries.versions(t, id), [])
            if fact.id == id
        )[:1]
    found = view.ask(lambda t: problems.starting_with(t, text.lower(), only_open=False), [None])
    return tuple({p.id: Match("problem", p.id, p.id, p.underlying, None, p.message, p.date) for p in found}.values())


def _nothing(view: StoreView, name: Name) -> Found:
    return view.ask(lambda t: _nothing_in(t, name), [None])


def _nothing_in(t: Tables, name: Name) -> Found:
    close = underlyings.nearest(t.db, name.text) if name.text else []
    return Found(suggestions=tuple(map(_of_underlying, close)), note=Message("nothing matches {text}", text=name.text))
