"""Small identities that carry a fact from one form to another."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

from flint import fmpq

from certify.algebra.polynomials import multiply
from certify.kernel.polynomial import ONE, Polynomial
from certify.kernel.statement import Atom
from certify.kernel.steps import Block, Identity, Proof, Split, Step
from certify.proof.walk import needs

UNIT = fmpq(1)
Multiples = Sequence[tuple[Polynomial, Atom]]
Reason = Proof | Callable[[], Proof]


class Lemma(NamedTuple):
    """A split whose other side is worked out only if the atom gets used."""

    atom: Atom
    otherwise: Reason

    def split(self) -> Split:
        return Split(self.atom, self.otherwise() if callable(self.otherwise) else self.otherwise)


Derivation = Lemma | Step  # any step that leaves its branch open


class Product(NamedTuple):
    """weight * square^2 * the facts, with each "!=" fact squared. It is never negative."""

    weight: fmpq = UNIT
    facts: tuple[Atom, ...] = ()
    square: Polynomial = ONE

    def times(self, other: Product) -> Product:
        return Product(
            self.weight * other.weight, self.facts + other.facts, self.square * other.square
        )

    def is_positive(self) -> bool:
        """Whether it can be the strict term of an identity."""
        is_strict = all(fact.relation in (">", "!=") for fact in self.facts)
        return is_strict and self.weight > 0 and self.square == ONE

    def value(self) -> Polynomial:
        block = self.block()
        factors = [block.basis[0] ** 2, *(fact.polynomial for fact in block.facts)]
        return multiply(factors) * self.weight

    def block(self, *more: Atom) -> Block:
        counts: dict[Atom, int] = {}
        for fact in self.facts:
            counts[fact] = counts.get(fact, 0) + (2 if fact.relation == "!=" else 1)
        square = multiply(
            [self.square, *(f.polynomial ** (n // 2) for f, n in counts.items() if n > 1)]
        )
        odd = tuple(fact for fact, n in counts.items() if n % 2)
        return Block(odd + more, (square,), (self.weight,))


def ratio(first: Polynomial, second: Polynomial) -> fmpq:
    """first / second, for proportional polynomials."""
    monomial, value = next(iter(second.terms.items()))
    return first.terms[monomial] / value


def rescaled(
    old: Atom, left: Product, new: Atom, right: Product, multiples: Multiples = ()
) -> Proof:
    """Refute the negation of `new`, given that left * old = right * new + multiples of equations.

    The side whose relation is strict, that of `old` or of the negation, needs a strict product.
    """
    negation = new.negation()
    p, q = old.polynomial, new.polynomial
    if old.relation == "=":
        terms = [(-(q * left.value()), old), *((q * h, e) for h, e in multiples)]
        return (Identity(right.weight, (*right.facts, negation), (), tuple(terms)),)
    if old.relation == "!=":
        whole = -(left.value() * p)
        terms = [(whole * right.value(), negation), *((whole * h, e) for h, e in multiples)]
        return (Identity(left.weight**2, (*left.facts, *left.facts, old), (), tuple(terms)),)
    opposite = tuple((-h, equation) for h, equation in multiples)
    if old.relation == ">":
        return (Identity(left.weight, (*left.facts, old), (right.block(negation),), opposite),)
    return (Identity(right.weight, (*right.facts, negation), (left.block(old),), opposite),)


def clash(strict: Atom, other: Atom) -> Proof:
    """Refute a ">" or "!=" fact, and a fact about a multiple of the same polynomial."""
    factor = -ratio(strict.polynomial, other.polynomial)
    if other.relation != "=":
        return (Identity(UNIT, (strict,), (Block((other,), (ONE,), (factor,)),)),)
    multiplier = strict.polynomial if strict.relation == "!=" else ONE
    return (Identity(UNIT, (strict,), (), ((multiplier * factor, other),)),)


def squeezed(nonzero: Atom, above: Atom, below: Atom) -> Proof:
    """p != 0, p >= 0 and -p >= 0 contradict each other."""
    p = nonzero.polynomial
    weight = -ratio(p, above.polynomial) * ratio(p, below.polynomial)
    return (Identity(UNIT, (nonzero,), (Block((above, below), (ONE,), (weight,)),)),)


def absurd(atom: Atom) -> Proof | None:
    """Refute a fact about a constant, if it is false."""
    value = atom.polynomial.constant_term()
    if not value:
        return (Identity(UNIT, (atom,)),) if atom.relation in (">", "!=") else None
    if atom.relation == "=":
        return (Identity(UNIT, (), (), ((ONE * (-1 / value), atom),)),)
    if value < 0 and atom.relation != "!=":
        return (Identity(-value, (), (Block((atom,), (ONE,), (UNIT,)),)),)
    return None


def merged(blocks: Sequence[Block]) -> tuple[Block, ...]:
    """Collect the plain squares that have the same facts."""
    squares: dict[frozenset[Atom], tuple[tuple[Atom, ...], dict[Polynomial, fmpq]]] = {}
    others = []
    for block in blocks:
        if block.rows is not None or len(set(block.facts)) < len(block.facts):
            others.append(block)
            continue
        weights = squares.setdefault(frozenset(block.facts), (block.facts, {}))[1]
        for square, weight in zip(block.basis, block.weights, strict=True):
            weights[square] = weights.get(square, 0) + weight * block.scale
    # The checker's work grows with the square of a block, so long sparse ones stay apart.
    plain = [
        Block(facts, basis[at : at + 12], values[at : at + 12])
        for facts, weights in squares.values()
        for basis, values in [(tuple(weights), tuple(weights.values()))]
        for at in range(0, len(basis), 12)
    ]
    return (*plain, *others)


def assemble(steps: Sequence[Derivation], rest: Proof) -> Proof:
    """The steps that `rest` relies on, and then `rest`."""
    used, kept = needs(rest), list(reversed(rest))
    for step in reversed(steps):
        if isinstance(step, Lemma):
            if step.atom not in used:
                continue
            used.discard(step.atom)
            step = step.split()
        kept.append(step)
        used |= needs((step,))
    return tuple(reversed(kept))


def either(atom: Atom, holds: Proof, fails: Proof) -> Proof:
    """A split on the atom, unless one side does without its assumption."""
    if atom.negation() not in needs(fails):
        return fails
    return (Split(atom, fails), *holds) if atom in needs(holds) else holds
