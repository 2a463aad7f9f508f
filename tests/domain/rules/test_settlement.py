"""Subscription rights until they are valued, and final settlement (rules 18 to 21)."""

from decimal import Decimal as D

import pytest
from helpers import MEGA, NOTICE, ask, day, problems, run

from contract_lifecycle import InputError, NotFoundError


def test_mega_financial_december_2023(load):
    load("2023-01-03 2886 list symbol=CLF shares=2000\n2023-08-10 2886 dividend cash=1.24 stock=0.008")
    load("2023-12-08 2886 rights_issue rights=0.02082725 payment_date=2024-01-19")
    unknown = ask("settle CL1 202312 --price 38.76")
    assert (unknown["value"], unknown["rights_value"]) == (None, None)
    assert unknown["missing"] == [
        "the subscription price of the rights issue of 2023-12-08",
        "the close of 2886 on 2023-12-20",
    ]
    load("2023-12-08 2886 rights_issue subscription_price=33")
    settled = ask("settle CL1 202312 --price 38.76 --close 38.75")
    assert (settled["value"], settled["rights_value"]) == ("77759", "239")
    assert settled["arithmetic"][1].startswith("rights value: 41.6545 × max(0, 38.75 − 33) = 239.513375 → 239")


@pytest.mark.parametrize(
    ("actions", "month", "price", "value"),
    [
        ("2026-09-02 1234 dividend stock=1.9827946", "202610", "1876.66", 11_195_382),
        ("2026-09-09 1234 dividend cash=3 stock=0.1", "202610", "81.49", 179_278),
        (
            "2026-10-12 1234 capital_reduction ratio=0.9 cash=1\n2026-10-12 1234 dividend cash=0.2",
            "202610",
            "11.47",
            20_646,
        ),
    ],
    ids=["PV1", "PS1", "CU1"],
)
def test_real_final_values_of_futures(ledger, load, actions, month, price, value):
    load("2026-06-01 1234 list symbol=EXF shares=2000\n" + actions)
    assert ledger.settle("EX1", month, D(price)).value == value


def test_real_final_values_of_options_and_their_payoffs(ledger, load):
    load("2026-01-05 2330 list symbol=CDO shares=2000")
    load("2026-06-11 2330 dividend cash=6.00003573\n2026-09-16 2330 dividend cash=7.00000137")
    values = [ledger.settle(symbol, "202609", "2379.24").value for symbol in ("CDO", "CDA", "CDB")]
    assert values == [4_758_480, 4_772_480, 4_784_480]
    payoffs = [
        ask(f"settle CDB 202609 --price 2379.24 --strike {option}")["payoff"]
        for option in ("2300 --call", "2300 --put", "2400 --put")
    ]
    assert payoffs == [str(4_784_480 - 2300 * 2000), "0", str(2400 * 2000 - 4_784_480)]


def issue(load, year=2024, payment="06-03"):
    """Load an issue of 200 rights a contract at NT$20. May settles on the 15th and June on the 19th."""
    load(f"{year}-04-01 1234 list symbol=EXF shares=2000")
    load(f"{year}-05-06 1234 rights_issue rights=0.1 subscription_price=20 payment_date={year}-{payment}")
    closes = {"05-14": 21, "05-15": 22, "06-03": 23, "06-19": 24}
    load("\n".join(f"{year}-{when} 1234 closing_price price={price}" for when, price in closes.items()))


def values(ledger, year=2024):
    return [ledger.settle("EX1", f"{year}{month}", 30).rights_value for month in ("05", "06")]


@pytest.mark.parametrize(
    ("payment", "gains"),
    [("05-14", [1, 1]), ("05-15", [2, 2]), ("06-03", [2, 3]), ("06-01", [2, 3]), ("07-01", [2, 4])],
)
def test_the_close_is_that_of_the_payment_day_unless_settlement_comes_first(ledger, load, payment, gains):
    issue(load, payment=payment)
    assert values(ledger) == [200 * gain for gain in gains]


def test_rights_are_never_negative_and_are_exact(ledger, load):
    load("2024-04-01 1234 list symbol=EXF shares=2000\n2024-05-06 1234 rights_issue rights=1 subscription_price=31.95")
    assert [ledger.settle("EX1", "202405", 30, close=close).rights_value for close in ("31", "32.05")] == [0, 200]
    assert ledger.settle("EX1", "202405", 30).missing == (
        "the payment day of the rights issue of 2024-05-06, and so its close",
    )


