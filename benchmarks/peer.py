"""The benchmark's jobs as zipline-reloaded does them. This file runs in zipline's own environment.

It has dated look-ups only for equities, so each interval is one, named symbol plus month.
Reads a job's name on each line of input, and prints its seconds and answers as JSON.
"""

import csv
import json
import os
import sys
import time
import warnings
from collections import defaultdict

import pandas as pd
from zipline.assets import AssetDBWriter, AssetFinder
from zipline.errors import SymbolNotFound


def equities(folder):
    frame = pd.read_csv(f"{folder}/intervals.csv", parse_dates=["start_date", "end_date"])
    return frame.assign(exchange="TAIFEX")


def write(folder):
    frame, path = equities(folder), f"{folder}/assets.sqlite"
    exchanges = pd.DataFrame({"exchange": ["TAIFEX"], "country_code": ["TW"]})
    if os.path.exists(path):
        os.remove(path)
    began = time.perf_counter()
    AssetDBWriter(path).write(equities=frame, exchanges=exchanges)
    return time.perf_counter() - began, None


def find(finder, lookups):
    lookup, found = finder.lookup_symbol, []
    began = time.perf_counter()
    for symbol, day in lookups:
        try:
            found.append(lookup(symbol, day))
        except SymbolNotFound:
            found.append(None)
    return time.perf_counter() - began, [asset and asset.asset_name for asset in found]


def enrich(finder, lookups):
    """`lookup_symbols` takes one day at a time. Grouping the rows by day is left out of its time."""
    rows, symbols = defaultdict(list), defaultdict(list)
    for row, (symbol, day) in enumerate(lookups):
        rows[day].append(row)
        symbols[day].append(symbol)
    began = time.perf_counter()
    found = {day: finder.lookup_symbols(names, day) for day, names in symbols.items()}
    seconds = time.perf_counter() - began
    answers = sorted((row, asset.asset_name) for day in rows for row, asset in zip(rows[day], found[day], strict=True))
    return seconds, [name for _, name in answers]


def serve(folder):
    with open(f"{folder}/lookups.csv") as file:
        lookups = [(row["symbol"] + row["month"], pd.Timestamp(row["date"])) for row in csv.DictReader(file)]
    finder = None
    print("ready", flush=True)
    for job in map(str.strip, sys.stdin):
        if job == "write":
            result = write(folder)
        else:
            finder = finder or AssetFinder(f"{folder}/assets.sqlite")
            result = {"find": find, "enrich": enrich}[job](finder, lookups)
        print(json.dumps(result), flush=True)


if __name__ == "__main__":
    warnings.simplefilter("ignore", FutureWarning)
    if len(sys.argv) == 2:
        serve(sys.argv[1])
    else:
        finder = AssetFinder(f"{sys.argv[1]}/assets.sqlite")
        print(finder.lookup_symbol(sys.argv[2], pd.Timestamp(sys.argv[3])).asset_name)
