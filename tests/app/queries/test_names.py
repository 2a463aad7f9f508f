"""A company, a contract or a day, as people type it."""

from datetime import timedelta

import pytest
from helpers import MEGA, ask, day, run

from contract_lifecycle import InputError
from contract_lifecycle.readers.users import arguments


@pytest.fixture(autouse=True)
def market(ledger, load):
    ledger.import_files([MEGA])
    names = {"2330 CDF": "台積電", "1216 CQF": "統一", "2912 ITF": "統一超", "6415 QJF": "矽力*-KY", "3673 IZF": "TPK"}
    names |= {"1111 AAF": "同名", "2222 ABF": "同名"}
    load(
        "\n".join(f"2023-06-01 {key[:4]} list symbol={key[5:]} shares=2000 name={name}" for key, name in names.items())
    )


@pytest.mark.parametrize(
    ("name", "code"),
    [
        ("臺積電", "2330"),
        (" 台 積 電", "2330"),
        ("統一", "1216"),
        ("矽力－ｋｙ", "6415"),
        ("矽力", "6415"),
        ("tpk", "3673"),
        ("ｃｄ", "2330"),
    ],
)
def test_a_company(ledger, name, code):
    assert ledger.contracts(name, "2023-12-08") == ledger.contracts(code, "2023-12-08") != []
    assert [found.code for found in ledger.underlyings(name)] == [code]


@pytest.mark.parametrize(
    "command",
    [
        "adjustments {}",
        "succession {}",
        "events {}",
        "check {}",
        "coverage {}",
        "tradability {} --from 2023-12-08",
        "diff {} --from 2023-12-07 --to 2023-12-08",
        "contracts {} --on 2023-12-08 --known-at 3",
    ],
)
def test_every_query_takes_a_short_name(command):
    by_name, by_code = (run(f"{command.format(name)} --json").stdout for name in ("兆豐金", "2886"))
    assert by_name == by_code != "[]\n"


@pytest.mark.parametrize("word", ["CL2L3", "cl2202312", "ＣＬ２Ｌ３", "CL2 112/12", "CL2-11212"])
def test_a_contract_in_one_word(ledger, word):
    on = day("2023-12-08")
    assert ledger.contracts(word, on) == [ledger.find("CL2", "202312", on)] == [ledger.find(word, on=on)]
    assert ledger.explain(word, on=on) == ledger.explain("CL2", "112/12", on)
    assert ask(f"follow '{word}' --from 112/12/08 --to 2023-08-09")["symbol"] == "CLF"


def test_a_contract_narrows_an_answer_to_its_month(ledger):
    assert [row.month for row in ledger.tradability("CLFA4", "2023-12-08")] == ["202401"]
    assert [row.date for row in ledger.adjustments("CLFH3", "2023-01-01")] == [day("2023-08-10")]


def test_settle_takes_the_strike_from_a_code_and_never_guesses_its_decade(load):
    load("2013-06-03 2317 list symbol=DHO shares=2000\n2023-06-01 2330 list symbol=CDO shares=2000")
    assert ask("settle CDO05700S3 --price 560")["payoff"] == str((570 - 560) * 2000)
    assert "could be DHO201307 or DHO202307" in run("settle DHO01000G3 --price 1").stderr
    assert "another strike" in run("settle CDO05700S3 --price 560 --strike 500").stderr


@pytest.mark.parametrize(
    ("command", "code", "said"),
    [
        ("contracts 台機電", 1, "did you mean 2330 台積電?"),
        ("events 統", 1, "did you mean 1216 統一 or 2912 統一超?"),
        ("check 2868", 1, "2886 兆豐金"),
        ("underlyings 台機電", 1, "2330 台積電"),
        ("contracts 同名", 2, "同名 could be 1111 同名 or 2222 同名"),
        ("explain CL2L3 202401 --on 2023-12-08", 2, "is of 202312, not 202401"),
        ("explain CL2", 2, "is not one contract"),
    ],
)
def test_an_unknown_or_ambiguous_name_lists_the_nearest(command, code, said):
    result = run(command)
    assert (result.exit_code, result.stdout) == (code, "") and said in result.stderr


def test_a_program_still_gets_an_empty_list_for_part_of_a_name(ledger):
    with pytest.warns(UserWarning, match="did you mean 2330"):
        assert ledger.contracts("台積", "2023-12-08") == []
    with pytest.raises(InputError):
        ledger.contracts("同名")


@pytest.mark.parametrize(("word", "ahead"), [("today", 0), ("Yesterday", -1), ("ＴＯＭＯＲＲＯＷ", 1), ("昨天", -1)])
def test_a_day_in_words(monkeypatch, word, ahead):
    monkeypatch.setattr(arguments, "today", lambda: day("2023-12-08"))
    assert {row["date"] for row in ask(f"tradability CL --from {word}")} == {str(day("2023-12-08") + timedelta(ahead))}


def test_find_takes_a_code_with_its_month_too(ledger):
    assert ledger.find("CL2L3", "202312", "2023-12-08") == ledger.find("CL2", "202312", "2023-12-08") is not None
