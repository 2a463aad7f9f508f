"""The messages that explain why a name has no live contract on a day, and whether the sources make that certain."""

from datetime import date

from contract_lifecycle.domain.model.calendar import FIRST_DAY, LONGEST_LIFE, in_taipei
from contract_lifecycle.domain.model.identifiers.contract_months import ContractMonth
from contract_lifecycle.domain.model.identifiers.symbols import SYMBOL, Symbol
from contract_lifecycle.domain.model.underlyings import UnderlyingDays
from contract_lifecycle.language.messages import AND_OF_CLAUSES, COMMA, OR, SEMICOLON, Message, joined
from contract_lifecycle.projections import contracts, problems, underlyings
from contract_lifecycle.projections.common.name_filter import Name
from contract_lifecycle.projections.common.projection import Tables
from contract_lifecycle.projections.coverage import underlying_extents
from contract_lifecycle.projections.coverage.gaps import Gaps
from contract_lifecycle.projections.journal import filters, recorded_facts
from contract_lifecycle.projections.series import unseen_listings


def why_not_live(t: Tables, name: Name, on: date, month: str | None = None) -> Message:
    month = month or name.month
    if early := before_first_seen(t, name, on):
        return early
    earlier, later = contracts.live_days_near(t.db, name, month, on)
    answer = _not_live(t, name, on, month, earlier, later)
    gap = _doubt(t, name, on, month, earlier, later) if name.text else None
    return Message("{answer}. That is not certain, since {gap}", answer=answer, gap=gap) if gap else answer


def _not_live(t: Tables, name: Name, on: date, month: str | None, earlier: date | None, later: date | None) -> Message:
    """Return a message that says until when, or from when, the name was live instead of on the day asked."""
    when = tuple(
        filter(None, (earlier and Message("until {day}", day=earlier), later and Message("from {day}", day=later)))
    )
    if not when:
        return why_unknown(t, name, month)
    day = Message("{day} (stock futures began on {first})", day=on, first=FIRST_DAY) if on < FIRST_DAY else on
    if not name.text and on >= FIRST_DAY:
        return Message(
            "no contract that is loaded was live on {day}; some were {when}", day=day, when=joined(AND_OF_CLAUSES, when)
        )
    if not name.text:
        return Message("nothing was live on {day}; contracts were {when}", day=day, when=joined(AND_OF_CLAUSES, when))
    return Message(
        "{name} was not live on {day}; it was {when}",
        name=f"{name.text} {month}" if month else name.text,
        day=day,
        when=joined(AND_OF_CLAUSES, when),
    )


def why_unknown(t: Tables, name: Name, month: str | None = None) -> Message:
    """Return a message for a name that the tables never show live, with the likeliest reason."""
    if found := underlying_extents.of(t.db, owners(t, name)):
        never, first = (
            Message(
                "{name} was never live, as far as the loaded events show",
                name=f"{name.text} {month}" if month else name.text,
            ),
            found[0].first_day,
        )
        is_earlier = month and month <= ContractMonth.of(first)
        return joined(SEMICOLON, (never, Message("the sources begin on {day}", day=first))) if is_earlier else never
    if why := not_yet_known(t, name):
        return why
    if why := problems.unlisted_product(t, name):
        return joined(SEMICOLON, (Message("nothing is loaded for {name}", name=name.text), why))
    if problems.exist_for(t.db, name.text):
        return Message(
            "nothing is loaded for {name} that lists a contract; import a list or notice",
            name=name.text or Message("any underlying"),
        )
    return _not_loaded(t, name) if name.text else Message("nothing is loaded")


