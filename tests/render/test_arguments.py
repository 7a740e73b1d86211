"""The words of a proof say what its steps show."""

import re

import sympy as sp
from reading_back import displays_that_hold, read

import certify
from certify.kernel.errors import Limits
from certify.kernel.polynomial import ONE, Polynomial
from certify.kernel.statement import Atom, Problem, Statement
from certify.kernel.steps import Block, Identity, Split
from certify.proof.lemmas import UNIT
from certify.render.prose.likewise import Twins
from certify.render.prose.wording import Wording

a, b, c = map(Polynomial.variable, "abc")


def told(claim, given=()):
    found = certify.prove(claim, given).certificate
    return found, str(found).partition("\n\n")[2]


def test_what_suffices_is_the_claim_times_its_denominators():
    claim = "sum_cyc((a^3 + 5*b^3)/(3*a + b)) >= 3/2*sum_cyc(a^2)"
    found, proof = told(claim, "a, b, c > 0")
    assert "it suffices that" in proof and "Suppose" not in proof
    factor = read(re.search(r"(\S.*)\*\(LHS - RHS\)", proof)[1], "abc")
    assert sp.cancel(factor / read("prod_cyc(3*a + b)", "abc")).is_positive
    assert displays_that_hold(found) == 1


def test_a_negative_denominator_keeps_its_sign():
    claim = "a^2/(b - 1) + b^2/(a - 1) + (a - b)^2/((a - 1)*(b - 1)*(a + b - 2)) <= 0"
    found, _ = told(claim, "a, b < 1")
    displays_that_hold(found)
    displays_that_hold(found, full=True)


def test_the_claim_is_routine_where_the_multiplier_may_vanish():
    found, proof = told("sum_cyc(a*(a-b)*(a-c)) >= 0", "a, b, c >= 0")
    assert "The claim is routine unless a + b + c > 0." in proof
    assert displays_that_hold(found) == 1


def test_a_supposition_that_a_lemma_needs_is_stated():
    problem = Problem(Statement(("a >= 0",), "a + (b - c)^2 + 1 > 0"), Limits())
    (sign, supposed), lemma = problem.facts, Atom(-a - 1, ">=")
    blocks = Block((supposed,), (ONE,), (UNIT,)), Block((), (b - c,), (UNIT,))
    first = Identity(UNIT, (lemma.negation(),), blocks)
    last = Identity(UNIT, (), tuple(Block((fact,), (ONE,), (UNIT,)) for fact in (lemma, sign)))
    proof = str(certify.Certificate.from_proof(problem, (Split(lemma, (first,)), last)))
    assert "\n(1) Suppose that" in proof and "suffices" not in proof


def twin(given, used, other):
    """Whether a^3 >= 0 from `used` gives b^3 >= 0 from `other`. Only the premises count."""
    problem = Problem(Statement(given, "a + b + c >= 0"), Limits())
    twins = Twins(Wording(problem, ()), set(problem.hypotheses))
    first, second = (
        Split(Atom(x**3, ">="), (Identity(UNIT, tuple(facts(problem))),))
        for x, facts in ((a, used), (b, other))
    )
    twins.add(1, first)
    return twins.find(second) == 1


def test_likewise_needs_the_images_of_the_premises():
    assert twin(("a > 0", "b > 0"), lambda p: [Atom(a, ">")], lambda p: [Atom(b, ">")])
    assert not twin(("a > 0", "b > 1"), lambda p: [Atom(a, ">")], lambda p: [Atom(b - 1, ">")])


def test_likewise_needs_the_images_of_the_quotients_to_be_defined():
    def quotient(place):
        return lambda problem: [*problem.auxiliaries.values()][place].facts()

    assert twin(("1/a + 1/b > c",), quotient(0), quotient(1))
    assert not twin(("1/a + 1/(b + 1) > c",), quotient(0), quotient(1))
