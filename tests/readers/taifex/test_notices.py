import itertools
import textwrap
from decimal import Decimal as D

import pytest
from helpers import NOTICE, ask, day, event_csv, months, problems, shared, symbols

from contract_lifecycle import InputError, Ledger

NAMES = ["2015-11-02-mega-2886", "2019-10-24-sigurd-6257", "2020-11-05-longchen-1909", "2023-12-08-mega-2886"]
DIVIDEND = "2023-08-10 2886 dividend cash=1.24 stock=0.008"
# Symbol: shares, rights, and each month's price date. A final settlement day is that month's third Wednesday.
MEGA_2015 = {"201511": "2015-11-18"} | dict.fromkeys(["201512", "201603", "201606", "201609"], "2015-12-09")
MEGA_2023 = {"202312": "2023-12-20", "202401": "2024-01-17", "202403": "2024-01-19"}
PRINTED = {
    ("2886", "2015-11-02"): {"CL1": (2000, "162.3722", MEGA_2015), "CLA": (2000, "162.3722", MEGA_2015)},
    ("6257", "2019-10-24"): {
        "MQ1": (2000, "63.9523", dict.fromkeys(["201911", "201912", "202003", "202006", "202009"], "2019-11-12"))
    },
    ("1909", "2020-11-05"): {
        "OS1": (
            2000,
            "78.8381",
            {"202011": "2020-11-18", "202012": "2020-12-16"}
            | dict.fromkeys(["202103", "202106", "202109"], "2020-12-17"),
        )
    },
    ("2886", "2023-12-08"): {
        "CL1": (2000, "41.6545", MEGA_2023 | dict.fromkeys(["202406", "202409"], "2024-01-19")),
        "CL2": (2016, "41.9877", {"202312": "2023-12-20"}),
        "CLA": (2000, "41.6545", MEGA_2023),
    },
}


def real(index):
    return shared(f"notices/{NAMES[index]}.txt")


@pytest.mark.parametrize("order", list(itertools.permutations(range(4)))[::5], ids=str)
def test_every_printed_figure_comes_back_in_any_order(ledger, order):
    for index in order:
        ledger.import_files([real(index)], strict=True)
    for (code, on), adjusted in PRINTED.items():
        expected = set()
        for symbol, (shares, quantity, price_dates) in adjusted.items():
            expected |= {(symbol, m, shares, shares, ((D(quantity), day(d)),)) for m, d in price_dates.items()}
            if symbol[2] in "1A":
                expected |= {(symbol[:2] + {"1": "F", "A": "O"}[symbol[2]], m, 2000, 2000, ()) for m in price_dates}
        found = ledger.contracts(code, on)
        assert {
            (c.symbol, c.month, c.shares, c.multiplier, tuple((r.quantity, r.price_date) for r in c.rights))
            for c in found
        } == expected
        assert {c.basis for c in found} == {"published"}
    assert {e.terms["cutoff"] for e in ledger.events() if e.date.year < 2023} == {"after"}
    assert {e.terms["cutoff"] for e in ledger.events() if e.date.year == 2023} == {"on_or_after"}


def test_a_notice_alone_shows_the_day_before(ledger):
    ledger.import_files([real(3)])
    before = ask("follow CL2 202312 --from 2023-12-08 --to 2023-12-07")
    assert (before["symbol"], before["shares"], before["rights"]) == ("CL1", "2016", [])


@pytest.mark.parametrize("notices", [[3], [0, 1, 2, 3]], ids=["2023 notice", "all notices"])
@pytest.mark.parametrize("dividend_first", [True, False])
def test_the_dividend_joins_the_notice_into_one_history(ledger, write, notices, dividend_first):
    files = [write(event_csv(DIVIDEND)), *map(real, notices)]
    for file in files if dividend_first else reversed(files):
        ledger.import_files([file])
    steps = ask("explain CL2 202312 --on 2023-12-08")
    assert [(s["symbol"], s["shares"]) for s in steps] == [("CLF", "2000"), ("CL1", "2016"), ("CL2", "2016")]
    assert "shares: 2,000 × 1.008 = 2,016" in steps[1]["arithmetic"]
    assert months(ledger, "CL2", "2023-12-08") == "202312"
    assert symbols(ledger, "2886", "2023-12-08") == "CLF CL1 CL2 CLO CLA"
    assert "disagreement" not in problems(ledger)


def test_a_month_that_the_notice_leaves_out_went_on_an_unknown_day(ledger, load):
    load(DIVIDEND)
    ledger.import_files([real(0), real(3)])
    assert ledger.find("CL1", "202403", day("2023-08-10")).status == "trading"
    assert ledger.find("CL1", "202403", day("2023-12-07")).status == "unknown"
    gone = ledger.follow("CL1", "202403", "2023-08-10", "2023-12-08")
    assert (gone.ended, gone.ended_on) == ("gone", day("2023-12-08"))


