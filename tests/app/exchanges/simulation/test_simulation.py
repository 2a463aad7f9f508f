"""Months of daily `sync` and a `backfill`, against exchanges that misbehave at random. SEEDS sets how many markets."""

import os
import re
from contextlib import suppress
from datetime import date, timedelta
from random import Random

import pytest
from simulated_exchanges import Exchanges
from sites import serving
from true_market import CALENDAR, COMPANIES, Market

from contract_lifecycle import NotFoundError
from contract_lifecycle.domain.model.calendar import days_between
from contract_lifecycle.exchanges import client, sync
from contract_lifecycle.readers.users import arguments

SEEDS = range(int(os.environ.get("SEEDS", "2")))
# Healthy exchanges bring these warnings too: an action is called off, a reduction has no ratio yet, or a table of so
# small a market has one symbol.
TRUE_WARNINGS = re.compile("is not applied|gives the shares|has one symbol only")


class Desk:
    """A store that is kept in step with one simulated market."""

    def __init__(self, seed, ledger, server, monkeypatch, days):
        self.random, self.ledger, self._monkeypatch = Random(seed), ledger, monkeypatch
        start = date(2024, 1, 15) + timedelta(self.random.randrange(280))
        # A few markets reach back over a whole year, whose reports come as a zip file. They take longer.
        first = date(2023, 1, 1) if seed % 10 == 9 else (start - timedelta(100)).replace(day=1)
        self.days = list(filter(CALENDAR.is_open, days_between(start, start + timedelta(days))))
        self.market = Market(self.random, first, start - timedelta(30), self.days[-1] + timedelta(30))
        self.exchanges = Exchanges(server, self.market, Random(seed))

    def go_to(self, today):
        self.today = today
        self.exchanges.start_day(today)
        for module in (sync, arguments):
            self._monkeypatch.setattr(module, "today", lambda: today)

    def sync(self):
        return self.ledger.sync(pace=0, retries=0)

    def backfill(self):
        return self.ledger.backfill(start=self.market.first, pace=0, retries=0)

    def questions(self):
        """Yield a series and two of its days: some up to today, and some that were long ago."""
        past = list(filter(CALENDAR.is_open, days_between(self.market.first, self.today)))
        for later in (self.today, self.today, self.random.choice(past)):
            for code in COMPANIES:
                series = self.random.choice([s for s in self.market.live(later) if s.code == code])
                days = [day for day in series.days if day <= later]
                for earlier in {days[0], self.random.choice(days[-8:])}:
                    yield series, earlier, later

    def answers(self):
        """Yield each answer that the store gives, with its figures and the true ones."""
        for series, earlier, later in self.questions():
            (symbol, *_, before), (*terms, after) = series.days[earlier], series.days[later]
            # A series that the store does not know yet gets no answer, which is not a wrong one.
            with suppress(NotFoundError):
                found = self.ledger.follow(symbol, str(series.month), earlier, later)
                figures = found.symbol, found.shares, found.cash, found.equity_adjustment
                yield found, figures, (*terms, after - before), (symbol, series.month, earlier, later)
            if found := self.ledger.find(terms[0], str(series.month), later):
                yield found, (found.shares, found.cash), tuple(terms[1:]), (terms[0], series.month, later)


@pytest.fixture
def desk_of(ledger, monkeypatch):
    monkeypatch.setattr(client.time, "sleep", lambda _: None)
    with serving(monkeypatch, "TAIFEX", "TWSE", "TPEX", "TAIFEX_WEB", "TWSE_WEB", "TPEX_WEB") as server:
        yield lambda seed, days: Desk(seed, ledger, server, monkeypatch, days)


def assert_all_is_true_and_says_so(desk):
    answers = list(desk.answers())
    assert len(answers) >= 18  # nine series, each followed and found
    for found, ours, true, question in answers:
        assert (ours, found.gap, found.disputed) == (true, None, None), question
    # TAIFEX's table gives no ratio for a capital reduction that is still to come.
    assert [problem for problem in desk.ledger.check() if problem.date <= desk.today] == []


@pytest.mark.parametrize("seed", SEEDS)
def test_no_answer_that_is_complete_and_undisputed_is_wrong_and_plain_reruns_reach_the_truth(desk_of, seed):
    desk, vouched = desk_of(seed, 63), 0
    desk.exchanges.trouble, backfill_from = (0.15, 0.3, 0.08)[seed % 3], desk.random.choice(desk.days)
    for today in desk.days:
        desk.go_to(today)
        if today == desk.days[0] or desk.random.random() < 0.85:
            desk.sync()
        # A table of history bears no date, so only `sync` can tell that the exchanges are a few days stale.
        if today >= backfill_from and not desk.exchanges.frozen:
            desk.backfill()
            backfill_from = date.max
        for found, ours, true, question in desk.answers() if os.path.exists("lifecycle.db") else ():
            if found.complete and not found.disputed:
                vouched += 1
                assert all(figure in (None, right) for figure, right in zip(ours, true, strict=True)), (
                    f"on {today}, {question} gave {ours} for {true}"
                )
        if today in desk.days[10::10]:  # A later run of the engine would hide a table that an import had left stale.
            assert desk.ledger.verify().faults == ()
    assert vouched > 20 and len(desk.exchanges.faults) > 3
    desk.exchanges.trouble = 0
    desk.go_to(CALENDAR.after(desk.today))
    assert all(row.ok for row in desk.sync())
    assert {row.status for row in desk.backfill()} <= {"recorded", "missing"}
    assert_all_is_true_and_says_so(desk)
    assert desk.ledger.verify().ok


@pytest.mark.parametrize("seed", SEEDS[::5])
def test_a_healthy_month_raises_no_problem(desk_of, seed):
    desk = desk_of(seed, 31)
    desk.go_to(desk.days[0])
    assert {row.status for row in desk.backfill()} <= {"recorded", "missing"}
    for today in desk.days:
        desk.go_to(today)
        rows = desk.sync()
        assert [row.error for row in rows if not row.ok] == []
        assert [said for row in rows for said in row.warnings if not TRUE_WARNINGS.search(said)] == []
        # TAIFEX's table gives no ratio for a capital reduction, and the stock exchange's is fetched the day after.
        assert [problem for problem in desk.ledger.check() if problem.topic != "unknown_deliverable"] == []
        for found, ours, true, question in desk.answers():
            assert (found.gap, found.disputed) == (None, None), question
            assert all(figure in (None, right) for figure, right in zip(ours, true, strict=True)), question
