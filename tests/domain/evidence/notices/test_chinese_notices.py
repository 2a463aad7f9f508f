"""What a Chinese notice does to the contracts."""

import csv
from decimal import Decimal
from itertools import groupby

import pytest
import tables
from chinese import EXAMPLE, HZF, MONTHS, notice, table
from documents import pdf
from helpers import DATA, NOTICE, ask, day, event_csv, run

OPENING = """
    2015-08-03 2891 in_list symbol=CNF shares=2000
    2015-08-03 2833 in_list symbol=HZF shares=2000
    2015-09-01 2891 observed symbol=CN1 'months=201512 201603' shares=2162
    2015-08-03 - complete until=2016-12-31
"""
FOUR = "201510 201512 201603 201606"
STANDARD = "201510 201511 201512 201603 201606"
LISTED = "2024-04-01 1234 list symbol=EXF shares=2000\n2024-04-01 1234 list symbol=EXO shares=2000"


def adjusted(ledger, name, on):
    return {(c.symbol, c.month): c.shares for c in ledger.contracts(name, on) if c.symbol[2] not in "FO"}


def of(symbol, months, shares):
    return {(symbol, month): Decimal(shares) for month in months.split()}


def problems(ledger):
    return " ".join(problem.message for problem in ledger.check())


@pytest.mark.parametrize("notice_first", [True, False])
def test_taiwan_life_merges_into_ctbc(ledger, take, notice_first):
    for text in [HZF, event_csv(OPENING)][:: 1 if notice_first else -1]:
        take(text)
    assert adjusted(ledger, "2891", "2015-10-02") == of("CN1", "201512 201603", 2162) | of("CN2", FOUR, "3225.8")
    assert ledger.contracts("2833", "2015-10-02") == ledger.contracts("2833", "2016-03-01") == []
    (edge,) = ask("succession 2833")["edges"]
    assert (edge["date"], edge["from_symbol"], edge["to_symbol"]) == ("2015-10-02", "HZF", "CN2")
    then = ledger.follow("HZF", "201512", "2015-10-01", "2015-10-02")
    assert (then.symbol, then.basis, then.complete, then.equity_adjustment) == ("CN2", "published", True, 0)
    assert ledger.explain("CN2", "201512", "2015-10-02")[-1].arithmetic == ("shares: 2,000 × 1.6129 = 3,225.8",)
    assert "CN2 is used until a later daily report settles it" in problems(ledger)
    assert ledger.as_known(announced_by=day("2015-09-17")).find("HZF", "201512", "2015-10-02")
    assert not ledger.as_known(announced_by=day("2015-09-18")).find("HZF", "201512", "2015-10-02")
    assert [ask(f"events {name}")[-1 + notice_first]["event"] for name in ("HZF", "2833")] == ["chinese_notice"] * 2


@pytest.mark.parametrize(
    ("shown", "expected"),
    [
        ({"CN1": "201512", "CN2": FOUR}, of("CN1", "201512", 2162) | of("CN2", FOUR, "3225.8")),
        ({"CN1": FOUR}, of("CN1", FOUR, "3225.8")),
        ({"CN1": "201510"}, of("CN1", "201510", "3225.8")),  # a month that the old CN1 never had
        ({"CN1": "201512"}, {("CN1", "201512"): None}),  # the old CN1 or the merged one could hold this month
    ],
)
def test_a_later_report_settles_a_conditional_symbol(ledger, take, shown, expected):
    take(event_csv(OPENING), HZF, tables.report("2015/09/30", CNF=STANDARD, CN1="201512 201603"))
    take(tables.report("2015/10/05", CNF=STANDARD, **shown))
    assert adjusted(ledger, "2891", "2015-10-05") == expected
    assert "until a later" not in problems(ledger)
    assert ("fits both" in problems(ledger)) == (None in expected.values())
    assert ledger.verify().ok


def test_a_later_row_of_an_event_file_settles_a_conditional_symbol_too(ledger, take):
    """The old CN1 never had October, so a CN1 that has it can only be the merged contract."""
    take(event_csv(f"{OPENING}2015-10-05 2891 observed symbol=CN1 months=201510 shares=3225.8"), HZF)
    assert adjusted(ledger, "2891", "2015-10-05") == of("CN1", FOUR, "3225.8")


def test_two_merged_contracts_move_down_together(ledger, take):
    both = (table("2015-10-02", FOUR, "HZF", "CN2", "3225.8"), table("2015-10-02", "201512 201603", "HZ1", "CN3", 3500))
    take(event_csv(f"{OPENING}2015-09-01 2833 observed symbol=HZ1 'months=201512 201603' shares=2170"))
    take(notice(*both, "註：若CN1已下市，則HZF調整為CN1，HZ1調整為CN2。"))
    take(tables.report("2015/10/05", CNF=STANDARD, CN1=FOUR, CN2="201512 201603"))
    assert adjusted(ledger, "2891", "2015-10-05") == of("CN1", FOUR, "3225.8") | of("CN2", "201512 201603", 3500)


