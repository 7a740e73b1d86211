"""Chains of functionals, against the cones that they must be nonnegative on."""

import pytest
from flint import fmpz_mat

from certify.answers.audit import Audit
from certify.answers.functionals import Membership, refute
from certify.kernel.errors import InvalidCertificate, LimitError, Limits
from certify.kernel.work import Meter

NEGATIVE, DEPENDS = "not shown to be positive semidefinite", "depends on the unknowns"
NO_END, POSITIVE = "no contradiction", "is positive"


def polynomial(text):
    return Audit(Limits(), 0).polynomial(text)


def condition(text, given=(), degree=2, sign=">=", vector=(), relaxation="putinar"):
    facts = tuple(Audit(Limits(), 0).problem(given, "false").facts)
    return Membership(polynomial(text), sign, facts, vector, relaxation, degree)


def eliminating(matrix):
    """Gaussian elimination by the positive pivots, which leaves a semidefinite matrix diagonal."""
    size, whole = matrix.nrows(), matrix.numer_denom()[0]
    basis = fmpz_mat([[int(i == j) for j in range(size)] for i in range(size)])
    for k in range(size):
        moved = basis * whole * basis.transpose()
        for i in range(k + 1, size) if moved[k, k] > 0 else ():
            for j in range(size):
                basis[i, j] = basis[i, j] * moved[k, k] - basis[k, j] * moved[i, k]
    return basis


def verdict(conditions, *links, limits=None):
    chain = [list(map(polynomial, link)) for link in links]
    try:
        refute(conditions, {"t"}, chain, eliminating, Meter(limits or Limits(), 0))
    except InvalidCertificate as error:
        return str(error)
    return "refuted"


def at(x, degree=4):
    """Evaluation at a point."""
    return " + ".join(f"({x})^{k}*x^{k}" for k in range(degree + 1))


@pytest.mark.parametrize(
    ("stated", "functional", "expected"),
    [
        (condition("x^2 - 1"), at(0), "refuted"),
        (condition("x^2 - 1/1000"), at(0), "refuted"),
        (condition("x^2"), at(0), NO_END),
        (condition("x^2 + 1/1000"), at(0), POSITIVE),
        (condition("x^2 + 1"), "-1", NEGATIVE),
        (condition("x^2 + 1"), "1 - 2*x^2", NEGATIVE),
        (condition("x^2 + t"), at(0), DEPENDS),
        (condition("t*x - 1"), at(0), "refuted"),
        (condition("t*x - 1"), at(1), DEPENDS),
        # A strict inequality has a positive constant to spare.
        (condition("x^2", sign=">"), at(0), "refuted"),
        (condition("x^2", sign=">"), "1/1000", "refuted"),
        (condition("1", sign=">"), "x^2", NO_END),
        # An equation has no squares, and any multiples.
        (condition("x^2", sign="="), "-x^2", "refuted"),
        (condition("x^2", ["x^2 = 0"], sign="="), "-x^2", "multiples of an equation"),
        (condition("x^2", ["x = 0"], sign="="), "-x^2", "multiples of an equation"),
        (condition("x^2", ["x = 0"], 1, "="), "-x^2", "refuted"),
        (condition("x^2", ["x >= 0"], sign="="), "x - x^2", "refuted"),
        (condition("-x", ["x = 1"]), at(1), "refuted"),
        (condition("-1", ["x >= 1"]), at(0), NEGATIVE),
        (condition("-1", ["x > 1"]), at(0), NEGATIVE),
        (condition("-1", ["0 >= 1"]), at(0), NEGATIVE),
        (
            condition("-1", ["x*y >= -1", "x*y <= 1"], 4),
            "1 + 2*x^2*y^2 + 2*x^2 + 2*y^2 + 9*x^4 + 9*y^4",
            "refuted",
        ),
        (condition("-1", ["x != 1"]), at(0), "refuted"),
        (condition("-1", ["x^3 >= 1"]), at(0), "refuted"),
        (condition("-1", ["x^3 >= 1"], 3), at(0), NEGATIVE),
        (condition("-1", ["x >= 0"], 2), "1 + x^2", "refuted"),
        (condition("-1", ["x >= 0"], 3), "1 + x^2", NEGATIVE),
        (condition("-1", degree=3), "1 + x^2 - x^4", "refuted"),
        (condition("-x^4", degree=4), "x^4 - x^2", NEGATIVE),
    ],
)
def test_one_link(stated, functional, expected):
    assert expected in verdict([stated], [functional])


@pytest.mark.parametrize(
    ("given", "relaxation", "degree", "is_used"),
    [
        (["x >= -1", "x <= 1"], "putinar", 2, True),
        (["x >= -1", "x >= -1", "x <= 1"], "putinar", 2, True),
        (["x >= -1", "x <= 1", "x <= 2"], "putinar", 2, False),
        (["x >= -1", "x <= 1", "x <= 2"], "schmudgen", 2, True),
        (["x >= -1", "x <= 1", "x <= 2"], "schmudgen", 1, False),
        (["x >= -1", "x <= 1", "y >= 0"], "putinar", 2, True),
        (["x >= -1", "x <= 1", "x^2 >= 0"], "putinar", 2, True),
        (["x + y >= -1", "x + y <= 1"], "putinar", 2, False),
        (["x + y >= -1", "x + y <= 1"], "schmudgen", 2, True),
    ],
)
def test_which_products_of_givens_count(given, relaxation, degree, is_used):
    stated = condition("-1", given, degree, relaxation=relaxation)
    assert (NEGATIVE if is_used else "refuted") in verdict([stated], ["1 + 2*x^2"])


