"""Seeded random statements, printed in each style, read back as themselves or with a doubt."""

import math
import random
import re
from contextlib import suppress

import pytest

from certify import InputError, Limits, language
from certify.kernel.errors import ParseError
from certify.kernel.syntax import parse
from certify.language import doubts, phrases

FAMILIES = ["a b c", "x y z", "x_1 x_2 x_3", "k x t", "p q α"]
STYLES = {
    "plain": ("*", "^{}", "({})/({})", "sqrt({})", "abs({})", "sin({})", "<=", ">="),
    "implicit": ("", "^{}", "(({})/({}))", "sqrt({})", "|{}|", "sin({})", "<=", ">="),
    "unicode": ("", None, "(({})÷({}))", "√({})", "|{}|", "sin({})", "≤", "≥"),
    "latex": (
        *("", "^{{{}}}", r"\frac{{{}}}{{{}}}", r"\sqrt{{{}}}"),
        *(r"\left|{}\right|", r"\sin\left({}\right)", r"\le ", r"\geq "),
    ),
}
SENTENCES = [
    "Let {names} be {sign} real numbers such that {given}. Prove that {claim}.",
    "If {names} are {sign} and {given}, then {claim}.",
    "Show that {claim} for all {sign} reals {names} with {given}.",
    "For any {sign} {names} satisfying {given}, we have {claim}",
    "Suppose that {given}, where {names} are {sign}. Show that {claim}.",
    "Prove that {claim}, provided that {names} are {sign} numbers and {given}.",
]
SIGNS = {"positive": ">", "non-negative": ">=", "negative": "<", "nonzero": "!="}


def random_sum(rng, names, depth):
    """A list of terms, each a sign, a coefficient, powers of names, and perhaps a function."""
    terms = []
    for _ in range(rng.randint(1, 3)):
        powers = [(x, rng.choice([1, 1, 2, 3])) for x in rng.sample(names, rng.randint(1, 3))]
        kind = rng.randrange(2, 9) if depth else 8
        parts = [random_sum(rng, names, 0) for _ in range(1 + (kind == 2))] if kind < 6 else []
        terms.append((rng.choice("++-"), rng.choice([1, 1, 2, 15]), powers, kind, parts))
    return terms


def printed(terms, style):
    times, power, *functions = STYLES[style][:6]
    text = ""
    for sign, coefficient, powers, kind, parts in terms:
        factors = [str(coefficient)] * (coefficient != 1)
        for name, k in powers:
            raised = power.format(k) if power else "  ²³"[k]
            factors.append(spelt(name, style) + raised * (k > 1))
        if parts:
            call = functions[kind - 2].format(*(printed(part, style) for part in parts))
            factors.append(" " * (not times) + call)
        text += f" {sign} " + times.join(factors)
    return text.removeprefix(" + ").strip()


def spelt(name, style):
    if style == "unicode":
        return re.sub("_(.)", lambda index: " ₁₂₃"[int(index[1])], name)
    return name.replace("α", r"\alpha ") if style == "latex" else name


def value(node, point):
    parts = [value(part, point) for part in node.args]
    if node.op in ("number", "variable"):
        return point[node.name] if node.name else float(node.number)
    return {
        "+": lambda: sum(parts),
        "*": lambda: math.prod(parts),
        "negative": lambda: -parts[0],
        "inverse": lambda: 1 / parts[0] if parts[0] else 7.0,
        "^": lambda: parts[0] ** int(node.number),
        "sqrt": lambda: math.sqrt(abs(parts[0])),
        "abs": lambda: abs(parts[0]),
        "sin": lambda: math.sin(parts[0]),
    }[node.op]()


def meaning(given, claim, point):
    """Each relation with the values of its sides at a generic point."""

    def sides(text):
        node = parse(text, Limits())
        return node.op, *(float(f"{value(side, point):.9g}") for side in node.args)

    return sorted(map(sides, given)), sides(claim)


@pytest.mark.parametrize("in_words", [False, True])
@pytest.mark.parametrize("style", STYLES)
def test_a_printed_statement_is_read_back_or_doubted(style, in_words):
    rng, exact = random.Random(f"{style} {in_words}"), 0
    for _ in range(60):
        names, sign = rng.choice(FAMILIES).split(), rng.choice(list(SIGNS))
        sides, side = [random_sum(rng, names, 1) for _ in range(3)], rng.choice([6, 7])

        def formulas(style, sides=sides, side=side):
            left, right, bounded = (printed(terms, style) for terms in sides)
            dollar = "$" * (style == "latex")
            pair = f"{bounded} = 1", f"{left} {STYLES[style][side]} {right}"
            return [f"{dollar}{text}{dollar}" for text in pair]

        given, claim = formulas(style)
        meant = [formulas("plain")[0]], formulas("plain")[1]
        if in_words:
            listed = "{}, {} and {}".format(*(spelt(name, style) for name in names))
            claim = rng.choice(SENTENCES).format(names=listed, sign=sign, given=given, claim=claim)
            meant[0].extend(f"{name} {SIGNS[sign]} 0" for name in names)
        with doubts.collect() as found:
            statement = language.statement(claim, () if in_words else given)
        point = {name: rng.uniform(0.5, 1.5) for name in names}
        if not found:
            assert meaning(*statement, point) == meaning(*meant, point), claim
            exact += 1
    assert exact >= (55 if in_words or style in ("plain", "latex") else 10)


def test_random_sentences_are_refused_or_become_canonical():
    rng = random.Random(5)
    common = "let be if then for all prove that and with positive real a , , . ( ) : => or in not"
    formulas = "x; x, y; a,b,c; x > 0; 0 < x; x + y = 1; x^2 >= y; > 1; [0, 1]; 2; ...; x_1; x_i"
    words = [*common.split() * 8, *formulas.split("; ") * 12, *sorted(phrases.VOCABULARY)]
    for _ in range(1500):
        text = " ".join(rng.choices(words, k=rng.randint(2, 7)))
        with doubts.collect(), suppress(InputError):
            try:
                statement = language.statement(text)
                assert all(parse(part, Limits()) for part in (*statement.given, statement.prove))
            except ParseError:
                pytest.fail(text)
