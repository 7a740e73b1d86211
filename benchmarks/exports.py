"""Prove rows, and have other tools verify the exports of the certificates.

    python benchmarks/exports.py ROWS.jsonl... [--sample N] [--seed S] [--only coq lean-core ...]

Exits with status 1 if a tool rejects an export or runs out of time.
"""

import argparse
import json
import os
import random
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import median

import certify

ADD_UP = Path(__file__).resolve().parents[1] / "examples" / "add_up_matrices.py"
TOOLS = {
    "coq": ("Claim.v", ["coqc"]),
    "lean-core": ("Claim.lean", ["lean"]),
    "python": ("claim.py", [sys.executable, "-I", "-S"]),
    "matrices": ("matrices", [sys.executable, str(ADD_UP)]),
}


def children_seconds() -> float:
    times = os.times()
    return times.children_user + times.children_system


def verify(certificate: certify.Certificate, to: str, limit: float) -> tuple[str, float]:
    """What went wrong, if anything, and the tool's seconds of CPU time."""
    name, command = TOOLS[to]
    with tempfile.TemporaryDirectory() as folder:
        certificate.export(to, Path(folder, name))
        start = children_seconds()
        try:
            run = subprocess.run(
                [*command, name], cwd=folder, capture_output=True, text=True, timeout=limit
            )
        except subprocess.TimeoutExpired:
            return "out of time", limit
        message = " ".join((run.stderr or run.stdout).split())[-200:]
        return f"rejected: {message}" if run.returncode else "", children_seconds() - start


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("files", nargs="+", type=Path, metavar="ROWS.jsonl")
    parser.add_argument("--sample", type=int, metavar="N", help="stop after N proved rows")
    parser.add_argument("--seed", type=int, default=0, help="of the order of a sample")
    parser.add_argument("--only", nargs="+", choices=TOOLS, default=list(TOOLS))
    parser.add_argument("--time-limit", type=float, default=10, help="for each proof (10 s)")
    parser.add_argument("--tool-limit", type=float, default=60, help="for each export (60 s)")
    arguments = parser.parse_args()
    for program in (TOOLS[to][1][0] for to in arguments.only):
        if not shutil.which(program):
            parser.error(f"{program} is not installed: install it, or leave it out with --only")
    lines = [line for file in arguments.files for line in file.read_text("utf-8").splitlines()]
    rows = [row for row in map(json.loads, filter(str.strip, lines)) if "prove" in row]
    if arguments.sample is not None:
        random.Random(arguments.seed).shuffle(rows)
    accepted: dict[str, list[float]] = {to: [] for to in arguments.only}
    tried = proved = 0
    for row in rows:
        if proved == arguments.sample:
            break
        tried += 1
        result = certify.prove(row["prove"], row.get("given", ()), time_limit=arguments.time_limit)
        notes = [str(result.status)]
        if result.certificate:
            proved += 1
            for to in accepted:
                complaint, seconds = verify(result.certificate, to, arguments.tool_limit)
                accepted[to] += [] if complaint else [seconds]
                notes.append(f"{to} {complaint or f'{seconds:.1f} s'}")
        print(f"{row.get('name', tried)}: {', '.join(notes)}", flush=True)
    print(f"proved {proved} of {tried} rows")
    for to, times in accepted.items():
        spent = f"median {median(times or [0]):.1f} s, slowest {max(times, default=0):.1f} s"
        print(f"{to}: {len(times)} of {proved} accepted; CPU time: {spent}")
    return int(any(len(times) < proved for times in accepted.values()))


if __name__ == "__main__":
    sys.exit(main())
