from itertools import permutations

import pytest
from reading_back import is_zero, read

from certify.kernel.errors import Limits
from certify.kernel.polynomial import Polynomial
from certify.kernel.syntax import parse
from certify.render.prose.grouping import grouped
from certify.render.prose.sums import Sums, plain
from certify.render.prose.tex import tex
from certify.render.trees import Expander


def short(term, variables, **names):
    meanings = {name: parse(value, Limits()) for name, value in names.items()}
    return Sums(variables.split(), meanings).shortest(parse(term, Limits()))


@pytest.mark.parametrize(
    ("term", "variables", "printed"),
    [
        ("a + b + c", "a b c", "a + b + c"),
        ("a + b + c + d", "a b c d", "a + b + c + d"),
        ("c^2*a^3 + a^2*b^3 + b^2*c^3", "c a b", "sum_cyc(c^2*a^3)"),
        ("-3*a^2*b - 3*b^2*c - 3*c^2*a + 1", "a b c", "1 - 3*sum_cyc(a^2*b)"),
        ("-3*a*b*c + a^3*b^2 + b^3*c^2 + c^3*a^2", "a b c", "sum_cyc(a^3*b^2) - 3*a*b*c"),
        ("k*a^2*b + k*b^2*c + k*c^2*a + k", "a b c k", "k*a^2*b + k*b^2*c + k*c^2*a + k"),
        ("k*(a-b)^2 + k*(b-c)^2 + k*(a-c)^2", "a b c k", "sum_cyc[a,b,c](k*(a - b)^2)"),
        ("a*b*c + b*c*d + c*d*a + d*a*b", "a b c d", "a*b*c + b*c*d + c*d*a + d*a*b"),
        (
            "a*(b-c)^2 + b*(c-d)^2 + c*(d-a)^2 + d*(a-b)^2",
            "a b c d",
            "sum_cyc[a,b,c,d](a*(b - c)^2)",
        ),
        ("a^2*b + a^2*c + b^2*a + b^2*c + c^2*a + c^2*b", "a b c", "sum_sym(a^2*b)"),
        ("(a*b-c*d)^2 + (a*c-b*d)^2 + (a*d-b*c)^2", "a b c d", "1/8*sum_sym((a*b - c*d)^2)"),
        ("x8^2*x9 + x9^2*x10 + x10^2*x8", "x10 x8 x9", "sum_cyc(x8^2*x9)"),
        ("a^3*b^2 + b^3*c^2 + c^2*a^3", "a b c", "a^3*b^2 + b^3*c^2 + c^2*a^3"),
    ],
)
def test_a_sum_reads_back_as_the_term(term, variables, printed):
    written = plain(short(term, variables))
    assert written == printed
    assert is_zero(read(written, variables.split()) - read(term, variables.split()))


def test_only_a_name_that_the_permutations_fix_stands_inside_a_sum():
    term = "p1*(a-b)^2 + p1*(b-c)^2 + p1*(c-a)^2"
    assert plain(short(term, "a b c", p1="a*b*c")) == "sum_cyc(p1*(a - b)^2)"
    assert "sum" not in plain(short(term, "a b c", p1="a*b"))
    images = {"p1": "a*b", "p2": "b*c", "p3": "c*a"}
    assert "sum" not in plain(short("p1*(a-b)^2 + p2*(b-c)^2 + p3*(c-a)^2", "a b c", **images))


def test_tex_shows_the_range():
    node = short("k*(a-b)^2 + k*(b-c)^2 + k*(a-c)^2", "a b c k")
    assert tex(node) == r"\sum_{\mathrm{cyc}(a,b,c)} k\,(a - b)^{2}"


def test_a_cyclic_product_reads_back():
    term = "2*(a + 2*b)^2*(b + 2*c)^2*(c + 2*a)^2*(a + b)"
    written = plain(short(term, "a b c"))
    assert written == "2*prod_cyc((a + 2*b)^2)*(a + b)"
    assert is_zero(read(written, "abc") - read(term, "abc"))


def test_a_shared_square_is_written_once():
    formula = parse("p = 2*a*(a - 2*b + c)^2 + b^2 + 4*b*c*(a - 2*b + c)^2", Limits())
    assert plain(grouped(formula)) == "p = 2*(a - 2*b + c)^2*(a + 2*b*c) + b^2"


def test_a_long_sum_is_gathered_and_keeps_what_has_no_orbit():
    squares = [
        f"({a}*{b} - {k}*{c})^2"
        for k in range(2, 62)
        for a, b, c in permutations("abc", 3)
        if a < b
    ]
    cubes = [f"({a}^2 - {k}*{b})^2" for k in range(2, 32) for a, b in permutations("abc", 2)]
    term = " + ".join([*squares, *cubes, "a^5"])
    written = plain(short(term, "a b c"))
    assert written.count(")^2") == 90 and written.endswith(" + a^5")
    assert is_zero(read(written, "abc") - read(term, "abc"))


def test_equal_terms_are_one_tree():
    a, b, c = map(Polynomial.variable, "abc")
    expander = Expander({})
    first, second = expander.expanded(a * b * 2 + c), expander.expanded(a * b * 2 - b)
    assert first.args[0] is second.args[0]
    assert {first: 1}[parse("2*a*b + c", Limits())] == 1
