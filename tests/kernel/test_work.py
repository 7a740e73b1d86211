"""How much work an input counts for is fixed, since a certificate that opens must open for ever.

A change may lower the last figure, the peak of the work, but not raise it. The others are sums
over every test of a limit, and notice any change.
"""

from contextlib import suppress

import pytest
from flint import fmpq
from proof_json import block, cases, certificate, identity, quotient, root

from certify.kernel.check import verify
from certify.kernel.errors import InvalidCertificate, Limits
from certify.kernel.polynomial import ONE
from certify.kernel.work import Meter

LONG = str(7**900)
WIDE = "(" + " + ".join(f"x{k}" for k in range(13)) + ")"
POWERS = [f"x^{k}" for k in range(40)]


def demands(data):
    """The sum of all that is asked of each limit while the file is read, and the peak work."""
    sums, works = dict.fromkeys(("degree", "digits", "terms", "work"), 0), []

    class Recorded(Limits):
        def require(self, name, needed):
            if name in sums:
                sums[name] += needed
            if name == "work":
                works.append(needed)

    with suppress(InvalidCertificate):
        verify(data, Recorded())
    return (*sums.values(), max(works))


def term(text):
    return certificate(f"{text} > 0")


def squares(**fields):
    return certificate("x*y > 0", identity(block(0, **fields)))


INPUTS = {
    "monomials": term("3*x^15*y^16*z^0/7 - x^(1/95) + x^(1/96) + x^(2^30*3^30*0 + 2)"),
    "long monomials": term(f"{2**382}*2*x/3*5 + {2**383}*2 + {2**383}/3"),
    "sums": term(f"1/{LONG} + 1/3 + (x + {2**383} + {2**382} + {2**383}) + (x + 1)^7 + (x + 1)^8"),
    "powers": term(f"(x^9*y + {LONG}*z^7 - 1/3)^30 + (2*x)^3 + (x + 1)^3 + (x/{2**383} + 1)^2"),
    "products": term(f"{WIDE}^2*({WIDE} + x^40) + (x - 1)^11*(y + 1)^12 + (x + 1)^12*(x + 2)^12"),
    "many variables": term(f"({' + '.join(f'x{k}' for k in range(50))})^2*({WIDE} + y)"),
    "square by square": squares(basis=["x", "y", "x + y", "x - y", "2"]),
    "dense squares": squares(basis=["x + y + 1", f"1/{LONG}*x^47 - y"], weights=["1/3", LONG]),
    "a tie between the two": squares(basis=["x + y"]),
    "rows": squares(basis=POWERS, weights=[LONG], rows=[[f"-1/{k}" for k in range(1, 41)]]),
    "integer rows": squares(basis=POWERS, rows=[["-12"] * 40] * 40, remainder=[[]] * 40),
    "remainder": squares(basis=POWERS, remainder=[[LONG]] + [[]] * 39, scale="1/5"),
    "empty rows": squares(basis=["x"] * 100, rows=[[]] * 100),
    "definitions": certificate(
        f"{LONG}*x^40 + y <= 0", root("_r", 47, 0), quotient("_q", "x^47 + 12*y", 0), identity()
    ),
    "a zeroth power": term(f"{WIDE}^0*(x + 1)"),
    "a long premise": certificate(f"{WIDE} <= 0", root("_r", 2, 0), identity()),
    "two sparse squares": squares(basis=["x + y + x*y", "x - y + 1"]),
    "a remainder that is not paid for": squares(
        basis=["x"] * 300, weights=[], rows=[], remainder=[[LONG]] + [[]] * 299
    ),
    "cases": certificate(
        "false", cases(0, [identity()], []), given=["false and " * 271 + "false or false"]
    ),
}
EXPECTED = {
    "monomials": (244, 7010, 16, -2530, -177),
    "long monomials": (2, 1156, 11, -21335, -1098),
    "sums": (19, 4497, 77, -66111, -3321),
    "powers": (328, 24118, 3015, 39513628, 2631953),
    "products": (161, 70, 3838, 259312, 11993),
    "many variables": (68, 7, 20580, 117573, 53778),
    "square by square": (20, 13, 48, -7088, -70),
    "dense squares": (244, 6835, 59, -303337, -70),
    "a tie between the two": (10, 6, 20, -1332, -70),
    "rows": (862, 1633, 1840, -96561, -70),
    "integer rows": (862, 50, 1840, -484541, -70),
    "remainder": (862, 1563, 1762, -83660, -70),
    "empty rows": (104, 103, 10202, -26080, 3060),
    "definitions": (137, 2295, 10, -71053, -2306),
    "a zeroth power": (15, 2, 107, -810, -810),
    "a long premise": (15, 2, 117, -3055, -210),
    "two sparse squares": (15, 7, 44, -2229, -70),
    "a remainder that is not paid for": (306, 2280, 90604, 16775197, 3413411),
    "cases": (0, 1, 1, -54563, -27273),
}


@pytest.mark.parametrize("name", INPUTS)
def test_demands(name):
    assert demands(INPUTS[name]) == EXPECTED[name]


def test_the_height_of_numbers():
    meter = Meter(Limits(), 0)
    rows = [], [3, -1024], [-3, 1024], [fmpq(1, 8)]
    assert list(map(meter.height, rows)) == [1, 11, 11, 4]


@pytest.mark.parametrize(
    ("side", "basis", "before", "spent"),
    [(300, [ONE * 7**900], 1000, 15953000), (300, [], -1000, 5481000), (3, [], 0, 232)],
)
def test_the_work_of_a_block(side, basis, before, spent):
    meter = Meter(Limits(work=10**12), 0)
    meter.gram(side, basis, [[5**700]], [[3**300]], before)
    assert meter.spent == spent
