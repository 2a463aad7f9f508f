"""What a whole daily report proves of a product that it lacks, or that it has for the first time."""

from datetime import timedelta

import pytest
import tables
from helpers import ask, day, months, problems
from true_months import CALENDAR, listed_months

OTHERS = ("EYF", "EZF", "FAF")


def trading_days(first, last):
    days = (day(first) + timedelta(count) for count in range((day(last) - day(first)).days + 1))
    return [on for on in days if CALENDAR.is_open(on)]


def report(on, *products, **held):
    """A report with every regular month of the products, beside those of three other companies."""
    on = day(str(on))
    full = {symbol: " ".join(map(str, listed_months(symbol, on))) for symbol in (*products, *OTHERS)}
    return tables.report(on, **full | held)


def reports(first, last, *products):
    texts = [report(on, *products).split("\n") for on in trading_days(first, last)]
    return "\n".join([texts[0][0], *(row for text in texts for row in text[1:])])


def statuses(ledger, *days, name="EXF"):
    return [" ".join(sorted({c.status for c in ledger.contracts(name, on)})) for on in days]


def told(ledger, *types):
    return [(str(event.date), event.type) for event in ledger.stream("1234", None, "2025-12-31", types=types)]


@pytest.fixture(autouse=True)
def seen_on_april_first(load, take):
    load("2024-01-02 1234 in_list symbol=EXF shares=2000")
    take(report("2024-04-01", "EXF"))


def test_one_absence_is_unknown_back_to_the_last_sighting_and_cites_the_report(ledger, take):
    take(report("2024-04-10"))
    assert statuses(ledger, "2024-04-01", "2024-04-02", "2024-04-10", "2024-09-02") == ["trading", *["unknown"] * 3]
    (event,) = ledger.stream("1234", "2024-04-02", "2024-04-02")
    (cited,) = (found for found in ledger.events(sheets=True) if found.id in event.event_ids)
    assert (event.what[:9], cited.event, str(cited.date)) == ("inferred:", "daily_report", "2024-04-10")
    rows = ask("tradability EXF --from 2024-04-01 --to 2024-04-02")
    assert {(row["date"], row["inferred"]) for row in rows} == {("2024-04-01", False), ("2024-04-02", True)}
    assert "the daily report of 2024-04-10 lacks EXF" in problems(ledger)
    assert any("lacks EXF" in step.what for step in ledger.explain("EXF", "202406", "2024-04-10"))


def test_a_sighting_ends_the_doubt_and_the_series_keep_their_ids(ledger, take):
    before = ledger.find("EXF", "202406", "2024-04-01").series_id
    take(report("2024-04-02"), report("2024-04-09", "EXF"))
    assert statuses(ledger, "2024-04-08", "2024-04-09") == ["unknown", "trading"]
    assert ledger.find("EXF", "202406", "2024-04-09").series_id == before


def test_a_list_ends_the_doubt_only_long_after_the_report(ledger, load, take):
    take(report("2024-04-02"))
    load("2024-04-03 1234 in_list symbol=EXF shares=2000\n2024-06-03 1234 in_list symbol=EXF shares=2000")
    assert statuses(ledger, "2024-04-03", "2024-05-31", "2024-06-03") == ["unknown", "unknown", "trading"]


def test_a_recorded_halt_explains_it_and_nothing_is_inferred(ledger, load, take):
    load("2024-04-03 1234 halt\n2024-07-01 1234 resume")
    take(reports("2024-04-03", "2024-06-28"))
    assert statuses(ledger, "2024-04-02", "2024-06-28", "2024-07-01") == ["trading", "halted", "trading"]
    assert not any(row.inferred for row in ledger.tradability("EXF", "2024-04-01", "2024-07-01"))
    assert ledger.check() == []


# From 2024-04-02, the 30th trading day is 05-17: April has 18 more, and May's first is closed.
@pytest.mark.parametrize(
    ("resumed", "status"), [("2024-04-22", "halted"), ("2024-05-17", "halted"), ("2024-05-20", "unknown")]
)
@pytest.mark.parametrize("action", ["capital_reduction ratio=0.5", "split ratio=2"])
def test_a_reduction_or_split_within_thirty_trading_days_makes_it_a_halt(ledger, load, take, action, resumed, status):
    load(f"{resumed} 1234 {action}")
    take(report("2024-04-02"))
    assert statuses(ledger, "2024-04-02", "2024-04-19") == [status] * 2
    if status == "halted":
        assert told(ledger, "halted", "resumed") == [("2024-04-02", "halted"), (resumed, "resumed")]
        assert "202503" not in months(ledger, "EXF", "2024-04-19")  # no month is added during a halt
        assert (statuses(ledger, resumed), "lacks" in problems(ledger)) == (["trading"], False)


