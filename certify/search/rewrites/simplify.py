"""Rewrite each fact of a branch to an equivalent, simpler one."""

from __future__ import annotations

from itertools import chain

from certify.algebra.polynomials import divide, factor, monomial, multiply
from certify.kernel.polynomial import ONE, Monomial, Polynomial
from certify.kernel.statement import Atom, Relation
from certify.kernel.steps import Block, Identity, Proof
from certify.proof import signs
from certify.proof.lemmas import UNIT, Product, ratio, rescaled, squeezed
from certify.search.branch import Branch

_HIGHEST_DEGREE = 300  # beyond this, a factor of a few terms may have very many
_SHORT_SUM = 4  # terms; a longer one reads better as a lemma of its own

Factors = tuple[tuple[Polynomial, int], ...]


def simplify(branch: Branch) -> None:
    """Apply every rule below until none applies, or the branch is refuted."""
    while True:
        before = len(branch.known), len(branch.atoms)
        for atom in sorted(branch.atoms, key=lambda atom: len(atom.polynomial.terms)):
            if branch.refutation:
                return
            for rule in (_combine, _read_signs, _drop_factors):
                if atom in branch.atoms:
                    rule(branch, atom)
        if before == (len(branch.known), len(branch.atoms)):
            return


def factors(polynomial: Polynomial) -> tuple[Polynomial, Factors]:
    """A constant and the factors. What is linear or too large to factor stays whole."""
    size, degree = len(polynomial.terms), polynomial.degree()
    if degree > _HIGHEST_DEGREE:
        return _common_variables(polynomial)
    if (
        degree > 1
        and size <= 1500
        and size * degree <= 15_000
        and len(polynomial.variables()) <= 16
        and not _is_plainly_irreducible(polynomial)
    ):
        unit, powers = factor(polynomial)
        if len(powers) > 1 or powers[0][1] > 1:
            return ONE * unit, powers
    return ONE, ((polynomial, 1),)


def _is_plainly_irreducible(polynomial: Polynomial) -> bool:
    """As is a x + b, where a or b is one term and no variable divides both."""
    monomials = list(polynomial.terms)
    names, variables = list(chain.from_iterable(monomials)), polynomial.variables()
    if 1 in map(names.count, variables):
        return not variables.intersection(*monomials)
    return () in polynomial.terms and any(
        all(m.count(name) == 1 for m in monomials if m) for name in variables
    )


def _common_variables(polynomial: Polynomial) -> tuple[Polynomial, Factors]:
    """The variables that divide each term, and the rest."""
    counts = {x: min(m.count(x) for m in polynomial.terms) for x in sorted(polynomial.variables())}
    powers = tuple((Polynomial.variable(x), n) for x, n in counts.items() if n)
    if not powers:
        return ONE, ((polynomial, 1),)
    rest = divide(polynomial, multiply(base**n for base, n in powers))[0]
    return (ONE, (*powers, (rest, 1))) if rest.degree() else (rest, powers)


def _combine(branch: Branch, atom: Atom) -> None:
    """Two facts about one polynomial give a stronger one."""
    polynomial, relation = atom
    if relation == ">=":
        if stronger := branch.find(polynomial, "=", ">"):
            if atom not in branch.implied:
                branch.implied.discard(stronger)
            branch.retire(atom)
        elif branch.find(polynomial, "!="):
            branch.strengthen(atom)
        elif opposite := branch.find(polynomial, ">=", side=-1):
            equation = Atom(polynomial, "=")
            branch.derive(equation, lambda: squeezed(equation.negation(), atom, opposite))
    elif relation == "!=":
        if _is_short_sum(branch, polynomial):
            _positive_sum(branch, atom)
        for signed in (polynomial, -polynomial) if atom in branch.atoms else ():
            weak = branch.find(signed, ">=") or branch.learn_evidently(Atom(signed, ">="))
            if weak:
                branch.strengthen(weak)
            if branch.find(signed, ">"):
                branch.retire(atom)


def _is_short_sum(branch: Branch, polynomial: Polynomial) -> bool:
    is_new = 1 < len(polynomial.terms) <= _SHORT_SUM and not branch.find(polynomial, ">", ">=")
    return is_new and signs.evident(branch, polynomial)


def _positive_sum(branch: Branch, nonzero: Atom) -> None:
    """The usual denominator takes one lemma: p^2 + p (-p) = 0."""
    strict = Atom(nonzero.polynomial, ">")
    negation = strict.negation()
    if not (proof := signs.refute_evidently(branch, negation)):
        terms = signs.blocks(branch, strict.polynomial)
        blocks = tuple(block._replace(facts=(*block.facts, negation)) for block in terms)
        proof = (Identity(UNIT, (nonzero,), blocks),)
    branch.derive(strict, proof, implied=True)
    branch.retire(nonzero)


def _read_signs(branch: Branch, atom: Atom) -> None:
    """Use facts whose terms all have one sign."""
    polynomial, relation = atom
    bare = len(polynomial.terms) == 1 and polynomial.degree() == 1
    if bare or relation == "!=":
        return
    if proof := signs.refute_evidently(branch, atom):
        branch.refutation = proof
    elif relation != "=" and signs.evident(branch, polynomial):
        if signs.refute_evidently(branch, atom.negation()):
            branch.retire(atom)
        branch.implied.add(atom)
    elif len(polynomial.terms) > 1 or relation == ">=":
        for side in (-1, 1)[: 1 + (relation == "=")]:
            if signs.evident(branch, polynomial, side):
                positive = polynomial * side
                # Now, as a lemma may use only the signs that were known before it.
                terms = {m: signs.term(branch, m, c) for m, c in positive.terms.items()}
                for names in terms:
                    _vanishing_term(branch, atom, positive, terms, names)
                branch.retire(atom)


