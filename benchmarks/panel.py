"""`make bench-panel`: five years of the whole market beside polars, and as announced beside asking day by day.

Usage: panel.py [FOLDER]. FOLDER keeps the sixteen-year store between runs, and may be that of pages.py.
"""

import random
import sys
import tempfile
from datetime import date
from pathlib import Path
from statistics import mean

import daily
import market
import polars as pl
from measuring import LIFECYCLE, in_turns, machine, process, timed, verdict

from contract_lifecycle import Ledger, to_frame

START, END = date(2021, 6, 26), daily.UNTIL
SAMPLED_DAYS = 6


def intervals_of(panel):
    """Return the runs of days through which each series' row is the same, and the days themselves.

    They are the fewest intervals that give the panel, so polars has no more of them to expand than we have.
    """
    days = panel.select("date", "whole_market").unique(maintain_order=True)
    terms = [name for name in panel.columns if name not in days.columns]
    run = pl.col("day") - pl.int_range(pl.len()).over(terms)
    intervals = (
        panel.with_columns(day=pl.col("date").rle_id().cast(pl.Int64))
        .with_columns(run=run)
        .group_by(*terms, "run")
        .agg(first=pl.col("day").min(), stop=pl.col("day").max() + 1)
    )
    is_adjusted = ~pl.col("symbol").str.slice(2).is_in(["F", "O"])
    order = "underlying", pl.col("symbol").str.head(2), "kind", is_adjusted, "symbol", "month"
    return intervals.drop("run").sort(*order).rechunk(), days


def exploded(intervals, days, columns):
    """The usual way in polars: give each interval its list of days, explode that, and sort by day."""
    rows = intervals.lazy().with_columns(day=pl.int_ranges("first", "stop")).explode("day")
    dated = (pl.lit(days[name]).gather(pl.col("day")).alias(name) for name in days.columns)
    return rows.sort("day", maintain_order=True).with_columns(dated).select(columns).collect()


def gathered(intervals, days, columns):
    """The quickest way that we know: explode and sort only the intervals' places, and then gather each column once."""
    places = intervals.select(place=pl.int_range(pl.len(), dtype=pl.UInt32), day=pl.int_ranges("first", "stop"))
    places = places.explode("day").sort("day", maintain_order=True)
    return intervals.drop("first", "stop")[places["place"]].hstack(days[places["day"]]).select(columns)


def beside_polars(what, ledger):
    panel = ledger.panel(None, START, END)
    given = *intervals_of(panel), panel.columns

    def side(work):
        def run():
            seconds, frame = timed(work)
            if not frame.equals(panel):
                sys.exit(f"polars and the panel differ on {what}")
            return seconds, None

        return run

    sides = lambda: ledger.panel(None, START, END), lambda: exploded(*given), lambda: gathered(*given)
    ours, *theirs = (seconds for seconds, _ in in_turns(3, *map(side, sides)))
    peers = (f"{seconds:.3g} s | {ours / seconds:.2g}: {verdict(ours <= 3 * seconds)}" for seconds in theirs)
    print(f"| {what} | {given[0].height:,} | {panel.height:,} | {ours:.3g} s | {' | '.join(peers)} |", flush=True)


def beside_asking_by_day(what, ledger):
    """Both sides use one process. Asking every day would take hours, so one is drawn from each part of the period."""
    ours, panel = timed(lambda: ledger.panel(None, START, END, as_announced=True))
    days, chance, each = panel["date"].unique().sort(), random.Random(0), []
    for part in range(SAMPLED_DAYS):
        day = days[int((part + chance.random()) * len(days) / SAMPLED_DAYS)]
        seconds, contracts = timed(lambda day=day: ledger.as_known(announced_by=day).contracts(on=day))
        rows = panel.filter(date=day).drop("date")
        if rows.rows() != to_frame(contracts).select(rows.columns).rows():
            sys.exit(f"the panel as announced differs from `contracts` on {day}, on {what}")
        each.append(seconds)
    ratio = (scaled := mean(each) * len(days)) / ours
    cells = f"{ours:.3g} s | {mean(each):.3g} s | {scaled:,.0f} s for {len(days):,} | {ratio:.0f}"
    print(f"| {what} | {cells}: {verdict(ratio >= 100)} |", flush=True)


def to_files(store, folder):
    print("\n| `lifecycle panel`, with daily reports | Seconds | Peak memory |\n|---|---|---|")
    for what, file, options in (
        ("Five years to Parquet", "panel.parquet", ["--from", START]),
        ("Sixteen years to Parquet", "panel.parquet", []),
        ("Sixteen years to CSV", "panel.csv", []),
        ("Five years as announced to Parquet, on every core", "panel.parquet", ["--from", START, "--as-announced"]),
    ):
        run = process(LIFECYCLE, "panel", *options, "--to", END, "-o", folder / file, "--db", store)
        (folder / file).unlink()
        print(f"| {what} | {run.seconds:.3g} | {run.megabytes:.0f} MB |", flush=True)


def main(scratch, kept):
    stores = {"Events only": scratch / "events.db", "With daily reports": scratch / "reports.db"}
    daily.load(stores["Events only"], [market.write(scratch / "events.csv", daily.UNDERLYINGS)])
    daily.copy_sixteen_years(scratch, kept, stores["With daily reports"])
    print("\n| Store | Intervals | Rows | `panel` | polars explodes | Ratio, at most 3 | polars gathers | Ratio |")
    print("|---" * 8 + "|")
    for what, store in stores.items():
        with Ledger(store) as ledger:
            beside_polars(what, ledger)
    print(f"\n| Store | As announced | A day, mean of {SAMPLED_DAYS} | Scaled to every day | Ratio, at least 100 |")
    print("|---" * 5 + "|")
    for what, store in stores.items():
        with Ledger(store) as ledger:
            beside_asking_by_day(what, ledger)
    to_files(stores["With daily reports"], scratch)


if __name__ == "__main__":
    print(machine())
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch), Path(sys.argv[1] if sys.argv[1:] else scratch))
