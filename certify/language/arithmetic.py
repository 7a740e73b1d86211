"""The lenient parser of terms. It refuses whatever has two readings."""

from __future__ import annotations

import unicodedata
from abc import ABC, abstractmethod
from collections.abc import Callable
from itertools import permutations
from math import factorial

from flint import fmpq

from certify.kernel.errors import InputError, Limits, ParseError
from certify.kernel.syntax import COMPARISONS, FUNCTIONS, OPERATIONS, Node
from certify.language.source import Source, brief
from certify.language.tokens import Token
from certify.terms import trees

CLOSERS = {"(": ")", "[": "]", "{": "}", "left|": "right|", "|": "|"}
_FUNCTIONS = ("sqrt", "abs", "min", "max")
_STARTS = frozenset(
    ("name", "number", "fraction", "orbit", "radical", "\\sqrt", "\\frac", *CLOSERS, *_FUNCTIONS)
)


class TermParser(ABC):
    """Sums and products are loops, and a bracket costs three frames of the stack."""

    def __init__(
        self, source: Source, tokens: list[Token], cycle: Callable[[], list[str]], limits: Limits
    ) -> None:
        self.source, self.tokens, self.cycle, self.limits = source, tokens, cycle, limits
        self.place, self.token = 0, tokens[0]
        self.leaves: dict[str, Node] = {}
        self.in_bars = False
        self.loose_bar = False  # a closing bar was seen that could also have opened
        self.copies = 1  # how often the enclosing cyclic and symmetric sums repeat this place
        self.repeated = 0  # tokens that such repetition has added

    @abstractmethod
    def formula(self, depth: int, first: Node | None = None) -> Node:
        """A formula or a term, of which the `first` term may have been read already."""

    def take(self) -> Token:
        token = self.token
        if token.kind != "end":
            self.place += 1
            self.token = self.tokens[self.place]
        return token

    def error(self, token: Token, cause: str, fix: str) -> InputError:
        return self.source.error(token.start, token.end, cause, fix)

    def spelling(self, first: int, last: int) -> str:
        """The text of tokens[first:last]."""
        return brief(self.source.text[self.tokens[first].start : self.tokens[last - 1].end])

    def as_term(self, node: Node, token: Token) -> Node:
        if node.op not in OPERATIONS:
            fix = "Join formulas with `and` or `or`, and check the brackets."
            raise self.error(token, "a formula stands where a term must", fix)
        return node

    def repeat(self, tokens: int) -> None:
        self.repeated += tokens
        self.limits.require("terms", self.repeated)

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
            product = trees.joined("*", factors)
            if summands:
                self.as_term(product, sign)
            negated = summands and sign.kind == "-"
            summands.append(Node("negative", (product,)) if negated else product)
            if not whole or self.token.kind not in ("+", "-"):
                return trees.joined("+", summands)
            sign = self.take()
            self.as_term(product, sign)

    def at_factor(self) -> bool:
        return self.token.kind in _STARTS and not (self.token.kind == "|" and self.in_bars)

    def check_juxtaposition(self) -> None:
        before, token = self.tokens[self.place - 1], self.token
        ahead = [after.kind for after in self.tokens[self.place : self.place + 7]]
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
        if self.token.kind not in ("^", "power"):
            return base
        caret = self.take()
        self.limits.require("nesting", depth + 1)
        if caret.kind == "^":
            exponent = self.as_term(self.factor(depth + 1), caret)
        elif self.token.kind in ("^", "power"):
            raise self.error(self.token, "a power has two exponents", "Add brackets.")
        elif self.token.kind == "radical" and not self.token.gap and caret.text != "2":
            cause = "this could be an exponent or the order of the root"
            raise self.error(caret, cause, "Write x^3*sqrt(y), or x*y^(1/3).")
        else:
            exponent = trees.decimal(caret.text.lstrip("+-"), self.limits)
            exponent = Node("negative", (exponent,)) if caret.text[0] == "-" else exponent
        return Node("^", (self.as_term(base, caret),), number=self.constant(exponent, caret))

    def leaf(self, token: Token) -> Node:
        if token.text not in self.leaves:
            is_name = token.kind == "name"
            self.leaves[token.text] = (
                Node("variable", name=token.text)
                if is_name
                else trees.decimal(token.text, self.limits)
            )
        return self.leaves[token.text]

    def constant(self, node: Node, token: Token) -> fmpq:
        try:
            return trees.constant(node, self.limits)
        except ParseError as error:
            raise self.error(token, str(error), "Write a number there: x^2, x^(1/3).") from None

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

    def close(self, opener: Token) -> None:
        closer = CLOSERS[opener.kind]
        if self.token.kind == "end":
            fix = f"Add the closing {closer[-1]}." + " Write nested bars as abs(...)." * (
                "|" in closer
            )
            raise self.error(opener, f"this {opener.kind[-1]} is never closed", fix)
        if self.token.kind != closer:
            cause = f"{closer[-1]} was expected here, to close {opener.kind[-1]}"
            raise self.error(self.token, cause, "Check the brackets.")
        self.take()

    def operation(self, token: Token, depth: int) -> Node:
        if token.kind in _FUNCTIONS:
            return self.call(token, depth)
        if token.kind == "orbit":
            return self.orbit(token, depth)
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
        return Node(FUNCTIONS[function.kind], tuple(arguments))

    def check_comma(self, place: int) -> None:
        before, comma, after = self.tokens[place - 1 : place + 2]
        if before.kind == after.kind == "number" and not comma.gap and not after.gap:
            a, b = brief(before.text), brief(after.text)
            thousands = f", {a}{b} for a whole number" if len(b) == 3 and a != "0" else ""
            fix = f"Write {a}.{b} for a decimal{thousands}, or a space after a comma in a list."
            raise self.error(comma, f"the comma in {a},{b} could be part of a number", fix)

    def argument(self, command: Token, depth: int) -> Node:
        r"""A LaTeX argument: a group, or one character, as in \frac12."""
        token = self.token
        if token.kind in ("{", "("):
            return self.as_term(self.group(self.take(), depth), command)
        if token.kind not in ("name", "number") or not (token.text[1:] or "0").isdigit():
            cause = f"{command.text} lacks an argument in braces"
            raise self.error(token, cause, r"Write \frac{a}{b} or \sqrt{a}.")
        if len(token.text) == 1:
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
        else:
            raise self.error(sign, "the root lacks its argument", f"Write {sign.text}(...).")
        is_open = token.kind not in CLOSERS and self.token.kind in ("name", "number", "(")
        if is_open or self.token.kind in ("^", "power"):
            fix = f"Put all that is under it in brackets: {sign.text}(2*x), or ({sign.text}2)*x."
            raise self.error(sign, "it is unclear where the root ends", fix)
        return trees.power(radicand, fmpq(1, "√∛∜".index(sign.text) + 2))

    def orbit(self, token: Token, depth: int) -> Node:
        """A sum or a product over the cyclic shifts, or all permutations, of some variables."""
        op, group, *names = token.text.split()
        names = names or self.cycle()
        if not names or len(set(names)) < len(names) or not all(n[:1].isalpha() for n in names):
            fix = rf"List them, as in sum_{group}[a,b,c](...) or \sum_{{{group}(a,b,c)}}."
            raise self.error(token, "it is unclear which variables are permuted", fix)
        count = len(names) if group == "cyc" else factorial(min(len(names), 30))
        self.copies *= count
        self.limits.require("terms", self.copies)
        start = self.place
        is_word = self.source.text[token.start].isascii() and self.source.text[token.start] != "\\"
        if is_word and self.token.kind == "(" and not self.token.gap:
            body = self.group(self.take(), depth)
            is_clear = not self.at_factor() or self.token.kind == "orbit"
        else:
            body = self.term(depth, whole=False)
            # A sum times a factor that its permutations fix is the same either way.
            inner = self.outermost_orbits(start + 1)
            is_clear = all(op == "+" and other.text[2:] == token.text[2:] for other in inner)
        if not is_clear:
            fix = "Put brackets around it, or around all that it covers."
            raise self.error(token, "it is unclear where this sum or product ends", fix)
        self.repeat(self.copies * (self.place - start))
        self.copies //= count
        shifts = (names[k:] + names[:k] for k in range(len(names)))
        orders = shifts if group == "cyc" else permutations(names)
        self.as_term(body, token)
        images = [trees.renamed(body, dict(zip(names, order, strict=True))) for order in orders]
        return trees.joined(OPERATIONS[op], images)

    def outermost_orbits(self, start: int) -> list[Token]:
        return [token for token in self.outermost(start - 1)[1:] if token.kind == "orbit"]

    def outermost(self, start: int) -> list[Token]:
        """The tokens from `start` up to here that no bracket encloses."""
        found, level = [], 0
        for token in self.tokens[start : self.place]:
            level -= token.kind in (")", "]", "}")
            if not level:
                found.append(token)
            level += token.kind in ("(", "[", "{")
        return found


def _is_numeric(kinds: list[str]) -> bool:
    r"""Whether the arguments of a \frac are plain numbers."""
    return kinds[0] == "number" or kinds == ["{", "number", "}"] * 2
