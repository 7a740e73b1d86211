"""Prove each row on one core and on several, and compare the times of the hard ones.

    python benchmarks/cores.py ROWS.jsonl... [--jobs 2] [--only TEXT...]

Exits with status 1 if several cores lose a row that one settles.
"""

import argparse
import json
import os
import sys
import time
from pathlib import Path
from statistics import geometric_mean

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import certify


def timed(row: dict, jobs: int, limit: float) -> tuple[str, float]:
    start = time.perf_counter()
    result = certify.prove(row["prove"], row.get("given", ()), time_limit=limit, jobs=jobs)
    return str(result.status), time.perf_counter() - start


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("files", nargs="+", type=Path, metavar="ROWS.jsonl")
    parser.add_argument("--jobs", type=int, default=2)
    parser.add_argument("--only", nargs="+", default=[""], help="rows whose name has one of these")
    parser.add_argument("--time-limit", type=float, default=10, help="for each proof (10 s)")
    parser.add_argument("--hard", type=float, default=1, help="from these seconds on one core (1)")
    arguments = parser.parse_args()
    lines = [line for file in arguments.files for line in file.read_text("utf-8").splitlines()]
    rows = [row for row in map(json.loads, filter(str.strip, lines)) if "prove" in row]
    rows = [row for row in rows if any(text in row.get("name", "") for text in arguments.only)]
    certify.prove("x^4 + y^4 - x*y + x + 3 >= 0")  # the imports are no part of any row
    ratios, won, lost = [], 0, 0
    for row in rows:
        alone, before = timed(row, 1, arguments.time_limit)
        if before < arguments.hard:
            continue
        shared, after = timed(row, arguments.jobs, arguments.time_limit)
        print(f"{row.get('name')}: {alone} {before:.2f} s, {shared} {after:.2f} s", flush=True)
        won += alone == "unknown" != shared
        lost += shared == "unknown" != alone
        ratios += [] if "unknown" in (alone, shared) else [before / after]
    if ratios:
        spread = f"{geometric_mean(ratios):.2f} ({min(ratios):.2f} to {max(ratios):.2f})"
        print(f"{len(ratios)} hard rows: {arguments.jobs} cores are {spread} times as fast")
    print(f"{won} won, {lost} lost")
    return int(lost > 0)


if __name__ == "__main__":
    sys.exit(main())
