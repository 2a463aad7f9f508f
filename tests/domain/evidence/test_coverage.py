"""Which days are complete, and which answers rest on them."""

import pytest
import tables
from helpers import ask, day, run

from contract_lifecycle import InputError
from contract_lifecycle.domain.model.calendar import days_between

CD = "2023-06-01 2330 list symbol=CDF shares=2000\n"
STOCK_KINDS = ("ex_rights", "capital_reductions", "par_value_changes")


def periods(view, name, start, end):
    return [(str(p.start), str(p.end), p.missing) for p in view.coverage(name, start, end)]


def tpex_results(until):
    """TPEx's ex-rights days from the start of 2019, with a row for each day. The one of 06-03 is 1234's."""
    columns = "除權息日期 代號 權/息 現金股利 每仟股無償配股 按持股比例仟股認購"
    days = days_between(day("2019-01-01"), day(until))
    rows = (f"{on} {1234 if on == day('2019-06-03') else on.strftime('7%j')} 除息 1.5 0 0" for on in days)
    return tables.titled(f"2019-01-01~{until}", columns, *rows)


def test_silence_keeps_its_figures_and_is_incomplete_until_a_source_covers_it(ledger, load):
    load(CD)
    found = ledger.follow("CDF", "202312", "2023-06-05", "2023-09-29")
    assert (found.equity_adjustment, found.complete) == (0, False)
    assert "2330 from 2023-06-06 to 2023-09-29" in found.gap and "`complete` row" in found.gap
    load("2023-06-15 2330 dividend cash=2.75\n2023-06-01 2330 complete until=2023-09-29")
    found = ledger.follow("CDF", "202312", "2023-06-05", "2023-09-29")
    assert (found.equity_adjustment, found.complete, found.gap) == (5500, True, None)  # 2,000 × 2.75


def test_contracts_rest_on_a_life_so_far_and_follow_on_the_days_between(ledger, load):
    load(CD + "2023-06-10 - complete until=2023-07-31")
    # August was listed on 06-26, after June had expired. The others are older than the coverage.
    assert [c.month for c in ledger.contracts("CDF", "2023-07-03") if c.complete] == ["202308"]
    assert not ledger.find("CDF", "202308", day("2023-08-01")).complete
    assert ledger.follow("CDF", "202312", "2023-06-12", "2023-07-31").complete
    assert ledger.follow("CDF", "202312", "2023-07-31", "2023-06-12").complete
    assert not ledger.follow("CDF", "202312", "2023-06-12", "2023-08-01").complete
    assert ledger.follow("CDF", "202307", "2023-06-12", "2023-12-01").complete  # it expired on 07-19
    assert [ledger.settle("CDF", month, 500).complete for month in ("202307", "202308")] == [False, False]
    load("2023-08-01 - complete until=2023-08-16")
    assert ledger.settle("CDF", "202308", 500).complete


@pytest.mark.parametrize(
    ("before", "symbol"), [("dividend stock=0.1", "CD1"), ("halt", "CDF"), ("suspend_listings", "CDF")]
)
def test_follow_also_rests_on_how_an_unusual_contract_came_to_be_so(ledger, load, before, symbol):
    load(CD + f"2023-06-06 2330 {before}\n2023-07-01 - complete until=2023-07-31")
    assert "from 2023-06-06 to 2023-06-30" in ledger.follow(symbol, "202312", "2023-07-03", "2023-07-31").gap


def test_a_merged_contract_rests_on_both_companies_and_on_which_symbols_the_successor_had_free(ledger, load):
    load(CD + "2023-06-01 2311 list symbol=CTF shares=2000\n2023-07-03 2311 merger into=2330 ratio=0.5")

    def gaps():
        across = ledger.follow("CTF", "202312", "2023-06-30", "2023-07-31")
        return ledger.find("CD1", "202312", day("2023-07-31")).gap, across.gap

    load("2023-07-01 2330 complete until=2023-07-31")
    assert all("covers 2311" in gap for gap in gaps())
    load("2023-06-01 2311 complete until=2023-07-03")
    # A stock dividend of 2330 in June would have taken CD1.
    assert all(gap.startswith("no source covers 2330 from 2023-06-01 to 2023-06-30") for gap in gaps())
    load("2023-06-01 2330 complete until=2023-06-30")
    assert gaps() == (None, None)


def test_a_period_needs_every_kind_of_table_but_none_from_before_the_first_of_its_kind(ledger, load, write):
    load("2019-01-02 1234 list symbol=EXF shares=2000\n2019-01-02 0050 list symbol=NYF shares=10000")
    ledger.import_files([write(tpex_results("2019-12-31"))])
    assert periods(ledger, "1234", "2019-08-01", "2020-01-31") == [
        ("2019-08-01", "2019-08-31", ("capital_reductions",)),
        ("2019-09-01", "2019-12-31", ("capital_reductions", "par_value_changes")),
        ("2020-01-01", "2020-01-31", STOCK_KINDS),
    ]
    assert periods(ledger, "0050", "2024-12-01", "2024-12-31") == [
        ("2024-12-01", "2024-12-10", ("ex_rights",)),
        ("2024-12-11", "2024-12-31", ("ex_rights", "etf_splits")),
    ]


