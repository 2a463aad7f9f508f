"""`make bench`: the engine beside zipline-reloaded and the last release, the daily routine, and its growth.

The arguments are the peer's Python and the last release's, and then any of `PARTS` to run only those.
"""

import gc
import json
import random
import sqlite3
import subprocess
import sys
import tempfile
from contextlib import closing, contextmanager
from datetime import date, timedelta
from itertools import count
from pathlib import Path

import daily
import market
import polars as pl
import release
from measuring import LIFECYCLE, in_turns, machine, process, timed, verdict

from contract_lifecycle import Ledger

LOOKUPS = 300_000
PARTS = ("peers", "daily", "growth")
PEER = Path(__file__).with_name("peer.py")


def spans_of(store):
    with closing(sqlite3.connect(f"{store}.tables")) as db:
        return db.execute("SELECT symbol, month, valid_from, valid_to, series_id FROM spans").fetchall()


def random_lookups(spans):
    """Random look-ups, each on a day when its contract was live. On any other, zipline gives the last owner."""
    chance, rows = random.Random(0), []
    for symbol, month, start, end, _ in chance.choices(spans, k=LOOKUPS):
        first, last = date.fromisoformat(start), min(date.fromisoformat(end), date(2026, 12, 31))
        rows.append((first + timedelta(chance.randint(0, (last - first).days)), symbol, month))
    return pl.DataFrame(rows, ["date", "symbol", "month"], orient="row")


def market_for_both(folder, underlyings):
    """Load a market into a store in a new folder, and write its intervals and some look-ups there for the peer."""
    folder.mkdir()
    with Ledger(store := folder / "store.db") as ledger:
        ledger.import_files([market.write(folder / "events.csv", underlyings)])
    spans = spans_of(store)
    intervals = [(symbol + month, start, end, id) for symbol, month, start, end, id in spans]
    pl.DataFrame(intervals, ["symbol", "start_date", "end_date", "asset_name"], orient="row").write_csv(
        folder / "intervals.csv"
    )
    trades = random_lookups([span for span in spans if span[2] < "2027"])
    trades.write_csv(folder / "lookups.csv")
    return store, len(spans), trades


@contextmanager
def peer_in(folder, peer_python):
    """Start zipline's side, and yield a function that has it do a job by name."""
    with subprocess.Popen(
        [peer_python, PEER, folder], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
    ) as peer:

        def job(name):
            print(name, file=peer.stdin, flush=True)
            return json.loads(peer.stdout.readline())

        peer.stdout.readline()  # wait for zipline to start, so that this does not slow our first turn
        yield job


def rebuild_beside_the_peer(store, intervals, peer_python):
    with (
        Ledger(store, workers=None) as every_core,
        Ledger(store) as one_core,
        peer_in(store.parent, peer_python) as job,
    ):
        gc.collect()
        sides = (lambda: timed(every_core.rebuild), lambda: timed(one_core.rebuild), lambda: job("write"))
        (ours, _), (alone, _), (theirs, _) = in_turns(3, *sides, repeats=5)
    figures = f"{ours:.3g} s | {alone:.3g} s | {theirs:.3g} s | {theirs / ours:.1f} | {theirs / alone:.1f}"
    print(f"| {intervals:,} | {figures} | 20: {verdict(theirs >= 20 * ours)} |", flush=True)


def beside_the_peer(folder, peer_python):
    """Compare a rebuild at two sizes, and then look-ups at the larger, which check what both sides wrote there."""
    print("\n| Intervals | Rebuild | On one core | zipline's write | Times as fast | On one core | Target |")
    print("|---|---|---|---|---|---|---|")
    for underlyings in (37, 50):
        store, intervals, trades = market_for_both(folder / str(underlyings), underlyings)
        rebuild_beside_the_peer(store, intervals, peer_python)
    print(f"\n{intervals:,} intervals, {LOOKUPS:,} look-ups\n")
    look_ups_beside_the_peer(store, trades, peer_python)
    return store


def look_ups_beside_the_peer(store, trades, peer_python):
    folder, ledger = store.parent, Ledger(store)
    print("| Work | Ours | zipline | Times as fast | Target |\n|---|---|---|---|---|")
    gc.collect()

    def compare(work, ours, theirs, target, unit, warm=False):
        if warm:
            ours(), theirs()
        (our_time, our_answers), (their_time, their_answers) = in_turns(3, ours, theirs, repeats=5)
        if our_answers != their_answers:
            sys.exit(f"{work}: the two sides gave different answers")
        ratio, scale = their_time / our_time, 1e6 / LOOKUPS if unit == "µs" else 1
        times = f"{our_time * scale:.3g} {unit} | {their_time * scale:.3g} {unit}"
        print(f"| {work} | {times} | {ratio:.1f} | {target}: {verdict(ratio >= target)} |", flush=True)

    def find():
        rows = trades.rows()
        seconds, found = timed(lambda: [ledger.find(symbol, month, on) for on, symbol, month in rows])
        return seconds, [contract.series_id for contract in found]

    def enrich():
        seconds, enriched = timed(lambda: ledger.enrich(trades))
        return seconds, enriched["series_id"].to_list()

    on, symbol, month = trades.row(0)

    def our_process():
        run = process(LIFECYCLE, "contracts", symbol, "--on", on, "--db", store)
        return run.seconds, ledger.find(symbol, month, on).series_id if month in run.output else None

    def their_process():
        return process(peer_python, PEER, folder, symbol + month, on)

    with peer_in(folder, peer_python) as job:
        compare("One warm `find`", find, lambda: job("find"), 3, "µs", warm=True)
        compare("`enrich`, per row", enrich, lambda: job("enrich"), 40, "µs", warm=True)
    compare("A whole `contracts` process", our_process, their_process, 15, "s")
    ledger.close()


