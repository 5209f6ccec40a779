from dataclasses import replace

from sqlpregel._compiler import facts
from sqlpregel._compiler.analysis.effects import repeatable
from sqlpregel._compiler.plan import EDGE, ENDS, VERTEX, Context, Plan
from sqlpregel._compiler.trees import names_read

# A recursive query holds hash tables of the edges and the vertices, and cannot spill them.
_BYTES_PER_ROW = 64
_BYTES_PER_VALUE = 16


def recurse_when_narrow(plan: Plan, context: Context) -> Plan | None:
    """Once the frontier has stayed narrow for a while, one recursive query runs the remaining supersteps.

    In a search:
        Before: UPDATE state AS vertex SET dist = frontier.dist FROM frontier
        After:  WITH RECURSIVE run(...) USING KEY (id) AS (... FROM state AS vertex UNION ALL ...)
    """
    if not ((plan.sparse or plan.revisits) and context.traits.keyed_recursion) or plan.globals or plan.until:
        return None
    read = {*plan.changing, *names_read(plan.loop_expressions(), VERTEX, *ENDS)}
    if plan.revisits and not all(facts.recursion_keeps(plan.types[VERTEX][name]) for name in read):
        return None
    joins = len(plan.sends) * (2 if plan.direction == "either" or plan.revisits else 1)
    edge_bytes = _BYTES_PER_ROW + _BYTES_PER_VALUE * len(names_read(plan.loop_expressions(), EDGE))
    vertex_bytes = 2 * (_BYTES_PER_ROW + _BYTES_PER_VALUE * len(plan.update))
    fits = joins * context.edge_count * edge_bytes + context.vertex_count * vertex_bytes < context.traits.memory
    return replace(plan, recursive=True) if fits and repeatable(*plan.loop_expressions()) else None
