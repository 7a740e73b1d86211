"""Read the printed identities of a proof as a user would, with the reader of claims."""

import re
import warnings

import sympy as sp

from certify import language
from certify.kernel.errors import Limits
from certify.kernel.syntax import COMPARISONS, parse
from certify.render.prose import text
from certify.render.prose.narrative import Narrator


def read(term, variables):
    """The term, as part of a problem that has these variables."""
    with warnings.catch_warnings(action="ignore"):  # of odd names
        claim = language.statement(f"{term} >= 0", [f"{x} >= 0" for x in variables]).prove
    return language.to_sympy(parse(claim, Limits()).args[0])


def is_zero(gap):
    if gap.is_rational_function():
        return sp.expand(sp.numer(sp.together(gap))) == 0
    point = {v: sp.Rational(k + 2, 3) for k, v in enumerate(sp.ordered(gap.free_symbols))}
    return abs(gap.xreplace(point).evalf(40)) < 1e-20


def displays_that_hold(certificate, full=False, solved=None):
    """Their number. `solved` has terms for the variables that the given equations determine."""
    verified = certificate._verified()
    variables, names, count = list(verified.problem.variables), {}, 0
    if (claim := verified.problem.claim).op in COMPARISONS:
        names = dict(zip(("LHS", "RHS"), map(language.unparse, claim.args), strict=True))
    values = {read(x, variables): read(term, variables) for x, term in (solved or {}).items()}
    lines = Narrator(verified).tell(full)
    printed = [" ".join(text.typeset([line]).split()) for line in lines]
    for line in printed:
        if found := re.fullmatch(r"(?:Let|where) (\w+) = (.*)\.", line):
            names[found[1]] = found[2]

    def unfolded(term):
        return re.sub(
            r"\w+", lambda m: f"({unfolded(names[m[0]])})" if m[0] in names else m[0], term
        )

    for line, words in zip(lines, printed, strict=True):
        if line.displayed:
            left, right = unfolded(re.sub(" >=? 0$", "", words)).split(" = ")
            gap = read(left, variables) - read(right, variables)
            assert is_zero(gap.xreplace(values)), words
            count += 1
    return count
