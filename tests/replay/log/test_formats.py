"""A store of each format, as the release that brought it wrote it, in each database."""

import zlib
from decimal import Decimal as D

import pytest
import tables
from helpers import DATA, MEGA, ROOT, ask, months, run

from contract_lifecycle import Ledger
from contract_lifecycle.domain.facts.by_name import FACT_CLASSES
from contract_lifecycle.domain.facts.stored.streams import DAILY_FILE_EVENTS, FIGURE_EVENTS

DIGESTS = {
    "format-1.db": "57280966ffbf13ae997873ec8c59651599fdcb7ce53ea54b5d1c245e333f6a88",
    "format-1-daily.db": "1576f47bef61fef1cf33e640cc9eb76f2206b0f0c51afef8df229a9fc17eb004",
    "format-2-history.db": "eff70bc24bd0131ab73196bac0d7153a11a589a67b6b6b904c3c6c02ed443c57",
    "format-2-mergers.db": "92ecd877891f33bb7587155ad3d35283799c8b4371187bccf142b6ed86414bc8",
    "format-2-false-coverage.db": "49c045601296fa3ccba017edaaa463220c5bed26e97372daf38adf601261545c",
    "format-2.db": "a59d4b7ee04d7a911b031106f23caba41878dd83a08a73543437e44213ab606c",
    "format-3.db": "4df22f48d31b814d2a5fdfc9af8f9ecac1a61766cf2a88c61ec051c44b0eee25",
    "format-3-announcements.db": "c291be4a4e81d8d068a0b0d8dbef75246ef63f457a6ce6ddd7e41acd7b9db512",
    "format-3-figures.db": "b36274726aa7d24a6c8d0c82df6293dd175120c183b6124219bd48c0bd3883aa",
    "format-3-sign-offs.db": "f5f426ba4e284558883bab6466b989c757928cde5d1eb71065d7b48f7f90673e",
}
DAILY = [DATA / "daily" / name for name in ("list.csv", "report-0401.csv", "report-0402.csv", "ticks.csv")]
OF_HISTORY = {"complete", "fetched", "final_settlement", "halt_flag", "traded_days"}
OF_MERGERS = {"chinese_notice", "stock_delisted"}
OF_FORMAT_3 = {"accepted", "coming_actions"}
OF_ANNOUNCEMENTS = {"announcement", "unread_announcement"}
APRIL = "202404 202405 202406 202409 202412"


def stored(store):
    return store.sql("SELECT topic, state FROM stored_events ORDER BY originator_version")


def test_a_store_of_format_1_opens_whole(store, ledger):
    store.copy(DATA / "format-1.db")
    assert {event.event for event in ledger.events()} == set(FACT_CLASSES) - {
        "merging",
        "signed_off",
        "shown_together",
        *DAILY_FILE_EVENTS,
        *OF_HISTORY,
        *OF_MERGERS,
        *OF_FORMAT_3,
        *OF_ANNOUNCEMENTS,
        *FIGURE_EVENTS,
    }
    assert not any(row.complete for row in (*ledger.coverage(), *ledger.contracts(on="2024-04-08")))
    assert ledger.find("CD1", "202409", "2024-04-08").shares == 2000 * D("1.1")  # as corrected
    assert ledger.as_known(2).find("CD1", "202409", "2024-04-08").shares == 2000 * D("1.2")
    assert ledger.find("EX1", "202406", "2024-05-06").rights[0].quantity == D("100.5")
    assert ledger.import_files([DATA / "notice.txt"])[0].new == 0
    assert ledger.import_files([MEGA])[0].new == 6
    assert store.claimed_format() == 1  # the store has no daily file yet


@pytest.mark.parametrize("fixture", DIGESTS)
def test_it_takes_new_days_with_nothing_rewritten_and_its_digest_and_export_still_serve(store, ledger, take, fixture):
    store.copy(DATA / fixture)
    before = stored(store)
    run("export -o old.jsonl")
    assert take(tables.report("2024/04/09", EXF=APRIL, EYF=APRIL))[0].new == 2
    assert (stored(store)[:-1], store.claimed_format()) == (before, 3 if fixture.startswith("format-3") else 2)
    assert ledger.verify(DIGESTS[fixture]).ok
    with Ledger(store.another().location) as copy:
        copy.import_files(["old.jsonl"])
        assert copy.verify().digest == DIGESTS[fixture]


@pytest.mark.parametrize("fixture", ["format-1-daily.db", "format-2.db"])
def test_a_file_that_it_holds_adds_no_fact_twice(store, ledger, take, fixture):
    store.copy(DATA / fixture)
    assert [(result.new, result.known) for result in ledger.import_files(DAILY)] == [(0, 4), (0, 2), (0, 2), (0, 1)]
    assert ledger.digest == DIGESTS[fixture]
    (longer,) = take(tables.report("2024/04/01", EXF=APRIL, EYF=APRIL, EZF=APRIL))
    assert (
        longer.new,
        longer.known,
        len(ledger.events("1234")) - len(ledger.as_known(ledger.position - 1).events("1234")),
    ) == (1, 2, 0)


def test_both_formats_give_a_row_the_same_id_terms_and_source(store, ledger):
    store.copy(DATA / "format-1-daily.db")
    with Ledger("new.db") as new:
        new.import_files(DAILY)
        rows = [
            [(e.id, e.event, e.date, e.terms, e.source, e.source_sha256) for e in log.events()] for log in (ledger, new)
        ]
    assert rows[0] == rows[1]


