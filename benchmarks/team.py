"""`make bench-team`: import and catch-up rates on PostgreSQL beside SQLite, on a throwaway local cluster."""

import os
import sys
import tempfile
from itertools import count
from pathlib import Path

import market
from measuring import in_turns, machine, timed

from contract_lifecycle import Ledger

sys.path.append(str(Path(__file__).parent.parent / "tests" / "support"))
from cluster import Cluster, programs


def measure(folder, cluster):
    os.environ["XDG_CACHE_HOME"] = os.environ["XDG_DATA_HOME"] = str(folder)
    file, numbers = market.write(folder / "market.csv", 50, closes=100), count()

    def load(store):
        with Ledger(store) as ledger:
            return timed(lambda: ledger.import_files([file]))[0], store

    def catch_up(store):
        """Time the first query of a machine that has no tables for this store yet."""
        with Ledger(store) as ledger:
            os.remove(ledger.rebuild().tables)
        with Ledger(store) as ledger:
            return timed(lambda: ledger.position)

    imports = in_turns(3, lambda: load(folder / f"{next(numbers)}.db"), lambda: load(cluster.new_database()))
    catch_ups = in_turns(3, *(lambda store=store: catch_up(store) for _, store in imports))
    (events,) = {position for _, position in catch_ups}
    print(f"50 underlyings, {events:,} events\n\n| Events a second | SQLite | PostgreSQL |\n|---|---|---|")
    for work, results in [("Import", imports), ("Catch-up from an empty cache", catch_ups)]:
        print(f"| {work} | {' | '.join(f'{events / seconds:,.0f}' for seconds, _ in results)} |")


if __name__ == "__main__":
    if not programs():
        sys.exit("install PostgreSQL's server programs first")
    print(machine())
    with tempfile.TemporaryDirectory() as scratch, Cluster() as started:
        measure(Path(scratch), started)
