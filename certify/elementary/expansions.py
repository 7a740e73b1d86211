"""The Taylor model of each variable on one piece of a curve."""

from __future__ import annotations

from collections import ChainMap

from certify.algebra.polynomials import monomial
from certify.elementary import direct, inverses
from certify.elementary.curve import Binomial, Definition, inputs
from certify.elementary.derivation import Derivation
from certify.elementary.evidence import NOTHING, given
from certify.elementary.interval import POINT, Interval
from certify.elementary.local import Local
from certify.elementary.models import TaylorModel, exactly
from certify.kernel.elementary import Application


class Expansion(Local):
    """Each model is worked out when it is first asked for.

    `ground` has the numbers for the constants. In a case of an `or`, `parent` serves all that does
    not depend on the case, so that the cases share its proofs.
    """

    def __init__(
        self,
        steps: Derivation,
        interval: Interval,
        order: int,
        symbolic: bool,
        definitions: dict[str, Definition],
    ) -> None:
        super().__init__(steps, interval, order, symbolic)
        self.definitions = ChainMap({}, definitions)
        self.parent: Expansion | None = None
        self.ground: Expansion = self
        if symbolic or interval is not POINT:
            self.ground = Expansion(steps, POINT, order, False, definitions)
            self.ground.definitions, self.ground.bits = self.definitions, self.bits

    def case(self, definitions: dict[str, Definition]) -> Expansion:
        child = Expansion(self.steps.child(), self.interval, self.order, self.symbolic, definitions)
        child.definitions.maps += self.definitions.maps
        child.parent, child.ground.parent = self, self.ground
        child.surds, child.roots = self.surds, self.roots
        child.home = self.home
        return child

    def definition(self, name: str) -> Definition | None:
        return self.definitions.get(name) or self.steps.terms.get(name)

    def is_constant(self, name: str) -> bool:
        definition = self.definition(name)
        return definition is not None and all(map(self.is_constant, inputs(definition)))

    def numerically(self, name: str) -> TaylorModel:
        return self.ground.variable(name)

    def has(self, name: str) -> bool:
        """Whether the variable is determined without a further case."""
        if name in self.models or (self.parent and self.parent.has(name)):
            return True
        definition = self.definition(name)
        needed = inputs(definition) - {self.interval.name} if definition else ()
        return definition is not None and all(map(self.has, needed))

    def variable(self, name: str) -> TaylorModel:
        if self.parent and self.parent.has(name):
            return self.parent.variable(name)
        if name not in self.models:
            self.models[name] = self._worked_out(name)
        return self.models[name]

    def _worked_out(self, name: str) -> TaylorModel:
        if not self.symbolic and self.ground is not self and self.is_constant(name):
            return self.ground.variable(name)
        definition = self.definition(name)
        assert definition is not None
        if isinstance(definition, Application):
            return self._application(definition)
        if definition.order > 1 or definition.below.degree():
            return inverses.binomial(self, definition)
        return self._linear(definition)

    def _linear(self, definition: Binomial) -> TaylorModel:
        factor = 1 / definition.below.constant_term()
        model = self.truncated(self.expand(definition.above * factor), self.order)
        zero = given(definition.equation).times(factor)
        return self.stated(self.equal(monomial([definition.name]), model, zero))

    def _application(self, term: Application) -> TaylorModel:
        if self.symbolic and (known := direct.special_value(self, term)):
            return known
        if self.symbolic and self.is_constant(term.name):
            return exactly(term.value(), term.value(), lambda: NOTHING)
        match term.function:
            case "pi":
                return direct.pi(self, term)
            case "exp" | "sin" | "cos":
                return direct.composed(self, term)
            case "log":
                return inverses.logarithm(self, term)
            case "asin" | "acos" | "atan":
                return inverses.angle(self, term)
