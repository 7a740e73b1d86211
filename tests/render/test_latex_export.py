import shutil
import subprocess

import pytest
from handmade import BUILDERS, certificate

from certify import Limits
from certify.kernel.syntax import parse
from certify.render.prose.tex import tex


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_every_proof_compiles_and_fits_the_page(tmp_path):
    texts = [certificate(name).export("latex").split(r"\begin{document}") for name in BUILDERS]
    bodies = "".join(body.replace(r"\end{document}", "") for _, body in texts)
    (tmp_path / "all.tex").write_text(rf"{texts[0][0]}\begin{{document}}{bodies}\end{{document}}")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "all.tex"]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert run.returncode == 0, run.stdout[-2000:]
    assert "Overfull" not in run.stdout and (tmp_path / "all.pdf").exists()


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("a/(b + c) >= 3/2", r"\frac{a}{b + c} \ge \frac{3}{2}"),
        ("1/2*(x - y)^2", r"\frac{1}{2}\,(x - y)^{2}"),
        ("2*3", r"2 \cdot 3"),
        ("a - (b - c)", "a - (b - c)"),
        ("a*-b", r"a\,(-b)"),
        ("(-a)^2 - -a^2", "(-a)^{2} - (-a^{2})"),
        ("x^(1/3)*x^(-2/3)", r"\sqrt[3]{x}\,x^{-2/3}"),
        ("α + x_12 + top_speed", r"\alpha  + x_{12} + \mathit{top\_speed}"),
        ("not (x = 0 or false)", r"\lnot (x = 0 \;\lor\; \bot)"),
    ],
)
def test_formulas(text, expected):
    assert tex(parse(text, Limits())) == expected


def test_the_theorem_has_its_side_conditions_and_routine_steps_follow():
    assert r"For all real $x$, $y$ with $x + y \ne 0$" in certificate("spellings").export("latex")
    assert "routine steps" in certificate("reciprocal").export("latex")
    assert "routine steps" not in certificate("disc").export("latex")


def test_names_that_would_look_alike_are_told_apart():
    text = certificate("names").export("latex")
    assert r"x_{1}" in text and r"\mathit{x\_1\_}" in text


def test_a_notebook_gets_short_proofs_and_outlines_of_long_ones():
    short = certificate("disc")._repr_latex_()
    assert short.startswith("$$") and "1 + (x + y)^{2}" in short
    assert "The proof has 40 identities" in certificate("chain")._repr_latex_()
