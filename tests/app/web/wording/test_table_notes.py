from contract_lifecycle.language.messages import Message
from contract_lifecycle.queries.common.source_coverage import list_coverage
from contract_lifecycle.queries.contracts import list_contracts
from contract_lifecycle.web.wording.page_text import page_text
from contract_lifecycle.web.wording.table_notes import Notes

LISTED = "2024-01-02 2330 list symbol=CDF shares=2000\n2024-01-02 2330 list symbol=CDO shares=2000\n"


def days_said(notes):
    return [page_text(note.message).removeprefix("no source covers ").partition(" for ")[0] for note in notes]


def test_a_gap_that_each_row_quotes_from_its_own_first_day_is_said_once(ledger, load):
    load(LISTED)
    rows = list_contracts(ledger._view, "2330", "2024-05-02")
    assert len({row.gap for row in rows}) > 2
    (note,) = notes = Notes(row.gap for row in rows)
    assert (note.number, note.is_a_gap, days_said(notes)) == (1, True, ["2330 from 2024-01-02 on"])
    assert all(notes.of(row.gap) == [note] for row in rows)


def test_covered_days_between_two_gaps_are_not_said_to_be_missing(ledger, load):
    load(f"{LISTED}2024-02-01 2330 complete until=2024-02-29")
    rows = list_contracts(ledger._view, "CDF", "2024-05-02")
    notes = Notes(row.gap for row in rows)
    assert days_said(notes) == ["2330 from 2024-01-02 to 2024-01-31 and from 2024-03-01 on"]
    assert {len(notes.of(row.gap)) for row in rows} == {1}


def test_underlyings_that_lack_the_same_days_share_a_note(ledger, load):
    load(f"{LISTED}2024-01-02 2886 list symbol=CLF shares=2000\n2024-01-03 2891 list symbol=CNF shares=2000")
    notes = Notes(period.gap for period in list_coverage(ledger._view, None, None, "2024-01-03"))
    assert days_said(notes) == ["2330, 2886 from 2024-01-02 to 2024-01-03", "2891 on 2024-01-03"]


def test_a_reason_that_rows_share_is_said_once_and_is_no_gap():
    halted = Message("halted from {since}", since="2024-03-20")
    (note,) = Notes([None, halted, halted])
    assert (note.number, note.message, note.is_a_gap) == (1, halted, False)
