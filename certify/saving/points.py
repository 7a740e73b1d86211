"""A point as an answer file holds it: with as few digits and radicals as the checker needs."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from itertools import count

from flint import fmpq, fmpq_poly

from certify.algebra.fields import Field, on_half_line, refine, sign_changes
from certify.algebra.numbers import Point
from certify.algebra.polynomials import from_univariate, primitive
from certify.answers.audit import Audit
from certify.answers.points import Symbol, Unsettled, Value, Witness
from certify.kernel.errors import LimitError, Limits
from certify.kernel.statement import Problem
from certify.saving.drafts import Fields
from certify.terms.trees import number, unparse

PLACES = (6, 24, 96, 400, 1600, 6400)  # decimals of the interval around a root
_HIGHEST = 256  # degree of a field that roots are adjoined to


def refuting(point: Point, problem: Problem) -> Fields:
    """A point at which the givens hold and the claim fails. With `false`, any feasible point."""
    return written(point, lambda witness: witness.refutes(problem), problem.limits)


def written(point: Point, test: Callable[[Witness], object], limits: Limits) -> Fields:
    """The point in a form on which `test` settles every sign that it asks for.

    Balls never show that a value is zero. So the roots in such a value join the point's field.
    """
    field, coordinates, radicals = point.field, point.coordinates, list[fmpq_poly]()
    unmetered = limits._replace(work=100 * limits.work)
    while True:
        for places in PLACES if field.degree > 1 else PLACES[:1]:
            fields = in_field(field, coordinates, places, radicals)
            try:
                test(Witness(Audit(unmetered, 0), fields))
                return fields
            except Unsettled as error:
                roots = list(_innermost(error.value, error.symbols))
            if roots and places >= PLACES[2]:
                break
        if not roots or field.degree * roots[0].order > _HIGHEST:
            raise LimitError("the point is too close to a tie for an answer file to settle")
        field, generator, radical = _adjoined(field, roots[0])
        coordinates = {x: value(generator) % field.minimal for x, value in coordinates.items()}
        radicals = [*(value(generator) % field.minimal for value in radicals), radical]


def in_field(
    field: Field,
    coordinates: dict[str, fmpq_poly],
    places: int,
    radicals: Sequence[fmpq_poly] = (),
) -> Fields:
    name = root_name(coordinates)
    fields: Fields = {
        "coordinates": {x: str(from_univariate(value, name)) for x, value in coordinates.items()}
    }
    if field.degree > 1:
        polynomial = primitive(from_univariate(field.minimal, name))
        fields["root"] = {"polynomial": str(polynomial), "between": _between(field, places)}
    if radicals:
        fields["radicals"] = [str(from_univariate(value, name)) for value in radicals]
    return fields


def root_name(coordinates: dict[str, fmpq_poly]) -> str:
    return next(name for k in count(1) if (name := "t" * k) not in coordinates)


def _between(field: Field, places: int) -> list[str]:
    """Decimals around the generator, within the interval that holds it alone."""
    while True:
        scale = fmpq(10) ** places
        low, high = refine(field.minimal, field.interval, 1 / (10 * scale))
        ends = (low * scale).floor() / scale, (high * scale).ceil() / scale
        if _changes_sign_once(field, *ends):
            return [unparse(number(end)) for end in ends]
        places *= 2


def _changes_sign_once(field: Field, low: fmpq, high: fmpq) -> bool:
    return bool(sign_changes(on_half_line(field.minimal, low, high).numer()) == 1)


def _innermost(value: Value, symbols: list[Symbol]) -> Iterator[Symbol]:
    """The roots that a value depends on, and whose own bases lie in the field."""
    waiting = {index for product in value for index in product}
    while waiting:
        symbol = symbols[latest := max(waiting)]
        waiting.remove(latest)
        waiting.update(index for product in symbol.argument for index in product)
        if symbol.order and symbol.argument.keys() == {()}:
            yield symbol


def _adjoined(field: Field, root: Symbol) -> tuple[Field, fmpq_poly, fmpq_poly]:
    """A field with this positive root, the old generator in it, and the root in it."""
    equation = [-root.argument[()], *[fmpq_poly([])] * (root.order - 1), fmpq_poly([1])]
    return next(found for found in field.roots(equation) if found[0].sign(found[2]) > 0)
