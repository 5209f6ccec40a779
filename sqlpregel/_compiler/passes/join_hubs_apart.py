from dataclasses import replace

from sqlpregel._compiler import tuning
from sqlpregel._compiler.plan import Context, Plan


def join_hubs_apart(plan: Plan, context: Context) -> Plan | None:
    """The best connected senders are joined on their own, since the engine joins by array only up to a size.

    They have the lowest numbers, and most of the edges.

    In PageRank, if that size were 8:
        Before: FROM edges AS edge JOIN (... FROM state AS src) AS src
        After:  FROM edges AS edge JOIN (... WHERE key < 8) ... UNION ALL ... JOIN (... WHERE key >= 8)
    """
    too_many = plan.numbered and not plan.blocks and context.vertex_count > tuning.JOINED_BY_ARRAY
    # DuckDB runs out of memory on two such joins that both have to spill.
    fits = context.vertex_count * tuning.JOINED_BYTES <= context.traits.memory
    return replace(plan, hubs=tuning.JOINED_BY_ARRAY) if too_many and fits else None
