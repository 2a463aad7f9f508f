"""The daily routine: one more day's list and reports, after a month, four years and sixteen years of them."""

import json
import os
import random
import shutil
import sqlite3
import sys
from collections import defaultdict
from contextlib import closing
from datetime import date, timedelta
from functools import partial
from pathlib import Path
from statistics import median
from typing import NamedTuple

import market
from measuring import LIFECYCLE, in_turns, process, verdict

from contract_lifecycle import Ledger

UNDERLYINGS = 300
STRIKES = 3
UNTIL = date(2026, 6, 25)  # the last day that is loaded. The routine then runs for a month, through an expiry
EXPIRY, ROLL, LAST = date(2026, 7, 15), date(2026, 7, 16), date(2026, 7, 24)
ACTING = 20  # companies whose dividends take effect on the day of that expiry, and are first recorded then
STORES = {"one month": date(2026, 5, 26), "four years": date(2022, 6, 26), "sixteen years": date(2010, 6, 26)}
_HEADERS = {
    "future": "交易日期,契約,到期月份(週別),開盤價,最高價,最低價,收盤價,成交量,結算價,未沖銷契約數,交易時段",
    "option": "交易日期,契約,到期月份(週別),履約價,買賣權,收盤價,成交量,結算價,未沖銷契約數,交易時段",
}
_LIST = "股票期貨、選擇權商品代碼,證券代號,標的證券簡稱,是否為股票期貨標的,是否為股票選擇權標的,標準型證券股數"


class Published:
    """What TAIFEX would publish of the market from a day on. Adjusted months lose their open interest at random."""

    def __init__(self, folder, first):
        folder.mkdir()
        self.folder, self.first = folder, first
        self.events = market.write(folder / "events.csv", UNDERLYINGS, between=(first, LAST))
        with Ledger(folder / "source.db") as source:
            source.import_files([self.events, self.actions()])
            self._list = [
                f"{found.products[0][:2]},{found.code},{found.name},●,{'●' * (len(found.products) > 1)},2000"
                for found in source.underlyings()
            ]
        with closing(sqlite3.connect(folder / "source.db.tables")) as db:
            sql = "SELECT date FROM days WHERE is_open AND date BETWEEN ? AND ?"
            self.days = [date.fromisoformat(day) for (day,) in db.execute(sql, [str(first), str(LAST)])]
            sql = "SELECT valid_from, valid_to, kind, symbol, month, series_id FROM spans ORDER BY symbol, month"
            self._spans = db.execute(sql).fetchall()

    def reports(self, days, name):
        """Write the days' daily reports in cp950: one file of futures, and one of options."""
        first, last, rows = str(days[0]), str(days[-1]), defaultdict(list)
        spans = [(*span[:5], self._gone(*span[3:])) for span in self._spans if span[0] <= last and span[1] >= first]
        for day in days:
            text, written = str(day), f"{day:%Y/%m/%d}"
            for start, end, kind, symbol, month, gone in spans:
                if start <= text <= end and text < gone:
                    if kind == "future":
                        rows[kind].append(f"{written},{symbol},{month}  ,50,51,49,50.5,12,50.5,100,一般")
                    else:
                        strikes = [f"{50 + step},{right}" for step in range(STRIKES) for right in ("買權", "賣權")]
                        rows[kind] += [f"{written},{symbol},{month}  ,{s},1.5,3,1.5,10,一般" for s in strikes]
        return [self._write(f"{name}-{kind}.csv", _HEADERS[kind], *rows[kind]) for kind in _HEADERS]

    @staticmethod
    def _gone(symbol, month, id):
        """One adjusted month in four goes in its last month or the one before. None goes on the measured roll day."""
        chance = random.Random(id)
        if symbol[2] in "FO" or chance.random() < 0.75:
            return "9"
        gone = date(int(month[:4]), int(month[4:]), 14) - timedelta(chance.randrange(40))
        return str(gone + timedelta(gone == ROLL))

    def actions(self):
        rows = [f"{EXPIRY},{1101 + number * UNDERLYINGS // ACTING},dividend,1.5,0.05" for number in range(ACTING)]
        return self._write("actions.csv", "date,underlying,event,cash,stock", *rows)

    def files_of(self, day):
        files = [self.list_of(day), *self.reports([day], day)]
        return [*files, self.actions()] if day == EXPIRY else files

    def list_of(self, day):
        return self._write(f"list-{day}.csv", _LIST, *self._list, f"註：最新更新(生效)日期：{day}。")

    def coverage(self, day):
        row = f"{max((earlier for earlier in self.days if earlier < day), default=day)},,complete,{day}"
        return self._write(f"complete-{day}.csv", "date,underlying,event,until", row)

    def history(self, lists=True):
        """Write the history's files: yearly reports as TAIFEX offers them, and each day's list and coverage."""
        days, files = [day for day in self.days if day <= UNTIL], []
        for year in sorted({day.year for day in days}):
            files += self.reports([day for day in days if day.year == year], year)
        return files + [file for day in days if lists for file in (self.list_of(day), self.coverage(day))]

    def _write(self, name, *lines):
        (self.folder / name).write_text("\n".join(lines), encoding="cp950")
        return self.folder / name


