"""What the pixels-*.py benchmarks share: their options, the timing of whole commands, and the verdict."""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from statistics import median
from typing import NamedTuple

BENCH = Path(__file__).resolve().parent
PIPETASK = BENCH.parent / "apps/butler-cli/bin/pipetask.js"


class Cost(NamedTuple):
    seconds: float
    cpu_seconds: float
    megabytes: float  # of the largest process


def parse_options(description: str, **defaults: int) -> argparse.Namespace:
    """Also confines this process and its children to `--cores` cores."""
    parser = argparse.ArgumentParser(description=description, formatter_class=argparse.RawDescriptionHelpFormatter)
    for name, default in dict(defaults, cores=2).items():
        parser.add_argument(f"--{name}", type=int, default=default, help=f"by default {default}")
    parser.add_argument("--node", default="node", help="the Node.js that runs our side; by default the one on the PATH")
    parser.add_argument("--folder", help="where to work; by default the temporary folder")
    options = parser.parse_args()
    os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[: options.cores])
    return options


def measure(*words: object) -> Cost:
    """A child starts out with its parent's peak memory, so keep large arrays out of this process till the end."""
    os.sync()  # or this command would pay for writing out the last one's files
    with tempfile.TemporaryFile() as log:
        start = time.perf_counter()
        child = subprocess.Popen(list(map(str, words)), stdout=log, stderr=log)
        _, status, usage = os.wait4(child.pid, 0)
        seconds = time.perf_counter() - start
        if status:
            log.seek(0)
            sys.exit(log.read().decode())
    return Cost(seconds, usage.ru_utime + usage.ru_stime, usage.ru_maxrss * 1024 / 1e6)


def measure_both(
    ours: Callable[[], Cost], theirs: Callable[[], Cost], runs: int, least: float
) -> tuple[list[Cost], list[Cost]]:
    """Runs the two sides in turn, since the machine's speed drifts.

    The other side is the dear one. Its last run is skipped if the floor holds against the quickest of its others, since
    the median of all its runs could be no quicker than that.
    """
    our_runs, their_runs = [], []
    for run in range(runs):
        our_runs.append(ours())
        if run == runs - 1 > 1 and min(their_runs).seconds >= least * median(cost.seconds for cost in our_runs):
            break
        their_runs.append(theirs())
    return our_runs, their_runs


def summarise(name: str, runs: list[Cost]) -> Cost:
    """Prints and returns the median run, or the quicker of two, with the most memory that any run took."""
    cost = sorted(runs)[(len(runs) - 1) // 2]._replace(megabytes=max(run.megabytes for run in runs))
    times = ", ".join(f"{run.seconds:.1f}" for run in runs)
    print(
        f"{name:16} {cost.seconds:6.1f} s  {cost.cpu_seconds:6.1f} s of CPU  "
        f"{cost.megabytes:5.0f} MB in the largest process  ({times} s)"
    )
    return cost


def check(figure: str, target: str, is_met: bool) -> bool:
    print(f"{figure} ({target}): {'ok' if is_met else 'MISSED'}")
    return is_met


def check_speed(ours: Cost, theirs: Cost, least: float) -> bool:
    ratio = theirs.seconds / ours.seconds
    figure = f"{ratio:.1f} times as fast, with {theirs.cpu_seconds / ours.cpu_seconds:.1f} times less CPU"
    return check(figure, f"at least {least}", ratio >= least)
