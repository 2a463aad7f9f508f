"""Terms that a table lacks or has rounded, and sources that give a figure to different decimals."""

from decimal import Decimal as D

import pytest
import tables
from helpers import ask, problems

ON = "2024-05-06"
# 50 − (50 − 1) ÷ 1.04998765 = 3.3327844…, where the page shows 49.9 bonus shares per 1,000.
ODD = tables.results("113/05/06|1234|50.00|46.66|3.332784|權息|46.66")


@pytest.fixture(autouse=True)
def listed(load):
    load("2024-04-01 1234 in_list symbol=EXF shares=2000")


def held(ledger, symbol="EX1", on=ON):
    found = ledger.find(symbol, "202409", on)
    return found.shares, found.basis


@pytest.mark.parametrize(
    ("files", "shares", "basis"),
    [
        (
            [tables.results("113/05/06|1234|91.30|80.27|11.027273|權息|80.27"), tables.detail("3", "100")],
            2200,
            "derived",
        ),
        ([ODD, tables.detail("1", "49.9")], D("2099.9753"), "estimated"),
        ([ODD, tables.detail("1", "49.98765")], D("2099.9753"), "derived"),
        ([ODD, tables.detail("1", "60")], None, "derived"),
        ([ODD], None, "derived"),
        ([tables.detail("1", "49.9")], D("2099.8"), "estimated"),
        ([tables.results("113/05/06|1234|89.00|86.82|2.170731|權|86.82")], 2050, "estimated"),  # 89 − 89 ÷ 1.025
    ],
    ids=["exact", "solved", "in full", "at odds", "two unknowns", "page alone", "stock alone"],
)
def test_bonus_shares(ledger, take, files, shares, basis):
    take(*files, on=ON)
    assert held(ledger) == (shares, basis)
    assert [adjustment.basis for adjustment in ledger.adjustments()] == [basis]


def test_with_a_rights_issue_the_whole_issue_enters_the_price(ledger, take):
    # 50 − (50 − 1 + 30 × 0.1) ÷ (1.04998765 + 0.1) = 4.782123…, and the holders get 800 of each 1,000 new shares.
    page = tables.detail("1", "49.9", rights="80", price="30", offered="1,000", to_holders="800")
    take(tables.results("113/05/06|1234|50.00|45.21|4.782123|權息|46.66"))
    assert held(ledger) == (None, "derived")
    take(page, on=ON)
    assert held(ledger) == (D("2099.9753"), "estimated")
    assert ledger.find("EX1", "202409", ON).rights[0].quantity == 160


def test_cash_and_rights_that_explain_the_price_leave_no_bonus_shares(ledger, take, load):
    take(tables.results("113/05/06|1234|49.60|47.79|1.809844|權息|48.30"))
    load(f"{ON} 1234 dividend cash=1.3")
    assert held(ledger) == (2000, "derived")


@pytest.mark.parametrize(
    ("close", "reference", "shares"),
    [
        ("750.00", "375.00", 4000),
        ("90.60", "36.24", 5000),
        ("188.65", "47.16", 8000),
        ("443.15", "20.14", 44000),
        ("3.28", "22.96", D("285.7143")),
        ("2.04", "12.23", D("333.3333")),
        ("100.00", "97.00", None),
        ("-", "-", None),
    ],
)
def test_a_splits_ratio_is_the_simplest_that_gives_its_price(ledger, take, close, reference, shares):
    take(tables.par_values(f"113/05/06|1234|{close}|{reference}|1234,20240425,20240506"))
    assert held(ledger) == (shares, "estimated" if shares else "derived")


def test_an_estimate_stays_marked_through_later_actions_and_in_every_answer(ledger, take, load):
    take(ODD, tables.detail("1", "49.9"), on=ON)
    load("2024-06-03 1234 dividend stock=1")
    assert held(ledger, "EX2", "2024-06-03") == (D("4199.9506"), "estimated")
    assert held(ledger, "EX1", "2024-06-03") == (4000, "derived")
    steps = ask("explain EX2 202409 --on 2024-06-03")
    assert [step["basis"] for step in steps] == ["derived", "estimated", "estimated"] and "(estimated)" in steps[1][
        "what"
    ]
    assert ledger.settle("EX2", "202409", 10).basis == "estimated"


@pytest.mark.parametrize(
    ("source", "basis"),
    [
        (tables.contract_adj("除權、息", cash="1", stock="0.0499877"), "derived"),
        (f"date,underlying,event,stock\n{ON},1234,dividend,0.0499877", "derived"),
        (tables.adjusted_info("EX1", "202409", shares="2099.9754", on="20240506"), "published"),
    ],
    ids=["TAIFEX's ratio", "a user's row", "TAIFEX's shares"],
)
def test_an_exact_source_replaces_an_estimate_without_a_disagreement(ledger, take, source, basis):
    take(ODD, tables.detail("1", "49.9"), source, on=ON)
    assert (held(ledger), problems(ledger)) == ((D("2099.9754"), basis), "")


def test_an_estimate_that_is_far_from_taifexs_shares_is_still_reported(ledger, take):
    take(ODD, tables.detail("1", "49.9"), tables.adjusted_info("EX1", "202409", shares="2200"), on=ON)
    assert "EX1 has shares of 2,200 here" in problems(ledger)


@pytest.mark.parametrize(
    ("taifex", "twse", "used", "agrees"),
    [
        ("6.00003573", "6.000035", "6.00003573", True),
        ("2.862035", "2.86203464", "2.86203464", True),
        ("6.00003573", "6.000034", "6.00003573", False),
        ("3.5", "3.499789", "3.5", False),
    ],
)
def test_one_figure_at_two_precisions_is_one_figure(ledger, take, taifex, twse, used, agrees):
    take(tables.contract_adj("除息", cash=taifex), tables.twse("息", CashDividend=twse))
    assert (ledger.adjustments()[0].what, problems(ledger) == "") == (f"cash dividend of {used} a share", agrees)


def test_nor_do_a_users_rows_contradict_each_other_by_their_precision(ledger, load):
    load(f"{ON} 1234 dividend cash=6.000035\n{ON} 1234 dividend cash=6.00003573")
    assert ledger.adjustments()[0].what == "cash dividend of 6.00003573 a share"
