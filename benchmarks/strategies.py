"""Measure what each strategy earns: take it out, and count the rows that are no longer proved.

Example: python benchmarks/strategies.py examples/rows.jsonl --time-limit 10 --only order zeros

A first run notes the rows in which each strategy succeeds. Only those are run again without it.
"""

import argparse
import multiprocessing
import tempfile
import time
from functools import partial
from pathlib import Path

import certify
from certify.batch.rows import read_rows
from certify.prover import decision
from certify.sdp.build.symmetry import Group
from certify.search import hierarchy, table
from certify.search.rewrites import clearing, roots

ROWS = {row.name: (rows, k) for rows in table.STRATEGIES.values() for k, row in enumerate(rows)}
# What serves the strategies: where it is called from, and what it returns if it finds nothing.
AIDS = {
    "as written": (decision, "by_reading", None),
    "roots": (roots, "rewrite", False),
    "homogenising": (clearing, "homogenise", False),
    "symmetry": (hierarchy, "symmetries", Group()),
    "small zeros": (hierarchy, "small_zeros", []),
    "zeros": (hierarchy, "zeros", []),
}
STRATEGIES = [*ROWS, *AIDS]


def replace(name, log, removed):
    """The search may move to a child process, so successes go to a file."""

    def noted(value):
        if len(value) > 1 if isinstance(value, Group) else value:
            with open(log, "a") as file:
                print(name, file=file)
        return value

    if name in ROWS:
        rows, k = ROWS[name]
        change = {"search": partial(watched, rows[k].search, noted)}
        rows[k] = rows[k]._replace(**({"guard": lambda site: False} if removed else change))
    else:
        owner, attribute, nothing = AIDS[name]
        original = getattr(owner, attribute)
        setattr(owner, attribute, lambda *given: nothing if removed else noted(original(*given)))


def watched(start, noted, site):
    def search(original):
        return noted((yield from original))

    started = start(site)
    return list(map(search, started if isinstance(started, list) else [started]))


def attempt(time_limit, without, row):
    """The seconds if it is proved, and the strategies that succeeded on the way."""
    with tempfile.NamedTemporaryFile("r") as log:
        for name in STRATEGIES:
            replace(name, log.name, name == without)
        start = time.perf_counter()
        proved = certify.prove(row.text, row.given, time_limit=time_limit)
        return time.perf_counter() - start if proved else None, set(log.read().splitlines())


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("files", nargs="+", type=Path, help="rows, as `certify batch` reads them")
    parser.add_argument("--time-limit", type=float, default=10, help="seconds a row")
    parser.add_argument("--only", nargs="+", choices=STRATEGIES, default=STRATEGIES)
    options = parser.parse_args()
    rows = [row for path in options.files for row in read_rows(path, certify.Limits())]
    rows = [row for row in rows if row.goal == "prove"]
    certify.prove("x^4 + y^4 - x*y + x + 3 >= 0")  # no row pays for the imports
    with multiprocessing.get_context("fork").Pool(maxtasksperchild=1) as pool:
        first = pool.map(partial(attempt, options.time_limit, None), rows, 1)
        print(f"{sum(seconds is not None for seconds, _ in first)} of {len(rows)} rows are proved")
        for name in options.only:
            used = [k for k, (seconds, names) in enumerate(first) if seconds and name in names]
            again = pool.map(partial(attempt, options.time_limit, name), [rows[k] for k in used], 1)
            after = {k: seconds for k, (seconds, _) in zip(used, again, strict=True)}
            lost = [rows[k].name for k in used if after[k] is None]
            slower = sum(after[k] > 2 * first[k][0] for k in used if after[k])
            figures = f"used in {len(used)}; without it {len(lost)} are lost, {slower} take twice"
            print(f"{name}: {figures} as long", *lost[:8], flush=True)


if __name__ == "__main__":
    main()
