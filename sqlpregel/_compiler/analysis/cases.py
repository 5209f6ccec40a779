"""Deciding a claim about choices and comparisons by trying every case.

CASE, coalesce, least, greatest, AND, OR, NOT and the comparisons look only at which values are NULL, and at the order
of the others. A few values have only a few orders, so a claim that holds in each of them holds for all values, however
it is spelled. Any other part of an expression is an unknown: one more value that may be NULL or stand anywhere.
"""

import functools
import itertools
import math
import operator
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from sqlglot import exp

from sqlpregel._compiler import facts
from sqlpregel._compiler.analysis.effects import varying
from sqlpregel._compiler.plan import ENDS, PARAMETER, RUN, VERTEX, Plan
from sqlpregel._compiler.trees import alternatives, bare, substitute
from sqlpregel._sql.build import RESERVED_PREFIX, cast
from sqlpregel._sql.types import BIGINT, BOOLEAN, DOUBLE

_MOST_CASES = 5_000
_IDENTICAL = f"{RESERVED_PREFIX}identical"
_NO_TYPE, _INT = exp.DataType(this=exp.DType.NULL), exp.DataType(this=exp.DType.INT)
_COMPARE: dict[facts.Operator, Callable[[float, float], bool]] = {
    exp.EQ: operator.eq,
    exp.NEQ: operator.ne,
    exp.LT: operator.lt,
    exp.LTE: operator.le,
    exp.GT: operator.gt,
    exp.GTE: operator.ge,
}


def always(plan: Plan, claim: exp.Expr, given: Sequence[exp.Expr] = ()) -> bool:
    """The claim is true wherever all of `given` are. With too many cases to try, the answer is no."""
    if any(call.name != _IDENTICAL for tree in (claim, *given) for call in varying(tree)):
        return False
    reader = _Reader(plan)
    terms = [reader.read(tree) for tree in (claim, *given)]
    if not all(map(_is_test, terms)):
        return False
    unknowns = sorted(frozenset().union(*(term.unknowns for term in terms)))
    for count, case in enumerate(reader.cases(unknowns)):
        if count > _MOST_CASES or (terms[0].at(case) != _TRUE and all(term.at(case) == _TRUE for term in terms[1:])):
            return False
    return True


def identical(a: exp.Expr, b: exp.Expr) -> exp.Expr:
    """For a claim: the two are the very same value, or both NULL. Unlike `=`, it tells 0.0 from -0.0."""
    return exp.Anonymous(this=_IDENTICAL, expressions=[a.copy(), b.copy()])


def some(type_: exp.DataType, name: str = "other") -> exp.Expr:
    """For a claim: any value of the type."""
    return cast(exp.Placeholder(this=f"{RESERVED_PREFIX}{name}"), type_)


def type_of(plan: Plan, value: exp.Expr) -> exp.DataType:
    """The type of part of a claim."""
    if isinstance(value, exp.Cast) and isinstance(value.this, exp.Placeholder):
        return value.to
    return plan.type_of(substitute(value, dict.fromkeys(value.find_all(exp.Placeholder), exp.Null())))


class _Value(NamedTuple):
    place: float
    """Only its order among the others matters."""
    origin: object
    """Which unknown or constant it is; None if it is one of several that tie."""


_FALSE, _TRUE = _Value(0, False), _Value(1, True)
_Case = dict[object, _Value | None]
"""The value of each unknown, under its number, and of each constant, under its text."""


@dataclass(frozen=True)
class _Term:
    at: Callable[[_Case], _Value | None]
    type: exp.DataType
    unknowns: frozenset[int] = frozenset()
    constant: float | None = None

    @property
    def fits_double(self) -> bool:
        return self.type.this in facts.EXACT_AS_DOUBLE or (self.constant is not None and abs(self.constant) < 2**53)


def _of(parts: Sequence[_Term], type_: exp.DataType, rule: Callable[..., _Value | None]) -> _Term:
    values = [part.at for part in parts]
    unknowns = frozenset[int]().union(*(part.unknowns for part in parts))
    return _Term(lambda case: rule(*[value(case) for value in values]), type_, unknowns)


def _truth(value: bool) -> _Value:
    return _TRUE if value else _FALSE


def _is_test(term: _Term) -> bool:
    return term.type in (BOOLEAN, _NO_TYPE)


