"""One underlying's story as a single HTML file, from the page's own templates."""

from datetime import date

from contract_lifecycle.domain.errors import InputError, NotFoundError
from contract_lifecycle.language.catalogue import Language
from contract_lifecycle.language.phrases import OR, joined, phrase
from contract_lifecycle.view import LedgerView
from contract_lifecycle.web import contents
from contract_lifecycle.web.renderer import Anchors, render


def report(view: LedgerView, name: str, on: date, announced_by: date | None, language: Language) -> str:
    found = view.underlyings(name)
    if not found:
        raise NotFoundError(view.why_empty(name))
    if len(found) > 1:
        codes = joined(OR, (f"{underlying.code} {underlying.name or ''}".strip() for underlying in found[:12]))
        raise InputError(phrase("{name} could be {codes}; give one code", name=name, codes=codes))
    story = contents.report(view, found[0].code, on)
    cited = {id for told in story["explained"].values() for step in told["steps"] for id in step.event_ids}
    events = {event.id: event for event in story.pop("events")}
    while others := cited - events.keys():  # a merger partner's, or the market's
        cited.remove(id := others.pop())
        events |= {event.id: event for event in view.events(id)}
    links = Anchors(
        on, announced_by=str(announced_by or ""), is_report=True, held=frozenset((*events, *story["explained"]))
    )
    in_order = sorted(events.values(), key=lambda event: -event.position)
    return render("report", language, links=links, on=on, view=view, events=in_order, page=1, older=False, **story)