def test_the_notice_beats_a_derived_figure_and_the_difference_is_reported(ledger, load):
    load("2023-08-10 2886 dividend stock=0.08")
    ledger.import_files([real(0), real(3)])
    assert ledger.find("CL2", "202312", day("2023-12-08")).shares == 2016
    assert "CL2 has shares of 2,016 by the notice, 2,160 by the rules" in problems(ledger)


def test_a_product_that_the_notice_does_not_name_is_adjusted_by_the_rules(ledger, load, write):
    load("2024-01-02 1234 list symbol=QXF shares=100")
    ledger.import_files([write(NOTICE)])
    mini = ledger.find("QX1", "202406", day("2024-05-06"))
    assert (mini.basis, mini.rights[0].quantity) == ("derived", D("100.5") / 20)


def test_a_notice_of_a_stock_dividend(ledger, write):
    lines = [line for line in NOTICE.splitlines() if not line.startswith(("Fair", "*"))]
    text = "\n".join(lines).replace(" and the fair value of subscription rights", "").replace(" (Unchanged)", "")
    ledger.import_files([write(text.replace("2,000", "2,100", 2))])
    assert [(a.to_symbol, a.shares, a.basis) for a in ledger.adjustments()] == [("EX1", 2100, "published")]
    assert ledger.find("EXF", "202406", day("2024-05-03")).shares == 2000


def reordered(text):
    lines = text.splitlines()
    return "\n".join(lines[:6] + lines[6:11][::-1] + lines[11:])


@pytest.mark.parametrize(
    "respell",
    [
        reordered,
        str.upper,
        str.lower,
        lambda text: text.replace("\t", "\n\t").replace("\n", "\r\n"),
        lambda text: text.replace("\t", ": "),
        lambda text: text.replace("(", "（").replace(";", "；").replace("2024/5/6", "113/05/06"),
        *(lambda text, w=w: "\n".join(textwrap.fill(line, w) for line in text.splitlines()) for w in (48, 61, 75, 90)),
    ],
)
def test_a_notice_is_read_by_its_labels(ledger, write, respell):
    ledger.import_files([write(NOTICE)])
    (again,) = ledger.import_files([write(respell(NOTICE), encoding="utf-16")])
    assert (again.new, again.known) == (0, 1)


@pytest.mark.parametrize(
    ("old", "new", "part"),
    [
        ("(EX; 1234)", "", ":1: .*Title: there is no stock code"),
        ("Effective Date: 2024/5/6", "", "Effective Date: it is missing"),
        ("Date: 2024/5/6", "Date: 2024/13/6", ":4: .*Effective Date"),
        ("Launch Date\t2024/5/6", "Launch Date\t2024/5/7", ":15: .*Launch Date"),
        ("EXF becomes EX1", "EXF is renamed", ":8: .*Contract Symbol"),
        ("EXF becomes EX1", "EXF becomes CV1", "Multiplier: there is none for CV1"),
        ("Multiplier\tEX1: 2,000 (Unchanged)", "", "Multiplier: it is missing"),
        ("EX1: 2,000", "EX1: 2,100", ":11: .*Multiplier"),
        ("month 202405 is", "month 202407 is", ":10: .*Fair Value of Subscription Rights: its months"),
        ("(ex-right) and", "(ex-right), 5 bonds and", ":9: .*Underlying: .*bonds"),
        ("on or after", "around", ":12: .*Footnote"),
        ("(Unchanged)\n", "(Unchanged)\nEquity Adjustment\t3,000\n", "Equity Adjustment"),
    ],
)
def test_a_notice_that_cannot_be_read_in_full_is_refused_naming_the_part(ledger, write, old, new, part):
    with pytest.raises(InputError, match=part):
        ledger.import_files([write(NOTICE.replace(old, new))])


@pytest.mark.parametrize("index", range(4))
def test_a_real_notice_cut_short_is_refused(write, index):
    lines = real(index).read_text(encoding="utf-8").splitlines()
    end = next(number for number, line in enumerate(lines) if "Position Limit" in line)
    for length in range(1, end + 1):
        with pytest.raises(InputError):
            Ledger().import_files([write("\n".join(lines[:length]) + "\n")])


def test_a_stocks_code_is_not_taken_for_an_etfs_that_lost_its_zeros(ledger, load, take):
    load("2024-01-02 001234 in_list symbol=OAF shares=10000")
    take(NOTICE)
    assert {adjustment.underlying for adjustment in ledger.adjustments()} == {"1234"}
