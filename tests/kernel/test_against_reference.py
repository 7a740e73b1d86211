"""The kernel agrees with a second checker that follows the format page."""

import random
from collections import Counter
from contextlib import suppress
from fractions import Fraction

import pytest
import random_claims
import reference
from comparison import compare_facts, compare_verdicts, plain, tampered
from proof_json import FROZEN, block, certificate, identity

from certify.kernel.check import verify
from certify.kernel.errors import LimitError, Limits

CANONICAL = [
    "x^2^3 - 2^3^2 >= -x^2",
    "x^-2*y > x^-2^2 - --y",
    "x^1/2 = x^(2/4) + x^0.5 + sqrt(x)",
    "x^(1 + 1/2 - 2*3^-1 + 0^0 + 0^2) != x^(0 - 2)",
    "x^15*x^16*x^17/3/0.5 >= 1/0 + 0^-1 + (y - y)^-2 + 0^0 + 0^3 + (2*x)^3",
    "a/b*sqrt(c)/sqrt(d) <= (1/e)^0 + 0*abs(f)",
    "1/(x - x + 2) + (1 + 1)^-2 + 4^(-1/2) < 1/(2*x) + 1/x + 1/(0 + x)",
    "abs(x) + max(x, -x) + max(-x, x) + min(x, -x) + min(x) > sqrt(x/2) + sqrt(x/3)",
    "not not (a > 0 or b > 0) or not c > 0 and false or (not false)",
    "(a > 0 and b > 0) and not (c = 0 or d != 0)",
    "x>2and(y<-1)or  z=0 ",
    "(α + Ω_1 + z)^3 >= sqrtx + or1 + I + 10.250",
    "(a + b + c + 1)^3*(a - b + β - 1)^3 > 0",
    f"{3**300}*{5**300}/{7**300}*x/{2**400} > 0",
    "n" * 200 + " > 0",
]
NOT_CANONICAL = ["x", "(x)", "x >", "0 < x < 1", "(x > 0) > 0", "(x > 0) + 1 > 0", "-(x > 0)"]
NOT_CANONICAL += ["x and y > 0", "not x", "x > not y", "x > 0 + not y > 0", "false^2 > 0", "true"]
NOT_CANONICAL += ["1 - (x > 0) > 0", "abs(x > 0) > 0", "(x > 0", "x > 0)", "x > 0, y > 0"]
NOT_CANONICAL += [
    f"{term} > 0"
    for term in (
        *(
            "x^(1/0)",
            "x^0^-1",
            "exp(x, y)",
            "exp()",
            "pi(x)",
            "ln(x)",
            "e^(x > 0)",
            "x^false",
            "+x",
        ),
        *(
            "sqrt x",
            "sqrt(x, y)",
            "abs()",
            "min(x,)",
            "min",
            "and",
            "f(x)",
            "x**2",
            "n" * 201,
        ),
        *("01", "1.", ".5", "1e3", "1 2", "x y", "x_1 _2", "π", ":", "/"),
    )
]


@pytest.mark.parametrize("text", CANONICAL)
def test_canonical_texts(text):
    assert compare_facts([text], "false")
    assert compare_facts(["1/y > sqrt(x)"], text)


@pytest.mark.parametrize("text", NOT_CANONICAL)
def test_other_texts(text):
    assert not compare_facts([], text)


def test_random_statements():
    rng, canonical = random.Random(1), Counter()
    for _ in range(250):
        given, claim = random_claims.claim(rng)
        text = random_claims.text(claim)
        assert compare_facts(list(map(random_claims.text, given)), text)
        for _ in range(3):
            with suppress(LimitError):
                canonical[compare_facts([], random_claims.garbled(rng, text))] += 1
    assert min(canonical[True], canonical[False]) > 50


def test_tampered_certificates():
    rng, accepted = random.Random(2), Counter()
    for path in FROZEN:
        for _ in range(60):
            with suppress(LimitError):
                accepted[compare_verdicts(tampered(rng, path.read_bytes()))] += 1
    assert min(accepted[True], accepted[False]) > 20


def random_block(rng):
    def numbers(count, low=-3):
        return [str(Fraction(rng.randint(low, 3), rng.choice([1, 1, 2, 3]))) for _ in range(count)]

    elements = ["1", "x", "y", "x*y", "2*x", "x - y", "0", "1/2*x^2 - y + 3", "x + y + 1"]
    size = rng.randrange(5)
    fields = {"basis": rng.choices(elements, k=size), "weights": numbers(size, 0)}
    if rng.random() < 0.5:
        fields["weights"] = numbers(rng.randrange(5), 0)
        fields["rows"] = [numbers(rng.randint(0, size)) for _ in fields["weights"]]
    if rng.random() < 0.5:
        fields["remainder"] = [[*numbers(i), "9"] for i in range(size)]
    if rng.random() < 0.5:
        (fields["scale"],) = numbers(1, 0)
    return block(**fields)


def test_random_blocks_expand_as_the_page_says():
    rng = random.Random(3)
    for _ in range(150):
        entry = random_block(rng)
        expected = reference.Checker().block(entry, [], {"x", "y"})
        terms = ["*".join([str(c), *(f"{x}^{k}" for x, k in m)]) for m, c in expected.items()]
        claim = " + ".join(["0*x*y", *terms]) + " >= 0"
        (step,) = verify(certificate(claim, identity(entry, strict=[0])), Limits()).proof
        assert plain(step.blocks[0].sum_of_squares(Limits())) == expected
