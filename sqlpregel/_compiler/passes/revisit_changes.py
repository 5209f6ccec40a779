from dataclasses import replace

from sqlpregel._compiler.analysis.repeating import looks_like_search, obstacle
from sqlpregel._compiler.plan import Context, Plan


def revisit_changes(plan: Plan, context: Context) -> Plan | None:
    """While few vertices change, a superstep runs only for them and their neighbours.

    Take a vertex that did not change in the last superstep, and to which no changed vertex can send. Its triplets read
    what they read then, so it has the same inbox and the same columns. Its update does what it did then, which was
    nothing. Every other vertex is updated from its whole inbox, so nothing is assumed about the aggregate, the update
    or the flags. What has changed is tested as the run goes.

    In labelling:
        Before: LEAST(vertex.label, inbox.msg) AS label ... FROM state AS vertex LEFT JOIN inbox
        After:  WITH touched AS ... JOIN frontier ON frontier.id = edge.src WHERE frontier.changed
    """
    if plan.sparse or not context.traits.updates or not looks_like_search(plan) or obstacle(plan):
        return None
    return replace(plan, revisits=True)
