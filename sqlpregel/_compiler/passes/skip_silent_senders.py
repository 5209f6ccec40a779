from collections.abc import Iterator
from dataclasses import replace

from sqlglot import exp

from sqlpregel._compiler.analysis.assume import assuming, never_true
from sqlpregel._compiler.analysis.cases import always
from sqlpregel._compiler.analysis.effects import harmless
from sqlpregel._compiler.analysis.relaxation import RECEIVED, beats, seeks_lowest
from sqlpregel._compiler.plan import MSG, VERTEX, Context, Plan, Send
from sqlpregel._compiler.trees import aliases_read, realias
from sqlpregel._sql.build import column, sql
from sqlpregel._sql.types import DOUBLE


def skip_silent_senders(plan: Plan, context: Context) -> Plan | None:
    """Superstep 1 leaves out the vertices that have nothing to send, such as those not yet reached.

    In a search:
        Before: TRUE AS active
        After:  vertex.active AND NOT COALESCE(vertex.dist IS NULL, FALSE) AS active
    """
    if any(plan.gate(send) != send.sender for send in plan.sends):
        return None
    first, *others = (list(_reasons(plan, send)) for send in plan.sends)
    reasons = [reason for reason in first if all(reason in other for other in others)]
    return replace(plan, silent=exp.or_(*reasons)) if reasons else None


def _reasons(plan: Plan, send: Send) -> Iterator[exp.Expr]:
    """Conditions on a vertex, each of which keeps it from sending."""
    for test in send.guard:
        if aliases_read(test) == {send.sender} and harmless(plan, test):
            yield sql("NOT coalesce($test, false)", test=realias(test, send.sender, VERTEX))
    for name in plan.changing:
        own = column(name, send.sender)
        if assuming(plan, send.value, own, null=True) == exp.Null() or any(
            never_true(plan, test, own) for test in send.guard
        ):
            yield sql("$own IS NULL", own=column(name, VERTEX))
        if plan.accept and plan.type_of(own) == DOUBLE and _adds_to(send.value, own) and _accepts_only_less(plan, name):
            # Infinity plus anything is below nothing but NaN.
            yield sql(
                "$held = $infinity AND (SELECT count(*) FROM state WHERE isnan($name)) = 0",
                held=column(name, VERTEX),
                infinity=float("inf"),
                name=column(name),
            )


def _accepts_only_less(plan: Plan, name: str) -> bool:
    less = beats(MSG, sql("coalesce($held, $infinity)", held=column(name, VERTEX), infinity=float("inf")), lowest=True)
    return bool(seeks_lowest(plan)) and always(plan, less, [RECEIVED, *plan.accept])


def _adds_to(value: exp.Expr, own: exp.Column) -> bool:
    node = value.unnest()
    return node == own or (isinstance(node, exp.Add) and (_adds_to(node.left, own) or _adds_to(node.right, own)))
