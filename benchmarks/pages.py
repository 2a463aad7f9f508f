"""`make bench-pages`: the audit page and a report, on the sixteen-year store of the daily routine.

With a folder as its argument, it keeps the loaded store there. A later run finds that, and leaves out the load.
Everything is measured on a copy, so every run starts from the same log.
"""

import json
import re
import shutil
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from statistics import median
from urllib.error import HTTPError
from urllib.request import ProxyHandler, build_opener

import daily
from measuring import LIFECYCLE, in_turns, machine, process, timed, verdict

from contract_lifecycle import Ledger

READERS, MOST_REQUESTS = 20, 2000
BUSY = [str(1101 + number) for number in range(0, daily.UNDERLYINGS, 7)]  # underlyings with options as well as futures
CORRECTIONS = 10
SIGNED, SIGNED_THROUGH = BUSY[:5], "2024-12-31"  # these are among the first to be corrected, and so are restated
_open = build_opener(ProxyHandler({})).open


def day_of(number):
    return f"{2011 + number % 15}-{1 + number * 5 % 12:02}-15"


def corrected(store, paid):
    with Ledger(store) as ledger:
        return [f"/events/{ledger.correct(row.event_ids[0], {'cash': '7'}, reason='a test').id}" for row in paid]


def addresses(store):
    """Sign and correct some of the store. Return dividends to correct later, and the addresses of each kind of page."""
    with Ledger(store) as ledger:
        series = [ledger.contracts(code, day_of(n))[0] for n, code in enumerate(BUSY)]
        paid = [next(row for row in ledger.adjustments(code, "2018-01-01") if row.equity_adjustment) for code in BUSY]
        sheets = [event for event in ledger.events(BUSY[0], sheets=True) if "rows" in event.terms][::1000]
        rows = [ledger.events(sheet.id)[-1] for sheet in sheets]
        for code in SIGNED:
            ledger.sign_off(code, through=SIGNED_THROUGH, reason="a test", with_exceptions=True)
    mended = corrected(store, paid[:CORRECTIONS])
    return [*paid[-CORRECTIONS:], *paid[CORRECTIONS:][:5]], {
        "Home": [f"/?on={day_of(n)}" for n in range(30)],
        "An underlying": [f"/underlyings/{code}?on={day_of(n)}" for n, code in enumerate(BUSY)],
        "A series": [f"/series/{one.series_id}?on={day_of(n)}" for n, one in enumerate(series)],
        "A search that lists matches": [f"/search?q={110 + n}&on={day_of(n)}" for n in range(20)],
        "Every underlying": [f"/underlyings?on={day_of(n)}" for n in range(10)],
        "Problems and coverage": [f"/problems?on={day_of(n)}" for n in range(20)],
        "Signed days": [f"/restatements?on={day_of(n)}" for n in range(5)],
        "One underlying's restatements": [f"/restatements?name={code}" for code in SIGNED],
        "The glossary": [f"/glossary?on={day_of(n)}" for n in range(10)],
        "The journal": [f"/events?page={1 + 17 * n}" for n in range(30)],
        "One underlying's journal": [f"/events?name={code}&page={n + 1}" for n, code in enumerate(BUSY)],
        "A fact": [f"/events/{row.event_ids[0]}" for row in paid[CORRECTIONS:-CORRECTIONS]],
        "A daily file": [f"/events/{sheet.id}" for sheet in sheets],
        "A row of a daily file": [f"/events/{row.id}" for row in rows],
        "A correction": mended,
        "The journal's corrections": ["/events?corrections=1"],
        "Adjustments as a workbook": [f"/download/adjustments.xlsx?name={code}" for code in BUSY],
    }


def report_beside_a_rebuild(folder, store):
    """Time whole processes in turns. The company has options, a sign-off, and a correction that restates it."""

    def report(name):
        return process(LIFECYCLE, "report", name, "-o", folder / "report.html", "--on", daily.UNTIL, "--db", store)[:2]

    with Ledger(store) as ledger:
        (company,) = ledger.underlyings(BUSY[0])
    *reports, (rebuild, peak) = in_turns(
        2,
        lambda: report(company.code),
        lambda: report(company.name),
        lambda: process(LIFECYCLE, "rebuild", "--db", store)[:2],
    )
    print("\n| Whole process | Seconds | Peak memory | Against a rebuild | Target |\n" + "|---" * 5 + "|")
    print(f"| `rebuild` | {rebuild:.3g} | {peak:.0f} MB | | |")
    for by, (seconds, peak) in zip(("code", "name"), reports, strict=True):
        against = f"{seconds / rebuild:.3f} | at most 0.1: {verdict(seconds <= rebuild / 10)}"
        print(f"| `report`, by {by} | {seconds:.3g} | {peak:.0f} MB | {against} |", flush=True)


