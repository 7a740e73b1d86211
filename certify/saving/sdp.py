"""The answer to a semidefinite program."""

from __future__ import annotations

from typing import Any

from flint import fmpq

from certify.answers.pencils import SdpData
from certify.programs.sdp.enclosure import Enclosure, Findings
from certify.programs.sdp.pencil import Side
from certify.saving.drafts import Draft, Fields
from certify.saving.matrices import semidefinite


def of_sdp(result: Enclosure) -> Draft:
    findings = result._findings
    answer: Fields = {"status": result.status.value}
    evidence: Fields = {}
    for side in Side:
        bases = list(map(semidefinite, findings.semidefinite(side)))
        if side in findings.points:
            point = _point(findings, side is Side.DUAL, findings.points[side])
            answer[side.value] = {"bound": findings.bounds[side], "point": point}
            evidence[side.value] = {"bases": bases}
        elif side in findings.chains:
            chain = [_point(findings, side is Side.PRIMAL, link) for link in findings.chains[side]]
            answer[side.value], evidence[side.value] = (
                "infeasible",
                {"chain": chain, "bases": bases},
            )
    return Draft("sdp", _problem(findings.data) if findings.data.cost else {}, answer, evidence)


def _point(findings: Findings, is_matrix: bool, numbers: list[fmpq]) -> list[Any]:
    return findings.blocks(numbers) if is_matrix else numbers


def _problem(data: SdpData) -> Fields:
    entries = [
        [k, block + 1, i + 1, j + 1, value]
        for k, matrix in enumerate(data.matrices)
        for (block, i, j), value in matrix.items()
    ]
    return {"cost": data.cost, "sizes": data.sizes, "entries": entries}
