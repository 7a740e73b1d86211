"""The syntax of a theorem's statement, with Lean's and Mathlib's precedences."""

from __future__ import annotations

from typing import Literal, NamedTuple

from certify.kernel.errors import InputError, Limits
from certify.language.lean.lexer import Lexeme
from certify.language.source import Source, brief

Form = Literal[
    "number",
    "name",
    "apply",  # a name and its arguments
    "notation",  # the same for √x, |x| and x⁻¹, whose functions no binder can shadow
    "ascription",
    "↑",
    "chain",  # a sum or a product, with its `operators`
    "negative",
    "^",
    "relation",
    "∈",
    "¬",
    "∧",
    "∨",
    "→",
    "↔",
    "∀",
    "∃",
    "∑",
    "∏",
]
SUPPORTED = "docs/lean-theorems.md lists what is read."
_RELATIONS = ("<", "≤", ">", "≥", "=", "≠", "∈", "∉")
_PRECEDENCE = {
    "↔": 20,
    "→": 25,
    "∨": 30,
    "∧": 35,
    "^": 80,
    **dict.fromkeys(_RELATIONS, 50),
    **dict.fromkeys("+-", 65),
    **dict.fromkeys("*/%", 70),
}
_RIGHT: dict[str, Form] = {"→": "→", "∨": "∨", "∧": "∧", "^": "^"}
_BINDING: dict[str, tuple[Form, int]] = {
    "∀": ("∀", 0),
    "∃": ("∃", 0),
    "∑": ("∑", 67),
    "∏": ("∏", 67),
}
_BRACKETS = {"(": ")", "{": "}", "⦃": "⦄", "[": "]"}
_KEYWORDS = (
    "fun",
    "if",
    "then",
    "else",
    "let",
    "have",
    "match",
    "with",
    "in",
    "by",
    "sorry",
    "from",
)


class Syntax(NamedTuple):
    """A term, a type or a proposition. `start` and `end` include its brackets."""

    form: Form
    start: int
    end: int
    args: tuple[Syntax, ...] = ()
    text: str = ""
    operators: tuple[str, ...] = ()
    binders: tuple[Binder, ...] = ()


class Binder(NamedTuple):
    """`x`, `x : T` or `x > 0`. A hypothesis is a binder whose type is a proposition."""

    name: Syntax
    type: Syntax | None = None
    predicate: Syntax | None = None


