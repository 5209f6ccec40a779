from dataclasses import replace

from sqlpregel._compiler import tuning
from sqlpregel._compiler.plan import Context, Plan


def work_in_blocks(plan: Plan, context: Context) -> Plan | None:
    """With many vertices and few edges, a superstep takes one range of keys at a time, which fits an array.

    The ranges cover every key once, so each message is sent, aggregated and received in exactly one of them.
    Integer ids that lie close together serve as keys; others are numbered.

    In PageRank, if an array held 8:
        Before: FROM state AS vertex LEFT JOIN inbox
        After:  WHERE id >= 0 AND id < 4) AS vertex LEFT JOIN ... UNION ALL ... WHERE id >= 4 AND id < 8) AS vertex
    """
    if plan.sparse or not plan.may_last(tuning.NUMBERING_SUPERSTEPS) or not has_few_edges_a_vertex(context):
        return None
    ids = context.id_range
    as_keys = ids is not None and ids.stop - ids.start <= context.vertex_count * tuning.WIDEST_IDS
    keys = ids if ids and as_keys else range(context.vertex_count)
    # An array also has cells for NULL and for the bounds.
    blocks = range(keys.start, keys.stop, max(tuning.JOINED_BY_ARRAY - 4, 2))
    # The arrays are outside the engine's memory limit.
    if len(blocks) > tuning.MOST_BLOCKS or len(keys) > context.traits.memory // 256:
        return None
    return replace(plan, blocks=blocks, numbered=not as_keys, sorted_by=plan.sends[0].sender)


def has_few_edges_a_vertex(context: Context) -> bool:
    many = context.vertex_count > tuning.JOINED_BY_ARRAY and context.edge_count >= tuning.LAYOUT_EDGES
    return context.traits.dense_keys and many and context.edge_count <= context.vertex_count * tuning.FEW_EDGES