def growth(folder):
    print("\n| Growth | Before | After | Ratio | Target |\n|---|---|---|---|---|")
    numbers = count()

    def load(file):
        run = process(LIFECYCLE, "import", file, "--db", store := folder / f"{next(numbers)}.db", "--json")
        return run.seconds, (store, run.megabytes, json.loads(run.output)[0]["new"])

    def row(work, before, after, most, unit="s", scale=1):
        figures = f"{before * scale:.3g} {unit} | {after * scale:.3g} {unit} | {after / before:.2f}"
        print(f"| {work} | {figures} | at most {most}: {verdict(after / before <= most)} |", flush=True)

    files = [
        market.write(folder / f"{size}-{closes}.csv", size, closes) for size, closes in [(35, 0), (350, 0), (350, 325)]
    ]
    (small, (few, *_)), (whole, (many, peak, events)), (tenfold, (_, top, more)) = in_turns(
        3, *(lambda f=f: load(f) for f in files)
    )
    row("An import, from 35 to 350 underlyings", small, whole, 12)
    row(f"An import, from {events:,} to {more:,} events", whole, tenfold, round(more / events, 1))
    with Ledger(few) as a, Ledger(many) as b:

        def one_more(ledger):
            day = date(2026, 1, 1) + timedelta(next(numbers))
            (folder / "one.csv").write_text(f"date,underlying,event,price\n{day},1101,closing_price,40\n")
            return timed(lambda: ledger.import_files([folder / "one.csv"]))

        def known_at(ledger):
            return timed(lambda: ledger.as_known(30).contracts("1101", "2015-06-01"))

        for work, step in [("One more event", one_more), ("A `--known-at` query on one underlying", known_at)]:
            (before, _), (after, _) = in_turns(21, lambda step=step: step(a), lambda step=step: step(b))
            row(f"{work}, from 35 to 350", before, after, 1.5, "ms", 1000)
    spans = spans_of(many)
    print(f"\nThe whole market: {len({span[4] for span in spans}):,} series, {len(spans):,} intervals\n")
    print("| Whole market | Seconds | Peak memory | Target |\n|---|---|---|---|")
    runs = {f"Import {events:,} events": (whole, peak), f"Import {more:,} events": (tenfold, top)}
    for work, (seconds, megabytes) in runs.items():
        print(f"| {work} | {seconds:.3g} | {megabytes:.0f} MB | under 1 GB: {verdict(megabytes < 1000)} |")
    enrich_files(folder, many, [span for span in spans if span[2] < "2027"])


def enrich_files(folder, store, spans):
    """Time `enrich` from CSV to CSV and Parquet to Parquet, on plain rows and on rows as TAIFEX spells them."""
    plain = pl.concat([random_lookups(spans)] * 34).head(10_000_000)
    published = plain.select(
        交易日期=pl.col("date").dt.strftime("%Y/%m/%d"),
        契約="symbol",
        到期月份=pl.col("month") + "  ",
        交易時段=pl.lit("一般"),
    )
    print(f"\n| Enrich {len(plain):,} rows | Parquet | CSV | Ratio | Target | Peak memory | Target |")
    print("|---|---|---|---|---|---|---|")

    def side(source):
        run = process(LIFECYCLE, "enrich", source, "-o", folder / f"out{source.suffix}", "--db", store, "--json")
        if json.loads(run.output)["matched"] != len(plain):
            sys.exit("enrich missed some rows")
        return run.seconds, run.megabytes

    for shape, trades, encoding in [
        ("Date, symbol and month", plain, "utf-8"),
        ("In Chinese, as cp950", published, "cp950"),
    ]:
        trades.write_parquet(folder / "trades.parquet")
        (folder / "trades.csv").write_text(trades.write_csv(), encoding=encoding)
        (parquet, peak), (csv, top) = in_turns(
            3, *(lambda k=k: side(folder / f"trades.{k}") for k in ("parquet", "csv"))
        )
        figures = f"{parquet:.3g} s | {csv:.3g} s | {csv / parquet:.2f} | at most 2: {verdict(csv <= 2 * parquet)}"
        megabytes = max(peak, top)
        print(f"| {shape} | {figures} | {megabytes:.0f} MB | under 1 GB: {verdict(megabytes < 1000)} |", flush=True)


if __name__ == "__main__":
    peer_python, release_python, *parts = sys.argv[1:]
    if unknown := set(parts := parts or PARTS) - set(PARTS):
        sys.exit(f"there is no part {unknown.pop()}; choose among {', '.join(PARTS)}")
    print(machine())
    with tempfile.TemporaryDirectory() as scratch:
        if "peers" in parts:
            compared = beside_the_peer(Path(scratch), peer_python)
            release.compare(compared.parent, compared, release_python)
        if "daily" in parts:
            daily.routine(Path(scratch), Path(release_python).with_name("lifecycle"))
        if "growth" in parts:
            growth(Path(scratch))
