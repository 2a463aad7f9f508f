import sqlite3
from contextlib import closing

from histories import DAYS, answers, histories, store_of
from hypothesis import given
from hypothesis import strategies as st


def sql(tables, query):
    with closing(sqlite3.connect(tables)) as db:
        return db.execute(query).fetchall()


@given(histories, st.randoms())
def test_any_arrival_order_gives_the_same_answers_and_series_ids(history, random):
    shuffled = random.sample(history, len(history))
    with store_of(history) as (at_once, _), store_of(shuffled[:3], shuffled[3:7], shuffled[7:]) as (piecemeal, _):
        assert answers(piecemeal) == answers(at_once)


@given(histories)
def test_catching_up_equals_rebuilding(history):
    def rows():
        return [sorted(sql(tables, f"SELECT * FROM {name}"), key=str) for name in ("spans", "adjustments", "problems")]

    with store_of(*(history[start::4] for start in range(4))) as (ledger, tables):
        caught_up = rows()
        ledger.rebuild()
        assert rows() == caught_up


@given(histories)
def test_no_symbol_and_month_has_two_owners_and_no_series_is_in_two_places(history):
    with store_of(history) as (_, tables):
        assert sql(tables, "SELECT count(*) FROM spans WHERE valid_from <= valid_to") == sql(
            tables, "SELECT count(*) FROM spans"
        )
        overlap = "a.rowid < b.rowid AND a.valid_from <= b.valid_to AND b.valid_from <= a.valid_to"
        for same in ("symbol, month", "series_id"):
            assert sql(tables, f"SELECT * FROM spans a JOIN spans b USING ({same}) WHERE {overlap}") == []


@given(histories)
def test_explain_and_follow_agree_with_contracts(history):
    with store_of(history) as (ledger, _):
        for on in DAYS[::7]:
            for contract in ledger.contracts(on=on)[::4]:
                steps = ledger.explain(contract.symbol, contract.month, on)
                assert (steps[-1].symbol, steps[-1].shares, steps[-1].cash) == (
                    contract.symbol,
                    contract.shares,
                    contract.cash,
                )
                assert ledger.follow(contract.symbol, contract.month, on, steps[0].date).series_id == contract.series_id


@given(histories, st.sampled_from(DAYS))
def test_a_later_fact_changes_no_earlier_series_id(history, on):
    def ids(ledger):
        return [(c.series_id, c.symbol) for c in ledger.contracts(on=on)]

    earlier = [row for row in history if row[:10] <= str(on)]
    with store_of(earlier) as (then, _), store_of(history) as (now, _):
        assert ids(now) == ids(then)
