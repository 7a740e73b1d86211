"""Time the proof of both bounds beside CSDP's estimate: python benchmarks/sdp.py FOLDER

FOLDER holds sparse SDPA files. Each time is the least of several runs on one thread, and includes
reading the file. certify runs in this process, after its imports; `csdp` is started for each run.
"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = os.environ["OMP_NUM_THREADS"] = "1"

import argparse
import resource
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TypeVar

from certify.programs import SDP

T = TypeVar("T")
CLOSED = 1e-5  # the relative gap


def cpu_time() -> float:
    """Of this process, and of those that it has waited for."""
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


def timed(task: Callable[[], T], clock: Callable[[], float], runs: int) -> tuple[float, T]:
    times = []
    for _ in range(runs):
        start = clock()
        result = task()
        times.append(clock() - start)
    return min(times), result


def gap(path: Path, limit: float) -> float | None:
    found = SDP.read(path).solve(time_limit=limit)
    if found.lower_bound is None or found.upper_bound is None:
        return None
    return float((found.upper_bound - found.lower_bound) / max(1, abs(found.upper_bound)))


def csdp(path: Path) -> str:
    with tempfile.TemporaryDirectory() as folder:  # where it finds no file of parameters
        done = subprocess.run(["csdp", path.resolve()], cwd=folder, capture_output=True)
    return {0: "solved", 3: "reduced accuracy"}.get(done.returncode, "failed")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--only", default="", help="just the files with this in their name")
    parser.add_argument("--limit", type=float, default=30, help="certify's time limit")
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--cpu", action="store_true", help="count CPU time, on a busy machine")
    options = parser.parse_args()
    paths = [path for path in sorted(options.folder.glob("*.dat-s")) if options.only in path.stem]
    if not paths or not shutil.which("csdp"):
        parser.error("this needs .dat-s files in the folder, and csdp (Debian's coinor-csdp)")
    clock, ratios = cpu_time if options.cpu else time.perf_counter, []
    SDP([1], [[[1]], [[1]]]).solve()
    print(
        "| Problem | Proved gap | certify, s | CSDP, s | Ratio | CSDP says |\n" + "|---" * 6 + "|"
    )
    for path in paths:
        ours, found = timed(partial(gap, path, options.limit), clock, options.runs)
        theirs, verdict = timed(partial(csdp, path), clock, options.runs)
        ratios += [ours / theirs] if found is not None and found <= CLOSED else []
        shown = "none" if found is None else f"{found:.0e}" if found else "0"
        cells = [path.stem, shown, f"{ours:.3f}", f"{theirs:.3f}", f"{ours / theirs:.1f}", verdict]
        print(f"| {' | '.join(cells)} |", flush=True)
    print(f"\n{len(ratios)} of {len(paths)} closed to {CLOSED:g}.")
    if ratios:
        mean, within = statistics.geometric_mean(ratios), sum(ratio <= 3 for ratio in ratios)
        print(f"On those, the geometric mean of the ratio is {mean:.2f}; {within} are within 3.")
    return 0


if __name__ == "__main__":
    sys.exit(main())
