"""Plain SDPs and their files. Every answer is verified again with SymPy."""

import random
import re
import shutil
import subprocess
from fractions import Fraction

import numpy as np
import pytest
import sympy

import certify
from certify import InputError
from certify.programs import SDP

SAMPLE = """" one full block and one diagonal block
2 = mDIM
2 = nBLOCK
{2, -2} = bLOCKsTRUCT
{1.5, +2e0}
0 1 1 2 -0.1
0 2 1 1 .25
1 1 1 1 1
1 2 1 1 1.0D0
2 1 2 2 1.
2 2 2 2 1
"""


def is_psd(matrix):
    return min((-matrix).charpoly().all_coeffs()) >= 0 if matrix.rows else True


def solved(cost, matrices):
    """The answer for one block, with all that it claims verified."""
    found = SDP(cost, matrices).solve()
    constant, *others = map(sympy.Matrix, matrices)

    def combination(x):
        return sum((v * F for v, F in zip(x, others, strict=True)), 0 * constant)

    def chain(links):
        face = sympy.eye(constant.rows)
        for k, (Z, gain) in enumerate(links, 1):
            assert is_psd(part := face.T * Z * face)
            assert gain > 0 if k == len(links) else gain == 0
            face = face * sympy.Matrix.hstack(part[:, :0], *part.nullspace())

    for certificate in found.certificates:
        certify.check(certificate)
    if found.primal is not None:
        assert is_psd(combination(found.primal) - constant)
        assert np.dot(cost, found.primal) == found.upper_bound
    if found.dual is not None:
        Y = sympy.Matrix(found.dual[0])
        assert is_psd(Y) and [(F * Y).trace() for F in others] == cost
        assert (constant * Y).trace() == found.lower_bound
    rays = [sympy.Matrix(blocks[0]) for blocks in found.primal_infeasibility or []]
    assert not any((F * Y).trace() for F in others for Y in rays)
    chain([(Y, (constant * Y).trace()) for Y in rays])
    chain([(combination(x), -np.dot(cost, x)) for x in found.dual_infeasibility or []])
    return found


def test_a_rational_optimum_is_exact():
    found = solved([2], [[[-1, 0], [0, -1]], [[0, 1], [1, 0]]])
    assert found.optimal and found.lower_bound == -2


def test_an_optimum_that_is_not_attained():
    found = solved([1, 0], [[[0, -1], [-1, 0]], [[1, 0], [0, 0]], [[0, 0], [0, 1]]])
    assert found.lower_bound == 0 < found.upper_bound < 1e-3 and not found.optimal


def test_a_duality_gap():
    matrices = [np.diag([0, 0, -1]), np.diag([1, 0, 0]), [[0, 1, 0], [1, 0, 0], [0, 0, 2]]]
    found = solved([0, 2], matrices)
    assert (found.lower_bound, found.upper_bound, found.optimal) == (-1, 0, False)
    assert "duality gap" in found.reason


def test_weak_infeasibility_of_either_side():
    found = solved([0, 2], [[[0, 0], [0, 0]], [[1, 0], [0, 0]], [[0, 1], [1, 0]]])
    assert (found.status, found.upper_bound) == ("dual-infeasible", 0)
    assert len(found.dual_infeasibility) == 2
    found = solved([1], [[[0, 1], [1, 0]], [[1, 0], [0, 0]]])
    assert found.status == "infeasible" and len(found.primal_infeasibility) == 2


def test_rays():
    assert solved([1], [[[1, 0], [0, 1]], [[1, 0], [0, -1]]]).status == "infeasible"
    assert solved([-1], [[[1]], [[1]]]).status == "unbounded"


def test_a_feasible_set_without_a_rational_point_is_one_sided():
    pinned = [[[-1, 0], [0, -2]], [[0, 1], [1, 0]]], [[[0, -2], [-2, 0]], [[2, 0], [0, 1]]]
    found = SDP([1], *pinned).solve(time_limit=20)  # x^2 <= 2 and 2 x^2 >= 4
    assert found.status == "one-sided" and found.primal is None and found.lower_bound**2 < 2


@pytest.mark.parametrize("seed", range(12))
def test_random_problems_get_a_full_answer(seed):
    rng = np.random.default_rng(seed)
    size, count = rng.integers(2, 5), rng.integers(1, 5)
    halves = rng.integers(-2, 3, (count + 1, size, size))
    found = solved(rng.integers(-3, 4, count).tolist(), list(halves + halves.transpose(0, 2, 1)))
    assert found.status in ("bounded", "infeasible", "unbounded")
    if found:
        assert 0 <= found.upper_bound - found.lower_bound < 1e-4 * (1 + abs(found.upper_bound))


