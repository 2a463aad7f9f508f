from datetime import timedelta

import pytest
from helpers import MEGA, run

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
    ],
)
def test_a_time_before_the_log_says_when_the_log_begins(facts, command):
    said = run(f"{command} --known-at 2023-12-08").stderr
    assert f"nothing had been recorded by then; the log begins at {in_taipei(facts[0])}" in said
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
