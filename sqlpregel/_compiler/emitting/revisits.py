"""Supersteps that run only around the vertices that changed, as SQL.

Table `state` has two more columns. CHANGED marks the frontier, and HEARD keeps the count of receivers exact.
"""

from collections.abc import Mapping

from sqlglot import exp

from sqlpregel._compiler import facts
from sqlpregel._compiler.emitting.messages import STEP, grouped, where
from sqlpregel._compiler.emitting.recursion import joined_first, keyed
from sqlpregel._compiler.emitting.updates import unchanged, updated
from sqlpregel._compiler.plan import ACTIVE, CHANGED, EDGE, ENDS, HEARD, MSG, SENT, SUPERSTEP, VERTEX, Plan, Send
from sqlpregel._compiler.trees import names_read, substitute
from sqlpregel._sql.build import RESERVED_PREFIX, aliased, column, sql, union_all

_MSG = f"{RESERVED_PREFIX}msg"
_RECEIVED = f"{RESERVED_PREFIX}received"
_DIFFERS = f"{RESERVED_PREFIX}differs"


def written(plan: Plan) -> list[str]:
    """The columns that a narrow superstep writes in place."""
    return [*plan.changing, ACTIVE, HEARD]


def all_changed(plan: Plan, state: exp.Expr) -> exp.Expr:
    """A state that no superstep has made, so that the next must visit every vertex."""
    if not plan.revisits:
        return state
    return sql("SELECT *, $marks FROM t", t=state, marks=aliased({CHANGED: exp.true(), HEARD: exp.false()}))


def marked(plan: Plan, next_state: exp.Expr) -> exp.Expr:
    """A dense superstep's query of `vertex` and `inbox`, with the marks."""
    query = next_state.copy()
    for block in [part for part in query.find_all(exp.Select) if ACTIVE in part.named_selects]:
        values = {value.alias_or_name: value.unalias() for value in block.selects}
        block.select(*aliased({CHANGED: _changed(plan, values), HEARD: sql("inbox.receiver IS NOT NULL")}), copy=False)
    return query


def _changed(plan: Plan, values: Mapping[str, exp.Expr]) -> exp.Expr:
    """The new `values` differ from the vertex's own, in something that the next superstep can read."""
    tests = [facts.differ(values[name], column(name, VERTEX), plan.types[VERTEX][name]) for name in plan.changing]
    if plan.direction != "all":
        tests.append(sql("$new <> $old", new=values[ACTIVE], old=column(ACTIVE, VERTEX)))
    return exp.or_(*tests)


def revisited(plan: Plan, state: exp.Table, *, stepped: bool = False) -> exp.Expr:
    """The changed vertices of table `frontier` and those that they can send to, updated from their whole inbox.

    If `stepped`, the frontier's rows say which superstep it is, and a row says whether it differs from the stored one.
    OFFSET keeps a filter out of the join below it: DuckDB looks a vertex up by its key only if that is all it tests.
    """
    key, step = column(plan.key, VERTEX), {STEP: sql("max($step) + 1", step=column(STEP))} if stepped else {}
    of_frontier = [column(STEP, "frontier")] if stepped else []
    parts = {"own": column(plan.key, "frontier"), "steps": of_frontier, "changed": column(CHANGED, "frontier")}
    near = [sql("SELECT $own AS receiver, $steps FROM frontier WHERE $changed", **parts)]
    for sender, receiver in dict.fromkeys((send.sender, send.receiver) for send in plan.sends):
        template = "SELECT $far, $steps FROM edges AS edge JOIN frontier ON $own = $near WHERE $changed"
        near.append(sql(template, near=column(sender, EDGE), far=column(receiver, EDGE), **parts))
    touched = sql(
        """SELECT $values FROM (SELECT receiver, $step FROM near GROUP BY receiver) AS near
           JOIN state AS vertex ON $key = near.receiver OFFSET 0""",
        values=aliased(
            unchanged(plan) | {HEARD: column(HEARD, VERTEX)} | {name: column(name, "near") for name in step}
        ),
        step=aliased(step),
        near=union_all(near),
        state=state,
        key=key,
    )
    received = {MSG: column(_MSG, VERTEX)} | ({SUPERSTEP: column(STEP, VERTEX)} if stepped else {})
    heard = exp.and_(column(_RECEIVED, VERTEX), *(sql("coalesce($test, false)", test=test) for test in plan.accept))
    sent = union_all(_sent_to_touched(plan, send, state) for send in plan.sends)
    if stepped:
        # DuckDB keeps a hash table of the edges only if it sees that their partner comes from the recursion.
        sent = sql(sent, touched=sql("SELECT touched.* FROM touched, (SELECT 1 FROM run LIMIT 1) AS seen OFFSET 0"))
    with_inbox = sql(
        f"""SELECT vertex.*, inbox.msg AS {_MSG}, inbox.receiver IS NOT NULL AS {_RECEIVED}
            FROM touched AS vertex LEFT JOIN inbox ON inbox.receiver = $key""",
        inbox=grouped(plan, sent),
        key=key,
    )
    values = updated(plan)
    if plan.accept:
        values = {name: substitute(value, {MSG: _if(heard, MSG)}) for name, value in values.items()}
    for name in plan.changing if plan.receivers_only else ():
        values[name] = _if(heard, values[name], column(name, VERTEX))
    values |= {CHANGED: _changed(plan, values), HEARD: heard}
    if stepped:
        marks = [sql("$new <> $old", new=values[name], old=column(name, VERTEX)) for name in (ACTIVE, HEARD)]
        values |= {STEP: SUPERSTEP, _DIFFERS: exp.or_(*marks)}
    values = {name: substitute(value, received) for name, value in values.items()}
    template = "WITH touched AS MATERIALIZED (SELECT * FROM found) SELECT $values FROM with_inbox AS vertex"
    return sql(template, found=touched, values=aliased(values), with_inbox=with_inbox)


