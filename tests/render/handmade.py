"""Certificates built from kernel steps. Together they use every rule and every auxiliary."""

import random
from functools import cache

from flint import fmpq, fmpq_mat, fmpz

from certify import Limits
from certify.algebra.ldl import ldl
from certify.algebra.polynomials import combine
from certify.certificate import Certificate
from certify.kernel.polynomial import ONE, Polynomial
from certify.kernel.statement import Atom, Problem, Statement
from certify.kernel.steps import Block, Cases, Identity, Quotient, Root, Split

BUILDERS = {}
x, y, z, t1, t2, t3, u = map(Polynomial.variable, ["x", "y", "z", "_1", "_2", "_3", "_u"])


def example(claim, *given):
    def register(build):
        BUILDERS[build.__name__] = (Statement(given, claim), build)
        return build

    return register


@cache
def certificate(name):
    statement, build = BUILDERS[name]
    problem = Problem(statement, Limits())
    return Certificate.from_proof(problem, tuple(build(*problem.facts)))


def square(base, weight=1, *facts):
    return Block(facts, (ONE * base,), (fmpq(weight),))


def fact(*facts):
    return square(1, 1, *facts)


def identity(strict, *blocks, weight=1, times=()):
    multiples = tuple((ONE * multiplier, equation) for multiplier, equation in times)
    return Identity(fmpq(weight), tuple(strict), blocks, multiples)


@example("x*y + 1 > 0", "x^2 + y^2 <= 1")
def disc(inside, fails):
    half = fmpq(1, 2)
    return [identity([], square(x + y, half), square(1, half, inside), fact(fails), weight=half)]


@example("x + 1/x >= 2", "x > 0")
def reciprocal(positive, fails, _, inverse):
    cleared = Atom(-((x - 1) ** 2), ">")
    lemma = identity([positive, fails], fact(cleared.negation()), times=[(1, inverse)])
    return [Split(cleared, (lemma,)), identity([cleared], square(x - 1))]


@example("1/(x + y) + (y + x)^-1 = 4/(1 + 1)/(y + 0.5*x + x/2)")
def spellings(differs, *_):
    """Three spellings of one denominator are one auxiliary variable."""
    return [identity([differs])]


@example("x^(-1/2)*sqrt(x) + y^(2/3)*y^(1/3) = 1 + y + 0*(1/z)^0/(-2)")
def powers(differs, _a, _b, _c, _d, inverse, _e, _f, cube, *_):
    gap = differs.polynomial
    return [identity([differs], times=[(-gap, inverse), (-gap, cube)])]


@example("sqrt(1 + sqrt(x)) + (x^2 + 1)^-2 + sqrt(2)*0 >= 0", "x >= 1")
def nested(_given, fails, _a, _b, _c, _d, outer, *_):
    return [identity([fails], fact(outer), square(t3))]


@example("abs(x) + max(x, -x) >= 0 and abs(-x) >= x")
def absolute(either, above, below, _a, _b, other, _c):
    (first,), (second,) = either.cases
    one = identity([first], fact(above), fact(below))
    return [Cases(either, ((one,), (identity([second], fact(other)),)))]


@example("min(x, y, z) >= 0", "x >= 0", "0 <= y and z >= 0")
def minimum(a, b, c, fails, _a, _b, _c, attained):
    pairs = zip((a, b, c), attained.cases, strict=True)
    ends = [(identity([fails], fact(given), times=[(-1, equal)]),) for given, (equal,) in pairs]
    return [Cases(attained, tuple(ends))]


@example("max(x, y, z) >= y and max(x, y, z) <= 1", "x <= 1", "y <= 1", "z <= 1")
def maximum(a, b, c, either, _a, above, _c, attained):
    (low,), (high,) = either.cases
    pairs = zip((a, b, c), attained.cases, strict=True)
    ends = [(identity([high], fact(given), times=[(-1, equal)]),) for given, (equal,) in pairs]
    return [Cases(either, ((identity([low], fact(above)),), (Cases(attained, tuple(ends)),)))]


@example("min(x) = x")
def single(differs, _, attained):
    ((equal,),) = attained.cases
    return [Cases(attained, ((identity([differs], times=[(t1 - x, equal)]),),))]


@example("not (x < 0 or false)", "not false", "x > 1 or (not x != 0 and y > 0) or (x = 2 or false)")
def logic(given, fails):
    (large,), (zero, _), (inner,) = given.cases
    (two,), (absurd,) = inner.cases
    (negative,), (impossible,) = fails.cases
    last = (identity([negative], fact(), fact(), times=[(1, two)]),), (identity([absurd]),)
    ends = (
        (identity([negative], fact(large), fact()),),
        (identity([negative], times=[(1, zero)]),),
        (Cases(inner, last),),
    )
    return [Cases(fails, ((Cases(given, ends),), (identity([impossible]),)))]


@example("false", "x^2 < 0")
def infeasible(given):
    return [identity([given], square(x))]