def test_a_reduction_does_not_explain_an_absence_that_ended_before_it(ledger, load, take):
    load("2024-04-22 1234 capital_reduction ratio=0.5")
    take(report("2024-04-02"))
    take(report("2024-04-03", "EXF"))
    assert statuses(ledger, "2024-04-02", "2024-04-03") == ["unknown", "trading"]


def test_thirty_absent_days_prove_a_delisting_on_the_last_day_seen(ledger, load, take):
    load("2024-04-10 1234 dividend cash=1")
    absent = trading_days("2024-04-02", "2024-06-28")
    take(reports("2024-04-02", str(absent[28])))
    assert (statuses(ledger, "2024-04-02"), told(ledger, "delisted")) == (["unknown"], [])
    take(report(absent[29]))
    assert (statuses(ledger, "2024-04-02"), told(ledger, "delisted")) == ([""], [("2024-04-01", "delisted")])
    assert (ledger.adjustments("1234"), told(ledger, "listed")[-1][0] < "2024-04-01") == ([], True)
    assert ("lacks" in problems(ledger), ledger.verify().faults) == (False, ())


@pytest.mark.parametrize(("listed", "ended"), [("2024/04/09", True), ("2024/03/29", False)])
def test_so_does_a_later_whole_list(ledger, take, listed, ended):
    take(report("2024-04-02"))
    take(tables.underlyings("EY 5678 F 2000", dated=listed))
    assert (told(ledger, "delisted"), ledger.verify().faults) == ([("2024-04-01", "delisted")] * ended, ())


def test_a_list_that_still_has_it_outranks_the_reports(ledger, load, take):
    take(reports("2024-04-02", "2024-05-31"))
    load("2024-05-06 1234 in_list symbol=EXF shares=2000")
    assert (statuses(ledger, "2024-05-31"), told(ledger, "delisted", "gone")) == (["unknown"], [])


def test_a_recorded_delisting_outranks_them_too(ledger, load, take):
    take(reports("2024-04-02", "2024-06-28"))
    load("2024-06-03 1234 delist")
    assert told(ledger, "delisted", "gone") == [("2024-06-03", "delisted")]


def test_where_reports_are_missing_it_is_unknown_and_then_gone(ledger, take):
    take(report("2024-05-02"), report("2024-07-01"))
    assert statuses(ledger, "2024-04-01", "2024-04-02", "2024-04-30", "2024-05-02") == [
        "trading",
        "unknown",
        "unknown",
        "",
    ]
    assert told(ledger, "delisted", "gone") == [("2024-05-02", "gone")]
    assert "EXF was delisted between 2024-04-01 and 2024-05-02" in problems(ledger)


def test_a_later_sighting_is_a_new_listing_on_the_day_after_a_report_that_lacks_it(ledger, take):
    take(reports("2024-04-02", "2024-05-31"), report("2024-06-03", "EXF"))
    assert ledger.find("EXF", "202409", "2024-06-03").series_id == "EXF-202409-20240603"
    (listed,) = ledger.stream("1234", "2024-06-03", "2024-06-03")
    assert listed.what.startswith("inferred: listed on the product's first trading day")
    assert (months(ledger, "EXF", "2024-06-20")[:13], ledger.check()) == ("202407 202408", [])


def test_so_is_one_after_a_recorded_delisting(ledger, load, take):
    load("2024-04-01 1234 delist")
    take(report("2024-04-02"), report("2024-04-03", "EXF"))
    assert (months(ledger, "EXF", "2024-04-18")[-6:], ledger.check()) == ("202503", [])


def test_a_new_product_has_no_past_and_takes_no_dividend_of_its_first_day(ledger, load, take):
    load("2024-04-02 5555 in_list symbol=GGF shares=2000\n2024-04-02 5555 dividend cash=1")
    take(report("2024-04-02", "EXF", "GGF"))
    assert (ledger.adjustments("5555"), ledger.find("GGF", "202406", "2024-04-02").series_id) == (
        [],
        "GGF-202406-20240402",
    )


