from datetime import timedelta

import pytest
from audited_store import client_of
from helpers import MEGA, ROOT, run

from contract_lifecycle import NotFoundError


def in_taipei(logged):
    return f"{logged.recorded_at + timedelta(hours=8):%Y-%m-%d %H:%M:%S} in Taipei"


@pytest.fixture
def facts(ledger, load):
    ledger.import_files([MEGA])
    load("2023-06-01 2887 dividend cash=1 name=台新金")
    load("2023-01-03 2887 list symbol=CMF shares=2000 announced=2022-12-20")
    return ledger.events()


@pytest.mark.parametrize(
    "command",
    [
        "contracts 2886",
        "contracts 兆豐金",
        "contracts",
        "adjustments",
        "explain CL2 202312",
        "events",
        "events 2886",
        "check",
        "status",
        "status --json",
        "enrich {examples}/book.csv -o out.csv",
        "positions {examples}/book.csv --on 2023-12-08",
        "reconcile {examples}/underlyings.csv",
        "continuous {examples}/tbb-prices.csv",
    ],
)
def test_a_time_before_the_log_says_when_the_log_begins(facts, command):
    said = run(f"{command.format(examples=ROOT / 'examples')} --known-at 2023-12-08").stderr
    assert said.count(f"nothing had been recorded by then; the log begins at {in_taipei(facts[0])}") == 1
    assert "did you mean" not in said and "nothing is loaded" not in said and "no open problems" not in said


@pytest.mark.parametrize(("name", "said"), [("2887", "2887"), ("台新金", "2887")])
def test_a_name_that_was_recorded_later_says_when(facts, name, said):
    first = facts[-2]
    assert run(f"contracts {name} --known-at {first.position - 1}").stderr == (
        f"nothing about {said} had been recorded by then; the first is at position {first.position}, "
        f"recorded at {in_taipei(first)}\n"
    )


def test_a_name_is_never_suggested_for_itself(facts, ledger):
    for name in ("2887", "CMF"):
        for position in range(len(facts)):
            assert "did you mean" not in run(f"contracts {name} --known-at {position}").stderr
    with pytest.raises(NotFoundError, match="nothing about CMF had been announced by 2022-12-19"):
        ledger.as_known(announced_by="2022-12-19").explain("CMF", "202303", on="2023-01-03")


def test_a_misspelt_name_still_gets_suggestions(facts):
    assert "nothing is loaded for 2888; did you mean" in run("contracts 2888 --known-at 3").stderr


def test_status_says_when_nothing_had_been_announced_and_its_route_says_so_too(facts):
    assert "nothing that is recorded had been announced by 2020-01-01" in run("status --announced-by 2020-01-01").stderr
    assert run("status --announced-by 2023-12-31").stderr == ""
    with client_of("lifecycle.db") as client:
        headers = client.get("/api/status?known_at=2023-12-08&max_age=1").headers
    assert "nothing had been recorded by then" in headers["X-Note"] and "no day is known" in headers["X-Warning"]