def test_an_exchanges_table_covers_only_the_companies_that_are_known_to_trade_there(ledger, load, write):
    load("2019-01-02 1234 list symbol=EXF shares=2000\n2019-01-02 2330 list symbol=CDF shares=2000")
    reductions = tables.titled("20190101~20190630", "恢復買賣日期 股票代號 最後交易日之收盤價格 減資原因 詳細資料")
    ledger.import_files([write(tpex_results("2019-06-30")), write(reductions, "r")])
    (on_tpex,), (elsewhere,) = (ledger.coverage(code, "2019-01-02", "2019-06-30") for code in ("1234", "2330"))
    assert (on_tpex.complete, len(on_tpex.sources)) == (True, 2)
    assert not elsewhere.complete and "tables of TWSE," in elsewhere.gap


def test_coverage_can_be_corrected_and_retracted_and_obeys_what_was_known(ledger, load):
    def until(view):
        return [str(period.end) for period in view.coverage("2330", "2023-06-01", "2023-12-31") if period.complete]

    load(CD)
    load("2023-06-01 - complete until=2023-09-30")
    (claim,) = [event.id for event in ledger.events() if event.event == "complete"]
    ledger.correct(claim, {"until": "2023-07-31"}, reason="the file ended in July")
    assert until(ledger) == ["2023-07-31"]
    for id in (ledger.events()[-1].id, claim):
        ledger.retract(id, reason="it was filtered")
    assert [until(ledger.as_known(position)) for position in (1, 2, 3, 5)] == [[], ["2023-09-30"], ["2023-07-31"], []]
    assert ledger.as_known(2).find("CDF", "202312", day("2023-09-01")).complete
    assert not ledger.find("CDF", "202312", day("2023-09-01")).complete
    assert ledger.verify().ok


def test_as_announced_by_a_day_no_later_day_is_complete(ledger, load):
    load(CD + "2023-06-01 - complete until=2023-12-31\n2023-09-14 2330 dividend cash=3 announced=2023-08-15")
    then = ledger.as_known(announced_by="2023-08-01")
    assert [then.follow("CDF", "202312", "2023-06-01", on).complete for on in ("2023-08-01", "2023-09-29")] == [
        True,
        False,
    ]


def test_which_company_a_prefix_stands_for_is_no_news(ledger, write):
    months = "202302 202303 202306 202309 202312"
    report = tables.report("2023/01/31", EXF=months, TXF="202302")
    ledger.import_files([write(tables.underlyings("EX 1234 F 2000")), write(report)])
    rows = ask("contracts EXF --on 2023-02-01 --announced-by 2023-02-01")  # the list is of 2024
    assert [(row["underlying"], row["month"], row["shares"]) for row in rows] == [
        ("1234", month, "2000") for month in months.split()
    ]


@pytest.mark.parametrize(
    ("row", "fault"), [("2023-06-01 - complete", "until"), ("2023-06-01 - complete until=2023-05-01", "swap them")]
)
def test_a_complete_row_needs_a_period(load, row, fault):
    with pytest.raises(InputError, match=fault):
        load(row)


def test_a_companys_coverage_cannot_be_corrected_into_the_markets(ledger, load):
    load(CD + "2023-06-01 2330 complete until=2023-09-30")
    result = run(f"correct {ledger.events()[-1].id} underlying= --reason all")
    assert result.exit_code == 2 and "retract it instead" in result.stderr


def test_an_adjusted_contract_of_unknown_terms_rests_on_days_before_it_was_first_seen(ledger, load):
    def complete():
        found = (ledger.find("CD1", "202309", day("2023-07-03")), ledger.settle("CD1", "202309", 500))
        return {answer.complete for answer in (*found, ledger.follow("CD1", "202309", "2023-06-05", "2023-07-03"))}

    load("2023-06-01 2330 observed symbol=CD1 months=202309\n2023-06-01 - complete until=2023-12-31")
    assert complete() == {False}
    ledger.correct(ledger.events()[0].id, {"shares": "2100"}, reason="from the notice")
    assert complete() == {True}


def test_a_closed_day_counts_with_the_trading_day_after_it(ledger, load):
    load(CD + "2023-06-12 2330 dividend stock=0.1\n2023-06-12 - complete until=2023-07-31")  # a Monday
    assert "from 2023-06-10 to 2023-06-11" in ledger.follow("CD1", "202312", "2023-07-03", "2023-07-31").gap
    assert "from 2023-06-10 to 2023-06-11" in ledger.follow("CDF", "202312", "2023-06-11", "2023-07-31").gap
