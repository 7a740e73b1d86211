"""The modelling layer: declare unknowns, state constraints, and solve."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import partial
from itertools import combinations
from math import comb
from typing import Any

from certify import language
from certify.algebra.polynomials import monomial, monomials
from certify.kernel.errors import InputError, Limits
from certify.kernel.polynomial import ONE, Polynomial
from certify.kernel.statement import Atom, Problem, Relation
from certify.language.source import brief
from certify.programs.modelling.calls import limited, require_tolerance
from certify.programs.modelling.conditions import form, fresh_vector, generic, split
from certify.programs.modelling.expressions import (
    Constraint,
    Expression,
    Unknowns,
    name_of,
    names_of,
    natural,
)
from certify.programs.modelling.proofs import set_of
from certify.programs.modelling.solving import Requirement, Solution, solve
from certify.prover import RELAXATIONS


class Program:
    """Unknown coefficients under sum-of-squares constraints, solved in exact rationals.

    Wherever a term is expected, text, numbers, SymPy and `Expression`s work. In text and in SymPy,
    the name of an unknown stands for it. Each constraint returns the index of its certificate.
    """

    def __init__(self, limits: Limits | None = None) -> None:
        self._scope = Unknowns(limits or Limits())
        self._requirements: list[Requirement] = []

    def scalar(self, name: str) -> Expression:
        """An unknown number."""
        return self._declare(name, [ONE])

    def polynomial(
        self,
        name: str,
        variables: Any = (),
        degree: int | None = None,
        *,
        lowest: int = 0,
        basis: Iterable[Any] | None = None,
    ) -> Expression:
        """An unknown polynomial with the degrees from `lowest` to `degree`, or in a given basis."""
        if (basis is None) == (degree is None) or isinstance(basis, str):
            raise InputError(f"give {name} either variables and a degree, or a list as its basis")
        if basis is not None:
            elements = [Expression(self._scope.read(element))._known() for element in basis]
            return self._declare(name, elements)
        names, top = names_of(variables), natural(degree, "the degree")
        self._scope.limits.require("degree", top)
        self._scope.limits.require("terms", comb(len(names) + top, top))
        if taken := [x for x in names if x in self._scope.unknowns]:
            raise InputError(f"{taken[0]} is an unknown, where a variable is needed")
        terms = monomials(names, top, natural(lowest, "the lowest degree"))
        return self._declare(name, list(map(monomial, terms)))

    def sos_polynomial(
        self,
        name: str,
        variables: Any,
        degree: int,
        *,
        lowest: int = 0,
        relaxation: str | None = None,
    ) -> Expression:
        """An unknown sum of squares. This adds a constraint, and so a certificate."""
        _require_relaxation(relaxation)
        declared = self.polynomial(name, variables, degree, lowest=lowest)
        self.sos(declared, relaxation=relaxation)
        return declared

    def sos(self, term: Any, *, relaxation: str | None = None) -> int:
        """Require a sum of squares; with `relaxation`, a "dsos" or an "sdsos" one."""
        return self._add(self._scope.read(term), ">=", (), None, relaxation)

    def require(
        self,
        constraint: Any,
        given: Any = (),
        *,
        degree: int | None = None,
        relaxation: str | None = None,
    ) -> int:
        """Require one comparison, for all values of the variables that satisfy the givens.

        `degree` fixes the degree of the identity that shows it, and `relaxation` its kind.
        """
        if isinstance(constraint, Expression):
            constraint = constraint >= 0
        if isinstance(constraint, Constraint):
            atom = Atom(self._scope.read(constraint.difference), constraint.relation)
        else:
            statement = language.statement(constraint, given, self._scope.limits)
            problem = Problem(statement._replace(given=()), self._scope.limits)
            negation = problem.negated_claim[0] if len(problem.negated_claim) == 1 else None
            if not isinstance(negation, Atom) or negation.relation == "=":
                raise InputError(f"{brief(statement.prove)} is not one of >=, >, <=, < and =")
            if problem.auxiliaries:
                raise InputError(f"{brief(statement.prove)} does not compare polynomials")
            polynomial, relation = negation.negation()
            atom, given = Atom(self._scope.resolve(polynomial), relation), statement.given
        return self._add(atom.polynomial, atom.relation, given, degree, relaxation)

    def psd(
        self,
        matrix: Any,
        given: Any = (),
        *,
        degree: int | None = None,
        relaxation: str | None = None,
    ) -> int:
        """Require a symmetric matrix to be positive semidefinite wherever the givens hold."""
        rows = matrix.tolist() if hasattr(matrix, "tolist") else matrix
        if not (
            isinstance(rows, list | tuple)
            and rows
            and all(isinstance(row, list | tuple) and len(row) == len(rows) for row in rows)
        ):
            raise InputError('the matrix must be a square list of rows, such as [["1", "x"], ...]')
        entries = [list(map(self._scope.read, row)) for row in rows]
        for i, j in combinations(range(len(rows)), 2):
            if entries[i][j] != entries[j][i]:
                raise InputError(
                    f"the matrix is not symmetric: row {i + 1}, column {j + 1} differs from "
                    f"row {j + 1}, column {i + 1}"
                )
        given = self._givens(given)
        vector = fresh_vector(len(rows), self._scope.variables)
        return self._add(form(entries, vector), ">=", given, degree, relaxation, vector)

    def solve(
        self, *, time_limit: float = 60, progress: Callable[[str], object] | None = None
    ) -> Solution:
        """Find rational coefficients that meet all constraints."""
        return self._solve(None, 1, 1e-6, time_limit, progress)

    def minimize(
        self,
        objective: Any,
        *,
        tolerance: float = 1e-6,
        time_limit: float = 60,
        progress: Callable[[str], object] | None = None,
    ) -> Solution:
        """Solve with a linear objective, giving up about `tolerance` of its size if need be."""
        return self._solve(self._scope.read(objective), 1, tolerance, time_limit, progress)

    def maximize(
        self,
        objective: Any,
        *,
        tolerance: float = 1e-6,
        time_limit: float = 60,
        progress: Callable[[str], object] | None = None,
    ) -> Solution:
        """The mirror of `minimize`."""
        return self._solve(self._scope.read(objective), -1, tolerance, time_limit, progress)

    def _declare(self, name: object, basis: list[Polynomial]) -> Expression:
        scope, label = self._scope, name_of(name)
        variables = {x for element in basis for x in element.variables()}
        if label in scope.unknowns:
            raise InputError(f"the unknown {label} is declared twice")
        if label in scope.variables or label in variables:
            raise InputError(f"{label} is already a variable: declare an unknown before its use")
        scope.variables |= variables
        scope.unknowns[label] = generic(label, basis)
        return Expression(scope.unknowns[label], scope)

    def _givens(self, given: object) -> tuple[str, ...]:
        texts = language.givens(given, self._scope.limits)
        names = set_of(texts, self._scope.limits).variables
        if named := [name for name in names if name in self._scope.unknowns]:
            raise InputError(
                f"the unknown {named[0]} occurs in a given, where an unknown multiplier would "
                "multiply it: state that constraint with require"
            )
        self._scope.variables.update(names)
        return texts

    def _add(
        self,
        polynomial: Polynomial,
        relation: Relation,
        given: object,
        degree: int | None,
        relaxation: str | None,
        vector: tuple[str, ...] = (),
    ) -> int:
        _require_relaxation(relaxation)
        if degree is not None:
            self._scope.limits.require("degree", natural(degree, "the degree"))
        self._requirements.append(
            Requirement(polynomial, relation, self._givens(given), vector, degree, relaxation)
        )
        return len(self._requirements) - 1

    def _solve(
        self,
        objective: Polynomial | None,
        sign: int,
        tolerance: float,
        time_limit: float,
        progress: Callable[[str], object] | None,
    ) -> Solution:
        tolerance = require_tolerance(tolerance)
        for _, rest in map(split, objective.terms if objective else ()):
            if rest:
                raise InputError(
                    f"the objective depends on the variable {rest[0]}: substitute or integrate it"
                )
        scope = self._scope
        task = partial(solve, self._requirements, objective, sign, tolerance, scope.limits)
        found = limited(task, time_limit, progress, lambda why: Solution("unknown", reason=why))
        return found._in(scope)


def _require_relaxation(relaxation: object) -> None:
    if relaxation is not None and relaxation not in RELAXATIONS:
        choices = ", ".join(RELAXATIONS)
        raise InputError(f"the relaxation must be one of {choices}, not {relaxation!r}")
