"""TAIFEX's position limits: how they are read, which rows are recorded, and which limit is in force."""

import pytest
import tables
from helpers import ROOT, day, problems, run, shared

from contract_lifecycle import InputError, Ledger
from contract_lifecycle.projections.journal import position_limits

CHINESE = "契約代碼,證券代號,標的證券簡稱,股票期貨,股票選擇權,部位限制級距,自然人,法人機構,造市者\n"


@pytest.fixture
def products(take):
    take(tables.underlyings("EX 1234 FO 2000", "QX 1234 F 100", "EY 5678 F 2000"))


@pytest.fixture
def table(take):
    return lambda on, *rows, **named: take(tables.position_limits(*rows, **named), on=on)[0]


def in_force(view, on, kind="future", code="1234"):
    return view._view.ask(lambda t: position_limits.in_force(t, code, kind, day(on)), [code])


def individual(view, *days, **which):
    return [found and found.individual for found in (in_force(view, on, **which) for on in days)]


def change_days(ledger, after="2024-01-01", through="2024-12-31"):
    found = ledger._view.ask(lambda t: position_limits.change_days(t, "1234", day(after), day(through)), ["1234"])
    return list(map(str, found))


def test_the_real_table_gives_each_kind_of_traders_limit_and_lists_nothing(ledger):
    real = shared("tables/PositionLimitEquity-2026-08-26.json")
    (imported,) = ledger.import_files([real], on="2026-08-26")
    assert (imported.kind, imported.new, imported.waiting) == ("a table of position limits", 10, 10)
    assert (ledger.underlyings(), ledger.check(), ledger.coverage()) == ([], [], [])
    assert in_force(ledger, "2026-10-21", "option", "2603") == (day("2026-08-26"), 4000, 12000, 30000)
    assert [individual(ledger, "2026-08-26", kind=kind, code="2886") for kind in ("future", "option")] == [
        [8000],
        [None],
    ]
    assert in_force(ledger, "2026-08-25", code="2886") is None
    assert ledger.import_files([ROOT / "examples/position-limits.json"], on="2026-08-27")[0].known == 2


def test_a_table_changes_no_contract_and_covers_no_day(products, table, ledger):
    def answers():
        return ledger.timeline(), ledger.underlyings(), ledger.coverage(), ledger.freshness().end, ledger.check()

    before = answers()
    table("2024-05-02", "EY 1234 FO 2000", "EZ 5678 FO 2000", name="別名")
    ledger.rebuild()
    assert answers() == before


def test_a_table_needs_a_date(take):
    with pytest.raises(InputError, match="give it with --on"):
        take(tables.position_limits("EX 1234 FO 2000"))


def test_csv_under_chinese_headers_gives_the_same_facts(products, table, take):
    table("2024-05-02", "EX 1234 FO 2000", "NA 0050 F 4000")
    rows = 'EX,1234,範例,●,●,3,"2,000","6,000","15,000"\nNA,0050,範例,Y,,2,4000,12000,30000\n'
    (found,) = take(CHINESE + rows + "QX,1234,小型範例,Y,N,,與EX合併計算,,\n", on="2024-05-02")
    assert (found.new, found.known, found.skipped) == (0, 2, 1)


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        (CHINESE + "EX,1234,範例,Y,Y,3,2000,,15000", "needs `institution`"),
        (CHINESE + "EX,1234,範例,Y,Y,3,2000.5,6000,15000", "whole number"),
        (CHINESE + "EX,1234,範例,Y,Y,3,0,6000,15000", "above zero"),
        (CHINESE + "EX,1234,範例,Y,?,3,2000,6000,15000", "is not a mark"),
        (CHINESE + "EX,1234,範例,Y,Y,3,2000,6000", "cut short"),
        (CHINESE + "EX,1234,範例,Y,Y,3,2,000,6,000,15,000", "under no column"),
        (CHINESE.replace(",", ";") + "EX;1234;範例;Y;Y;3;2.000;6.000;15.000", "ambiguous"),
        # These two have every column of a list of underlyings.
        (tables.position_limits("EX 1234 FO 2000").replace("MarketMaker", "Other"), "no column `market_maker`"),
        ("商品代碼,證券代號,股票期貨,股票選擇權,自然人部位限制\nEX,1234,Y,Y,2000", "no column `individual`"),
    ],
)
def test_a_bad_table_is_refused(take, text, fault):
    with pytest.raises(InputError, match=fault):
        take(text, on="2024-05-02")


def test_only_changes_are_recorded(products, table, ledger):
    days = ["2024-05-02", "2024-05-03", "2024-05-06", "2024-05-07", "2024-05-08"]
    limits = [2000, 2000, 4000, 2000, 2000]
    found = [table(on, f"EX 1234 FO {limit}", "EY 5678 F 8000") for on, limit in zip(days, limits, strict=True)]
    assert [(result.new, result.known) for result in found] == [(2, 0), (0, 2), (1, 1), (1, 1), (0, 2)]
    assert individual(ledger, "2024-05-01", *days) == [None, *limits]
    assert in_force(ledger, "2024-05-08").since == day("2024-05-07")
    assert change_days(ledger) == ["2024-05-02", "2024-05-06", "2024-05-07"]
    assert change_days(ledger, "2024-05-02", "2024-05-06") == ["2024-05-06"]
    assert table("2024-05-03", "EX 1234 FO 2000").new == 0


