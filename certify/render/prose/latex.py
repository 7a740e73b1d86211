"""LaTeX: an article with the theorem and its proof, on amsmath and amsthm alone.

Formulas are set inline in ragged paragraphs, since TeX breaks no displayed formula by itself.
"""

from __future__ import annotations

from collections.abc import Iterator

from certify.kernel.check import Verified
from certify.kernel.statement import Problem
from certify.kernel.syntax import Node
from certify.proof.conditions import conditions
from certify.render.exports.notation import wrapped
from certify.render.prose.equality import equality_cases
from certify.render.prose.narrative import Line, Narrator
from certify.render.prose.sums import plain
from certify.render.prose.tex import signed, tex
from certify.render.prose.text import sides
from certify.terms.trees import FALSE, renamed, walk

_PREAMBLE = r"""\documentclass{article}
\usepackage[margin=2.5cm]{geometry}
\usepackage{amsmath,amsthm}
\theoremstyle{definition}
\newtheorem*{theorem}{Theorem}
% \step{depth}{text} is one line of a proof. \formula{depth}{mathematics} is one that is set off.
\newcommand{\step}[2]{\par{\raggedright\lineskip=3pt\lineskiplimit=3pt\binoppenalty=100
  \relpenalty=100\leftskip=#1em\hangindent=2em\noindent#2\par}\smallskip}
\newcommand{\formula}[2]{\step{#1}{\hangindent=4em\hspace*{2em}$\displaystyle#2$}}
\begin{document}
"""
_DEEPEST = 10
_ROW = 70  # characters of plain text that fit a row


def render(verified: Verified) -> str:
    narrator = Narrator(verified)
    lines = [r"\begin{theorem}\leavevmode", *_typeset(theorem(verified.problem), verified.problem)]
    lines += [r"\end{theorem}", r"\begin{proof}\leavevmode"]
    lines += [*_typeset(narrator.tell(), verified.problem), r"\end{proof}"]
    lines += _typeset(equality_cases(verified.problem), verified.problem)
    if narrator.omitted:
        lines += [r"\subsection*{The proof with its routine steps}"]
        lines += _typeset(narrator.tell(full=True), verified.problem)
    return _PREAMBLE + wrapped([*lines, r"\end{document}"])


def theorem(problem: Problem) -> list[Line]:
    """The statement in words."""
    variables = [Node("variable", name=name) for name in problem.variables]
    side = [c.formula for c in conditions(problem).values() if not c.refutation]
    parts: list[str | Node] = ["For all real ", *_listed(variables)] if variables else []
    if problem.given or side:
        parts += [" with " if variables else "If ", *_listed([*problem.given, *side])]
    if problem.claim == FALSE:
        return [Line(0, (*parts, ", there is a contradiction."))]
    return [*([Line(0, (*parts, ","))] if parts else []), Line(0, (problem.claim,), True)]


def _listed(nodes: list[Node]) -> list[str | Node]:
    return [part for node in nodes for part in (", ", node)][1:]


def rows(line: Line, formula: Node) -> list[str]:
    """A displayed formula in rows. Only a single long term is wider than the page."""
    if formula.op != "=" and not (formula.op in (">=", ">") and formula.args[0].op == "="):
        return [tex(formula)]
    left, terms, relation = sides(formula)
    pieces = [(tex(left), left), (f"= {tex(terms[0])}", terms[0])]
    pieces += [(signed(term), term) for term in terms[1:]]
    packed, used = [""], 0
    for text, node in pieces:
        width = len(plain(node).replace("*", "").replace(" ", "").replace("^", "")) + 2
        if used and used + width > _ROW - 2 * min(line.depth, _DEEPEST):
            packed.append("{}")
            used = 0
        packed[-1] += f" {text}"
        used += width
    packed[-1] += {"": "", ">": " > 0", ">=": r" \ge 0"}[relation]
    return packed


def distinct(node: Node, problem: Problem) -> Node:
    """x1 and x_1 would look alike, so where both occur the second shows its underscore."""
    names = (part.name for part in walk(node) if "_" in part.name and not part.args)
    twins = {
        name: name + "_" for name in names if "".join(name.rsplit("_", 1)) in problem.variables
    }
    return renamed(node, twins) if twins else node


def _typeset(lines: list[Line], problem: Problem) -> Iterator[str]:
    for line in lines:
        depth = min(line.depth, _DEEPEST)
        parts = [part if isinstance(part, str) else distinct(part, problem) for part in line.parts]
        if line.displayed and isinstance(parts[0], Node):
            yield from (rf"\formula{{{depth}}}{{{row}}}" for row in rows(line, parts[0]))
        else:
            words = "".join(part if isinstance(part, str) else f"${tex(part)}$" for part in parts)
            yield rf"\step{{{depth}}}{{{words}}}"
