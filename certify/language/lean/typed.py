"""Terms and propositions once every number has its type."""

from __future__ import annotations

from dataclasses import dataclass
from enum import StrEnum
from typing import Literal, NamedTuple

from certify.kernel.syntax import Comparison, Function
from certify.language.lean.parser import Syntax


class Numbers(StrEnum):
    NATURAL = "ℕ"
    INTEGER = "ℤ"
    RATIONAL = "ℚ"
    NONNEGATIVE = "ℝ≥0"
    REAL = "ℝ"


class Fin(NamedTuple):
    size: int

    def __str__(self) -> str:
        return f"Fin {self.size}"


Kind = Numbers | Fin
KINDS: dict[str, Numbers] = {
    **{str(kind): kind for kind in Numbers},
    "Nat": Numbers.NATURAL,
    "Int": Numbers.INTEGER,
    "Rat": Numbers.RATIONAL,
    "NNReal": Numbers.NONNEGATIVE,
    "Real": Numbers.REAL,
}


def is_discrete(kind: Kind) -> bool:
    return isinstance(kind, Fin) or kind in (Numbers.NATURAL, Numbers.INTEGER)


def coerces(source: Kind, target: Kind) -> bool:
    """Whether Lean inserts a cast from the one type to the other, or needs none."""
    if source == target or isinstance(target, Fin):
        return source == target
    match source:
        case Fin() | Numbers.NATURAL:
            return True
        case Numbers.INTEGER:
            return target in (Numbers.RATIONAL, Numbers.REAL)
        case Numbers.RATIONAL | Numbers.NONNEGATIVE | Numbers.REAL:
            return target is Numbers.REAL


class Slot:
    """A type that later text may still decide, as a metavariable does in Lean."""

    def __init__(self, kind: Kind | None = None) -> None:
        self.parent, self.kind, self.negated = self, kind, False

    def root(self) -> Slot:
        slot = self
        while slot.parent is not slot:
            slot.parent = slot.parent.parent
            slot = slot.parent
        return slot

    def known(self) -> Kind | None:
        return self.root().kind

    def unify(self, other: Slot) -> None:
        """At most one of the two may be known."""
        loose, kept = self.root(), other.root()
        if loose.kind is not None:
            loose, kept = kept, loose
        loose.parent, kept.negated = kept, kept.negated or loose.negated

    def final(self) -> Kind:
        """What nothing decides is ℕ, or ℤ if it is negated."""
        root = self.root()
        if root.kind is not None:
            return root.kind
        return Numbers.INTEGER if root.negated else Numbers.NATURAL


@dataclass(eq=False)
class BoundName:
    """A bound name. With a `domain` it is a family of numbers, such as `x : Fin 3 → ℝ`."""

    name: Syntax
    slot: Slot
    domain: Kind | None = None
    span: tuple[Value, Value] | None = None  # the least and the greatest value of an index
    ceiling: Value | None = None  # as in `∀ i < 3`, which makes a natural number an index


ValueOp = Literal[
    "number",
    "local",  # with its index, if it is a family
    "cast",
    "ascription",
    "chain",
    "negative",
    "^",
    "∑",
    "∏",
    "call",
]
Builtin = Literal["inverse", "pi", "logb", "pred", "succ", Function]


class Value(NamedTuple):
    op: ValueOp
    syntax: Syntax
    slot: Slot
    args: tuple[Value, ...] = ()
    binders: tuple[BoundName, ...] = ()  # of a sum or a product; for "local", the name itself
    function: Builtin = "abs"


class Compared(NamedTuple):
    op: Comparison
    syntax: Syntax
    left: Value
    right: Value


Connective = Literal["and", "or", "not", "iff"]


class Compound(NamedTuple):
    """`True` is an "and" of nothing, and `False` an "or"."""

    op: Connective
    parts: tuple[Proposition, ...]


class Quantified(NamedTuple):
    """Among the `binders` a proposition is a hypothesis, so that p → q is one of these too."""

    is_universal: bool
    syntax: Syntax
    binders: tuple[BoundName | Proposition, ...]
    body: Proposition


Proposition = Compared | Compound | Quantified
