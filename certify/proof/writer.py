"""Proof steps, which hold their facts by value, as the JSON that the kernel reads."""

from __future__ import annotations

from collections import ChainMap
from collections.abc import Iterable, Sequence

from flint import fmpq

from certify.kernel.statement import Fact
from certify.kernel.steps import Block, Cases, Identity, Proof, Root, Split

Json = dict[str, object]
Numbers = ChainMap[Fact, str]


def encode(proof: Proof, facts: Sequence[Fact]) -> list[Json]:
    """A fact that the branch lacks gets an index that the kernel will reject."""
    return _branch(proof, ChainMap(), 0, facts)


def _branch(proof: Proof, inherited: Numbers, count: int, assumed: Iterable[Fact]) -> list[Json]:
    numbers = inherited.new_child()
    entries: list[Json] = []
    for step in proof:
        for fact in assumed:
            numbers[fact] = str(count)
            count += 1
        if isinstance(step, Identity):
            entries.append(_identity(step, numbers))
        elif isinstance(step, Cases):
            pairs = zip(step.branches, step.fact.cases, strict=True)
            branches = [_branch(branch, numbers, count, case) for branch, case in pairs]
            index = _index(step.fact, numbers)
            entries.append({"rule": "cases", "fact": index, "branches": branches})
        elif isinstance(step, Split):
            atom = {"polynomial": str(step.atom.polynomial), "relation": step.atom.relation}
            otherwise = _branch(step.otherwise, numbers, count, [step.atom.negation()])
            entries.append({"rule": "split", **atom, "otherwise": otherwise})
            assumed = [step.atom]
        elif isinstance(step, Root):
            parts = {"order": str(step.order), "radicand": _index(step.radicand, numbers)}
            entries.append({"rule": "root", "name": step.name, **parts})
            assumed = step.facts()
        else:
            index = _index(step.denominator, numbers)
            parts = {"numerator": str(step.numerator), "denominator": index}
            entries.append({"rule": "quotient", "name": step.name, **parts})
            assumed = step.facts()
    return entries


def _index(fact: Fact, numbers: Numbers) -> str:
    return numbers.get(fact, "missing")


def _identity(step: Identity, numbers: Numbers) -> Json:
    strict = [_index(atom, numbers) for atom in step.strict]
    entry: Json = {"rule": "identity", "weight": str(step.weight), "strict": strict}
    if step.blocks:
        entry["blocks"] = [_block(block, numbers) for block in step.blocks]
    if step.multiples:
        entry["multiples"] = [
            {"multiplier": str(multiplier), "fact": _index(equation, numbers)}
            for multiplier, equation in step.multiples
        ]
    return entry


def _block(block: Block, numbers: Numbers) -> Json:
    entry: Json = {
        "facts": [_index(atom, numbers) for atom in block.facts],
        "basis": list(map(str, block.basis)),
        "weights": list(map(str, block.weights)),
    }
    if block.rows is not None:
        entry["rows"] = [_row(row) for row in block.rows.tolist()]
    if block.remainder is not None:
        entry["remainder"] = [_row(row[: i + 1]) for i, row in enumerate(block.remainder.tolist())]
    if block.scale != 1:
        entry["scale"] = str(block.scale)
    return entry


def _row(values: list[fmpq]) -> list[str]:
    while values and not values[-1]:
        values.pop()
    return list(map(str, values))
