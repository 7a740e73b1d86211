"""Bring root variables to a plain form, and remove them where that is exact."""

from __future__ import annotations

from itertools import combinations
from math import comb, gcd, lcm

from flint import fmpq_mat

from certify.algebra.polynomials import monomial, variables
from certify.kernel.polynomial import ONE, Polynomial
from certify.kernel.statement import Atom, is_auxiliary
from certify.kernel.steps import Identity, Proof, Quotient, Root
from certify.proof import signs
from certify.proof.lemmas import UNIT, Product, ratio
from certify.sdp.build.ideal import Ideal
from certify.search.branch import Branch
from certify.search.rewrites import elimination
from certify.search.rewrites.homogeneity import RootEquation, radicals
from certify.search.rewrites.simplify import factors
from certify.search.schedule import Context


def rewrite(branch: Branch, context: Context) -> bool:
    """Apply the first rule that changes the branch."""
    roots = [r for r in radicals(branch) if branch.find(Polynomial.variable(r.name), ">=", ">")]
    if not roots:
        return False
    rules = [_drop_unused, _learn_signs, _cancel_powers, _reduce_powers, _clear_radicand]
    rules += [_merge_equal, _absorb_constant, _parametrise, _split_monomials]
    return any(rule(branch, roots, context) for rule in rules)


def _is_sign(atom: Atom) -> bool:
    return atom.relation != "=" and [len(m) for m in atom.polynomial.terms] == [1]


def _uses(branch: Branch, root: RootEquation) -> list[Atom]:
    """The facts about a root, its definition and its sign aside."""
    return [
        atom
        for atom in branch.atoms
        if root.name in atom.polynomial.variables()
        and atom != root.equation
        and not (signs.evident(branch, atom.polynomial) and _is_sign(atom))
    ]


def _drop_unused(branch: Branch, roots: list[RootEquation], context: Context) -> bool:
    for root in roots:
        radicand = branch.find(root.radicand, ">", ">=")
        strict = branch.find(Polynomial.variable(root.name), ">", "!=")
        if root.radicand.degree() and not (radicand and (radicand.relation == ">" or not strict)):
            continue  # the definition says more than the other facts do
        if root.slope == ONE and not _uses(branch, root):
            for atom in [a for a in branch.atoms if root.name in a.polynomial.variables()]:
                branch.retire(atom)
            if radicand:
                branch.implied.discard(radicand)
            return True
    return False


def _positive_factors(
    branch: Branch, polynomial: Polynomial, context: Context
) -> list[tuple[Atom, int]]:
    found = []
    for base, power in factors(polynomial)[1] if polynomial.degree() else ():
        if branch.find(base, "!="):
            elimination.prove_sign(branch, base, context)
        if fact := branch.find(base, ">") or branch.find(base, ">", side=-1):
            found.append((fact, power))
    return found


