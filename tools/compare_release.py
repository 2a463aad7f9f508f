"""`make compare`: every query's JSON beside the last release's, on the real history and on generated ones.

The arguments are the release's Python and the number of generated histories. The release writes each store, since it
cannot open a newer format. Each side then builds its own tables from a copy of the log. Fields that the release lacks
are left out. It prints where the two first differ, and exits 1 if they do.
"""

import csv
import json
import random
import shutil
import subprocess
import sys
import tempfile
import warnings
from concurrent.futures import ProcessPoolExecutor
from contextlib import closing
from datetime import date, timedelta
from itertools import repeat, zip_longest
from pathlib import Path
from sqlite3 import connect

from contract_lifecycle import Ledger, LifecycleError
from contract_lifecycle.output.json_values import jsonable

ROOT = Path(__file__).parents[1]
SHARED = ROOT.parent / "shared"
REAL = (
    "history/products-2021-07-26.csv",
    "history/actions.csv",
    "history/twse-reductions-2011-2021.csv",
    "history/twse-ex-rights-2003-2021.csv",
    "history/tpex-ex-rights-2008-2019.csv",
    "history/contract-adjustments-2026-08-to-11.json",
    "market/underlyings-2024-01.html",
    "market/underlyings-2025-12-18.ods",
    "market/daily-futures-2023-01-30.csv",
    "market/daily-options-2023-01-30.csv",
    "market/daily-futures-2026-07-31.json",
    "market/ticks-2024-12-26.zip",
    "market/adjusted-contracts-2026-11-26.json",
    "market/contract-adjustments-2026-06-11.json",
)
MOST_EXPLAINED = 2500  # the most series of one store that `explain` is asked about


def questions(ledger, files):
    """The questions to ask, each as a method and its arguments. A seed picks them from the store's series and days."""
    chance, periods = random.Random(0), ledger.timeline()
    for whole in ("timeline", "adjustments", "succession", "check", "coverage", "freshness", "underlyings", "events"):
        yield (getattr(ledger, whole),)
    yield (lambda: ledger.events(corrections=True),)
    lives = {}
    for period in periods:
        lives.setdefault(period.contract.series_id, []).append(period)
    changed = [life for life in lives.values() if len(life) > 1]
    picked = chance.sample(changed, min(len(changed), MOST_EXPLAINED)) + list(lives.values())[::50]
    for life in sorted(picked, key=lambda life: life[0].contract.underlying):
        first, last = life[0].contract, life[-1].contract
        end = min(life[-1].end, life[-1].start + timedelta(400))
        yield ledger.explain, last.symbol, last.month, end
        yield ledger.follow, first.symbol, first.month, life[0].start, end + timedelta(chance.choice([0, 1]))
        yield ledger.settle, last.symbol, last.month, chance.choice([None, "31.5", "31.5"])
    codes = [found.code for found in ledger.underlyings()]
    yield from ((ledger.succession, code) for code in codes)
    for day in (life[-1].start for life in chance.sample(changed, min(len(changed), 6))):
        eve, later, code = day - timedelta(3), day + timedelta(20), chance.choice(codes)
        yield ledger.contracts, None, day
        yield ledger.tradability, None, eve, day
        yield ledger.upcoming, None, eve
        yield ledger.diff, None, eve, later
        yield ledger.why_empty, code, day
        yield lambda code, eve: ledger.as_known(None, eve).timeline(code), code, eve
        yield lambda code, at: ledger.as_known(at).timeline(code), code, chance.randrange(ledger.position)
        yield from _of_a_book(ledger, ledger.contracts(on=eve), eve, later)
        for view in ("contracts", "tradability"):
            yield _sql, f"SELECT * FROM {view} WHERE date = '{day}'"
    yield from ((_sql, f"SELECT * FROM {view}") for view in ("adjustments", "succession"))
    yield from ((ledger.reconcile, file) for file in files)


def _of_a_book(ledger, live, held, later):
    if futures := [contract for contract in live if contract.kind == "future"]:
        rows = [f"a,{held},{c.symbol},{c.month},-2" for c in futures]
        Path("book.csv").write_text("\n".join(["account,date,symbol,month,quantity", *rows]))
        yield ledger.positions, "book.csv", later
        yield ledger.book_changes, "book.csv", None, held
        prices = [(on, c) for on in (held, held + timedelta(3), later) for c in ledger.contracts(on=on)]
        rows = [
            f"{on},{c.symbol},{c.month},50" for on, c in prices if c.kind == "future" and c.status != "market_closed"
        ]
        Path("prices.csv").write_text("\n".join(["date,symbol,month,price", *rows]))
        yield ledger.continuous, "prices.csv", futures[0].symbol
        yield ledger.enrich_file, "prices.csv", "out.csv"
        yield (lambda: list(csv.DictReader(Path("out.csv").read_text().splitlines())),)


