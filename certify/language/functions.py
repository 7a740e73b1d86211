r"""Named functions as they are printed: sin(x), \sin^2 x, \ln 2x, \log_2 x, and psd([[...]])."""

from __future__ import annotations

import re
from collections.abc import Container

from certify.kernel.errors import InputError, LimitError
from certify.kernel.syntax import ELEMENTARY, Node
from certify.language import doubts, psd, runs
from certify.language.arithmetic import TermParser
from certify.language.symbols import NAMED_FUNCTIONS, named
from certify.language.tokens import OPENERS, Token
from certify.terms import trees

_BASED = re.compile("log(?:_?(?P<number>[0-9]+)|_(?P<name>[a-z]))")
_STARTS = (
    "name",
    "number",
    "pi",
    "function",
    "\\frac",
    "\\sqrt",
    "sqrt",
    "radical",
    "left|",
    "abs",
)


def marked(tokens: list[Token], variables: Container[str]) -> list[Token]:
    """The tokens with each name of a function made one, where it is applied."""
    found = []
    for place, token in enumerate(tokens):
        name = token.text.lower()
        if token.kind != "name" or len(name) == 1 or token.text in variables:
            found.append(token)
        elif name in NAMED_FUNCTIONS and _is_applied(tokens[place + 1 : place + 8]):
            found.append(token._replace(kind="function", text=NAMED_FUNCTIONS[name]))
        elif (based := _BASED.fullmatch(name)) and _is_applied(tokens[place + 1 : place + 8]):
            base = Token(str(based.lastgroup), based[str(based.lastgroup)], token.start, token.end)
            found += [token._replace(kind="function", text="log_"), base]
        elif name in ("psd", "matrix") and _opens_matrix(tokens[place + 1 : place + 4]):
            found.append(token._replace(kind="function", text=name))
        else:
            found.append(token)
    return found


def unglued(tokens: list[Token], variables: Container[str], in_words: bool) -> list[Token]:
    """In print, lnx and sin2x are functions with their arguments."""
    found = []
    for token in tokens:
        is_print = token.kind == "name" and (in_words or token.latex)
        if not is_print or token.text in variables or not (glued := runs.glued(token.text)):
            found.append(token)
            continue
        name, digits, letters = glued
        doubts.doubt(
            f"{token.text} is read as {name}({digits}{letters})",
            f"if it is a variable, declare it with `variables {token.text} ...`",
        )
        span = token.start, token.end
        is_named = name in NAMED_FUNCTIONS
        kind, text = ("function", NAMED_FUNCTIONS[name]) if is_named else (name, name)
        found += [Token(kind, text, *span, token.gap), Token("(", "(", *span)]
        found += [Token("number", digits, *span)] * bool(digits)
        found += [*(Token("name", letter, *span) for letter in letters), Token(")", ")", *span)]
    return found


def _is_applied(following: list[Token]) -> bool:
    """Whether an argument follows, perhaps after an exponent."""
    shape = "".join(f"{token.kind} " for token in following)
    exponent = re.match(r"(?:power |\^ (?:[{(] (?:- )?number [})] |(?:- )?number ))?", shape)
    kind = shape[exponent.end() if exponent else 0 :].partition(" ")[0]
    return kind in _STARTS or kind in OPENERS or (kind == "|" and shape.count("|") > 1)


def _opens_matrix(following: list[Token]) -> bool:
    return [token.text for token in following] in (["(", "[", "["], ["(", "Matrix", "("])


