"""Binding one expression: parse, resolve, translate, then let the engine check it and give its type."""

import contextlib
import functools
from collections.abc import Callable, Iterator, Mapping
from typing import NamedTuple

from sqlglot import exp

from sqlpregel._compiler.binding.id_literals import spell_ids
from sqlpregel._compiler.binding.parse import parse
from sqlpregel._compiler.binding.scope import Scope
from sqlpregel._compiler.plan import ENDS, GLOBALS, PARAMETER, RUN, SENT, VERTEX
from sqlpregel._compiler.translate import translate
from sqlpregel._sql import types
from sqlpregel._sql.build import aliased, cast, column, sql
from sqlpregel._sql.expression import Expression
from sqlpregel._sql.types import Schema
from sqlpregel.errors import EngineError, ProgramError, ResourceError
from sqlpregel.errors._wording import excerpt

Describe = Callable[[exp.Expr], Schema]
"""The columns of a query that reads no table. Raises `EngineError` if the engine refuses it, or fails."""

_LARGEST_FLOAT = 3.4e38
_SURELY_SCALAR = (exp.Cast, exp.Case, exp.If, exp.Coalesce, exp.Nullif, exp.Least, exp.Greatest, exp.Abs)
_SUMS = ("sum", "count_if", "countif", "list_sum", "list_aggregate", "array_aggregate", "list_aggr")


class Typed(NamedTuple):
    tree: exp.Expr
    type: exp.DataType


class _Refusal(EngineError):
    """The engine works, and finds fault with an expression."""


@contextlib.contextmanager
def blaming(part: str, expression: Expression) -> Iterator[None]:
    """Put the part and its text in front of any error that the expression caused."""
    try:
        yield
    except (ProgramError, _Refusal) as error:
        raise ProgramError(f"{part} = {excerpt(expression.sql)!r}: {error}") from None


