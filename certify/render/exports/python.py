"""Python: the checker in standalone.py, followed by the certificate as data."""

from __future__ import annotations

import json
from typing import Any

from certify.kernel.check import Verified
from certify.proof.conditions import side_conditions
from certify.proof.writer import encode, layout
from certify.render.exports.notation import prelude

_MAIN = """
if __name__ == "__main__":
    verify(GIVEN, CLAIM, BRANCHES)
    report = ["valid", *(f"given {text}" for text in GIVEN), *(f"where {text}" for text in WHERE)]
    print("\\n".join([*report, f"prove {CLAIM}"]).encode("ascii", "backslashreplace").decode())
"""


def render(verified: Verified) -> str:
    problem, proof = verified.problem, verified.proof
    branches: list[object] = []
    _flatten(encode(proof, problem.facts), branches)
    return "\n".join(
        [
            prelude("standalone.py"),
            "",
            f"GIVEN = {json.dumps(problem.statement.given)}",
            f"WHERE = {json.dumps(side_conditions(problem))}  # follows from the terms as written",
            f"CLAIM = {json.dumps(problem.statement.prove)}",
            f"BRANCHES = {layout(branches)}",
            _MAIN,
        ]
    )


def _flatten(steps: list[Any], branches: list[object]) -> int:
    """Number the branches, since Python reads no deeply nested literal."""
    index = len(branches)
    branches.append(steps)
    for step in steps:
        if "otherwise" in step:
            step["otherwise"] = _flatten(step["otherwise"], branches)
        if "branches" in step:
            step["branches"] = [_flatten(branch, branches) for branch in step["branches"]]
    return index