def test_a_change_of_flags_is_a_change(products, table, ledger):
    for on, kinds in (("2024-05-02", "F"), ("2024-05-03", "FO"), ("2024-05-06", "F")):
        assert table(on, f"EX 1234 {kinds} 2000").new == 1
    assert individual(ledger, "2024-05-02", "2024-05-03", "2024-05-06", kind="option") == [None, 2000, None]
    assert in_force(ledger, "2024-05-06").since == day("2024-05-02")


def test_an_earlier_table_may_come_after_a_later_one(products, table, ledger):
    found = [table(f"2024-05-{on}", f"EX 1234 F {limit}") for on, limit in (("20", 4000), ("02", 2000), ("10", 4000))]
    assert [(result.new, result.warnings) for result in found] == [(1, ())] * 3
    assert individual(ledger, "2024-05-09", "2024-05-10", "2024-05-20") == [2000, 4000, 4000]
    assert (change_days(ledger), in_force(ledger, "2024-05-21").since) == (
        ["2024-05-02", "2024-05-10"],
        day("2024-05-10"),
    )


def test_a_change_before_a_table_that_left_no_fact_asks_for_that_table_again(products, table, ledger):
    table("2024-05-02", "EX 1234 F 2000")
    later = "2024-05-20", "EX 1234 F 2000", "EY 5678 F 2000"
    table(*later)
    assert "past the table of 2024-05-20; import the later" in table("2024-05-10", "EX 1234 F 4000").warnings[0]
    assert (table(*later).new, individual(ledger, "2024-05-10", "2024-05-20")) == (1, [4000, 2000])


def test_two_limits_for_one_day_are_unknown_until_one_is_retracted_or_a_later_table_comes(products, table, ledger):
    table("2024-05-02", "EX 1234 F 2000")
    assert "disagree on the position limits of EX" in table("2024-05-02", "EX 1234 F 4000").warnings[0]
    wrong = ledger.events()[-1]
    assert "EXF 2000/6000/15000 (file-2.csv:1), EXF 4000/12000/30000" in problems(ledger)
    assert table("2024-05-06", "EX 1234 F 2000").new == 1
    assert individual(ledger, "2024-05-03", "2024-05-06") == [None, 2000]
    assert ledger.find("EXF", "202406", "2024-05-02").disputed is None
    ledger.retract(wrong.id, reason="of another day")
    assert (individual(ledger, "2024-05-03"), ledger.check()) == ([2000], [])


def test_two_limits_in_one_table_disagree_even_if_one_is_in_force(products, table, ledger):
    table("2024-05-02", "EX 1234 F 2000")
    table("2024-05-06", "EX 1234 F 2000", "EX 1234 F 4000")
    assert (individual(ledger, "2024-05-03", "2024-05-06"), len(ledger.check())) == ([2000, None], 1)


@pytest.mark.parametrize("mini", ["QX 1234 F 40000", "QX 1234 F 100"])
def test_a_minis_row_is_never_the_limit(products, table, ledger, mini):
    table("2024-05-02", mini)
    table("2024-05-03", mini, "EX 1234 FO 2000")
    assert individual(ledger, "2024-05-02", "2024-05-03") == [None, 2000]


def test_without_sizes_only_its_name_tells_a_minis_row(take, table, ledger):
    take(tables.api_list("EXF", "QXF"), on="2024-04-01")
    table("2024-05-02", "EX 1234 F 2000", "QX 1234 F 40000")
    table("2024-05-03", "QX 1234 F 80000", name="小型範例")
    assert individual(ledger, "2024-05-02", "2024-05-03") == [None, 2000]


def test_a_delisted_products_row_is_not_its_successors_limit(products, load, table, ledger):
    load("2024-05-15 5678 delist\n2024-07-01 5678 list symbol=EZF shares=2000")
    table("2024-05-02", "EY 5678 F 8000")
    table("2024-07-02", "EZ 5678 F 2000")
    assert individual(ledger, "2024-05-15", "2024-07-01", "2024-07-02", code="5678") == [8000, None, 2000]


def test_a_limit_can_be_corrected_retracted_exported_and_seen_as_it_was_known(store, products, table, ledger):
    table("2024-05-02", "EX 1234 F 2000")
    at, (event,) = ledger.position, [event for event in ledger.events("EXF") if event.event == "position_limit"]
    corrected = ledger.correct(event.id, {"individual": "2,500"}, reason="slip").id
    views = ledger, ledger.as_known(at), ledger.as_known(at - 1), ledger.as_known(announced_by="2024-05-01")
    assert [individual(view, "2024-05-03")[0] for view in views] == [2500, 2000, None, None]
    run("export -o log.jsonl")
    with Ledger(store.another().location) as copy:
        copy.import_files(["log.jsonl"])
        assert individual(copy, "2024-05-03") == [2500]
    moved = ledger.correct(corrected, {"underlying": "5678", "prefix": "EY"}, reason="slip")
    assert [individual(ledger, "2024-05-03", code=code) for code in ("1234", "5678")] == [[None], [2500]]
    for id in (moved.id, corrected, event.id):
        ledger.retract(id, reason="wrong")
    assert [table(on, "EX 1234 F 2000").new for on in ("2024-05-02", "2024-05-03")] == [0, 1]
    assert ledger.verify().faults == ()
