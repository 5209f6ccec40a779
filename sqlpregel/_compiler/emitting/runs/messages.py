"""The first half of a superstep of many runs: from triplets to one message for each run and receiver."""

from collections.abc import Iterator

from sqlglot import exp

from sqlpregel._compiler.analysis.effects import harmless
from sqlpregel._compiler.emitting.messages import where
from sqlpregel._compiler.emitting.runs.rows import NUMBER, Form, RunsPlan, is_parameter
from sqlpregel._compiler.plan import ACTIVE, DST, EDGE, ENDS, GLOBALS, GROUP, SENT, SRC, Plan, Send
from sqlpregel._compiler.trees import aliases_read, substitute
from sqlpregel._sql.build import aliased, column, source, sql, union_all


def branches(plan: Plan) -> Iterator[tuple[Send, str]]:
    """Each message, with each end from whose rows its triplets are found."""
    for send in plan.sends:
        gate = plan.gate(send)
        yield from ((send, end) for end in {"all": [send.sender], "either": ENDS, "both": [SRC]}.get(gate, [gate]))


def inbox(runs: RunsPlan, active: exp.Expr) -> exp.Expr:
    """The run, `receiver` and `msg`. `active` is a query of the active vertices."""
    plan = runs.plan
    sent = union_all(_sent(runs, send, driver, active) for send, driver in branches(plan))
    aggregate = substitute(plan.aggregate, {column("id", SENT): column("receiver", SENT)})
    keys = [column(NUMBER, SENT), column("receiver", SENT)]
    constants = [found for found in aggregate.find_all(exp.Column) if found.table == GLOBALS or is_parameter(found)]
    # No receiver is NULL. Asking ties the filter to the edges, so that no vertex without one evaluates the message.
    tied = " OR sent.receiver IS NULL" if any(_may_fail(plan, send) for send in plan.sends) else ""
    return runs.select(
        SENT,
        f"SELECT $keys, $aggregate AS msg FROM sent WHERE sent.msg IS NOT NULL{tied} GROUP BY $all_keys",
        keys=keys,
        aggregate=aggregate,
        sent=sent,
        all_keys=[*keys, *dict.fromkeys(constants)],
    )


def _sent(runs: RunsPlan, send: Send, driver: str, active: exp.Expr) -> exp.Expr:
    plan, other = runs.plan, DST if driver == SRC else SRC
    gate, run = plan.gate(send), column(NUMBER, driver)
    value = plan.as_sent(send, send.value)
    if _may_fail(plan, send):
        # Engines move a filter, and the message inside it, below the joins; so it brings its conditions.
        flags = [] if gate == "all" else [column(ACTIVE, end) for end in (ENDS if gate == "both" else [driver])]
        for test in reversed([*flags, *send.guard]):
            value = sql("CASE WHEN $test THEN $value END", test=test, value=value)
    values: dict[str, exp.Expr] = {NUMBER: run, "receiver": column(send.receiver, EDGE), "msg": value}
    if plan.grouped and GLOBALS in aliases_read(plan.aggregate):
        values[GROUP] = column(GROUP, driver)
    query = where(
        sql(
            f"SELECT $values FROM edges AS edge JOIN drivers AS {driver} ON {driver}.id = edge.{driver}",
            values=aliased(values),
            drivers=_unshared(plan, sql("SELECT * FROM state") if gate == "all" else active),
        ),
        [test for test in send.guard if harmless(plan, test)],
    )

    def join(vertices: exp.Expr, alias: str, kind: str | None = None) -> None:
        on = exp.and_(column(NUMBER, alias).eq(run), column("id", alias).eq(column(other, EDGE)))
        query.append("joins", exp.Join(this=source(vertices, alias), on=on, kind=kind))

    if gate == "either" and driver == DST:  # the first branch has the edges of active sources
        join(active, "awake", "ANTI")
    if gate == "both":
        join(active, other)
    elif runs.form != Form.DENSE:
        query = runs.looked_up(query, other, run, column(other, EDGE))
    elif other in aliases_read(query):
        join(exp.table_("state"), other)
    return runs.select(driver, query)


def _unshared(plan: Plan, vertices: exp.Expr) -> exp.Expr:
    """A caller's DuckDB may share a join between branches and confuse its ends, unless the join looks random."""
    if not plan.shares_joins or len(list(branches(plan))) == 1:
        return vertices
    return sql("SELECT * FROM vertices WHERE hash(id, random()) | 1 > 0", vertices=vertices)


def _may_fail(plan: Plan, send: Send) -> bool:
    return not harmless(plan, *send.guard, plan.as_sent(send, send.value))
