"""`make bench-continuous`: `continuous` on yearly zips of the whole market, for one company and for every future.

The peer is the least that any reader must do: split every row with `csv`. With a folder as its argument, it uses the
`store.db` and the reports in `market/` that are there, or else leaves them there for the next run.
"""

import csv
import sys
import tempfile
import zipfile
from functools import partial
from itertools import pairwise
from pathlib import Path

import daily
import polars as pl
from measuring import LIFECYCLE, in_turns, machine, process, timed, verdict

COMPANY = "1101"


def yearly_zips(scratch, kept):
    """Return a zip of each year's futures reports after the first year, which is not whole."""
    zips = []
    for report in sorted(kept.glob("market/????-future.csv"))[1:]:
        zips.append(scratch / f"{report.stem}.zip")
        with zipfile.ZipFile(zips[-1], "w", zipfile.ZIP_DEFLATED) as archive:
            archive.write(report, report.name)
    return zips or sys.exit(f"{kept} has a store but no reports; give a new folder")


def ours(store, zips, output, *name):
    run = process(LIFECYCLE, "continuous", *zips, *name, "-o", output, "--db", store)
    rows = pl.read_parquet(output, columns=["product", "pnl", "adjusted_price", "money_price"])
    if rows.null_count().row(0) != (0, rows["product"].n_unique(), 0, 0):
        sys.exit("a day has no profit, no adjusted price or no money price")
    return run.seconds, (len(rows), run.megabytes)


def peer(zips):
    def count(path):
        with zipfile.Path(path, f"{path.stem}.csv").open(encoding="cp950", newline="") as file:
            return sum(1 for _ in csv.reader(file)) - 1

    return timed(lambda: sum(map(count, zips)))


def main(scratch, kept):
    daily.copy_sixteen_years(scratch, kept, store := scratch / "measured.db")
    zips = yearly_zips(scratch, kept)
    one, every = scratch / "one.parquet", scratch / "every.parquet"
    process(LIFECYCLE, "contracts", COMPANY, "--db", store)  # Tables that older code made are rebuilt here, untimed.
    print("\n| Years | Rows read | Splitting the rows alone | Futures | Rows written | `continuous` | Peak memory |")
    print("|---" * 7 + "|")
    costs = {"One": [], "All": []}
    for years in (1, 4, len(zips)):
        files = zips[:years]
        sides = partial(ours, store, files, one, COMPANY), partial(ours, store, files, every), partial(peer, files)
        *runs, (alone, read) = in_turns(3, *sides)
        named = pl.read_parquet(one)
        if pl.scan_parquet(every).filter(product=named["product"][0]).collect().rows() != named.rows():
            sys.exit("the company's rows differ from its rows in the whole market")
        for futures, (seconds, (written, peak)) in zip(costs, runs, strict=True):
            cells = f"{futures} | {written:,} | {seconds:.3g} s | {peak:.0f} MB"
            print(f"| {years} | {read:,} | {alone:.3g} s | {cells} |", flush=True)
            costs[futures].append(seconds / (read if futures == "One" else written))
    for (futures, found), row in zip(costs.items(), ("read", "written"), strict=True):
        is_linear = all(after <= 1.2 * before for before, after in pairwise(found))
        each = ", ".join(f"{1e6 * cost:.2f}" for cost in found)
        print(f"\n{futures}: µs a row {row}: {each}; never a fifth more: {verdict(is_linear)}")


if __name__ == "__main__":
    print(machine())
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch), Path(sys.argv[1] if sys.argv[1:] else scratch))
