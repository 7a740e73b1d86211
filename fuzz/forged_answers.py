"""Forge answer files at random: python fuzz/forged_answers.py [--count N] [--seed S]

A damaged answer must end in a verdict or in our own error. A random point that is accepted as a
counterexample must be one for mpmath too, and one that mpmath finds clearly must be accepted.
"""

import argparse
import copy
import json
import operator
import random
from collections import Counter
from functools import partial
from pathlib import Path

import mpmath
import random_claims

from certify.answers.check import verify
from certify.kernel.errors import InvalidCertificate, LimitError, Limits

FROZEN = Path(__file__).parents[1] / "tests" / "answers" / "frozen"
LIMITS = Limits(degree=200, digits=3000, terms=5000, work=100_000)
ODD = [[], {}, None, True, "", "0", "-1", "1/2", "999999", "x", "1/x", "x > 0", "pi", [[]], ["0"]]
FUNCTIONS = ("exp", "log", "sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh")
VALUES = ("0", "1", "2", "0.5", ("negative", "1"), "t", ("-", "1", "t"), ("/", "pi", "3"), "pi")
ROOT = {"polynomial": "t^2 - 2", "between": ["1.41421356237309504880", "1.41421356237309504881"]}


def accepts(document):
    try:
        return bool(verify(json.dumps(document).encode(), LIMITS))
    except (InvalidCertificate, LimitError):
        return False


def slots(value):
    keys = (
        range(len(value)) if isinstance(value, list) else value if isinstance(value, dict) else ()
    )
    for key in keys:
        yield value, key
        if key != "rule":
            yield from slots(value[key])


def damaged(rng, documents):
    """A stored answer with a piece dropped, garbled, or taken from another."""
    document = copy.deepcopy(rng.choice(documents))
    part = rng.choice(["problem", "answer", "answer", "evidence"])
    holder, key = rng.choice([(document, part), *slots(document[part])])
    source, other = rng.choice(list(slots(rng.choice([document, rng.choice(documents)]))))
    old = holder[key]
    garbled = random_claims.garbled(rng, old) if isinstance(old, str) else [old]
    holder[key] = copy.deepcopy(rng.choice([rng.choice(ODD), source[other], garbled]))
    if rng.random() < 0.15:
        del holder[key]
    return document


class Undefined(Exception):
    pass


class Reference:
    """The meaning of a tree at 80 digits. `tied` is set if a value was taken for zero."""

    def __init__(self, point):
        self.point, self.tied = {"t": mpmath.sqrt(2), "pi": +mpmath.pi}, False
        self.point |= {name: self.value(tree) for name, tree in point.items()}

    def sign(self, value):
        self.tied |= abs(value) < 1e-15
        return 0 if abs(value) < 1e-35 else mpmath.sign(value)

    def within(self, value, *signs):
        if (sign := self.sign(value)) not in signs:
            raise Undefined
        return value * abs(sign)

    def value(self, tree):
        if isinstance(tree, str):
            return self.point[tree] if tree in self.point else mpmath.mpf(tree)
        op, *args = tree
        if op == "^":
            top, _, bottom = args[1].partition("/")
            signs = {1, *[-1] * (not bottom), *[0] * (int(top) >= 0)}
            return self.within(self.value(args[0]), *signs) ** (mpmath.mpf(top) / int(bottom or 1))
        values = list(map(self.value, args))
        if abs(values[0]) > 1e6:
            raise OverflowError
        return self.apply(op, *values)

    def apply(self, op, a, *others):
        plain = {"+": operator.add, "-": operator.sub, "*": operator.mul, "negative": operator.neg}
        if op in plain:
            return plain[op](a, *others)
        if op in ("min", "max", "abs"):
            for other in others or [0]:
                self.sign(a - other)
            self.tied |= len(others) > 1
            return abs(a) if op == "abs" else {"min": min, "max": max}[op]([a, *others])
        if op in ("/", "tan"):
            top, bottom = (a, others[0]) if others else (mpmath.sin(a), mpmath.cos(a))
            return top / self.within(bottom, -1, 1)
        if op in ("sqrt", "log"):
            a = self.within(a, 1, *[0] * (op == "sqrt"))
        if op in ("asin", "acos") and not self.within(1 - a * a, 0, 1):
            a = mpmath.sign(a)
        return getattr(mpmath, op)(a)

    def truth(self, tree):
        op, *args = tree
        if op in random_claims.RELATIONS:
            sign = self.sign(self.value(args[0]) - self.value(args[1]))
            return sign != 0 if op == "!=" else "<=>"[int(sign) + 1] in op
        parts = list(map(self.truth, args))
        return {"and": all(parts), "or": any(parts), "not": not all(parts), "false": False}[op]


def with_functions(rng, tree):
    if isinstance(tree, str):
        while rng.random() < 0.2:
            tree = rng.choice(FUNCTIONS), tree
        return tree
    op, *args = tree
    wrap = partial(with_functions, rng)
    return (op, wrap(args[0]), args[1]) if op == "^" else (op, *map(wrap, args))


def judge_a_point(rng):
    """Offer a random point as a counterexample, and say how it went."""
    given, claim = random_claims.claim(rng)
    claim = with_functions(rng, claim) if rng.random() < 0.6 else claim
    point = {name: rng.choice(VALUES) for name in random_claims.NAMES}
    coordinates = {name: random_claims.text(tree) for name, tree in point.items()}
    document = {
        "format": "certify-answer/1",
        "kind": "prove",
        "problem": {
            "given": list(map(random_claims.text, given)),
            "prove": random_claims.text(claim),
        },
        "answer": {"status": "refuted", "point": {"coordinates": coordinates, "root": ROOT}},
        "evidence": {},
    }
    with mpmath.workdps(80):
        reference = Reference(point)
        try:
            refutes = all([*map(reference.truth, given), not reference.truth(claim)])
        except Undefined:
            refutes = False
        except OverflowError:
            return "too large"
    accepted = accepts(document)
    assert accepted == refutes or (refutes and reference.tied), json.dumps(document)
    return "accepted" if accepted else "an unsettled tie" if refutes else "rejected"


def run(count, seed):
    rng, outcomes = random.Random(seed), Counter()
    documents = [json.loads(path.read_bytes()) for path in sorted(FROZEN.glob("*.json"))]
    for _ in range(count):
        document = damaged(rng, documents)
        try:
            outcomes["damage, " + ("accepted" if accepts(document) else "rejected")] += 1
        except Exception as error:
            raise AssertionError(json.dumps(document)) from error
        outcomes["point, " + judge_a_point(rng)] += 1
    return outcomes


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=5000)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    print(
        *(f"{n:6} {name}" for name, n in sorted(run(options.count, options.seed).items())), sep="\n"
    )
