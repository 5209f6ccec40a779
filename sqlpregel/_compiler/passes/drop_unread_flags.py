from dataclasses import replace

from sqlglot import exp

from sqlpregel._compiler.plan import Context, Plan


def drop_unread_flags(plan: Plan, context: Context) -> Plan | None:
    """Every vertex starts active, since no message asks for the initial flags, and superstep 1 replaces them.

    In a search:
        Before: COALESCE(vertex.id = 0, FALSE) AS active
        After:  vertex.dist, TRUE AS active FROM (SELECT vertex.*
    """
    is_unread = plan.direction == "all" and plan.active_initial != exp.true()
    return replace(plan, active_initial=exp.true()) if is_unread else None
