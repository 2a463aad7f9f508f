"""This version beside the last release, on the same store. Each side is this file, run by that side's own Python.

A side reads a job's name on each line of input, and prints its seconds and answers as JSON.
"""

import json
import shutil
import subprocess
import sys
from contextlib import ExitStack
from functools import partial
from pathlib import Path

import polars as pl
from measuring import in_turns, process, timed, verdict

from contract_lifecycle import Ledger


def compare(folder, store, release_python):
    """Time this version beside the last release. `folder` holds the look-ups that zipline was given too."""
    on, symbol, _ = _lookups(folder).row(0)
    print("\n| Work | Ours | The last release | Ratio | Target |\n|---|---|---|---|---|")
    with ExitStack() as stack:
        sides = []
        for name, python in {"ours": sys.executable, "theirs": release_python}.items():
            own = shutil.copy(store, folder / f"{name}.db")
            pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
            sides.append((stack.enter_context(subprocess.Popen([python, __file__, own], **pipes)), python, own))

        def job(name, side):
            worker, python, own = side
            if name == "process":
                return process(Path(python).with_name("lifecycle"), "contracts", symbol, "--on", on, "--db", own)[::2]
            print(name, file=worker.stdin, flush=True)
            return json.loads(worker.stdout.readline())

        per_row = 1e6 / len(_lookups(folder))
        for work, name, most, unit, scale in [
            ("Rebuild", "rebuild", 1.5, "s", 1),
            ("One warm `find`", "find", 1.2, "µs", per_row),
            ("`enrich`, per row", "enrich", 1.2, "µs", per_row),
            ("A whole `contracts` process", "process", 1.2, "s", 1),
        ]:
            turns = [partial(job, name, side) for side in sides]
            in_turns(1, *turns)  # an untimed round warms both sides' caches
            (ours, answers), (theirs, same) = in_turns(5, *turns, repeats=3)
            if answers != same:
                sys.exit(f"{work}: the two sides gave different answers")
            times = f"{ours * scale:.3g} {unit} | {theirs * scale:.3g} {unit} | {ours / theirs:.2f}"
            print(f"| {work} | {times} | at most {most}: {verdict(ours <= most * theirs)} |", flush=True)


def _lookups(folder):
    return pl.read_csv(folder / "lookups.csv", schema={"date": pl.Date, "symbol": pl.String, "month": pl.String})


def serve(store):
    trades = _lookups(store.parent)
    # Our side rebuilds on every core, as its command does. The last release has no workers to ask for.
    with Ledger(store, **{"workers": None} if store.stem == "ours" else {}) as ledger:
        for name in map(str.strip, sys.stdin):
            if name == "rebuild":
                seconds, answers = timed(lambda: ledger.rebuild().digest)
            elif name == "find":
                rows = trades.rows()
                seconds, found = timed(lambda rows=rows: [ledger.find(symbol, month, on) for on, symbol, month in rows])
                answers = [contract.series_id for contract in found]
            else:
                seconds, enriched = timed(lambda: ledger.enrich(trades))
                answers = enriched["series_id"].to_list()
            print(json.dumps([seconds, answers]), flush=True)


if __name__ == "__main__":
    serve(Path(sys.argv[1]))