def _clear_radicand(branch: Branch, roots: list[RootEquation], context: Context) -> bool:
    """Take denominators and whole powers out of a root: sqrt(n/d) is sqrt(n d)/d."""
    for root in roots:
        above = [
            f
            for f, m in _positive_factors(branch, root.slope, context)
            for _ in range(-(-m // root.order))
        ]
        below = [
            f
            for f, m in _positive_factors(branch, root.radicand, context)
            for _ in range(m // root.order)
        ]
        if above or below:
            _rescale(
                branch, root, Product(UNIT, tuple(above)), Product(UNIT, tuple(below)), context
            )
            return True
    return False


def _rescale(
    branch: Branch, root: RootEquation, above: Product, below: Product, context: Context
) -> None:
    """Replace the root by a new variable: the root times `above`, over `below`."""
    name, old = context.fresh(), Polynomial.variable(root.name)
    denominator = Atom(below.value(), ">")
    proof = (Identity(below.weight, below.facts, (Product().block(denominator.negation()),)),)
    held = branch.derive(denominator, proof, implied=True)
    step = Quotient(
        name, old * above.value() * ratio(held.polynomial, denominator.polynomial), held
    )
    branch.define(step)
    elimination.eliminate(branch, step.facts()[0], root.name, context)


def _reduce_powers(branch: Branch, roots: list[RootEquation], context: Context) -> bool:
    """Replace r^q by the radicand, outside the definitions."""
    for root in roots:
        high = [
            atom
            for atom in _uses(branch, root)
            if any(m.count(root.name) >= root.order for m in atom.polynomial.terms)
        ]
        if high and root.slope == ONE:
            ideal = Ideal([root.equation.polynomial], roots=[root.name])
            for atom in high:
                rest = ideal.divide(atom.polynomial)[1]
                elimination.substitute_equal(branch, atom, rest, root.equation)
            return True
    return False


def _merge_equal(branch: Branch, roots: list[RootEquation], context: Context) -> bool:
    """Roots of the same radicand have equal powers, which then cancel."""
    for first, second in combinations(roots, 2):
        if first[1:4] == second[1:4] and first.slope == ONE:
            low, high = (Polynomial.variable(root.name) ** root.order for root in (first, second))
            scale = ratio(second.equation.polynomial, high)
            elimination.substitute_equal(
                branch, second.equation, (high - low) * scale, first.equation
            )
            return True
    return False


def _absorb_constant(branch: Branch, roots: list[RootEquation], context: Context) -> bool:
    """If sqrt(2) only ever multiplies some other square roots, move it under them."""
    squares = [root for root in roots if root.order == 2]
    polynomials = [atom.polynomial for root in squares for atom in _uses(branch, root)]
    for constant in squares if len(squares) <= 7 else ():
        positive = branch.find(Polynomial.variable(constant.name), ">")
        if constant.radicand.degree() or not positive or not _uses(branch, constant):
            continue
        others = [root for root in squares if root != constant]
        for chosen in (c for size in range(len(others)) for c in combinations(others, size + 1)):
            names = {constant.name, *(root.name for root in chosen)}
            if all(
                len({sum(x in names for x in m) % 2 for m in p.terms}) == 1 for p in polynomials
            ):
                for root in chosen:
                    _rescale(branch, root, Product(UNIT, (positive,)), Product(), context)
                return True
    return False


def _learn_signs(branch: Branch, roots: list[RootEquation], context: Context) -> bool:
    """The root of a positive number is positive, and a radicand needs no multiplier of its own."""
    for root in roots:
        value = Polynomial.variable(root.name)
        if root.slope != ONE:
            continue
        side = branch.find(root.radicand, ">=", ">")
        if side and side != branch.goal and root.radicand.degree() > 1:
            branch.implied.add(side)
        if not root.radicand.degree() and not branch.find(value, ">", "!="):
            nonzero = Atom(value, "!=")
            inverse = 1 / root.radicand.constant_term()
            scale = ratio(value**root.order - root.radicand, root.equation.polynomial)
            multiples = (
                (value ** (root.order - 1) * -inverse, nonzero.negation()),
                (ONE * (scale * inverse), root.equation),
            )
            branch.derive(nonzero, (Identity(UNIT, (), (), multiples),))
            return True
    return False


def _split_monomials(branch: Branch, roots: list[RootEquation], context: Context) -> bool:
    """Beside sqrt(x), roots of monomials become monomials in the roots of the variables."""
    varying = [root for root in roots if root.radicand.degree()]
    names = variables(root.radicand for root in varying)
    if all(root.radicand.degree() > 1 for root in varying) or any(is_auxiliary(x) for x in names):
        return False
    if any(root.slope != ONE or list(root.radicand.terms.values()) != [1] for root in varying):
        return False
    order = lcm(*(root.order for root in varying))
    bases = [elimination.prove_weak(branch, Polynomial.variable(x), context) for x in names]
    if (order > 6 and len(names) > 1) or not all(
        base and set(base.polynomial.terms.values()) == {1} for base in bases
    ):
        return False
    fresh = {name: context.fresh() for name in names}
    for name, base in zip(names, bases, strict=True):
        assert base is not None
        step = Root(fresh[name], order, base)
        branch.define(step)
        elimination.eliminate(branch, step.facts()[1], name, context)
    return True


def _cancel_powers(branch: Branch, roots: list[RootEquation], context: Context) -> bool:
    """For nonnegative monomials u and v, u^q - v^q has the sign of u - v."""
    for atom in branch.having(">=", ">", "="):
        if len(atom.polynomial.terms) != 2 or sum(atom.polynomial.terms.values(), UNIT * 0):
            continue
        terms = sorted(atom.polynomial.terms.items(), key=lambda term: -term[1])
        order = gcd(*(m.count(name) for m, _ in terms for name in set(m)))
        larger, smaller = (monomial(m[:: order or 1]) for m, _ in terms)
        rooted = any(is_auxiliary(name) for name in atom.polynomial.variables())
        if order > 1 and rooted and signs.evident(branch, larger + smaller):
            _cancel(branch, atom, larger, smaller, order)
            return True
    return False


def _cancel(branch: Branch, atom: Atom, u: Polynomial, v: Polynomial, order: int) -> None:
    def exceeds(high: Polynomial, low: Polynomial, gap: Atom) -> Proof:
        """With gap = high - low, the binomial theorem expands high^q - low^q."""
        base = signs.term(branch, *next(iter(low.terms.items())))
        terms = [Product(UNIT * comb(order, k), (gap,) * k) for k in range(order, 0, -1)]
        for k in range(1, order):
            terms[k:] = [term.times(base) for term in terms[k:]]
        blocks = tuple(term.block() for term in terms)
        scale = ratio(low**order - high**order, atom.polynomial)
        if atom.relation == "=":
            return (Identity(UNIT, (gap,) * order, blocks[1:], ((ONE * scale, atom),)),)
        if atom.relation == ">":
            return (Identity(scale, (atom,), blocks),)
        return (Identity(UNIT, (gap,) * order, (*blocks[1:], Product(scale).block(atom))),)

    if atom.relation == "=":
        above, below = Atom(u - v, ">="), Atom(v - u, ">=")
        proofs = exceeds(v, u, above.negation()), exceeds(u, v, below.negation())
        branch.derive(above, proofs[0])
        branch.derive(below, proofs[1])
        branch.retire(atom)
    else:
        new = Atom(u - v, atom.relation)
        proof = exceeds(v, u, new.negation())
        branch.replace(atom, new, proof)


def _parametrise(branch: Branch, roots: list[RootEquation], context: Context) -> bool:
    """Where the radicands are independent linear forms, the roots can be the coordinates."""
    varying = [root for root in roots if root.radicand.degree()]
    names = variables(root.radicand for root in varying)
    if len(varying) != len(names) or any(is_auxiliary(name) for name in names):
        return False
    if not varying or any(root.slope != ONE or root.radicand.degree() > 1 for root in varying):
        return False
    if not fmpq_mat([[r.radicand.terms.get((x,), 0) for x in names] for r in varying]).det():
        return False
    for name in names:
        own = [
            a for a in branch.having("=") if (name,) in a.polynomial.terms and _defines(a, varying)
        ]
        if own:
            elimination.eliminate(
                branch, min(own, key=lambda a: len(a.polynomial.terms)), name, context
            )
    return True


def _defines(equation: Atom, roots: list[RootEquation]) -> bool:
    """Whether the equation is a combination of the definitions of these roots."""
    powers = {(root.name,) * root.order for root in roots}
    terms = equation.polynomial.terms
    return not powers.isdisjoint(terms) and all(len(m) <= 1 or m in powers for m in terms)
