"""Many narrow supersteps as one recursive query, which keeps its hash tables from each to the next."""

from sqlglot import exp

from sqlpregel._compiler import tuning
from sqlpregel._compiler.emitting.goal import worth_hearing
from sqlpregel._compiler.emitting.messages import STEP, sent_by_frontier, where
from sqlpregel._compiler.emitting.updates import changes, unchanged
from sqlpregel._compiler.plan import ACTIVE, EDGE, ENDS, VERTEX, Monotone, Plan
from sqlpregel._compiler.trees import aliases_read, substitute
from sqlpregel._sql import types
from sqlpregel._sql.build import RESERVED_PREFIX, aliased, column, identifier, sql

_REST = f"{RESERVED_PREFIX}rest"
_BOUND = f"{RESERVED_PREFIX}bound"
_WAITS = f"{RESERVED_PREFIX}waits"
_RECURRING = exp.table_("run", db="recurring")
"""Inside the query: every vertex, with its latest values."""


def exact(plan: Plan) -> exp.Expr:
    """The state after supersteps `$first` to `$last` at most. Each row also has the step that wrote it."""
    start = unchanged(plan) | {STEP: sql("CAST($first AS BIGINT) - 1")}
    recent = sql("SELECT * FROM run WHERE $step < $last", step=column(STEP))
    step = sql(changes(plan, _RECURRING, stepped=True), frontier=recent)
    for messages in [query for query in step.find_all(exp.Select) if _joins_far_end(query)]:
        messages.replace(joined_first(messages))
    query = sql(
        "WITH RECURSIVE run AS (SELECT $start FROM state AS vertex UNION ALL SELECT * FROM step) SELECT * FROM run",
        start=aliased(start),
        step=step,
    )
    return keyed(query, list(start), [column(plan.key)])


def _joins_far_end(query: exp.Select) -> bool:
    tables = (join.this for join in query.args.get("joins") or ())
    return any(table.alias in ENDS and table.text("db") == _RECURRING.db for table in tables)


def joined_first(messages: exp.Select) -> exp.Expr:
    """The same query, with every test after its joins.

    DuckDB looks a vertex up by its key only if the join has no other condition, and else scans them all at each step.
    OFFSET keeps it from moving the tests back.
    """
    parts = [*messages.expressions, *filter(None, [messages.args.get("where")])]
    read = dict.fromkeys(c for part in parts for c in part.find_all(exp.Column) if c.table in (EDGE, *ENDS))
    names: dict[exp.Expr, exp.Column] = {c: column(f"{RESERVED_PREFIX}read{n}") for n, c in enumerate(read)}
    joined = messages.select(*aliased({new.name: old for old, new in names.items()}), append=False).offset(0)
    values = [substitute(value.unalias(), names).as_(identifier(value.output_name)) for value in messages.expressions]
    tests = joined.args.pop("where", None)
    query = sql("SELECT $values FROM joined", values=values, joined=joined)
    return where(query, [substitute(tests.this, names)] if tests else [])


def settled(plan: Plan) -> exp.Expr:
    """Table `state` again, from what `exact` left in table `recursed`: only its last step's flags stand."""
    fresh = sql("$flag AND $step = $last", flag=column(ACTIVE, VERTEX), step=column(STEP, VERTEX))
    return sql("SELECT $values FROM recursed AS vertex", values=aliased(unchanged(plan) | {ACTIVE: fresh}))


def premises_hold(proof: Monotone) -> exp.Expr:
    counts = [
        sql(f"(SELECT count(*) FROM {table} WHERE NOT $all) = 0", all=exp.and_(*premises))
        for table, premises in (
            ("edges AS edge", proof.edge_premises),
            ("state AS vertex", proof.vertex_premises),
        )
        if premises
    ]
    return sql("SELECT $holds", holds=exp.and_(exp.true(), *counts))


