"""Wall time and peak memory of commands, for ratios measured in one run."""

import os
import subprocess
import sys
import time
from pathlib import Path
from typing import NamedTuple

DESIGNS = Path(__file__).parents[1] / "designs"
SYNTH = [sys.executable, "-m", "synth"]
os.environ["PYTHONPATH"] = str(DESIGNS.parent)
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed package is compiled

# A child's peak memory starts from its parent's, so a small process starts each command and reports on it.
_LAUNCHER = """
import os, subprocess, sys, time
start = time.perf_counter()
_, status, usage = os.wait4(subprocess.Popen(sys.argv[1:], stdout=subprocess.DEVNULL).pid, 0)
print(time.perf_counter() - start, usage.ru_maxrss, os.waitstatus_to_exitcode(status))
"""


class Cost(NamedTuple):
    seconds: float
    megabytes: float


def cost(*command: object, repeat: int = 1) -> Cost:
    """Of the quickest of some runs."""
    costs = []
    for _ in range(repeat):
        done = subprocess.run([sys.executable, "-c", _LAUNCHER, *map(str, command)], capture_output=True, text=True)
        seconds, peak, status = map(float, done.stdout.split())
        if status not in (0, 1):
            raise RuntimeError(done.stderr)
        costs.append(Cost(seconds, peak / (2**20 if sys.platform == "darwin" else 2**10)))
    return min(costs)


class Stopwatch:
    def __enter__(self) -> "Stopwatch":
        self.seconds = -time.perf_counter()
        return self

    def __exit__(self, *_: object) -> None:
        self.seconds += time.perf_counter()


def table(header: list[str], rows: list[list[str]]) -> None:
    """As Markdown, ready for docs/background/benchmarks.md."""
    print()
    for row in (header, ["---"] * len(header), *rows):
        print(f"| {' | '.join(row)} |")
