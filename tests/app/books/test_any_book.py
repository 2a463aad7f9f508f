"""Books on generated histories, which have mergers, halts, lost months and actions that no source records."""

import os
import random
from collections import Counter
from datetime import timedelta

import generated
import pytest
from helpers import run

HEADER = "account,date,symbol,month,quantity,strike,right,price\n"
pytestmark = pytest.mark.filterwarnings("ignore::contract_lifecycle.BookWarning")


@pytest.mark.parametrize("seed", range(int(os.environ.get("SEEDS", "3"))))
def test_a_book_carried_in_steps_agrees_with_one_carry_and_each_position_settles_once(ledger, write, seed):
    generated.fill(ledger, seed)
    chance = random.Random(seed)
    start = chance.choice(ledger.adjustments()).date - timedelta(chance.choice([1, 10]))
    rows = [
        f"{n},{start},{c.symbol},{c.month},{chance.choice([2, -3])},{'40,put' if c.kind == 'option' else ','},50\n"
        for n, c in enumerate(ledger.contracts(on=start))
    ]
    whole = book = write(HEADER + "".join(rows))
    paid = Counter()
    for on in (start + timedelta(days) for days in (1, 2, 9, 10, 30, 31, 70, 150)):
        for row in ledger.positions(book, on):
            paid[row.account] += row.equity_adjustment or 0
        assert run(f"positions {book} --on {on} --as-book -o {on}.csv").exit_code == 0
        book = f"{on}.csv"
        at_once = ledger.positions(whole, on, limit=2)
        known = {row.account: row for row in at_once if row.symbol and row.equity_adjustment is not None}
        assert {account: paid[account] for account in known} == {a: row.equity_adjustment for a, row in known.items()}
        assert [row for row in ledger.breaks(whole, book, on) if row.account in known] == []
    for last_day in {row.ended_on for row in at_once if row.ended in ("expired", "delisted")}:
        prices = {underlying.code: 45 for underlying in ledger.underlyings() if ledger.timeline(underlying.code)}
        settled = {row.account: row for row in ledger.settle_book(whole, last_day, prices=prices).positions}
        for row in at_once:
            if row.ended != "gone":
                assert (row.account in settled) == (row.ended_on == last_day)
            if row.ended_on == last_day and row.ended != "gone" and row.symbol:
                alone = ledger.settle(row.symbol, row.month, 45)  # This is the last series to end under that symbol.
                assert alone.series_id != row.series_id or alone.value == settled[row.account].value
    ledger.book_changes(whole, on=start, days=90, limit=1)
