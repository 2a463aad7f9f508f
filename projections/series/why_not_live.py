"""Why a name has no contract on a day, and whether that is known or only not shown by any source."""

from datetime import date

from contract_lifecycle.domain.model.calendar import FIRST_DAY, LONGEST_LIFE
from contract_lifecycle.domain.model.contract_months import ContractMonth
from contract_lifecycle.domain.model.symbols import SYMBOL, Symbol
from contract_lifecycle.domain.model.underlyings import UnderlyingDays
from contract_lifecycle.language.messages import AND_OF_CLAUSES, COMMA, OR, SEMICOLON, Message, joined
from contract_lifecycle.projections import contracts, problems, underlyings
from contract_lifecycle.projections.coverage import extents
from contract_lifecycle.projections.coverage.gaps import Gaps
from contract_lifecycle.projections.name_filter import Name
from contract_lifecycle.projections.projection import Tables


def why_not_live(t: Tables, name: Name, on: date, month: str | None = None) -> Message:
    month = month or name.month
    if early := before_first_seen(t, name, on):
        return early
    return _unless_missed(t, name, on, _not_live(t, name, on, month))


def _not_live(t: Tables, name: Name, on: date, month: str | None) -> Message:
    earlier, later = contracts.live_around(t.db, name, month, on)
    when = tuple(
        filter(None, (earlier and Message("until {day}", day=earlier), later and Message("from {day}", day=later)))
    )
    if not when:
        return why_unknown(t, name, month)
    day = Message("{day} (stock futures began on {first})", day=on, first=FIRST_DAY) if on < FIRST_DAY else on
    if not name.text:
        return Message("nothing was live on {day}; contracts were {when}", day=day, when=joined(AND_OF_CLAUSES, when))
    return Message(
        "{name} was not live on {day}; it was {when}",
        name=f"{name.text} {month}" if month else name.text,
        day=day,
        when=joined(AND_OF_CLAUSES, when),
    )


def why_unknown(t: Tables, name: Name, month: str | None = None) -> Message:
    if found := extents.of(t.db, owners(t, name)):
        never, first = (
            Message(
                "{name} was never live, as far as the loaded events show",
                name=f"{name.text} {month}" if month else name.text,
            ),
            found[0].first_day,
        )
        is_earlier = month and month <= ContractMonth.of(first)
        return joined(SEMICOLON, (never, Message("the sources begin on {day}", day=first))) if is_earlier else never
    if why := problems.unlisted(t, name):
        return joined(SEMICOLON, (Message("nothing is loaded for {name}", name=name.text), why))
    if problems.any_of(t.db, name.text):
        return Message(
            "nothing is loaded for {name} that lists a contract; import a list or notice",
            name=name.text or None or Message("any underlying"),
        )
    return not_loaded(t, name) if name.text else Message("nothing is loaded")


def not_loaded(t: Tables, name: Name) -> Message:
    """Part of a name is never taken for the whole, since the company that was meant may not be loaded."""
    close = underlyings.nearest(t.journal, name.text) or underlyings.nearest(t.db, name.text)
    if not close:
        return Message("nothing is loaded for {name}", name=name.text)
    shown = underlyings.listed(close, name.is_symbolic)
    if len(shown) < len(close):
        return Message(
            "{name} is part of {count:,} names or codes, such as {codes}; give a whole one",
            name=name.text,
            count=len(close),
            codes=joined(COMMA, shown),
        )
    return Message("nothing is loaded for {name}; did you mean {codes}?", name=name.text, codes=joined(OR, shown))


def owners(t: Tables, name: Name) -> list[str]:
    """The underlyings that have had the name, or any symbol of its prefix."""
    return contracts.underlyings_of(t.db, Name(name.prefix) if name.is_symbolic else name)


def before_first_seen(t: Tables, name: Name, on: date) -> Message | None:
    """A list or a report shows that a product was live, and not when it began."""
    wanted = Symbol(name.text).product if SYMBOL.fullmatch(name.text) else name.text if name.is_symbolic else ""
    found = extents.of(t.db, owners(t, name))
    days = [day for extent in found for symbol, day in extent.first_seen.items() if symbol.startswith(wanted)]
    if on < FIRST_DAY or not days or on >= min(days):
        return None
    return Message(
        "it is not known whether {name} was live on {day}; the first source is of {first}",
        name=name.text or None or Message("anything"),
        day=on,
        first=min(days),
    )


def _unless_missed(t: Tables, name: Name, on: date, answer: Message) -> Message:
    """Any action within a series' longest life could have made an adjusted symbol. Others rest on the day alone."""
    found, gaps = extents.of(t.db, owners(t, name)) if name.text else [], Gaps(t)
    if SYMBOL.fullmatch(name.text) and Symbol(name.text).rank:
        gap = gaps.over(
            [UnderlyingDays(e.underlying, max(on - LONGEST_LIFE, e.first_day), min(on, e.last_live)) for e in found]
        )
    else:
        cuts = gaps.ending_series([UnderlyingDays(extent.underlying, on, on) for extent in found])
        gap = next((gaps.evidence(cut) for cut in cuts if cut.end == date.max), None)
    return Message("{answer}. That is not certain, since {gap}", answer=answer, gap=gap) if gap else answer
