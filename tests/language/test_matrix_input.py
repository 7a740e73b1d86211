from fractions import Fraction

import flint
import numpy as np
import pytest
import scipy.sparse
import sympy
from flint import fmpq

from certify import InputError, ReadingWarning, language

pytestmark = pytest.mark.filterwarnings("error::certify.ReadingWarning")
ROWS = [[1, -0.1], [-0.1, 2]]
EXACT = [[fmpq(1), fmpq(-1, 10)], [fmpq(-1, 10), fmpq(2)]]


@pytest.mark.parametrize(
    "text",
    [
        "1,-0.1\n-0.1,2\n",
        "1, -1/10\r\n-1e-1, +2\r\n",
        "1;-0,1\n-0,1;2",
        "sep=;\n1;-0,1;;\n;;;\n-0,1;2;;",
        "1\t−0.1\n\n-.1\t2.",
        "  1    -0.1\n -0.1   2  # note",
        "1 -0,1\n-0,1 2",
        '"1","-0,1"\n"-0,1","2"',
        "Matrix 2 of 2024\n\n1,-0.1\n-0.1,2",
        "Table 2\n1 -0.1\n-0.1 2",
        "Costs,\na,b\n1,-0.1\n-0.1,2",
        ",a,b\na,1,-0.1\nb,-0.1,2",
        ",0,1\n0,1,-0.1\n1,-0.1,2",
        "0,1\n1,-0.1\n-0.1,2",
        ",1,-0.1\n,-0.1,2",
        "| a | b |\n|---|---|\n| 1 | -0.1 |\n| -0.1 | 2 |",
        "A = [1 -0.1; -0.1 2];",
        "1 -0.1; -0.1 2",
        "[[ 1.  -0.1]\n [-0.1  2. ]]",
        "{{1, -1/10}, {-1/10, 2}}",
        "\\begin{pmatrix} 1 & -0.1 \\\\ -0.1 & 2 \\end{pmatrix}",
        '"","V1","V2"\n"1",1,-0.1\n"2",-0.1,2',
        '"";"V1";"V2"\n"1";1;-0,1\n"2";-0,1;2',
        '"V1" "V2"\n"1" 1 -0.1\n"2" -0.1 2',
        "     [,1] [,2]\n[1,]  1.0 -0.1\n[2,] -0.1  2.0",
        "        a    b\n[1,]  1.0 -0.1\n[2,] -0.1  2.0",
        "     0    1\n0  1.0 -0.1\n1 -0.1  2.0",
        "     0    1\na  1.0 -0.1\nb -0.1  2.0",
        "      0    1\nid          \n0   1.0 -0.1\n1  -0.1  2.0",
        "     a    b\n0  1.0 -0.1\n1 -0.1  2.0\n\n[2 rows x 2 columns]",
        "      a    b\nid          \na   1.0 -0.1\nb  -0.1  2.0",
        ",a,b\n0,1.0,-0.1\n1,-0.1,2.0",
        ",a,b\n3,1.0,-0.1\n7,-0.1,2.0",
        "id,a,b\na,1.0,-0.1\nb,-0.1,2.0",
        "Costs [2024]\n1,-0.1\n-0.1,2",
        "array([[ 1. , -0.1],\n       [-0.1,  2. ]], dtype=float32)",
        "Matrix([[1, -1/10], [-1/10, 2]])",
        r"2\begin{pmatrix}0.5&-0.05\\-0.05&1\end{pmatrix}",
        r"-\begin{pmatrix}-1&0.1\\0.1&-2\end{pmatrix}",
        "-\n\\begin{bmatrix}\n-1 & 0.1 \\\\\n0.1 & -2\n\\end{bmatrix}",
        r"$A = \frac{1}{10} \begin{pmatrix} 10 & -1 \\ -1 & 20 \end{pmatrix}.$",
        r"\[ \left(\begin{array}{cc} 1 & -\frac{1}{10} \\ -0.1 & 2 \end{array}\right) \]",
        "The matrix\n0.1*[10 -1; -1 20]",
        "A = [10 -1; -1 20]/10;",
        "-[[-1, 0.1], [0.1, -2]]",
        "A =\n\n   1.0e-01 *\n\n   10   -1\n   -1   20\n",
        '[[1, -0.1],\n ["-1/10", 2]]',
        '{"name": "A", "matrix": [[1, -0.1], [-1e-1, 2]]}',
    ],
)
def test_files(tmp_path, text):
    path = tmp_path / "matrix"
    path.write_text(text, encoding="utf-16")
    assert language.read_matrix(path) == EXACT