class Binder:
    def __init__(self, dialect: str, describe: Describe, schemas: Mapping[str, Schema]) -> None:
        self.dialect = dialect
        self.schemas = schemas
        """The columns under each alias. The owner widens them between calls."""
        self._parse = functools.cache(parse)
        self._describe = functools.cache(describe)
        self._describe_afresh = describe
        self._scalars: dict[tuple[object, ...], Typed] = {}
        self._aggregates: dict[tuple[object, ...], Typed] = {}

    def scalar(self, expression: Expression, scope: Scope) -> Typed:
        parsed = self._parse(expression)
        try:
            resolved = scope.resolve(parsed, expression.dialect)
        except ProgramError:
            if parsed.find(exp.AggFunc):  # mending the name would not help
                raise _misplaced_aggregate(scope) from None
            raise
        key = self._key(expression, resolved)
        if key not in self._scalars:
            tree = self._translate(resolved, expression.dialect)
            if not self._is_scalar(tree):
                with contextlib.suppress(ProgramError):
                    self.type_of(tree)  # the engine's own complaint, if it has one, says more
                raise _misplaced_aggregate(scope)
            self._scalars[key] = self.typed(tree)
        return self._scalars[key]

    def condition(self, expression: Expression, scope: Scope) -> exp.Expr:
        tree, type_ = self.scalar(expression, scope)
        if type_.this not in (exp.DType.BOOLEAN, exp.DType.NULL):
            raise ProgramError(f"This is of type {types.shown(type_)}. Write a condition, such as x > 0.")
        return tree if type_.this == exp.DType.BOOLEAN else cast(tree, "BOOLEAN")

    def aggregate(self, expression: Expression, scope: Scope, example: str) -> Typed:
        resolved = scope.resolve(self._parse(expression), expression.dialect)
        key = self._key(expression, resolved)
        if key not in self._aggregates:
            tree = self._translate(resolved, expression.dialect)
            if self._is_scalar(tree):
                raise ProgramError(
                    f"There is no aggregate function here. Use one, such as {example}, "
                    "or min, max, avg, count, list or bool_or."
                )
            self._aggregates[key] = self.typed(tree)
        return self._aggregates[key]

    def _key(self, expression: Expression, resolved: exp.Expr) -> tuple[object, ...]:
        """Settling types binds each expression several times, mostly with the same types."""
        return (expression, *((c.table, c.name, self._column_type(c)) for c in resolved.find_all(exp.Column)))

    def scalar_or_aggregate(self, expression: Expression, scope: Scope) -> tuple[exp.Expr, bool]:
        """The tree, and whether it is an aggregate."""
        tree = self._translate(scope.resolve(self._parse(expression), expression.dialect), expression.dialect)
        return self.typed(tree).tree, not self._is_scalar(tree)

    def typed(self, tree: exp.Expr) -> Typed:
        type_ = self.type_of(tree)
        if types.holds(type_, exp.DType.INT128) and self._widened_by_sum(tree):
            type_ = types.replaced(type_, (exp.DType.INT128,), exp.DType.BIGINT)
            if not types.holds(type_, exp.DType.NULL):
                tree = cast(tree, type_)
        return Typed(tree, type_)

    def type_of(self, tree: exp.Expr) -> exp.DataType:
        query = self._probe("SELECT $value AS value", tree)
        try:
            return self._describe(query)["value"]
        except EngineError as error:
            if _is_breakdown(error):
                raise
            read = list(tree.find_all(exp.Column))
            if not read or not self._describes(query.group_by(*read)):
                self._describe_afresh(sql("SELECT 1 AS value"))  # fails too if the engine is closed or out of reach
                raise _Refusal(str(error)) from error
        # So it mixes aggregates with plain columns, which must be constant for a receiver.
        keys = [c for c in read if c.table in (GLOBALS, RUN) or c == column("id", SENT)]
        if not keys or not self._describes(query.group_by(*keys)):
            raise ProgramError("It has an aggregate with a column outside it. Move the column inside.")
        return self._describe(query.group_by(*keys))["value"]

    def type_if_any(self, tree: exp.Expr) -> exp.DataType:
        """UNKNOWN for a part of an expression that cannot stand alone, such as the `ALL(list)` of a comparison."""
        try:
            return self.type_of(exp.paren(tree))
        except (ProgramError, _Refusal):
            return exp.DataType(this=exp.DType.UNKNOWN)

    def _is_scalar(self, tree: exp.Expr) -> bool:
        calls = list(tree.find_all(exp.Func, exp.AnonymousAggFunc))
        if any(isinstance(call, exp.Sum) for call in calls):
            return False
        if all(isinstance(call, _SURELY_SCALAR) for call in calls):
            return True
        # Only the engine knows all its aggregates, and it allows none in a WHERE.
        return self._describes(self._probe("SELECT 1 AS value WHERE ($value) IS NULL", tree))

    def _describes(self, query: exp.Expr) -> bool:
        try:
            self._describe(query)
        except EngineError as error:
            if _is_breakdown(error):
                raise
            return False
        return True

    def _probe(self, template: str, tree: exp.Expr) -> exp.Select:
        """A query over one row that has the columns of `tree`."""
        read: dict[str, dict[str, exp.Expr]] = {}
        for reference in tree.find_all(exp.Column):
            read.setdefault(reference.table, {})[reference.name] = types.sample(self._column_type(reference))
        query = sql(template, value=tree)
        assert isinstance(query, exp.Select)
        for position, (alias, samples) in enumerate(read.items()):
            row = exp.select(*aliased(samples)).subquery(alias, copy=False)
            query = query.join(row, join_type="cross", copy=False) if position else query.from_(row, copy=False)
        return query

    def _column_type(self, reference: exp.Column) -> exp.DataType:
        return self.schemas[VERTEX if reference.table in ENDS else reference.table][reference.name]

    def _translate(self, tree: exp.Expr, dialect: str) -> exp.Expr:
        spell_ids(tree, self._column_type)
        if dialect == "duckdb":
            self._narrow_thresholds(tree)
        return translate(tree, dialect, self.dialect, self.type_of)

    def _narrow_thresholds(self, tree: exp.Expr) -> None:
        """A fraction that is compared with a FLOAT column is a FLOAT. As a DOUBLE, 0.9 is above a stored 0.9."""
        for node in list(tree.find_all(exp.Predicate)):
            sides = [side.unnest() for side in node.iter_expressions()]
            read = [s for s in sides if isinstance(s, exp.Column) and s.table in (*self.schemas, *ENDS)]
            if any(self._column_type(reference).this == exp.DType.FLOAT for reference in read):
                for side in sides:
                    if side.is_number and not side.is_int and abs(side.to_py()) < _LARGEST_FLOAT:
                        side.replace(cast(side.copy(), "REAL"))
                    elif side in read and side.name.startswith(PARAMETER) and self.type_of(side) == types.DOUBLE:
                        side.replace(sql("coalesce(TRY_CAST($given AS REAL), $given)", given=side))

    def _widened_by_sum(self, tree: exp.Expr) -> bool:
        """DuckDB sums integers into 128 bits, which nobody asked for unless the expression has them."""
        given = [*tree.find_all(exp.DataType), *map(self._column_type, tree.find_all(exp.Column))]
        calls = tree.find_all(exp.Anonymous, exp.AnonymousAggFunc, exp.Sum)
        names = {"sum" if isinstance(call, exp.Sum) else call.name.lower() for call in calls}
        return not names.isdisjoint(_SUMS) and not any(types.holds(t, exp.DType.INT128) for t in given)


def _is_breakdown(error: EngineError) -> bool:
    """Whether the engine ran short, or met a fault of its own."""
    return isinstance(error, ResourceError) or type(error.__cause__).__name__ == "InternalException"


def _misplaced_aggregate(scope: Scope) -> ProgramError:
    if "globals" not in scope.prefixed:
        return ProgramError("An aggregate is not allowed here. Compute it first, and write its value.")
    return ProgramError(
        "An aggregate belongs in messages.aggregate or in a global, not here. "
        "Define it under [globals] (with_global in Python), and read it as globals.NAME."
    )
