from dataclasses import replace

from sqlpregel._compiler import tuning
from sqlpregel._compiler.plan import VERTEX, Context, Plan
from sqlpregel._sql import types


def number_vertices(plan: Plan, context: Context) -> Plan | None:
    """Vertices get dense 32-bit numbers, the best connected first, so that joins and groups index arrays.

    In PageRank:
        Before: AS src ON src.id = edge.src
        After:  AS src ON src.key = edge.src
    """
    large = context.edge_count >= tuning.LAYOUT_EDGES and context.vertex_count < 2**31
    # A frontier visits most edges only once or twice, which pays for replacing text ids alone.
    visits_often = not plan.sparse or not types.is_integer(plan.types[VERTEX]["id"])
    pays = large and visits_often and plan.may_last(tuning.NUMBERING_SUPERSTEPS)
    return replace(plan, numbered=True) if context.traits.dense_keys and pays and not plan.blocks else None
