"""Sums and products with a big sign: cyclic, symmetric, or over a range of indices."""

from __future__ import annotations

import operator
import re
from collections.abc import Iterator
from itertools import pairwise, permutations, product
from math import factorial

from certify.kernel.errors import InputError
from certify.kernel.syntax import OPERATIONS, Node
from certify.language import doubts
from certify.language.functions import FunctionParser
from certify.language.indices import substituted, value_of
from certify.language.symbols import KINDS, SUM
from certify.language.tokens import Token
from certify.terms import trees

_RELATION = re.compile(r"(\\(?:leq?slant|leq?|lt|neq?|not=)|<=|!=|[<≤≠])")
_TESTS = {"<": operator.lt, "<=": operator.le, "!=": operator.ne}


class SumParser(FunctionParser):
    copies = 1  # how often the enclosing cyclic and symmetric sums repeat this place

    def repetition(self, token: Token, depth: int) -> Node:
        if token.kind == "orbit":
            return self.orbit(token, depth)
        op, lower, upper = token.text.replace(" ", "").split(";")
        if not lower and not upper:
            lower = ",".join(self.free_indices())
        if lower or upper:
            return self.series(token, list(self.assignments(token, lower, upper)), depth)
        node = self.orbit(token._replace(text=f"{op} cyc"), depth)
        sign = r"\sum" if op == "+" else r"\prod"
        doubts.doubt(
            f"{sign} with no range is read as cyclic",
            f"write {sign}_{{cyc}} to say so, or {sign}_{{sym}} for all permutations",
        )
        return node

    def orbit(self, token: Token, depth: int) -> Node:
        """A sum or a product over the cyclic shifts, or all permutations, of some variables."""
        op, group, *names = token.text.split()
        names = names or self.context.cycle()
        if not names or len(set(names)) < len(names) or not all(n[:1].isalpha() for n in names):
            fix = rf"List them, as in sum_{group}[a,b,c](...) or \sum_{{{group}(a,b,c)}}."
            raise self.error(token, "it is unclear which variables are permuted", fix)
        count = len(names) if group == "cyc" else factorial(min(len(names), 30))
        self.copies *= count
        self.limits.require("terms", self.copies)
        start = self.place
        body = self.body(token, depth)
        # A sum times a factor that its permutations fix is the same either way.
        inner = [other for other in self.outermost(start)[1:] if other.kind in ("orbit", "series")]
        written = self.tokens[start - 1].text[2:]
        if not all(op == "+" and other.text[2:] == written for other in inner):
            raise self.unclear_end(token)
        self.repeat(self.copies * (self.place - start))
        self.copies //= count
        self.check_divisor(token, body, names)
        shifts = (names[k:] + names[:k] for k in range(len(names)))
        orders = shifts if group == "cyc" else permutations(names)
        images = [trees.renamed(body, dict(zip(names, order, strict=True))) for order in orders]
        return trees.joined(OPERATIONS[op], images)

    def body(self, token: Token, depth: int) -> Node:
        """A word covers its bracket, as a function does, and a sign the product that follows."""
        is_word = self.source.text[token.start].isascii() and self.source.text[token.start] != "\\"
        if not (is_word and self.token.kind == "(" and not self.token.gap):
            return self.as_term(self.term(depth, whole=False), token)
        body = self.group(self.take(), depth)
        if self.at_factor() and self.token.kind not in ("orbit", "series"):
            raise self.unclear_end(token)
        return self.as_term(body, token)

    def unclear_end(self, token: Token) -> InputError:
        fix = "Put brackets around it, or around all that it covers."
        return self.error(token, "it is unclear where this sum or product ends", fix)

    def check_divisor(self, token: Token, body: Node, names: list[str]) -> None:
        """A product repeats a last factor that its author may have meant once."""
        if token.text[0] == "*" and body.op == "*" and self.tokens[self.place - 1].kind != "}":
            last = body.args[-1]
            used = {part.name for part in trees.walk(last)}
            if used.isdisjoint(names) or (last.op == "inverse" and used >= set(names)):
                doubts.doubt(
                    f"the product is read as covering all of {trees.unparse(body)}",
                    "put brackets around the product if it ends sooner",
                )

    def free_indices(self) -> list[str]:
        """Those of the first name ahead that has any."""
        for token in self.tokens[self.place :]:
            if token.kind == "name":
                if found := self.context.indices.free([token.text]):
                    return found
            elif token.kind in ("series", ">=", ">", "<=", "<", "="):
                break
        return []

    def assignments(self, token: Token, lower: str, upper: str) -> Iterator[dict[str, int]]:
        """The values of the indices, from limits such as i=1 and 4, or 1<=i<j<=4."""
        chain, _, first = re.sub(r"(?<![<!t])=", ";", lower).partition(";")
        parts = _RELATION.split(chain)
        sides = [side.split(",") for side in parts[::2]]
        tests = [_TESTS[KINDS[sign]] for sign in parts[1::2] if sign in KINDS]
        letters = list(
            dict.fromkeys(x for side in sides for x in side if self.is_new(x, bool(tests)))
        )
        if not letters or len(tests) != len(sides) - 1 or (first and tests):
            raise self.error(token, *SUM)
        values = self.span(token, first or sides[0][0], upper or sides[-1][-1], letters, upper)
        self.repeat(len(values) ** len(letters))
        for choice in product(values, repeat=len(letters)):
            bound = {**self.bound, **dict(zip(letters, choice, strict=True))}
            numbers = [[self.limit(token, text, bound) for text in side] for side in sides]
            pairs = zip(tests, pairwise(numbers), strict=True)
            if all(test(a, b) for test, (left, right) in pairs for a in left for b in right):
                yield bound

    def is_new(self, text: str, is_compared: bool) -> bool:
        """Whether the sum runs over this letter. In j < i, an outer sum may have set i."""
        return len(text) == 1 and text.isalpha() and not (is_compared and text in self.bound)

    def span(self, token: Token, first: str, last: str, letters: list[str], upper: str) -> range:
        """All the values that an index of this sum may take."""
        low, high = value_of(first, self.bound), value_of(last, self.bound)
        if upper or (low is not None and last not in letters):
            high = self.limit(token, last, self.bound)
        if first in letters:
            low = None
        if high is not None and last not in letters and (low is not None or upper):
            return range(1 if low is None else low, high + 1)
        if values := self.context.indices.values(letters[0]):
            return values if low is None else range(low, values.stop)
        raise self.error(token, *SUM)

    def limit(self, token: Token, text: str, bound: dict[str, int]) -> int:
        value = value_of(text, bound)
        if value is None:
            fix = r"Write it as a number, as in \sum_{i=1}^{4}, or state it, as in n = 4."
            raise self.error(token, "the number of terms must be fixed", fix)
        return value

    def series(self, token: Token, assignments: list[dict[str, int]], depth: int) -> Node:
        """The body is read once for each value of the indices."""
        if not assignments:
            raise self.error(token, "this sum or product has no terms", "Check its limits.")
        op, start, outer = token.text[0], self.place, self.bound
        terms = []
        for self.bound in assignments:
            self.place, self.token = start, self.tokens[start]
            terms.append(self.body(token, depth))
            self.repeat(self.copies * (self.place - start))
        self.check_series(token, start, terms)
        self.bound = outer
        if op == "+" and (factor := _common_sum(terms)):
            rests = [trees.joined("*", term.args[:-1]) for term in terms]
            return Node("*", (trees.joined("+", rests), factor))
        return trees.joined(OPERATIONS[op], terms)

    def check_series(self, token: Token, start: int, terms: list[Node]) -> None:
        first, last = terms[0], terms[-1]
        is_open = token.text[0] == "*" and self.tokens[self.place - 1].kind != "}"
        if is_open and terms[1:] and first.op == last.op == "*" and first.args[-1] == last.args[-1]:
            raise self.unclear_end(token)
        shifted = (t for t in self.tokens[start : self.place] if t.kind == "name" and "+" in t.text)
        for name in (substituted(other.text, self.bound) for other in shifted):
            if "{" not in name and self.context.indices.is_beyond(name):
                doubts.doubt(
                    f"{name}, which the last term reaches, is read as a variable of its own",
                    f"state {name} = {name.partition('_')[0]}_1 if the indices are cyclic",
                )


def _common_sum(terms: list[Node]) -> Node | None:
    r"""The last factor of each term, where it is one and the same sum, as in \sum a_i \sum b_i."""
    lasts = [term.args[-1] if term.op == "*" else None for term in terms]
    is_common = all(last == lasts[0] for last in lasts) and lasts[0] and lasts[0].op == "+"
    return lasts[0] if is_common else None
