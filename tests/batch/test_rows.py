import json

import pytest
import sympy

from certify import InputError, Limits
from certify.batch.rows import BatchRow, read_rows

OBJECTS = [
    {"name": "café", "given": ["x >= 1"], "prove": "x² >= x"},
    {"maximize": "-x^2", "source": "ignored"},
]
ROWS = [BatchRow("café", "prove", "x² >= x", ("x >= 1",)), BatchRow("row-2", "maximize", "-x^2")]
LINES = [json.dumps(each, ensure_ascii=False) for each in OBJECTS]


@pytest.fixture
def read(tmp_path):
    def rows(text, encoding="utf-8"):
        (tmp_path / "rows").write_bytes(text.encode(encoding))
        return list(read_rows(tmp_path / "rows", Limits()))

    return rows


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize(
    "text",
    [
        "\n".join(LINES),
        "\r\n \t\r\n".join(["# a title", "```json", *LINES, "```", ""]),
        ",\n".join(LINES).replace("maximize", "Maximise").replace('"name"', '"NAME "'),
        json.dumps(OBJECTS, indent=2),
        "\n".join(json.dumps(each, indent=2) for each in OBJECTS),
        "\n".join(LINES).replace('["x >= 1"]', '"x >= 1"'),
    ],
)
def test_files_as_people_save_them(read, text, encoding):
    assert read(text, encoding) == ROWS


@pytest.mark.parametrize(
    ("line", "complaint"),
    [
        ('{"name": "torn", "given": [', "not JSON"),
        ("{“prove”: “x > 0”}", "straight double quotes"),
        ('{"prove": "\\sqrt{x} >= 0"}', "backslash"),
        ('{"prove": "\\frac{1}{x^2} > 0"}', "backslash"),
        ("x^2 >= 0", "expected a row"),
        ('{"name": "a"}', "exactly one of"),
        ('{"prove": "x > 0", "minimize": "x"}', "exactly one of"),
        ('{"prove": "x > 0", "givn": ["x > 1"]}', '"givn" is not read'),
        ('{"prove": "x^2 \\ne -1"}', "backslash"),
        ('{"prove": "\\tan x > 0"}', "backslash"),
        ('{"lean": "x > 0"}', "Lean theorem"),
        ('{"prove": "x > 0", "Prove": "x > 1"}', "twice"),
        ('{"prove": ["x > 0"]}', "must be a text"),
        ('{"prove": "x > 0", "given": {"a": "x > 1"}}', "list of texts"),
        ('{"prove": "x > 0", "given": [null]}', "list of texts"),
        pytest.param('{"prove": ' + "[" * 100_000, "nested", id="deep"),
    ],
)
def test_a_bad_line_costs_only_itself(read, line, complaint):
    first, bad, last = read(f"{LINES[0]}\n\n{line}\n{LINES[0]}\n")
    assert first == last == ROWS[0]
    assert bad.complaint.startswith("line 3: ")
    assert complaint in bad.complaint


def test_numbers_stay_exact(read):
    assert read('{"name": 7, "minimize": 0.10}') == [BatchRow("7", "minimize", "0.10")]


def test_rows_from_python():
    x = sympy.Symbol("x")
    good, bad = read_rows([{"prove": x**2 >= x, "given": x >= 1}, "x > 0"], Limits())
    assert good == BatchRow("row-1", "prove", "x^2 >= x", ("x >= 1",))
    assert "dictionary" in bad.complaint
    with pytest.raises(InputError, match="iterable of dictionaries"):
        list(read_rows(OBJECTS[0], Limits()))


@pytest.mark.parametrize(
    "text",
    [
        "```\nname,given,prove,maximize\ncafé,x >= 1,x² >= x,\n# a remark\n,,,-x^2\n```",
        'My problems\n\nName;Given;Prove;Maximise;\r\ncafé;"x >= 1";x² >= x\r\n;;;\r\n;NA;NA;-x^2;',
        ",name,given,prove,maximize\n0,café,['x >= 1'],x² >= x,\n1,,[],,-x^2\n",
        "name\tgiven 1\tgiven 2\tprove\tmaximize\ncafé\t\tx >= 1\tx² >= x\n\t\t\t\t-x^2",
    ],
)
def test_tables_as_people_save_them(read, text):
    assert read(text, "utf-8-sig") == ROWS


def test_a_comma_outside_quotes_costs_its_row(read):
    bad, good = read('name,prove\na,max(x, y) >= x\nb,"max(x, y) >= x"')
    assert bad.complaint.startswith("line 2: the row has more cells")
    assert good == BatchRow("b", "prove", "max(x, y) >= x")


def test_missing_values_of_pandas(read):
    nan = float("nan")
    record = {"name": nan, "given": nan, "prove": nan, "minimize": "x^2"}
    assert list(read_rows([record], Limits())) == [BatchRow("row-1", "minimize", "x^2")]
    assert read(json.dumps(record)) == [BatchRow("row-1", "minimize", "x^2")]


@pytest.mark.parametrize(
    ("keys", "given"),
    [
        ({"given": "x >= 0", "constraints": "y >= 0"}, ("x >= 0", "y >= 0")),
        ({"conditions": ["x >= 0", "y > 1"]}, ("x >= 0", "y > 1")),
        ({"Subject to": "x >= 0", "where": "y = 1"}, ("x >= 0", "y = 1")),
        ({"domain": "0 <= x <= 1"}, ("0 <= x <= 1",)),
        ({"variables": ["x", "y"]}, ("variables x y",)),
    ],
)
def test_other_names_for_the_givens(keys, given):
    unused = {}
    assert next(read_rows([{"prove": "x > y", **keys}], Limits(), unused)).given == given
    assert unused == {}


def test_what_is_not_used_is_told():
    unused = {}
    rows = [{"prove": "x > 0", "domain": "integers", "variables": 1, "note": "for x > 1"}] * 2
    row, _ = read_rows(rows, Limits(), unused)
    assert unused == {"domain": False, "variables": False, "note": True}
    assert row.given == () and '"domain" is not read' in row.doubts[0]


def test_a_line_break_before_the_variable_e_is_no_escape():
    assert not next(read_rows([{"prove": "x^2 +\ne^2 >= 0"}], Limits())).complaint


@pytest.mark.parametrize("key", ["prove", "lean", "formal_statement"])
def test_a_row_may_hold_a_lean_theorem(key):
    theorem = "theorem t (x : ℝ) : sqrt x ≥ 0 := by sorry"
    (row,) = read_rows([{key: theorem, "header": "open Real"}], Limits())
    assert row == BatchRow("t", "prove", f"open Real\n{theorem}")
