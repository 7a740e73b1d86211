"""Affine changes of variables: boxes to [-1, 1], and simplicial cones to the orthant."""

from __future__ import annotations

from collections.abc import Mapping

from flint import fmpq, fmpq_mat

from certify.algebra.polynomials import combine, primitive, to_univariate, variables
from certify.kernel.polynomial import ONE, Polynomial
from certify.kernel.statement import Atom, is_auxiliary
from certify.proof.transport import substitution, transported
from certify.sdp.tiny.simplex import is_combination
from certify.search.branch import Branch, Move
from certify.search.schedule import Context, Search

Images = dict[str, Polynomial]


def changed(branch: Branch, context: Context, old: Images, new: Images, move: Move) -> Search:
    """Search in new variables, which reuse the names. `old` and `new` are inverse to each other."""
    forward, known = substitution(old), {}

    def image(polynomial: Polynomial) -> Polynomial:
        moved = forward(polynomial)
        known[moved] = polynomial
        return moved

    proof = yield from context.refute(branch.mapped(image, move), context)
    return proof and transported(proof, substitution(new), known)


def rescaling(centres: Mapping[str, fmpq], radii: Mapping[str, fmpq]) -> tuple[Images, Images]:
    """Each old variable is its centre plus its radius times the new one."""
    old, new = {}, {}
    for name in sorted({*centres, *radii}):
        centre, radius = centres.get(name, fmpq(0)), radii.get(name, fmpq(1))
        if centre or radius != 1:
            old[name] = Polynomial.variable(name) * radius + centre
            new[name] = (Polynomial.variable(name) - centre) * (1 / radius)
    return old, new


def box(atoms: list[Atom]) -> dict[str, tuple[fmpq, fmpq]]:
    """The variables that linear or quadratic facts of their own confine to an interval."""
    lower: dict[str, fmpq] = {}
    upper: dict[str, fmpq] = {}
    for polynomial, _ in atoms:
        if len(polynomial.terms) > 3 or polynomial.degree() > 2 or len(polynomial.variables()) > 1:
            continue
        (name,), line = polynomial.variables(), to_univariate(polynomial)
        roots = [-line[0] / line[1]] if line.degree() == 1 else sorted(t for t, _ in line.roots())
        rising = line.leading_coefficient() > 0
        if len(roots) == line.degree() and (line.degree() == 1 or not rising):
            if rising or len(roots) == 2:
                lower[name] = max(roots[0], lower.get(name, roots[0]))
            if not rising:
                upper[name] = min(roots[-1], upper.get(name, roots[-1]))
    return {x: (lower[x], upper[x]) for x in lower if x in upper and lower[x] < upper[x]}


def standard(branch: Branch) -> tuple[Images, Images]:
    """The change to standard coordinates; empty if these are standard already."""
    generators = [
        a for a in branch.generators() if all(not is_auxiliary(x) for x in a.polynomial.variables())
    ]
    if all(list(atom.polynomial.terms.values()) == [1] for atom in generators):
        return {}, {}  # the orthant, or part of it
    intervals = box(generators)
    if intervals:
        centres = {x: (low + high) / 2 for x, (low, high) in intervals.items()}
        return rescaling(centres, {x: (high - low) / 2 for x, (low, high) in intervals.items()})
    forms = [primitive(a.polynomial) for a in generators if a.polynomial.degree() == 1]
    names = variables(forms)
    if all(len(form.terms) == 1 and min(form.terms.values()) > 0 for form in forms):
        return {}, {}
    if len(forms) > len(names) or len(names) > 40:
        return {}, {}
    if len(forms) < len(names) and Move.ORDER not in branch.used:
        return {}, {}  # the choice of the other coordinates would break symmetries
    rows = [[form.terms.get((name,), fmpq(0)) for name in names] for form in forms]
    echelon, rank = fmpq_mat(rows).rref()
    if rank < len(forms):
        return {}, {}
    pivots = [next(j for j in range(len(names)) if echelon[i, j]) for i in range(rank)]
    new = {name: Polynomial.variable(name) for name in names}
    new.update({names[pivot]: form for pivot, form in zip(pivots, forms, strict=True)})
    matrix = fmpq_mat([[new[x].terms.get((name,), fmpq(0)) for name in names] for x in names])
    shifted = [Polynomial.variable(x) - new[x].constant_term() for x in names]
    return {
        x: combine(row, shifted) for x, row in zip(names, matrix.inv().tolist(), strict=True)
    }, new


def mark_redundant(branch: Branch) -> None:
    """Leave out the signs of even variables, and combinations of other linear inequalities."""
    bare = {a for a in branch.generators() if [len(m) for m in a.polynomial.terms] == [1]}
    if bare:
        others = [a.polynomial for a in branch.atoms if a not in bare and a.relation != "!="]
        odd = {x for p in others for m in p.terms for x in set(m) if m.count(x) % 2}
        branch.implied.update(
            a for a in bare if odd.isdisjoint(a.polynomial.variables()) and a.relation == ">="
        )
    linear = [atom for atom in branch.generators() if atom.polynomial.degree() == 1]
    names = variables(atom.polynomial for atom in linear)
    if not len(names) < len(linear) <= 30:
        return

    def vector(polynomial: Polynomial) -> list[int]:
        terms = primitive(polynomial).terms
        return [int(terms.get(m, 0)) for m in [(), *zip(names, strict=True)]]

    columns = {atom: vector(atom.polynomial) for atom in linear}
    for atom in sorted(linear, key=lambda atom: -len(atom.polynomial.terms)):
        if is_combination(
            columns[atom], [vector(ONE), *(c for a, c in columns.items() if a != atom)]
        ):
            branch.implied.add(atom)
            del columns[atom]
