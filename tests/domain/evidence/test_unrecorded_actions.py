"""A source shows an adjusted symbol that no recorded action explains."""

import pytest
import tables
from helpers import NOTICE, day, problems

from contract_lifecycle import NotFoundError

# July was listed on 2024-05-16, the day after May expired, so a rename that reached it came after that day.
STANDARD = "202406 202407 202409 202412 202503"
PROOF = tables.report("2024/06/03", EXF=STANDARD, EX1="202407 202412")
DIVIDEND = "2024-05-27 1234 dividend cash=1 stock=0.01"


@pytest.fixture(autouse=True)
def listed(take):
    take(tables.underlyings("EX 1234 FO 2000", "QX 1234 F 100"))


def terms(found):
    return found.symbol, found.shares, found.equity_adjustment, found.status


def windows(ledger):
    rows = ledger.coverage("1234", "2024-04-01", "2024-12-31")
    return [(str(row.start), str(row.end)) for row in rows if {"adjustment", "merger"} & set(row.missing)]


def test_what_crosses_the_days_is_unknown_until_the_action_is_loaded(ledger, take, load, write):
    book = write("account,date,symbol,month,quantity\na,2024-05-10,EXF,202412,3")
    take(PROOF)
    assert windows(ledger) == [("2024-05-17", "2024-06-03")]
    for found in (ledger.follow("EXF", "202412", "2024-05-10", "2024-06-03"), *ledger.positions(book, "2024-06-03")):
        assert (*terms(found), found.complete) == (None, None, None, "unknown", False)
        assert "one is missing between 2024-05-17 and 2024-06-03" in found.gap
    (total,) = ledger.position_totals(book, "2024-06-03", limit=5)
    assert (total.long_shares, total.breach, total.complete) == (None, None, False)
    assert terms(ledger.follow("EX1", "202412", "2024-06-03", "2024-05-10")) == (None, None, None, "unknown")

    load(DIVIDEND)
    assert terms(ledger.follow("EXF", "202412", "2024-05-10", "2024-06-03")) == ("EX1", 2020, 2000, "trading")
    assert terms(*ledger.positions(book, "2024-06-03")) == ("EX1", 2020, 3 * 2000, "trading")
    assert (windows(ledger), problems(ledger)) == ([], "")


def test_answers_wholly_before_or_after_stand(ledger, take):
    take(PROOF)
    assert terms(ledger.follow("EXF", "202412", "2024-04-01", "2024-05-16")) == ("EXF", 2000, 0, "trading")
    assert terms(ledger.follow("EXF", "202412", "2024-06-03", "2024-07-01")) == ("EXF", 2000, 0, "trading")
    assert ledger.settle("EXF", "202405", 30).value == 30 * 2000
    assert {(c.shares, c.status) for c in ledger.contracts("1234", "2024-05-17")} == {(None, "unknown")}
    assert ledger.find("EXF", "202412", day("2024-05-16")).series_id == "EXF-202412-20240401"
    assert ledger.find("EXF", "202412", day("2024-06-03")).series_id == "EXF-202412-20240603"


def test_a_claim_that_the_days_are_complete_does_not_outweigh_the_evidence(ledger, take, load):
    take(PROOF)
    load("2024-04-01 - complete until=2024-12-31")
    assert not ledger.follow("EXF", "202412", "2024-05-10", "2024-06-03").complete
    assert ledger.follow("EXF", "202412", "2024-06-03", "2024-07-01").complete


@pytest.mark.parametrize(
    ("earlier", "first"),
    [
        (tables.report("2024/05/24", EXF=STANDARD, TXF="202406"), "2024-05-27"),  # a Friday
        (tables.report("2024/05/24", EXF=STANDARD), "2024-05-17"),  # one symbol, so it may have been filtered
        (tables.ticks("20240524 EXF 202406 90000", "20240524 QXF 202406 90000"), "2024-05-17"),
    ],
    ids=["whole", "filtered", "ticks"],
)
def test_only_a_whole_report_that_lacks_the_symbol_narrows_the_days(ledger, take, earlier, first):
    take(earlier, PROOF)
    assert windows(ledger) == [(first, "2024-06-03")]


@pytest.mark.parametrize("symbol", ["QXF", "EXO"])
def test_the_underlyings_other_products_were_renamed_with_it(ledger, take, symbol):
    take(PROOF)
    assert terms(ledger.follow(symbol, "202409", "2024-05-10", "2024-06-03")) == (None, None, None, "unknown")


def test_terms_that_a_source_publishes_stand(ledger, take):
    take(tables.adjusted_info("EX1", "202407 202412", shares="2020", on="20240603"))
    found = ledger.find("EX1", "202412", day("2024-06-04"))
    assert (found.shares, found.basis, found.status) == (2020, "published", "trading")
    assert ledger.settle("EX1", "202412", 30).value == 30 * 2020
    assert ledger.follow("EXF", "202412", "2024-05-10", "2024-06-04").status == "unknown"


