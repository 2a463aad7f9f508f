"""Corrections, retractions, time travel and diff."""

import shlex
from datetime import timedelta
from decimal import Decimal as D

import pytest
from helpers import MEGA, ask, day, problems, run, shared

from contract_lifecycle import InputError

CDF = "2023-06-01 2330 list symbol=CDF shares=2000\n"
REDUCTION = "2023-07-03 2330 capital_reduction ratio=0.8"
ON = day("2023-07-03")


def shares(view):
    found = view.find("CD1", "202309", ON)
    return found and found.shares


@pytest.fixture
def wrong(ledger, load):
    load(CDF + REDUCTION)
    return ledger.events()[1].id


def test_a_correction_is_a_new_event_that_shows_what_it_changes(ledger, wrong):
    dry = ask(f"correct {wrong[:6]} Ratio=0.9 --reason typo --dry-run")
    assert (shares(ledger), len(ledger.events())) == (1600, 2)
    assert ask(f"correct {wrong} ratio=0.9 --reason typo --by mei") == dry
    assert [(c["change"], c["symbol"], c["before"]["shares"], c["after"]["shares"]) for c in dry] == [
        ("resized", "CD1", "1600", "1800")
    ] * 5
    _, old, new = ask("events 2330")
    assert (new["supersedes"], new["reason"], new["recorded_by"], new["ratio"]) == (wrong, "typo", "mei", "0.9")
    assert (old["ratio"], old["in_force"], new["in_force"]) == ("0.8", False, True)
    (superseded,) = ledger.explain("CD1", "202309", ON)[-1].superseded
    assert "ratio=0.8" in superseded and "corrected by mei" in superseded


def test_retracting_steps_back_through_the_versions_and_old_files_revive_none(ledger, load, wrong):
    first = ledger.correct(wrong, {"ratio": D("0.9")}, reason="a").id
    second = ledger.correct(first, {"ratio": "0.5"}, reason="b").id
    for target, then in [(second, 1800), (first, 1600), (wrong, None)]:
        retraction = ledger.retract(target, reason="c")
        assert [load(REDUCTION.replace("0.8", ratio)).new for ratio in ("0.8", "0.9", "0.5")] == [0, 0, 0]
        assert shares(ledger) == then
    ledger.retract(retraction.id, reason="it was right after all")
    assert shares(ledger) == 1600
    assert "ratio=0.9" in ledger.explain("CD1", "202309", ON)[-1].superseded[0]
    assert [shares(ledger.as_known(at)) for at in range(9)] == [None, None, 1600, 1800, 1000, 1800, 1600, None, 1600]


def test_a_correction_may_move_an_event_to_another_day_or_underlying(ledger, load, wrong):
    load("2023-06-01 2311 list symbol=CTF shares=2000")
    ledger.correct(wrong, {"underlying": "2311", "date": day("2023-07-04"), "event": "split"}, reason="wrong company")
    assert [(a.underlying, a.date) for a in ledger.adjustments()] == [("2311", day("2023-07-04"))]
    assert [e.event for e in ledger.events("2311")] == ["list", "split"]
    with pytest.raises(InputError, match="contradicts"):
        load("2023-07-04 2311 split ratio=2")


def test_a_retracted_merger_leaves_both_underlyings(ledger, load):
    load(CDF + "2023-06-01 2311 list symbol=CTF shares=2000\n2023-07-03 2311 merger into=2330 ratio=0.8")
    ledger.retract(ledger.events("2330")[-1].id, reason="called off")
    assert (shares(ledger), len(ledger.contracts("CTF", ON))) == (None, 5)


def test_correcting_a_cash_dividend_shows_the_equity_adjustment(ledger, load):
    load(CDF + "2023-07-03 2330 dividend cash=3")
    changes = ledger.correct(ledger.events()[1].id, {"cash": "2.75"}, reason="typo").changes
    assert {(change.change, change.detail) for change in changes} == {("equity_adjustment", "6,000 → 5,500")}


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("correct {} ratio=-1 rato=1 --reason x", "unknown column 'rato'; did you mean `ratio`?\n`ratio` '-1' must be"),
        ("correct {} ratio= --reason x", "needs `ratio`"),
        ("correct {} ratio=0.80 --reason x", "changes nothing"),
        ("correct {} ratio --reason x", "COLUMN=VALUE"),
        ("correct {} event=market_closed underlying= ratio= --reason x", "cannot replace each other"),
        ("retract {} --reason ' '", "the reason is empty"),
        ("retract 0123456789 --reason x", "no event has the id"),
        ("contracts --known-at 3", "its last is 2"),
        ("contracts --known-at lately", "is not a position or a time"),
        ("diff", "give --from and --to"),
    ],
)
def test_a_bad_request_writes_nothing(ledger, wrong, command, message):
    result = run(command.format(wrong))
    assert (result.exit_code, len(ledger.events())) == (2, 2)
    assert message in result.stderr


