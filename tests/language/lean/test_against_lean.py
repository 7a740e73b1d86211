"""Our reading of seeded random terms has the value that Lean itself computes, over `Rat`."""

import random
import re
import shutil
import subprocess
from fractions import Fraction

import pytest

from certify import InputError, Limits
from certify.algebra.numbers import Point
from certify.language import doubts, lean
from certify.language.lean.conventions import AtPoint

pytestmark = pytest.mark.skipif(not shutil.which("lean"), reason="lean is not installed")

POINTS = [(0, 0), (0, 2), (-1, 0), (Fraction(3, 2), -2)]
TYPES = ["Nat", "Int", "Rat"]


def exponent(rng):
    small = ["0", "1", "2", "3", "(1/3)", "(5/2)", "(2 - 3)", "(-1)", "(-3/2)", "(3 - 4 : Int)"]
    return rng.choice([*small, "2 ^ (1/2)", "(2/0)", "(-2 : Int)"])


def term(rng, depth, leaves):
    """Brackets are often left out, so that precedence is compared too."""

    def part(bracket=0.5):
        text = term(rng, depth - 1, leaves)
        return f"({text})" if " " in text and rng.random() < bracket else text

    kind = rng.random()
    if depth == 0 or kind < 0.1:
        return rng.choice(leaves)
    if kind < 0.55:
        return f"{part()} {rng.choice('+--*//')} {part()}"
    if kind < 0.67:
        return f"{part(1)} ^ {exponent(rng)}"
    if kind < 0.72:
        return f"(-{part()})"
    if kind < 0.77:
        return f"{part(1)}⁻¹"
    if kind < 0.83:
        return f"{rng.choice(['min', 'max'])} {part(1)} {part(1)}"
    name = rng.choice(TYPES)
    inner = term(rng, depth - 1, leaves if name == "Rat" else [x for x in leaves if x.isdigit()])
    return f"({inner} : {name})"


def ours(text):
    with doubts.collect():
        theorem = lean.read(f"example (x y : Rat) : 0 * x * y + ({text}) = 0", Limits())
    values = []
    for x, y in POINTS:
        case = AtPoint(Point.rational({"x": x, "y": y}))
        value = case.evaluation.value(case.rewritten(theorem.claim.args[0]))
        values.append(Fraction(int(value.p), int(value.q)))
    return values


def leans(texts, folder):
    """The values of each term, or None where Lean refuses it."""
    points = ", ".join(f"(({x} : Rat), ({y} : Rat))" for x, y in POINTS)
    lines = [f"def points : List (Rat × Rat) := [{points}]"]
    for k, text in enumerate(texts):
        lines.append(f"def f{k} (x y : Rat) := 0 * x * y + ({text})")
        lines.append(f'#eval IO.println s!"value {k} {{points.map fun p => f{k} p.1 p.2}}"')
    (folder / "Terms.lean").write_text("\n".join(lines), encoding="utf-8")
    command = ["lean", "-DmaxErrors=0", "Terms.lean"]
    output = subprocess.run(command, cwd=folder, capture_output=True, encoding="utf-8").stdout
    found = dict(re.findall(r"^value (\d+) \[(.*)\]$", output, re.MULTILINE))
    return [
        list(map(Fraction, found[str(k)].split(","))) if str(k) in found else None
        for k in range(len(texts))
    ]


def compare(seed, count, folder):
    """How many terms both read, with the terms that only Lean reads and that only we read."""
    rng = random.Random(seed)
    texts = [term(rng, 3, ["x", "y", "0", "1", "2", "3", "7"]) for _ in range(count)]
    agreed, only_lean, only_ours = 0, [], []
    for text, expected in zip(texts, leans(texts, folder), strict=True):
        try:
            values = ours(text)
        except InputError:
            only_lean += [text] * (expected is not None)
            continue
        if expected is None:
            only_ours.append(text)
        else:
            assert values == expected, text
            agreed += 1
    return agreed, only_lean, only_ours


def test_random_terms_have_the_values_that_lean_computes(tmp_path):
    agreed, only_lean, _ = compare(0, 100, tmp_path)
    assert agreed >= 70 and only_lean == []
