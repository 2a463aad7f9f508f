"""`make bench-feed`: the first `publish`, what publishing adds to a day's import, and followers, on sixteen years."""

import json
import re
import shutil
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from datetime import datetime, timedelta
from pathlib import Path
from statistics import median
from urllib.request import ProxyHandler, Request, build_opener

import daily
from measuring import LIFECYCLE, in_turns, machine, process, verdict
from pages import wait_for_private_tables

FOLLOWERS = 20  # half of them poll, and half take server-sent events
# Runs a command as if today were another day, so that each day's import has a new day to publish.
_ON_ANOTHER_DAY = """
import datetime, sys
from contract_lifecycle.cli import main
from contract_lifecycle.readers.users import arguments
today = datetime.date.fromisoformat(sys.argv.pop(1))
arguments.today = lambda: today
main()"""
_open = build_opener(ProxyHandler({})).open


def on(day, store, *command):
    return process(sys.executable, "-c", _ON_ANOTHER_DAY, day, *command, "--db", store, "--json")


def feed_position(store):
    return json.loads(process(LIFECYCLE, "status", "--db", store, "--json").output)["feed_position"]


def first_publish(store):
    feed = Path(f"{store}.feed")

    def publish():
        feed.unlink(missing_ok=True)
        run = on(daily.UNTIL, store, "publish")
        return run.seconds, run

    (rebuild, _), (seconds, run) = in_turns(3, lambda: on(daily.UNTIL, store, "rebuild")[:2], publish)
    entries, size, ratio = json.loads(run.output)["position"], feed.stat().st_size, seconds / rebuild
    print("\n| The first `publish` | Figure | Target |\n|---|---|---|")
    print(f"| Its time | {seconds:.3g} s | |\n| A rebuild | {rebuild:.3g} s | |")
    print(f"| Against the rebuild | {ratio:.2f} | at most 2: {verdict(ratio <= 2)} |")
    print(f"| Its peak memory | {run.megabytes:.0f} MB | under 500: {verdict(run.megabytes < 500)} |")
    print(f"| The feed | {entries:,} entries, {size / 1e6:.0f} MB, {size / entries:,.0f} bytes each | |", flush=True)


def routine(published, store):
    plain = store.with_name("no-feed.db")
    for suffix in ("", ".tables"):
        shutil.copy(f"{store}{suffix}", f"{plain}{suffix}")
    times, added, position = {plain: [], store: []}, [], feed_position(store)
    for number, day in enumerate(day for day in published.days if day > daily.UNTIL):
        for each in (plain, store) if number % 2 else (store, plain):  # neither always goes first
            times[each].append(on(day, each, "import", *published.files_of(day)).seconds)
        added.append(feed_position(store) - position)
        position += added[-1]
    print("\n| A day's import | No feed | With a feed | Ratio | Entries | Target |\n|---|---|---|---|---|---|")
    without, with_feed = map(median, times.values())
    figures = f"{without:.3g} s | {with_feed:.3g} s | {with_feed / without:.2f} | {median(added):g}"
    print(f"| The usual day, median of {len(added)} | {figures} | at most 1.5: {verdict(with_feed <= 1.5 * without)} |")
    busiest = added.index(max(added))
    without, with_feed = (seconds[busiest] for seconds in times.values())
    figures = f"{without:.3g} s | {with_feed:.3g} s | {with_feed / without:.2f} | {max(added)}"
    print(f"| The day with the most entries | {figures} | |", flush=True)


def polling(url, after):
    while True:
        with _open(f"{url}/api/feed?after={after}&wait=60") as reply:
            entries, after = json.load(reply), reply.headers["X-Resume-After"]
        yield from entries


def streaming(url, after):
    with _open(Request(f"{url}/api/feed?after={after}", headers={"Accept": "text/event-stream"})) as reply:
        yield from (json.loads(line[6:]) for line in reply if line.startswith(b"data: "))


def follow(entries, arrivals):
    """Note each entry's position and delay, until the server stops.

    A delay runs from the entry's `published_at`, which is taken before its transaction begins, to its arrival.
    """
    with suppress(OSError):
        for entry in entries:
            arrivals.append(
                (entry["position"], time.time() - datetime.fromisoformat(entry["published_at"]).timestamp())
            )


def followers(store):
    late, began_at = store.with_name("late.csv"), feed_position(store)
    arrivals = [[] for _ in range(FOLLOWERS)]

    def row(what, commands):
        after = feed_position(store)
        for command in commands:
            on(daily.LAST, store, *command)
            _open(f"{url}/metrics").read()  # a scrape makes the server catch up with the log, while it serves followers
        last, deadline = feed_position(store), time.monotonic() + 60
        while any(len(own) < last - began_at for own in arrivals) and time.monotonic() < deadline:
            time.sleep(0.1)
        if last == after or any([at for at, _ in own] != list(range(began_at + 1, last + 1)) for own in arrivals):
            sys.exit("a follower did not get every entry once, and in order")
        delays = [delay for own in arrivals for position, delay in own if position > after]
        figures = f"{last - after:,} | {median(delays):.2f} s | {max(delays):.2f} s"
        print(f"| {what} | {figures} | under 2 s: {verdict(max(delays) < 2)} |", flush=True)

    def dividends():
        for code in range(1101, 1111):
            late.write_text(f"date,underlying,event,stock\n{daily.LAST + timedelta(3)},{code},dividend,0.1\n")
            yield "import", late

    command = [LIFECYCLE, "serve", "--db", store, "--port", "0", "--no-access-log"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as server, ThreadPoolExecutor(FOLLOWERS) as pool:
        try:
            url = re.search(r"http://[^/]+", server.stderr.readline())[0]
            wait_for_private_tables(url)
            for number, own in enumerate(arrivals):
                pool.submit(follow, (polling, streaming)[number % 2](url, began_at), own)
            print(f"\n| {FOLLOWERS} followers get | Entries | Median delay | Longest | Target |\n|---|---|---|---|---|")
            row("Ten dividends, imported one by one", dividends())
            row("A whole month's expiry and roll at once", [("publish", "--through", daily.LAST + timedelta(35))])
        finally:
            server.terminate()


def whole_feed(store):
    print("\n| With the feed | Seconds | Peak memory |\n|---|---|---|")
    for what, command in {
        "`feed --json` of everything": ["feed"],
        "`feed --json` of one underlying": ["feed", "1101"],
        "`status`": ["status"],
        "`backup`": ["backup", store.with_name("backup")],
        "`verify`": ["verify"],
    }.items():
        run = on(daily.LAST, store, *command)
        print(f"| {what} | {run.seconds:.3g} | {run.megabytes:.0f} MB |", flush=True)


if __name__ == "__main__":
    print(machine())
    with tempfile.TemporaryDirectory() as scratch:
        market = daily.Published(Path(scratch, "market"), daily.STORES["sixteen years"])
        daily.load(db := Path(scratch, "store.db"), [market.events, *market.history()])
        first_publish(db)
        routine(market, db)
        followers(db)
        whole_feed(db)
