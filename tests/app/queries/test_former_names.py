import pytest
import tables
from helpers import ask, run


@pytest.fixture
def renamed(load):
    load("""
        2020-01-06 1234 in_list symbol=EXF shares=2000 name=臺舊-KY
        2020-06-01 1234 dividend stock=0.1
        2022-01-03 1234 in_list symbol=EXF shares=2000 name=新創""")


@pytest.mark.parametrize(
    "question",
    [
        "contracts {} --on 2020-03-02",
        "contracts {} --on 2023-03-02",
        "adjustments {}",
        "tradability {} --from 2020-03-02",
        "upcoming {} --on 2020-05-29",
        "stream {} --to 2020-06-30",
        "events {}",
        "coverage {}",
        "succession {}",
        "underlyings {}",
    ],
)
def test_a_former_name_finds_what_the_code_does(renamed, question):
    assert ask(question.format("台舊")) == ask(question.format("1234")) != []


def test_part_of_a_former_name_finds_the_company_under_its_latest(renamed, ledger):
    assert [(found.code, found.name) for found in ledger.underlyings("舊")] == [("1234", "新創")]
    assert "did you mean 1234 新創?" in run("contracts 舊").stderr


def test_a_name_means_its_present_holder_and_is_never_guessed_among_former_ones(renamed, load):
    load("2023-01-03 5678 in_list symbol=EYF shares=2000 name=臺舊-KY")
    assert {row["underlying"] for row in ask("contracts 臺舊-KY --on 2023-03-01")} == {"5678"}
    load("2024-01-03 5678 in_list symbol=EYF shares=2000 name=又新")
    result = run("contracts 臺舊-KY --on 2020-03-02")
    assert result.exit_code == 2 and "could be 1234 新創 or 5678 又新; give one code" in result.stderr


def test_a_name_from_an_older_list_that_is_loaded_later_is_found(ledger, take):
    listed = tables.underlyings("EX 1234 F 2000")
    take(listed, on="2024-05-06")
    (latest,) = ledger.underlyings("1234")
    take(listed.replace(latest.name, "舊稱"), on="2023-05-08")
    assert ledger.underlyings("舊稱") == [latest] and ledger.verify().ok


def test_a_corrected_name_is_forgotten(load, ledger):
    load("2020-01-06 1234 list symbol=EXF shares=2000 name=錯字")
    ledger.correct(ledger.events()[0].id, {"name": "正字"}, reason="a slip")
    assert ledger.underlyings("錯字") == []