def test_a_symbol_that_is_known_to_be_free_is_taken(ledger, take):
    take(event_csv(OPENING), HZF, tables.report("2015/09/30", CNF=STANDARD, HZF=STANDARD))
    assert adjusted(ledger, "2891", "2015-10-02") == of("CN1", FOUR, "3225.8")


def test_a_successor_that_is_first_listed_later_still_takes_the_contracts(ledger, take):
    take(
        event_csv("2015-08-03 2833 in_list symbol=HZF shares=2000\n2021-07-26 2891 in_list symbol=CNF shares=2000"), HZF
    )
    assert adjusted(ledger, "2891", "2015-10-02") == of("CN2", FOUR, "3225.8")


def test_a_notice_waits_for_its_prefix(ledger, take):
    (result,) = take(HZF)
    assert "no source says whose prefix HZ is" in result.warnings[0]
    take(event_csv("2015-08-03 2833 in_list symbol=HZF shares=2000"))
    assert {(c.status, c.shares) for c in ledger.contracts("2833", "2015-10-02")} == {("unknown", None)}
    assert "no product of the successor CN" in problems(ledger)


def test_it_gives_the_terms_of_a_merger_that_taifex_only_dated(ledger, take):
    take(event_csv(OPENING), tables.contract_adj("合併", on="20151002").replace("1234", "2833").replace("EX", "HZ"))
    assert ledger.follow("HZF", "201512", "2015-10-01", "2015-10-02").shares is None
    take(HZF)
    assert ledger.follow("HZF", "201512", "2015-10-01", "2015-10-02").shares == Decimal("3225.8")


def test_a_mini_is_adjusted_by_the_figures_per_share(ledger, take):
    take(event_csv(f"{LISTED}\n2024-04-01 1234 list symbol=EYF shares=100"), EXAMPLE)
    rows = {a.to_symbol: (a.shares, a.cash, a.equity_adjustment, a.basis) for a in ledger.adjustments()}
    assert rows == {
        "EX1": (2100, 0, 3000, "published"),
        "EXA": (2100, 3000, 0, "published"),
        "EY1": (100 * Decimal("1.05"), 0, 100 * Decimal("1.5"), "derived"),
    }
    assert [c.month for c in ledger.contracts("EXF", "2024-05-06")] == MONTHS.split()
    assert ledger.check() == []


def test_a_future_that_is_only_paid_keeps_its_symbol(ledger, take):
    take(event_csv(f"{LISTED}\n2024-05-06 1234 dividend cash=7.1"))
    take(notice(table("2024-05-06", MONTHS, "EXF", "EXF", 2000, paid=14000)))
    assert ledger.follow("EXF", "202406", "2024-05-03", "2024-05-06").equity_adjustment == 14000
    assert "EXF has equity adjustment of 14,000 by the notice, 14,200 by the rules" in problems(ledger)
    assert "14,000 as the notice prints it" in ledger.explain("EXF", "202406", "2024-05-06")[-1].arithmetic[-1]


def test_a_notice_with_no_closing_part_ends_no_other_symbol(ledger, take):
    take(event_csv(f"{LISTED}\n2024-04-08 1234 dividend stock=0.1"))
    take(notice(table("2024-05-06", MONTHS, "EXF", "EX1", 2100), limits=""))
    assert ledger.find("EX2", "202406", "2024-05-06").shares == 2200 * Decimal("1.05")
    take(notice(table("2024-05-06", MONTHS, "EXF", "EX1", 2100), issued="2024-04-22"))
    assert ledger.find("EX2", "202406", "2024-05-06") is None


def test_other_sources_give_the_terms_of_its_rights(ledger, take):
    take(event_csv(LISTED), notice(table("2024-05-06", MONTHS, "EXF", "EX1", 2000, rights=True)))
    (right,) = ledger.find("EX1", "202406", "2024-05-06").rights
    assert (right.quantity, right.subscription_price, right.price_date) == (None, None, None)
    assert ledger.settle("EX1", "202406", 50, close=50).value is None
    take(NOTICE, event_csv("2024-05-06 1234 rights_issue subscription_price=40"))
    assert ledger.settle("EX1", "202406", 50, close=50).value == 50 * 2000 + Decimal("100.5") * (50 - 40)
    assert ledger.check() == []


