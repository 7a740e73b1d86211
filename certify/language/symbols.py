"""The other spellings of the canonical symbols: Unicode and LaTeX."""

from __future__ import annotations

import unicodedata
from functools import lru_cache

from certify.kernel.syntax import ELEMENTARY, Node, Op
from certify.terms import trees

SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻", "0123456789+-")
SUBSCRIPTS = str.maketrans("₀₁₂₃₄₅₆₇₈₉", "0123456789")

_LOOK_ALIKES = {
    **dict.fromkeys("−–—‐‑‒﹣", "-"),
    **dict.fromkeys("×·⋅∙•∗✕⨯\u2062", "*"),
    **dict.fromkeys("÷⁄∕", "/"),
    **dict.fromkeys("⩾≧", "≥"),
    **dict.fromkeys("⩽≦", "≤"),
    **dict.fromkeys("∣│", "|"),
    "ˆ": "^",
    "。": ".",
    "∶": ":",
    "∆": "Δ",
}

_GREEK_NAMES = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi rho sigma tau "
    "upsilon phi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Phi Psi Omega"
)
GREEK = dict(zip(_GREEK_NAMES.split(), "αβγδεζηθικλμνξρστυφχψωΓΔΘΛΞΠΣΦΨΩ", strict=True))

_SPELLINGS = {
    ">=": r">= ≥ \ge \geq \geqslant \geqq",
    "<=": r"<= ≤ \le \leq \leqslant \leqq",
    ">": r"> \gt",
    "<": r"< \lt",
    "=": r"= == := ≔ \coloneqq",
    "!=": "!= <> ≠ \\ne \\neq \\not= \u0338=",
    "+": "+",
    "-": "-",
    "*": r"* \cdot \times \ast",
    "/": r"/ \div",
    "^": "^ **",
    ",": ",",
    ";": ";",
    "(": "(",
    ")": ")",
    "[": r"[ \lbrack",
    "]": r"] \rbrack",
    "{": r"{ \{ \lbrace",
    "}": r"} \} \rbrace",
    "|": r"| \vert",
    "left|": r"\lvert",
    "right|": r"\rvert",
    "and": r"and & && ∧ \land \wedge",
    "or": r"or ∨ \lor \vee",
    "not": r"not ¬ \lnot \neg",
    "in": r"in ∈ \in",
    "false": r"false ⊥ \bot",
    "true": r"true \top",
    "infinity": r"∞ \infty",
    "pi": r"pi π \pi",
    "degree": r"° \degree",
    "sqrt": "sqrt",
    "abs": r"abs \abs",
    "min": r"min \min",
    "max": r"max \max",
    "radical": "√ ∛ ∜",
    "\\sqrt": r"\sqrt",
    "\\frac": r"\frac \dfrac \tfrac \cfrac",
    "\\over": r"\over",
    "implies": r"=> ==> -> --> → ⇒ ⟹ ⟶ \implies \Rightarrow \Longrightarrow \to \rightarrow",
    "iff": r"<=> <==> <-> ↔ ⇔ ⟺ \iff \Leftrightarrow \Longleftrightarrow \leftrightarrow",
    "forall": r"∀ \forall",
    "triangle": r"△ \triangle",
    "dots": r"… ⋯ \dots \ldots \cdots \dotsc \dotsb \dotsm",
    "union": r"∪ \cup",
    ".": ".",
    ":": r": \colon",
}
KINDS = {spelling: kind for kind, spellings in _SPELLINGS.items() for spelling in spellings.split()}

QUOTIENTS: dict[str, tuple[Op | None, Op]] = {
    "cot": ("cos", "sin"),
    "coth": ("cosh", "sinh"),
    "sec": (None, "cos"),
    "csc": (None, "sin"),
}
_ALIASES = {
    "log": "ln",
    "tan": "tg",
    "cot": "ctg cotan",
    "csc": "cosec",
    "asin": "arcsin",
    "acos": "arccos",
    "atan": "arctan arctg",
}
# Each spelling of a function that needs no brackets, with its one name.
NAMED_FUNCTIONS = {
    **{name: name for name in (*ELEMENTARY, *QUOTIENTS, "lg")},
    **{alias: name for name, aliases in _ALIASES.items() for alias in aliases.split()},
}
_UNKNOWN = "floor ceil lfloor lceil sign sgn erf gcd lcm mod bmod pmod det binom"
UNKNOWN_FUNCTIONS = frozenset(_UNKNOWN.split())
INFINITIES = frozenset(("inf", "infty", "infinity", "oo"))

SUM = (
    "a sum or a product must say what it runs over",
    r"Write \sum_{cyc}, \sum_{sym} or \sum_{i=1}^{4}, or write the terms out.",
)
EXISTENCE = (
    "a claim cannot say that something exists",
    "State it for all values, or ask for a counterexample to its negation.",
)

# What cannot be read, with the cause and the fix.
REFUSALS = {
    **dict.fromkeys(("∃", r"\exists"), EXISTENCE),
    **dict.fromkeys(
        ("±", "∓", r"\pm", r"\mp"),
        ("a double sign stands for two formulas", "Write both, joined by `and` or by `or`."),
    ),
    "||": ("`||` is not an operator", "Write `or`."),
    "#": ("only a problem file has comments", "Leave the comment out."),
    "=<": ("`=<` is not a relation", "Write <=."),
    "!": ("`!` is not an operator", "Write `not` or !=. Write a factorial as a number."),
    "~": ("`~` is not an operator", "Write `not` or !=."),
    "%": ("`%` is not an operator", "Write 5% as 0.05. A comment in a file starts with #."),
    "{,}": ("a comma stands inside a number", "Write a decimal point, and no separator: 1234.5."),
    "_": ("a name starts with a letter, and an index is a number or a name", "Write x_1 or x[1]."),
    "?": (
        "`?` stands where a symbol was probably lost in saving",
        "Type the symbol again in ASCII (>=, <=, sqrt), or save the file as UTF-8.",
    ),
    **dict.fromkeys("'\"‘’“”`", ("quotation marks and primes are not allowed", "Leave them out.")),
}


def named(name: str, operand: Node) -> Node:
    """An elementary function, or a quotient of two such as cot."""
    if name in ELEMENTARY:
        return Node(ELEMENTARY[name], (operand,))
    top, bottom = QUOTIENTS[name]
    above = Node(top, (operand,)) if top else trees.number(1)
    return Node("*", (above, Node("inverse", (Node(bottom, (operand,)),))))


def plain(text: str) -> str:
    """The text with each look-alike replaced by its one character, so that positions stay."""
    return text if text.isascii() else text.translate({ord(c): _plain(c) for c in set(text)})


@lru_cache(maxsize=1024)
def _plain(character: str) -> str:
    if character in _LOOK_ALIKES:
        return _LOOK_ALIKES[character]
    # Raised and lowered characters mean something else than their plain forms.
    if unicodedata.decomposition(character).startswith(("<super>", "<sub>", "<circle>")):
        return character
    folded = unicodedata.normalize("NFKC", character)
    return folded if len(folded) == 1 else character
