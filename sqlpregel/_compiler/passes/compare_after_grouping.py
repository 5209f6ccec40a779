from dataclasses import replace

from sqlpregel._compiler.analysis.effects import harmless, repeatable
from sqlpregel._compiler.analysis.relaxation import acceptance, compared_column, with_message
from sqlpregel._compiler.plan import Context, Plan, Send


def compare_after_grouping(plan: Plan, context: Context) -> Plan | None:
    """Tests of the receiver's own value run once a vertex, after the aggregation.

    A test of the receiver alone keeps all its messages or none. And some message is below the
    receiver's value exactly when the lowest one is, which is then the minimum of those below it.

    In a search:
        Before: WHERE dst.dist IS NULL OR src.dist + edge.weight < dst.dist ... GROUP BY sent.receiver
        After:  GROUP BY sent.receiver ... WHERE vertex.dist IS NULL OR inbox.msg < vertex.dist
    """
    if not (found := acceptance(plan)):
        return None
    if not all(harmless(plan, test) or compared_column(plan, test) for test in found.tests):
        return None

    def is_safe(send: Send) -> bool:
        """What stays now runs on more triplets, unless a comparison ran it there already."""
        if harmless(plan, *send.guard, plan.as_sent(send, send.value)):
            return True
        always_evaluated = all(compared_column(plan, test) for test in found.tests) and repeatable(send.value)
        return always_evaluated and harmless(plan, *(with_message(plan, send, test) for test in send.guard))

    return replace(plan, sends=found.sends, accept=found.tests) if all(map(is_safe, found.sends)) else None
