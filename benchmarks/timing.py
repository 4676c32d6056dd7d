"""Timing that the benchmarks share."""

import compileall
import os
import subprocess
import sys
from collections.abc import Callable, Mapping
from pathlib import Path
from time import perf_counter
from typing import NamedTuple

# A child starts with its parent's peak memory, so a small parent stands in between.
_MEASURE = """
import resource, subprocess, sys, time
start = time.perf_counter()
subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL)
print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * 1024e-9)
"""


class Cost(NamedTuple):
    seconds: float
    gigabytes: float  # at most, mapped files included

    def __str__(self) -> str:
        return f"{self.seconds:.1f} s and {self.gigabytes:.2f} GB"


def cost(arguments: list[str], folder: Path, environment: Mapping[str, str]) -> Cost:
    """Of a new Python process with these arguments."""
    # As pip does, and did for the peers.
    compileall.compile_dir(Path(__file__).parents[1] / "fepost", quiet=1)
    command = [sys.executable, "-c", _MEASURE, sys.executable, *arguments]
    done = subprocess.run(
        command, cwd=folder, env={**os.environ, **environment}, capture_output=True, text=True
    )
    if done.returncode:
        sys.exit(done.stderr)
    return Cost(*map(float, done.stdout.split()))


def best_times(*works: Callable[[], object], repeats: int = 5) -> list[float]:
    """The shortest time of each piece of work, in seconds, after one call that compiles and warms it.

    The pieces take turns, so that a busy spell of the machine falls on all of them.
    """
    for work in works:
        work()
    rounds = [[seconds(work) for work in works] for _ in range(repeats)]
    return [min(times) for times in zip(*rounds, strict=True)]


def seconds(work: Callable[[], object]) -> float:
    start = perf_counter()
    work()
    return perf_counter() - start


def verdict(name: str, ratio: float, target: float) -> str:
    """One line for a speed-up that must reach its target."""
    return f"{name}: {ratio:.1f} times (target {target:g}: {'met' if ratio >= target else 'MISSED'})"


def limit(name: str, value: float, most: float) -> str:
    """One line for a cost that must stay within its target."""
    return f"{name}: {value:.2f} (at most {most:g}: {'met' if value <= most else 'MISSED'})"
