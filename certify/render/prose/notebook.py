"""Mathematics for Jupyter: one array of rows, in the TeX that MathJax and KaTeX share."""

from __future__ import annotations

from certify.kernel.check import Verified
from certify.kernel.errors import bounded_stack
from certify.kernel.statement import Problem
from certify.kernel.syntax import Node
from certify.render.prose.equality import equality_cases
from certify.render.prose.latex import distinct, rows, theorem
from certify.render.prose.narrative import Line
from certify.render.prose.tex import tex
from certify.render.prose.text import outline, short_proof

_LONGEST_STATEMENT = 3000  # characters


@bounded_stack()
def render(verified: Verified) -> str:
    """The theorem, its proof if that is short, and its points of equality."""
    problem = verified.problem
    proof = short_proof(verified) or [Line(0, (outline(verified),))]
    return typeset(problem, "Theorem", [Line(0, ()), *proof, *equality_cases(problem)])


def typeset(problem: Problem, title: str, lines: list[Line]) -> str:
    """The title and the statement, followed by the lines."""
    statement = [Line(0, (f"The statement has {problem.characters} characters.",))]
    if problem.characters <= _LONGEST_STATEMENT:
        statement = theorem(problem)
    table = [rf"\textbf{{{title}.}}"]
    for line in [*statement, *lines]:
        margin = r"\quad " * (line.depth + 2 * line.displayed)
        parts = [part if isinstance(part, str) else distinct(part, problem) for part in line.parts]
        if line.displayed and isinstance(parts[0], Node):
            table += [rf"{margin}\displaystyle {row}" for row in rows(line, parts[0])]
        else:
            words = (_text(part) if isinstance(part, str) else tex(part) for part in parts)
            table.append(margin + " ".join(words))
    body = " \\\\\n".join(table).replace(r"\allowbreak ", "")
    return f"$$\\begin{{array}}{{l}}\n{body}\n\\end{{array}}$$"


def _text(words: str) -> str:
    """Words may name a variable, and an underscore is no text in TeX."""
    return r"\_".join(rf"\text{{{part}}}" for part in words.split("_"))