def _if(test: exp.Expr, value: exp.Expr, otherwise: exp.Expr | None = None) -> exp.Expr:
    return sql("CASE WHEN $test THEN $value ELSE $otherwise END", test=test, value=value, otherwise=otherwise)


def _sent_to_touched(plan: Plan, send: Send, state: exp.Table) -> exp.Expr:
    gate = plan.gate(send)
    flags = [column(ACTIVE, end) for end in ENDS if gate in (end, "either", "both")]
    admitted = [(exp.or_ if gate == "either" else exp.and_)(*flags)] if flags else []
    message = plan.as_sent(send, send.value)
    for test in reversed([*admitted, *send.guard]):
        message = _if(test, message)
    values = {"receiver": column(send.receiver, EDGE), "msg": message}
    if "id" in names_read([plan.aggregate], SENT):
        values["id"] = column("id", send.receiver)
    query = sql(
        f"""SELECT $values FROM edges AS edge JOIN touched AS {send.receiver} ON $receiver = edge.{send.receiver}
            JOIN state AS {send.sender} ON $sender = edge.{send.sender}""",
        values=aliased(values),
        receiver=column(plan.key, send.receiver),
        sender=column(plan.key, send.sender),
        state=state,
    )
    assert isinstance(query, exp.Select)
    return joined_first(query)


def receivers_counted(plan: Plan) -> exp.Expr:
    """The receivers of the superstep in table `frontier`. A vertex that it did not revisit hears as before."""
    return sql(
        """SELECT (SELECT count(*) FROM frontier WHERE $heard)
                + (SELECT count(*) FROM state WHERE $heard)
                - (SELECT count(*) FROM state SEMI JOIN frontier ON $theirs = $ours WHERE $heard)""",
        heard=column(HEARD),
        theirs=column(plan.key, "frontier"),
        ours=column(plan.key, "state"),
    )


def widened(plan: Plan) -> exp.Expr:
    """Table `state`, with the marks of table `frontier`."""
    return sql(
        "SELECT $values FROM state AS vertex LEFT JOIN frontier ON $other = $key",
        values=aliased(stored(plan) | {CHANGED: sql("coalesce($mark, false)", mark=column(CHANGED, "frontier"))}),
        other=column(plan.key, "frontier"),
        key=column(plan.key, VERTEX),
    )


def stored(plan: Plan) -> dict[str, exp.Expr]:
    """The columns of table `state`, as they are."""
    return unchanged(plan) | {name: column(name, VERTEX) for name in (CHANGED, HEARD)}


def exact(plan: Plan) -> exp.Expr:
    """The state after supersteps `$first` to `$last` at most. Each row also has the step that wrote it.

    A step sees only the vertices that it revisits. Unless those show that no stopping rule is met, the query ends.
    """
    start = stored(plan) | {STEP: sql("CAST($first AS BIGINT) - 1")}
    recent = sql("SELECT * FROM run WHERE $step < $last", step=column(STEP))
    if plan.no_active and plan.active_update != exp.true():
        recent = where(recent, [sql("(SELECT bool_or($flag) FROM run)", flag=column(ACTIVE))])
    rows = sql(revisited(plan, exp.table_("run", db="recurring"), stepped=True), frontier=recent)
    if plan.no_messages:
        rows = sql("SELECT * FROM t QUALIFY bool_or($heard) OVER ()", t=rows, heard=column(HEARD))
    query = sql(
        f"""WITH RECURSIVE run AS (
                SELECT $start FROM state AS vertex UNION ALL SELECT $names FROM step WHERE {CHANGED} OR {_DIFFERS}
            ) SELECT * FROM run""",
        start=aliased(start),
        names=[column(name) for name in start],
        step=rows,
    )
    return keyed(query, list(start), [column(plan.key)])


def settled(plan: Plan) -> exp.Expr:
    """Table `state` again, from what `exact` left in table `recursed`: only its last step's changes are new."""
    fresh = sql("$mark AND $step = $last", mark=column(CHANGED, VERTEX), step=column(STEP, VERTEX))
    return sql("SELECT $values FROM recursed AS vertex", values=aliased(stored(plan) | {CHANGED: fresh}))