class FunctionParser(TermParser):
    def application(self, function: Token, depth: int) -> Node:
        if function.text in ("psd", "matrix"):
            return self.matrix_formula(function, depth)
        name = function.text
        base = self.base(function, depth) if name == "log_" else None
        caret, exponent = self.token, self.exponent(depth)
        if exponent and trees.unparse(exponent) == "-1":
            if f"a{name}" not in ELEMENTARY:
                cause = "this could be an inverse function or a reciprocal"
                raise self.error(caret, cause, f"Write 1/{name}(x), or name the inverse.")
            doubts.doubt(f"{name}^-1 is read as a{name}", f"write 1/{name}(x) for the reciprocal")
            name, exponent = f"a{name}", None
        value = _applied(name, self.operand(function, depth), base)
        return self.raised(value, exponent, caret) if exponent else value

    def base(self, function: Token, depth: int) -> Node:
        if self.token.kind == "number":
            return self.leaf(self.take())
        return self.argument(function, depth)

    def exponent(self, depth: int) -> Node | None:
        r"""That of \sin^2 x."""
        if self.token.kind not in ("^", "power"):
            return None
        caret = self.take()
        if caret.kind == "power":
            return self.superscript(caret)
        if self.token.kind == "-":
            self.take()
            return Node("negative", (self.base(caret, depth),))
        return self.base(caret, depth)

    def operand(self, function: Token, depth: int) -> Node:
        if self.token.kind not in OPENERS:
            return self.bare_operand(function, depth)
        opener, outer, self.in_bars = self.take(), self.in_bars, False
        inner = self.as_term(self.term(depth), function)
        if self.token.kind == ",":
            cause = f"{function.text.strip('_')} takes one argument"
            raise self.error(self.token, cause, "Write another base as log_2(x).")
        self.close(opener)
        self.in_bars = outer
        is_print = opener.gap or self.source.text[function.start] == "\\"
        if is_print and self.token.kind in ("^", "power") and function.text.startswith("l"):
            doubts.doubt(
                f"the exponent after log({trees.unparse(inner)}) is read as that of the logarithm",
                "put it inside the brackets for a power of the argument",
            )
        return inner

    def bare_operand(self, function: Token, depth: int) -> Node:
        r"""Without brackets it is the numbers and letters that follow, as in \sin 2x \cos x."""
        if self.token.kind not in (*_STARTS, "|"):
            name = function.text.strip("_")
            raise self.error(function, f"{name} lacks its argument", f"Write {name}(...).")
        factors = [self.as_term(self.factor(depth), function)]
        is_clear = True
        while self.token.kind in ("name", "pi") and self.token.gap != "$":
            is_clear &= not self.token.gap or trees.is_constant(factors[-1])
            factors.append(self.factor(depth))
        operand = trees.joined("*", factors)
        goes_on = self.at_factor() and self.token.kind != "function" and self.token.gap != "$"
        if not is_clear or goes_on or self.kinds(2) == ["/", "number"]:
            doubts.doubt(
                f"the argument of {function.text.strip('_')} is read as {trees.unparse(operand)}",
                "put brackets around another one",
            )
        return operand

    def matrix_formula(self, function: Token, depth: int) -> Node:
        if function.text != "psd":
            raise self.error(function, "a matrix may stand only in psd(...)", "Write its entries.")
        openers = [self.take()]
        if self.token.text == "matrix":
            self.take()
            openers.append(self.take())
        openers.append(self.take())
        rows = [self.row(depth)]
        while self.token.kind == ",":
            self.take()
            rows.append(self.row(depth))
        for opener in openers[::-1]:
            self.close(opener)
        try:
            return psd.call(rows, self.limits)
        except LimitError:
            raise
        except InputError as error:
            raise self.error(function, str(error), "Correct the matrix.") from None

    def row(self, depth: int) -> list[Node]:
        opener = self.take()
        if opener.kind != "[":
            raise self.error(opener, "a row stands in square brackets", "Write [[a, b], [b, c]].")
        entries = [self.as_term(self.term(depth), opener)]
        while self.token.kind == ",":
            self.take()
            entries.append(self.as_term(self.term(depth), opener))
        self.close(opener)
        return entries


def _applied(name: str, operand: Node, base: Node | None) -> Node:
    if name == "lg":
        doubts.doubt("lg is read as the logarithm to base 10", "write log_2(x) for base 2")
        base = trees.number(10)
    if base is not None:
        return Node("*", (Node("log", (operand,)), Node("inverse", (Node("log", (base,)),))))
    return named(name, operand)