def test_decimals_are_exact_and_survive_writing(tmp_path):
    (tmp_path / "a.dat-s").write_text(SAMPLE)
    program = SDP.read(tmp_path / "a.dat-s")
    found = program.solve()
    assert found.optimal and found.primal == [Fraction(1, 4), Fraction(1, 25)]
    assert len(found.dual[1]) == 2 and isinstance(found.dual[1][0], Fraction)
    program.write(tmp_path / "b.dat-s")
    assert SDP.read(tmp_path / "b.dat-s") == program
    with pytest.raises(InputError, match="1/3"):
        SDP(["1/3"], [[[0]], [[1]]]).write(tmp_path / "b.dat-s")
    assert SDP.read(tmp_path / "b.dat-s") == program


@pytest.mark.parametrize(
    "saved",
    [
        SAMPLE.replace("\n", "\r\n\r\n").encode("utf-16"),
        SAMPLE.replace(" ", "\t").replace("-", "−").encode("utf-8-sig"),
        ("Müller's problem\n" + SAMPLE + "* the end").encode("cp1252"),
        ('"2"\n"1.5" is the first cost\n' + SAMPLE).encode(),
        SAMPLE.replace("= mDIM", "- the number of variables, 2 in all").encode(),
        SAMPLE.replace(" = nBLOCK", ": 2x2 and diagonal").replace(" = mDIM", "mDIM").encode(),
        SAMPLE.replace("= bLOCKsTRUCT", "2x2 blocks").replace("e0}", "e0} ...costs").encode(),
        re.sub(r"(?m)(?:(?<=^)|(?<= ))(-?[0-9.]+)(?= |$)", r'"\1"', SAMPLE).encode(),
        ("* INTEGER\n" + SAMPLE + "*INTEGER\n").encode(),
        (SAMPLE + "0 1 2 1 -0.1\n").replace("{1.5, ", "1.5\n").encode(),
    ],
)
def test_files_as_people_save_them(tmp_path, saved):
    (tmp_path / "a").write_text(SAMPLE)
    (tmp_path / "b").write_bytes(saved)
    assert SDP.read(tmp_path / "a") == SDP.read(tmp_path / "b")


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("-0.1", "-0,1", "line 6: an entry is 5 numbers"),
        ("1.5,", "1,5", "line 5: expected 2 numbers for the costs"),
        ("-0.1", "nan", "line 6: 'nan' is not a decimal"),
        ("-0.1", "1e999999999", "limit on digits"),
        ("0 1 1 2", "0 1 1 3", "line 6: the column must be"),
        ("0 1 1 2", "3 1 1 2", "line 6: the matrix must be"),
        ("0 2 1 1", "0 2 1 2", "line 7: block 2 is diagonal"),
        ("0 2 1 1", "0 1 2 1", "line 7: matrix 0 is not symmetric"),
        ("0 2 1 1", "0 1 1 2", "also on line 6"),
        ("{2, -2}", "{2000000, -2}", "limit on terms"),
        ("2 2 2 2 1\n", "2 2 2 2 1\n*INTEGER\n*1\n", r"line 12: the section \*INTEGER"),
        ("2 2 2 2 1\n", "2 2 2 2 1\n*RANK1*\n\n* 1\n", r"line 12: the section \*RANK1"),
        ("2 = mDIM", "2 2", "line 2: expected 1 number"),
        (SAMPLE, "", "ends before the number of variables"),
    ],
)
def test_a_bad_file_names_the_line(tmp_path, old, new, cause):
    (tmp_path / "a").write_text(SAMPLE.replace(old, new))
    with pytest.raises(InputError, match=cause):
        SDP.read(tmp_path / "a")


def test_a_damaged_file_is_read_or_refused(tmp_path):
    rng, refused = random.Random(0), 0
    for _ in range(500):
        at, piece = rng.randrange(len(SAMPLE)), rng.choice([*'09-+.eD ,"*=\n²', "", "1e99"])
        (tmp_path / "a").write_text(SAMPLE[:at] + piece + SAMPLE[at + rng.randrange(3) :], "utf-8")
        try:
            SDP.read(tmp_path / "a")
        except InputError:
            refused += 1
    assert 100 < refused < 500


@pytest.mark.skipif(not shutil.which("csdp"), reason="csdp (Debian's coinor-csdp) is not installed")
def test_csdp_agrees_on_a_file_that_we_wrote(tmp_path):
    rng = np.random.default_rng(0)
    halves = rng.integers(-20, 21, (5, 6, 6))
    matrices = (halves + halves.transpose(0, 2, 1)) / 8
    bounds = [[[-3]], [[1]], [[0]], [[0]], [[0]], [[-1]]]
    program = SDP([m.trace() for m in matrices], [-np.eye(6), *matrices], bounds)
    program.write(tmp_path / "a.dat-s")
    done = subprocess.run(["csdp", "a.dat-s"], cwd=tmp_path, capture_output=True, text=True)
    assert "Success: SDP solved" in done.stdout
    value, found = (
        float(re.search(r"Primal objective value: (\S+)", done.stdout)[1]),
        program.solve(),
    )
    assert found.lower_bound - 1e-6 <= value <= found.upper_bound + 1e-6
    assert found.upper_bound - found.lower_bound < 1e-4
