"""Which steps of a proof a reader needs to see.

A routine step has no real square in it: a sign, a cleared denominator, a substitution.
"""

from __future__ import annotations

from collections.abc import Iterable

from certify.kernel.statement import Atom, Fact
from certify.kernel.steps import Cases, Identity, Proof, Root, Split, Step
from certify.render import trees

_PRODUCTS = 4  # blocks with a fact that is more than the sign of a monomial
_TERMS = 40


def premises(step: Step) -> list[Fact]:
    """The facts that the step itself uses."""
    if isinstance(step, Identity):
        products = (atom for block in step.blocks for atom in block.facts)
        return [*step.strict, *products, *(equation for _, equation in step.multiples)]
    if isinstance(step, Split):
        return []
    if isinstance(step, Cases):
        return [step.fact]
    return [step.radicand if isinstance(step, Root) else step.denominator]


def outside_premises(step: Step) -> set[Fact]:
    """The facts that the step, with all that is inside it, takes from its branch."""
    if isinstance(step, Split):
        inner: Iterable[tuple[Iterable[Fact], Proof]] = [([step.atom.negation()], step.otherwise)]
    else:
        inner = zip(step.fact.cases, step.branches, strict=True) if isinstance(step, Cases) else ()
    found = set(premises(step))
    for assumed, proof in inner:
        own = set(assumed)
        for part in proof:
            found |= outside_premises(part) - own
            own.update([part.atom] if isinstance(part, Split) else [])
    return found


def is_routine(step: Step) -> bool:
    """A lemma about the sign of a monomial may have one real square, as in a boundary case."""
    allowed = isinstance(step, Split) and len(step.atom.polynomial.terms) == 1
    return all(
        _is_plain(part, allowed) if isinstance(part, Identity) else isinstance(part, Split | Cases)
        for part in trees.steps((step,))
    )


def _is_plain(identity: Identity, squares: int) -> bool:
    if any(block.rows is not None or block.remainder is not None for block in identity.blocks):
        return False
    bases = [element for block in identity.blocks for element in block.basis]
    products = sum(any(len(a.polynomial.terms) > 1 for a in b.facts) for b in identity.blocks)
    real = sum(len(base.terms) > 1 for base in bases)
    return real <= squares and len(bases) <= _TERMS and products <= _PRODUCTS


def tidied(proof: Proof) -> Proof:
    """The proof of an absurd lemma, such as -1 > 0, closes its branch by itself."""
    steps: list[Step] = []
    for step in proof:
        if isinstance(step, Split):
            if _is_absurd(step.atom):
                return (*steps, *tidied(step.otherwise))
            step = step._replace(otherwise=tidied(step.otherwise))
        elif isinstance(step, Cases):
            step = step._replace(branches=tuple(map(tidied, step.branches)))
        steps.append(step)
    return tuple(steps)


def _is_absurd(atom: Atom) -> bool:
    value = atom.polynomial.constant_term()
    holds = {">=": value >= 0, ">": value > 0, "=": value == 0, "!=": value != 0}
    return atom.polynomial.degree() == 0 and not holds[atom.relation]
