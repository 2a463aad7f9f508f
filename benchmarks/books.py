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

HELD, ON = date(2025, 9, 8), date(2025, 9, 15)
SIZES = (10_000, 100_000, 1_000_000)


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


def plain_book(path, rows):
    """Write a book with this product's own headers, and a signed quantity."""
    lines = (f"{account},{HELD},{c.symbol},{c.month},{quantity}\n" for account, c, quantity in rows)
    path.write_text("account,date,symbol,month,quantity\n" + "".join(lines))
    return path


def paid(output):
    return sum(Decimal(row["equity_adjustment"]) for row in csv.DictReader(output.lstrip("\ufeff").splitlines()))


def main(folder, release):
    events, store, theirs = market.write(folder / "market.csv", 350), folder / "ours.db", folder / "theirs.db"
    with Ledger(store) as ledger:
        ledger.import_files([events])
        futures = [contract for contract in ledger.contracts(on=HELD) if contract.kind == "future"]
    books = [brokers_book(folder / f"{size}.csv", positions(futures, size)) for size in SIZES]
    upcoming = ("upcoming", "--on", HELD, "--days", 14, "--book")
    works = {
        "`upcoming --book`, to CSV": (upcoming, "csv"),
        "`upcoming --book`, to a workbook": (upcoming, "xlsx"),
        "`positions`, to CSV": (("positions", "--from", HELD, "--on", ON), "csv"),
    }
    print("\n| Rows of a book | " + " | ".join(f"{size:,}" for size in SIZES) + " | Ratios | Target | Peak memory |")
    print("|---" * (len(SIZES) + 4) + "|")
    for work, (command, suffix) in works.items():

        def side(book, command=command, suffix=suffix):
            return process(LIFECYCLE, *command, book, "-o", folder / f"out.{suffix}", "--db", store)[:2]

        runs = in_turns(3, *(lambda book=book: side(book) for book in books))
        ratios = [after[0] / before[0] for before, after in pairwise(runs)]
        times, shown = " | ".join(f"{run[0]:.3g} s" for run in runs), ", ".join(f"{ratio:.1f}" for ratio in ratios)
        print(
            f"| {work} | {times} | {shown} | at most 12: {verdict(max(ratios) <= 12)} | {runs[-1][1]:.0f} MB |",
            flush=True,
        )

    process(release, "import", events, "--db", theirs)
    book = plain_book(folder / "plain.csv", positions(futures, SIZES[1]))

    def carry(program, db):
        run = process(program, "positions", book, "--on", ON, "--csv", "--db", db)
        return run.seconds, paid(run.output)

    (ours, our_sum), (old, their_sum) = in_turns(3, lambda: carry(LIFECYCLE, store), lambda: carry(release, theirs))
    if our_sum != their_sum or not our_sum:
        sys.exit("the two sides gave different answers")
    print(f"\n`positions --csv` on {SIZES[1]:,} plain rows: {ours:.3g} s, and {old:.3g} s in the last release")


if __name__ == "__main__":
    print(machine())
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch), sys.argv[1])