def _sql(query):
    with closing(connect("store.db.tables")) as db:
        cursor = db.execute(query)
        names = [column[0] for column in cursor.description]
        return [dict(zip(names, row, strict=True)) for row in sorted(cursor, key=str)]


def answer_all(files):
    """Answer every question from the store in the current folder, and print a line for each row of each answer."""
    warnings.simplefilter("ignore")
    with Ledger("store.db") as ledger, open("answers.txt", "w", encoding="utf-8") as out:
        for ask, *arguments in questions(ledger, files):
            try:
                answer = jsonable(ask(*arguments))
            except LifecycleError as error:
                answer = f"{type(error).__name__}: {error}"
            if ask.__name__ == "succession" and isinstance(answer, dict):
                answer = answer["nodes"] + answer["edges"]
            for line in answer if isinstance(answer, list) else [answer]:
                print(json.dumps([ask.__name__, *map(str, arguments), line], ensure_ascii=False), file=out)


def write_store(name, folder):
    """Write the store of one history, and return some files to reconcile with it."""
    sys.path.append(str(ROOT / "tests/support"))
    import generated

    with Ledger(folder / "store.db") as ledger:
        if name == "real":
            ledger.import_files([SHARED / file for file in REAL])
            return [SHARED / "market/daily-futures-2023-01-30.csv"]
        if name.startswith("round"):
            ledger.import_files([SHARED / f"scenarios/{name}.csv"])
            return [SHARED / "scenarios/round-1.csv"]
        generated.fill(ledger, int(name), folder)
    chance = random.Random(name)
    others = chance.sample(generated.files(random.Random(int(name))), 6)
    texts = [file.text for file in others] + generated.of_the_exchanges(chance, date.fromisoformat(others[0].day))
    for number, text in enumerate(texts):
        (folder / f"other-{number}.csv").write_text(text, encoding="utf-8")
    return sorted(folder.glob("other-*.csv"))


def _in_fields_of(theirs, ours):
    """Return our answer without the fields that were added after the release."""
    if isinstance(ours, dict) and isinstance(theirs, dict):
        return {name: _in_fields_of(theirs[name], value) for name, value in ours.items() if name in theirs}
    if isinstance(ours, list) and isinstance(theirs, list) and len(ours) == len(theirs):
        return list(map(_in_fields_of, theirs, ours))
    return ours


def _differ(ours, theirs):
    if ours == theirs or not (ours and theirs):
        return ours != theirs
    return _in_fields_of(released := json.loads(theirs), json.loads(ours)) != released


def compare(name, release):
    """Compare both versions on one history. Return the number of lines compared, and the first pair that differs."""
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        script = Path(__file__).absolute()
        files = subprocess.check_output([release, script, "--write", name, folder], text=True).splitlines()
        for side, python in {"ours": sys.executable, "theirs": release}.items():
            (folder / side).mkdir()
            shutil.copy(folder / "store.db", folder / side)
            subprocess.run([python, script, "--answer", *files], cwd=folder / side, check=True)
        ours, theirs = ((folder / side / "answers.txt").read_text("utf-8").splitlines() for side in ("ours", "theirs"))
        return len(ours), next((pair for pair in zip_longest(ours, theirs) if _differ(*pair)), None)


def main(release, count):
    names = ["round-1", "round-2", "round-3", *map(str, range(count)), "real"]
    lines = differing = 0
    with ProcessPoolExecutor() as pool:
        for name, (compared, pair) in zip(names, pool.map(compare, names, repeat(release)), strict=True):
            lines, differing = lines + compared, differing + bool(pair)
            if pair:
                print(f"History {name} differs:\n  ours:   {pair[0]}\n  theirs: {pair[1]}", flush=True)
    print(f"{lines:,} rows of {len(names)} histories were compared, and {differing} histories differ")
    return differing


if __name__ == "__main__":
    if sys.argv[1] == "--answer":
        answer_all(sys.argv[2:])
    elif sys.argv[1] == "--write":
        print(*write_store(sys.argv[2], Path(sys.argv[3])), sep="\n")
    else:
        sys.exit(bool(main(Path(sys.argv[1]).absolute(), int(sys.argv[2]))))
