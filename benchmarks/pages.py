"""`make bench-pages`: the audit page on the whole benchmark market, alone and then during an import."""

import re
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import median
from urllib.request import ProxyHandler, build_opener

import market
from measuring import LIFECYCLE, machine, process, timed, verdict

READERS, MOST_REQUESTS = 20, 2000


def measure(folder):
    store = folder / "market.db"
    process(LIFECYCLE, "import", market.write(folder / "market.csv", 350), "--db", store)
    more = market.write(folder / "more.csv", 350, closes=30)
    with subprocess.Popen(
        [LIFECYCLE, "serve", "--db", store, "--port", "0"], stderr=subprocess.PIPE, text=True
    ) as server:
        try:
            url = re.search(r"http://[^/]+", server.stderr.readline())[0]

            def get(number):
                """Every seventh underlying has options too, and so the most series. An error raises."""
                address = f"{url}/underlyings/{1101 + number % 50 * 7}?on={2011 + number % 15}-06-15"
                return timed(lambda: build_opener(ProxyHandler({})).open(address, timeout=300).read())[0]

            get(0)
            times = [1000 * get(number) for number in range(50)]
            print(f"50 busy underlyings' pages: median {median(times):.0f} ms, slowest {max(times):.0f} ms", end="; ")
            print(f"under 200 ms: {verdict(max(times) < 200)}")
            with subprocess.Popen(
                [LIFECYCLE, "import", more, "--db", store], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
            ) as importer:

                def read(first):
                    return [get(n) for n in range(first, MOST_REQUESTS, READERS) if importer.poll() is None]

                with ThreadPoolExecutor(READERS) as pool:
                    served = sum(map(len, pool.map(read, range(READERS))))
            if importer.returncode:
                sys.exit("the import failed")
            print(f"{READERS} readers during an import that touches every underlying: {served} pages, no errors")
        finally:
            server.terminate()


if __name__ == "__main__":
    print(machine())
    with tempfile.TemporaryDirectory() as scratch:
        measure(Path(scratch))
