"""TPEx's news halts, and its reason for a delisting that is only a move to TWSE."""

import pytest
import tables
from announcements import tpex_halts
from helpers import shared

from contract_lifecycle import InputError


def halts(ledger):
    assert {event.terms["publisher"] for event in ledger.events()} <= {"TPEx"}
    return [f"{event.underlying} {event.event} {event.date}" for event in ledger.events()]


def test_the_real_table(ledger):
    ledger.import_files([shared("tables/tpex_spendi_history.json")])
    assert halts(ledger) == ["1788 news_halt 2026-06-18", "1788 resume 2026-06-22"]


def test_a_change_after_the_close_is_of_the_next_day_and_warrants_and_halts_within_a_day_are_skipped(take, ledger):
    within_a_day = "5678 resume 1130506 110000", "5678 halt 1130506 090000"
    rows = "1234 halt 1130506 140000", *within_a_day, "1234 resume 1130507 133000", "700001 halt 1130506 080000"
    assert take(tpex_halts(*rows))[0].skipped == 3
    assert halts(ledger) == ["1234 news_halt 2024-05-07", "1234 resume 2024-05-08"]


def test_a_stock_that_is_halted_again_on_the_day_stays_halted(take, ledger):
    take(tpex_halts("1234 halt 1130506 080000", "1234 resume 1130506 100000", "1234 halt 1130506 110000"))
    assert halts(ledger) == ["1234 news_halt 2024-05-06"]


def test_chinese_headers_with_both_days_in_one_row_or_in_two(take, ledger):
    take("有價證券代號,暫停交易日期,恢復交易日期\n1234,113/05/06,113/05/07\n5678,113/05/06,-\n5678,-,113/05/08\n")
    assert halts(ledger) == [
        *("1234 news_halt 2024-05-06", "1234 resume 2024-05-07", "5678 news_halt 2024-05-06", "5678 resume 2024-05-08")
    ]


@pytest.mark.parametrize(
    ("row", "error"), [("1234,,", "is not a date"), ("1234,113/05/06,113/05/03", "before the halt")]
)
def test_a_row_with_no_day_or_days_out_of_order_is_refused(take, row, error):
    with pytest.raises(InputError, match=f":2: .*{error}"):
        take(f"有價證券代號,暫停交易日期,恢復交易日期\n{row}\n")


def test_the_sample_of_a_move_to_twse(ledger):
    ledger.import_files([shared("faults/tradability/move-to-twse.json")])
    assert [event.terms["moves_to"] for event in ledger.events()] == ["TWSE"]


@pytest.mark.parametrize(
    ("reason", "moves_to"),
    [
        ("業務規則第 １２ 條之２　第1項 第1款規定", "TWSE"),
        ("業務規則第十二條之二第一項第一款", "TWSE"),
        ("業務規則第12條之2第1項第10款", None),
        ("業務規則第12條之2第1項第11款", None),
        ("業務規則第12條之1第1項第1款", None),
        ("業務規則第112條之2第1項第1款", None),
        ("業務規則第12條之2第1項第1款之1", None),
        ("業務規則第12條之2第1項第1款及第15條", None),
    ],
)
def test_only_one_clause_means_a_move_to_twse(take, ledger, reason, moves_to):
    take(
        f"股票代號,終止上櫃日期,終止上櫃原因\n1234,113-05-20,{reason}\n", tables.tpex_delistings("5678|範例|113-05-20")
    )
    assert [event.terms.get("moves_to") for event in ledger.events()] == [moves_to, None]
