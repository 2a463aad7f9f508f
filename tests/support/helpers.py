"""Tests are written as users write: event files, commands and Ledger calls."""

import csv
import io
import json
import os
import re
import shlex
import subprocess
import sys
from contextlib import redirect_stderr, redirect_stdout
from datetime import date
from pathlib import Path
from unittest.mock import patch

import click
import pytest
from click.testing import CliRunner

from contract_lifecycle.cli import lifecycle

ROOT = Path(__file__).parents[2]
SOURCE_FOLDERS = [ROOT / name for name in ("app", "domain", "language", "projections", "readers", "replay")]
DATA = ROOT / "tests" / "data"
MEGA = ROOT / "examples" / "mega-2886.csv"
NOTICE = (DATA / "notice.txt").read_text(encoding="utf-8")
LIFECYCLE = str(Path(sys.executable).with_name("lifecycle"))
day = date.fromisoformat


def missing(reason):
    """Skip a test whose program or data is missing. In CI it fails instead, since a skip would hide a broken set-up."""
    if os.environ.get("CI") == "true":
        pytest.fail(reason)
    pytest.skip(reason)


def shared(name):
    path = ROOT.parent / "shared" / name
    if not path.exists():
        missing(f"the exchanges' own file {name} is not in ../shared")
    return path


def event_csv(text):
    """Lines of `date underlying event term=value...`, with `-` for no underlying, as an event file."""
    rows = []
    for line in text.strip().splitlines():
        when, underlying, event, *terms = shlex.split(line)
        rows.append({"date": when, "underlying": underlying.strip("-"), "event": event})
        rows[-1] |= dict(term.split("=", 1) for term in terms)
    out = io.StringIO()
    writer = csv.DictWriter(out, list(dict.fromkeys(name for row in rows for name in row)), lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    return out.getvalue()


def run(command):
    return CliRunner().invoke(lifecycle, shlex.split(command), catch_exceptions=False)


class _Screen(io.StringIO):
    def isatty(self):
        return True


def on_screen(command, columns=80):
    """What a terminal shows of standard output, and of standard error."""
    out, err = _Screen(), _Screen()
    with (
        patch.dict(os.environ, COLUMNS=str(columns)),
        patch("contract_lifecycle.cli.progress._SECONDS_BEFORE_SHOWING", 3600),
        redirect_stdout(out),
        redirect_stderr(err),
        pytest.raises(SystemExit),
    ):
        lifecycle.main(shlex.split(command), "lifecycle")
    return click.unstyle(out.getvalue()), click.unstyle(err.getvalue())


def english_in(text):
    """Each pair of English words in a Chinese text, which shows a missing translation. Code does not count."""
    return re.findall(r"(?<![-\w.])[A-Za-z]{2,} [a-z]{2,}\b(?![-.=_]\w|=)", re.sub(r"`.*?`|lifecycle .*", "", text))


def ask(command, exit_code=0):
    result = run(f"{command} --json")
    assert result.exit_code == exit_code, result.output
    return json.loads(result.stdout)


def months(ledger, symbol, on):
    return " ".join(contract.month for contract in ledger.contracts(symbol, on))


def symbols(ledger, name, on):
    return " ".join(dict.fromkeys(contract.symbol for contract in ledger.contracts(name, on)))


def problems(ledger):
    return "\n".join(f"{problem.kind}: {problem.message}" for problem in ledger.check())


def many_events(first, last, closes=40):
    rows = [
        f"2023-06-01 {1000 + n} list symbol={chr(65 + n // 26)}{chr(65 + n % 26)}F shares=2000\n"
        f"2023-07-03 {1000 + n} dividend stock=0.1\n"
        + "\n".join(
            f"{2023 + c // 28}-08-{1 + c % 28:02} {1000 + n} closing_price price={c + 1}" for c in range(closes)
        )
        for n in range(first, last)
    ]
    return event_csv("\n".join(rows))


def start(*arguments, **options):
    return subprocess.Popen(
        [LIFECYCLE, *map(str, arguments)], stdout=subprocess.PIPE, stderr=subprocess.PIPE, **options
    )
