"""What the state of many runs holds, and the values of a vertex that it does not hold."""

import enum
from dataclasses import dataclass

from sqlglot import exp

from sqlpregel._compiler.plan import ENDS, GLOBALS, GROUP, MSG, PARAMETER, RUN, SUPERSTEP, VERTEX, Plan
from sqlpregel._compiler.trees import names_read, realias, substitute
from sqlpregel._sql.build import RESERVED_PREFIX, cast, column, identifier, literal, source, sql

NUMBER = f"{RESERVED_PREFIX}run"
"""The run that a row belongs to, from 0."""


class Form(enum.Enum):
    SPARSE = "The state holds the vertices that a run has touched, and a superstep writes only the receivers."
    TOUCHED = "The state holds the vertices that a run has touched, and a superstep updates them all."
    DENSE = "The state holds every vertex for every run, since one that no message reaches may still matter."


@dataclass(frozen=True)
class RunsPlan:
    plan: Plan
    form: Form
    in_place: bool
    """The receivers are written into the state, which is not made anew."""

    @property
    def given(self) -> list[str]:
        """The columns of table `vertices` that the state carries, `id` first."""
        read = names_read(self.plan.loop_expressions(), VERTEX, *ENDS)
        read |= names_read(self.plan.update.values(), VERTEX) if self.plan.initial_message else set()
        return ["id", *self.unit[1:], *sorted(read - {"id", *self.plan.initial})]

    @property
    def carried(self) -> list[str]:
        return [NUMBER, *self.given, *self.plan.initial]

    @property
    def unit(self) -> list[str]:
        """The columns that tell which vertices share their globals, and stop together."""
        return [NUMBER, GROUP] if self.plan.grouped and self.form != Form.SPARSE else [NUMBER]

    def at_first(self, tree: exp.Expr) -> exp.Expr:
        """An expression of a vertex's initial values, as one of its given columns and the parameters."""
        return substitute(tree, self._typed(dict(self.plan.initial)))

    def untouched(self) -> dict[str, exp.Expr]:
        """The program's columns before superstep 1, which a vertex keeps until a message reaches it."""
        plan = self.plan
        if not plan.initial_message:
            return dict(plan.initial)
        updates = {name: substitute(value, {MSG: plan.initial_message}) for name, value in plan.update.items()}
        zero = {SUPERSTEP: cast(literal(0), "BIGINT")}
        return {name: self.at_first(substitute(value, zero)) for name, value in updates.items()}

    def looked_up(self, query: exp.Expr, alias: str, run: exp.Expr, id_: exp.Expr) -> exp.Select:
        """Let a query read, under `alias`, a vertex that the state may not hold."""
        held, given = f"{alias}_held", f"{alias}_given"
        values: dict[exp.Column, exp.Expr] = {column(name, alias): column(name, given) for name in self.given}
        for name, value in self.untouched().items():
            values[column(name, alias)] = sql(
                "CASE WHEN $id IS NULL THEN $untouched ELSE $held END",
                id=column("id", held),
                untouched=realias(value, VERTEX, given),
                held=column(name, held),
            )
        found = substitute(substitute(query, values), {column("id", given): id_})
        assert isinstance(found, exp.Select)
        for before, after in zip(query.expressions, list(found.expressions), strict=True):
            if isinstance(before, exp.Column):  # it keeps its name
                after.replace(exp.Alias(this=after.copy(), alias=identifier(before.name)))
        if names_read([found], held):
            same = exp.and_(column(NUMBER, held).eq(run), column("id", held).eq(id_))
            found.append("joins", exp.Join(this=source(exp.table_("state"), held), on=same, side="LEFT"))
        if names_read([found], given):
            found.append("joins", exp.Join(this=source(exp.table_("vertices"), given), on=column("id", given).eq(id_)))
        return found

    def select(self, member: str, template: str | exp.Expr, /, **parts: object) -> exp.Select:
        """A query, joined to what it reads of the globals and parameters of the rows under the alias `member`."""
        query = sql(template, **parts)
        assert isinstance(query, exp.Select)
        read = [found for found in query.find_all(exp.Column) if found.parent_select is query]
        if member != GLOBALS and any(found.table == GLOBALS for found in read):
            query.append("joins", exp.Join(this=exp.table_(GLOBALS), on=same(self.unit, GLOBALS, member)))
        if any(map(is_parameter, read)):
            query.append("joins", exp.Join(this=source(exp.table_("runs"), RUN), on=same([NUMBER], RUN, member)))
        return query

    def _typed(self, values: dict[str, exp.Expr]) -> dict[exp.Column, exp.Expr]:
        """A constant that stands for a column must not fit itself to what it meets, as a bare literal does."""
        types = self.plan.types[VERTEX]
        return {
            column(name, VERTEX): cast(value, types[name]) if isinstance(value, exp.Literal) else value
            for name, value in values.items()
        }


def is_parameter(reference: exp.Column) -> bool:
    return reference.table == RUN and reference.name.startswith(PARAMETER)


def same(names: list[str], first: str, second: str) -> exp.Expr:
    return exp.and_(*(column(name, first).eq(column(name, second)) for name in names))
