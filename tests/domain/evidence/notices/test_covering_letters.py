"""What a Chinese notice does when its letter names the company and the action."""

from decimal import Decimal
from itertools import permutations

import pytest
import tables
from chinese import MONTHS
from chinese_letters import FOOTNOTE, LETTERS, ON, laid_out, letter, rows
from helpers import ask, day, event_csv, run, shared

from contract_lifecycle import Ledger

FIVE = ("202607", "202608", "202609", "202612", "202703")
LISTED = "2024-04-01 1234 list symbol=EXF shares=2000"
MINI = "2024-04-01 1234 list symbol=EYF shares=100"


def real(name):
    return shared(f"notices/chinese/2026-07-01-{name}.txt").read_text("utf-8")


def adjusted(ledger):
    return [(a.from_symbol, a.to_symbol, a.shares, a.cash, a.equity_adjustment) for a in ledger.adjustments()]


def problems(ledger):
    return " ".join(problem.message for problem in ledger.check())


CEMENT = [("DFF", "DFF", 2000, 0, 1600), ("DFO", "DFA", 2000, 1600, 0)]


def test_taiwan_cements_notice_alone(ledger, take):
    (result,) = take(real("tcc-1101"))
    assert (list(result.warnings), ledger.check(), adjusted(ledger)) == ([], [], CEMENT)
    assert [tuple(a.months) for a in ledger.adjustments()] == [FIVE, FIVE[:3]]
    live = {(c.symbol, c.month) for c in ledger.contracts("台泥", "2026-07-01")}
    assert live == {("DFF", m) for m in FIVE} | {(symbol, m) for symbol in ("DFA", "DFO") for m in FIVE[:3]}
    assert adjusted(ledger.as_known(announced_by=day("2026-06-22"))) == CEMENT
    assert adjusted(ledger.as_known(announced_by=day("2026-06-21"))) == []
    assert ask("events 1101")[0]["actions"] == [{"kind": "cash_dividend", "cash": "0.8"}]
    assert ledger.verify().ok


def test_e_suns_notice_alone(ledger, take):
    (result,) = take(real("esun-2884"))
    assert (list(result.warnings), ledger.check(), adjusted(ledger)) == ([], [], [("DNF", "DNF", 2000, 0, 2800)])
    assert ledger.explain("DNF", "202703", "2026-07-01")[-1].arithmetic == ("equity adjustment: 2,000 × 1.4 = 2,800",)


@pytest.mark.parametrize("name", LETTERS)
def test_each_kind_of_notice_alone(ledger, take, name):
    (result,) = take(laid_out(LETTERS[name]))
    printed = ledger.events()[0].terms["renames"]
    assert sorted(adjusted(ledger)) == [
        (r["from_symbol"], r["to_symbol"], r["shares"], r["cash"], r.get("equity_adjustment", 0)) for r in printed
    ]
    # The quantity, price and payment day of rights must come from other sources.
    unknown = 3 if name == "rights" else 0
    assert [problem.kind for problem in ledger.check()] == ["unknown"] * unknown
    assert (len(result.warnings), ledger.verify().ok) == (unknown, True)


def test_it_is_one_adjustment_in_any_order_with_the_other_sources(write):
    sources = [
        real("tcc-1101"),
        event_csv("\n".join(f"2026-06-22 1101 in_list symbol={s} shares=2000" for s in ("DFF", "DFO"))),
        tables.contract_adj("除息", cash="0.8", on="20260701").replace("1234", "1101").replace("EX", "DF"),
        tables.twse("息", on="1150701", code="1101", CashDividend="0.8"),
    ]
    files = [write(text) for text in sources]
    for number, order in enumerate(permutations(files)):
        with Ledger(f"{number}.db") as ledger:
            for file in order:
                ledger.import_files([file])
            assert (adjusted(ledger), ledger.check(), ledger.verify().ok) == (CEMENT, [], True)


@pytest.mark.parametrize("name", ["cash", "reduction", "merger"])
def test_a_reading_without_the_letter_and_one_with_it_are_one_adjustment(ledger, take, name):
    take(LETTERS[name])
    alone, letterhead = adjusted(ledger), LETTERS[name].partition("附件：")[0]
    tables_only = LETTERS[name].partition("臺灣期貨交易所 附件")[2].replace(FOOTNOTE, "")
    take(letterhead + tables_only)
    assert [event.underlying for event in ledger.events()] == ["1234", None]
    assert (adjusted(ledger), ledger.check()) == (alone, [])


