"""A whole run as one DuckDB query: the statements of a plan, chained as common table expressions."""

import dataclasses
from collections.abc import Mapping
from typing import Any

from sqlglot import exp

from sqlpregel._compiler.analysis.stopping import groups_stop_apart
from sqlpregel._compiler.emitting import layout, recursion, statements, updates
from sqlpregel._compiler.emitting.messages import STEP, where
from sqlpregel._compiler.passes import optimize
from sqlpregel._compiler.plan import ACTIVE, GLOBALS, GROUP, RUN, SUPERSTEP, Context, Plan
from sqlpregel._compiler.trees import substitute
from sqlpregel._sql.build import RESERVED_PREFIX, aliased, cast, column, columns, sql
from sqlpregel._sql.traits import Traits
from sqlpregel._sql.types import BIGINT
from sqlpregel.errors import ProgramError

_COUNTS = ("vertex_count", "edge_count")
# The query may meet any graph, so no pass may count on this one's size.
_ANY_GRAPH = Context(Traits("duckdb", updates=True, keyed_recursion=True, memory=1), vertex_count=0, edge_count=0)


def standalone(plan: Plan, edges: exp.Expr, vertices: exp.Expr | None, *, directed: bool, drop: bool) -> exp.Expr:
    """`edges` and `vertices` are queries of the graph's columns. `drop` leaves out edges to unlisted vertices."""
    plan = optimize(dataclasses.replace(plan, shares_joins=True), _ANY_GRAPH)  # it runs on the user's connection
    if plan.revisits:  # only the loop can tell when that pays, and when it must stop
        plan = dataclasses.replace(plan, revisits=False, recursive=False)
    plan = _without_groups(plan)
    in_globals = [column(name, RUN) for name in _COUNTS] + ([] if plan.recursive else [SUPERSTEP])
    plan = _rewritten(plan, {name: column(name.name, GLOBALS) for name in in_globals})
    parts = _graph(plan, edges, vertices, directed=directed, drop=drop)
    parts["initial"] = _with({GLOBALS: sql("SELECT * FROM counts")}, statements.initial_state(plan))
    start = exp.table_("initial")
    if plan.initial_message:
        messaged = substitute(
            updates.after_initial_message(plan, plan.initial_message), {SUPERSTEP: sql("CAST(0 AS BIGINT)")}
        )
        parts["messaged"] = _with({GLOBALS: _globals(plan, start, sql("0"))}, sql(messaged, state=start))
        start = exp.table_("messaged")
    parts[GLOBALS] = sql("SELECT * FROM counts")
    parts["finished"] = _from_frontier(plan, start) if plan.recursive else _from_all(plan, start)
    result = statements.from_state(plan, [*plan.inputs, *plan.initial])
    return _with(parts, sql(result, state=exp.table_("finished")))


def _without_groups(plan: Plan) -> Plan:
    """Groups that share no global and need no stopping of their own are apart already."""
    if plan.grouped and (plan.globals or plan.group_columns != (GROUP,) or groups_stop_apart(plan)):
        raise ProgramError(
            "Standalone SQL cannot give each group its own globals or stopping rule. "
            "Run the program, or compile it for one group and without `group_by=`."
        )
    return dataclasses.replace(plan, grouped=False, carried=tuple(name for name in plan.carried if name != GROUP))


def _graph(
    plan: Plan, edges: exp.Expr, vertices: exp.Expr | None, *, directed: bool, drop: bool
) -> dict[str, exp.Expr]:
    # The inputs come first and have reserved names, so that no name of ours hides a user's table.
    rows, listed = (exp.table_(f"{RESERVED_PREFIX}{name}") for name in ("edges", "vertices"))
    parts = {rows.name: edges}
    links = sql("SELECT src, dst, $used FROM given", used=columns(plan.edge_columns), given=rows)
    links = where(links, [sql("src IS NOT NULL AND dst IS NOT NULL")])
    ids = "SELECT coalesce(src, dst) AS id FROM given WHERE (src IS NULL) <> (dst IS NULL)"
    if vertices:
        parts[listed.name] = sql(
            """SELECT * FROM given WHERE id IS NOT NULL QUALIFY CASE WHEN count(*) OVER (PARTITION BY id) = 1 THEN true
               ELSE error('A vertex id is repeated: ' || CAST(id AS TEXT)) END""",
            given=vertices,
        )
        ids = "SELECT id FROM listed" + (f" UNION ALL {ids}" if not drop else "")
        if drop:
            links = where(links, [sql("src IN (SELECT id FROM t) AND dst IN (SELECT id FROM t)", t=listed)])
    parts["links"] = links
    both_ways = sql(layout.both_ways(plan.edge_columns), edges=exp.table_("links"))
    parts["edges"] = sql("SELECT * FROM links") if directed else both_ways
    parts["degrees"] = sql(layout.degrees(directed=True, with_listed=True), listed=sql(ids, given=rows, listed=listed))
    parts["vertices"] = sql(
        "SELECT degrees.id, $others FROM degrees" + (" LEFT JOIN listed ON listed.id = degrees.id" if vertices else ""),
        others=[*columns(plan.inputs[1:], "listed"), *columns(plan.degrees_read, "degrees")],
        listed=listed,
    )
    parts["counts"] = sql(
        "SELECT (SELECT count(*) FROM vertices) AS vertex_count, (SELECT count(*) FROM edges) AS edge_count"
    )
    return parts


