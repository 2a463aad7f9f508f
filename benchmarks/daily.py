"""The daily routine: one more day's list and reports, after a month, four years and sixteen years of them."""

import json
import random
import shutil
import sqlite3
import sys
from collections import defaultdict
from contextlib import closing
from datetime import date, timedelta
from statistics import median

import market
from measuring import LIFECYCLE, in_turns, process, verdict

from contract_lifecycle import Ledger

UNDERLYINGS = 300
STRIKES = 3
UNTIL = date(2026, 6, 25)  # the last day that is loaded. The routine then runs for a month, through an expiry
LAST = date(2026, 7, 24)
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
            source.import_files([self.events])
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
        """A file of futures and one of options, in cp950."""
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
        """One adjusted month in four goes in its last month or the one before."""
        chance = random.Random(id)
        if symbol[2] in "FO" or chance.random() < 0.75:
            return "9"
        return str(date(int(month[:4]), int(month[4:]), 14) - timedelta(chance.randrange(40)))

    def list_of(self, day):
        return self._write(f"list-{day}.csv", _LIST, *self._list, f"註：最新更新(生效)日期：{day}。")

    def coverage(self, day):
        row = f"{max((earlier for earlier in self.days if earlier < day), default=day)},,complete,{day}"
        return self._write(f"complete-{day}.csv", "date,underlying,event,until", row)

    def history(self, lists=True):
        """Yearly reports, as TAIFEX offers them, and each day's list and coverage."""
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


def a_year_beside_the_release(folder, released):
    published = Published(folder / "year", UNTIL - timedelta(364))
    reports = published.history(lists=False)

    def side(lifecycle):
        def load_once():
            shutil.rmtree(place := folder / "loading", ignore_errors=True)
            place.mkdir()
            load(place / "year.db", [published.events], lifecycle)
            run = load(place / "year.db", reports, lifecycle)
            with Ledger(place / "year.db") as ledger:
                answers = [(c.symbol, c.month, c.shares, c.basis) for c in ledger.contracts(on=UNTIL)]
            return run.seconds, (answers, run.megabytes, (place / "year.db").stat().st_size / 1e6)

        return load_once

    (ours, (answers, *sizes)), (theirs, (same, *their_sizes)) = in_turns(3, side(LIFECYCLE), side(released))
    if answers != same:
        sys.exit("the two stores gave different answers")
    print("\n| A year of reports | Ours | The last release | Ratio | Target |\n|---|---|---|---|---|")
    ratio = theirs / ours
    print(f"| Loading | {ours:.3g} s | {theirs:.3g} s | {ratio:.1f} | at least 4: {verdict(ratio >= 4)} |")
    for what, size, their_size in zip(("Peak memory", "The log"), sizes, their_sizes, strict=True):
        print(f"| {what} | {size:.3g} MB | {their_size:.3g} MB | {their_size / size:.1f} | |", flush=True)


def routine(folder):
    markets = {name: Published(folder / name.replace(" ", "-"), first) for name, first in STORES.items()}
    stores = {name: published.folder / "store.db" for name, published in markets.items()}
    loads = {name: load(stores[name], [p.events, *p.history()]) for name, p in markets.items()}
    logs = {name: stores[name].stat().st_size / 1e6 for name in markets}
    days, coverage = defaultdict(list), defaultdict(list)
    for day in (day for day in markets["one month"].days if day > UNTIL):
        for name, published in markets.items():  # in turns, so that a noisy spell falls on all
            days[name].append(load(stores[name], [published.list_of(day), *published.reports([day], day)]).seconds)
            coverage[name].append(load(stores[name], [published.coverage(day)]).seconds)
    print(f"\n| The store holds | {' | '.join(markets)} | Target |\n|---|---|---|---|---|")

    def row(what, figures, unit, target=""):
        cells = " | ".join("" if figure is None else f"{figure:.3g}{unit}" for figure in figures)
        print(f"| {what} | {cells} | {target} |", flush=True)

    def flat(what, figures):
        row(what, figures, " s")
        ratios = [figure / figures[0] for figure in figures[1:]]
        row("Against one month", [None, *ratios], "", f"at most 1.5: {verdict(max(ratios) <= 1.5)}")

    flat(f"One more day, median of {len(days['one month'])}", [median(found) for found in days.values()])
    flat("The slowest of those days", [max(found) for found in days.values()])
    flat("A day's coverage", [median(found) for found in coverage.values()])
    yearly = [logs[name] / ((UNTIL - STORES[name]).days / 365.25) for name in markets]
    row("The log, a year", yearly, " MB", f"at most 5: {verdict(max(yearly) <= 5)}")
    row("Loading it all in one import", [run.seconds for run in loads.values()], " s")
    peaks = [run.megabytes for run in loads.values()]
    row("Its peak memory", peaks, " MB", f"under 500: {verdict(max(peaks) < 500)}")
    growth = peaks[2] / peaks[1]
    row("Against four years", [None, None, growth], "", f"about the same: {verdict(growth <= 1.5)}")
    _on_sixteen_years(stores["sixteen years"])


def _on_sixteen_years(store):
    late = store.with_name("late.csv")
    late.write_text(f"date,underlying,event,cash\n{LAST + timedelta(20)},1101,dividend,1\n")
    print("\n| On sixteen years | Seconds | Peak memory |\n|---|---|---|")
    for what, command in {
        "`contracts` of one underlying": ["contracts", "1101", "--on", UNTIL],
        "`explain` of one contract": ["explain", "AAF", "202609", "--on", UNTIL],
        "`events` of one underlying": ["events", "1101", "--json"],
        "One more dividend": ["import", late],
        "`verify`": ["verify"],
        "`rebuild`": ["rebuild"],
    }.items():
        run = process(LIFECYCLE, *command, "--db", store)
        print(f"| {what} | {run.seconds:.3g} | {run.megabytes:.0f} MB |", flush=True)