@example("2^3 > 1/2 - abs(1 - 2)")
def constants(fails, above, below, _):
    return [identity([], fact(fails), fact(below), weight=fmpq(17, 2))]


@example("x^3 >= 0", "x > 0", "y + z != 0")
def definitions(positive, nonzero, fails):
    """One name has different meanings in two branches, and Split has all its relations."""
    root, cube, first = Root("_u", 2, positive), Root("_u", 3, positive), Root("_v", 1, positive)
    by_root = identity([fails], square(u * x), times=[(-(x**2), root.facts()[1])])
    by_cube = identity(
        [fails], square(u * x, 1, cube.facts()[0]), times=[(-x * x, cube.facts()[1])]
    )
    share, half = Quotient("_w", x, nonzero), Quotient("_h", x * x, positive)
    by_shares = identity(
        [fails],
        square(Polynomial.variable("_h"), 1, positive),
        times=[(-Polynomial.variable("_h") - x, half.facts()[0]), (0, share.facts()[0])],
    )
    return [
        Split(Atom(z, "="), (root, by_root)),
        Split(Atom(z - 1, "!="), (first, cube, by_cube)),
        Split(Atom(z - y, ">="), (share, half, by_shares)),
        root,
        by_root,
    ]


def _form(block):
    return str(block.sum_of_squares(Limits()))


_RANDOM = random.Random(7)
_BASIS = (ONE, x * fmpq(1, 2), y - x * y * 3, x * x + z, y * z)
_ROWS = [[fmpq(_RANDOM.randint(-99, 99), 4) * (j <= i) for j in range(5)] for i in range(5)]
_DOMINANT = [[9 if i == j else (i + j) % 4 - 2 for j in range(5)] for i in range(5)]
_COMPACT = Block((), _BASIS, (fmpq(3),) * 5, fmpq_mat(_ROWS), fmpq_mat(_DOMINANT), fmpq(2, 7))
_BARE = Block((), _BASIS, (fmpq(0), *[fmpq(1, 3)] * 4), None, fmpq_mat(_DOMINANT))
_SINGULAR = Block((), _BASIS, (fmpq(1), fmpq(5, 3)), fmpq_mat(_ROWS[3:]))
_BLOCKS = (_COMPACT, _BARE, _SINGULAR)


@example(f"y*z*(({') + ('.join(map(_form, _BLOCKS))})) >= 0", "y >= 0", "z > 0")
def matrices(a, b, fails):
    blocks = [block._replace(facts=(a, b)) for block in _BLOCKS]
    return [identity([fails], *blocks, Block((), (), ()), square(x, 0))]


def _long_factor():
    """The exact LDL squares of a singular matrix, whose numbers are far longer than its own."""
    rows = fmpq_mat([[_RANDOM.randint(-999, 999) for _ in range(6)] for _ in range(9)])
    basis = [x, y, z, x * y, y * z + x, x * z - 2, x * x]
    face = fmpq_mat([[int(i == j) + (j == 6) * i for j in range(7)] for i in range(6)])
    _, pivots, lower = ldl(face.transpose() * rows.transpose() * rows * face)
    return Block((), tuple(combine(row, basis) for row in lower), tuple(pivots))


LONG_FACTOR = _long_factor()


@example(f"{_form(LONG_FACTOR)} >= 0")
def factored(fails):
    return [identity([fails], LONG_FACTOR)]


_LONG = fmpq(fmpz(10) ** 150 + 7, fmpz(3) ** 200)


@example(f"x^2 + 2*x*({_LONG}) + ({_LONG})^2 >= 0")
def digits(fails):
    return [identity([fails], square(x + _LONG))]


_WORDS = "R S I E O N fun lambda λ α alpha alpha_ t1 h1 d1 s1 p1 x1 x_1 root claim Admitted sp Real"
_NAMES = _WORDS.split()


@example(" + ".join(f"{name}^2" for name in _NAMES) + " + sqrt(R) + abs(I)^2 >= 0")
def names(fails, _, root, *__):
    bases = (*map(Polynomial.variable, _NAMES), t2)
    return [identity([fails], fact(root), Block((), bases, (fmpq(1),) * len(bases)))]


@example(" + ".join(f"{k}*x^2" for k in range(1, 121)) + " + (1 + y^2)^-2 >= 0")
def many_terms(fails, *_):
    block = Block((), (x,) * 120, tuple(map(fmpq, range(1, 121))))
    return [identity([fails], block, square(t1))]


@example("(x - 40)^2 + y^2 >= 0")
def chain(fails):
    atoms = [Atom((x - k) ** 2 + y * y, ">=") for k in range(1, 41)]
    ends = [identity([a.negation()], square(x - k), square(y)) for k, a in enumerate(atoms, 1)]
    return [*(Split(atom, (end,)) for atom, end in zip(atoms[:-1], ends, strict=False)), ends[-1]]