def _vanishing_term(
    branch: Branch,
    atom: Atom,
    positive: Polynomial,
    terms: dict[Monomial, Product],
    names: Monomial,
) -> None:
    """Nonnegative terms that add up to at most 0 are each 0."""
    equation = Atom(monomial(names), "=")

    def otherwise() -> Proof:
        own = terms[names].times(Product(1 / positive.terms[names]))
        others = [own.times(term) for m, term in terms.items() if m != names]
        blocks, weight = tuple(other.block() for other in others), positive.terms[names]
        if atom.relation == ">=":
            return (Identity(weight, (equation.negation(),), (*blocks, own.block(atom))),)
        multiplier = equation.polynomial * -ratio(positive, atom.polynomial)
        return (Identity(weight, (equation.negation(),), blocks, ((multiplier, atom),)),)

    branch.derive(equation, otherwise)


def _drop_factors(branch: Branch, atom: Atom) -> None:
    """Divide by the factors whose sign is known."""
    polynomial, relation = atom
    unit, powers = factors(polynomial)
    if len(powers) == 1 and powers[0][1] == 1:
        return
    if relation in (">", "!="):
        for base, _ in powers:
            _nonzero_factor(branch, atom, base)
    if relation == "!=":
        branch.retire(atom)
    elif relation == "=":
        _drop_from_equation(branch, atom, powers)
    else:
        _drop_from_inequality(branch, atom, unit, powers)


def _nonzero_factor(branch: Branch, atom: Atom, base: Polynomial) -> None:
    nonzero = Atom(base, "!=")

    def otherwise() -> Proof:
        cofactor = divide(-atom.polynomial, base)[0]
        multiplier = cofactor if atom.relation == ">" else cofactor * atom.polynomial
        return (Identity(UNIT, (atom,), (), ((multiplier, nonzero.negation()),)),)

    if not (branch.find(base, ">") or branch.find(base, ">", side=-1)):
        branch.derive(nonzero, otherwise)


def _drop_from_equation(branch: Branch, atom: Atom, powers: Factors) -> None:
    if any(branch.find(base, "=") for base, _ in powers):
        branch.retire(atom)
        return
    dropped, kept = Product(), []
    for base, power in powers:
        for signed in (base, -base):
            branch.learn_evidently(Atom(signed, ">"))
        if part := signs.strict_power(branch, base, power + power % 2):
            dropped = dropped.times(part)
        else:
            kept.append((base, power))
    if kept == list(powers) and all(power == 1 for _, power in kept):
        return
    radical = Atom(multiply(base for base, _ in kept), "=")
    half = (max((power for _, power in kept), default=0) + 1) // 2

    def otherwise() -> Proof:
        whole = dropped.times(Product(UNIT, (radical.negation(),) * half))
        multiplier = divide(-whole.value(), atom.polynomial)[0]
        return (Identity(whole.weight, whole.facts, (), ((multiplier, atom),)),)

    branch.replace(atom, radical, otherwise)


def _drop_from_inequality(branch: Branch, atom: Atom, unit: Polynomial, powers: Factors) -> None:
    strict = atom.relation == ">"
    enough: tuple[Relation, ...] = (">", ">=") if strict else (">",)  # to divide by a factor
    dropped, kept = Product(), []
    for base, power in powers:
        sign = 0
        for side in (1, -1):
            if not branch.find(base, *enough, side=side):
                branch.learn_evidently(Atom(base * side, enough[-1]))
            if branch.find(base, *enough, side=side):
                sign = side
        if strict:
            part = Product(UNIT, (), base ** (power // 2))
            if power % 2 and sign and (fact := branch.find(base, ">", ">=", side=sign)):
                part = part.times(Product(abs(ratio(base, fact.polynomial)), (fact,)))
            left = power % 2 if not sign else 0
        else:
            left = 0 if sign else power % 2 if branch.find(base, "!=") else power
            part = signs.strict_power(branch, base, power - left) or Product()
        dropped = dropped.times(part)
        unit *= sign if sign and power % 2 else 1
        kept += [(base, left)] if left else []
    if kept != list(powers):
        new = Atom(multiply([unit, *(base**power for base, power in kept)]), atom.relation)
        branch.replace(atom, new, lambda: rescaled(atom, Product(), new, dropped))
    elif not strict and len({power for _, power in powers}) == 1 and powers[0][1] > 1:
        _take_root(branch, atom, unit, multiply(base for base, _ in powers), powers[0][1])


def _take_root(branch: Branch, atom: Atom, unit: Polynomial, base: Polynomial, power: int) -> None:
    """Simplify unit * base^power >= 0."""
    value = unit.constant_term()
    if power % 2 == 0 and value > 0:
        branch.retire(atom)
        return
    new = Atom(base * (1 if value > 0 else -1), ">=") if power % 2 else Atom(base, "=")
    strict = (new.negation(),) * (power if power % 2 else power // 2)
    proof = (Identity(abs(value), strict, (Block((atom,), (ONE,), (UNIT,)),)),)
    branch.replace(atom, new, proof)
