"""Give each number the type that Lean gives it.

Lean takes a comparison and its + - * / as one tree, with the base of each power. The leaves are
read alone, and cast to the greatest type among them. An exponent is a tree of its own.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Literal, NamedTuple

from certify.kernel.errors import InputError
from certify.kernel.syntax import COMPARISONS, ELEMENTARY, Comparison
from certify.language import pace
from certify.language.doubts import doubt
from certify.language.lean.parser import SUPPORTED, Binder, Syntax
from certify.language.lean.printing import lean_name
from certify.language.lean.typed import (
    KINDS,
    BoundName,
    Builtin,
    Compared,
    Compound,
    Connective,
    Fin,
    Kind,
    Numbers,
    Proposition,
    Quantified,
    Slot,
    Value,
    coerces,
)
from certify.language.source import Source, brief

_COMPARISONS: dict[str, Comparison] = {**COMPARISONS, "≤": "<=", "≥": ">=", "≠": "!="}
_CONNECTIVES: dict[str, Connective] = {"∧": "and", "∨": "or", "¬": "not", "↔": "iff"}
_NOTATIONS = {"π": "Real.pi", "rexp": "Real.exp"}
# What a function is, its number of arguments, and the one type that it has, if any.
_FUNCTIONS: dict[str, tuple[Builtin, int, Kind | None]] = {
    "Real.sqrt": ("sqrt", 1, Numbers.REAL),
    "NNReal.sqrt": ("sqrt", 1, Numbers.NONNEGATIVE),
    **{
        f"Real.{lean_name(function)}": (function, 1, Numbers.REAL)
        for function in ELEMENTARY.values()
    },
    "Real.logb": ("logb", 2, Numbers.REAL),
    "Real.pi": ("pi", 0, Numbers.REAL),
    "Inv.inv": ("inverse", 1, None),
    "abs": ("abs", 1, None),
    **dict.fromkeys(("min", "Min.min"), ("min", 2, None)),
    **dict.fromkeys(("max", "Max.max"), ("max", 2, None)),
}
# How a member compares with each end of an interval.
_INTERVALS: dict[str, tuple[Comparison, ...]] = {
    "Icc": (">=", "<="),
    "Ico": (">=", "<"),
    "Ioc": (">", "<="),
    "Ioo": (">", "<"),
    "Ici": (">=",),
    "Ioi": (">",),
    "Iic": ("<=",),
    "Iio": ("<",),
}


class Environment(NamedTuple):
    """What the commands before a theorem have set."""

    opens: tuple[str, ...] = ()
    defined: frozenset[str] = frozenset()
    auto_implicit: bool = True


class Elaborator:
    def __init__(self, source: Source, environment: Environment) -> None:
        self.source, self.environment = source, environment
        self.scope: dict[str, BoundName | None] = {}  # None for a hypothesis
        self.unbound: dict[str, BoundName] = {}

    def error(self, at: Syntax, cause: str, fix: str = SUPPORTED) -> InputError:
        return self.source.error(at.start, at.end, cause, fix)

    def unsupported(self, syntax: Syntax, role: str) -> InputError:
        head = syntax.args[0] if syntax.form == "apply" else syntax
        text = brief(head.text if head.form == "name" else self.source.text[head.start : head.end])
        if text in self.environment.defined:
            return self.error(head, f"`{text}` is defined in the file", "Write its definition out.")
        return self.error(head, f"`{text}` is not supported as {role}")

    def proposition(self, syntax: Syntax) -> Proposition:
        pace.check()
        match syntax.form:
            case "relation":
                left, right = self.tree(syntax.args, None)
                return Compared(_COMPARISONS[syntax.text], syntax, left, right)
            case "∈":
                return self.membership(syntax)
            case "∧" | "∨" | "¬" | "↔":
                parts = tuple(map(self.proposition, syntax.args))
                return Compound(_CONNECTIVES[syntax.form], parts)
            case "→":
                hypothesis, conclusion = map(self.proposition, syntax.args)
                return Quantified(True, syntax, (hypothesis,), conclusion)
            case "∀" | "∃":
                with self.bound(syntax.binders) as binders:
                    body = self.proposition(syntax.args[0])
                return Quantified(syntax.form == "∀", syntax, binders, body)
            case "name" if syntax.text in ("True", "False"):
                return Compound("and" if syntax.text == "True" else "or", ())
            case _:
                raise self.unsupported(syntax, "a proposition")

    @contextmanager
    def bound(self, binders: Sequence[Binder]) -> Iterator[tuple[BoundName | Proposition, ...]]:
        outer, found = dict(self.scope), list[BoundName | Proposition]()
        for name, kind, predicate in binders:
            if kind and not is_type(kind):
                found.append(self.proposition(kind))
                self.scope[name.text] = None
                continue
            local = self.local(name, kind)
            if predicate and predicate.form == "∈":
                local.span = self.span(predicate.args[1], local.slot)
            self.scope[name.text] = local
            found.append(local)
            if predicate and not local.span:
                found.append(condition := self.proposition(predicate))
                if isinstance(condition, Compared) and condition.op in ("<", "<="):
                    local.ceiling = condition.right
        yield tuple(found)
        self.scope = outer

    def local(self, name: Syntax, kind: Syntax | None) -> BoundName:
        if kind is None or kind.form != "→":
            return BoundName(name, Slot(kind and self.kind(kind)))
        domain, image = map(self.kind, kind.args)
        if not isinstance(domain, Fin) and domain is not Numbers.NATURAL:
            raise self.error(
                kind, f"`{name.text}` is a function on {domain}, which is not supported"
            )
        return BoundName(name, Slot(image), domain)

    def kind(self, syntax: Syntax) -> Kind:
        if syntax.form == "name" and syntax.text in KINDS.keys() - self.environment.defined:
            return KINDS[syntax.text]
        if syntax.form == "apply" and syntax.args[0].text == "Fin" and len(syntax.args) == 2:
            size = syntax.args[1]
            if size.form != "number" or not size.text.isdigit() or len(size.text) > 9:
                raise self.error(size, "the size of `Fin` must be a numeral")
            return Fin(int(size.text))
        raise self.unsupported(syntax, "a type")

    def callee(self, syntax: Syntax) -> tuple[str, tuple[Syntax, ...]]:
        """The name at the head, unless it is bound or defined, and its arguments."""
        head, *args = syntax.args if syntax.form == "apply" else (syntax,)
        is_taken = head.text in self.scope or head.text in self.environment.defined
        return "" if head.form != "name" or is_taken else head.text, tuple(args)

    def span(self, syntax: Syntax, slot: Slot) -> tuple[Value, Value] | None:
        """The least and the greatest member of a finite set of indices."""
        name, args = self.callee(syntax)
        if "." not in name and "Finset" in self.environment.opens:
            is_either = name in _INTERVALS and "Set" in self.environment.opens
            name = name if is_either else f"Finset.{name}"
        if name == "Finset.range" and len(args) == 1:
            args = Syntax("number", syntax.start, syntax.end, text="0"), *args
            name = "Finset.Ico"
            if slot.known() not in (None, Numbers.NATURAL):
                return None
            slot.unify(Slot(Numbers.NATURAL))
        ends = _INTERVALS.get(name.removeprefix("Finset."), ()) if "Finset." in name else ()
        if len(ends) != 2 or len(args) != 2:
            return None
        low, high = (self.value(arg, slot) for arg in args)
        if ends[0] == ">":
            low = Value("call", syntax, slot, (low,), function="succ")
        return low, Value("call", syntax, slot, (high,), function="pred") if ends[
            1
        ] == "<" else high

    def membership(self, syntax: Syntax) -> Proposition:
        element, collection = syntax.args
        name, args = self.callee(collection)
        ends = _INTERVALS.get(name.removeprefix("Set."), ())
        if not ends or len(ends) != len(args):
            raise self.unsupported(collection, "a set")
        slot = Slot()
        bounds = [self.value(arg, slot) for arg in args]
        member = self.value(element, slot)
        pairs = zip(ends, bounds, strict=True)
        return Compound("and", tuple(Compared(op, syntax, member, end) for op, end in pairs))

    def value(self, syntax: Syntax, expected: Slot | None) -> Value:
        """The term where Lean expects this type."""
        if syntax.form in ("chain", "negative", "^"):
            (found,) = self.tree([syntax], expected)
        else:
            found = self.leaf(syntax, expected)
        return found if expected is None else self.cast(found, expected)

    def cast(self, value: Value, target: Slot) -> Value:
        source, kind = value.slot.known(), target.known()
        if source is None or kind is None:
            value.slot.unify(target)
        elif source != kind:
            return Value("cast", value.syntax, target, (value,))
        return value

    def tree(self, roots: Sequence[Syntax], expected: Slot | None) -> list[Value]:
        slot, leaves = Slot(), list[Value]()
        built = [self.branch(root, slot, leaves) for root in roots]
        greatest = expected.known() if expected else None
        for kind in (leaf.slot.known() for leaf in leaves):
            if kind is not None and (greatest is None or coerces(greatest, kind)):
                greatest = kind
        slot.unify(Slot(greatest))
        return [self.with_casts(root, slot) for root in built]

    def branch(self, syntax: Syntax, slot: Slot, leaves: list[Value]) -> Value:
        match syntax.form:
            case "chain" | "negative":
                slot.negated |= syntax.form == "negative"
                args = tuple(self.branch(arg, slot, leaves) for arg in syntax.args)
                return Value(syntax.form, syntax, slot, args)
            case "^":
                base = self.branch(syntax.args[0], slot, leaves)
                return Value("^", syntax, slot, (base, self.value(syntax.args[1], None)))
            case _:
                leaves.append(self.leaf(syntax, None))
                return leaves[-1]

    def with_casts(self, value: Value, slot: Slot) -> Value:
        if value.slot is not slot:
            return self.cast(value, slot)
        inside = value.args[:1] if value.op == "^" else value.args
        args = tuple(self.with_casts(arg, slot) for arg in inside)
        return value._replace(args=args + value.args[len(args) :])

    def leaf(self, syntax: Syntax, expected: Slot | None) -> Value:
        pace.check()
        match syntax.form:
            case "number":
                return Value("number", syntax, Slot())
            case "ascription":
                slot = Slot(self.kind(syntax.args[1]))
                return Value("ascription", syntax, slot, (self.value(syntax.args[0], slot),))
            case "↑":
                inner = self.value(syntax.args[0], None)
                if inner.slot.known() is None:
                    raise self.error(
                        syntax, "the type under ↑ is not known", "Write (term : type)."
                    )
                return Value("cast", syntax, Slot(), (inner,))
            case "notation":
                return self.call(syntax, syntax.text, syntax.args, expected)
            case "name" | "apply":
                return self.named(syntax, expected)
            case "∑" | "∏":
                return self.big_operator(syntax, syntax.form, expected)
            case _:
                raise self.error(syntax, "a proposition stands where a number must", SUPPORTED)

    def big_operator(self, syntax: Syntax, op: Literal["∑", "∏"], expected: Slot | None) -> Value:
        with self.bound(syntax.binders) as binders:
            body = self.value(syntax.args[0], expected)
        indices = tuple(each for each in binders if isinstance(each, BoundName))
        if len(indices) < len(binders):
            raise self.error(syntax, f"`{op}` is supported over Finset.range, Finset.Icc and Fin n")
        return Value(op, syntax, body.slot, (body,), indices)

    def named(self, syntax: Syntax, expected: Slot | None) -> Value:
        head = syntax.args[0] if syntax.form == "apply" else syntax
        name, args = self.callee(syntax)
        if name and (args or "." in name or self.is_constant(name)):
            return self.call(syntax, self.qualified(name), args, expected)
        local = self.auto_bound(head) if name else self.scope.get(head.text)
        if local is None:
            raise self.unsupported(syntax, "a number")
        if len(args) != (local.domain is not None):
            cause = f"`{head.text}` takes {'one index' if local.domain else 'no argument'}"
            raise self.error(syntax, cause, "Lean needs * for a product.")
        index = tuple(self.value(arg, Slot(local.domain)) for arg in args)
        return Value("local", syntax, local.slot, index, (local,))

    def qualified(self, name: str) -> str:
        """A bare name is the real function, unless the text opens only another namespace."""
        opens, name = self.environment.opens, _NOTATIONS.get(name, name)
        others = [space for space in ("NNReal", "Nat", "Complex") if space in opens]
        if f"Real.{name}" not in _FUNCTIONS and name != "rpow":
            return name
        return f"{others[0] if others and 'Real' not in opens else 'Real'}.{name}"

    def is_constant(self, name: str) -> bool:
        """Without `open Real`, Lean takes π for a variable, but data sets keep that line apart."""
        if name == "π" and "Real" not in self.environment.opens:
            doubt("π is read as Real.pi", "write `open Real`, or Lean takes it for a variable")
        return name == "π" or self.qualified(name) in _FUNCTIONS.keys() - {"Real.pi"}

    def auto_bound(self, name: Syntax) -> BoundName:
        if name.text in ("pi", "_"):
            raise self.unsupported(name, "a number")
        if not self.environment.auto_implicit:
            raise self.error(name, f"`{name.text}` has no binder", f"Add ({name.text} : ℝ).")
        if name.text not in self.unbound:
            self.unbound[name.text] = BoundName(name, Slot())
            taken = f"{name.text} has no binder, so it is one more variable, as by autoImplicit"
            doubt(taken, f"bind it with ({name.text} : ℝ), or write * if it is a product")
        return self.unbound[name.text]

    def call(self, at: Syntax, name: str, args: Sequence[Syntax], expected: Slot | None) -> Value:
        if name in ("Real.rpow", "norm") and len(args) == 1 + (name == "Real.rpow"):
            return self.real_call(at, name, args)
        if name not in _FUNCTIONS:
            raise self.unsupported(at, "a function" if args else "a number")
        function, count, kind = _FUNCTIONS[name]
        if len(args) != count:
            raise self.error(at, f"`{name}` takes {count} argument{'s' * (count > 1)}", SUPPORTED)
        slot = Slot(expected.known() if expected and kind is None else kind)
        return Value("call", at, slot, tuple(self.value(x, slot) for x in args), function=function)

    def real_call(self, at: Syntax, name: str, args: Sequence[Syntax]) -> Value:
        """Real.rpow takes real arguments. A norm leaves its argument's type alone."""
        real = Slot(Numbers.REAL)
        if name == "Real.rpow":
            return Value("^", at, real, tuple(self.value(arg, real) for arg in args))
        inner = self.value(args[0], None)
        if inner.slot.known() is not Numbers.REAL:
            raise self.error(at, "a norm is supported only of a real number")
        return Value("call", at, real, (inner,), function="abs")


def is_type(syntax: Syntax) -> bool:
    """Whether a binder with this after its colon is a variable, and not a hypothesis."""
    if syntax.form == "→":
        return is_type(syntax.args[1])
    if syntax.form == "apply":
        return syntax.args[0].text in ("Fin", "Type", "Set", "Finset", "List", "Matrix")
    return syntax.form == "name" and syntax.text not in ("True", "False")
