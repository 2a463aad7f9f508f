import csv
import json
from datetime import timedelta
from decimal import Decimal as D

import pytest
import tables
from helpers import ask, day, run, shared


@pytest.fixture
def table(take):
    """Import TAIFEX's table with one row, as of a day."""

    def on(when, individual, code="2231", prefix="OD"):
        row = {"Contract": prefix, "StockCode": code, "StockName": "", "StockFuturesFlag": "Y", "StockOptionsFlag": "N"}
        row |= {"Tier": "3", "Individual": str(individual), "Institution/Proprietary": str(3 * individual)}
        take(json.dumps([row | {"MarketMaker": str(8 * individual)}]), on=day(when))

    return on


@pytest.fixture
def raised(load):
    """2,000 shares become 2,200 on 2015-10-08, so a limit is raised by a tenth through November's expiry."""
    load("""
        2015-09-01 2231 list symbol=ODF shares=2000
        2015-09-01 2231 list symbol=ODO shares=2000
        2015-10-08 2231 dividend stock=0.1
        2015-09-01 - complete until=2016-12-31""")


@pytest.mark.parametrize("number", range(7))
def test_the_limits_that_the_notices_print(ledger, load, write, table, number):
    printed = list(csv.DictReader(shared("tables/position-limits-from-notices.csv").read_text().splitlines()))[number]
    effective, prefix, ratio = day(printed["effective"]), printed["symbol"][:2], D(printed["shares"]) / 2000
    before = effective - timedelta(days=30)
    load(f"{before} 1111 in_list symbol={prefix}F shares=2000")
    if printed["symbol"] == "CN2":  # That notice is of a merger, into a company whose CN1 was live.
        load(f"{before} 2222 in_list symbol=HZF shares=2000\n{effective} 2222 merger into=1111 ratio={ratio}")
    else:
        load(f"{effective} 1111 dividend stock={ratio - 1}")
    table(str(before), int(printed["tier_lots_inferred"]), "1111", prefix)
    book = write(f"account,symbol,month,quantity\na,{prefix}F,{effective.year}12,1")

    def total(on, **limit):
        return ledger.position_totals(book, on, start=effective, **limit)[0]

    for limit in ({"trader": "individual"}, {"limit": printed["tier_lots_inferred"]}):
        found = total(effective, **limit)
        assert found.limit_shares == D(printed["individual_limit_shares"])
        if printed["until"]:
            assert found.raised_until == day(printed["until"])
            assert total(found.raised_until, **limit).limit_shares == found.limit_shares
        later = D(printed["later_limit_shares"] or int(printed["tier_lots_inferred"]) * 2000)
        assert total(found.falls_back_on, **limit).limit_shares == found.later_limit_shares == later


def test_a_stock_dividend_makes_no_breach(ledger):
    ledger.import_files([shared("faults/books/limit-events.csv")])
    command = f"positions {shared('faults/books/limit-book.csv')} --from 2015-10-07 --on 2015-10-08 --limit 2000"
    assert ask(f"{command} --fail-on-breach")[0]["breach"] is False
    (total,) = ask(f"{command} --totals")
    assert [total[name] for name in ("limit_shares", "limit_used", "raised_until", "falls_back_on")] == [
        "4599323",
        "1",
        "2015-11-18",
        "2015-11-19",
    ]


def test_each_kind_of_trader_has_its_limit_and_the_column_overrides_the_flag(raised, write, table):
    table("2015-09-01", 10)
    book = write(
        "account,trader,symbol,month,quantity\na,,ODF,201512,11\nb,法人,ODF,201512,11\nb,,ODF,201603,4\n"
        "c,Market Maker,ODF,201512,-81"
    )
    rows = ask(f"positions {book} --from 2015-10-01 --on 2015-10-01 --totals --trader individual --fail-on-breach", 1)
    assert [(r["trader"], r["limit_shares"], r["limit_used"], r["breach"]) for r in rows] == [
        ("individual", str(10 * 2000), "1.1", True),
        ("institution", str(30 * 2000), "0.5", False),
        ("market_maker", str(80 * 2000), "1.0125", True),
    ]
    rows = ask(f"positions {book} --from 2015-10-01 --on 2015-10-01 --totals")
    assert [row["breach"] for row in rows] == [None, False, True]


@pytest.mark.parametrize(
    ("held", "options", "cause"),
    [
        ("ODF,201512,1", "--on 2015-09-15 --trader individual", "no loaded table gives the limit on 2015-09-15"),
        ("ODO,201512,1,50,call", "--on 2015-10-01 --trader individual", "no loaded table gives the limit"),
        ("ODF,201512,1", "--on 2015-10-01", "the kind of trader is not given"),
        ("ZZF,201512,1", "--on 2015-10-01 --limit 5", "on an unknown underlying, no limit"),
    ],
)
def test_a_limit_that_is_not_known_is_never_no_breach(raised, write, table, held, options, cause):
    table("2015-09-30", 10)
    book = write(f"account,symbol,month,quantity,strike,right\na,{held}")
    command = f"positions {book} --from 2015-09-15 --totals {options} --fail-on-breach"
    (row,) = ask(command, exit_code=1)
    assert (row["limit_shares"], row["breach"]) == (None, None) and cause in run(command).stderr


def test_the_table_of_the_day_applies(raised, ledger, write, table):
    table("2015-09-01", 10), table("2015-10-20", 20)
    book = write("account,symbol,month,quantity\na,ODF,201512,1")
    days = ("2015-10-07", "2015-10-19", "2015-10-20", "2015-11-19")
    limits = [ledger.position_totals(book, on, start=days[0], trader="individual")[0].limit_shares for on in days]
    assert limits == [10 * 2000, 10 * 2200, 20 * 2200, 20 * 2000]


