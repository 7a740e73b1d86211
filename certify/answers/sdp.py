"""A semidefinite program: feasible points of its two sides, or proofs that a side has none."""

from __future__ import annotations

from typing import Literal, NamedTuple, get_args

from flint import fmpq, fmpq_mat

from certify.answers import pencils
from certify.answers.audit import Audit, Finding, listed, status
from certify.answers.claims import unknown
from certify.answers.matrices import StoredBases
from certify.answers.pencils import Cells, SdpData
from certify.kernel.document import array, natural, record, require, string

SdpVerdict = Literal[
    "bounded", "infeasible", "unbounded", "dual-infeasible", "one-sided", "unknown"
]
SdpSide = Literal["primal", "dual"]
_LISTED = 60  # costs and entries, beyond which the problem is not printed in full


def sdp(audit: Audit, problem: object, answer: object, evidence: object) -> Finding:
    data = _data(audit, problem)
    verdict: SdpVerdict = status(answer, get_args(SdpVerdict))
    if verdict == "unknown":
        return unknown(_words(data), answer, evidence)
    said = record(answer, "status", "primal dual")
    sides: list[SdpSide] = [side for side in get_args(SdpSide) if side in said]
    given = record(evidence, " ".join(sides))
    parts = {side: _SideCheck(audit, data, side).run(said[side], given[side]) for side in sides}
    require(verdict == _verdict(parts), f"the evidence does not show the status {verdict}")
    bounds = [part.bound for part in parts.values()]
    is_exact = verdict == "bounded" and bounds[0] == bounds[1]
    heading = verdict + ": the optimum is exact" * is_exact
    return Finding(verdict, _words(data), [heading, *(part.words for part in parts.values())])


class _Part(NamedTuple):
    """What is proved of one side: a bound from a feasible point, or infeasibility by a chain."""

    words: str
    bound: fmpq | None = None
    links: int = 0


def _verdict(parts: dict[SdpSide, _Part]) -> SdpVerdict:
    primal, dual = parts.get("primal"), parts.get("dual")
    if primal and primal.links:
        return "infeasible"
    if dual and dual.links:
        return "unbounded" if primal and dual.links == 1 else "dual-infeasible"
    return "bounded" if primal and dual else "one-sided" if parts else "unknown"


