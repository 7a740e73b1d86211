"""The modelling layer: declare unknowns, state constraints, and solve."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from itertools import combinations
from math import comb
from typing import Any, cast, get_args

from certify.algebra.polynomials import monomial, monomials
from certify.answers.functionals import Relaxation, Sign
from certify.calls import Job, last_offer_or, run, warned
from certify.kernel.errors import InputError, Limits
from certify.kernel.polynomial import ONE, Polynomial
from certify.kernel.statement import Atom
from certify.programs.modelling.calls import require_tolerance
from certify.programs.modelling.conditions import form, fresh_vector, generic, split
from certify.programs.modelling.expressions import Constraint, Expression, name_of, natural
from certify.programs.modelling.inputs import ProgramInput
from certify.programs.modelling.requirements import Requirement
from certify.programs.modelling.solution import PosedProgram, ProgramStatus, Solution
from certify.programs.modelling.solving import solve
from certify.runtime.budget import Budget

_STOPPED = last_offer_or(partial(Solution, ProgramStatus.UNKNOWN))


class Program:
    """Unknown coefficients under sum-of-squares constraints, solved in exact rationals.

    Wherever a term is expected, text, numbers, SymPy and `Expression`s work. In text and in SymPy,
    the name of an unknown stands for it. Each constraint returns the index of its certificate.
    With `strict`, a doubt about how some input was read is an error.
    """

    def __init__(self, limits: Limits | None = None, *, strict: bool = False) -> None:
        self._scope = ProgramInput(limits or Limits(), strict)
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
        names, top = self._scope.declare(variables), natural(degree, "the degree")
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
        _relaxation(relaxation)
        declared = self.polynomial(name, variables, degree, lowest=lowest)
        self.sos(declared, relaxation=relaxation)
        return declared

    def sos(self, term: Any, *, relaxation: str | None = None) -> int:
        """Require a sum of squares; with `relaxation`, a "dsos" or an "sdsos" one."""
        return self._add(Requirement(self._scope.read(term), ">="), None, relaxation)

    def require(
        self,
        constraint: Any,
        given: Any = (),
        *,
        degree: int | None = None,
        relaxation: str | None = None,
    ) -> int:
        """Require a comparison, for all values of the variables that satisfy the givens.

        `degree` fixes the degree of the identity that shows it, and `relaxation` its kind.
        A chain such as "0 <= g <= 1" adds a constraint for each link, and returns the first index.
        """
        if isinstance(constraint, Expression):
            constraint = constraint >= 0
        if isinstance(constraint, Constraint):
            atoms = [Atom(self._scope.read(constraint.difference), constraint.relation)]
        else:
            atoms, given = self._scope.comparisons(constraint, given)
        given = self._scope.givens(given, (x for p, _ in atoms for x in p.variables()))
        parts = [Requirement(p, cast(Sign, relation), given) for p, relation in atoms]
        return min([self._add(part, degree, relaxation) for part in parts])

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
        given = self._scope.givens(
            given, (x for row in entries for p in row for x in p.variables())
        )
        vector = fresh_vector(len(rows), self._scope.variables)
        return self._add(
            Requirement(form(entries, vector), ">=", given, vector), degree, relaxation
        )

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

    def _add(self, requirement: Requirement, degree: int | None, relaxation: str | None) -> int:
        if degree is not None:
            degree = natural(degree, "the degree")
            self._scope.limits.require("degree", degree)
        kind = _relaxation(relaxation)
        self._requirements.append(requirement._replace(degree=degree, relaxation=kind))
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
        posed = PosedProgram(dict(scope.unknowns), tuple(self._requirements), objective, sign)
        found = run(partial(_job, posed, tolerance, scope.limits), _STOPPED, time_limit, progress)
        ray = None if found.ray is None else replace(found.ray, _scope=scope, _posed=posed)
        return warned(replace(found, ray=ray, _scope=scope, _posed=posed), scope.doubts)


def _job(posed: PosedProgram, tolerance: float, limits: Limits, budget: Budget) -> Job[Solution]:
    _, requirements, objective, sign = posed
    return Job(partial(solve, requirements, objective, sign, tolerance, limits), _STOPPED)


def _relaxation(relaxation: object) -> Relaxation | None:
    if relaxation is not None and relaxation not in get_args(Relaxation):
        choices = ", ".join(get_args(Relaxation))
        raise InputError(f"the relaxation must be one of {choices}, not {relaxation!r}")
    return cast(Relaxation | None, relaxation)
