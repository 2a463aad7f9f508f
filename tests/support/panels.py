"""Comparing a panel with `contracts`, and histories whose facts were announced early, late or on their day."""

import csv
import io
from collections import defaultdict
from contextlib import suppress
from dataclasses import fields
from datetime import timedelta
from pathlib import Path

import generated
from helpers import day

from contract_lifecycle import Contract, InputError

FIELDS = [field.name for field in fields(Contract) if field.name not in ("rights", "also")]


def compare(view, start, end, as_announced=False, name=None, only=lambda when: True):
    """Assert that each day's rows are those of `contracts`, in its order. Return how many rows were compared."""
    by_day = defaultdict(list)
    for row in view.panel(name, start, end, as_announced=as_announced).iter_rows(named=True):
        by_day[row.pop("date")].append(row)
    assert list(by_day) == sorted(by_day)
    calendar, count = view._view.calendar, 0
    for when in filter(only, (start + timedelta(later) for later in range((end - start).days + 1))):
        then = view.as_known(announced_by=min(when, view._view.announced_by or when)) if as_announced else view
        expected = then.contracts(name, when) if calendar.is_open(when) else []
        assert by_day[when] == [{field: getattr(c, field) for field in FIELDS} for c in expected], when
        count += len(expected)
    return count


def with_announcements(chance, text):
    """Give some rows of an event file a day of announcement. Any other file is returned as it is."""
    if not text.startswith("date,underlying,event"):
        return text
    rows = list(csv.DictReader(io.StringIO(text)))
    for row in rows:
        shift = chance.choice([None, None, None, -30, -7, -1, 1, 4, 45])
        row.setdefault("announced", "" if shift is None else day(row["date"]) + timedelta(shift))
    out = io.StringIO()
    writer = csv.DictWriter(out, list(rows[0]), lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    return out.getvalue()


def fill(ledger, chance, texts):
    """Import the files, less any that contradict others, and then correct or retract a few things."""
    paths = [Path(f"file-{number}.csv") for number in range(len(texts))]
    for path, text in zip(paths, texts, strict=True):
        path.write_text(with_announcements(chance, text), encoding="utf-8")
    _import_what_agrees(ledger, paths)
    for _ in range(chance.choice([0, 1, 3])):
        with suppress(InputError):
            generated.amend(chance, ledger)


def _import_what_agrees(ledger, paths):
    try:
        ledger.import_files(paths)
    except InputError:
        for half in (paths[: len(paths) // 2], paths[len(paths) // 2 :]) if len(paths) > 1 else ():
            _import_what_agrees(ledger, half)
