"""The lenient parser of formulas: chains, lists, intervals and connectives."""

from __future__ import annotations

from itertools import pairwise
from typing import NamedTuple

from certify.kernel.syntax import COMPARISONS, OPERATIONS, Comparison, Node
from certify.language import doubts
from certify.language.dots import DOTS
from certify.language.sets import Domain, SetParser
from certify.language.tokens import Token
from certify.terms import trees

SEVERAL = "several"  # names an `and` that was not written, and whose parts are separate givens


class _Clause(NamedTuple):
    """What stands between two commas: a chain, a lone term or formula, or `term in set`.

    Each side of a chain is a list of terms. A set is a list of alternatives, and each of those
    lists the relations in which a member stands to some bounds.
    """

    token: Token
    sides: list[list[Node]]
    relations: list[Comparison]
    domain: Domain | None = None

    def is_term(self) -> bool:
        return not self.relations and self.domain is None and self.sides[0][0].op in OPERATIONS


class Parser(SetParser):
    has_list = False  # whether a comma or a semicolon separates two formulas of the whole
    equivalences = 0

    def whole(self) -> Node:
        if self.token.kind == "end":
            raise self.error(self.token, "the text is empty", "Write for instance x^2 + 1 > 0.")
        node = self.formula(0)
        self.finish()
        return node

    def whole_list(self) -> list[Node]:
        """Terms with commas between them."""
        terms: list[Node] = []
        while not terms or (self.token.kind == "," and self.take()):
            token = self.token
            terms.append(self.as_term(self.term(0), token))
        terms = self.filled(terms)
        self.finish()
        return terms

    def finish(self) -> None:
        if self.token.kind in (")", "]", "}", "right|"):
            raise self.error(self.token, "this bracket was never opened", "Check the brackets.")
        if self.token.kind != "end":
            cause = f"`{self.token.text}` cannot stand here"
            raise self.error(self.token, cause, "Put an operator before it, or leave it out.")
        if self.open_dots:
            raise self.dots_error("a term must stand on each side of them")

    def as_formula(self, node: Node, token: Token) -> Node:
        if node.op in OPERATIONS:
            fix = "Compare it with something, as in x >= 0."
            raise self.error(token, "a term stands where a formula must", fix)
        return node

    def formula(self, depth: int, first: Node | None = None) -> Node:
        """An arrow binds loosest."""
        start = self.place
        left = self.junction(depth, first)
        if self.token.kind not in ("implies", "iff"):
            return left
        arrow = self.take()
        right = self.junction(depth, None)
        if left.op in OPERATIONS or right.op in OPERATIONS:
            raise self.error(arrow, *arrow_between_terms(arrow))
        if self.token.kind in ("implies", "iff"):
            raise self.error(self.token, "it is unclear which arrow binds first", "Add brackets.")
        if self.has_list and not depth:
            cause = "it is unclear which formulas of the list belong to the arrow"
            raise self.error(arrow, cause, "Add brackets, or write `and`.")
        forwards = Node("or", (Node("not", (left,)), right))
        if arrow.kind == "implies":
            return forwards
        self.repeat(2**self.equivalences * (self.place - start))  # nesting doubles the text
        self.equivalences += 1
        return Node("and", (forwards, Node("or", (Node("not", (right,)), left))))

    def junction(self, depth: int, first: Node | None) -> Node:
        """`;` binds loosest, then `or`, `and` and the comma."""
        statements: list[Node] = []
        cases: list[Node] = []
        parts: list[Node] = []
        comma = None
        while True:
            clauses = [self.clause(depth, first)]
            first = None
            while self.token.kind == ",":
                self.check_comma(self.place)
                token = self.take()
                if self.token.kind in ("and", "or"):
                    break
                clauses.append(self.clause(depth, None))
                if sum(not clause.is_term() for clause in (clauses[0], clauses[-1])) == 2:
                    comma = token
            node = self.listed(clauses)
            joint = self.token.kind if self.token.kind in ("and", "or", ";") else ""
            formulas = sum(not clause.is_term() for clause in clauses)
            self.has_list |= not depth and (formulas > 1 or joint == ";")
            if joint or parts or cases or statements:
                self.as_formula(node, clauses[0].token)
            parts.append(node)
            if joint != "and":
                flat = [part for node in parts for part in _several(node)]
                cases.append(trees.joined("and", flat if len(parts) > 1 else parts))
                parts = []
            if joint not in ("and", "or"):
                if comma and len(cases) > 1:
                    cause = "it is unclear whether the comma or the `or` binds first"
                    raise self.error(comma, cause, "Add brackets, or write `and` or `;`.")
                statements.append(trees.joined("or", cases))
                cases, comma = [], None
            if not joint:
                return conjunction(statements)
            self.take()

    def clause(self, depth: int, first: Node | None) -> _Clause:
        token, start = self.token, self.place
        if first is None and token.kind == "not":
            self.limits.require("nesting", depth + 1)
            self.take()
            inner = self.as_formula(self.listed([self.clause(depth + 1, None)]), token)
            return _Clause(token, [[Node("not", (inner,))]], [])
        if first is None and (point := self.point()):
            self.take()
            return _Clause(token, [point], [], self.power_of_domain(depth + 1, len(point)))
        terms = [self.term(depth) if first is None else first]
        relations: list[Comparison] = []
        if self.token.kind == "in":
            self.as_term(terms[0], self.take())
            return _Clause(token, [terms], [], self.domain(depth + 1))
        while self.token.kind in COMPARISONS:
            if relations:
                self.check_chain(start, terms[0], relations)
            relation = self.take()
            self.as_term(terms[0], relation)
            start = self.place
            terms.append(self.as_term(self.term(depth), relation))
            relations.append(COMPARISONS[relation.kind])
        if terms[1:-1].count(DOTS) == 1 and relations[k := terms.index(DOTS)] == relations[k - 1]:
            terms = self.filled(terms)
            relations[k : k + 1] = [relations[k]] * (len(terms) - len(relations))
        return _Clause(token, [[term] for term in terms], relations)

    def check_chain(self, start: int, first: Node, relations: list[Comparison]) -> None:
        """The chain goes on after its inner term, which began at `start`."""
        earlier = next((relation for relation in relations[::-1] if relation != "="), "=")
        signs = {earlier[0], self.token.kind[0]}
        if "!" in signs or signs == {"<", ">"}:
            cause = "the comparisons of a chain must point one way, and exclude !="
            raise self.error(self.token, cause, "Write each comparison, joined by `and`.")
        for before, token in pairwise(self.outermost(start)):
            touches = before.kind in ("name", "number", "power", ")")
            is_new_line = token.gap == "\n" and token.kind in ("name", "(", "-", "|", "sqrt", "abs")
            is_spaced = token.gap and token.kind == "name" and before.kind == "number"
            if touches and (is_new_line or (is_spaced and not trees.is_constant(first))):
                fix = "Put a comma between two formulas, or brackets around one term."
                raise self.error(token, "this could start a new formula or continue a term", fix)

    def listed(self, clauses: list[_Clause]) -> Node:
        """Join each lone term of a list to its comparison, as in a, b > 0 and 0 < a, b."""
        if len(clauses) == 1 and clauses[0].is_term():
            return clauses[0].sides[0][0]
        complete: list[_Clause] = []
        lone: list[_Clause] = []
        for clause in self.without_dots(clauses):
            if clause.is_term():
                lone.append(clause)
                continue
            terms = [other.sides[0][0] for other in lone]
            if terms and not clause.relations and clause.domain is None:
                self.as_formula(terms[0], lone[0].token)
            clause.sides[0][:0] = terms
            if complete and self.continues(complete[-1], clause):
                complete[-1].sides[-1] += clause.sides[0]
                complete[-1].sides.extend(clause.sides[1:])
                complete[-1].relations.extend(clause.relations)
            else:
                complete.append(clause)
            lone = []
        for clause in lone:
            term = clause.sides[0][0]
            if not complete or not _is_open(complete[-1]) or trees.is_constant(term):
                fix = "Write a list with its comparison, as in a, b, c > 0."
                raise self.error(clause.token, "this term of a list is compared with nothing", fix)
            complete[-1].sides[-1].append(term)
        return conjunction([node for clause in complete for node in self.comparisons(clause)])

    def without_dots(self, clauses: list[_Clause]) -> list[_Clause]:
        """The clauses with the terms that x_1, ..., x_5 leaves out."""
        found: list[_Clause] = []
        for place, clause in enumerate(clauses):
            if clause.sides == [[DOTS]] and 0 < place < len(clauses) - 1:
                run = found[-2:] if found[-1].is_term() else found[-1:]
                before = [other.sides[-1][0] for other in run]
                terms = self.filled([*before, DOTS, clauses[place + 1].sides[0][0]])
                found += [_Clause(clause.token, [[term]], []) for term in terms[len(run) : -1]]
            else:
                found.append(clause)
        return found

    def continues(self, before: _Clause, after: _Clause) -> bool:
        """Whether two clauses are one chain, as in 0 < a, b, c < 1."""
        if not _is_open(before):
            return False
        middle = [*before.sides[-1], *after.sides[0]]
        if middle[0].op != "variable" and all(node.op == "variable" for node in middle[1:]):
            return False  # a new list starts, as in a^2 + b^2 >= 2*a*b, a, b > 0
        names = {node.name for node in middle if node.op == "variable"}
        one_way = bool(after.relations) and before.relations[-1][0] == after.relations[0][0]
        is_chain = one_way and len(names) == len(middle)
        ends = [before.sides[-2][0], after.sides[1][0]] if is_chain else []
        constants = sum(map(trees.is_constant, ends))
        if len(middle) > 2 and constants == 2:
            return True
        if constants == 2 and self.context.in_words:
            if after.token.gap:
                first, second = (node.name for node in middle)
                doubts.doubt(
                    f"both bounds are read as holding for {first} and for {second}",
                    "put `and` in place of the comma for one bound each",
                )
            return True
        if len(middle) > 2 or constants:
            cause = "it is unclear which bounds hold for which terms of this list"
            fix = "Write x, y in [0, 1] for common bounds, or put `;` between separate formulas."
            raise self.error(after.token, cause, fix)
        return False

    def comparisons(self, clause: _Clause) -> list[Node]:
        if clause.domain is not None:
            self.repeat_terms(
                [bound for case in clause.domain for _, bound in case], clause.sides[0]
            )
            return [
                trees.joined("or", [_within(term, case) for case in clause.domain])
                for term in clause.sides[0]
            ]
        found = []
        for relation, (lefts, rights) in zip(clause.relations, pairwise(clause.sides), strict=True):
            self.repeat_terms(lefts, rights)
            found += [Node(relation, (left, right)) for left in lefts for right in rights]
        return found or clause.sides[0]

    def repeat_terms(self, firsts: list[Node], seconds: list[Node]) -> None:
        """Count the copies that pairing each of the `firsts` with each of the `seconds` makes."""
        for nodes, others in ((firsts, seconds), (seconds, firsts)):
            if len(others) > 1:
                self.repeat((len(others) - 1) * sum(1 for n in nodes for _ in trees.walk(n)))


def arrow_between_terms(arrow: Token) -> tuple[str, str]:
    """The cause and the fix."""
    fix = "Write >= for the relation." if arrow.text == "=>" else "Put a formula on each side."
    return f"`{arrow.text}` joins two formulas, and is not a relation", fix


def givens_of(node: Node) -> list[Node]:
    return [part for part in _several(node) if part is not trees.TRUE]


def _is_open(clause: _Clause) -> bool:
    """Whether more terms could join the last side of a clause."""
    is_order = bool(clause.relations) and clause.relations[-1] != "="
    return is_order and not trees.is_constant(clause.sides[-1][0])


def _within(term: Node, bounds: list[tuple[Comparison, Node]]) -> Node:
    parts = [Node(relation, (term, bound)) for relation, bound in bounds]
    if parts or term.op == "variable":
        return conjunction(parts)
    return Node("=", (term, term))  # a term is real only where it is defined


def _several(node: Node) -> tuple[Node, ...]:
    return node.args if node.op == "and" and node.name == SEVERAL else (node,)


def conjunction(nodes: list[Node]) -> Node:
    parts = tuple(part for node in nodes for part in givens_of(node))
    return Node("and", parts, SEVERAL) if len(parts) > 1 else parts[0] if parts else trees.TRUE