def load(store, files, lifecycle=LIFECYCLE):
    run = process(lifecycle, "import", *files, "--db", store, "--json")
    if any(file["warnings"] or not file["new"] for file in json.loads(run.output)):
        sys.exit(f"an import into {store} recorded nothing, or warned: {run.output[:2000]}")
    return run


def copy_sixteen_years(scratch, kept, target):
    """Copy the sixteen-year store from the folder `kept`, after making it there if need be."""
    if not (kept / "store.db").exists():
        kept.mkdir(parents=True, exist_ok=True)
        published = Published(scratch / "market", STORES["sixteen years"])
        load(loaded := scratch / "loaded.db", [published.events, *published.history()])
        (kept / "market").mkdir(exist_ok=True)
        for report in published.folder.glob("????-future.csv"):  # benchmarks/continuous.py reads these.
            shutil.move(report, kept / "market" / report.name)
        # The log goes last, so that a run which is cut short leaves no store.
        for suffix in (".tables", ".evidence", ""):
            shutil.move(f"{loaded}{suffix}", kept / f"store.db{suffix}")
    for file in (kept / "store.db", *kept.glob("store.db.tables")):
        shutil.copy(file, f"{target}{file.name.removeprefix('store.db')}")


class Store(NamedTuple):
    published: Published
    path: Path
    lifecycle: Path

    def load(self, files):
        return load(self.path, files, self.lifecycle).seconds

    def try_day(self, day):
        """Time one day's import on a copy of the store, so that the same day can be timed again."""
        copy = self._replace(path=self.path.with_name("copy.db"))
        for suffix in ("", ".tables"):
            shutil.copy(f"{self.path}{suffix}", f"{copy.path}{suffix}")
        os.sync()  # otherwise the timed import would wait for the copy to reach the disk
        return copy.load(self.published.files_of(day)), None

    def run(self, *command):
        return process(self.lifecycle, *command, "--db", self.path)[:2]


def _agree(ours, released):
    """Whether two stores give the same contracts at the end, in the fields that the last release has."""
    new, old = (
        json.loads(process(s.lifecycle, "contracts", "--on", LAST, "--json", "--db", s.path).output)
        for s in (ours, released)
    )
    return [{field: row[field] for field in old[0]} for row in new] == old


def _replays(ours, released):
    """Time `rebuild` and `verify` on every core, on one, and in the last release. Return our rebuild's seconds."""
    print(
        "\n| Sixteen years | Every core | One core | The last release | Times as fast | Target |\n" + "|---" * 6 + "|"
    )
    seconds = {}
    for command in ("rebuild", "verify"):
        sides = [(ours, command), (ours, command, "--workers", 1), (released, command)]
        runs = in_turns(3, *(partial(Store.run, *side) for side in sides))
        seconds[command], ratio = runs[0][0], runs[2][0] / runs[0][0]
        cells = " | ".join(f"{took:.3g} s, {megabytes:.0f} MB" for took, megabytes in runs)
        print(f"| `{command}` | {cells} | {ratio:.2f} | 1.5: {verdict(ratio >= 1.5)} |", flush=True)
    return seconds["rebuild"]


