"""The steps of a proof, as data. A proof refutes a list of facts."""

from __future__ import annotations

from typing import Literal, NamedTuple, get_args

from flint import fmpq, fmpq_mat

from certify.kernel.elementary import Application, Law
from certify.kernel.errors import Limits
from certify.kernel.facts import Atom, Or
from certify.kernel.polynomial import Monomial, Polynomial


class Block(NamedTuple):
    """The product of `facts` times basis' G basis, where G = scale (rows' W rows + remainder).

    W is diagonal with the `weights`. Without `rows`, each basis polynomial is squared by itself.
    """

    facts: tuple[Atom, ...]
    basis: tuple[Polynomial, ...]
    weights: tuple[fmpq, ...]
    rows: fmpq_mat | None = None
    remainder: fmpq_mat | None = None  # symmetric and diagonally dominant
    scale: fmpq = fmpq(1)

    def gram(self) -> fmpq_mat:
        gram = fmpq_mat(len(self.weights), len(self.weights))
        for k, weight in enumerate(self.weights):
            gram[k, k] = weight
        if self.rows is not None:
            gram = self.rows.transpose() * (gram * self.rows)
        return (gram if self.remainder is None else gram + self.remainder) * self.scale

    def sum_of_squares(self, limits: Limits) -> Polynomial:
        """basis' G basis, expanded."""
        monomials = list(dict.fromkeys(m for element in self.basis for m in element.terms))
        side = max(len(monomials), len(self.basis), len(self.weights))
        limits.require("terms", side * (side + 1) // 2)
        gram = self.gram()
        if [element.terms for element in self.basis] != [{m: 1} for m in monomials]:
            entries = [element.terms.get(m, 0) for element in self.basis for m in monomials]
            change = fmpq_mat(len(self.basis), len(monomials), entries)
            gram = change.transpose() * gram * change
        total: dict[Monomial, fmpq] = {}
        for i, (first, row) in enumerate(zip(monomials, (gram * 2).tolist(), strict=True)):
            row[i] /= 2
            for second, value in zip(monomials[: i + 1], row, strict=False):
                if value:
                    monomial = tuple(sorted(first + second))
                    total[monomial] = total[monomial] + value if monomial in total else value
        return Polynomial(total)


class Identity(NamedTuple):
    """Closes a branch: the strict term, the blocks and the multiples of equations add up to 0.

    The strict term is `weight` times each ">" fact and the square of each "!=" fact in `strict`.
    """

    weight: fmpq
    strict: tuple[Atom, ...]
    blocks: tuple[Block, ...] = ()
    multiples: tuple[tuple[Polynomial, Atom], ...] = ()


class Split(NamedTuple):
    """Adds `atom`. `otherwise` refutes the facts so far together with its negation."""

    atom: Atom
    otherwise: Proof


class Cases(NamedTuple):
    """Closes a branch by refuting each case of an `or`."""

    fact: Or
    branches: tuple[Proof, ...]


class Root(NamedTuple):
    """Defines a fresh variable as the nonnegative root of a nonnegative polynomial."""

    name: str
    order: int
    radicand: Atom

    def facts(self) -> list[Atom]:
        root = Polynomial.variable(self.name)
        return [Atom(root, ">="), Atom(root**self.order - self.radicand.polynomial, "=")]


class Quotient(NamedTuple):
    """Defines a fresh variable as a quotient by a nonzero polynomial."""

    name: str
    numerator: Polynomial
    denominator: Atom

    def facts(self) -> list[Atom]:
        quotient = Polynomial.variable(self.name)
        return [Atom(self.denominator.polynomial * quotient - self.numerator, "=")]


Step = Identity | Split | Cases | Root | Quotient | Application | Law
Proof = tuple[Step, ...]  # the last step, and no other, closes the branch
Rule = Literal[
    "identity", "split", "cases", "root", "quotient", "apply", "law"
]  # a step's name in a file
RULES: dict[str, Rule] = {name: name for name in get_args(Rule)}


def closes(step: Step) -> bool:
    match step:
        case Identity() | Cases():
            return True
        case Split() | Root() | Quotient() | Application() | Law():
            return False