@contextmanager
def serving(store):
    """Start a server, and yield its address as soon as it says that."""
    command = [LIFECYCLE, "serve", "--db", store, "--port", "0", "--no-access-log"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as server:
        try:
            yield re.search(r"http://[^/]+", server.stderr.readline())[0]
        finally:
            server.terminate()


def wait_for_private_tables(url):
    while json.load(_open(f"{url}/health"))["tables"] != "private":
        time.sleep(0.2)


def first_pages(folder, store):
    """Time from starting `serve` to the last byte of its home page, with the store's tables and without them."""

    def first_page(store, expected):
        began = time.perf_counter()
        with serving(store) as url:
            try:
                reply = _open(url)
            except HTTPError as error:
                reply = error
            reply.read()
            seconds = time.perf_counter() - began
        if (reply.status, reply.headers["X-Tables"]) != expected:
            sys.exit(f"the first page had status {reply.status}, from tables that were {reply.headers['X-Tables']}")
        return seconds, None

    bare = shutil.copy(store, folder / "bare.db")
    starts = in_turns(3, lambda: first_page(store, (200, "shared")), lambda: first_page(bare, (503, "preparing")))
    print("\n| From starting `serve` to | Seconds | Target |\n|---|---|---|")
    for what, (seconds, _) in zip(("The home page", "The page that asks to wait, with no tables"), starts, strict=True):
        print(f"| {what} | {seconds:.3g} | 5 s: {verdict(seconds <= 5)} |", flush=True)


def pages(folder, store, later, wanted):
    """Fetch each address once while the server's private tables are being built, and once afterwards."""
    began = time.perf_counter()
    with serving(store) as url:

        def get(address):
            """Return the milliseconds that a page took, and which tables it came from. An error status raises."""
            seconds, reply = timed(lambda: _open(url + address, timeout=600))
            return 1000 * (seconds + timed(reply.read)[0]), reply.headers["X-Tables"]

        def row(kind, found, meanwhile=()):
            times = [milliseconds for milliseconds, _ in map(get, found)]
            before = [milliseconds for milliseconds, tables in meanwhile if tables == "shared"]
            cells = [len(times), f"{median(times):.0f} ms", f"{max(times):.0f} ms"]
            cells += [f"200 ms: {verdict(median(times) <= 200)}", f"{median(before):.0f} ms" if before else ""]
            cells += [f"200 ms: {verdict(median(before) <= 200)}" if before else ""]
            print(f"| {kind} | {' | '.join(map(str, cells))} |", flush=True)

        early = {kind: list(map(get, found)) for kind, found in wanted.items()}
        wait_for_private_tables(url)
        print(f"| Its private tables, with pages being read meanwhile | {time.perf_counter() - began:.3g} | |")
        print("\n| Page | Fetched | Median | Slowest | Target | Median while starting | Target |\n" + "|---" * 7 + "|")
        for kind, found in wanted.items():
            row(kind, found, early[kind])
        new = corrected(store, later[:CORRECTIONS])
        get("/api/underlyings")  # a first request makes the server's tables catch up with the log
        row("A correction made since the start", new)
        # Each of these is recorded only when the one before has been read, and leaves the server no time to prepare it.
        row("A correction, the moment it is recorded", (corrected(store, [one])[0] for one in later[CORRECTIONS:]))
        during_an_import(folder, store, get, wanted["An underlying"])


def during_an_import(folder, store, get, busy):
    more = folder / "more.csv"
    rows = (f"{daily.UNTIL},{1101 + number},closing_price,50\n" for number in range(daily.UNDERLYINGS))
    more.write_text("date,underlying,event,price\n" + "".join(rows))
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    with subprocess.Popen([LIFECYCLE, "import", more, "--no-copy", "--db", store], **quiet) as importer:

        def read(first):
            return [get(busy[n % len(busy)]) for n in range(first, MOST_REQUESTS, READERS) if importer.poll() is None]

        with ThreadPoolExecutor(READERS) as pool:
            served = sum(map(len, pool.map(read, range(READERS))))
    if importer.returncode:
        sys.exit("the import failed")
    print(f"\n{READERS} readers during an import that touches every underlying: {served} pages, no errors")


def main(scratch, kept):
    daily.copy_sixteen_years(scratch, kept, store := scratch / "measured.db")
    if (copies := kept / "store.db.evidence").exists():  # A report checks the kept copies that it lists.
        Path(f"{store}.evidence").symlink_to(copies.resolve())
    later, wanted = addresses(store)
    report_beside_a_rebuild(scratch, store)
    first_pages(scratch, store)
    pages(scratch, store, later, wanted)


if __name__ == "__main__":
    print(machine())
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch), Path(sys.argv[1] if sys.argv[1:] else scratch))
