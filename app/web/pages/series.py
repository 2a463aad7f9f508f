"""The contents of a series' page: its terms on a day, and each step by which it reached them."""

from datetime import date
from functools import partial
from itertools import groupby

from contract_lifecycle.domain.errors import NotFoundError
from contract_lifecycle.domain.model.calendar import LAST_DAY
from contract_lifecycle.language.messages import Message
from contract_lifecycle.queries.audit.problems import list_problems
from contract_lifecycle.queries.audit_page import cited_sources
from contract_lifecycle.queries.audit_page.audit_view import AuditView
from contract_lifecycle.queries.audit_page.doubts import find_doubts
from contract_lifecycle.queries.contracts import follow_series, list_periods
from contract_lifecycle.queries.explanation import explain_series
from contract_lifecycle.web.renderer import Context


def series_page(view: AuditView, id: str, on: date) -> Context:
    """Return the template's values for a series' page: its periods, its terms on the day, and their explanation."""
    periods = [period for period in list_periods(view, id) if period.contract.series_id == id]
    if not periods:
        raise NotFoundError(
            Message("no series has the id {id}; an id changes when a fact from before its first day is loaded", id=id)
        )
    first, last = periods[0], periods[-1]
    last_day_explained = min(last.end, max(last.start, on)) if last.end > LAST_DAY else last.end
    followed = (
        follow_series(view, first.contract.symbol, first.contract.month, first.start, on) if on >= first.start else None
    )
    codes = dict.fromkeys(period.contract.underlying for period in periods)
    return {
        "doubts": find_doubts(view, [problem for code in codes for problem in list_problems(view, code)]),
        "sources_of": partial(cited_sources.of_facts, view),
        "periods": periods,
        "followed": followed,
        "steps": explain_series(view, last.contract.symbol, last.contract.month, last_day_explained),
        "symbols": [
            (symbol, next(run).start) for symbol, run in groupby(periods, lambda period: period.contract.symbol)
        ],
    }
