"""The lenient parser of terms. It refuses whatever has two readings."""

from __future__ import annotations

import unicodedata
from abc import ABC, abstractmethod

from flint import fmpq

from certify.kernel.errors import InputError, ParseError
from certify.kernel.syntax import COMPARISONS, FUNCTIONS, Node, parse
from certify.language import doubts
from certify.language.cursor import CLOSERS, Cursor
from certify.language.dots import DOTS
from certify.language.tokens import Token
from certify.terms import trees

_FUNCTIONS = ("sqrt", "abs", "min", "max")
_SUMS = ("orbit", "series")
_STARTS = frozenset(
    ("name", "number", "pi", "function", "fraction", "dots", "radical", "\\sqrt", "\\frac")
    + (*CLOSERS, *_FUNCTIONS, *_SUMS)
)


class TermParser(Cursor, ABC):
    """Sums and products are loops, and a bracket costs three frames of the stack."""

    in_bars = False
    loose_bar = False  # a closing bar was seen that could also have opened

    @abstractmethod
    def formula(self, depth: int, first: Node | None = None) -> Node:
        """A formula or a term, of which the `first` term may have been read already."""

    @abstractmethod
    def application(self, function: Token, depth: int) -> Node:
        """A named function with its argument."""

    @abstractmethod
    def repetition(self, token: Token, depth: int) -> Node:
        """A sum or a product that is written with a big sign."""

    def term(self, depth: int, whole: bool = True) -> Node:
        """A sum of products, or unless `whole` only one product."""
        summands: list[Node] = []
        sign = self.token
        while True:
            start = self.place
            factors = [self.factor(depth)]
            divisor = 0  # where the last factor starts, if it divides
            while self.token.kind in ("*", "/") or self.at_factor():
                joint, place = self.token, self.place
                if joint.kind in ("*", "/"):
                    self.take()
                else:
                    self.check_juxtaposition()
                self.as_term(factors[0], joint)
                factor = self.as_term(self.factor(depth), joint)
                if divisor and joint.kind not in ("*", "/"):
                    raise self.division_error(start, divisor, place)
                divisor = place + 1 if joint.kind == "/" else 0
                factors.append(Node("inverse", (factor,)) if divisor else factor)
            product = trees.joined("*", self.filled(factors))
            if summands:
                self.as_term(product, sign)
            negated = summands and sign.kind == "-"
            summands.append(Node("negative", (product,)) if negated else product)
            if not whole or self.token.kind not in ("+", "-"):
                return trees.joined("+", self.filled(summands))
            sign = self.take()
            self.as_term(product, sign)

    def at_factor(self) -> bool:
        return self.token.kind in _STARTS and not (self.token.kind == "|" and self.in_bars)

    def check_juxtaposition(self) -> None:
        before, token = self.tokens[self.place - 1], self.token
        ahead = self.kinds(7)
        is_fraction = token.kind == "fraction" or (
            token.kind == "\\frac" and _is_numeric(ahead[1:])
        )
        is_whole = before.kind == "number" and self.tokens[self.place - 2].kind != "^"
        if is_fraction and is_whole:
            cause = "this could be a mixed number or a product"
            raise self.error(token, cause, "Write + or * before the fraction.")
        if token.kind == "number" or token.gap == "$" or (is_whole and before.text == "0"):
            fix = (
                "Write * for a product, ^ for a power, or a comma between two formulas. "
                "A number has no spaces in it."
            )
            raise self.error(token, "an operator is missing before this", fix)
        if before.text.endswith(".") and not token.gap and ahead[:3] == ["(", "number", ")"]:
            cause = "this looks like a repeating decimal"
            raise self.error(token, cause, "Write it as a fraction, such as 1/3 for 0.(3).")
        if token.gap and ahead == ["(", "number", ")", "end"]:
            cause = "this looks like the number of an equation"
            raise self.error(token, cause, "Leave it out, or write * before it.")
        if token.kind == "|" and self.loose_bar:
            cause = "the bars can be paired in two ways"
            raise self.error(token, cause, "Write abs(...), or write * beside the bars.")

    def division_error(self, start: int, divisor: int, place: int) -> InputError:
        top, bottom = self.spelling(start, divisor - 1), self.spelling(divisor, place)
        rest = self.spelling(place, self.place)
        if self.tokens[place].start < self.tokens[place - 1].end:  # one run of letters
            bottom, rest = self.tokens[place - 1].text, self.tokens[place].text
        cause = "it is unclear whether this factor is part of the denominator"
        fix = f"Write ({top}/{bottom})*{rest} or {top}/({bottom}*{rest})."
        return self.error(self.tokens[place], cause, fix)

    def factor(self, depth: int) -> Node:
        token = self.take()
        if token.kind in ("name", "number"):
            base = self.leaf(token)
        else:
            self.limits.require("nesting", depth + 1)
            if token.kind in ("+", "-"):
                inner = self.as_term(self.factor(depth + 1), token)
                return inner if token.kind == "+" else Node("negative", (inner,))
            read = self.group if token.kind in CLOSERS else self.operation
            base = read(token, depth + 1)
        if self.token.kind == "degree":
            angle = self.as_term(base, self.take())
            return Node("*", (angle, Node("pi"), Node("inverse", (trees.number(180),))))
        if self.token.kind not in ("^", "power"):
            return base
        caret = self.take()
        self.limits.require("nesting", depth + 1)
        if caret.kind == "^":
            exponent = self.as_term(self.factor(depth + 1), caret)
            self.check_exponent(base, exponent)
        elif self.token.kind in ("^", "power"):
            raise self.error(self.token, "a power has two exponents", "Add brackets.")
        elif self.token.kind == "radical" and not self.token.gap and caret.text != "2":
            cause = "this could be an exponent or the order of the root"
            raise self.error(caret, cause, "Write x^3*sqrt(y), or x*y^(1/3).")
        else:
            exponent = self.superscript(caret)
        return self.raised(self.as_term(base, caret), exponent, caret)

    def superscript(self, token: Token) -> Node:
        size = trees.decimal(token.text.lstrip("+-"), self.limits)
        return Node("negative", (size,)) if token.text[0] == "-" else size

    def raised(self, base: Node, exponent: Node, caret: Token) -> Node:
        """The power as the kernel has it, which works out a rational exponent."""
        if exponent.op == "number":
            return Node("^", (base,), number=exponent.number)
        if not trees.is_constant(exponent):
            return Node("pow", (base, exponent))
        try:
            power = parse(f"x^({trees.unparse(exponent)})", self.limits)
        except ParseError as error:
            raise self.error(caret, str(error), "Correct the exponent.") from None
        return power._replace(args=(base, *power.args[1:]))

    def check_exponent(self, base: Node, exponent: Node) -> None:
        """x^2y is x^2*y beyond doubt, but e^2x and 2^xy may have lost their brackets."""
        last, token = self.tokens[self.place - 1], self.token
        if token.kind != "name" or token.gap or last.kind not in ("name", "number"):
            return
        if (base.name == "e" or not trees.is_constant(exponent)) and self.kinds(2)[1] != "^":
            doubts.doubt(
                f"the exponent {trees.unparse(exponent)} is read as ending before {token.text}",
                "put brackets around a longer exponent",
            )

    def group(self, opener: Token, depth: int) -> Node:
        """What stands in brackets or between bars."""
        outer, self.in_bars = self.in_bars, opener.kind == "|"
        inner = self.formula(depth) if self.token.kind == "not" else self.term(depth)
        if self.token.kind == "\\over":
            over = self.take()
            bottom = Node("inverse", (self.as_term(self.term(depth), over),))
            inner = Node("*", (self.as_term(inner, over), bottom))
        elif self.token.kind != CLOSERS[opener.kind]:
            inner = self.formula(depth, inner)
        self.close(opener)
        self.in_bars = outer
        if "|" not in opener.kind:
            return inner
        self.loose_bar |= opener.kind == "|" and self.token.kind in ("name", "number", "(")
        return Node("abs", (self.as_term(inner, opener),))

    def operation(self, token: Token, depth: int) -> Node:
        if token.kind in _FUNCTIONS:
            return self.call(token, depth)
        if token.kind in _SUMS:
            return self.repetition(token, depth)
        if token.kind == "function":
            return self.application(token, depth)
        if token.kind == "pi":
            return Node("pi")
        if token.kind == "dots":
            self.open_dots.append(token)
            return DOTS
        if token.kind == "radical":
            return self.radical(token, depth)
        if token.kind == "\\frac":
            top = self.argument(token, depth)
            return Node("*", (top, Node("inverse", (self.argument(token, depth),))))
        if token.kind == "\\sqrt":
            order = self.group(self.take(), depth) if self.token.kind == "[" else trees.number(2)
            if order.op != "number" or order.number.q != 1 or not order.number:
                cause = "the order of a root must be a positive integer"
                raise self.error(token, cause, r"Write for instance \sqrt[3]{x}.")
            return trees.power(self.argument(token, depth), 1 / order.number)
        if token.kind == "fraction":
            return trees.rational(fmpq(unicodedata.normalize("NFKC", token.text).replace("⁄", "/")))
        if token.kind in ("false", "true"):
            return trees.FALSE if token.kind == "false" else trees.TRUE
        raise self.missing_term(token)

    def missing_term(self, token: Token) -> InputError:
        before = self.tokens[self.place - (1 if token.kind == "end" else 2)]
        if token.kind == "infinity":
            fix = "Leave this bound out. Only an interval may be infinite: x in [0, oo)."
            return self.error(token, "infinity is not a real number", fix)
        if token.kind in COMPARISONS and before.kind in COMPARISONS:
            return self.error(token, "two relations follow each other", "Write >=, <=, = or !=.")
        if token.kind == "forall":
            fix = "Only the whole claim can be for all values: put the quantifier in front."
            return self.error(token, "a quantifier stands inside a formula", fix)
        if token.kind == "power":
            return self.error(token, "an exponent has no base", "Write a root as x^(1/3).")
        if before.kind == "end":
            return self.error(token, "a term must come first", "Start with a name or a number.")
        fix = "Complete the formula, or remove the operator."
        return self.error(token, f"a term is missing after `{before.text}`", fix)

    def call(self, function: Token, depth: int) -> Node:
        if self.token.kind not in ("(", "[", "{"):
            cause = f"{function.kind} is a function, and needs brackets"
            raise self.error(function, cause, f"Write {function.kind}(...), or rename a variable.")
        opener, outer, self.in_bars = self.take(), self.in_bars, False
        arguments = [self.as_term(self.term(depth), function)]
        commas = []
        while self.token.kind == ",":
            commas.append(self.place)
            self.take()
            arguments.append(self.as_term(self.term(depth), function))
        takes_one = function.kind in ("sqrt", "abs")
        if takes_one or any(self.tokens[comma + 1].gap for comma in commas):
            for comma in commas:
                self.check_comma(comma)
        if takes_one and commas:
            cause = f"{function.kind} takes one argument"
            raise self.error(self.tokens[commas[0]], cause, "Write other roots as x^(1/3).")
        self.close(opener)
        self.in_bars = outer
        return Node(FUNCTIONS[function.kind], tuple(self.filled(arguments)))

    def argument(self, command: Token, depth: int) -> Node:
        r"""A LaTeX argument: a group, or one character, as in \frac12."""
        token = self.token
        if token.kind in ("{", "("):
            return self.as_term(self.group(self.take(), depth), command)
        if token.kind == "pi":
            return self.operation(self.take(), depth)
        is_letter = token.kind == "name" and token.text[1:2] == "_"
        is_short = token.kind in ("name", "number") and (token.text[1:] or "0").isdigit()
        if not (is_letter or is_short):
            cause = f"{command.text} lacks an argument in braces"
            raise self.error(token, cause, r"Write \frac{a}{b} or \sqrt{a}.")
        if is_letter or len(token.text) == 1:
            return self.leaf(self.take())
        self.token = Token("number", token.text[1:], token.start + 1, token.end)
        return self.leaf(token._replace(text=token.text[0]))

    def radical(self, sign: Token, depth: int) -> Node:
        """√ has no bar to show where it ends, so it takes a bracket, a name or a number."""
        token = self.take()
        if token.kind in CLOSERS:
            radicand = self.as_term(self.group(token, depth), sign)
        elif token.kind in ("name", "number"):
            radicand = self.leaf(token)
        elif token.kind == "pi":
            radicand = Node("pi")
        else:
            raise self.error(sign, "the root lacks its argument", f"Write {sign.text}(...).")
        is_open = token.kind not in CLOSERS and self.token.kind in ("name", "number", "(")
        if is_open or self.token.kind in ("^", "power"):
            fix = f"Put all that is under it in brackets: {sign.text}(2*x), or ({sign.text}2)*x."
            raise self.error(sign, "it is unclear where the root ends", fix)
        return trees.power(radicand, fmpq(1, "√∛∜".index(sign.text) + 2))


def _is_numeric(kinds: list[str]) -> bool:
    r"""Whether the arguments of a \frac are plain numbers."""
    return kinds[0] == "number" or kinds == ["{", "number", "}"] * 2