class SyntaxParser:
    def __init__(self, source: Source, words: list[Lexeme], limits: Limits) -> None:
        end = words[-1].end if words else 0
        self.source, self.limits = source, limits
        self.words = [*words, Lexeme("symbol", "", end, end)]
        self.position = self.depth = 0

    @property
    def word(self) -> Lexeme:
        return self.words[self.position]

    def take(self) -> Lexeme:
        self.position += 1
        return self.words[self.position - 1]

    def accept(self, text: str) -> bool:
        found = self.word.text == text
        self.position += found
        return found

    def expect(self, text: str) -> None:
        if self.word.text != text:
            raise self.unexpected(f"`{text}`" if text else "the end of the statement")
        self.position += bool(text)

    def unexpected(self, wanted: str) -> InputError:
        word = self.word
        if word.kind == "symbol" and word.text in (*_PRECEDENCE, *"()[]{},:|", ""):
            found = f"`{word.text}`" if word.text else "the end"
            cause, fix = f"expected {wanted} but found {found}", "Lean would refuse this too."
        else:
            cause, fix = f"`{brief(word.text)}` is not supported here", SUPPORTED
        return self.source.error(word.start, word.end, cause, fix)

    def made(self, form: Form, start: int, *args: Syntax, text: str = "") -> Syntax:
        return Syntax(form, start, self.words[self.position - 1].end, args, text)

    def expression(self, floor: int = 0) -> Syntax:
        """Read operators whose precedence is at least `floor`."""
        self.depth += 1
        self.limits.require("nesting", self.depth)
        left = self.leading()
        while (level := _PRECEDENCE.get(self.word.text, -1)) >= floor:
            if self.word.text in _RIGHT:
                form = _RIGHT[self.take().text]
                left = self.made(form, left.start, left, self.expression(level))
            elif self.word.text in (*_RELATIONS, "↔"):
                left = self.relation(left)
            else:
                left = self.chain(left, level)
        self.depth -= 1
        return left

    def chain(self, first: Syntax, level: int) -> Syntax:
        args, operators = [first], []
        while _PRECEDENCE.get(self.word.text) == level:
            operators.append(self.take().text)
            args.append(self.expression(level + 1))
        return self.made("chain", first.start, *args)._replace(operators=tuple(operators))

    def relation(self, left: Syntax) -> Syntax:
        symbol = self.take().text
        right = self.expression(_PRECEDENCE[symbol] + 1)
        if _PRECEDENCE.get(self.word.text) == _PRECEDENCE[symbol]:
            cause = f"Lean does not chain `{symbol}` and `{self.word.text}`"
            raise self.source.error(self.word.start, self.word.end, cause, "Join two with ∧.")
        if symbol in ("∈", "∉"):
            member = self.made("∈", left.start, left, right)
            return member if symbol == "∈" else self.made("¬", left.start, member)
        return self.made("↔" if symbol == "↔" else "relation", left.start, left, right, text=symbol)

    def leading(self) -> Syntax:
        start = self.word.start
        if self.accept("-"):
            return self.made("negative", start, self.expression(75))
        if self.accept("¬"):
            return self.made("¬", start, self.expression(40))
        if self.word.text in _BINDING:
            form, level = _BINDING[self.take().text]
            binders = self.quantified()
            return self.made(form, start, self.expression(level))._replace(binders=binders)
        head, args = self.argument(), []
        while self.starts_argument():
            args.append(self.argument())
        if args and head.form != "name":
            cause = "Lean reads two terms side by side as a function and its argument"
            raise self.source.error(start, args[0].end, cause, "Write * for a product.")
        return self.made("apply", start, head, *args) if args else head

    def starts_argument(self) -> bool:
        word = self.word
        if word.text in ("|", "‖"):  # a bar that opens has a space before it, and none after
            before, after = self.words[self.position - 1], self.words[self.position + 1]
            return before.end < word.start and word.end == after.start and bool(after.text)
        return word.text in ("(", "√", "↑") or (
            word.kind != "symbol" and word.text not in _KEYWORDS
        )

    def argument(self) -> Syntax:
        term = self.atom()
        while self.accept("⁻¹"):
            term = self.made("notation", term.start, term, text="Inv.inv")
        return term

    def atom(self) -> Syntax:
        word = self.word
        if word.kind != "symbol" and word.text not in _KEYWORDS:
            form: Form = "number" if word.kind == "number" else "name"
            return self.made(form, self.take().start, text=word.text)
        if self.accept("√"):
            return self.made("notation", word.start, self.argument(), text="Real.sqrt")
        if self.accept("↑"):
            return self.made("↑", word.start, self.argument())
        if self.accept("|") or self.accept("‖"):
            inner = self.expression()
            self.expect(word.text)
            return self.made(
                "notation", word.start, inner, text="abs" if word.text == "|" else "norm"
            )
        if not self.accept("("):
            raise self.unexpected("a term")
        inner = self.expression()
        if self.accept(":"):
            inner = self.made("ascription", word.start, inner, self.expression())
        self.expect(")")
        return inner._replace(start=word.start, end=self.words[self.position - 1].end)

    def names(self) -> list[Syntax]:
        names = []
        while self.word.kind == "name" and self.word.text not in _KEYWORDS:
            names.append(self.atom())
        return names

    def binders(self) -> list[Binder]:
        """Bare names, and groups in any kind of bracket."""
        found: list[Binder] = []
        while True:
            found += map(Binder, self.names())
            if self.word.text not in _BRACKETS:
                return found
            found += self.group()

    def group(self) -> list[Binder]:
        opening = self.take()
        if opening.text == "[":
            cause = "an instance binder is not supported"
            raise self.source.error(opening.start, self.word.end, cause, "State it over ℝ.")
        doubled = opening.text == "{" and self.accept("{")
        if not (names := self.names()):
            raise self.unexpected("a name")
        binders = self.described(names)
        for _ in range(1 + doubled):
            self.expect(_BRACKETS[opening.text])
        return binders

    def described(self, names: list[Syntax]) -> list[Binder]:
        """The names with the type or the predicate that follows them."""
        kind = self.expression() if self.accept(":") else None
        if self.word.text not in (*_RELATIONS, "in"):
            return [Binder(name, kind) for name in names]
        if self.word.text == "in":  # as sums were written until 2025
            self.words[self.position] = self.word._replace(text="∈")
        position, binders = self.position, []
        for name in names:
            self.position = position
            binders.append(Binder(name, kind, self.relation(name)))
        return binders

    def quantified(self) -> tuple[Binder, ...]:
        binders = self.described(self.names()) + self.binders()
        if not binders:
            raise self.unexpected("a name")
        self.expect(",")
        return tuple(binders)
