"""What each corporate action does to a contract's symbol and deliverable (rules 7 to 16)."""

import decimal
from decimal import Decimal as D

import pytest
from helpers import day, months, problems, symbols

from contract_lifecycle import InputError

CD = "2023-06-01 2330 list symbol=CDF shares=2000\n2023-06-01 2330 list symbol=CDO shares=2000\n"


def terms(ledger, symbol, month, on):
    contract = ledger.find(symbol, month, day(on))
    return contract.shares, contract.cash, contract.multiplier


@pytest.mark.parametrize(
    ("code", "prefix", "on", "action", "shares"),
    [
        ("2886", "CL", "2023-08-10", "dividend cash=1.24 stock=0.008", "2016"),
        ("6669", "PV", "2026-09-02", "dividend stock=1.9827946", "5965.5892"),
        ("3706", "PS", "2026-09-09", "dividend cash=3 stock=0.1", "2200"),
        ("2323", "CU", "2026-10-12", "capital_reduction ratio=0.9 cash=1", "1800"),
    ],
)
def test_real_share_counts(ledger, load, code, prefix, on, action, shares):
    load(f"2023-01-03 {code} list symbol={prefix}F shares=2000\n{on} {code} {action}")
    assert {c.shares for c in ledger.contracts(f"{prefix}1", on)} == {D(shares)}


def test_a_days_actions_are_one_rename_figured_on_the_old_share_count(ledger, load):
    load(CD + "2023-07-03 2330 capital_reduction ratio=0.9 cash=1\n2023-07-03 2330 dividend cash=0.2")
    assert [(a.to_symbol, a.shares, a.cash, a.equity_adjustment) for a in ledger.adjustments()] == [
        ("CD1", 1800, 0, 2000 * D("1.2")),
        ("CDA", 1800, 2000 * D("1.2"), 0),
    ]


def test_shares_round_half_up_and_cash_down_whatever_the_callers_context(ledger, load):
    with decimal.localcontext(prec=3, rounding=decimal.ROUND_DOWN):
        load(CD + "2023-07-03 2330 dividend stock=0.000000025 cash=0.99999")
        # 2,000 × 1.000000025 = 2,000.00005 and 2,000 × 0.99999 = 1,999.98
        assert terms(ledger, "CDA", "202309", "2023-07-03") == (D("2000.0001"), 1999, 2000)


def test_cash_accumulates_and_later_ratios_scale_neither_it_nor_earlier_rights(ledger, load):
    load(CD + "2023-07-03 2330 dividend cash=1\n2023-07-04 2330 rights_issue rights=0.1")
    load("2023-07-05 2330 split ratio=4\n2023-07-06 2330 dividend cash=0.5")
    assert terms(ledger, "CDD", "202309", "2023-07-06") == (8000, 2000 + 8000 * D("0.5"), 2000)
    assert terms(ledger, "CD2", "202309", "2023-07-06") == (8000, 0, 8000)
    assert ledger.find("CDD", "202309", day("2023-07-06")).rights[0].quantity == 200


def test_option_letters_skip_f(ledger, load):
    load(CD + "\n".join(f"2023-07-{n:02} 2330 dividend cash=1" for n in (3, 4, 5, 6, 7, 10)))
    assert ledger.follow("CDO", "202309", "2023-06-30", "2023-07-10").symbol == "CDG"


def test_2_moves_to_3_although_1_is_gone(ledger, load):
    load(CD + "2023-06-01 2330 observed symbol=CD2 months=202309 shares=2100\n2023-07-03 2330 dividend stock=0.1")
    assert symbols(ledger, "CD", "2023-07-03") == "CDF CD1 CD3 CDO CDA"


def test_a_tenth_rename_has_no_symbol_and_says_so(ledger, load):
    load(CD + "2023-06-01 2330 observed symbol=CD9 months=202309 shares=2100\n2023-07-03 2330 dividend stock=0.1")
    assert "no symbol is left for CD9 202309" in problems(ledger)


def test_an_expiring_month_is_adjusted_and_a_month_first_listed_that_day_is_not(ledger, load):
    load(CD + "2023-07-19 2330 dividend stock=0.1\n2023-07-20 2330 dividend cash=1")
    assert months(ledger, "CD1", "2023-07-19") == "202307 202308 202309 202312 202403"
    assert ledger.adjustments("CDF", "2023-07-20")[0].months == ("202308", "202309", "202312", "202403")


def test_relisted_months_are_new_series_and_the_old_ones_keep_their_ids(ledger, load):
    load(CD + "2023-07-03 2330 dividend stock=0.1")
    old = ledger.find("CDF", "202309", day("2023-06-30")).series_id
    assert ledger.find("CD1", "202309", day("2023-07-03")).series_id == old
    assert ledger.find("CDF", "202309", day("2023-07-03")).series_id != old
    assert ledger.find("CD1", "202309", day("2023-06-30")) is None


def test_nothing_is_relisted_while_listings_are_suspended(ledger, load):
    load(CD + "2023-06-30 2330 suspend_listings\n2023-07-03 2330 dividend stock=0.1")
    assert symbols(ledger, "CD", "2023-07-03") == "CD1 CDA"


def test_minis_adjust_on_the_same_day(ledger, load):
    load(CD + "2023-06-01 2330 list symbol=QFF shares=100\n2023-07-03 2330 dividend stock=0.05 cash=2.759")
    (mini,) = ledger.adjustments("QF")
    assert (mini.to_symbol, mini.shares, mini.equity_adjustment) == ("QF1", 105, 275)


