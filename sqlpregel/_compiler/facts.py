"""What the optimisations may believe about the engines' types and operators.

A rule of ordinary numbers is often false elsewhere: `NULL + [1]` is `[1]`, and DuckDB's `least` and `<` disagree about
intervals. So a fact holds only for what is listed here, and tests/optimiser/test_facts.py checks each entry on each
engine.
"""

from collections.abc import Collection

from sqlglot import exp

from sqlpregel._sql import types
from sqlpregel._sql.build import sql

_T = exp.DType
Operator = type[exp.Expr]

SIGNED = (_T.TINYINT, _T.SMALLINT, _T.INT, _T.BIGINT)
INTEGERS = (*SIGNED, _T.INT128, _T.UTINYINT, _T.USMALLINT, _T.UINT, _T.UBIGINT)
"""Any two of these meet in a type that holds both."""
FLOATS = (_T.FLOAT, _T.DOUBLE)
NUMBERS = (*INTEGERS, *FLOATS, _T.DECIMAL)
"""Zero is zero in all of them, and a cast between them never reverses the order of two values."""
EXACT_AS_DOUBLE = (_T.TINYINT, _T.SMALLINT, _T.INT, _T.DOUBLE)
"""These lose nothing when they meet a DOUBLE."""
_MOMENTS = (_T.DATE, _T.TIMESTAMPNTZ, _T.TIMESTAMPTZ)

ORDERED = (*NUMBERS, *_MOMENTS, _T.BOOLEAN, _T.TEXT, _T.UUID)
"""`<`, `least` and `min` agree, as do their opposites, and values that tie are the same but for the sign of zero."""

COMMON = (*ORDERED, _T.INTERVAL, _T.ARRAY, _T.STRUCT)
"""A cast of NULL to these is NULL, and a cast to the very same type changes nothing.

`coalesce` passes over a NULL of these types, and gives the other value as it is.
"""

_REBUILT = (_T.FLOAT, _T.DOUBLE, _T.INTERVAL)
"""DuckDB's `least` rebuilds a FLOAT or a nested value from its sort key, in which -0.0 is 0.0 and 24 hours a day."""

COMPARISONS = (exp.EQ, exp.NEQ, exp.LT, exp.LTE, exp.GT, exp.GTE)

STRICT: dict[Operator, tuple[exp.DType, ...]] = {
    **dict.fromkeys((exp.Add, exp.Sub), (*NUMBERS, *_MOMENTS, _T.INTERVAL)),
    **dict.fromkeys((exp.Mul, exp.Div, exp.IntDiv, exp.Mod, exp.Neg, exp.Abs), NUMBERS),
    **dict.fromkeys(COMPARISONS, COMMON),
    exp.Not: (_T.BOOLEAN,),
}
"""With operands of these types, the operator gives NULL if any of them is NULL."""

COMMUTING = (exp.Add, exp.Mul)
"""Between two numbers, these give the same value of the same type either way round."""

STEPPED = (*INTEGERS, *FLOATS)
"""Adding, subtracting, or multiplying by a number from 0 to 1 never reverses the order of two of these."""

EAGER: dict[str, tuple[Operator, ...]] = {
    "duckdb": (exp.Paren, exp.Cast, exp.Neg, exp.Add, exp.Sub, exp.Mul, exp.Div, exp.IntDiv, exp.Mod),
    "spark": (exp.Paren, exp.Cast, exp.Neg),  # it skips one operand of arithmetic when the other is NULL
}
"""These evaluate each operand on every row, or else, beside a constant NULL, on none."""

FOLDS: dict[Operator, tuple[Operator, tuple[exp.DType, ...]]] = {
    exp.Add: (exp.Sum, NUMBERS),
    exp.Least: (exp.Min, (*ORDERED, _T.ARRAY, _T.STRUCT)),
    exp.Greatest: (exp.Max, (*ORDERED, _T.ARRAY, _T.STRUCT)),
    exp.Or: (exp.LogicalOr, (_T.BOOLEAN,)),
    exp.And: (exp.LogicalAnd, (_T.BOOLEAN,)),
    exp.BitwiseOr: (exp.BitwiseOrAgg, INTEGERS),
    exp.BitwiseAnd: (exp.BitwiseAndAgg, INTEGERS),
    exp.BitwiseXor: (exp.BitwiseXorAgg, INTEGERS),
}
"""The aggregate that equals a fold with the operator, for values made of these types alone."""


def made_of(type_: exp.DataType, kinds: Collection[exp.DType], *, collated: bool) -> bool:
    """The type and all that is nested in it are among `kinds`. Text that may be `collated` never is."""
    parts = list(type_.find_all(exp.DataType))
    return all(part.this in kinds for part in parts) and not (collated and any(map(types.is_text, parts)))


def least_keeps(type_: exp.DataType, *, collated: bool) -> bool:
    """Beside a NULL, `least` and `greatest` give a value of this type as it is."""
    exact = [kind for kind in COMMON if kind not in _REBUILT]
    return type_.this == _T.DOUBLE or made_of(type_, exact, collated=collated)


def has_twins(type_: exp.DataType) -> bool:
    """Two values may be equal and yet differ, as 0.0 and -0.0 do. DuckDB's UPDATE leaves one in place of the other."""
    return types.holds(type_, *_REBUILT)


def recursion_keeps(type_: exp.DataType) -> bool:
    """DuckDB's `USING KEY` rebuilds a nested value from its sort key, and so may give back its twin."""
    return type_.this in _REBUILT or not has_twins(type_)


def differ(a: exp.Expr, b: exp.Expr, type_: exp.DataType) -> exp.Expr:
    """A test of two values of a type made of `COMMON`. Where it is false, no expression can tell them apart."""
    if type_.this in FLOATS:
        return sql("$a IS DISTINCT FROM $b OR coalesce(signbit($a) <> signbit($b), false)", a=a, b=b)
    if has_twins(type_):
        return sql("$a IS DISTINCT FROM $b OR CAST($a AS TEXT) IS DISTINCT FROM CAST($b AS TEXT)", a=a, b=b)
    return sql("$a IS DISTINCT FROM $b", a=a, b=b)


def widens(old: exp.DataType, new: exp.DataType) -> bool:
    """The cast cannot fail."""
    if new.this == _T.DOUBLE:
        return old.this in STEPPED
    return old.this in SIGNED and new.this in SIGNED and SIGNED.index(old.this) <= SIGNED.index(new.this)