def test_a_month_that_expired_in_the_days_has_no_final_value(ledger, take):
    take(tables.report("2024/06/03", EXF=STANDARD, EX1="202412"))  # December is as old as the list
    found = ledger.settle("EXF", "202405", 30)
    assert (found.value, found.complete) == (None, False) and "not recorded" in found.missing[0]


def test_a_recorded_action_explains_one_rename_and_no_more(ledger, take, load):
    load("2024-04-10 1234 dividend stock=0.1")
    take(tables.report("2024/06/03", EXF=STANDARD, EX1="202407 202412", EX2="202412"))
    assert windows(ledger) == [("2024-05-17", "2024-06-03")]
    assert ledger.find("EX1", "202412", day("2024-05-16")).shares == 2200
    assert ledger.follow("EX1", "202412", "2024-05-16", "2024-06-03").shares is None
    load(DIVIDEND)
    assert terms(ledger.follow("EX1", "202412", "2024-05-16", "2024-06-03")) == ("EX2", 2222, 2200, "trading")


def test_a_notice_that_renames_an_unexplained_symbol_is_evidence_too(ledger, take):
    standard = NOTICE[NOTICE.index("1. EXF") : NOTICE.index("*1. A change")]
    adjusted = standard.replace("EX1", "EX2").replace("1. EXF", "2. EXF").replace("EXF", "EX1")
    take(NOTICE.replace(standard, standard + adjusted))  # on 05-06
    assert windows(ledger) == [("2024-04-19", "2024-05-03")]  # its March was listed on 04-18


def test_a_symbol_from_before_the_first_source_makes_no_later_day_unknown(ledger, take):
    take(tables.report("2024/04/01", EXF="202404 202405 202406 202409 202412", EX1="202406"))
    assert windows(ledger) == []
    assert terms(ledger.follow("EXF", "202412", "2024-04-01", "2024-07-01")) == ("EXF", 2000, 0, "trading")
    with pytest.raises(NotFoundError, match="it is not known whether"):
        ledger.follow("EX1", "202406", "2024-04-01", "2024-03-01")


def test_a_merger_is_no_gap_until_a_table_shows_one(ledger, take, load):
    load("2024-04-01 2330 list symbol=CDF shares=2000\n2024-04-01 - complete until=2024-12-31")
    assert ledger.follow("EXF", "202412", "2024-04-01", "2024-06-03").complete
    take(tables.contract_adj("合併"))
    found = ledger.follow("EXF", "202412", "2024-04-01", "2024-06-03")
    assert (*terms(found), found.complete) == (None, None, None, "unknown", False) and "`merger` row" in found.gap
    load("2024-05-06 1234 merger into=2330 ratio=0.5")
    found = ledger.follow("EXF", "202412", "2024-04-01", "2024-06-03")
    assert (*terms(found), found.complete) == ("CD1", 1000, 0, "trading", True)


def test_a_company_that_drops_off_the_list_may_have_merged(ledger, take, load):
    load("2024-04-01 - complete until=2024-12-31")
    take(tables.underlyings("CD 2330 FO 2000", dated="2024年7月1日"))
    assert "may have merged or been delisted from 2024-04-02" in ledger.find("EXF", "202412", day("2024-06-03")).gap


def test_a_series_that_merges_on_the_day_of_the_evidence_is_unknown(ledger, load):
    load("""
        2024-04-01 2330 list symbol=CDF shares=2000
        2024-04-10 1234 merger into=2330 ratio=0.5
        2024-04-22 1234 list symbol=EXF shares=2000
        2024-05-06 2330 merger into=1234 ratio=2
        2024-05-06 1234 observed symbol=EX7 months=202412""")
    assert terms(ledger.follow("CD1", "202412", "2024-04-30", "2024-06-03")) == (None, None, None, "unknown")


@pytest.mark.parametrize(("ex_date", "paid"), [("2011-05-03", None), ("2011-05-04", 0)])
def test_a_missing_action_may_have_added_cash_that_is_paid_out_with_a_stock_dividend(ledger, load, ex_date, paid):
    """Until 2011-05-03 a future's cash stayed in its deliverable, and that day's adjustment paid it out (rule 16)."""
    load(f"""2011-02-23 5678 list symbol=EYF shares=2000
             {ex_date} 5678 dividend stock=0.1
             2011-05-24 5678 observed symbol=EY2 months=201112""")
    (adjusted,) = [event for event in ledger.stream("5678", ex_date, ex_date) if event.type == "adjusted"]
    assert {(entry.shares, entry.equity_adjustment) for entry in adjusted.series if entry.month == "201112"} == {
        (None, paid)
    }


def test_an_adjustment_of_unknown_series_has_unknown_terms(ledger, take, load):
    take(PROOF)
    load("2024-05-22 1234 dividend cash=2\n2024-05-10 1234 dividend cash=1")
    rows = [row for row in ledger.adjustments("EXF") if row.to_symbol == "EXF"]
    # The first dividend came before any day on which the missing action may have fallen.
    assert [(row.shares, row.cash, row.equity_adjustment, row.rights) for row in rows] == [
        (2000, 0, 2000 * 1, ()),
        (None, None, None, None),
    ]
    assert ledger.find("EXF", "202412", "2024-05-22").status == "unknown"
