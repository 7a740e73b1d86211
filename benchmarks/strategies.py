"""Measure what each strategy earns: take it out, and count the rows that are no longer proved.

Example: python benchmarks/strategies.py examples/rows.jsonl --time-limit 10 --only order zeros

A first run notes the rows in which each strategy succeeds. Only those are run again without it.
With --notes FILE the first run is saved, or is read from FILE if that exists.
"""

import argparse
import json
import multiprocessing
import tempfile
import time
from functools import partial
from pathlib import Path

import certify
from certify.batch.rows import read_rows
from certify.prover import decision
from certify.sdp.build.symmetry import Group
from certify.search import hierarchy, numerics, table
from certify.search.rewrites import clearing, roots

ROWS = {row.name: (rows, k) for rows in table.STRATEGIES.values() for k, row in enumerate(rows)}
# What serves the strategies: where it is called from, and what it returns if it finds nothing.
AIDS = {
    "as written": (decision, "by_reading", None),
    "roots": (roots, "rewrite", False),
    "homogenising": (clearing, "homogenise", False),
    "symmetry": (hierarchy, "symmetries", Group()),
    "vertices": (hierarchy, "is_tiny", False),
    "small zeros": (numerics, "small_zeros", []),
    "zeros": (numerics, "zeros", []),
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


def attempt(time_limit, job):
    """The seconds if the row is proved without one strategy, and those that succeeded."""
    without, row = job
    with tempfile.NamedTemporaryFile("r") as log:
        for name in STRATEGIES:
            replace(name, log.name, name == without)
        start = time.perf_counter()
        try:
            proved = certify.prove(row.text, row.given, time_limit=time_limit)
        except certify.InputError:  # the row is past a limit
            return None, []
        return time.perf_counter() - start if proved else None, sorted({*log.read().splitlines()})


def first_run(run, rows, path):
    """The seconds and the strategies of each row that is proved, by its name."""
    if path and path.exists():
        return json.loads(path.read_text())
    outcomes = zip(rows, run([(None, row) for row in rows]), strict=True)
    notes = {row.name: outcome for row, outcome in outcomes if outcome[0]}
    print(f"{len(notes)} of {len(rows)} rows are proved")
    if path:
        path.write_text(json.dumps(notes))
    return notes


def report(name, before, after):
    """Both map the names of the rows in which the strategy succeeded to their seconds."""
    lost = [row for row, seconds in after.items() if seconds is None]
    slower = sum(seconds > 2 * before[row] for row, seconds in after.items() if seconds)
    figures = f"used in {len(after)}; without it {len(lost)} are lost, {slower} take twice as long"
    print(f"{name}: {figures}", *lost[:8], flush=True)


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("files", nargs="+", type=Path, help="rows, as `certify batch` reads them")
    parser.add_argument("--time-limit", type=float, default=10, help="seconds a row")
    parser.add_argument("--only", nargs="+", choices=STRATEGIES, default=STRATEGIES)
    parser.add_argument("--notes", type=Path, help="where the first run is kept")
    parser.add_argument("--workers", type=int, help="processes; by default one a core")
    options = parser.parse_args()
    rows = [row for path in options.files for row in read_rows(path, certify.Limits())]
    rows = [row for row in rows if row.goal == "prove"]
    if len({row.name for row in rows}) < len(rows):
        parser.error("two rows have the same name")
    certify.prove("x^4 + y^4 - x*y + x + 3 >= 0")  # no row pays for the imports
    with multiprocessing.get_context("fork").Pool(options.workers, maxtasksperchild=1) as pool:
        run = partial(pool.imap, partial(attempt, options.time_limit))
        notes = first_run(run, rows, options.notes)
        before = {name: seconds for name, (seconds, _) in notes.items()}
        rows = [row for row in rows if row.name in notes]
        used = {name: [row for row in rows if name in notes[row.name][1]] for name in options.only}
        outcomes = run([(name, row) for name in used for row in used[name]])  # no core waits
        for name in used:
            report(name, before, {row.name: next(outcomes)[0] for row in used[name]})


if __name__ == "__main__":
    main()