def test_the_rights_of_an_earlier_issue_are_not_taken_for_new_ones(ledger, take):
    take(event_csv(f"{LISTED}\n2024-04-08 1234 rights_issue rights=0.1 subscription_price=40 payment_date=2024-06-03"))
    older = table("2024-05-06", "202406", "EX1", "EX2", 2100, rights=True)
    take(notice(table("2024-05-06", MONTHS, "EXF", "EX1", 2100), older))
    assert [right.quantity for right in ledger.find("EX2", "202406", "2024-05-06").rights] == [200]
    assert ledger.find("EX1", "202406", "2024-05-06").rights == ()


@pytest.mark.parametrize("order", [1, -1])
def test_the_chinese_beats_the_english(ledger, take, order):
    take(*[NOTICE, notice(table("2024-05-06", MONTHS, "EXF", "EX1", 2010, rights=True))][::order])
    assert ledger.find("EX1", "202406", "2024-05-06").shares == 2010
    assert "the shares of EXF: 2,010 in Chinese, 2,000 in English; the Chinese governs" in problems(ledger)


def test_a_later_notice_amends_an_earlier_one(ledger, take):
    later, earlier = (
        notice(table("2024-05-06", MONTHS, "EXF", "EX1", shares), issued=issued)
        for shares, issued in (("2099.7509", "2024-04-30"), ("2100", "2024-04-22"))
    )
    take(event_csv(LISTED), later, earlier)
    assert (ledger.find("EX1", "202406", "2024-05-06").shares, ledger.check()) == (Decimal("2099.7509"), [])
    assert ledger.as_known(announced_by=day("2024-04-29")).find("EX1", "202406", "2024-05-06").shares == 2100


def test_its_halt_is_recorded(ledger, take):
    halt = "停止交易期間\t113年4月25日至113年5月3日\n恢復交易日\t113年5月6日"
    take(event_csv(LISTED), notice(table("2024-05-06", MONTHS, "EXF", "EX1", 1800, paid=2000), halt))
    days = {t.date.isoformat(): t.status for t in ledger.tradability("EX", "2024-04-24", "2024-05-06")}
    assert [days[f"2024-{on}"] for on in ("04-24", "04-25", "05-03", "05-06")] == [
        "trading",
        "halted",
        "halted",
        "trading",
    ]


def test_reconcile_and_the_journal_show_it(ledger, take, write):
    take(event_csv(OPENING))
    assert "no adjustment of 2833 on 2015-10-02 is recorded" in run(f"reconcile {write(HZF)}").stdout
    take(HZF)
    assert run(f"reconcile {write(HZF)}").exit_code == 0
    assert "3,225.8" in run(f"events {ledger.events()[-1].id}").stdout


def script_notices(ledger, round_):
    """A Chinese notice for each adjustment that the script prints, with the months that were live on its eve."""
    with (DATA / "scenarios" / "printed-adjustments.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["round"] == round_]
    months = {(str(a.date), a.from_symbol): " ".join(a.months) for a in ledger.adjustments()}
    for (on, code), same in groupby(rows, lambda row: (row["date"], row["underlying"])):
        size, unit = (10000, "受益權單位") if code.startswith("00") else (2000, "股標的證券")
        figures = [
            (
                r["from_symbol"],
                r["to_symbol"],
                r["shares"],
                int(r["cash"]),
                int(r["equity_adjustment"]),
                r["case"] == "4",
            )
            for r in same
        ]
        yield notice(*(table(on, months[on, old], old, *rest, before=size, unit=unit) for old, *rest in figures))


@pytest.mark.parametrize(("round_", "form"), [("1", "text"), ("2", "text"), ("3", "text"), ("1", "PDF")])
def test_the_2015_script_from_notices_alone(ledger, write, round_, form):
    script = DATA / "scenarios" / f"round-{round_}.csv"
    with type(ledger)("by-events.db") as by_events:
        by_events.import_files([script])
        texts = list(script_notices(by_events, round_))
    actions = (",dividend,", ",rights_issue,", ",capital_reduction,", ",merger,", ",share_swap,")
    others = [line for line in script.read_text().splitlines() if not any(action in line for action in actions)]
    ledger.import_files([write("\n".join(others)), *(write(pdf(text=t) if form == "PDF" else t) for t in texts)])
    with (DATA / "scenarios" / "printed-adjustments.csv").open() as file:
        printed = [row for row in csv.DictReader(file) if row["round"] == round_]
    terms = ("date", "underlying", "from_symbol", "to_symbol", "shares", "cash", "equity_adjustment")
    found = ask("adjustments")
    assert sorted([row[t] for t in terms] for row in found) == sorted([row[t] for t in terms] for row in printed)
    assert {row["basis"] for row in found} == {"published"}
    assert [problem.message for problem in ledger.check() if problem.kind != "unknown"] == []
