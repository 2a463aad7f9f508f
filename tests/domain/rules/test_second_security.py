"""Rule 28, on Shin Kong's terms: a share got 0.672 of 2887 and 0.175 of 2887I. The other events are made up."""

from decimal import Decimal
from pathlib import Path

import polars as pl
import pytest
import tables
from helpers import ask, event_csv, on_screen, run

from contract_lifecycle import InputError, SecondSecurity, to_frame

LISTS = """
    2025-01-02 2888 list symbol=DDF shares=2000
    2025-01-02 2888 list symbol=DDO shares=2000
    2025-01-02 2887 list symbol=CMF shares=2000"""
MERGER = "2025-07-14 2888 merger into=2887 ratio=0.672 also=2887I also_ratio=0.175"
SHARES, ALSO = 2000 * Decimal("0.672"), (SecondSecurity("2887I", 2000 * Decimal("0.175")),)
AS_JSON = [{"security": "2887I", "shares": "350"}]


@pytest.fixture(autouse=True)
def merged(load):
    load(f"{LISTS}\n{MERGER}\n2025-08-05 2887 dividend cash=1 stock=0.1")


def test_it_is_carried_through_later_renames_and_not_scaled(ledger):
    assert [(c.shares, c.also) for c in (ledger.find(s, "202509", "2025-07-14") for s in ("CM1", "CMA", "CMF"))] == [
        (SHARES, ALSO),
        (SHARES, ALSO),
        (2000, ()),
    ]
    then = ledger.follow("DDF", "202509", "2025-07-11", "2025-08-05")
    assert (then.symbol, then.shares, then.also) == ("CM2", SHARES * Decimal("1.1"), ALSO)
    *_, merger, dividend = ledger.explain("CM2", "202509", "2025-08-05")
    assert "shares of 2887I: 2,000 × 0.175 = 350" in merger.arithmetic
    assert "the shares of a second security are not multiplied" in dividend.rule


@pytest.mark.parametrize(
    "command",
    [
        "contracts CM1 --on 2025-07-14",
        "adjustments DDF",
        "upcoming DDF --on 2025-07-11 --days 3",
        "upcoming --book book.csv --on 2025-07-11 --days 3",
        "positions book.csv --on 2025-07-14",
        "explain CM1 202509 --on 2025-07-14",
        "follow DDF 202509 --from 2025-07-11 --to 2025-07-14",
        "settle CM2 202509 --price 20",
        "succession 2888",
    ],
)
def test_it_is_shown_wherever_shares_are(write, command):
    write("account,date,symbol,month,quantity\na,2025-07-11,DDF,202509,1", "book.csv")
    answer = ask(command)
    rows = answer.get("edges", [answer]) if isinstance(answer, dict) else answer
    assert rows[-1]["also"] == AS_JSON
    assert "350 shares of 2887I" in run(command).stdout
    assert "350 shares of 2887I" in " ".join(on_screen(command)[0].split())


def test_it_is_in_frames_reports_and_differences(ledger):
    trades = pl.DataFrame({"date": ["2025-07-14"] * 2, "symbol": ["CM1", "CMF"], "month": ["202509"] * 2})
    enriched = ledger.enrich(trades)
    assert enriched["also"].to_list() == ['[{"security": "2887I", "shares": "350"}]', None]
    assert to_frame(ledger.contracts("CM1", "2025-07-14"))["also"][0].to_list() == [
        {"security": "2887I", "shares": 350}
    ]
    assert "second security none → 350 shares of 2887I" in run("diff --from 2025-07-11 --to 2025-07-14").stdout
    run("report 2887 --on 2025-07-14 -o paper.html")
    assert "+ 350 shares of 2887I" in Path("paper.html").read_text(encoding="utf-8")


def test_only_taifex_can_value_it(ledger, take):
    ours = ledger.settle("CMB", "202509", 20, strike=10, right="call")
    assert (ours.value, ours.payoff) == (None, None)
    assert "the value of the 350 shares of 2887I, which no known rule gives" in ours.missing[0]
    take(tables.settlements("CM2 2887 2025/09/17 202509 20 33,000"))
    theirs = ledger.settle("CM2", "202509")
    assert (theirs.value, theirs.basis, ledger.check()) == (33000, "published", [])


def test_no_profit_is_made_up_across_it(ledger, write):
    rows = ["2025-07-11,DDF,202507,12", "2025-07-14,CM1,202507,17", "2025-07-15,CM1,202507,18"]
    prices = ledger.continuous(write("\n".join(["date,symbol,month,price", *rows])), "DDF")
    assert [row.pnl for row in prices] == [None, None, (18 - 17) * SHARES]
    assert (prices[0].adjusted_price, "whose value is unknown" in prices[1].reason) == (None, True)
    trade = pl.DataFrame(
        {"date": ["2025-07-14"], "symbol": ["CM1"], "month": ["202507"], "previous_settlement": ["12"]}
    )
    assert ledger.enrich(trade)["reference_price"].to_list() == [None]


@pytest.mark.parametrize(
    ("row", "said"),
    [
        ("merger cash=30", "One for cash alone is a delisting (rule 27): write a `delist` row"),
        ("share_swap into=2887 ratio=0 cash=30", "One for cash alone is a delisting"),
        ("merger into=2887 ratio=1 also=2887I", "`also` and `also_ratio` go together"),
        ("merger into=2887 ratio=1 also=2887 also_ratio=1", "neither `into` nor the underlying"),
        ("merger into=2887I ratio=0.175", "one row gives the second in `also` and `also_ratio`"),
    ],
)
def test_a_row_that_cannot_be_right_says_how_to_record_it(ledger, write, row, said):
    with pytest.raises(InputError) as refusal:
        ledger.import_files([write(event_csv(f"2025-07-14 2888 {row}"))])
    assert said in str(refusal.value)