def test_futures_held_cash_until_may_2011(ledger, load):
    load("2011-01-03 2330 list symbol=CDF shares=2000\n2011-04-01 2330 dividend cash=3")
    assert terms(ledger, "CD1", "201109", "2011-04-29") == (2000, 6000, 2000)
    assert terms(ledger, "CD1", "201109", "2011-05-03") == (2000, 0, 2000)
    assert ledger.follow("CDF", "201109", "2011-03-01", "2011-05-03").equity_adjustment == 6000


def test_cash_that_a_source_shows_in_a_later_future_stays_in_its_deliverable(ledger, load):
    load("2023-06-01 2330 observed symbol=CD1 months=202309 shares=2100 cash=500\n2023-07-03 2330 dividend cash=1")
    assert [(a.cash, a.equity_adjustment) for a in ledger.adjustments()] == [(500, 2100)]


def test_merged_contracts_take_the_lowest_free_symbols_and_follow_the_successor(ledger, load):
    load(CD + "2023-06-01 2311 list symbol=CTF shares=2000\n2023-06-01 2330 observed symbol=CD2 months=202309 shares=5")
    load("2023-07-03 2311 dividend stock=0.1\n2023-07-05 2311 merger into=2330 ratio=0.5 cash=2")
    moves = [
        (a.from_symbol, a.to_symbol, a.shares, a.equity_adjustment) for a in ledger.adjustments("2311", "2023-07-05")
    ]
    assert moves == [("CTF", "CD1", 1000, 4000), ("CT1", "CD3", 1100, 4400)]
    load("2023-07-10 2330 halt\n2023-07-12 2330 split ratio=2")
    assert ledger.find("CD3", "202309", day("2023-07-10")).status == "halted"
    later = ledger.follow("CTF", "202309", "2023-06-30", "2023-07-12")
    assert (later.underlying, later.symbol, later.shares, later.status) == ("2330", "CD4", 2200, "trading")
    assert ledger.follow("CD4", "202309", "2023-07-12", "2023-06-30").equity_adjustment == 4400
    assert {edge.to_symbol for edge in ledger.succession("2311").edges} >= {"CT1", "CD3", "CD4"}


def test_a_successors_own_action_that_day_does_not_reach_the_merged_contracts(ledger, load):
    load(CD + "2023-06-01 2311 list symbol=CTF shares=2000")
    load("2023-07-05 2311 merger into=2330 ratio=0.5\n2023-07-05 2330 dividend stock=0.1")
    assert [terms(ledger, symbol, "202309", "2023-07-05")[0] for symbol in ("CD1", "CD2")] == [2200, 1000]


def test_minis_merge_into_minis_and_options_need_none_at_the_successor(ledger, load):
    load(CD + "2023-06-01 2330 list symbol=QFF shares=100\n2023-07-05 2330 share_swap into=2311 ratio=2")
    assert {c.status for c in ledger.contracts("2330", "2023-07-05")} == {"unknown"}
    load("2023-07-05 2311 list symbol=CTF shares=2000\n2023-07-05 2311 list symbol=QTF shares=100")
    assert symbols(ledger, "2311", "2023-07-05") == "CTF CT1 CTA QTF QT1"
    assert problems(ledger) == ""


def test_unknown_shares_stay_unknown_through_later_actions(ledger, load):
    load("2023-06-01 2330 observed symbol=CD1 months=202309\n2023-07-03 2330 dividend cash=1 stock=0.1")
    followed = ledger.follow("CD1", "202309", "2023-06-01", "2023-07-03")
    assert (followed.symbol, followed.shares, followed.equity_adjustment) == ("CD2", None, None)
    assert "unknown" in followed.reason


def test_an_event_that_cannot_apply_is_kept_until_it_can(ledger, load):
    with pytest.raises(InputError, match=r"file-1\.csv:2: dividend of 2023-07-03 cannot apply"):
        load("2023-07-03 2330 dividend cash=3", strict=True)
    assert "cannot apply" in load("2023-07-03 2330 dividend cash=3").warnings[0]
    load(CD)
    assert [a.equity_adjustment for a in ledger.adjustments("CDF")] == [6000]
    assert problems(ledger) == ""


def test_the_missing_action_joins_an_observed_contract_to_its_origin(ledger, load):
    load(CD + "2023-08-01 2330 observed symbol=CD1 months=202309 shares=2200")
    assert ledger.follow("CD1", "202309", "2023-08-01", "2023-06-30").status == "unknown"
    load("2023-07-03 2330 dividend stock=0.1")
    assert ledger.follow("CD1", "202309", "2023-08-01", "2023-06-30").symbol == "CDF"


def test_a_contract_is_followed_through_two_mergers_on_one_day(ledger, load):
    load(
        CD
        + """2023-06-01 2311 list symbol=CTF shares=2000
        2023-06-01 1605 list symbol=CSF shares=2000
        2023-07-03 1605 merger into=2311 ratio=0.7
        2023-07-03 2311 merger into=2330 ratio=0.5"""
    )
    found = ledger.follow("CSF", "202309", "2023-06-30", "2023-07-10")
    assert (found.symbol, found.shares) == ("CD2", 2000 * D("0.7") * D("0.5"))


def test_a_postponed_expiry_is_explained_under_the_symbol_of_its_own_day(ledger, load):
    load(CD + "2023-06-20 2330 news_halt\n2023-07-03 2330 dividend stock=0.1")
    last = ledger.explain("CDF", "202306", "2023-06-26")[-1]
    assert (str(last.date), last.symbol, last.shares) == ("2023-06-21", "CDF", 2000)
