"""From an identity of nonnegative terms to a refutation.

The identity shows that each of its terms is zero. That is a contradiction only where some term is
positive; from D f = s, nothing follows where D vanishes. So the points where the strict terms all
vanish are refuted by a search of their own.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from flint import fmpq

from certify.kernel.polynomial import Monomial, Polynomial
from certify.kernel.statement import Atom
from certify.kernel.steps import Block, Identity, Proof, Split
from certify.proof import signs
from certify.proof.lemmas import UNIT, Product, merged, ratio
from certify.proof.walk import needs
from certify.sdp.build.ansatz import Ansatz
from certify.sdp.engines.failure import SolverFailure
from certify.sdp.exact import assembly
from certify.sdp.exact.assembly import Solution
from certify.sdp.exact.shortening import shortened
from certify.search.branch import Branch, Move
from certify.search.rewrites.simplify import factors
from certify.search.schedule import Context, Search

INCONCLUSIVE = "the identity says nothing where its denominator vanishes"


class _BasisSquare(NamedTuple):
    """The square of one basis element of one block, or an image of it under the group."""

    block: int
    element: int
    facts: tuple[Atom, ...]
    square: Polynomial


def conclude(branch: Branch, ansatz: Ansatz, solution: Solution, context: Context) -> Search:
    try:
        return (yield from _conclude(branch, ansatz, solution, context))
    except SolverFailure:
        return None


def _conclude(branch: Branch, ansatz: Ansatz, solution: Solution, context: Context) -> Search:
    candidates = [
        _BasisSquare(k, i, ansatz.summands[squares.origin].facts, square)
        for k, squares in enumerate(solution.squares)
        if ansatz.summands[squares.origin].strict
        for i, square in enumerate(squares.basis)
    ]
    candidates.sort(key=lambda c: (len(c.square.terms), c.square.degree(), len(c.facts)))
    for candidate in candidates[:30]:
        if strict := _positive(branch, candidate):
            (weight,), blocks = _without(ansatz, solution, [candidate])
            multiples = tuple(assembly.multiples(ansatz, solution, context.limits))
            return (shortened(Identity(weight * strict.weight, strict.facts, blocks, multiples)),)
    if branch.used.count(Move.ZEROS) >= 3:
        return None
    common = [a for a in branch.having(">") if all(a in c.facts for c in candidates)]
    images = {}
    for k, i, facts, square in candidates[:60]:
        for block in assembly.orbit(Block(facts, (square,), (UNIT,)), ansatz.preordering.group):
            term = Product(UNIT, tuple(f for f in block.facts if f not in common), block.basis[0])
            equation = Atom(Product(UNIT, term.facts).value() * term.square, "=")
            images[equation] = _BasisSquare(k, i, block.facts, term.square), term
    rest = _vanishing_fact(branch, images)
    if rest is None:
        child = branch.child(*images, move=Move.ZEROS)
        if len(child.known) == len(branch.known):
            return None
        rest = yield from context.refute(child, context)
    if rest is None:
        return None
    needed = needs(rest)
    used = [equation for equation in images if equation in needed and equation not in branch.atoms]
    if not used:
        return rest
    weights, blocks = _without(ansatz, solution, [images[equation][0] for equation in used])
    terms = [images[e][1]._replace(weight=weight) for e, weight in zip(used, weights, strict=True)]
    positive = Atom(Polynomial.sum(term.value() for term in terms), ">")
    multiples = tuple(assembly.multiples(ansatz, solution, context.limits))
    if known := branch.find(positive.polynomial, ">"):
        weight = ratio(positive.polynomial, known.polynomial)
        return (shortened(Identity(weight, (known, *common), blocks, multiples)),)
    lemmas = [_vanishes(terms, k, equation, positive.negation()) for k, equation in enumerate(used)]
    main = Identity(UNIT, (positive, *common), blocks, multiples)
    return Split(positive, (*lemmas, *rest)), shortened(main)


def _positive(branch: Branch, candidate: _BasisSquare) -> Product | None:
    """The term as a product of strict facts, if it is one."""
    if any(fact.relation != ">" for fact in candidate.facts):
        return None
    unit, powers = (
        factors(candidate.square) if candidate.square.degree() else (candidate.square, ())
    )
    whole = Product(unit.constant_term() ** 2, candidate.facts)
    for base, power in powers:
        if not (part := signs.strict_power(branch, base, 2 * power)):
            return None
        whole = whole.times(part)
    return whole


def _vanishing_fact(branch: Branch, equations: Iterable[Atom]) -> Proof | None:
    """Mostly the equations say that variables are zero, and each term of a strict fact has one."""
    zeros = {
        name: equation
        for equation in equations
        for name in equation.polynomial.variables()
        if equation.polynomial == Polynomial.variable(name)
    }
    for strict in sorted(branch.having(">"), key=lambda atom: len(atom.polynomial.terms)):
        if not any(map(zeros.keys().isdisjoint, strict.polynomial.terms)):
            multipliers: dict[str, dict[Monomial, fmpq]] = {}
            for m, value in strict.polynomial.terms.items():
                k = next(k for k, name in enumerate(m) if name in zeros)
                multipliers.setdefault(m[k], {})[m[:k] + m[k + 1 :]] = -value
            multiples = tuple((Polynomial(terms), zeros[x]) for x, terms in multipliers.items())
            return (Identity(UNIT, (strict,), (), multiples),)
    return None


def _vanishes(terms: Sequence[Product], k: int, equation: Atom, bound: Atom) -> Split:
    """With terms g s^2 that add up to at most 0, the square of each g s is at most 0."""
    facts = Product(UNIT, terms[k].facts)
    blocks = [facts.times(term).block() for j, term in enumerate(terms) if j != k]
    proof: Proof = (
        Identity(terms[k].weight, (equation.negation(),), (*blocks, facts.block(bound))),
    )
    return Split(equation, proof)


def _without(
    ansatz: Ansatz, solution: Solution, taken: Sequence[_BasisSquare]
) -> tuple[list[fmpq], tuple[Block, ...]]:
    """Weights for the taken terms, and the blocks that make up the rest of the identity."""
    group, blocks = ansatz.preordering.group, []
    weights: dict[_BasisSquare, fmpq] = {}
    for k, squares in enumerate(solution.squares):
        elements = sorted({candidate.element for candidate in taken if candidate.block == k})
        shares, rest = squares.peeled(elements) if elements else ([], squares.block)
        if rest is not None:
            blocks += assembly.orbit(assembly.placed(ansatz, squares.origin, rest), group)
        for i, share in zip(elements, shares, strict=True):
            single = assembly.placed(
                ansatz, squares.origin, Block((), (squares.basis[i],), (share,))
            )
            for image in assembly.orbit(single, group):
                square = image.basis[0]
                for candidate in taken:
                    if (
                        (candidate.block, candidate.element) == (k, i)
                        and set(candidate.facts) == set(image.facts)
                        and candidate.square in (square, -square)
                    ):
                        weights[candidate] = image.weights[0]
                        break
                else:
                    blocks.append(image)
    return [weights[candidate] for candidate in taken], merged(blocks)