def _meeting(parts: Sequence[_Term]) -> exp.DataType | None:
    """The type in which the values meet, if none changes on the way."""
    typed = [part for part in parts if part.type != _NO_TYPE]
    found = {part.type for part in typed}
    if len(found) <= 1:
        return next(iter(found), _NO_TYPE)
    if all(type_.this in facts.SIGNED for type_ in found):
        return max(found, key=lambda type_: facts.SIGNED.index(type_.this))
    return DOUBLE if DOUBLE in found and all(part.fits_double for part in typed) else None


def _first_chosen(*values: _Value | None) -> _Value | None:
    """The values are test, branch, test, branch and so on, then the ELSE."""
    return next((values[n + 1] for n in range(0, len(values) - 1, 2) if values[n] == _TRUE), values[-1])


def _extreme(pick: Callable[..., float], keeps: bool, *values: _Value | None) -> _Value | None:
    if not (present := {value for value in values if value}):
        return None
    place = pick(value.place for value in present)
    tied = [value for value in present if value.place == place]
    return tied[0] if len(tied) == 1 and keeps else _Value(place, None)


def _connective(decisive: _Value, a: _Value | None, b: _Value | None) -> _Value | None:
    return decisive if decisive in (a, b) else a and b


class _Reader:
    """Turns expressions into functions of a case, and notes their unknowns and constants."""

    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self._unknowns: dict[exp.Expr, _Term] = {}
        self._constants: dict[str, float] = {}
        self._nonzero: set[float] = set()
        """The places of the constants other than zero."""

    def read(self, tree: exp.Expr) -> _Term:
        node = tree.unnest()
        return self._number(node) or self._choice(node) or self._test(node) or self._unknown(node)

    def cases(self, unknowns: Sequence[int]) -> Iterator[_Case]:
        places = sorted(set(self._constants.values()))
        self._nonzero = {place for place, number in enumerate(places) if number}
        case: _Case = {name: _Value(places.index(number), name) for name, number in self._constants.items()}
        described = list(self._unknowns.items())

        def extended(rest: Sequence[int], taken: list[float]) -> Iterator[_Case]:
            if not rest:
                yield case
                return
            node, term = described[rest[0]]
            if term.type == BOOLEAN:
                values: list[_Value | None] = [_FALSE, _TRUE]
            else:
                around = [taken[0] - 1, *taken, taken[-1] + 1] if taken else [-1, 1]
                gaps = [(low + high) / 2 for low, high in itertools.pairwise(around)]
                values = [_Value(place, f"unknown {rest[0]}") for place in (*taken, *gaps)]
            for value in values if _never_null(node) else [None, *values]:
                case[rest[0]] = value
                yield from extended(
                    rest[1:], sorted({*taken, value.place}) if value and term.type != BOOLEAN else taken
                )

        return extended(unknowns, list(range(len(places))))

    def _unknown(self, node: exp.Expr) -> _Term:
        if (key := bare(node)) not in self._unknowns:
            type_ = type_of(self._plan, node)
            number = len(self._unknowns)
            self._unknowns[key] = _Term(operator.itemgetter(number), type_, frozenset([number]))
        return self._unknowns[key]

    def _constant(self, number: float, type_: exp.DataType) -> _Term:
        self._constants[repr(number)] = number
        return _Term(operator.itemgetter(repr(number)), type_, constant=number)

    def _number(self, node: exp.Expr) -> _Term | None:
        """A constant, or a cast that changes no value."""
        if isinstance(node, exp.Null):
            return _Term(lambda _: None, _NO_TYPE)
        if isinstance(node, exp.Boolean):
            return _Term(lambda _: _truth(node.this), BOOLEAN)
        if isinstance(node, exp.Literal) and node.is_int and int(node.name) < 2**63:
            return self._constant(int(node.name), _INT if int(node.name) < 2**31 else BIGINT)
        if isinstance(node, exp.Literal) and node.is_number and "e" in node.name.lower():
            return self._constant(float(node.name), DOUBLE)
        if isinstance(node, exp.Neg) and (inner := self._number(node.this.unnest())) and inner.constant is not None:
            return self._constant(-inner.constant, inner.type)
        if type(node) is not exp.Cast or isinstance(node.this, exp.Placeholder):
            return None
        if node.to == DOUBLE and node.this.is_string and node.name.lower().lstrip("+-") in ("inf", "infinity"):
            return self._constant(float(node.name), DOUBLE)
        inner = self.read(node.this)
        unchanged = node.to.this in facts.COMMON and _meeting([inner, replace(inner, type=node.to)]) == node.to
        return replace(inner, type=node.to) if unchanged else None

    def _choice(self, node: exp.Expr) -> _Term | None:
        if not alternatives(node) or (isinstance(node, exp.Case) and node.this):
            return None
        parts = [self.read(value) for value in alternatives(node)]
        type_ = _meeting(parts)
        if type_ is None or type_.this not in facts.COMMON:
            return None
        if isinstance(node, exp.Coalesce):
            return _of(parts, type_, lambda *values: next(filter(None, values), None))
        if isinstance(node, exp.Least | exp.Greatest):
            keeps = facts.least_keeps(type_, collated=self._plan.collated)
            rule = functools.partial(_extreme, min if isinstance(node, exp.Least) else max, keeps)
            return _of(parts, type_, rule) if self._plan.is_ordered(type_) else None
        tests = [self.read(when.this) for when in (node.args["ifs"] if isinstance(node, exp.Case) else [node])]
        in_turn = [*itertools.chain(*zip(tests, parts, strict=False)), parts[-1]]
        return _of(in_turn, type_, _first_chosen) if all(map(_is_test, tests)) else None

    def _test(self, node: exp.Expr) -> _Term | None:
        if isinstance(node, exp.Anonymous):
            return self._call(node.name.lower(), node.expressions)
        if not isinstance(node, (exp.And, exp.Or, exp.Not, exp.Is, exp.NullSafeEQ, exp.NullSafeNEQ, *_COMPARE)):
            return None
        parts = [self.read(operand) for operand in node.iter_expressions()]
        if isinstance(node, exp.And | exp.Or | exp.Not):
            if not all(map(_is_test, parts)):
                return None
            if isinstance(node, exp.Not):
                return _of(parts, BOOLEAN, lambda a: a and _truth(a == _FALSE))
            return _of(parts, BOOLEAN, functools.partial(_connective, _truth(isinstance(node, exp.Or))))
        type_ = _meeting(parts)
        tests_null = isinstance(node, exp.Is) and isinstance(node.expression, exp.Null)
        if type_ is None or not (self._plan.is_ordered(type_) or (tests_null and type_.this in facts.COMMON)):
            return None
        if compare := _COMPARE.get(type(node)):
            return _of(parts, BOOLEAN, lambda a, b: a and b and _truth(compare(a.place, b.place)))
        differ = isinstance(node, exp.NullSafeNEQ) or bool(node.args.get("negate"))
        return _of(parts, BOOLEAN, lambda a, b: _truth(((a and a.place) != (b and b.place)) == differ))

    def _call(self, name: str, arguments: list[exp.Expr]) -> _Term | None:
        if name not in (_IDENTICAL, "isfinite", "isinf", "isnan"):
            return None
        parts = [self.read(argument) for argument in arguments]
        if name == _IDENTICAL:
            return _of(parts, BOOLEAN, functools.partial(self._are_identical, _meeting(parts)))
        if [part.type for part in parts] != [DOUBLE] or self._plan.dialect != "duckdb":  # Spark's isnan(NULL) is false
            return None
        rule: Callable[[float, float, float], bool] = {
            "isfinite": lambda x, low, high: low < x < high,
            "isinf": lambda x, low, high: x in (low, high),
            "isnan": lambda x, _, high: x > high,
        }[name]
        parts += [self._constant(-math.inf, DOUBLE), self._constant(math.inf, DOUBLE)]
        return _of(parts, BOOLEAN, lambda x, low, high: x and _truth(rule(x.place, low.place, high.place)))

    def _are_identical(self, type_: exp.DataType | None, a: _Value | None, b: _Value | None) -> _Value:
        if not (a and b and type_) or a.place != b.place:
            return _truth(a is b is None)
        if a.origin is not None and a.origin == b.origin:
            return _TRUE
        return _truth(self._plan.is_ordered(type_) and (type_.this not in facts.FLOATS or a.place in self._nonzero))


def _never_null(node: exp.Expr) -> bool:
    if isinstance(node, exp.Column):
        return (node.table == RUN and not node.name.startswith(PARAMETER)) or (
            node.name == "id" and node.table in (VERTEX, *ENDS)
        )
    return isinstance(node, exp.Literal)