def routine(folder, released):
    markets = {name: Published(folder / name.replace(" ", "-"), first) for name, first in STORES.items()}
    stores = {name: Store(published, published.folder / "store.db", LIFECYCLE) for name, published in markets.items()}
    loads = {name: load(stores[name].path, [p.events, *p.history()]) for name, p in markets.items()}
    logs = {name: stores[name].path.stat().st_size / 1e6 for name in markets}
    longest = stores["sixteen years"]
    theirs = stores["the last release, sixteen years"] = Store(longest.published, folder / "theirs.db", released)
    shutil.copy(longest.path, theirs.path)
    rebuild = _replays(longest, theirs)

    days, coverage, tried = defaultdict(list), defaultdict(list), {}
    for day in (day for day in markets["one month"].days if day > UNTIL):
        if day in (EXPIRY, ROLL):
            tried[day] = [seconds for seconds, _ in in_turns(3, *(partial(s.try_day, day) for s in stores.values()))]
        for name, store in stores.items():  # the stores take turns, so that a noisy spell slows them all alike
            days[name].append(store.load(store.published.files_of(day)))
            coverage[name].append(store.load([store.published.coverage(day)]))
    if not _agree(longest, theirs):
        sys.exit("the two versions gave different answers")
    print(f"\n| The store holds | {' | '.join(stores)} | Target |\n{'|---' * (len(stores) + 2)}|")

    def row(what, figures, unit, target=""):
        cells = ["" if figure is None else f"{figure:.3g}{unit}" for figure in figures]
        print(f"| {what} | {' | '.join(cells + [''] * (len(stores) - len(cells)))} | {target} |", flush=True)

    def against_one_month(what, figures, most):
        row(what, figures, " s")
        ratios = [figure / figures[0] for figure in figures[1:3]]
        row("Against one month", [None, *ratios], "", f"at most {most}: {verdict(max(ratios) <= most)}")

    against_one_month(f"The usual day, median of {len(days['one month'])}", [*map(median, days.values())], 2)
    row("The slowest of those days", [*map(max, days.values())], " s")
    against_one_month("A roll day with no other news", tried[ROLL], 3)
    row(f"An expiry day with {ACTING} companies' actions", tried[EXPIRY], " s")
    share = tried[EXPIRY][2] / rebuild
    row("Against a rebuild", [None, None, share], "", f"at most 0.2: {verdict(share <= 0.2)}")
    against_one_month("A day's coverage", [*map(median, coverage.values())], 1.5)
    row("The tables", [Path(f"{store.path}.tables").stat().st_size / 1e6 for store in stores.values()], " MB")
    yearly = [logs[name] / ((UNTIL - STORES[name]).days / 365.25) for name in markets]
    row("The log, a year", yearly, " MB", f"at most 5: {verdict(max(yearly) <= 5)}")
    row("Loading it all in one import", [run.seconds for run in loads.values()], " s")
    peaks = [run.megabytes for run in loads.values()]
    row("Its peak memory", peaks, " MB", f"under 500: {verdict(max(peaks) < 500)}")
    growth = peaks[2] / peaks[1]
    row("Against four years", [None, None, growth], "", f"about the same: {verdict(growth <= 1.5)}")
    _on_sixteen_years(longest.path)


def _on_sixteen_years(store):
    late = store.with_name("late.csv")
    late.write_text(f"date,underlying,event,cash\n{LAST + timedelta(20)},1101,dividend,1\n")
    print("\n| On sixteen years | Seconds | Peak memory |\n|---|---|---|")
    for what, command in {
        "`contracts` of one underlying": ["contracts", "1101", "--on", UNTIL],
        "`explain` of one contract": ["explain", "AAF", "202609", "--on", UNTIL],
        "`events` of one underlying": ["events", "1101", "--json"],
        "`stream` of one underlying": ["stream", "1101", "--json"],
        "`stream` of the whole market, for a month": ["stream", "--from", UNTIL, "--to", LAST, "--json"],
        "One more dividend": ["import", late],
    }.items():
        run = process(LIFECYCLE, *command, "--db", store)
        print(f"| {what} | {run.seconds:.3g} | {run.megabytes:.0f} MB |", flush=True)