class _SideCheck:
    def __init__(self, audit: Audit, data: SdpData, side: SdpSide) -> None:
        self.audit, self.data, self.side = audit, data, side

    def run(self, answer: object, evidence: object) -> _Part:
        is_empty = answer == "infeasible"
        fields = record(evidence, "chain bases" if is_empty else "bases")
        bases = StoredBases(self.audit, fields["bases"])
        part = self.infeasible(fields["chain"], bases) if is_empty else self.feasible(answer, bases)
        bases.finish()
        return part

    def feasible(self, answer: object, bases: StoredBases) -> _Part:
        fields = record(answer, "bound point")
        bound = self.audit.rational(fields["bound"])
        match self.side:
            case "primal":
                value = pencils.upper_bound(self.data, self.vector(fields["point"]), bases)
                words = f"upper bound {_outwards(bound, 1)}"
            case "dual":
                value = pencils.lower_bound(self.data, self.cells(fields["point"]), bases)
                words = f"lower bound {_outwards(bound, -1)}"
        require(value == bound, f"the {self.side} point does not have the value of its bound")
        self.audit.notes.append(f"The {self.side} point is feasible, and has that value.")
        return _Part(f"{words}, from a {self.side} feasible point", bound)

    def infeasible(self, links: object, bases: StoredBases) -> _Part:
        chain = pencils.Chain(self.data.sides(), bases, self.audit.meter)
        for link in array(links):
            match self.side:
                case "primal":
                    chain.add(pencils.against_primal(self.data, self.cells(link)))
                case "dual":
                    chain.add(pencils.against_dual(self.data, self.vector(link)))
        chain.finish()
        self.audit.notes.append(f"The chain against the {self.side} ends in a contradiction.")
        return _Part(f"the {self.side} problem has no feasible point", links=len(array(links)))

    def vector(self, value: object) -> list[fmpq]:
        x = self.audit.vector(value, len(self.data.cost))
        self.pay(x)
        return x

    def cells(self, value: object) -> Cells:
        cells: Cells = []
        for block, n in zip(listed(value, len(self.data.sizes)), self.data.sizes, strict=True):
            if n > 0:
                cells.append(self.audit.symmetric(block, n))
            else:
                cells += [fmpq_mat([[entry]]) for entry in self.audit.vector(block, -n)]
        self.pay([entry for cell in cells for entry in cell.entries()])
        return cells

    def pay(self, numbers: list[fmpq]) -> None:
        """For combining these with all the data, in cells of full size."""
        meter, data = self.audit.meter, self.data
        values = [*data.cost, *(value for matrix in data.matrices for value in matrix.values())]
        meter.spend(sum(n * n if n > 0 else -n for n in data.sizes))
        # One factor of each product is short, and the other is an integer.
        short, long = sorted([meter.height(values), meter.height(numbers)])
        meter.spend((len(values) + len(numbers)) * (1 + long // 2048), 0, short)


def _data(audit: Audit, problem: object) -> SdpData:
    fields = record(problem, "cost sizes entries")
    cost, sizes = audit.vector(fields["cost"]), list(map(_size, array(fields["sizes"])))
    require(cost and sizes, "an SDP needs a variable and a block")
    audit.limits.require("terms", sum(n * (n + 1) // 2 if n > 0 else -n for n in sizes))
    data = SdpData(cost, sizes, [{} for _ in range(len(cost) + 1)])
    for entry in array(fields["entries"]):
        *indices, value = listed(entry, 5)
        k, block, i, j = map(natural, indices)
        require(k <= len(cost) and 1 <= block <= len(sizes), "an entry has no matrix or no block")
        size, place = sizes[block - 1], (block - 1, i - 1, j - 1)
        is_inside = 1 <= i <= j <= abs(size) and (size > 0 or i == j)
        require(
            is_inside, "an entry is not in the upper triangle, or on the diagonal, of its block"
        )
        require(place not in data.matrices[k], "an entry is repeated")
        data.matrices[k][place] = audit.rational(value)
    return data


def _size(value: object) -> int:
    size = natural(string(value).removeprefix("-"))
    require(size, "a block size cannot be 0")
    return -size if string(value).startswith("-") else size


def _words(data: SdpData) -> list[str]:
    count, sizes = sum(map(len, data.matrices)), ", ".join(map(str, data.sizes[:_LISTED]))
    lines = [
        f"minimise c . x over x in R^{len(data.cost)}, "
        "where x1 F1 + x2 F2 + ... - F0 is positive semidefinite",
        f"block sizes: {sizes}" + ", ..." * (len(data.sizes) > _LISTED),
    ]
    if count + len(data.cost) > _LISTED:
        return [
            *lines,
            f'c and the {count} entries of the matrices are under "problem" in the file',
        ]
    lines.append(f"c = ({', '.join(map(str, data.cost))})")
    for k, matrix in enumerate(data.matrices):
        entries = [f"{v} at ({i + 1}, {j + 1}) of block {b + 1}" for (b, i, j), v in matrix.items()]
        lines.append(f"F{k}: {'; '.join(entries) or '0'}")
    return lines


def _outwards(bound: fmpq, direction: int) -> str:
    """The bound if it is short, and otherwise a weaker one of about twelve digits."""
    if bound.q < 1000:
        return str(bound)
    places = max(1, 12 - (bound.p.bit_length() - bound.q.bit_length()) * 3 // 10)
    scaled = direction * (direction * bound * 10**places).ceil()
    digits = str(abs(scaled)).zfill(places + 1)
    return f"{'-' * (scaled < 0)}{digits[:-places]}.{digits[-places:]}"
