"""`make bench-books`: a broker's book at three sizes. The argument is the last release's `lifecycle`."""

import csv
import random
import sys
import tempfile
from datetime import date
from decimal import Decimal
from itertools import pairwise
from pathlib import Path

import market
from measuring import LIFECYCLE, in_turns, machine, process, verdict

from contract_lifecycle import Ledger

HELD, ON, EXPIRY = date(2025, 9, 8), date(2025, 9, 15), date(2025, 9, 17)
SIZES = (10_000, 100_000, 1_000_000)
CARRY, UPCOMING = ("positions", "--from", HELD, "--on", ON), ("upcoming", "--on", HELD, "--days", 14, "--book")
IN_THE_RELEASE = {
    "`upcoming --book`, to CSV": (UPCOMING, "csv"),
    "`upcoming --book`, to a workbook": (UPCOMING, "xlsx"),
    "`positions`, to CSV": (CARRY, "csv"),
    "`positions --totals --limit`, to CSV": ((*CARRY, "--totals", "--limit", 2000), "csv"),
}


def positions(contracts, size):
    chance = random.Random(size)
    for contract in chance.choices(contracts, k=size):
        yield f"{chance.randrange(size // 4):07}", contract, chance.choice((1, -1)) * chance.randint(1, 50)


def brokers_book(path, rows):
    """Write a book as a broker exports it: in cp950, with sides, one-word contract codes and no dates."""
    with path.open("w", encoding="cp950", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(["帳號", "客戶名稱", "商品代號", "買賣別", "口數", "成交均價"])
        for account, c, quantity in rows:
            code = c.symbol + chr(64 + int(c.month[4:])) + c.month[3]
            writer.writerow([account, f"客戶{account}", code, "買" if quantity > 0 else "賣", abs(quantity), "52.3"])
    return path


def paid(file):
    """The sum of the equity adjustments in an answer."""
    with file.open(encoding="utf-8-sig", newline="") as lines:
        return sum(Decimal(row["equity_adjustment"]) for row in csv.DictReader(lines))


def under_a_gigabyte(run):
    return f"{run.megabytes:,.0f} MB | under 1 GB: {verdict(run.megabytes < 1000)}"


def show_growth(folder, store, books):
    print("\n| Rows of a book | " + " | ".join(f"{size:,}" for size in SIZES) + " | Ratios | Target |")
    print("|---" * (len(SIZES) + 3) + "|")
    for work, (command, suffix) in IN_THE_RELEASE.items():
        if suffix == "csv":

            def side(book, command=command):
                return process(LIFECYCLE, *command, book, "-o", folder / "out.csv", "--db", store)[:2]

            runs = in_turns(3, *(lambda book=book: side(book) for book in books))
            ratios = [after[0] / before[0] for before, after in pairwise(runs)]
            times, shown = " | ".join(f"{run[0]:.3g} s" for run in runs), ", ".join(f"{r:.1f}" for r in ratios)
            print(f"| {work} | {times} | {shown} | at most 12: {verdict(max(ratios) <= 12)} |", flush=True)


def show_beside_the_release(folder, book, ours, theirs):
    """Each side is a program and its store. They run once each, one after the other, since a run takes minutes."""
    print(f"\n| {SIZES[-1]:,} rows | Time | Last release | Target | Peak memory | Target | Last release |")
    print("|---" * 7 + "|")
    for work, (command, suffix) in IN_THE_RELEASE.items():
        files = [folder / f"{name}.{suffix}" for name in ("new", "old")]
        new, old = (
            process(program, *command, book, "-o", file, "--db", db)
            for (program, db), file in zip((ours, theirs), files, strict=True)
        )
        if suffix == "csv" and not 0 != paid(files[0]) == paid(files[1]):
            sys.exit("the two sides gave different answers")
        times = f"{new.seconds:.3g} s | {old.seconds:.3g} s | no slower: {verdict(new.seconds <= old.seconds)}"
        print(f"| {work} | {times} | {under_a_gigabyte(new)} | {old.megabytes:,.0f} MB |", flush=True)


def show_the_evening(folder, store, book, codes):
    """The commands that the last release lacks. The other book of `--against` is the one that `--as-book` writes."""
    prices = [word for code in codes for word in ("--price", f"{code}=55")]
    works = {
        "`positions --as-book`": (*CARRY, book, "--as-book"),
        "`positions --against`": (*CARRY, book, "--against", folder / "0.csv"),
        "`settle --book`": ("settle", "--from", HELD, "--on", EXPIRY, *prices, "--book", book),
    }
    print(f"\n| {SIZES[-1]:,} rows, to CSV | Time | Peak memory | Target |\n|---|---|---|---|")
    for number, (work, command) in enumerate(works.items()):
        run = process(LIFECYCLE, *command, "-o", folder / f"{number}.csv", "--db", store)
        print(f"| {work} | {run.seconds:.3g} s | {under_a_gigabyte(run)} |", flush=True)


def main(folder, release):
    events, store, theirs = market.write(folder / "market.csv", 350), folder / "ours.db", folder / "theirs.db"
    with Ledger(store) as ledger:
        ledger.import_files([events])
        futures = [contract for contract in ledger.contracts(on=HELD) if contract.kind == "future"]
    process(release, "import", events, "--db", theirs)
    books = [brokers_book(folder / f"{size}.csv", positions(futures, size)) for size in SIZES]
    show_growth(folder, store, books)
    show_beside_the_release(folder, books[-1], (LIFECYCLE, store), (release, theirs))
    show_the_evening(folder, store, books[-1], sorted({contract.underlying for contract in futures}))


if __name__ == "__main__":
    print(machine())
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch), sys.argv[1])
