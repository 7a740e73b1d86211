"""Random claims with elementary functions, many of them near misses, compared with mpmath.

python fuzz/elementary_claims.py [--count 5000] [--seed 0] [--limit 1]

A proved claim must hold at every point that mpmath tries, at 80 digits, and a counterexample must
break its claim there. The bound of a claim lies just above or below the least value that was seen.
"""

import argparse
import random
import re
import sys
from collections import Counter
from fractions import Fraction

import mpmath

import certify
from certify.kernel.statement import Problem, Statement
from certify.kernel.syntax import ELEMENTARY
from certify.terms.trees import unparse

FUNCTIONS = [*ELEMENTARY, "sqrt"]
NOISE = mpmath.mpf(10) ** -60
ENDS = ["-2", "-1", "-1/2", "0", "0", "1/3", "1", "pi/2", "2", "pi"]


def term(rng, names, size):
    if not size:
        return rng.choice([*names, *names, *names, "1", "2", "1/2", "pi"])
    if rng.random() < 0.55:
        return f"{rng.choice([*FUNCTIONS, 'abs'])}({term(rng, names, size - 1)})"
    left = rng.randrange(size)
    op = rng.choice("++--**/^")
    return f"({term(rng, names, left)}) {op} ({term(rng, names, size - 1 - left)})"


def evaluator(text):
    """A function of a point, which gives None where the term is undefined."""
    source = re.sub(r"\d+", r"mpf(\g<0>)", text.replace("^", "**"))
    scope = {name: real(getattr(mpmath, name)) for name in FUNCTIONS}
    code = compile(source, "term", "eval")

    def at(point):
        try:
            return real(lambda: eval(code, {**scope, "mpf": mpmath.mpf, "pi": +mpmath.pi}, point))()
        except (ArithmeticError, ValueError):
            return None

    return at


def real(function):
    """Values near a pole count as undefined too, since 80 digits cannot tell them from one."""

    def checked(*arguments):
        value = function(*arguments)
        if not isinstance(value, mpmath.mpf) or not abs(value) < 10**6:
            raise ValueError
        return value

    return checked


def defined(text, point):
    """Whether each base of a power that is no rational constant is positive."""
    problem = Problem(Statement((), f"{text} > 0"), certify.Limits())
    logs = [a.source for a in problem.auxiliaries.values() if a.op == "log"]
    values = [evaluator(unparse(source))(point) for source in logs]
    return all(value is not None and value > NOISE for value in values)


def trial(seed, limit):
    """The status, and a complaint if mpmath disagrees."""
    rng = random.Random(seed)
    names = ["x"] if rng.random() < 0.85 else ["x", "y"]
    text = f"{term(rng, names, rng.randint(1, 3))} + {rng.choice(FUNCTIONS)}(x)*{rng.randint(0, 1)}"
    box = {
        x: sorted(rng.sample(sorted(set(ENDS)), 2), key=lambda e: evaluator(e)({})) for x in names
    }
    ends = {x: [evaluator(end)({}) for end in pair] for x, pair in box.items()}
    shares = [0, 1, *(mpmath.mpf(k) / 24 for k in range(1, 24)), *(rng.random() for _ in range(15))]
    points = [
        {
            x: low + (high - low) * (share if x == "x" else rng.choice(shares))
            for x, (low, high) in ends.items()
        }
        for share in shares
    ]
    f = evaluator(text)
    seen = sorted((v, k) for k, point in enumerate(points) if (v := f(point)) is not None)
    least = Fraction(int(mpmath.nint(seen[0][0] * 10**12)), 10**12) if seen else Fraction(0)
    bound = least + rng.choice([-1, -1, 0, 1]) * Fraction(1, 10 ** rng.choice([0, 1, 2, 4, 8, 12]))
    claim, given = f"{text} >= {bound}", [f"{a} <= {x} and {x} <= {b}" for x, (a, b) in box.items()]
    result = certify.prove(claim, given, time_limit=limit)
    threshold = mpmath.mpf(bound.numerator) / bound.denominator
    if result.status == "proved":
        wrong = any(v < threshold - NOISE and defined(text, points[k]) for v, k in seen)
    elif result.status == "refuted":
        point = {
            x: evaluator(str(v).replace("E", "exp(1)"))({})
            for x, v in result.counterexample.items()
        }
        value = f(point)
        inside = all(low - NOISE <= point[x] <= high + NOISE for x, (low, high) in ends.items())
        wrong = not inside or (value is not None and value >= threshold + NOISE)
    else:
        wrong = "please report" in result.reason
    return str(result.status), wrong and f"seed {seed}: {claim} given {given}: {result!r}"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=5000)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--limit", type=float, default=1)
    options, counts = parser.parse_args(), Counter()
    for seed in range(options.seed, options.seed + options.count):
        with mpmath.workdps(80):
            status, complaint = trial(seed, options.limit)
        counts["wrong" if complaint else status] += 1
        if complaint:
            print(complaint, flush=True)
    print(dict(counts))
    return bool(counts["wrong"])


if __name__ == "__main__":
    sys.exit(main())
