from dataclasses import replace

from sqlpregel._compiler.plan import Context, Plan


def sort_edges(plan: Plan, context: Context) -> Plan | None:
    """Edges are sorted by receiver, so that a vertex's messages arrive together.

    If receivers are grouped in an array, tiles of senders and receivers will do, and are quicker to sort by.

    In PageRank:
        Before: SELECT src.key AS src, dst.key AS dst FROM edges
        After:  SELECT src.key AS src, dst.key AS dst FROM edges ... ORDER BY CAST(src.key >> 15 AS SMALLINT)
    """
    if not plan.numbered or plan.sparse or plan.blocks:
        return None
    return replace(plan, sorted_by=plan.sends[0].receiver, tiled=context.vertex_count < context.traits.array_keys)
