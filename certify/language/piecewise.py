"""SymPy's Piecewise as a choice between formulas, since canonical terms have no cases."""

from __future__ import annotations

import sys
from typing import Any

from certify.kernel.errors import InputError
from certify.language import pace
from certify.language.entries import Role
from certify.language.source import brief

_BY_CASES = ("Piecewise", "sign", "Heaviside")
_MOST_CASES = 256


def occurs(value: Any) -> bool:
    """Each shared part is visited once, as a small object may be a huge tree."""
    seen, waiting = set(), [value]
    while waiting:
        part = waiting.pop()
        if type(part).__name__ in _BY_CASES:
            return True
        if id(part) not in seen and not part.is_Atom and not part.is_Poly:
            seen.add(id(part))
            waiting += part.args
    return False


def eliminated(value: Any, role: Role) -> tuple[Any, list[Any]]:
    """The value without cases, and the givens that it needs.

    A Piecewise is undefined where none of its conditions holds, so those points are left out.
    An objective becomes a new variable, with a given that says what it equals.
    """
    sympy = sys.modules["sympy"]
    pace.check(heavy=True)
    if role == "term":
        raise InputError("a Piecewise may stand in a claim, a given or an objective, but not here")
    for function in value.atoms(sympy.sign, sympy.Heaviside):
        value = value.xreplace({function: _as_cases(function)})
    cases = _Cases(sympy)
    if not isinstance(value, sympy.Expr):
        return cases.formula(value), cases.domain
    if role != "objective":
        formula = cases.formula(sympy.Ge(value, 0, evaluate=False))
        return formula if role == "claim" else sympy.S.Zero, cases.domain
    taken = {str(symbol) for symbol in value.free_symbols}
    name = next(x for k in range(len(taken) + 1) if (x := f"piecewise_{k + 1}") not in taken)
    definition = cases.formula(sympy.Eq(sympy.Symbol(name), value, evaluate=False))
    return sympy.Symbol(name), [definition, *cases.domain]


def _as_cases(function: Any) -> Any:
    sympy = sys.modules["sympy"]
    x = function.args[0]
    below, at = (
        (-1, 0) if isinstance(function, sympy.sign) else (0, function.func(0, *function.args[1:]))
    )
    return sympy.Piecewise((below, x < 0), (1, x > 0), (at, True))


class _Cases:
    def __init__(self, sympy: Any) -> None:
        self.sympy = sympy
        self.domain: list[Any] = []
        self.count = 0

    def formula(self, value: Any, is_branch: bool = False) -> Any:
        sympy = self.sympy
        if not value.has(sympy.Piecewise):
            return value
        if not value.is_Relational:
            return value.func(*(self.formula(part, is_branch) for part in value.args))
        parts = sympy.preorder_traversal(value)
        choice = next(part for part in parts if isinstance(part, sympy.Piecewise))
        self.check(choice, is_branch, value)
        branches: list[Any] = []
        excluded: list[Any] = []
        for term, condition in choice.args:
            sides = (side.xreplace({choice: term}) for side in value.args)
            branch = self.formula(value.func(*sides, evaluate=False), is_branch=True)
            branches.append(sympy.And(*excluded, self.formula(condition), branch))
            excluded.append(sympy.Not(self.formula(condition)))
        if choice.args[-1][1] is not sympy.true:
            self.domain.append(sympy.Or(*(self.formula(case) for _, case in choice.args)))
        return sympy.Or(*branches)

    def check(self, choice: Any, is_branch: bool, relation: Any) -> None:
        self.count += len(choice.args)
        if self.count > _MOST_CASES:
            raise InputError(f"the Piecewise terms make over {_MOST_CASES} cases")
        if is_branch and choice.args[-1][1] is not self.sympy.true:
            raise InputError("each of several Piecewise terms needs a last case (value, True)")
        for part in self.sympy.preorder_traversal(relation):
            is_inside = part.has(choice) or choice.has(part)
            if is_inside and not self.is_total(part):
                raise InputError(
                    f"{brief(str(part))} is not defined everywhere, and its side condition would "
                    "restrict all the cases of the Piecewise: state each case as a claim of its own"
                )

    def is_total(self, term: Any) -> bool:
        """Whether the operation is plainly defined for all real values."""
        sympy = self.sympy
        if isinstance(term, sympy.Pow) and not (term.exp.is_Integer and term.exp >= 0):
            argument = term.base
        elif isinstance(term, sympy.log):
            argument = term.args[0]
        else:
            partial = ("tan", "cot", "coth", "sec", "csc", "asin", "acos", "acosh", "atanh")
            return type(term).__name__ not in partial
        plain = (x for x in argument.free_symbols if x.is_real is None)
        argument = argument.xreplace({x: sympy.Dummy(real=True) for x in plain})
        is_root = term.is_Pow and term.exp.is_Rational and term.exp > 0
        return bool(argument.is_nonnegative if is_root else argument.is_positive)
