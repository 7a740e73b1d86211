import pickle
import random

import pytest
import reference
from comparison import plain
from flint import fmpq

from certify.kernel import document
from certify.kernel.errors import Limits
from certify.kernel.polynomial import ONE, Polynomial, spelt
from certify.kernel.statement import Problem, Statement
from certify.kernel.work import Meter

X, Y = Polynomial.variable("x"), Polynomial.variable("y")
NAMES = ["x", "y", "Z", "α", "x10", "x2"]


def random_polynomial(rng, size):
    monomials = [tuple(sorted(rng.choices(NAMES, k=rng.randrange(4)))) for _ in range(size)]
    return Polynomial({m: fmpq(rng.randint(-11, 11), rng.randint(1, 3)) for m in monomials})


@pytest.mark.parametrize("size", [0, 1, 2, 5, 25])
def test_arithmetic(size):
    rng = random.Random(size)
    p, q = random_polynomial(rng, size), random_polynomial(rng, size)
    assert p.suits_flint(q) == (size == 25)
    assert plain(p + q) == reference.add(plain(p), plain(q))
    assert plain(p - q) == reference.minus(plain(p), plain(q))
    assert plain(p * q) == reference.times(plain(p), plain(q))
    assert p * q == q * p
    assert (p * 3 - 2) + 2 == p + p + p
    power = ONE
    for exponent in range(4):
        assert p**exponent == power
        power *= p


def test_a_negative_power_is_an_error():
    with pytest.raises(ValueError, match="negative"):
        X**-1


def test_inspection():
    p = X * X * Y - 3
    assert (p.degree(), p.variables(), p.constant_term()) == (3, {"x", "y"}, -3)
    assert ((X - X).degree(), X.constant_term(), bool(X - X), bool(X)) == (0, 0, False, True)
    assert X != Y and X != "x"


def test_text():
    assert str(X * X * Y * fmpq(-3, 2) + Y * 11 - X - 1) == "-3/2*x^2*y - x + 11*y - 1"
    assert (str(X - X), str(ONE), str(X + 1)) == ("0", "1", "x + 1")


def test_text_is_read_back_in_proofs_and_in_statements():
    rng = random.Random(0)
    for size in range(30):
        p = random_polynomial(rng, size)
        assert document.polynomial(str(p), NAMES, Meter(Limits(), 0)) == p
        assert Problem(Statement((f"{p} > 0",), "false"), Limits()).facts == [(p, ">")]


def test_hashes_follow_values():
    assert hash(X + Y) == hash(Y + X)
    assert len({hash(X * fmpq(1, k)) for k in range(1, 50)}) == 49
    assert len({hash(X * k) for k in range(1, 50)}) == 49


def test_a_pickle_carries_no_hash():
    hashed = X + 1
    hash(hashed)
    assert pickle.dumps(hashed) == pickle.dumps(Polynomial(hashed.terms))
    assert pickle.loads(pickle.dumps(hashed)) == hashed


@pytest.mark.parametrize("bits", [0, 300, 330, 1000, 1001, 20_000])
def test_numbers_of_any_length_are_written_and_read(bits):
    """Python's own conversions refuse more than 4,300 digits."""
    for value in (fmpq(2) ** bits, -(fmpq(2) ** bits) / 3, 3 / fmpq(2) ** bits):
        assert spelt(value) == str(value)
        assert document.rational(spelt(value), Meter(Limits(), 0)) == value


def test_a_constant_factor_on_either_side():
    p, half = X * X - Y, ONE * fmpq(1, 2)
    assert (p * half).terms == (half * p).terms == {("x", "x"): fmpq(1, 2), ("y",): fmpq(-1, 2)}
    assert p * 1 == p * ONE == p
    assert not p * 0
    assert not Polynomial({}) * p