def not_yet_known(t: Tables, name: Name) -> Message | None:
    """Return a message that an earlier state of knowledge has no fact about the name, although the log now has one.

    Return None if it has such a fact, or the log still has none. An empty name stands for anything.
    """
    last, *_ = recorded_facts.last(t.journal) or (0,)
    if not last or (t.position == last and not t.announced_by):
        return None
    if not t.position:
        return Message("nothing had been recorded by then; the log begins at {time}", time=_recorded_at(t, 1))
    if not (name.text or t.announced_by):
        return None
    now = t._replace(position=last, announced_by=None)
    ever = filters.positions(now, name, filters.EventFilter())
    if not ever or filters.positions(t, name, filters.EventFilter()):
        return None
    if name.text and ever[0] > t.position:
        return Message(
            "nothing about {name} had been recorded by then; the first is at position {position}, recorded at {time}",
            name=name.text,
            position=ever[0],
            time=_recorded_at(t, ever[0]),
        )
    if not name.text:
        return Message("nothing that is recorded had been announced by {day}", day=t.announced_by)
    return Message("nothing about {name} had been announced by {day}", name=name.text, day=t.announced_by)


def _recorded_at(t: Tables, position: int) -> Message | None:
    time = recorded_facts.recorded_at(t.journal, position)
    return in_taipei(time) if time else None


def _not_loaded(t: Tables, name: Name) -> Message:
    """Return a message that nothing is loaded for the name, with suggestions of similar names.

    A partial name is only suggested and never accepted, because the company that the user meant may not be loaded.
    """
    if underlyings.by_code_or_prefix(t.journal, name.text):  # only a view of the past can lack it
        return Message("no contract of {name} was known by then", name=name.text)
    close = underlyings.nearest(t.journal, name.text) or underlyings.nearest(t.db, name.text)
    if not close:
        return Message("nothing is loaded for {name}", name=name.text)
    shown = underlyings.labels(close, name.is_symbolic)
    if len(shown) < len(close):
        return Message(
            "{name} is part of {count:,} names or codes, such as {codes}; give a whole one",
            name=name.text,
            count=len(close),
            codes=joined(COMMA, shown),
        )
    return Message("nothing is loaded for {name}; did you mean {codes}?", name=name.text, codes=joined(OR, shown))


def owners(t: Tables, name: Name) -> list[str]:
    """Return the underlyings that have had a contract of this name, or, for a symbol, any symbol of its prefix."""
    return contracts.underlyings_of(t.db, Name(name.prefix) if name.is_symbolic else name)


def before_first_seen(t: Tables, name: Name, on: date) -> Message | None:
    """Return a message that the answer is unknown if the day is before the product's first source, or else None.

    A list or a daily report shows that a product was live, but not when it was listed.
    """
    wanted = Symbol(name.text).product if SYMBOL.fullmatch(name.text) else name.text if name.is_symbolic else ""
    found = underlying_extents.of(t.db, owners(t, name))
    days = [day for extent in found for symbol, day in extent.first_seen.items() if symbol.startswith(wanted)]
    if on < FIRST_DAY or not days or on >= min(days):
        return None
    return Message(
        "it is not known whether {name} was live on {day}; the first source is of {first}",
        name=name.text or Message("anything"),
        day=on,
        first=min(days),
    )


def _doubt(
    t: Tables, name: Name, on: date, month: str | None, earlier: date | None, later: date | None
) -> Message | None:
    """Return what the log lacks that could make a "not live" answer wrong, or None if the answer is certain.

    Any action within a series' longest possible life could have created an adjusted symbol. For any other name, what
    matters is an unrecorded end of the underlying's contracts by the day asked, or a listing that no source dates.
    """
    found, gaps = underlying_extents.of(t.db, owners(t, name)), Gaps(t)
    if SYMBOL.fullmatch(name.text) and Symbol(name.text).is_adjusted:
        return gaps.over(
            [UnderlyingDays(e.underlying, max(on - LONGEST_LIFE, e.first_day), min(on, e.last_live)) for e in found]
        )
    unrecorded = gaps.ending_series([UnderlyingDays(extent.underlying, on, on) for extent in found])
    gap = next((gaps.evidence(action) for action in unrecorded if action.end == date.max), None)
    return gap or unseen_listings.doubt(t, name, on, month, earlier, later)