def _from_frontier(plan: Plan, start: exp.Table) -> exp.Expr:
    """Without messages such a program changes nothing, so only its limit can end it sooner."""
    return sql(recursion.exact(plan), state=start, first=1, last=2**62 if plan.max_iter is None else plan.max_iter)


def _from_all(plan: Plan, start: exp.Table) -> exp.Expr:
    """Every superstep gives every vertex a new row, and the query ends with a superstep that gives none."""
    run, done = exp.table_("run"), sql("(SELECT max($step) FROM run)", step=column(STEP))
    stops = []
    if plan.no_active and not plan.all_active:
        stops.append(sql("NOT EXISTS (SELECT 1 FROM run WHERE $flag)", flag=column(ACTIVE)))
    if plan.until:
        superstep = column("superstep", GLOBALS)
        until = substitute(plan.until, {superstep: sql("$next - 1", next=superstep)})
        stops.append(sql("CASE WHEN globals.superstep > 1 THEN coalesce($until, false) ELSE false END", until=until))
    goes_on = [sql("globals.superstep = 1 OR NOT $stop", stop=exp.or_(*stops))] if stops else []
    if plan.max_iter is not None:
        goes_on.append(sql("globals.superstep <= $limit", limit=plan.max_iter))
    step = {
        GLOBALS: _globals(plan, run, sql("$done + 1", done=done)),
        "state": where(sql("SELECT run.* FROM run CROSS JOIN globals"), goes_on),
        "inbox": updates.inbox(plan),
    }
    updated = where(updates.next_state(plan), ([sql("EXISTS (SELECT 1 FROM inbox)")] if plan.no_messages else []))
    first = updates.unchanged(plan) | {STEP: sql("CAST(0 AS BIGINT)")}
    query = sql(
        "WITH RECURSIVE run AS (SELECT $first FROM start AS vertex UNION ALL SELECT * FROM step) SELECT * FROM run",
        first=aliased(first),
        start=start,
        step=_with(step, sql("SELECT updated.*, globals.superstep FROM updated CROSS JOIN globals", updated=updated)),
    )
    return recursion.keyed(query, list(first), [column(plan.key)])


def _globals(plan: Plan, state: exp.Table, superstep: exp.Expr) -> exp.Expr:
    numbers = sql("SELECT counts.*, $superstep AS superstep FROM counts", superstep=cast(superstep, BIGINT))
    if not plan.globals:
        return numbers
    counts = {column(name, GLOBALS): sql(f"(SELECT {name} FROM counts)") for name in _COUNTS}
    own = sql(substitute(statements.measured(plan), counts), state=state)
    return sql("SELECT * FROM numbers CROSS JOIN own", numbers=numbers, own=own)


def _with(parts: Mapping[str, exp.Expr], query: exp.Expr) -> exp.Expr:
    ctes = [exp.CTE(this=part, alias=exp.TableAlias(this=exp.to_identifier(name))) for name, part in parts.items()]
    query.set("with_", exp.With(expressions=ctes))
    return query


def _rewritten(plan: Plan, values: Mapping[exp.Column, exp.Expr]) -> Plan:
    def rewrite(part: Any) -> Any:
        if isinstance(part, exp.Expr):
            return substitute(part, values)
        if isinstance(part, dict):
            return {name: rewrite(value) for name, value in part.items()}
        if isinstance(part, tuple):
            return tuple(map(rewrite, part))
        if dataclasses.is_dataclass(part) and not isinstance(part, type):
            return dataclasses.replace(part, **rewrite(vars(part)))
        return part

    types = {**plan.types, GLOBALS: plan.types[GLOBALS] | plan.types[RUN]}
    rewritten: Plan = rewrite(plan)
    # The engine is asked in the terms in which the program was bound.
    bound = {new: old for old, new in values.items()}
    return dataclasses.replace(rewritten, types=types, ask_type=lambda tree: plan.ask_type(substitute(tree, bound)))
