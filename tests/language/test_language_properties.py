"""Seeded random trees and texts: the two parsers never disagree."""

import random
import re
from contextlib import suppress

import pytest
from flint import fmpq

from certify import InputError, Limits, language
from certify.kernel.errors import ParseError
from certify.kernel.syntax import COMPARISONS, Node, parse

pytestmark = pytest.mark.filterwarnings("ignore::certify.ReadingWarning")
LIMITS = Limits()
SPELLINGS = {">=": ["≥", r"\ge "], "<=": ["⩽", r"\leq "], "!=": ["≠", r"\ne "], "=": ["=="]}


def random_term(rng, depth):
    op = rng.choice(["+", "+", "*", "*", "negative", "^", "sqrt", "abs", "min", "max"])
    if depth == 0 or rng.random() < 0.2:
        if rng.random() < 0.6:
            return Node("variable", name=rng.choice(["x", "y", "z_1", "α"]))
        return Node("number", number=fmpq(rng.randint(1, 30), rng.choice([1, 1, 4, 10])))
    parts = [random_term(rng, depth - 1) for _ in range(rng.randint(2, 3))]
    if op in ("+", "*"):
        wrapper = "negative" if op == "+" else "inverse"
        parts[1:] = [Node(wrapper, (p,)) if rng.random() < 0.4 else p for p in parts[1:]]
    if op == "^":
        return Node(op, (parts[0],), number=fmpq(rng.randint(-3, 4), rng.choice([1, 1, 3])))
    return Node(op, tuple(parts[: 1 if op in ("negative", "sqrt", "abs") else 3]))


def random_formula(rng, depth):
    op = rng.choice([*COMPARISONS, *["and", "or", "not"] * 2 * bool(depth)])
    if op in COMPARISONS:
        return Node(op, (random_term(rng, 3), random_term(rng, 1)))
    return Node(op, tuple(random_formula(rng, depth - 1) for _ in range(1 if op == "not" else 2)))


def typed(rng, node):
    """The tree in a random mixture of LaTeX, Unicode and Python, with brackets everywhere."""
    if not node.args:
        text = language.unparse(node)
        return rng.choice({"z_1": ["z[1]", "z₁", "z_{1}"], "α": [r"\alpha "]}.get(text, [text]))
    opener, closer = rng.choice([("(", ")"), (r"\left(", r"\right)"), ("{", "}")])
    parts = [opener + typed(rng, part) + closer for part in node.args]
    if node.op in ("+", "*"):
        text = parts[0]
        for part in node.args[1:]:
            is_wrapped = part.op == ("negative" if node.op == "+" else "inverse")
            signs = {"+": (["+"], ["-", "−"]), "*": (["*", "·", r"\times"], ["/", "÷"])}[node.op]
            inner = typed(rng, part.args[0] if is_wrapped else part)
            text += f"{rng.choice(signs[is_wrapped])}({inner})"
        return text
    if node.op == "^":
        return parts[0] + rng.choice(["**(%s)", "^{%s}"]) % node.number
    if node.op in (*COMPARISONS, "and", "or"):
        return f" {rng.choice(SPELLINGS.get(node.op, [node.op.upper()]))} ".join(parts)
    forms = {
        "negative": ["−%s"],
        "not": ["¬%s", "Not %s"],
        "sqrt": [r"\sqrt{%s}", "(√(%s))"],
        "abs": ["|%s|", r"\left|%s\right|"],
    }
    return rng.choice(forms.get(node.op, [f"\\{node.op}(%s)"])) % ", ".join(parts)


def test_unparse_inverts_the_kernels_parser():
    rng = random.Random(1)
    for _ in range(300):
        tree = random_formula(rng, 2)
        assert parse(language.unparse(tree), LIMITS) == tree


def test_any_spelling_gives_the_same_tree():
    rng = random.Random(2)
    for _ in range(200):
        tree = random_formula(rng, 2)
        assert parse(language.statement(typed(rng, tree)).prove, LIMITS) == tree


def test_both_parsers_read_canonical_text_alike():
    rng = random.Random(3)
    words = ["x", "y", "2", "3", "0.5"] * 3 + [*"+--*/^^()", "abs(", ">=", " and ", " or ", "not "]
    compared = 0
    for _ in range(20_000):
        text = "".join(rng.choices(words, k=rng.randint(3, 8)))
        with suppress(InputError):
            tree = parse(text, LIMITS)
            if re.search("[xy]{2}|[xy][0-9]+[xy]", text):  # a run of letters is a product
                continue
            # A tab is not canonical, so this goes through the lenient parser.
            lenient = parse(language.statement(f"(\t{text})").prove, LIMITS)
            assert tree in (lenient, lenient.args[0]), text
            compared += 1
    assert compared > 500


def test_random_text_is_refused_or_becomes_canonical():
    rng = random.Random(4)
    words = [*"xyab120 .,;+-*/^()[]{}|<>=_$²√½∞\n", "in", "or", "not", "min", "false", "true"]
    words += [r"\frac", r"\sqrt", r"\left|", r"\over", "cyc(", "sum_cyc[a,b]", "1e3", "R", "oo"]
    accepted = 0
    for _ in range(8000):
        text = "".join(rng.choices(words, k=rng.randint(1, 7)))
        try:
            statement = language.statement(text)
        except InputError as error:
            assert not isinstance(error, ParseError), text
            continue
        assert parse(statement.prove, LIMITS).op in (*COMPARISONS, "and", "or", "not", "false"), (
            text
        )
        accepted += 1
    assert accepted > 300
