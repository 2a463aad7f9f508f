from datetime import date

import pytest
from helpers import MEGA

from contract_lifecycle.language.catalogue import english
from contract_lifecycle.queries.audit_page.search import search
from contract_lifecycle.queries.common.as_known import as_known

TODAY = date(2026, 6, 1)
# Mega Financial's stock dividend of 2023-08-10 and rights issue of 2023-12-08 each renamed its contracts.
FIRST, SECOND = "CLF-202312-20230131", "CLF-202312-20230810"


@pytest.fixture
def find(ledger):
    ledger.import_files([MEGA])
    return lambda text, on=TODAY, **known: search(as_known(ledger._view, **known), text, on)


def listed(matches):
    return [(match.id, match.title, english(match.detail)) for match in matches]


@pytest.mark.parametrize("text", ["CL2 202312", " cl2  112/12 ", "ＣＬ２　２０２３１２", "CL2L3", FIRST, FIRST.lower()])
def test_an_expired_contract_opens_its_series_on_its_last_day(find, text):
    opens = find(text).opens
    assert (opens.kind, opens.id, opens.name, opens.on) == ("series", FIRST, "兆豐金", date(2023, 12, 20))


def test_a_symbol_that_two_series_had_lists_both_and_says_what_one_became(find):
    found = find("CL1L3")
    assert found.opens is None and listed(found.matches) == [
        (SECOND, "CL1 202312", "from 2023-12-08 to 2023-12-20"),
        (FIRST, "CL1 202312", "from 2023-08-10 to 2023-12-07; becomes CL2 on 2023-12-08; expires on 2023-12-20"),
    ]


@pytest.mark.parametrize(("on", "id"), [(date(2023, 12, 7), FIRST), (date(2023, 12, 8), SECOND)])
def test_the_series_that_had_the_symbol_on_the_chosen_day_is_opened(find, on, id):
    opens = find("CL1 202312", on).opens
    assert (opens.id, opens.on) == (id, None)


def test_a_contract_that_merged_away_says_whose_it_became(find, load):
    load("""
        2015-06-01 2833 list symbol=HZF shares=2000
        2015-06-01 2891 list symbol=CNF shares=2000
        2015-10-02 2833 merger into=2891 ratio=1.6129""")
    found = find("HZF 201512")
    assert found.opens is None and english(found.matches[0].detail) == (
        "from 2015-06-01 to 2015-10-01; becomes CN1 of 2891 on 2015-10-02; expires on 2015-12-16"
    )


def test_a_code_with_one_digit_of_its_year_matches_every_decade(find, load):
    load("2013-06-03 2330 list symbol=CDF shares=2000")
    assert [match.title for match in find("CDFL3").matches] == ["CDF 202312", "CDF 201312"]
    assert find("CDFL3", date(2013, 12, 2)).opens.title == "CDF 201312"


@pytest.mark.parametrize("text", ["2886", "２８８６", "兆豐金", "兆豐", "cl", "CLO", "cl2"])
def test_a_code_a_name_or_a_symbol_opens_the_underlying(find, text):
    assert find(text).opens[:2] == ("underlying", "2886")


def test_a_former_name_and_a_code_with_no_contract_open_too_and_a_shared_part_lists(find, load):
    load("""
        2020-01-02 9991 list symbol=EXF shares=2000 name=舊名
        2021-01-04 9991 dividend cash=1 name=新金
        2021-01-04 9992 dividend cash=1""")
    assert [find(text).opens.id for text in ("舊名", "9992")] == ["9991", "9992"]
    for found in (find("金"), find(" ")):
        assert found.opens is None and [match.id for match in found.matches] == ["2886", "9991"]


@pytest.mark.parametrize("text", ["2886 202309", "兆豐金 112/09", "cl 202309"])
def test_an_underlying_with_a_month_lists_that_months_series(find, text):
    # The future and the option of September were each renamed once, and listed again.
    assert [match.title for match in find(text).matches] == ["CLF 202309"] * 2 + ["CLO 202309"] * 2


def test_the_id_of_a_fact_or_a_problem_or_its_start_opens_it(find, ledger):
    fact, problem = ledger.events()[2], ledger.check()[0]
    assert find(fact.id[:8].upper()).opens[:2] == ("fact", fact.id)
    assert find(problem.id[:8]).opens[:2] == ("problem", problem.id)
    assert find(fact.id, at=2).opens is None


def test_what_was_never_live_comes_with_suggestions_to_link(find):
    never = find("CL7 202312")
    assert english(never.note).startswith("CL7 202312 was never live") and never.matches == ()
    assert {FIRST, SECOND, "2886"} <= {match.id for match in never.suggestions}
    old_id = find("CLF-202312-20230130")
    assert "an id changes" in english(old_id.note) and FIRST in {match.id for match in old_id.suggestions}
    assert [match.id for match in find("2887").suggestions] == ["2886"]


@pytest.mark.parametrize(
    "text", ["ZZF 202312", "ZZF-202312-20230131", "%", "\0", "'; --", "f" * 16, "字" * 5000, "\u00a8"]
)
def test_text_that_names_nothing_is_no_error(find, text):
    found = find(text)
    assert (found.opens, found.matches) == (None, ()) and english(found.note).startswith("nothing that is loaded")
    assert len(english(found.note)) < 120


@pytest.mark.parametrize("text", ["2886", "兆豐金", "CL2 202312", FIRST, ""])
def test_before_the_log_begins_nothing_is_suggested(find, text):
    found = find(text, at="2023-12-08")
    assert english(found.note).startswith("nothing had been recorded by then") and found[:3] == (None, (), ())
