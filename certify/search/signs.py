"""Signs that can be read off the coefficients, or off the known facts."""

from __future__ import annotations

from flint import fmpq

from certify.algebra.polynomials import monomial
from certify.kernel.polynomial import ONE, Monomial, Polynomial
from certify.kernel.statement import Atom, Relation
from certify.kernel.steps import Block, Identity, Proof
from certify.proof.lemmas import UNIT, Product, ratio, squeezed
from certify.sdp.exact.assembly import merged
from certify.search.branch import Branch


def _variable(branch: Branch, name: str, *relations: Relation) -> Atom | None:
    return branch.find(Polynomial.variable(name), *relations)


def evident(branch: Branch, polynomial: Polynomial) -> bool:
    """Whether each term is nonnegative, given the signs of the variables."""
    if any(value < 0 for value in polynomial.terms.values()):
        return False
    odd = {name for m in polynomial.terms for name in m if m.count(name) % 2}
    return all(_variable(branch, name, ">=", ">") for name in odd)


def term(branch: Branch, names: Monomial, value: fmpq) -> Product:
    """One term of an evident polynomial."""
    facts, half = [], []
    for name in dict.fromkeys(names):
        half += [name] * (names.count(name) // 2)
        if names.count(name) % 2:
            fact = _variable(branch, name, ">", ">=")
            assert fact is not None
            facts.append(fact)
            value /= fact.polynomial.terms[name,]
    return Product(value, tuple(facts), monomial(half))


def blocks(branch: Branch, polynomial: Polynomial) -> tuple[Block, ...]:
    """An evident polynomial as blocks."""
    return merged([term(branch, names, value).block() for names, value in polynomial.terms.items()])


def strict_power(branch: Branch, base: Polynomial, power: int) -> Product | None:
    """A product of strict facts that is base^power times a sign, if the facts give one."""
    signed = branch.find(base, ">") or branch.find(-base, ">")
    if signed:
        return Product(abs(ratio(base, signed.polynomial)) ** power, (signed,) * power)
    nonzero = branch.find(base, "!=")
    if nonzero and power % 2 == 0:
        return Product(ratio(base, nonzero.polynomial) ** power, (nonzero,) * (power // 2))
    return None


def _positive_term(branch: Branch, polynomial: Polynomial) -> tuple[Monomial, Product] | None:
    names = {x for x in polynomial.variables() if _variable(branch, x, ">", "!=")}
    for m, value in polynomial.terms.items():
        if names.issuperset(m):
            whole = Product(value)
            for name in dict.fromkeys(m):
                part = strict_power(branch, Polynomial.variable(name), m.count(name))
                if part is None:
                    break
                whole = whole.times(part)
            else:
                return m, whole
    return None


def refute_evidently(branch: Branch, atom: Atom) -> Proof | None:
    """Refute an atom whose every term has the wrong sign."""
    polynomial, relation = atom
    sign = 1 if relation == "=" and evident(branch, polynomial) else -1
    if relation == "!=" or not evident(branch, positive := polynomial * sign):
        return None
    if relation == ">":
        return (Identity(UNIT, (atom,), blocks(branch, positive)),)
    if not (found := _positive_term(branch, positive)):
        return None
    names, strict = found
    rest = blocks(branch, Polynomial({m: c for m, c in positive.terms.items() if m != names}))
    if relation == "=":
        return (Identity(strict.weight, strict.facts, rest, ((ONE * -sign, atom),)),)
    return (Identity(strict.weight, strict.facts, (*rest, Block((atom,), (ONE,), (UNIT,)))),)


def learn_evidently(branch: Branch, atom: Atom) -> Atom | None:
    """Add the atom as a lemma if its negation is evidently false."""
    snapshot = refute_evidently(branch, atom.negation())
    return branch.derive(atom, snapshot, implied=True) if snapshot else None


def strengthen(branch: Branch, weak: Atom) -> None:
    """p >= 0 and p != 0 give p > 0."""
    strict, nonzero = Atom(weak.polynomial, ">"), branch.find(weak.polynomial, "!=")
    if nonzero:
        branch.replace(weak, strict, lambda: squeezed(nonzero, weak, strict.negation()))
