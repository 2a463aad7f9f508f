"""`make bench-pages`: the audit page and `continuous` on the sixteen-year store of the daily routine."""

import csv
import re
import subprocess
import sys
import tempfile
import zipfile
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise
from pathlib import Path
from statistics import median
from urllib.request import ProxyHandler, build_opener

import daily
from measuring import LIFECYCLE, in_turns, machine, process, timed, verdict

from contract_lifecycle import Ledger

READERS, MOST_REQUESTS = 20, 2000
BUSY = [str(1101 + number) for number in range(0, daily.UNDERLYINGS, 7)]  # underlyings with options as well as futures
CORRECTIONS = 10


def day_of(number):
    return f"{2011 + number % 15}-{1 + number * 5 % 12:02}-15"


def corrected(store, paid):
    with Ledger(store) as ledger:
        return [f"/events/{ledger.correct(row.event_ids[0], {'cash': '7'}, reason='a test').id}" for row in paid]


def addresses(store):
    """Dividends to correct later, and the addresses of each kind of page. Each is fetched once."""
    with Ledger(store) as ledger:
        series = [ledger.contracts(code, day_of(n))[0].series_id for n, code in enumerate(BUSY)]
        paid = [next(row for row in ledger.adjustments(code, "2018-01-01") if row.equity_adjustment) for code in BUSY]
    mended = corrected(store, paid[:CORRECTIONS])
    return paid[-CORRECTIONS:], {
        "Home": [f"/?on={day_of(n)}" for n in range(30)],
        "An underlying": [f"/underlyings/{code}?on={day_of(n)}" for n, code in enumerate(BUSY)],
        "A series": [f"/series/{id}?on={day_of(n)}" for n, id in enumerate(series)],
        "The journal": [f"/events?page={1 + 17 * n}" for n in range(30)],
        "One underlying's journal": [f"/events?name={code}&page={n + 1}" for n, code in enumerate(BUSY)],
        "An event": [f"/events/{row.event_ids[0]}" for row in paid[CORRECTIONS:-CORRECTIONS]],
        "The journal's corrections": ["/events?corrections=1"],
        "A correction": mended,
        "Adjustments as a workbook": [f"/download/adjustments.xlsx?name={code}" for code in BUSY],
    }


def pages(folder, store):
    (later, wanted), command = addresses(store), [LIFECYCLE, "serve", "--db", store, "--port", "0"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as server:
        try:
            starting, url = timed(lambda: re.search(r"http://[^/]+", server.stderr.readline())[0])

            def get(address):
                """Fetch a page from the server. An error status raises, so that a failure is never timed as a page."""
                return 1000 * timed(lambda: build_opener(ProxyHandler({})).open(url + address, timeout=600).read())[0]

            get("/api")
            print(f"\nThe server started in {starting:.0f} s.\n\n| Page | Fetched | Median | Slowest | Target |")
            print("|---" * 5 + "|")

            def row(kind, found):
                times = list(map(get, found))
                figures = f"{len(times)} | {median(times):.0f} ms | {max(times):.0f} ms"
                print(f"| {kind} | {figures} | 200 ms: {verdict(max(times) <= 200)} |", flush=True)

            for kind, found in wanted.items():
                row(kind, found)
            new = corrected(store, later)
            get("/api/underlyings")  # a first request makes the server's tables catch up with the log
            row("A correction made since the start", new)
            during_an_import(folder, store, get, wanted["An underlying"])
        finally:
            server.terminate()


def during_an_import(folder, store, get, busy):
    more = folder / "more.csv"
    rows = (f"{daily.UNTIL},{1101 + number},closing_price,50\n" for number in range(daily.UNDERLYINGS))
    more.write_text("date,underlying,event,price\n" + "".join(rows))
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    with subprocess.Popen([LIFECYCLE, "import", more, "--db", store], **quiet) as importer:

        def read(first):
            return [get(busy[n % len(busy)]) for n in range(first, MOST_REQUESTS, READERS) if importer.poll() is None]

        with ThreadPoolExecutor(READERS) as pool:
            served = sum(map(len, pool.map(read, range(READERS))))
    if importer.returncode:
        sys.exit("the import failed")
    print(f"\n{READERS} readers during an import that touches every underlying: {served} pages, no errors")


def continuous(folder, store, reports):
    """Time `continuous` on yearly zips, beside the least that any reader must do: split every row with `csv`."""
    zips = [folder / f"{report.stem}.zip" for report in reports]
    for report, path in zip(reports, zips, strict=True):
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
            archive.write(report, report.name)

    def ours(years):
        run = process(LIFECYCLE, "continuous", *zips[:years], BUSY[0], "--csv", "--db", store)
        rows = list(csv.DictReader(run.output.lstrip("\ufeff").splitlines()))
        if not all(row["pnl"] and row["adjusted_price"] for row in rows[1:]):
            sys.exit("a day has no profit or no adjusted price")
        return run.seconds, (len(rows), run.megabytes)

    def peer(years):
        def count(path):
            with zipfile.Path(path, f"{path.stem}.csv").open(encoding="cp950", newline="") as file:
                return sum(1 for _ in csv.reader(file)) - 1

        return timed(lambda: sum(map(count, zips[:years])))

    sizes = (1, 4, len(zips))
    runs = in_turns(3, *(lambda side=side, years=years: side(years) for years in sizes for side in (ours, peer)))
    print("\n| Years | Rows read | Days | `continuous` | Peak memory | Splitting the rows alone |\n" + "|---" * 6 + "|")
    costs = []
    for years, (seconds, (days, peak)), (alone, rows) in zip(sizes, runs[::2], runs[1::2], strict=True):
        print(f"| {years} | {rows:,} | {days:,} | {seconds:.3g} s | {peak:.0f} MB | {alone:.3g} s |")
        costs.append(seconds / rows)
    is_linear = all(after <= 1.2 * before for before, after in pairwise(costs))
    print(f"\nµs a row: {', '.join(f'{1e6 * cost:.2f}' for cost in costs)}; never a fifth more: {verdict(is_linear)}")


if __name__ == "__main__":
    print(machine())
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        published = daily.Published(folder / "market", daily.STORES["sixteen years"])
        files = published.history()
        daily.load(store := folder / "store.db", [published.events, *files])
        continuous(folder, store, [file for file in files if file.name.endswith("-future.csv")][1:])
        pages(folder, store)