def test_only_the_version_in_force_can_be_amended(ledger, wrong):
    new = ledger.correct(wrong, {"ratio": "0.9"}, reason="a").id
    with pytest.raises(InputError, match=f"superseded by {new}"):
        ledger.retract(wrong, reason="b")


def test_a_contradicting_row_is_refused_with_the_command_that_works(ledger, load, wrong):
    assert load(REDUCTION + " cash=1").new == 1  # filling a blank is no contradiction
    ledger.retract(ledger.events()[-1].id, reason="no refund")
    with pytest.raises(InputError, match=r"csv:2: ratio=0\.9 contradicts ratio=0\.8 in file-1\.csv:3") as refusal:
        load(REDUCTION.replace("0.8", "0.9"))
    assert run(shlex.join(shlex.split(str(refusal.value).split("run: lifecycle ")[1]))).exit_code == 0
    assert (shares(ledger), load(REDUCTION.replace("0.8", "0.9")).new, problems(ledger)) == (1800, 0, "")


@pytest.mark.parametrize(
    "rows",
    [
        "2023-07-03 2330 dividend cash=1\n2023-07-03 2330 dividend cash=2",
        "2023-07-03 - market_open\n2023-07-03 - market_closed",
    ],
)
def test_rows_of_one_import_may_not_contradict_each_other(load, rows):
    with pytest.raises(InputError, match=r"csv:3: .* contradicts .*csv:2; remove the wrong row"):
        load(rows)


def test_known_at_a_time_includes_its_bound(ledger, load):
    load(CDF)
    load(REDUCTION)
    when = ledger.events()[1].recorded_at
    assert (shares(ledger.as_known(when)), shares(ledger.as_known(when - timedelta(microseconds=1)))) == (1600, None)
    assert len(ask(f"events --known-at {ask('events')[0]['recorded_at']}")) == 1
    taipei = (when + timedelta(hours=8)).replace(tzinfo=None)
    assert shares(ledger.as_known(taipei.isoformat())) == shares(ledger.as_known(taipei.date())) == 1600


def test_a_backtest_sees_an_action_from_its_announcement(ledger, load):
    load(CDF + REDUCTION + " announced=2023-06-15\n2023-07-10 2330 halt\n2023-07-19 - market_closed")
    assert [shares(ledger.as_known(announced_by=heard)) for heard in ("2023-06-14", "2023-06-15")] == [None, 1600]
    for heard, status, last in [
        ("07-09", "trading", "07-19"),
        ("07-10", "halted", "07-19"),
        ("07-19", "halted", "07-20"),
    ]:
        july = ask(f"contracts CDF --on 2023-07-10 --announced-by 2023-{heard}")[0]
        assert (july["status"], july["last_trading_day"]) == (status, f"2023-{last}")


def test_diff_between_days(ledger, load):
    load(CDF + "2023-06-28 2330 halt\n" + REDUCTION)
    changes = ask("diff 2330 --from 2023-06-27 --to 2023-07-20", exit_code=1)
    assert [(c["date"][5:], c["change"], c["symbol"]) for c in changes if c["month"] == "202307"] == [
        ("06-28", "halted", "CDF"),
        ("07-03", "renamed", "CD1"),
        ("07-03", "resized", "CD1"),
        ("07-03", "resumed", "CD1"),
        ("07-03", "listed", "CDF"),
        ("07-20", "ended", "CD1"),
        ("07-20", "ended", "CDF"),
    ]
    assert ask("diff 2330 --from 2023-07-03 --to 2023-07-19") == []


def test_diff_between_beliefs_lists_old_and_new_ids(ledger, load):
    load("2023-12-01 2886 observed symbol=CL1 months=202312 shares=2016")
    ledger.import_files([MEGA])
    (change,) = [c for c in ask("diff CL1 --since 1 --on 2023-12-07", exit_code=1) if c["month"] == "202312"]
    assert (change["change"], change["detail"]) == ("new_id", "CL1-202312-20231201 → CLF-202312-20230131")
    assert ask("diff --since 7") == []


def test_diff_says_that_a_month_went_while_a_news_halt_held_up_its_expiry(ledger, load):
    load(CDF + "2023-07-18 2330 news_halt\n2023-07-25 2330 months_gone symbol=CDF months=202307")
    (ended,) = [change for change in ledger.diff("CDF", "2023-07-24", "2023-07-25") if change.change == "ended"]
    assert (ended.month, ended.detail) == ("202307", "gone by 2023-07-25")


def test_a_letter_about_futures_and_options_warns_once_that_it_cannot_apply(ledger):
    letter = shared("notices/chinese/2025-11-06-esun-2884-resumption.txt")
    assert run(f"import {letter} --strict").stderr.count("cannot apply") == 1
    (imported,) = ledger.import_files([letter])
    assert imported.new == 2 and sum("cannot apply" in warning for warning in imported.warnings) == 1
