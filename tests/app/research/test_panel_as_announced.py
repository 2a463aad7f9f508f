"""Each way in which a later day's knowledge changes an earlier day's rows, which a panel as announced must not show."""

import chinese
import panels
import pytest
import tables
from helpers import day

from contract_lifecycle.research.panel import family_runs

LISTED = "2024-04-01 1234 list symbol=EXF shares=2000"
MONTHS = "202405 202406 202409 202412 202503"
OTHERS = "2024-04-01 2345 list symbol=AAF shares=2000\n2024-04-01 3456 list symbol=ABF shares=2000"
OF_OTHERS = {"AAF": MONTHS, "ABF": MONTHS}
MONDAY_TO_THURSDAY = ("2024-05-06", "2024-05-09")


@pytest.fixture
def by_day(ledger):
    """Return a field of the first row of each day as announced, after checking every row against `contracts`."""

    def of(field, period=MONDAY_TO_THURSDAY, **wanted):
        panels.compare(ledger, *map(day, period), as_announced=True)
        frame = ledger.panel(None, *period, as_announced=True).filter(True, **wanted)
        return frame.unique("date", keep="first", maintain_order=True)[field].to_list()

    return of


def list_of(when, name="範例"):
    return tables.underlyings("EX 1234 F 2000", dated=when).replace("範例", name)


def test_a_delisting_shows_from_the_day_it_was_announced(load, by_day):
    load(f"{LISTED}\n2024-05-10 1234 delist announced=2024-05-08")
    assert by_day("last_trading_day") == [day("2024-05-15")] * 2 + [day("2024-05-10")] * 2


def test_a_dividend_that_was_announced_late_applies_from_then(load, by_day):
    load(f"{LISTED}\n2024-05-07 1234 dividend stock=0.05 announced=2024-05-09")
    assert by_day("shares", series_id="EXF-202405-20240401") == [2000, 2000, 2000, 2100]


def test_a_closure_moves_an_expiry_once_announced_and_an_opening_that_was_not_is_closed(load, by_day):
    load(f"{LISTED}\n2024-05-15 - market_closed announced=2024-05-13\n2024-05-11 - market_open announced=2024-05-13")
    period = ("2024-05-10", "2024-05-13")
    assert by_day("last_trading_day", period) == [day("2024-05-15"), day("2024-05-15"), day("2024-05-16")]
    assert by_day("status", period) == ["trading", "market_closed", "trading"]


def test_a_day_is_provisional_until_the_calendar_is_known_that_far(load, by_day):
    load(f"{LISTED}\n2035-12-31 - calendar_known announced=2034-05-10")
    assert by_day("provisional", ("2034-05-09", "2034-05-10")) == [True, False]


def test_reports_that_only_confirm_share_one_run_and_each_day_knows_only_its_own(load, take, by_day, monkeypatch):
    load(LISTED)
    take(*(tables.report(f"2024-05-0{number}", EXF=MONTHS) for number in (2, 6, 8)))
    runs, run = [], family_runs.run
    monkeypatch.setattr(family_runs, "run", lambda *given: runs.append(given) or run(*given))
    assert by_day("seen_live") == [True, False, True, False]
    assert len(runs) == 2  # `by_day` asks for the panel twice


def test_a_product_that_a_report_lacks_is_in_doubt_only_from_that_report(load, take, by_day):
    load(f"{LISTED}\n{OTHERS}")
    take(tables.report("2024-05-03", EXF=MONTHS, **OF_OTHERS), tables.report("2024-05-08", **OF_OTHERS))
    assert by_day("status") == ["trading", "trading", "unknown", "unknown"]
    assert by_day("whole_market") == [False, False, True, False]


def test_a_report_is_whole_only_once_the_halt_that_explains_it_is_announced(load, take, by_day):
    load(f"{LISTED}\n{OTHERS}\n2024-04-01 4567 list symbol=ACF shares=2000\n2024-05-07 4567 halt announced=2024-05-09")
    # Without the halt, the second report lacks as many products as it has, and may have been filtered.
    take(tables.report("2024-05-06", EXF=MONTHS, ACF=MONTHS, **OF_OTHERS), tables.report("2024-05-07", **OF_OTHERS))
    assert by_day("status") == ["trading", "trading", "trading", "unknown"]


def test_a_delisted_stock_is_in_doubt_until_a_later_list_has_its_product(load, take, by_day):
    load(LISTED)
    take(list_of("2024/05/02"), tables.twse_delistings("113/05/06|範例|1234"), list_of("2024/05/08"))
    assert by_day("status") == ["unknown", "unknown", "trading", "trading"]


def test_a_company_has_the_name_of_each_days_latest_list(take, by_day):
    take(list_of("2024/05/02"), list_of("2024/05/03", "改名"), list_of("2024/05/08"))
    assert by_day("name") == ["改名", "改名", "範例", "範例"]


def test_an_announced_action_opens_its_product_until_the_report_of_its_day_lacks_it(ledger, load, take, by_day):
    load(f"{OTHERS}\n2024-04-10 1234 observed symbol=EX1 months=202404")
    take(tables.contract_adj("除息", "1", on="20240508"), tables.report("2024-05-08", **OF_OTHERS))
    (action,) = (event for event in ledger.events("1234") if event.event == "dividend")
    ledger.correct(action.id, {"announced": "2024-05-01"}, reason="from the notice")
    assert by_day("date", underlying="1234") == [day("2024-05-07")]


def test_a_gap_ends_where_each_day_knew_it_to_end(load, take, by_day):
    load(LISTED)
    take(tables.whole_results("2024-04-01", "2024-05-08", "113/04/02|1234|50|49|1|息|49"))
    lacking = [gap.partition("1234 ")[2].partition(" for")[0] for gap in by_day("gap")]
    # After the table's last known day one more kind of table is lacking, which is another gap.
    assert lacking == [f"from 2024-04-01 to 2024-05-0{number}" for number in (6, 7, 8, 8)]


def test_a_notice_shows_its_months_live_until_a_table_of_its_day_lacks_it(ledger, load, take, by_day):
    load(LISTED)
    printed = chinese.table("2024-05-08", MONTHS, "EXF", "EXF", 2000, paid=2000)
    take(chinese.notice(printed, issued="2024-05-02"))
    take(tables.whole_results("2024-04-01", "2024-05-31", "113/04/02|1234|50|49|1|息|49"))
    assert by_day("seen_live") == [True, True, False, False]
    assert not any(ledger.panel(None, *MONDAY_TO_THURSDAY)["seen_live"])
