"""`make bench`: the engine beside zipline-reloaded and the last release, the daily routine, and its growth.

The arguments are the peer's Python and the last release's.
"""

import gc
import json
import random
import sqlite3
import subprocess
import sys
import tempfile
from contextlib import closing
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


def beside_the_peer(folder, peer_python):
    store = folder / "50.db"
    ledger = Ledger(store)
    ledger.import_files([market.write(folder / "50.csv", 50)])
    spans = spans_of(store)
    intervals = [(symbol + month, start, end, id) for symbol, month, start, end, id in spans]
    pl.DataFrame(intervals, ["symbol", "start_date", "end_date", "asset_name"], orient="row").write_csv(
        folder / "intervals.csv"
    )
    trades = random_lookups([span for span in spans if span[2] < "2027"])
    trades.write_csv(folder / "lookups.csv")
    print(f"\n50 underlyings, {len(spans):,} intervals, {LOOKUPS:,} look-ups\n")
    print("| Work | Ours | zipline | Times as fast | Target |\n|---|---|---|---|---|")
    del spans, intervals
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

    with subprocess.Popen(
        [peer_python, PEER, folder], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
    ) as peer:

        def job(name):
            print(name, file=peer.stdin, flush=True)
            return json.loads(peer.stdout.readline())

        peer.stdout.readline()  # wait for zipline to start, so that this does not slow our first turn
        # The look-ups that follow check what both sides wrote here.
        compare("Rebuild, against its write", lambda: (timed(ledger.rebuild)[0], None), lambda: job("write"), 25, "s")
        compare("One warm `find`", find, lambda: job("find"), 2.5, "µs", warm=True)
        compare("`enrich`, per row", enrich, lambda: job("enrich"), 25, "µs", warm=True)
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
    print(machine())
    with tempfile.TemporaryDirectory() as scratch:
        beside_the_peer(Path(scratch), sys.argv[1])
        release.compare(Path(scratch), Path(scratch, "50.db"), sys.argv[2])
        daily.routine(Path(scratch), Path(sys.argv[2]).with_name("lifecycle"))
        growth(Path(scratch))
