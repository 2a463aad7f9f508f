"""The facts that a fetch gives besides the table's rows: its coverage and its receipts.

A receipt is a `fetched` fact. It marks some days of a table as finished, so that they are not asked for again. Only the
days that a reply bears out get one.
"""

from collections.abc import Iterator, MutableMapping
from datetime import date, timedelta

from contract_lifecycle.domain.facts.base import Fact
from contract_lifecycle.domain.facts.coverage import Fetched
from contract_lifecycle.domain.model import day_sets
from contract_lifecycle.domain.model.calendar import DAY, Calendar
from contract_lifecycle.domain.model.day_sets import DaySet
from contract_lifecycle.exchanges.history import announcements, reply_checks, tables, whole_days
from contract_lifecycle.exchanges.history.asking import Answer
from contract_lifecycle.exchanges.history.tables import TableRequest
from contract_lifecycle.language.messages import Message
from contract_lifecycle.readers.drafts import Reading, TableScope
from contract_lifecycle.readers.exchange_tables import empty_replies, table_claims

# The days that need not be fetched again, by the table's name and, for one company's page, the company's code.
Finished = MutableMapping[tuple[str, str | None], DaySet]
# A news halt with no resumption keeps its days from being finished for this long. After that, we stop expecting one.
_LONGEST_NEWS_HALT = timedelta(days=60)


class Receipts:
    """Makes the coverage and receipts of one run's answers, and adds their days to those that the run has finished."""

    def __init__(self, finished: Finished, today: date) -> None:
        self._finished, self._today = finished, today
        # The first to come of TPEx's two tables of ETF splits, by period. Neither covers a day without the other.
        self._halves: dict[tuple[date, date], Answer] = {}

    def of(self, answer: Answer, calendar: Calendar) -> tuple[list[Fact], Message | None]:
        """Return the facts to record with an answer, and why it falls short of its period, if it does.

        The days of a daily report that did not come whole are taken out of the answer's reading.
        """
        request, reading = answer.request, answer.reading
        days = day_sets.between(request.start, request.end)
        if request.table in tables.ACTIONS:
            return self._of_actions(answer)
        if request.table in tables.REPORTS:
            lacking, why = whole_days.keep_whole_days(answer, calendar, self._today)
            return self._finish(request, reading, days & ~lacking), why
        if request.table == tables.FEED:
            reached, final = announcements.days_of_feed(reading, self._today)
            return self._receipts(request, request.table.name, reached, final), None
        if request.table == tables.INDEX and not reading.days_announced:
            return [], None
        if reading.miscount:
            return [], reply_checks.cut_off(reading.miscount)
        # TWSE has other words for a company's page that does not exist, so these words may mean that it is throttling.
        if request.code and request.table.publisher == "TWSE" and empty_replies.may_be_throttled(answer.reply.body):
            return [], None
        return self._finish(request, reading, days), None

    def _of_actions(self, answer: Answer) -> tuple[list[Fact], Message | None]:
        request, answers = answer.request, [answer]
        if request.table in tables.TPEX_ETF_SPLITS:
            other = self._halves.setdefault((request.start, request.end), answer)
            if other is answer:
                return [], None
            answers.append(other)
        scope = TableScope(request.table.publisher, request.table.actions, request.start, request.end)
        answer.reading.scopes = [scope]
        rows = [fact for found in answers for _, fact in found.reading.facts]
        claims = table_claims.claims_of(scope, rows, self._today)
        facts: list[Fact] = [
            claim.model_copy(update={"unconfirmed_from": claim.date}) if answer.says_no_rows else claim
            for claim in claims.facts
        ]
        facts += (fact for found in answers for fact in self._finish(found.request, found.reading, claims.covered))
        return facts, claims.doubt

    def _finish(self, request: TableRequest, reading: Reading, days: DaySet) -> list[Fact]:
        """Return the receipts for those of the days that are final, and count all the days as fetched for this run."""
        table = request.table
        name, final = table.name, days & day_sets.through(self._last_final_day(request, reading))
        if table in tables.SETTLEMENTS and request.start > self._today:
            name, final = request.label, day_sets.only(self._today)  # A coming month is asked for once a day.
        return self._receipts(request, name, days, final)

    def _receipts(self, request: TableRequest, name: str, days: DaySet, final: DaySet) -> list[Fact]:
        self._finished[name, request.code] |= days | final
        terms = {"event": "fetched", "table": name, "code": request.code, "publisher": request.table.publisher}
        return [Fetched.model_validate(terms | {"date": start, "until": end}) for start, end in day_sets.runs(final)]

    def _last_final_day(self, request: TableRequest, reading: Reading) -> date:
        """Return the last day that need not be fetched again. For most tables, today's rows may still be to come."""
        table, has_rows, today = request.table, bool(reading.facts), self._today
        if table in (tables.HOLIDAYS, tables.TRADED_DAYS) and not has_rows:
            return date.min
        # TPEx's table also lists coming delistings, so today counts as finished, and it is fetched once a day.
        if table == tables.TPEX_DELISTINGS:
            return today
        if request.link or table.request_period == "now" or (has_rows and table.request_period in ("a day", "a year")):
            return request.end
        return min([today, *(day for day in _unended_halts(reading) if today - day < _LONGEST_NEWS_HALT)]) - DAY


def _unended_halts(reading: Reading) -> Iterator[date]:
    """Return the first day of each news halt in the table whose row gives no resumption."""
    ended = {where for where, fact in reading.facts if fact.event == "resume"}
    return (fact.date for where, fact in reading.facts if fact.event == "news_halt" and where not in ended)
