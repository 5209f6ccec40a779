"""A table in ranges of keys, for a plan with `blocks`."""

from collections.abc import Iterator

from sqlglot import exp

from sqlpregel._compiler.plan import Plan
from sqlpregel._sql.build import column, sql


def in_blocks(plan: Plan, table: str, key: str) -> Iterator[exp.Expr]:
    """For each block, a query of its rows. Just the table, if the plan has no blocks."""
    if not plan.blocks:
        yield exp.table_(table)
        return
    for first in plan.blocks:
        yield sql(f"SELECT * FROM {table} WHERE $test", test=_holds(plan.blocks, first, key))


def build_sides(plan: Plan) -> list[exp.Expr]:
    """For each block, a condition on a vertex that also makes DuckDB put the vertices in its array, not the edges.

    The second part repeats the first. DuckDB cannot see that, and so takes the vertices for the smaller side.
    """
    assert plan.blocks
    template = "$holds AND (CAST($key AS BIGINT) - $first) // $size = 0"
    parts = {"key": column(plan.key), "size": plan.blocks.step}
    return [sql(template, holds=_holds(plan.blocks, first, plan.key), first=first, **parts) for first in plan.blocks]


def _holds(blocks: range, first: int, key: str) -> exp.Expr:
    return sql("$key >= $first AND $key < $end", key=column(key), first=first, end=first + blocks.step)
