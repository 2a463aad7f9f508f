"""What the commands say of days that no source covers."""

from pathlib import Path

import pytest
import tables
from helpers import ask, run

WHOLE = "2024-04-01 - complete until=2024-12-31"
QUESTIONS = [
    "contracts 1234 --on 2024-06-03",
    "follow EXF 202412 --from 2024-04-01 --to 2024-06-03",
    "positions book.csv --on 2024-06-03",
    "positions book.csv --on 2024-06-03 --totals",
    "settle EXF 202406 --price 30",
    "enrich book.csv -o out.csv",
    "adjustments 1234 --from 2024-04-01 --to 2024-06-03",
]


@pytest.fixture(autouse=True)
def market(take, write):
    take(tables.underlyings("EX 1234 FO 2000"), tables.contract_adj("除息", cash="1"))  # on 2024-05-06
    write("account,date,symbol,month,quantity\na,2024-04-02,EXF,202412,1\nb,2024-04-03,EXF,202409,1", "book.csv")


def warnings(result):
    return [line for line in result.stderr.splitlines() if line.startswith("warning")]


@pytest.mark.parametrize("question", QUESTIONS)
def test_an_incomplete_answer_has_one_warning_and_fails_only_if_asked_to(load, question):
    plain, strict = run(f"{question} --json"), run(f"{question} --json --require-complete")
    assert (plain.exit_code, strict.exit_code, len(warnings(plain))) == (0, 1, 1)
    assert (strict.stdout, strict.stderr) == (plain.stdout, plain.stderr)
    load(WHOLE)
    result = run(f"{question} --require-complete")
    assert (result.exit_code, warnings(result)) == (0, [])


def test_coverage_has_a_row_for_each_period(load):
    load("2024-05-01 - complete until=2024-05-31")
    rows = ask("coverage EX --to 2024-06-30")
    assert [(row["start"], row["end"], row["complete"]) for row in rows] == [
        ("2024-04-01", "2024-04-30", False),
        ("2024-05-01", "2024-05-31", True),
        ("2024-06-01", "2024-06-30", False),
    ]
    ask("coverage --from 2024-05-01 --to 2024-05-31 --require-complete")
    ask("coverage --from 2024-05-01 --to 2024-06-01 --require-complete", exit_code=1)
    assert "nothing is loaded for 2330" in run("coverage 2330").stderr


@pytest.mark.parametrize(
    ("command", "said"),
    [
        (
            "contracts 1234 --on 2023-06-02",
            "not known whether 1234 was live on 2023-06-02; the first source is of 2024-",
        ),
        ("tradability EXF --from 2023-06-02", "the first source is of 2024-04-01"),
        ("follow EXF 202406 --from 2024-04-01 --to 2024-03-01", "the first source is of 2024-04-01"),
        ("adjustments --from 2024-12-23 --to 2024-12-27", "the sources end on 2024-05-06"),
        ("adjustments --from 2023-01-01 --to 2023-12-31", "the sources begin on 2024-04-01"),
        ("diff --from 2024-12-23 --to 2024-12-27", "not known whether anything changed"),
        ("contracts EXA --on 2024-04-15", "That is not certain"),
    ],
)
def test_outside_the_sources_nothing_is_known(command, said):
    assert said in run(command).stderr


def test_nothing_is_said_where_it_is_known(load):
    load(WHOLE + "\n2024-06-03 2330 list symbol=CDF shares=2000")
    assert run("adjustments 2330 --from 2024-12-23 --to 2024-12-27").stderr == (
        "no adjustment of 2330 took place from 2024-12-23 to 2024-12-27\n"
    )
    assert run("diff 2330 --from 2024-12-23 --to 2024-12-27").stderr == "no contract changed\n"
    assert run("contracts CDF --on 2024-05-31").stderr == "CDF was not live on 2024-05-31; it was from 2024-06-03\n"


def test_enrich_gives_no_share_factor_for_unknown_shares_and_counts_those_rows(take, write):
    report = write(tables.report("2024/04/01", EXF="202404 202405 202406 202409 202412", EX1="202406 202409"))
    take(report.read_text("utf-8"))
    assert "2 with unknown shares or cash" in run(f"enrich {report} -o out.csv").stderr
    header, *rows = (line.split(",") for line in Path("out.csv").read_text("utf-8-sig").splitlines())
    assert [row[header.index("share_factor")] for row in rows] == ["1"] * 5 + [""] * 2


def test_check_groups_problems_with_the_most_serious_first(take, load):
    load("\n".join(f"2024-05-{on} 9999 dividend cash=1" for on in range(10, 30)))
    take(tables.report("2024/06/03", EXF="202406 202407 202409 202412 202503", EX1="202407"))
    result = run("check")
    assert result.exit_code == 1 and len(result.stdout.splitlines()) < 12
    assert result.stdout.index("Load the actions") < result.stdout.index("cannot apply, or retract")
    assert "20" in next(line for line in result.stdout.splitlines() if "or retract" in line)
    assert "the sources end on 2024-06-03" in result.stderr and "no day is known to be complete" in result.stderr
    assert [row["topic"] for row in ask("check", exit_code=1)] == ["cannot_apply"] * 20 + ["missed_action"]
    assert run("check --detail").stdout.count("9999 ") >= 20


def test_an_action_from_before_the_products_first_known_day_is_no_problem(load):
    imported = load("\n".join(f"{year}-07-03 1234 dividend cash=1" for year in range(2015, 2024)))
    assert (imported.new, imported.waiting, len(imported.warnings)) == (9, 9, 1)
    load(WHOLE)
    result = run("check")
    assert (result.exit_code, result.stdout) == (0, "")
    assert "no open problems" in result.stderr and "the last complete day is 2024-12-31" in result.stderr
