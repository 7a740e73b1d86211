"""Eliminate a variable through an equation that is linear in it. This also clears quotients."""

from __future__ import annotations

from collections.abc import Mapping

from certify.algebra.numbers import Point
from certify.algebra.polynomials import ZERO, coefficients, divide, evaluate
from certify.kernel.polynomial import ONE, Polynomial
from certify.kernel.statement import Atom, Relation, is_auxiliary
from certify.kernel.steps import Proof
from certify.proof import signs
from certify.proof.lemmas import UNIT, Product, rescaled
from certify.search.branch import Branch, Move
from certify.search.rewrites.simplify import factors
from certify.search.schedule import Context
from certify.search.strategies import quadratic

_LEMMA_SECONDS = 0.03
_FEW_VARIABLES = 10


def age(name: str) -> tuple[bool, int, str]:
    """Sorts auxiliary variables first, the statement's own by their number."""
    return not is_auxiliary(name), len(name), name


def linear_variables(equation: Atom) -> list[str]:
    terms = equation.polynomial.terms
    repeated = {a for m in terms for a, b in zip(m, m[1:], strict=False) if a == b}
    return sorted(equation.polynomial.variables() - repeated, key=age)


def is_nonzero(branch: Branch, polynomial: Polynomial) -> bool:
    return not polynomial.degree() or all(
        signs.strict_power(branch, base, 2) or branch.learn_evidently(Atom(base, ">"))
        for base, _ in factors(polynomial)[1]
    )


def next_quotients(branch: Branch) -> list[tuple[Atom, str]]:
    """The innermost auxiliary variables that equations give as quotients."""
    found: list[tuple[tuple[bool, int, str], int, int, Atom, str]] = []
    for equation in branch.having("="):
        newest = max(
            (x for x in equation.polynomial.variables() if is_auxiliary(x)), key=age, default=""
        )
        if newest in linear_variables(equation):
            found.append(
                (age(newest), len(equation.polynomial.terms), len(found), equation, newest)
            )
    chosen: dict[str, Atom] = {}
    for *_, equation, name in sorted(found):
        is_inner = equation.polynomial.variables().isdisjoint(chosen)
        if is_inner and is_nonzero(branch, coefficients(equation.polynomial, name)[1]):
            chosen[name] = equation
    if chosen:
        return [(equation, name) for name, equation in chosen.items()]
    for equation in branch.having("="):
        terms = equation.polynomial.terms
        for name in linear_variables(equation) if len(terms) == 2 else ():
            if is_auxiliary(name) and (name,) in terms and sum(name in m for m in terms) == 1:
                return [(equation, name)]
    return []


def next_solved(branch: Branch) -> tuple[Atom, str] | None:
    """A variable that a linear equation gives."""
    linear = [atom for atom in branch.having("=") if atom.polynomial.degree() == 1]
    if not linear:
        return None
    equation = min(linear, key=lambda atom: len(atom.polynomial.terms))
    names = linear_variables(equation)
    return equation, min(reversed(names), key=lambda x: abs(equation.polynomial.terms[x,]) != 1)


def next_graph(branch: Branch) -> tuple[Atom, str] | None:
    """A variable that an equation gives as a polynomial in the others, roots aside."""
    is_last = len(branch.variables()) == 2  # then a root may stay: one variable is a complete case
    for equation in branch.having("="):
        terms = equation.polynomial.terms
        for name in linear_variables(equation):
            plain = not any(
                map(is_auxiliary, [name] if is_last else equation.polynomial.variables())
            )
            if plain and [m for m in terms if name in m] == [(name,)]:
                return equation, name
    return None


def eliminate(branch: Branch, equation: Atom, name: str, context: Context) -> None:
    """The coefficient of `name` must be known to be nonzero."""
    constant, slope = coefficients(equation.polynomial, name)
    unit, powers = factors(slope) if slope.degree() else (slope, ())
    branch.retire(equation)
    for atom in [atom for atom in branch.atoms if name in atom.polynomial.variables()]:
        parts = coefficients(atom.polynomial, name)
        degree = len(parts) - 1
        exponents = {base: power * degree for base, power in powers}
        left, extra = positive_multiplier(branch, exponents, atom.relation, context)
        extra *= 1 / unit.constant_term() ** degree
        context.budget.check(
            heavy=len(atom.polynomial.terms) * len(equation.polynomial.terms) ** min(degree, 3)
            > 1e6
        )
        value, scale = ZERO, ONE
        for k, part_k in enumerate(reversed(parts)):
            value = value * -constant + part_k * scale
            scale = scale * slope if k < degree else scale
        _rewrite(branch, atom, left, Atom(value * extra, atom.relation), equation)


def positive_multiplier(
    branch: Branch, powers: Mapping[Polynomial, int], relation: Relation, context: Context
) -> tuple[Product, Polynomial]:
    """A product of strict facts, and its quotient by these powers of nonzero polynomials."""
    whole, extra = Product(), ONE
    for base, exponent in powers.items():
        if exponent % 2 and ">" in relation:
            prove_sign(branch, base, context)
        part = signs.strict_power(branch, base, exponent)
        if part is None:
            part, extra = signs.strict_power(branch, base, exponent + 1), extra * base
        elif exponent % 2 and not branch.find(base, ">"):
            extra = -extra
        assert part is not None
        whole = whole.times(part)
    return whole, extra


def _rewrite(branch: Branch, old: Atom, left: Product, new: Atom, equation: Atom) -> None:
    def otherwise() -> Proof:
        multiplier = divide(left.value() * old.polynomial - new.polynomial, equation.polynomial)[0]
        return rescaled(old, left, new, Product(), [(multiplier, equation)])

    branch.replace(old, new, otherwise)


def substitute_equal(branch: Branch, old: Atom, polynomial: Polynomial, equation: Atom) -> None:
    """Replace a fact by one whose polynomial differs by a multiple of the equation."""
    _rewrite(branch, old, Product(), Atom(polynomial, old.relation), equation)


def prove_sign(branch: Branch, base: Polynomial, context: Context) -> None:
    """Try briefly to prove that a nonzero polynomial keeps one sign."""
    if signs.strict_power(branch, base, 1):
        return
    guess = evaluate(base, dict.fromkeys(base.variables(), UNIT))
    for signed in (base, -base) if guess >= 0 else (-base, base):
        if weak := prove_weak(branch, signed, context):
            branch.strengthen(weak)
            return


def prove_weak(branch: Branch, polynomial: Polynomial, context: Context) -> Atom | None:
    """Try briefly to prove that a polynomial is nonnegative, without the goal."""
    if known := branch.find(polynomial, ">", ">="):
        return known
    names, weak = polynomial.variables(), Atom(polynomial, ">=")
    if polynomial.degree() == 2 and len(names) <= _FEW_VARIABLES:
        squares = quadratic.refute(weak.negation())
        if not isinstance(squares, Point):
            return branch.derive(weak, squares, implied=True)
    facts = tuple(
        atom
        for atom in branch.having(">=", ">", "=")
        if atom != branch.goal
        and all(not is_auxiliary(x) or x in names for x in atom.polynomial.variables())
    )
    if Move.SIGN in branch.used or (weak, facts) in context.unproved:
        return None
    question = Branch(facts, weak.negation())
    question.implied, question.used = set(branch.implied), (Move.SIGN,)
    proof = context.try_briefly(question, _LEMMA_SECONDS)
    if proof is None:
        context.unproved.add((weak, facts))
        return None
    return branch.derive(weak, proof, implied=True)