def test_the_value_is_known_from_the_price_date_on(ledger, load):
    issue(load)
    assert [ledger.find("EX1", "202406", day(on)).rights[0].value for on in ("2024-05-31", "2024-06-03")] == [None, 600]
    assert ledger.explain("EX1", "202406", "2024-06-03")[-1].arithmetic == (
        "rights value: 200 × max(0, 23 − 20) = 600",
    )


CHANGES = {  # each with May's and June's values if it reaches them; unchanged, they are 200 × 2 and 200 × 3
    "rights_changed subscription_price=19": (200 * 3, 200 * 4),
    "rights_changed rights=0.05": (100 * 2, 100 * 3),
    "rights_changed payment_date={year}-07-01": (200 * 2, 200 * 4),
    "rights_changed payment_date={year}-05-14": (200 * 1, 200 * 1),
    "rights_withdrawn": (0, 0),
}


@pytest.mark.parametrize("change", CHANGES)
@pytest.mark.parametrize(
    ("year", "when", "reaches_may"),
    [
        (2019, "05-14", True),
        (2019, "05-15", True),
        (2019, "05-16", False),
        (2024, "05-14", True),
        (2024, "05-15", False),
    ],
)
def test_a_change_reaches_only_the_months_that_the_wording_allows(ledger, load, change, year, when, reaches_may):
    issue(load, year)
    load(f"{year}-{when} 1234 {change.format(year=year)}")
    may, june = CHANGES[change]
    assert values(ledger, year) == [may if reaches_may else 400, june]


@pytest.mark.parametrize(("wording", "may"), [("after", 0), ("on or after", 201)])
def test_the_notices_own_wording_is_used(ledger, load, write, wording, may):
    ledger.import_files([write(NOTICE.replace("on or after", wording))])
    load("2024-05-06 1234 rights_issue subscription_price=20\n2024-05-15 1234 rights_withdrawn")
    assert ledger.settle("EX1", "202405", 30, close=22).rights_value == may  # 100.5 × (22 − 20)


def test_a_change_is_to_the_latest_issue_and_follows_a_merger(ledger, load):
    issue(load)
    load("2024-05-08 1234 rights_issue rights=0.2 subscription_price=10 payment_date=2024-06-19")
    load("2024-04-01 2330 list symbol=CDF shares=2000\n2024-05-10 1234 merger into=2330 ratio=1")
    load("2024-05-13 1234 rights_changed subscription_price=14")
    assert ledger.settle("CD3", "202406", 30).rights_value == 200 * (23 - 20) + 400 * (24 - 14)
    with pytest.raises(InputError, match="one close cannot stand for"):
        ledger.settle("CD3", "202406", 30, close=25)


def test_a_change_without_an_issue_is_inert(ledger, load):
    load("2024-04-01 1234 list symbol=EXF shares=2000\n2024-05-13 1234 rights_withdrawn")
    assert "no earlier rights issue" in problems(ledger)


def test_only_a_contract_that_reaches_settlement_can_be_settled(ledger, load):
    load("2024-05-02 1234 observed symbol=EX1 months='202406 202409'")
    load("2024-05-06 1234 months_gone symbol=EX1 months=202409")
    load("2024-05-07 1234 split ratio=2")
    for month, why in [("202406", "it became EX2"), ("202409", "it was gone by 2024-05-06"), ("202412", "never live")]:
        with pytest.raises(NotFoundError, match=why):
            ledger.settle("EX1", month, 30)
    assert ledger.settle("EX2", "202406", 30).value is None


@pytest.mark.parametrize(
    "terms",
    [
        "CL2 202312 --price nan",
        "CL2 202312 --price -1",
        "CL2 202312 --price 1 --strike 1 --call",
        "CLA 202312 --price 1 --strike 1",
    ],
)
def test_bad_terms_are_refused(ledger, terms):
    ledger.import_files([MEGA])
    assert run(f"settle {terms}").exit_code == 2


def test_a_float_is_refused(ledger):
    with pytest.raises(InputError, match="is not exact"):
        ledger.settle("CL2", "202312", 38.76)


def test_a_month_that_expires_in_a_halt_says_when_its_price_was_fixed(ledger, load):
    load("2024-04-01 1234 list symbol=EXF shares=2000\n2024-05-10 1234 halt\n2024-05-20 1234 resume")
    cited = [" ".join(ledger.settle("EXF", month, 50).rules) for month in ("202404", "202405", "202406")]
    assert ["fixed on the last day before the halt" in rules for rules in cited] == [False, True, False]
