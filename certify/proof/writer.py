"""Proof steps, which hold their facts by value, as the JSON that the kernel reads."""

from __future__ import annotations

import json
from collections.abc import Iterable, Sequence

from flint import fmpq_mat

from certify.kernel.elementary import Application, Law
from certify.kernel.polynomial import spelt
from certify.kernel.statement import Fact
from certify.kernel.steps import Block, Cases, Identity, Proof, Quotient, Root, Split, Step
from certify.proof.walk import conclusions, subproofs

Json = dict[str, object]
Numbers = dict[Fact, str]
_WIDTH = 100


def encode(proof: Proof, facts: Sequence[Fact]) -> list[Json]:
    """A fact that the branch lacks gets an index that the kernel will reject."""
    return _branch(proof, {}, 0, facts)


def _branch(proof: Proof, numbers: Numbers, count: int, assumed: Iterable[Fact]) -> list[Json]:
    """Leaves `numbers` as it found them."""
    hidden: list[tuple[Fact, str]] = []
    entries: list[Json] = []
    for step in proof:
        for fact in assumed:
            hidden.append((fact, _index(fact, numbers)))
            numbers[fact] = str(count)
            count += 1
        inner = []
        for case, branch in subproofs(step):  # a loop takes less of the stack than a comprehension
            inner.append(_branch(branch, numbers, count, case))
        entries.append(_step(step, numbers, inner))
        assumed = conclusions(step)
    numbers.update(reversed(hidden))
    return entries


def _step(step: Step, numbers: Numbers, inner: list[list[Json]]) -> Json:
    match step:
        case Identity():
            return _identity(step, numbers)
        case Split():
            atom = {"polynomial": str(step.atom.polynomial), "relation": step.atom.relation}
            return {"rule": "split", **atom, "otherwise": inner[0]}
        case Cases():
            return {"rule": "cases", "fact": _index(step.fact, numbers), "branches": inner}
        case Root():
            parts = {"order": str(step.order), "radicand": _index(step.radicand, numbers)}
            return {"rule": "root", "name": step.name, **parts}
        case Quotient():
            index = _index(step.denominator, numbers)
            parts = {"numerator": str(step.numerator), "denominator": index}
            return {"rule": "quotient", "name": step.name, **parts}
        case Application():
            parts = {"function": step.function, "argument": str(step.argument)}
            if domain := step.condition():
                parts["domain"] = _index(domain, numbers)
            return {"rule": "apply", "name": step.name, **parts}
        case Law():
            terms, order = [term.name for term in step.terms], {"order": str(step.order)}
            return {
                "rule": "law",
                "law": step.name,
                "terms": terms,
                **(order if step.order else {}),
            }


def _index(fact: Fact, numbers: Numbers) -> str:
    return numbers.get(fact, "missing")


def _identity(step: Identity, numbers: Numbers) -> Json:
    strict = [_index(atom, numbers) for atom in step.strict]
    entry: Json = {"rule": "identity", "weight": spelt(step.weight), "strict": strict}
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
        "weights": list(map(spelt, block.weights)),
    }
    if block.rows is not None:
        entry["rows"] = _rows(block.rows, lower=False)
    if block.remainder is not None:
        entry["remainder"] = _rows(block.remainder, lower=True)
    if block.scale != 1:
        entry["scale"] = str(block.scale)
    return entry


def _rows(matrix: fmpq_mat, lower: bool) -> list[list[str]]:
    """Without trailing zeros. Most matrices hold short integers, which are written in bulk."""
    numerators, denominator = matrix.numer_denom()
    rows = []
    for i, row in enumerate(numerators.tolist()):
        values = list(map(int, row[: i + 1] if lower else row))
        while values and not values[-1]:
            values.pop()
        if denominator == 1 and max(map(int.bit_length, values), default=0) <= 1000:
            rows.append(list(map(str, values)))
        else:
            rows.append([spelt(matrix[i, j]) for j in range(len(values))])
    return rows


def layout(value: object, indent: str = "") -> str:
    """JSON with a line for each short object and each list of strings, such as a matrix row."""
    inner = indent + " "
    if isinstance(value, list) and value and isinstance(value[0], list | dict):
        parts, brackets = [layout(item, inner) for item in value], "[]"
    elif isinstance(value, dict):
        parts = [f"{json.dumps(key)}: {layout(item, inner)}" for key, item in value.items()]
        brackets = "{}"
    else:
        return json.dumps(value, separators=(",", ":"))
    if indent and sum(map(len, parts)) <= _WIDTH:
        return brackets[0] + ", ".join(parts) + brackets[1]
    return f"{brackets[0]}\n{inner}" + f",\n{inner}".join(parts) + f"\n{indent}{brackets[1]}"