@pytest.mark.parametrize(
    ("functional", "accepting"),
    [
        ("1 + 2*x + 3*x^2", ["dsos"]),
        ("1 + 3*x + 3*x^2", []),
        ("1 - 3*x + 3*x^2", []),
        ("1 + 2*x^2 + 2*y^2 + x + y - 3/2*x*y", ["dsos", "sdsos"]),
        ("1 + x^2 + y^2", ["dsos", "sdsos", "putinar"]),
        ("1 + 3*x^2 - y^2/2", []),
    ],
)
def test_smaller_cones_have_more_functionals(functional, accepting):
    for relaxation in ("dsos", "sdsos", "putinar"):
        stated = condition("t*x^2*y^2 - 1", relaxation=relaxation)
        assert (verdict([stated], [functional]) == "refuted") == (relaxation in accepting)


@pytest.mark.parametrize("relaxation", ["dsos", "sdsos"])
def test_a_single_monomial_is_a_square_in_the_smaller_cones(relaxation):
    assert NEGATIVE in verdict([condition("1", degree=0, relaxation=relaxation)], ["-1"])


def test_a_matrix_is_a_quadratic_form_in_its_vector():
    stated = condition("u^2 + 4*u*v + v^2", degree=0, vector=("u", "v"))
    assert verdict([stated], ["u^2 - u*v + v^2"]) == "refuted"
    assert NEGATIVE in verdict([stated], ["u^2 - 2*u*v + v^2"])
    linear = condition("-u^2", ["x = 1"], 1, vector=("u",))
    assert verdict([linear], ["u^2 + x*u^2 + 5"]) == "refuted"
    assert "multiples" in verdict([linear], ["u^2"])


def test_a_link_need_only_be_nonnegative_on_the_kernel_of_the_last():
    stated = condition("t*u^2 + 2*u*v", degree=0, vector=("u", "v"))
    assert verdict([stated], ["v^2"], ["-u*v"]) == "refuted"
    assert NEGATIVE in verdict([stated], ["-u*v"])
    assert NO_END in verdict([stated], ["v^2"])
    assert NO_END in verdict([stated])
    # Here the kernel is u - v, and then nothing.
    square = condition("(u - v)^2", degree=0, vector=("u", "v"))
    assert NEGATIVE in verdict([square], ["u^2 + u*v + v^2"], ["u*v"])
    assert NEGATIVE in verdict([square], ["u^2 + u*v + v^2"], ["0"], ["u*v"])


def test_kernels_nest():
    stated = condition("t*u^2 + 2*u*v + 0*w", degree=0, vector=("w", "v", "u"))
    assert verdict([stated], ["w^2"], ["v^2 + v*w"], ["-u*v"]) == "refuted"
    free = condition("u^2", degree=0, vector=("w", "v", "u"))
    assert NEGATIVE in verdict([free], ["w^2"], ["v^2 + v*w"], ["-u^2"])


def test_the_margin_is_checked_where_no_square_is_left():
    stated = [condition("1", sign=">", degree=-1)]
    assert "negative on the margin" in verdict(stated, ["-1/1000"])


def test_conditions_share_their_unknowns():
    conditions = [condition("t - 2", degree=0), condition("1 - t", degree=0)]
    assert verdict(conditions, ["1", "1"]) == "refuted"
    assert DEPENDS in verdict(conditions, ["1", "2"])
    strict = [condition("t - 1", degree=0, sign=">"), condition("1 - t", degree=0)]
    assert verdict(strict, ["1", "1"]) == "refuted"


@pytest.mark.parametrize(
    "stated",
    [
        condition("a + b + c + d + e + f", degree=400),
        condition("a + b + c", degree=60, relaxation="sdsos"),
        condition("1", [f"x{k} >= 0" for k in range(40)], 40, relaxation="schmudgen"),
    ],
)
def test_a_short_condition_cannot_ask_for_long_work(stated):
    with pytest.raises(LimitError, match="work"):
        verdict([stated], ["1"], limits=Limits(work=20_000))


def test_the_matrices_come_in_a_fixed_order():
    names, seen = "abcdefgh", []
    functional = polynomial("1 + " + " + ".join(f"{k}*{x}^2" for k, x in enumerate(names, 2)))

    def recording(matrix):
        seen.append([matrix[k, k] for k in range(matrix.nrows())])
        return eliminating(matrix)

    stated = condition(f"{' + '.join(reversed(names))} - 1")
    refute([stated], (), [[functional]], recording, Meter(Limits(), 0))
    assert seen == [list(range(1, 10))]


@pytest.mark.parametrize(
    ("relaxation", "vector", "work"),
    [("schmudgen", (), 1584), ("putinar", ("u", "v", "w"), 8323)],
)
def test_the_work_is_counted(relaxation, vector, work):
    square, big = "u^2" if vector else "1", 10**200
    given = ["x >= 0", "y^3 >= 0", "x*y = 0", "1 >= 0", "2 >= 0", "x^4 >= 0"]
    stated, meter = (
        condition(f"-{square}*(x + y)", given, 6, ">=", vector, relaxation),
        Meter(Limits(), 0),
    )
    first = polynomial(f"{square}*({at(2, 6)})*{big}")
    refute([stated], (), [[polynomial(f"{square}*y^6")], [first]], eliminating, meter)
    assert meter.spent == work


def test_long_kernels_cost_more():
    stated, meter = condition("x - 10^40", degree=10), Meter(Limits(), 0)
    links = [[polynomial(at(10**40, 10))], [polynomial(at(10**40, 10))]]
    with pytest.raises(InvalidCertificate, match=NO_END):
        refute([stated], (), links, eliminating, meter)
    assert meter.spent == 157
