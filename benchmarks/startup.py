"""Time whole processes: `certify check` and `certify prove`, against bare imports and a peer.

Example: python benchmarks/startup.py --peer-python peers/bin/python --peer-module triples
"""

import argparse
import statistics
import subprocess
import sys
import sysconfig
import tempfile
import time
from pathlib import Path

CERTIFY = Path(sysconfig.get_path("scripts")) / "certify"
BOTH = "import numpy, flint"


def seconds(command):
    start = time.perf_counter()
    subprocess.run(command, check=True, capture_output=True)
    return time.perf_counter() - start


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--peer-python", help="an interpreter that has the peer installed")
    parser.add_argument("--peer-module", default="triples")
    parser.add_argument("--repeats", type=int, default=21)
    options = parser.parse_args()
    peer = f"import {options.peer_module}"
    with tempfile.TemporaryDirectory() as folder:
        certificate = Path(folder) / "disc.json"
        claim = ["x*y + 1 > 0", "--given", "x^2 + y^2 <= 1"]
        commands = {
            "certify prove": [CERTIFY, "prove", *claim, "-o", certificate],
            "certify check": [CERTIFY, "check", certificate],
            "import flint": [sys.executable, "-c", "import flint"],
            BOTH: [sys.executable, "-c", BOTH],
        }
        if options.peer_python:
            commands[peer] = [options.peer_python, "-c", peer]
        # Taking turns spreads any drift of the machine evenly. The first round warms the caches.
        rounds = [list(map(seconds, commands.values())) for _ in range(options.repeats + 1)][1:]
    medians = dict(zip(commands, map(statistics.median, zip(*rounds, strict=True)), strict=True))
    for name, median in medians.items():
        print(f"{name:20} {median * 1000:7.1f} ms")
    pairs = ("certify check", "import flint"), ("certify prove", BOTH), ("certify prove", peer)
    for ours, theirs in pairs:
        if theirs in medians:
            print(f"{ours} takes {medians[ours] / medians[theirs]:.2f} times as long as {theirs}")


if __name__ == "__main__":
    main()
