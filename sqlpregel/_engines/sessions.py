"""Whether SQL may mean something else in another session, as in another time zone."""

import re

from sqlglot import exp

_SAME_EVERYWHERE = (
    *(exp.Cast, exp.Case, exp.If, exp.Coalesce, exp.Nullif, exp.Connector, exp.Least, exp.Greatest, exp.Abs),
    *(exp.Min, exp.Max, exp.Sum, exp.Avg, exp.Count, exp.LogicalOr, exp.LogicalAnd, exp.ArgMin, exp.ArgMax),
    *(exp.Array, exp.Struct, exp.ArrayAgg, exp.ArrayAppend, exp.ArrayPrepend, exp.ArrayConcat),
)
_NAMED_SAME_EVERYWHERE = ("nullif", "pow")
_OF_A_SESSION = (exp.DType.TIMESTAMPTZ, exp.DType.TIMESTAMPLTZ, exp.DType.TIMETZ, exp.DType.USERDEFINED)


def may_depend_on_session(query: exp.Expr) -> bool:
    """`query` must show the types of its columns, as the binder's do."""
    return any(
        node.this in _OF_A_SESSION if isinstance(node, exp.DataType) else not _is_same_everywhere(node)
        for node in query.find_all(exp.DataType, exp.Func)
    )


def _is_same_everywhere(call: exp.Expr) -> bool:
    is_named = isinstance(call, exp.Anonymous) and call.name.lower() in _NAMED_SAME_EVERYWHERE
    return is_named or isinstance(call, _SAME_EVERYWHERE)


def is_about_time(text: str) -> bool:
    return bool(re.search(r"(?i)time|date|now\(|today|epoch", text))
