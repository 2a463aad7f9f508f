"""Runs the command in its arguments, and then prints its seconds and its peak memory in megabytes.

On Linux the memory is that of the command and its worker processes together. Elsewhere it is that of the largest.
"""

import resource
import subprocess
import sys
import threading
import time
from pathlib import Path

_SECONDS_BETWEEN_SAMPLES = 0.25
samples = []


def resident_bytes(pid):
    """Return the memory of a process and its descendants. Libraries that they share are counted in each."""
    folder = Path(f"/proc/{pid}")
    try:
        children = [child for file in folder.glob("task/*/children") for child in file.read_text().split()]
        pages = int((folder / "statm").read_text().split()[1])
    except OSError:  # The process has ended.
        return 0
    return pages * resource.getpagesize() + sum(map(resident_bytes, children))


def sample(pid):
    while True:
        time.sleep(_SECONDS_BETWEEN_SAMPLES)
        samples.append(resident_bytes(pid))


began = time.perf_counter()
with subprocess.Popen(sys.argv[1:]) as command:
    threading.Thread(target=sample, args=(command.pid,), daemon=True).start()
seconds = time.perf_counter() - began
largest = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * (1 if sys.platform == "darwin" else 2**10)
print(seconds, max([largest, *samples]) / 2**20)
sys.exit(command.returncode)