def test_a_mini_gets_the_amounts_a_share(ledger, take):
    take(event_csv(MINI), LETTERS["stock"])
    # 100 × 1.06009105 is 106.009105.
    assert ("EYF", "EY1", Decimal("106.0091"), 0, 150) in adjusted(ledger)
    assert ledger.check() == []


def test_a_notice_of_the_mini_alone_gives_the_standard_contract_its_exact_amount(ledger, take):
    mini = rows("EYF", "EYF", 100, paid=123, before=100)
    take(event_csv(LISTED), letter("分派現金股利，每股配發1.239元", mini, subject="小型範例期貨（代號EYF）"))
    assert adjusted(ledger) == [("EXF", "EXF", 2000, 0, 2478), ("EYF", "EYF", 100, 0, 123)]


@pytest.mark.parametrize(
    ("terms", "said"),
    [
        ("cash=1.6 stock=0.06009105", "the cash a share is 1.5 by the notice, 1.6 by another source"),
        ("cash=1.5 stock=0.07", "the ratio is 1.06009105 by the notice, 1.07 by another source"),
        ("cash=1.50000001 stock=0.060091051", ""),
    ],
)
def test_the_letter_beats_another_source_for_the_mini_too(ledger, take, terms, said):
    take(event_csv(f"{MINI}\n{ON} 1234 dividend {terms}"), LETTERS["stock"])
    assert ("EYF", "EY1", Decimal("106.0091"), 0, 150) in adjusted(ledger)
    assert problems(ledger).partition(";")[0] == said


def test_a_later_letter_amends_the_amount(ledger, take):
    first, second = (
        letter(f"分派現金股利，每股配發{cash}元", rows("EXF", "EXF", 2000, paid=paid))
        for cash, paid in (("1.5", 3000), ("1.49", 2980))
    )
    take(event_csv(MINI), second.replace("4月22日", "4月29日"), first)
    assert (adjusted(ledger), ledger.check()) == ([("EXF", "EXF", 2000, 0, 2980), ("EYF", "EYF", 100, 0, 149)], [])


@pytest.mark.parametrize("listed_on", ["2024-04-01", "2024-05-03", ON, "2024-06-03"])
def test_a_code_that_contradicts_the_prefixs_owner_is_a_problem(ledger, take, listed_on):
    take(event_csv(f"{listed_on} 4321 in_list symbol=EXF shares=2000"), LETTERS["cash"])
    assert "the prefix EX belongs to" in problems(ledger)


def test_a_stocks_code_is_not_taken_for_an_etfs(ledger, take):
    take(event_csv("2024-04-01 006205 list symbol=ZZF shares=10000"))
    take(LETTERS["cash"].replace("代號：1234", "代號：6205"))
    assert {a.underlying for a in ledger.adjustments()} == {"6205"}


def test_the_halt_of_a_notice_alone_is_recorded(ledger, take):
    take(LETTERS["reduction"])
    days = {str(t.date): t.status for t in ledger.tradability("EXF", "2024-04-24", ON)}
    assert [days[f"2024-{on}"] for on in ("04-24", "04-25", "05-03", "05-06")] == [
        "trading",
        *["halted"] * 2,
        "trading",
    ]


@pytest.mark.parametrize("notice_first", [True, False])
def test_a_merger_moves_to_the_successor_that_its_letter_names(ledger, take, notice_first):
    listed = event_csv(f"{LISTED}\n2024-04-01 5678 list symbol=MOF shares=2000")
    for text in [LETTERS["merger"], listed][:: 1 if notice_first else -1]:
        take(text)
    assert [c.month for c in ledger.contracts("5678", ON) if c.symbol == "MO1"] == MONTHS.split()
    assert (ledger.contracts("1234", ON), ledger.check(), ledger.verify().ok) == ([], [], True)


def test_a_wrong_code_can_be_corrected(ledger, take):
    take(event_csv(LISTED), LETTERS["cash"].replace("代號：1234", "代號：4321"))
    assert run(f"correct {ledger.events()[-1].id} underlying=1234 --reason typo").exit_code == 0
    assert ({a.underlying for a in ledger.adjustments()}, "belongs to" in problems(ledger)) == ({"1234"}, False)
