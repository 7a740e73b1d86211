"""What must hold for any input to a reader: it ends in a result or in our own error.

Each target says whether the input was read.
"""

import tempfile
from contextlib import suppress
from pathlib import Path

from certify import language
from certify.answers import check
from certify.kernel.check import verify
from certify.kernel.errors import InputError, InvalidCertificate, LimitError, Limits, ParseError
from certify.kernel.statement import Problem, Statement
from certify.programs.sdp.sdpa import parse as parse_sdpa
from certify.proof import conditions
from certify.smtlib.translation import statements

LIMITS = Limits(degree=100, digits=3000, terms=5000, work=20_000)  # so that each run is quick


def _canonical(statement):
    """Whatever a reader makes of its input, the kernel must be able to parse."""
    try:
        return Problem(statement, LIMITS)
    except ParseError as error:
        raise AssertionError(f"not canonical: {statement}") from error


def _on_file(read, data):
    with tempfile.TemporaryDirectory() as folder, suppress(InputError):
        path = Path(folder, "input")
        path.write_bytes(data)
        read(path)
        return True
    return False


def read_alike(text):
    """Whether both parsers accept the text. If they do, they must read it alike."""
    try:
        strict = Problem(Statement((), f"{text} or 0 = 1"), LIMITS)
        names = list(strict.variables)  # or else xy beside x and y is their product
        # Canonical text is kept as typed, so `==` makes sure that the lenient parser reads it.
        lenient = _canonical(language.statement(f"{text} or 0 == 1", (), LIMITS, names))
        as_typed = _canonical(language.statement(f"{text} or 0 = 1", (), LIMITS, names))
    except InputError:
        return False
    for other in (lenient, as_typed):
        assert _meaning(other) == _meaning(strict), (text, other.statement)
    return True


def _meaning(problem):
    return problem.facts, list(problem.variables)


def claim(data):
    text = data.decode(errors="replace")
    read_alike(text)
    with suppress(InputError):
        problem = _canonical(language.statement(text, (), LIMITS))
        conditions.side_conditions(problem)
        conditions.warnings(problem)
        return True
    return False


def problem_file(data):
    return _on_file(lambda path: language.read_problem(path, LIMITS), data)


def matrix(data):
    return _on_file(lambda path: language.read_matrix(path, LIMITS), data)


def certificate(data):
    with suppress(InvalidCertificate, LimitError):
        return bool(verify(data, LIMITS))
    return False


def answer(data):
    with suppress(InvalidCertificate, LimitError):
        return bool(check.verify(data, LIMITS))
    return False


def smtlib(data):
    with suppress(InputError):
        return all(map(_canonical, statements(data.decode(errors="replace"), LIMITS)))
    return False


def sdpa(data):
    with suppress(InputError):
        return bool(parse_sdpa(data.decode(errors="replace"), "input", LIMITS))
    return False


_CLAIMS = [
    "x*y + 1 > 0 and not (x^-2 <= sqrt(y)/3 or false)",
    "min(a, 0.5) - abs(b)^(2/3) != max(x_1, α, -2^3^2)",
    "2x(y+1)(a-b)**2 == 1e-3|x[1]| + √2·y²",
    "0 ≤ x ≤ 1, a, b, c > 0, y in [0, 1)",
    r"$\frac{a}{b+c} + \sqrt[3]{c^{2}} \ge \left(\sum_{cyc} a^2 b\right) \cdot 2$",
]
_PROBLEM = "# note\nVariables a b\ngiven a, b >= 0\nprove ab +\n  a >= 0\n"
_SCRIPT = """(set-logic QF_NRA) (set-info :source |a b|) (declare-fun x () Real) ; note
(declare-const |y z| Real) (declare-const p Bool) (define-fun f ((t Real)) Real (* t t 0.5))
(assert (! (let ((u (/ x |y z|))) (=> p (< 0 u (ite (xor p true) (f x) (- 1))))) :named a))
(assert (or (distinct x 1 (^ x 2)) (not (= p (>= (+ x 1) (abs x)))))) (check-sat) (exit)"""
_SDPA = """\
"title"
* note
2 = mDIM
2 = nBLOCK
{2, -2}
10.0 -2e-1
0 1 1 1 1.0
0 2 2 2 -3
1 1 1 2 +0.5
2 2 1 1 1e3
"""
_MATRICES = [
    "1,-1/2\n-0.5,2e0\n",
    "title\n;a;b\na;1,5;0\nb;0;1\n",
    '[[1, "1/2"], [0.5, 1]]',
    "1 0\n0\t1",
]
_FROZEN = sorted((Path(__file__).parents[1] / "tests" / "frozen").glob("*.json"))
_ANSWERS = sorted((Path(__file__).parents[1] / "tests" / "answers" / "frozen").glob("*.json"))

# Each target, with valid inputs to start from.
SEEDS = {
    claim: [text.encode() for text in [*_CLAIMS, _PROBLEM]],
    problem_file: [_PROBLEM.encode(code) for code in ("utf-8", "utf-8-sig", "utf-16")],
    matrix: [text.encode() for text in _MATRICES],
    certificate: [path.read_bytes() for path in _FROZEN],
    answer: [path.read_bytes() for path in _ANSWERS],
    smtlib: [_SCRIPT.encode()],
    sdpa: [_SDPA.encode()],
}
