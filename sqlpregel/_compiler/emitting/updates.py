"""The second half of a superstep as SQL: from aggregated messages to the vertices' new state."""

from sqlglot import exp

from sqlpregel._compiler.emitting.blocks import in_blocks
from sqlpregel._compiler.emitting.messages import STEP, grouped, select, sent_by_all, sent_by_frontier, where
from sqlpregel._compiler.plan import ACTIVE, GLOBALS, GROUP, INBOX, MSG, SUPERSTEP, VERTEX, Plan
from sqlpregel._compiler.trees import aliases_read, substitute
from sqlpregel._sql.build import aliased, column, sql, union_all


def flag(condition: exp.Expr) -> exp.Expr:
    return condition if isinstance(condition, exp.Boolean) else sql("coalesce($flag, false)", flag=condition)


def unchanged(plan: Plan) -> dict[str, exp.Expr]:
    """The columns of table `state`, as they are."""
    return {name: column(name, VERTEX) for name in (plan.key, *plan.carried, ACTIVE)}


def updated(plan: Plan) -> dict[str, exp.Expr]:
    """The columns of table `state` after the update of a vertex that runs it."""
    return unchanged(plan) | {name: plan.update[name] for name in plan.changing} | {ACTIVE: flag(plan.active_update)}


def inbox(plan: Plan) -> exp.Expr:
    """With blocks, this reads table `posted`, which holds the messages."""
    sources = in_blocks(plan, "posted", "receiver") if plan.blocks else [sent_by_all(plan)]
    query = union_all(grouped(plan, sent) for sent in sources)
    if not plan.accept:
        return query
    template = "SELECT inbox.* FROM inbox JOIN state AS vertex ON $key = inbox.receiver"
    return select(plan, where(sql(template, inbox=query, key=column(plan.key, VERTEX)), plan.accept))


def next_state(plan: Plan) -> exp.Expr:
    """Every vertex, after it has seen table `inbox`."""
    values = updated(plan)
    for name in plan.changing if plan.receivers_only else ():
        template = "CASE WHEN inbox.receiver IS NULL THEN $old ELSE $new END"
        values[name] = sql(template, old=column(name, VERTEX), new=values[name])
    template = "SELECT $values FROM state AS vertex LEFT JOIN inbox ON inbox.receiver = $key"
    blocks = zip(in_blocks(plan, "state", plan.key), in_blocks(plan, "inbox", "receiver"), strict=True)
    return union_all(
        select(plan, template, values=aliased(values), key=column(plan.key, VERTEX), state=state, inbox=received)
        for state, received in blocks
    )


def after_initial_message(plan: Plan, message: exp.Expr) -> exp.Expr:
    """Every vertex, after the initial message."""
    values = updated(plan) | {ACTIVE: column(ACTIVE, VERTEX)}
    if plan.grouped and GLOBALS in aliases_read(message):
        rows = sql(f"SELECT {GROUP}, $message AS msg FROM globals", message=message)
        template = f"SELECT $values FROM state AS vertex JOIN inbox ON inbox.{GROUP} = vertex.{GROUP}"
        return select(plan, template, values=aliased(values), inbox=rows)
    row = select(plan, "SELECT $message AS msg", message=message)
    return select(plan, "SELECT $values FROM state AS vertex CROSS JOIN inbox", values=aliased(values), inbox=row)


def changes(plan: Plan, state: exp.Table, *, stepped: bool = False) -> exp.Expr:
    """The receivers of the frontier's messages, updated."""
    values = updated(plan)
    accept = list(plan.accept)
    messages = grouped(plan, sent_by_frontier(plan, state, stepped=stepped), stepped=stepped)
    if not stepped:
        template = "SELECT $values FROM inbox JOIN state AS vertex ON $key = inbox.receiver"
        return where(
            select(plan, template, values=aliased(values), inbox=messages, key=column(plan.key, VERTEX)), accept
        )
    # DuckDB looks a receiver up by its key only if the join has no other condition. OFFSET keeps
    # the filter out of it.
    carried = {MSG: column(f"{STEP}_msg", VERTEX), SUPERSTEP: column(STEP, VERTEX)}
    received = sql(
        "SELECT $values FROM inbox JOIN state AS vertex ON $key = inbox.receiver OFFSET 0",
        values=aliased(unchanged(plan) | {carried[MSG].name: MSG, STEP: column(STEP, INBOX)}),
        inbox=messages,
        state=state,
        key=column(plan.key, VERTEX),
    )
    values[STEP] = SUPERSTEP
    values = {name: substitute(value, carried) for name, value in values.items()}
    query = sql("SELECT $values FROM received AS vertex", values=aliased(values), received=received)
    return select(plan, where(query, [substitute(test, carried) for test in accept]))
