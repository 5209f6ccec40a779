"""Whether an expression may be evaluated more often, or elsewhere. When unsure, the answer is no."""

from sqlglot import exp

from sqlpregel._compiler import facts
from sqlpregel._compiler.plan import GLOBALS, SUPERSTEP, Plan
from sqlpregel._compiler.trees import aliases_read, alternatives

# Any function that is not listed might be the caller's own, and might not repeat itself.
_PURE_FUNCTIONS = frozenset(
    [
        "acos",
        "array",
        "array_append",
        "array_concat",
        "array_contains",
        "array_distinct",
        "array_length",
        "array_max",
        "array_min",
        "asin",
        "atan",
        "atan2",
        "cbrt",
        "ceil",
        "concat",
        "concat_ws",
        "contains",
        "cos",
        "date_diff",
        "datediff",
        "element_at",
        "epoch",
        "error",
        "exp",
        "floor",
        "get",
        "hash",
        "if",
        "isfinite",
        "isinf",
        "isnan",
        "len",
        "length",
        "list_append",
        "list_concat",
        "list_contains",
        "list_distinct",
        "list_extract",
        "list_filter",
        "list_has_any",
        "list_max",
        "list_min",
        "list_position",
        "list_prepend",
        "list_reduce",
        "list_slice",
        "list_sort",
        "list_sum",
        "list_transform",
        "list_value",
        "ln",
        "log",
        "log10",
        "log2",
        "lower",
        "md5",
        "named_struct",
        "nullif",
        "pmod",
        "pow",
        "power",
        "raise_error",
        "rint",
        "round",
        "sign",
        "sin",
        "size",
        "sort_array",
        "sqrt",
        "starts_with",
        "struct_extract",
        "struct_insert",
        "substr",
        "substring",
        "tan",
        "tanh",
        "to_days",
        "to_hours",
        "to_minutes",
        "to_seconds",
        "trim",
        "trunc",
        "try_divide",
        "upper",
        "xor",
    ]
)
_COMPARISONS = (*facts.COMPARISONS, exp.NullSafeEQ, exp.NullSafeNEQ)
_DOUBLE, _INTEGER, _TEXT, _BOOLEAN, _NULL, _OTHER = "double", "integer", "text", "boolean", "null", "other"


def repeatable(*trees: exp.Expr) -> bool:
    """The same columns always give the same value."""
    return not any(map(varying, trees))


def varying(tree: exp.Expr) -> list[exp.Func]:
    """The calls that might give another value each time."""
    return [call for call in tree.find_all(exp.Func) if _varies(call)]


def _varies(call: exp.Func) -> bool:
    if isinstance(call, exp.Anonymous):
        return call.name.lower() not in _PURE_FUNCTIONS
    # A function of nothing, such as now(), must get its value from elsewhere.
    of_nothing = not any(call.iter_expressions()) and not isinstance(call, exp.Array | exp.Pi | exp.AggFunc)
    return of_nothing or isinstance(call, exp.Rand | exp.Randn | exp.Uuid | exp.CurrentTimestamp | exp.CurrentTime)


def timeless(*trees: exp.Expr) -> bool:
    """Repeatable, and the same in every superstep."""
    counts = any(SUPERSTEP in tree.find_all(exp.Column) for tree in trees)
    return repeatable(*trees) and not counts and GLOBALS not in aliases_read(*trees)


def harmless(plan: Plan, *trees: exp.Expr) -> bool:
    """Repeatable, and no row can make it fail."""
    return all(_kind(tree, plan) for tree in trees)


def _kind(node: exp.Expr, plan: Plan) -> str | None:
    """Roughly the type of a harmless expression; None for any other."""
    match node:
        case exp.Column():
            return _kind_of_type(plan.type_of(node))
        case exp.Null():
            return _NULL
        case exp.Boolean():
            return _BOOLEAN
        case exp.Literal() if node.is_string:
            return _TEXT
        case exp.Literal() if node.is_int:
            return _INTEGER if int(node.name) < 2**63 else None
        case exp.Literal():
            return _DOUBLE if "e" in node.name.lower() else _OTHER  # without an exponent, a DECIMAL
        case exp.Paren():
            return _kind(node.this, plan)
        case exp.Neg() if node.is_number:
            return _kind(node.this, plan)
        case exp.Cast() if node.to.this == exp.DType.DOUBLE and _is_special_double(node.this):
            return _DOUBLE
        case exp.Cast():
            kind = _kind(node.this, plan)
            return _kind_of_type(node.to) if kind == _NULL or (kind and _widens(node, plan)) else None
        case exp.Is():
            return _BOOLEAN if isinstance(node.expression, exp.Null) and _kind(node.this, plan) else None
        case exp.Not() | exp.And() | exp.Or():
            return _BOOLEAN if _shared(list(node.iter_expressions()), plan) == _BOOLEAN else None
        case exp.Add() | exp.Sub() | exp.Mul() | exp.Neg() | exp.Abs():
            return _DOUBLE if _shared(list(node.iter_expressions()), plan) == _DOUBLE else None
        case exp.Div():
            total = plan.dialect == "duckdb" or (node.right.is_number and node.right.to_py() != 0)
            return _DOUBLE if total and _shared([node.left, node.right], plan) in (_DOUBLE, _INTEGER) else None
        case exp.Coalesce() | exp.Least() | exp.Greatest():
            return _shared(alternatives(node), plan)
        case exp.Case() if not node.this:
            tests = [branch.this for branch in node.args["ifs"]]
            return _shared(alternatives(node), plan) if _shared(tests, plan) == _BOOLEAN else None
    return _BOOLEAN if isinstance(node, _COMPARISONS) and _shared([node.left, node.right], plan) else None


def _widens(cast: exp.Cast, plan: Plan) -> bool:
    return facts.widens(plan.type_of(cast.this), cast.to)


def _shared(nodes: list[exp.Expr], plan: Plan) -> str | None:
    """The kind that all the nodes take without a cast that might fail."""
    kinds = {_kind(node, plan) for node in nodes} - {_NULL}
    if kinds == {_DOUBLE, _INTEGER}:
        return _DOUBLE
    if not kinds:
        return _NULL
    return kinds.pop() if len(kinds) == 1 and _OTHER not in kinds else None


def _kind_of_type(type_: exp.DataType) -> str:
    if type_.this == exp.DType.DOUBLE:
        return _DOUBLE
    if type_.this == exp.DType.BOOLEAN:
        return _BOOLEAN
    return _INTEGER if type_.this in facts.INTEGERS else _TEXT if type_.this == exp.DType.TEXT else _OTHER


def _is_special_double(node: exp.Expr) -> bool:
    return node.is_string and node.name.lower().lstrip("+-") in ("inf", "infinity", "nan")