@pytest.mark.parametrize(
    "sign",
    [tables.contract_adj("合併", on="20240402"), tables.twse_delistings("113/04/16|範例|1234")],
    ids=["TAIFEX's table", "the stock's delisting"],
)
def test_where_a_source_points_to_a_merger_the_contracts_stay_unknown(ledger, take, sign):
    take(reports("2024-04-02", "2024-06-28"), sign)
    assert (statuses(ledger, "2024-04-02", "2024-06-28"), told(ledger, "delisted")) == (["unknown"] * 2, [])
    assert not ledger.contracts("EXF", "2024-06-28")[0].complete


def test_a_recorded_merger_moves_the_contracts(ledger, load, take):
    load("2024-01-02 5678 in_list symbol=EYF shares=2000\n2024-04-10 1234 merger into=5678 ratio=0.5")
    take(reports("2024-04-02", "2024-04-09"), tables.underlyings("EY 5678 F 2000", dated="2024/04/11"))
    assert (statuses(ledger, "2024-04-09"), ledger.find("EY1", "202406", "2024-04-10").shares) == (["unknown"], 1000)


def test_a_report_of_futures_says_nothing_of_options(ledger, load, take):
    load("2024-01-02 1234 in_list symbol=EXO shares=2000")
    take(reports("2024-04-02", "2024-06-28"))
    assert statuses(ledger, "2024-06-28", name="EXO") == ["trading"]


def many(load, count):
    load("\n".join(f"2024-04-02 {7000 + n} in_list symbol=H{chr(65 + n)}F shares=2000" for n in range(count)))


@pytest.mark.parametrize(("more", "status"), [(1, "unknown"), (2, "trading")])
def test_a_report_must_show_more_products_than_it_leaves_out(ledger, load, take, more, status):
    take(report("2024-04-03", TXF="202404", MTX="202404"))  # index futures do not count
    many(load, more)  # with EXF, these are left out of a report that shows three
    assert (statuses(ledger, "2024-04-03"), ledger.verify().faults) == ([status], ())
    assert statuses(ledger.as_known(ledger.position - more), "2024-04-03") == ["unknown"]


@pytest.mark.parametrize("excuse", ["halt", "delist"])
def test_a_product_that_should_not_be_trading_is_not_counted_as_left_out(ledger, load, take, excuse):
    many(load, 2)
    take(report("2024-04-08"))
    load(f"2024-04-03 7000 {excuse}")
    assert statuses(ledger, "2024-04-08") == ["unknown"]
    ledger.retract(ledger.events()[-1].id, reason="it did not happen")
    assert (statuses(ledger, "2024-04-08"), ledger.verify().faults) == (["trading"], ())


def test_filtered_reports_never_come_to_count_as_whole(ledger, load, take):
    many(load, 5)
    for on in trading_days("2024-04-03", "2024-04-12"):
        take(report(on))
    assert {row.status for row in ledger.tradability(None, "2024-04-12")} == {"trading"}
    assert not ledger.tradability(None, "2024-04-12")[0].whole_market


@pytest.mark.parametrize(
    "text",
    [
        report("2024-04-02", **dict.fromkeys(OTHERS, "202404")),
        report("2024-04-02").replace("一般", "盤後"),
        report("2024-04-06"),
        tables.ticks(*(f"2024-04-02 {symbol} 202404 90000" for symbol in OTHERS)),
    ],
    ids=["partial", "night session", "closed day", "ticks"],
)
def test_other_files_prove_no_absence(ledger, take, text):
    take(text)
    assert statuses(ledger, "2024-04-02", "2024-04-08") == ["trading"] * 2


def test_retracting_the_report_or_asking_before_it_takes_the_conclusion_back(ledger, take):
    take(report("2024-04-10"))
    assert statuses(ledger.as_known(announced_by="2024-04-09"), "2024-04-08") == ["trading"]
    ledger.retract(ledger.events(sheets=True)[-1].id, reason="it was filtered")
    assert (statuses(ledger, "2024-04-10"), ledger.verify().faults) == (["trading"], ())
