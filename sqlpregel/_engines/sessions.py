"""Whether SQL may mean something else in another session, as in another time zone."""

import re

from sqlglot import exp

_SAME_EVERYWHERE = (
    *(exp.Cast, exp.Case, exp.If, exp.Coalesce, exp.Nullif, exp.Connector, exp.Least, exp.Greatest, exp.Abs, exp.Pow),
    *(exp.Min, exp.Max, exp.Sum, exp.Avg, exp.Count, exp.LogicalOr, exp.LogicalAnd, exp.ArgMin, exp.ArgMax),
    *(exp.Array, exp.Struct, exp.ArrayAgg, exp.ArrayAppend, exp.ArrayPrepend, exp.ArrayConcat),
)
_OF_A_SESSION = (exp.DType.TIMESTAMPTZ, exp.DType.TIMESTAMPLTZ, exp.DType.TIMETZ, exp.DType.USERDEFINED)


def may_depend_on_session(query: exp.Expr) -> bool:
    """`query` must show the types of its columns, as the binder's do."""
    return any(
        node.this in _OF_A_SESSION if isinstance(node, exp.DataType) else not isinstance(node, _SAME_EVERYWHERE)
        for node in query.find_all(exp.DataType, exp.Func)
    )


def is_about_time(text: str) -> bool:
    return bool(re.search(r"(?i)time|date|now\(|today|epoch", text))
