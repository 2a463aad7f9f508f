"""What reaches a terminal, and what Windows would make of the output."""

import io
import os
import pty
import subprocess
import sys
from contextlib import suppress

import pytest
from helpers import LIFECYCLE, MEGA, ROOT, ask, run

from contract_lifecycle.cli import main

NAME = "a\x1b]0;title\x07\x9b2J\u202e.csv"


def on_a_terminal(*arguments):
    ours, theirs = pty.openpty()
    with subprocess.Popen([LIFECYCLE, *arguments], stdout=theirs, stderr=theirs):
        os.close(theirs)
        seen = b""
        with suppress(OSError):  # Linux raises this once the terminal's other end has closed
            while chunk := os.read(ours, 65536):
                seen += chunk
    os.close(ours)
    return seen.decode()


@pytest.mark.parametrize(
    "command",
    [
        ["import", NAME],
        ["import", NAME, "--csv"],
        ["import", NAME, "--json"],
        ["import", f"absent-{NAME}"],
        ["verify", NAME],
        ["positions", "book.csv", "--csv"],
        ["enrich", "book.csv", "-o", "/dev/stdout"],
    ],
    ids=" ".join,
)
def test_control_characters_are_shown_as_text(write, command):
    write(MEGA.read_bytes(), NAME)
    write(f"account,date,symbol,month,quantity,{NAME}\na,2023-12-08,CLF,202312,1,{NAME}", "book.csv")
    run(f"import {MEGA}")
    seen = on_a_terminal(*command)
    assert "]0;title" in seen and not any(control in seen for control in ("\x1b]", "\x07", "\x9b", "\u202e"))


def test_json_keeps_the_value(write):
    assert ask(f"import '{write(MEGA.read_bytes(), NAME)}'")[0]["file"] == NAME


@pytest.mark.parametrize("form", ["--csv", "--json"])
def test_output_as_windows_redirects_it(monkeypatch, form):
    run(f"import {MEGA}")
    redirected = io.TextIOWrapper(io.BytesIO(), "cp950", newline="\r\n")
    monkeypatch.setattr(sys, "stdout", redirected)
    monkeypatch.setattr(sys, "argv", ["lifecycle", "events", form])
    with pytest.raises(SystemExit):
        main()
    redirected.flush()
    written = redirected.buffer.getvalue()
    assert b"\r\n" in written and b"\r\r" not in written and "兆豐".encode() in written


def test_no_file_is_opened_in_the_machines_code_page(write):
    script = (
        "import warnings; warnings.filterwarnings('error', category=EncodingWarning, module='contract_lifecycle')\n"
        "from contract_lifecycle import Ledger\n"
        f"ledger = Ledger(); ledger.import_files({str(MEGA)!r}); ledger.report('2886', 'r.html')\n"
        "ledger.enrich_file('book.csv', 'e.csv'); ledger.positions('book.csv')"
    )
    write((ROOT / "examples/book.csv").read_bytes(), "book.csv")
    assert subprocess.run([sys.executable, "-X", "warn_default_encoding", "-c", script]).returncode == 0