def fixed_point(plan: Plan, proof: Monotone) -> exp.Expr:
    """The final state of a monotone program. The query keeps the best value of each key, and passes on changes."""
    key, value, rest = (column(name) for name in (plan.key, proof.column, _REST))
    best = exp.Min if proof.lowest else exp.Max
    start: dict[str, exp.Expr] = {plan.key: key, proof.column: value}
    keys: list[exp.Expr] = [key, best(this=value)]
    awake, others = sql("SELECT * FROM run WHERE $value IS NOT NULL", value=value), ""
    if _offers_vary(plan, proof) or not proof.all_heard:
        # A vertex that is not active rests at its value, and sends only once it has left it.
        start[_REST] = sql("CASE WHEN NOT $on THEN $value END", on=column(ACTIVE), value=value)
        keys.append(best(this=rest))
        awake = sql("SELECT * FROM run WHERE $value IS DISTINCT FROM $rest", value=value, rest=rest)
        others = ", NULL"
    if _offers_vary(plan, proof):
        start[_WAITS] = sql("0")
        keys.append(exp.Max(this=column(_WAITS)))
        step = _best_first(plan, proof, awake)
    else:
        step = sql(f"SELECT sent.receiver, sent.msg{others} FROM sent", sent=_offers(plan, proof, awake))
    final = unchanged(plan) | {name: column(name, "run") for name in (plan.key, proof.column)} | {ACTIVE: exp.false()}
    join = " JOIN state AS vertex ON $same" if VERTEX in aliases_read(*final.values()) else ""
    query = sql(
        f"WITH RECURSIVE run AS (SELECT $start FROM state UNION SELECT * FROM step) SELECT $final FROM run{join}",
        start=aliased(start),
        step=step,
        final=aliased(final),
        same=column(plan.key, VERTEX).eq(column(plan.key, "run")),
    )
    return keyed(query, list(start), keys)


def _offers(plan: Plan, proof: Monotone, senders: exp.Expr) -> exp.Expr:
    # Not in a WITH: behind one, DuckDB would not see the frontier, and would scan the edges at each step.
    if plan.goal and len(plan.goal.ids) <= tuning.WATCHED_IN_RECURSION:
        senders = worth_hearing(plan, plan.goal, senders, _RECURRING)
    values = aliased({plan.key: column(plan.key), proof.column: column(proof.column), ACTIVE: exp.true()})
    frontier = sql("SELECT $values FROM senders", values=values, senders=senders)
    # A NULL message changes no minimum, and filtering it out would slow the join.
    return sql(sent_by_frontier(plan, exp.table_("state")), frontier=frontier)


def _best_first(plan: Plan, proof: Monotone, awake: exp.Expr) -> exp.Expr:
    """The worse half of the senders waits, as in delta-stepping: most will be improved before their turn.

    A row that counts one more wait has changed, and so comes round again. The bound is the median, so that no step
    rewrites more rows than send: beyond a mean, any number could wait at every step of a long chain.
    """
    value, bound = column(proof.column), column(_BOUND)
    due = sql("$value <= $bound" if proof.lowest else "$value >= $bound", value=value, bound=bound)
    return sql(
        f"""WITH awake AS (SELECT * FROM woken), turn AS (SELECT quantile_disc($value, 0.5) AS {_BOUND} FROM awake)
            SELECT sent.receiver, sent.msg, NULL, 0 FROM sent UNION ALL
            SELECT $key, $value, NULL, {_WAITS} + 1 FROM awake CROSS JOIN turn WHERE NOT $due""",
        woken=awake,
        sent=_offers(plan, proof, sql("SELECT * FROM awake CROSS JOIN turn WHERE $due", due=due)),
        key=column(plan.key),
        value=value,
        due=due,
    )


def _offers_vary(plan: Plan, proof: Monotone) -> bool:
    is_number = types.is_number(plan.types[VERTEX][proof.column])
    return is_number and any(EDGE in aliases_read(send.value) for send in plan.sends)


def keyed(query: exp.Expr, names: list[str], keys: list[exp.Expr]) -> exp.Expr:
    """Give the recursive part its columns and its USING KEY, whose aggregates sqlglot cannot parse."""
    cte = query.args["with_"].expressions[0]
    cte.args["alias"].set("columns", [identifier(name) for name in names])
    cte.set("key_expressions", keys)
    return query
