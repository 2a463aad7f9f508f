"""Telling TWSE's "no rows" from the same words that it sends while it is throttling a client.

A long period cannot be without rows. For a short one, the question is put again with a longer period, which reaches to
days on which the table is known to have rows.
"""

from datetime import date, timedelta

from contract_lifecycle.domain.evidence.tables.borne_out import days_borne_out
from contract_lifecycle.exchanges.history import tables
from contract_lifecycle.exchanges.history.tables import TableRequest
from contract_lifecycle.projections.common.projection import Tables
from contract_lifecycle.projections.coverage import tables_in_log

_LONGEST_PERIOD = timedelta(days=365)  # TWSE answers for a year, and times out on several.
_KNOWN_DAYS = 3  # The longer period takes in this many days with rows, in case one of those actions has moved.


def is_impossible(request: TableRequest) -> bool:
    """Return whether the request is for a table of actions that is never without a row for so long, at that season."""
    table = request.table
    return table in tables.ACTIONS and not days_borne_out(
        table.publisher, table.actions, request.start, request.end, ()
    )


def widened(t: Tables, request: TableRequest, today: date) -> TableRequest | None:
    """Return the request with a period in which the log shows that the table has rows, or None if there is none."""
    table = request.table
    days = {
        day
        for whole in tables_in_log.read(t)
        if (whole.publisher, whole.actions, whole.is_coming) == (table.publisher, table.actions, False)
        for day in whole.row_days
    }
    if before := sorted(day for day in days if request.end - _LONGEST_PERIOD <= day < request.start):
        return request._replace(start=before[-_KNOWN_DAYS:][0])
    if after := sorted(day for day in days if request.end < day <= min(request.start + _LONGEST_PERIOD, today)):
        return request._replace(end=after[:_KNOWN_DAYS][-1])
    return None
