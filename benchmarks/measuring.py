"""Measuring time and memory, of functions in this process and of commands in others."""

import os
import subprocess
import sys
import time
from pathlib import Path
from statistics import median
from typing import NamedTuple

_TURN = 5  # seconds for which one side may repeat its job before the next has its turn
LIFECYCLE = Path(sys.executable).with_name("lifecycle")
# A measured command is forked from a small script, since a child's peak memory starts at its parent's.
_WATCH = Path(__file__).with_name("watch.py")


class Run(NamedTuple):
    seconds: float
    megabytes: float
    output: str


def process(*command):
    done = subprocess.run([sys.executable, _WATCH, *map(str, command)], capture_output=True, text=True)
    if done.returncode:
        sys.exit(f"{command} failed: {done.stderr}")
    output, _, last = done.stdout.rstrip().rpartition("\n")
    seconds, megabytes = map(float, last.split())
    return Run(seconds, megabytes, output)


def timed(work):
    began = time.perf_counter()
    result = work()
    return time.perf_counter() - began, result


def in_turns(rounds, *sides, repeats=1):
    """Each side's median seconds and last answer. They alternate, so that a noisy spell falls on all.

    A side repeats within its turn while that is short, since one brief run is at the mercy of a shared machine.
    """
    runs = [[] for _ in sides]
    for _ in range(rounds):
        for side, found in zip(sides, runs, strict=True):
            turn = [side()]
            while len(turn) < repeats and sum(run[0] for run in turn) < _TURN:
                turn.append(side())
            found += turn
    return [(median(run[0] for run in found), found[-1][-1]) for found in runs]


def machine():
    info = Path("/proc/cpuinfo")
    names = [line for line in info.read_text().splitlines() if "model name" in line] if info.exists() else []
    return (
        f"{names[0].split(': ')[1] if names else sys.platform}, {os.cpu_count()} cores, Python {sys.version.split()[0]}"
    )


def verdict(met):
    return "met" if met else "MISSED"