def test_of_two_raises_the_larger_holds_and_falls_back_to_the_other(raised, ledger, load, write):
    load("2015-11-02 2231 dividend stock=0.05")
    book = write("account,symbol,month,quantity\na,ODF,201603,1")
    (total,) = ledger.position_totals(book, "2015-11-02", start="2015-11-02", limit=10)
    assert (total.limit_shares, total.later_limit_shares, total.raised_until) == (22_000, 21_000, day("2015-11-18"))


@pytest.mark.parametrize("action", ["dividend cash=2", "capital_reduction ratio=0.5", "rights_issue rights=0.1"])
def test_an_adjustment_that_adds_no_shares_leaves_the_limit(ledger, load, write, action):
    load(f"2015-09-01 2231 list symbol=ODF shares=2000\n2015-10-08 2231 {action}")
    book = write("account,symbol,month,quantity\na,ODF,201512,1")
    (total,) = ledger.position_totals(book, "2015-10-08", start="2015-10-08", limit=10)
    assert (total.limit_shares, total.raised_until) == (10 * 2000, None)


def test_an_underlying_with_only_minis_is_limited_in_standard_contracts(ledger, load, write):
    load("2015-09-01 2231 list symbol=ODF shares=100\n2015-10-08 2231 dividend stock=0.1")
    book = write("account,symbol,month,quantity\na,ODF,201512,200")
    (total,) = ledger.position_totals(book, "2015-10-08", start="2015-10-07", limit=10)
    assert (total.long_shares, total.limit_shares, total.breach) == (200 * 110, 10 * 2200, False)


def test_an_adjustment_with_unknown_shares_leaves_only_the_usual_limit_certain(ledger, load, take, write):
    load("2024-01-02 1234 list symbol=EXF shares=2000")
    take(tables.contract_adj("變更面額"))
    book = write("account,symbol,month,quantity\na,EXF,202409,10\nb,EXF,202409,11")
    rows = ledger.position_totals(book, "2024-05-06", start="2024-05-06", limit=10)
    assert [(row.limit_shares, row.breach) for row in rows] == [(None, False), (None, None)]


def test_upcoming_warns_of_a_breach_when_the_limit_falls_back(raised, ledger, write):
    book = write("account,symbol,month,quantity\nkept,OD1,201512,10\nexpires,OD1,201511,10\nnow,ODF,201512,12")
    found = ledger.book_changes(book, on="2015-11-16", limit=10).breaches
    assert [(str(b.date), b.account, b.long_shares, b.limit_shares) for b in found] == [
        ("2015-11-16", "now", 12 * 2000, 10 * 2200),
        ("2015-11-19", "kept", 10 * 2200, 10 * 2000),
    ]
    result = run(f"upcoming --book {book} --on 2015-11-16 --limit 10 --fail-on-breach")
    assert result.exit_code == 1
    assert "warning: breach on 2015-11-19: the futures of kept on 2231 are over the limit of 10\n" in result.stderr
    assert "kept" not in run(f"upcoming --book {book} --on 2015-11-16 --days 2 --limit 10").stderr


def test_upcoming_knows_of_a_lower_limit_that_is_recorded_ahead(raised, write, table):
    table("2015-09-01", 10), table("2015-09-10", 5)
    book = write("account,trader,symbol,month,quantity\na,individual,ODF,201512,8")
    assert "breach on 2015-09-10" in run(f"upcoming --book {book} --on 2015-09-08").stderr
    assert run(f"upcoming --book {book} --on 2015-09-08 --days 1 --fail-on-breach").exit_code == 0


@pytest.mark.parametrize(
    ("traders", "options", "cause"),
    [
        ("Amy individual", "--trader individual", "book.csv:2: `trader` 'Amy' is not individual"),
        ("institution individual", "--fail-on-breach", "book.csv:3: `trader` 'individual' differs from an earlier row"),
        ("individual", "--trader clerk", "there is no kind of trader 'clerk'"),
        ("individual", "--trader individual --limit 5", "not both"),
    ],
)
def test_a_kind_of_trader_that_cannot_be_right(raised, write, traders, options, cause):
    write(
        "account,trader,symbol,quantity\n" + "".join(f"a,{trader},ODFL5,1\n" for trader in traders.split()), "book.csv"
    )
    command = "positions book.csv --from 2015-10-01 --on 2015-10-01"
    result = run(f"{command} {options}")
    assert result.exit_code == 2 and cause in result.stderr
    assert run(command).exit_code == run(f"{command} --limit 5").exit_code == 0


@pytest.mark.parametrize(("second", "is_warned"), [("individual", True), ("Bob", False)])
def test_a_trader_column_that_is_only_partly_of_kinds_is_not_dropped_in_silence(raised, write, second, is_warned):
    book = write(f"account,trader,symbol,quantity\na,Amy,ODFL5,1\nb,{second},ODFL5,1")
    said = run(f"positions {book} --from 2015-10-01 --on 2015-10-01").stderr
    assert (f"no position limit is checked: {book}:2" in said) == is_warned


def test_asking_about_one_symbol_still_counts_its_whole_underlying_against_the_limit(raised, ledger, load, write):
    load("2015-09-01 1101 list symbol=DFF shares=2000")
    book = write("account,symbol,month,quantity\na,OD1,201512,6\na,ODF,201512,6\na,DFF,201512,11")
    found = ledger.book_changes(book, "ODF", on="2015-10-12", limit=10).breaches
    assert [(row.underlying, row.long_shares) for row in found] == [("2231", 6 * 2200 + 6 * 2000)]
