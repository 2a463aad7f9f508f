"""What every command that reads a book says of it, and does with a row that it cannot place."""

import pytest
from helpers import ROOT, ask, english_in, on_screen, run, shared
from rich.cells import cell_len

from contract_lifecycle import BookWarning

STALE = "account,symbol,month,quantity\nA,CDF,202307,5\nA,CDF,202305,-2\n合計,,,3\n"
COMMANDS = {
    "positions": "positions book.csv --from 2023-06-02 --on 2023-06-05",
    "totals": "positions book.csv --from 2023-06-02 --on 2023-06-05 --totals --limit 10",
    "as a book": "positions book.csv --from 2023-06-02 --on 2023-06-05 --as-book",
    "against": "positions book.csv --from 2023-06-02 --on 2023-06-06 --against book.csv",
    "upcoming": "upcoming --book book.csv --on 2023-06-02 --days 3",
    "settle": "settle --book book.csv --from 2023-06-02 --on 2023-07-19 --price 500",
}


@pytest.mark.parametrize("command", COMMANDS.values(), ids=COMMANDS)
def test_a_stale_row_stops_the_run_unless_it_is_to_keep_going(dividends, write, command):
    write(STALE, "book.csv")
    refused, kept = run(command), run(f"{command} --keep-going")
    assert (refused.exit_code, refused.stdout) == (2, "") and refused.stderr.startswith("book.csv:3: CDF 202305")
    assert kept.exit_code == 1 and kept.stdout and "warning: book.csv:3: CDF 202305" in kept.stderr
    read = kept.stderr.splitlines()[0]
    assert read.startswith("read book.csv: 2 rows of 1 account, 5 long and 2 short contracts; passed over 1 ")


def test_two_dates_get_a_note_only_if_they_may_be_one_position_given_twice(dividends, write):
    """CDF became CD1 on 06-06, so the CDF of 06-06 is another contract than that of 06-02 and 06-05."""
    for second, is_noted in (("2023-06-05", True), ("2023-06-06", False)):
        write(f"account,date,symbol,quantity\nA,2023-06-02,CDFG3,1\nA,{second},CDFG3,1", "book.csv")
        said = run("positions book.csv --on 2023-06-07").stderr
        assert ("book.csv:3: 'A' CDF 202307 is also at line 2 with another date" in said) is is_noted


def test_positions_that_have_ended_are_counted_apart(dividends, write):
    """CSF was delisted on 06-09, and CDF 202305 was never live."""
    write("account,date,symbol,quantity\nA,2023-06-02,CSFF3,1\nA,2023-06-02,CDFE3,1", "book.csv")
    late, in_time = (run(f"upcoming --book book.csv --on 2023-06-{day} --keep-going") for day in ("12", "09"))
    assert "ended before 2023-06-12, and are not shown: 1" in late.stderr and "ended before" not in in_time.stderr
    assert "1 of 2 positions end on" in run("settle --book book.csv --on 2023-06-09 --keep-going").stderr


def test_a_carried_book_says_that_other_products_are_only_copied(dividends, write):
    book = write("account,symbol,quantity\nA,TXFF3,1\nA,CDFL3,1")
    assert "other products: 1. They are only copied" in run(f"positions {book} --from 2023-06-02 --as-book").stderr


def test_the_price_and_the_trader_are_not_called_unrecognised(dividends, write):
    book = write("帳號,戶名,交易人類別,商品代號,口數,成交均價\nA,王,自然人,CDFG3,1,500")
    assert "(not recognised: '戶名')" in run(f"positions {book}").stderr


def test_a_stale_row_comes_back_unknown_and_leaves_its_total_unknown(dividends, write):
    write(STALE, "book.csv")
    for name in ("positions", "upcoming"):
        rows = {row["quantity"]: row for row in ask(f"{COMMANDS[name]} --keep-going", exit_code=1)}
        assert rows[5]["equity_adjustment"] == str(5 * 2000 * 3) and rows[-2]["equity_adjustment"] is None
        assert "unknown" in rows[-2].values() and "202305 was never live" in rows[-2]["gap"]
    for command in (COMMANDS["totals"], f"{COMMANDS['upcoming']} --totals"):
        (total,) = ask(f"{command} --keep-going", exit_code=1)
        assert total["equity_adjustment"] is None and total.get("breach") is None


def test_a_row_that_cannot_be_read_stops_the_run_all_the_same(dividends, write):
    write("account,symbol,month,quantity\nA,CDF,202307,five", "book.csv")
    assert run(f"{COMMANDS['positions']} --keep-going").exit_code == 2


def test_a_start_that_is_not_used_is_never_ignored_in_silence(dividends, ledger, write):
    book = write("account,date,symbol,quantity\nA,2023-06-02,CDFG3,1")
    with pytest.warns(BookWarning, match="--from is not used"):
        ledger.positions(book, "2023-06-06", start="2023-06-05")
    assert "--from" not in run(f"upcoming --book {book} --on 2023-06-02").stderr
    mixed = write("account,date,symbol,quantity\nA,2023-06-02,CDFG3,1\nA,,CDFG3,1")
    assert "--from" not in run(f"positions {mixed} --from 2023-06-05 --on 2023-06-06").stderr


def test_a_book_that_is_later_than_the_day_says_what_it_leaves_out(ledger):
    ledger.import_files([ROOT / "examples/underlyings.csv", ROOT / "examples/contract-adj.csv"])
    said = run(f"upcoming --book {shared('faults/books/dated-today.csv')} --on 2026-06-10 --totals").stderr
    assert "positions of 2026-06-11, which is later than --on 2026-06-10" in said
    assert "left out: CDF on 2026-06-11 (cash dividend of 6.00003573 a share)" in said
    assert "nothing changes" not in said


@pytest.mark.parametrize(
    ("file", "paid", "said"),
    [
        ("long-short-total.csv", {"A": 12_000, "B": -3 * 12_000}, "1 long and 3 short contracts"),
        ("subtotal.csv", {"A": 12_000, "B": 3 * 12_000}, "passed over 1 row of totals"),
        ("hidden-sheet.xlsx", {"A": 12_000}, "passed over the hidden sheet"),
    ],
)
def test_the_money_of_a_book_that_is_easily_misread(ledger, file, paid, said):
    ledger.import_files([ROOT / "examples/underlyings.csv", ROOT / "examples/contract-adj.csv"])
    command = f"upcoming --book {shared(f'faults/books/{file}')} --on 2026-06-10 --totals"
    assert {row["account"]: int(row["equity_adjustment"]) for row in ask(command)} == paid
    assert said in run(command).stderr.splitlines()[0]


def test_a_later_book_names_a_rename_by_its_old_symbol(dividends, write):
    book = write("account,date,symbol,quantity\nA,2023-06-06,CD1G3,1")
    said = run(f"upcoming --book {book} --on 2023-06-05 --days 1").stderr
    assert "left out: CDF on 2023-06-06" in said and "nothing changes" not in said


@pytest.mark.parametrize("language", ["en", "zh"])
@pytest.mark.parametrize("command", COMMANDS.values(), ids=COMMANDS)
def test_each_answer_fits_a_terminal(dividends, write, command, language):
    write("帳號,戶名,商品代號,口數,成交均價\n0001001,甲,CDFG3,1200,530.5\n0001002,乙,CDO05200G3,-35,8", "book.csv")
    text = "".join(on_screen(f"{command} --lang {language}"))
    assert "0001002" in text and max(map(cell_len, text.splitlines())) <= 80
    assert language == "en" or not english_in(text)
