"""The small changes that fuzz/mutate.py makes to a syntax tree."""

import ast

SWAPS = {
    ast.Lt: [ast.LtE, ast.Gt],
    ast.LtE: [ast.Lt, ast.GtE],
    ast.Eq: [ast.NotEq, ast.LtE, ast.GtE],
    ast.Gt: [ast.GtE, ast.Lt],
    ast.GtE: [ast.Gt, ast.LtE],
    ast.NotEq: [ast.Eq],
    ast.In: [ast.NotIn],
    ast.NotIn: [ast.In],
    ast.Is: [ast.IsNot],
    ast.IsNot: [ast.Is],
    ast.Add: [ast.Sub],
    ast.Sub: [ast.Add],
    ast.Mult: [ast.Add],
    ast.Div: [ast.Mult],
    ast.FloorDiv: [ast.Mult],
    ast.Pow: [ast.Mult],
    ast.And: [ast.Or],
    ast.Or: [ast.And],
}
CALLS = {"min": "max", "max": "min", "all": "any", "any": "all", "abs": "fmpq", "sorted": "list"}
RELATIONS = {">=": [">", "!="], ">": [">=", "!="], "=": ["!=", ">="], "!=": ["=", ">="]}


def like(node, **fields):
    return type(node)(**{**dict(ast.iter_fields(node)), **fields})


def variants(node):
    """What may stand in the place of this node."""
    if isinstance(node, ast.Compare):
        for i, op in enumerate(node.ops):
            of_text = isinstance(getattr(node.comparators[i], "value", None), str)
            for swap in SWAPS[type(op)][: 1 if of_text else None]:  # names have no order
                yield like(node, ops=[*node.ops[:i], swap(), *node.ops[i + 1 :]])
    if isinstance(node, ast.BinOp | ast.BoolOp | ast.AugAssign):
        yield from (like(node, op=swap()) for swap in SWAPS.get(type(node.op), []))
    if isinstance(node, ast.BoolOp):
        yield from node.values
    if isinstance(node, ast.UnaryOp):
        yield node.operand
    if isinstance(node, ast.If | ast.IfExp):
        yield from (like(node, test=ast.Constant(value)) for value in (True, False))
    if isinstance(node, ast.Raise | ast.AugAssign | ast.Delete | ast.Expr):
        yield ast.Pass()
    if isinstance(node, ast.Name) and node.id in CALLS:
        yield like(node, id=CALLS[node.id])
    if isinstance(node, ast.Attribute) and node.attr == "fullmatch":
        yield like(node, attr="match")
    if isinstance(node, ast.Constant):
        if isinstance(node.value, bool):
            yield ast.Constant(not node.value)
        elif isinstance(node.value, int):
            yield from (ast.Constant(node.value + step) for step in (1, -1))
        elif isinstance(node.value, str) and " " not in node.value.strip():
            yield from map(ast.Constant, RELATIONS.get(node.value, [node.value + "X"]))


def places(parent, function=None):
    """Each node apart from types and documentation, with where it is held.

    The third item is the outermost function in whose body it lies, if there is one.
    """
    for field, value in ast.iter_fields(parent):
        if field in ("annotation", "returns") or isinstance(parent, ast.JoinedStr):
            continue
        is_body = isinstance(parent, ast.FunctionDef) and field == "body"
        owner = function or (parent if is_body else None)
        for i, node in enumerate(value if isinstance(value, list) else [value]):
            if isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant):
                continue
            if isinstance(node, ast.AST):
                many = isinstance(value, list)
                yield node, (value, i) if many else (vars(parent), field), owner
                yield from places(node, owner)


def label(node, variant, lines):
    """Such as "text before [old  ->  new]", which stays the same when lines are added above."""
    old, new = (ast.unparse(part).splitlines()[0][:50] for part in (node, variant))
    before = lines[node.lineno - 1][max(0, node.col_offset - 16) : node.col_offset]
    return f"{before.strip()} [{old}  ->  {new}]".strip()