def test_a_store_of_format_2_opens_whole(store, ledger):
    """The fixture has a retracted tick file, and a corrected row of the second report."""
    store.copy(DATA / "format-2.db")
    assert {event.event for event in ledger.events(sheets=True)} >= set(DAILY_FILE_EVENTS)
    assert [months(ledger.as_known(at), "EYF", "2024-04-02")[-6:] for at in (4, 6)] == ["202412", "202409"]
    assert [ledger.as_known(at).find("EXF", "202404", "2024-04-03").seen_live for at in (4, 6)] == [True, False]


def test_a_store_with_a_backfills_events_opens_whole(store, ledger):
    store.copy(DATA / "format-2-history.db")
    assert {event.event for event in ledger.events()} >= OF_HISTORY
    found = ledger.find("EX2", "202409", "2024-06-03")
    assert (found.shares, found.basis) == (2000 * D("1.04998765") * 2, "estimated")
    assert (ledger.settle("EX1", "202405").value, ledger.find("EXF", "202405", "2024-05-02").status) == (
        62999,
        "halted",
    )
    assert ledger.backfill("1234", "2024-05-01", "2024-05-31", only="actions") == []
    assert {event.terms.get("code") for event in ledger.events() if event.event == "fetched"} == {None, "1234"}


def test_a_store_with_mergers_opens_whole(store, ledger):
    store.copy(DATA / "format-2-mergers.db")
    assert {event.event for event in ledger.events()} >= OF_MERGERS
    assert ledger.find("CN2", "201512", "2015-10-02").shares == D("3225.8")
    assert ledger.find("CM1", "202509", "2025-07-14").also[0].shares == 2000 * D("0.175")
    assert ledger.find("EXF", "202406", "2024-05-20").status == "unknown"
    assert ledger.import_files([ROOT / "examples" / "notice-2833.txt"])[0].new == 0


def test_a_store_of_format_3_opens_whole_and_its_acceptance_still_holds(store, ledger):
    """A later table drops the fixture's dividend of 05-22, and a user's own of 06-12 is accepted against TWSE's."""
    store.copy(DATA / "format-3.db")
    assert {event.event for event in ledger.events()} >= OF_FORMAT_3
    called_off = ledger.follow("EXF", "202409", "2024-05-10", "2024-05-23")
    assert (called_off.equity_adjustment, called_off.complete) == (0, True)
    before, now = (
        view.follow("EXF", "202409", "2024-06-11", "2024-06-12")
        for view in (ledger.as_known(ledger.position - 1), ledger)
    )
    assert ("user's own row" in before.disputed, now.disputed, now.equity_adjustment) == (True, None, 2000 * 2)


def test_a_store_with_announcements_a_letters_terms_and_a_move_opens_whole(store, ledger):
    store.copy(DATA / "format-3-announcements.db")
    events = ledger.events()
    assert {event.event for event in events} >= OF_ANNOUNCEMENTS
    assert {term for event in events for term in event.terms} >= {"company", "link", "actions", "moves_to"}
    rows = [ledger.tradability("EXF", on)[0] for on in ("2024-04-09", "2024-04-11")]
    assert [(row.status, row.new_listings) for row in rows] == [("halted", True), ("trading", False)]
    assert (ledger.adjustments("EXF")[0].equity_adjustment, len(ledger.check())) == (2000 * D("1.5"), 1)


def test_a_store_with_a_final_price_and_a_limit_opens_whole(store, ledger, take):
    store.copy(DATA / "format-3-figures.db")
    assert {event.event for event in ledger.events()} >= {*FIGURE_EVENTS}
    assert ledger.settle("EXO", "202404").value == 2000 * D("30.5")
    assert take(tables.position_limits("EX 1234 FO 2000"), on="2024-04-08")[0].known == 1


def test_a_store_with_a_sign_off_opens_whole_and_this_version_derives_what_was_signed(store, ledger, load):
    """The signed days have a rights issue, a halt, a merger with a second security, and both kinds of exception."""
    store.copy(DATA / "format-3-sign-offs.db")
    signed = [event for event in ledger.events() if event.event == "signed_off"]
    assert {found["kind"] for event in signed for found in event.terms["exceptions"]} == {"incomplete", "disputed"}
    assert [problem for problem in ledger.check() if problem.kind == "restated"] == []
    again = ledger.as_known(signed[0].position - 1)
    assert (again.position, again.digest) == (signed[0].terms["log_position"], signed[0].terms["log_digest"])
    load("2024-06-04 1234 dividend cash=1")
    assert 2000 * 1 in {row.amount for row in ledger.restatements("EXF")}


@pytest.mark.parametrize(
    "text", [tables.final_prices("EXF 20240417 202404 30"), tables.position_limits("EX 1234 F 20")]
)
def test_a_final_price_or_a_limit_marks_a_store_as_format_3(store, take, text):
    take(text, on="2024-04-17")
    assert store.claimed_format() == 3


@pytest.mark.parametrize(
    "tamper",
    [
        lambda state: zlib.compress(zlib.decompress(state).replace(b"202412", b"202503")),
        lambda state: state[:-5],
        lambda state: state + b"more",
        lambda state: zlib.compress(b" " * 2**26 + zlib.decompress(state)),
    ],
)
def test_verify_names_a_sheet_that_was_changed(store, tamper):
    store.copy(DATA / "format-2.db")
    store.drop_guards()
    store.sql("UPDATE stored_events SET state = ? WHERE originator_version = 2", tamper(bytes(stored(store)[1][1])))
    assert ask("verify", exit_code=1)["first_bad_position"] == 2