@pytest.mark.parametrize(
    "value",
    [
        ROWS,
        ((1, Fraction(-1, 10)), ("-0.1", sympy.Integer(2))),
        np.array(ROWS),
        np.array(ROWS, dtype=np.float32),
        scipy.sparse.csr_array(ROWS),
        sympy.Matrix(ROWS),
        flint.fmpq_mat(EXACT),
    ],
)
def test_objects(value):
    assert language.matrix(value) == EXACT


@pytest.mark.parametrize(
    ("value", "message"),
    [
        (
            "title\n1,2\n3,1",
            r"row 1, column 2 \(line 2\) is 2, but row 2, column 1 \(line 3\) is 3",
        ),
        ("1,x\n2,1", "row 1, column 2 .*'x' is not a rational"),
        ("x,2\n2,1", "row 1, column 1 .*'x' is not a rational"),
        ("1,2\n2,#N/A", "row 2, column 2"),
        ("1,2\n2,1/0", "row 2, column 2"),
        (",2\n2,1", "row 1, column 1 .*empty"),
        ("1,,3\n0,1,0\n3,0,1", "row 1, column 2 .*empty"),
        ("1,2\n2", "row 2, column 2 .*missing"),
        ("1,2,3\n2,1", "row 1, column 3 .*too many"),
        ("1,2,3\n2,1,4", "not square"),
        ("1;1,234\n1,234;1", "1,234 could be a decimal or the whole number 1234"),
        ("0,5;1.234\n1.234;1", "1.234 could be"),
        ("1,2\n2,1e999999999", "limit on digits"),
        ("", "no rows"),
        ('"","V1"\n"1",2\n"2",1', "not square"),
        ("-a,b,b\nb,1,0\nb,0,1", "row 1, column 1 .*'-a' is not a rational"),
        (r"k\begin{pmatrix}1&0\\0&1\end{pmatrix}", "only a rational factor"),
        (r"1-\begin{pmatrix}1&0\\0&1\end{pmatrix}", "only a rational factor"),
        (r"\begin{pmatrix}1&0\\0&2\end{pmatrix}^{-1}", "only a rational factor"),
        (r"\begin{pmatrix}1&0\end{pmatrix}\\\begin{pmatrix}0&1\end{pmatrix}", "one matrix"),
        ("[1 0; 0 1] - 2", "only a rational factor"),
        ("[1 0; 0 1]*2-1", "only a rational factor"),
        ("inv([1 0; 0 2])", "only a rational factor"),
        ("   0  ...  9\n0  1  ...  0\n9  0  ...  1", "left out in printing"),
        ("[[1, 2], [2, 1]", "not valid JSON"),
        ("[[1, null], [2, 1]]", "row 1, column 2"),
        ("[" * 100_000, "nesting"),
        ([[1, float("nan")], [0, 1]], "row 1, column 2"),
        ([[True]], "row 1, column 1"),
        ([[sympy.sqrt(2)]], "not a rational"),
        ([1, 2], "list of rows"),
        (3, "list of rows"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_bad_matrix_is_refused_with_its_cell(value, message):
    with pytest.raises(InputError, match=message):
        language.matrix(value)


def test_a_square_matrix_need_not_be_symmetric():
    assert language.matrix("0 1\n-2 3", symmetric=False) == [[0, 1], [-2, 3]]
    with pytest.raises(InputError, match="not square"):
        language.matrix("1 2\n3 4\n5 6", symmetric=False)


def test_grouped_digits():
    assert language.matrix('"1,234.5",0\n0,1')[0][0] == fmpq(2469, 2)
    assert language.matrix("1.234,5;0\n0;1,125") == [[fmpq(2469, 2), 0], [0, fmpq(9, 8)]]


def test_a_border_of_letters_may_be_entries():
    with pytest.warns(ReadingWarning, match="read as labels"):
        assert language.matrix("a,b,c\nb,1,0\nc,0,1") == [[1, 0], [0, 1]]


def test_a_transpose_is_taken():
    assert language.matrix("[0 1; -2 3]'", symmetric=False) == [[0, -2], [1, 3]]
