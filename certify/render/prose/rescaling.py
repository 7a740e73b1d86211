"""Trace a fact through routine steps, back to the fact of which it is a multiple.

Then a cleared claim is written as the claim times its denominators, and need not be expanded.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Container

from flint import fmpq

from certify.algebra.polynomials import factor, primitive
from certify.kernel.polynomial import Polynomial
from certify.kernel.statement import Atom, Fact
from certify.kernel.steps import Identity, Proof, Split
from certify.proof.walk import needs
from certify.render.prose.wording import Rescaling, WeightedSquare, summands

_MOST_FACTORED = 100  # terms


def traced(atom: Atom, proof: Proof, rests: Container[Fact]) -> list[Rescaling]:
    """Products that equal its polynomial, by the equations that are not among `rests`."""
    found, ways = Rescaling(atom, fmpq(1), Counter()), []
    for step in reversed(proof):
        if isinstance(step, Split) and step.atom == found.source:
            if not (sides := _sides(step, rests)):
                break
            new, old, source = sides
            powers = found.powers.copy()
            unit = found.unit * _gather(old, source, powers, 1)
            unit /= _gather(new, step.atom.negation(), powers, -1)
            signs = {primitive(f.polynomial) for f in old.facts if ">" in f.relation}
            found = Rescaling(source, unit, powers, found.positive | signs)
            if min(powers.values(), default=0) >= 0:
                ways.append(found._replace(powers=+powers))
    return ways


def _sides(
    step: Split, rests: Container[Fact]
) -> tuple[WeightedSquare, WeightedSquare, Atom] | None:
    """The two terms of a lemma that only rescales, and the fact that it starts from."""
    last, negation = step.otherwise[-1], step.atom.negation()
    if not isinstance(last, Identity):
        return None
    outer = needs((step,))
    if any(equation in rests or equation not in outer for _, equation in last.multiples):
        return None
    terms = sorted(summands(last._replace(multiples=())), key=lambda t: negation not in t.facts)
    if len(terms) != 2 or [term.facts.count(negation) for term in terms] != [1, 0]:
        return None
    sources = [fact for fact in terms[1].facts if fact in rests and ">" in fact.relation]
    source = max(sources, key=lambda fact: len(fact.polynomial.terms), default=None)
    return source and (terms[0], terms[1], source)


def _gather(term: WeightedSquare, without: Atom, powers: Counter[Polynomial], sign: int) -> fmpq:
    """Count the factors of the term, but for one fact, and return its constant."""
    facts, unit = list(term.facts), term.weight
    facts.remove(without)
    for polynomial, exponent in ((term.base, 2), *((fact.polynomial, 1) for fact in facts)):
        is_long = len(polynomial.terms) > _MOST_FACTORED
        constant, factors = (fmpq(1), ((polynomial, 1),)) if is_long else factor(polynomial)
        unit *= constant**exponent
        for base, power in factors:
            powers[base] += sign * exponent * power
    return unit
