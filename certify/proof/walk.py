"""What each rule takes, contains and gives. Every pass over a proof is built on these four."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from certify.kernel.elementary import Application, Law
from certify.kernel.polynomial import Polynomial
from certify.kernel.statement import Atom, Fact, Or
from certify.kernel.steps import Cases, Identity, Proof, Quotient, Root, Split, Step

Image = Callable[[Polynomial], Polynomial]


class Subproof(NamedTuple):
    """`proof` refutes the facts so far together with the `assumed` ones."""

    assumed: Sequence[Fact]
    proof: Proof


def premises(step: Step) -> list[Fact]:
    """The facts that the step itself uses."""
    match step:
        case Identity():
            products = [atom for block in step.blocks for atom in block.facts]
            return [*step.strict, *products, *[equation for _, equation in step.multiples]]
        case Split() | Law():
            return []
        case Cases():
            return [step.fact]
        case Root():
            return [step.radicand]
        case Quotient():
            return [step.denominator]
        case Application():
            return [domain] if (domain := step.condition()) else []


def subproofs(step: Step) -> list[Subproof]:
    match step:
        case Split():
            return [Subproof([step.atom.negation()], step.otherwise)]
        case Cases():
            return [Subproof(*pair) for pair in zip(step.fact.cases, step.branches, strict=True)]
        case Identity() | Root() | Quotient() | Application() | Law():
            return []


def conclusions(step: Step) -> Sequence[Fact]:
    """The facts that the step adds to its branch."""
    match step:
        case Split():
            return [step.atom]
        case Root() | Quotient() | Application():
            return step.facts()
        case Law():
            return step.facts
        case Identity() | Cases():
            return []


def mapped(step: Step, image: Image, inner: Callable[[Proof], Proof]) -> Step:
    """The step with `image` applied to its own polynomials, and `inner` to its subproofs."""

    def atom(old: Atom) -> Atom:
        return Atom(image(old.polynomial), old.relation)

    def disjunction(old: Or) -> Or:
        return Or(tuple(tuple(map(fact, case)) for case in old.cases))

    def fact(old: Fact) -> Fact:
        return disjunction(old) if isinstance(old, Or) else atom(old)

    def application(old: Application) -> Application:
        return old._replace(argument=image(old.argument))

    match step:
        case Identity():
            blocks = tuple(
                block._replace(
                    facts=tuple(map(atom, block.facts)), basis=tuple(map(image, block.basis))
                )
                for block in step.blocks
            )
            multiples = tuple((image(h), atom(equation)) for h, equation in step.multiples)
            return Identity(step.weight, tuple(map(atom, step.strict)), blocks, multiples)
        case Split():
            return Split(atom(step.atom), inner(step.otherwise))
        case Cases():
            return Cases(disjunction(step.fact), tuple(map(inner, step.branches)))
        case Root():
            return step._replace(radicand=atom(step.radicand))
        case Quotient():
            return Quotient(step.name, image(step.numerator), atom(step.denominator))
        case Application():
            return application(step)
        case Law():
            terms, facts = tuple(map(application, step.terms)), tuple(map(fact, step.facts))
            return step._replace(terms=terms, facts=facts)


def all_steps(proof: Proof) -> Iterator[Step]:
    """Every step in the order of the file, in which a name means its latest definition."""
    for step in proof:
        yield step
        for _, inner in subproofs(step):
            yield from all_steps(inner)


def needs(proof: Proof) -> set[Fact]:
    """The facts that these steps take from their branch."""
    used: set[Fact] = set()
    for step in reversed(proof):
        used.difference_update(conclusions(step))
        used.update(premises(step))
        for assumed, inner in subproofs(step):
            used |= needs(inner).difference(assumed)
    return used
