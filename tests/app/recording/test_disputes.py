"""Disputes, and accepting them. The rules give CL1 2,016 shares, and a row says 2,160."""

import csv
import sqlite3
from contextlib import closing
from pathlib import Path

import httpx
import pytest
import tables
from helpers import MEGA, ROOT, ask, on_screen, run
from serving import served

from contract_lifecycle import InputError, Ledger

SAYS = "CL1 has shares of 2,160 here, 2,016 by the rules"
BOOK = "account,date,symbol,month,quantity\nA,2023-09-04,CL1,202312,1\n"
PRICES = "date,symbol,month,price\n2023-08-09,CLF,202308,38\n2023-08-10,CL1,202308,37\n"


@pytest.fixture(autouse=True)
def disputed(own_folder, ledger, load):
    ledger.import_files([MEGA, ROOT / "examples" / "mega-complete.csv"])
    load("2023-09-01 2886 observed symbol=CL1 months=202312 shares=2160")


@pytest.mark.parametrize(
    "command",
    [
        "contracts CL1 --on 2023-09-04",
        "follow CLF 202312 --from 2023-08-09 --to 2023-09-04",
        "settle CL1 202309 --price 38",
        "positions book.csv --on 2023-09-05",
        "positions book.csv --on 2023-09-05 --totals",
        "upcoming CL1 --on 2023-09-18 --days 3",
        "upcoming --book book.csv --on 2023-12-06 --days 3",
        "upcoming --book book.csv --on 2023-12-06 --days 3 --totals",
        "continuous prices.csv CLF",
        "coverage 2886 --from 2023-08-01 --to 2023-09-30",
    ],
)
def test_it_is_in_every_form_of_every_answer_and_fails_require_complete(write, ledger, command):
    write(BOOK, "book.csv")
    write(PRICES, "prices.csv")
    found = ask(f"{command} --require-complete", exit_code=1)
    row = found[-1] if isinstance(found, list) else found
    assert row["complete"] and SAYS in row["disputed"] and ledger.check()[0].id in row["disputed"]
    result = run(command)
    assert (result.exit_code, SAYS in result.stdout, SAYS in result.stderr) == (0, True, True)
    assert SAYS in run(f"{command} --csv").stdout and SAYS in " ".join(on_screen(command)[0].split())
    ledger.accept(ledger.check()[0].id, reason="TAIFEX confirmed it")
    assert run(f"{command} --require-complete").exit_code == 0


@pytest.mark.parametrize("command", ["adjustments", "stream"])
def test_a_list_of_changes_warns_of_a_dispute_about_its_days(command):
    result = run(f"{command} 2886 --from 2023-08-01 --to 2023-08-31 --require-complete")
    assert (result.exit_code, SAYS in result.stderr) == (1, True)
    assert run(f"{command} 2886 --from 2023-07-01 --to 2023-07-31 --require-complete").exit_code == 0


def test_it_bears_on_that_symbol_from_its_adjustment_on_and_sql_and_enrich_agree(ledger, write):
    days = ("2023-08-09", "2023-08-10", "2023-09-04", "2023-12-08")
    rows = [(on, c.symbol, c.month, c.disputed) for on in days for c in ledger.contracts("2886", on)]
    assert {(on, symbol) for on, symbol, _, disputed in rows if disputed} == {
        ("2023-08-10", "CL1"),
        ("2023-09-04", "CL1"),
        ("2023-12-08", "CL2"),
    }
    assert all(ledger.find(symbol, month, on).disputed == disputed for on, symbol, month, disputed in rows)
    with closing(sqlite3.connect("lifecycle.db.tables")) as db:
        assert set(db.execute(f"SELECT date, symbol, month, disputed FROM contracts WHERE date IN {days}")) == set(rows)
    write("date,symbol,month\n" + "\n".join(",".join(row[:3]) for row in rows), "trades.csv")
    result = ask("enrich trades.csv -o out.csv --require-complete", exit_code=1)
    with Path("out.csv").open(encoding="utf-8-sig") as file:
        assert [row["disputed"] or None for row in csv.DictReader(file)] == [row[3] for row in rows]
    assert (result["disputed"], result["incomplete"]) == (sum(bool(row[3]) for row in rows), 0)


