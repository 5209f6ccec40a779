"""Ending a search once the vertices that were asked for are settled."""

from sqlglot import exp

from sqlpregel._compiler.plan import ACTIVE, Goal, Plan
from sqlpregel._sql.build import RESERVED_PREFIX, column, literal, sql

_HORIZON = f"{RESERVED_PREFIX}horizon"


def wanted(plan: Plan, goal: Goal) -> exp.Expr:
    """The rows of table `goal`."""
    return sql("SELECT $key FROM vertices WHERE id IN ($ids)", key=column(plan.key), ids=[*map(literal, goal.ids)])


def is_met(plan: Plan, goal: Goal, senders: str) -> exp.Expr:
    """`senders` names the table that has the present flags."""
    return sql(
        f"""SELECT {_HORIZON} IS NOT NULL AND NOT coalesce($matters, false) AS met FROM horizon
            CROSS JOIN (SELECT min($value) AS best FROM {senders} WHERE $flag) AS nearest""",
        horizon=_horizon(plan, goal, exp.table_("state")),
        matters=_matters(goal, column("best")),
        value=column(goal.column),
        flag=column(ACTIVE),
    )


def worth_hearing(plan: Plan, goal: Goal, senders: exp.Expr, state: exp.Table) -> exp.Expr:
    """Those of the `senders` that may yet improve a vertex of the goal."""
    return sql(
        "SELECT senders.* FROM senders CROSS JOIN horizon WHERE coalesce($matters, true)",
        senders=senders,
        horizon=_horizon(plan, goal, state),
        matters=_matters(goal, column(goal.column)),
    )


def _horizon(plan: Plan, goal: Goal, state: exp.Table) -> exp.Expr:
    """One row: the highest value in the goal, or NULL until each of its vertices has one."""
    return sql(
        f"SELECT CASE WHEN count($value) = $count THEN max($value) END AS {_HORIZON} FROM goal JOIN state ON $same",
        value=column(goal.column, "state"),
        count=len(goal.ids),
        state=state,
        same=column(plan.key, "state").eq(column(plan.key, "goal")),
    )


def _matters(goal: Goal, value: exp.Expr) -> exp.Expr:
    return sql(f"$value {'<=' if goal.with_ties else '<'} {_HORIZON}", value=value)