def test_the_page_shows_it_beside_the_figure(ledger):
    series = ledger.find("CL1", "202312", "2023-09-04").series_id
    with served("lifecycle.db") as address:
        page = httpx.get(f"{address}/series/{series}?on=2023-09-04", trust_env=False).text
    assert "CL1 shares of 2,160, and the rules give 2,016" in page


def test_an_options_disputed_cash_puts_the_futures_equity_adjustment_in_dispute(ledger, load):
    load("""2024-04-01 1234 in_list symbol=EXF shares=2000
            2024-04-01 1234 in_list symbol=EXO shares=2000
            2024-05-06 1234 dividend cash=3
            2024-05-10 1234 observed symbol=EXA months=202406 shares=2000 cash=8000""")
    assert "cash of 8,000 here, 6,000" in ledger.follow("EXF", "202406", "2024-05-03", "2024-05-10").disputed
    assert not ledger.find("EXO", "202406", "2024-05-10").disputed


def test_a_disputed_close_bears_only_on_the_rights_that_it_values(ledger, load, take):
    load("""2024-04-01 1234 in_list symbol=EXF shares=2000
            2024-05-06 1234 rights_issue rights=0.1 subscription_price=20 payment_date=2024-06-05
            2024-06-05 1234 closing_price price=25""")
    take(tables.closes("113年06月", "113/06/05|9|25.50"))
    assert {c.symbol for c in ledger.contracts("1234", "2024-06-06") if c.disputed} == {"EX1"}
    assert not ledger.settle("EX1", "202405", 30, close=24).disputed


def test_an_acceptance_is_an_event_that_can_be_retracted_and_survives_an_export(store, ledger):
    with Ledger(store.location) as here:
        here.import_files([MEGA])
        here.import_files([Path("file-1.csv")])
        (problem,) = [found for found in here.check() if found.kind == "disagreement"]
        assert here.accept(problem.id, reason="a trial", dry_run=True).problem == problem.id
        before = here.position
        accepted = ask(f"accept {problem.id[:6].upper()} --reason 'TAIFEX confirmed it' --by ann")
        event = here.events("2886")[-1]
        assert (event.id, event.event, event.reason, event.recorded_by, event.terms) == (
            accepted["id"],
            "accepted",
            "TAIFEX confirmed it",
            "ann",
            {"problem": problem.id},
        )
        assert problem not in here.check() and problem in here.as_known(before).check()
        assert (store.claimed_format(), here.verify().ok) == (3, True)
        with pytest.raises(InputError, match="accepted already"):
            here.accept(problem.id, reason="again")
        here.retract(event.id, reason="they were wrong")
        assert problem in here.check()
        here.accept(problem.id, reason="they were right")
    run("export -o log.jsonl")
    with Ledger("copy.db") as copy:
        copy.import_files(["log.jsonl"])
        assert problem not in copy.check()


@pytest.mark.parametrize(("event", "terms"), [("observed", {"shares": "2161"}), ("dividend", {"stock": "0.009"})])
def test_an_acceptance_lapses_when_either_sides_facts_change(ledger, event, terms):
    ledger.accept(ledger.check()[0].id, reason="TAIFEX confirmed it")
    assert not ledger.find("CL1", "202312", "2023-09-04").disputed
    ledger.correct(next(e.id for e in ledger.events() if e.event == event), terms, reason="a typing error")
    assert ledger.find("CL1", "202312", "2023-09-04").disputed


@pytest.mark.parametrize(
    "arguments", ["abc --reason x", "0123456789ab --reason x", "% --reason x", "{id} --reason ' '"]
)
def test_bad_usage_records_nothing(ledger, arguments):
    before = ledger.position
    result = run(f"accept {arguments.format(id=ledger.check()[0].id)}")
    assert (result.exit_code, ledger.position) == (2, before)
