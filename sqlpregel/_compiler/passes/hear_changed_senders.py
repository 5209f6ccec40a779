from dataclasses import replace

from sqlglot import exp

from sqlpregel._compiler.analysis.assume import keeps_columns_without_message
from sqlpregel._compiler.analysis.bounds import holds
from sqlpregel._compiler.analysis.effects import timeless
from sqlpregel._compiler.analysis.relaxation import RECEIVED, acceptance, accepted, refuses_repeats
from sqlpregel._compiler.plan import Context, Plan


def hear_changed_senders(plan: Plan, context: Context) -> Plan | None:
    """Only vertices that have just changed send, since an offer made before cannot improve anything.

    Superstep 1 makes every offer. A vertex changes only by accepting the best of its offers. It then refuses that one,
    and so every worse one, which those that it refused earlier are. So the same offer from an unchanged sender is
    never accepted.

    In a search:
        Before: JOIN state AS dst ON dst.id = edge.dst) AS sent
        After:  JOIN state AS dst ON dst.id = edge.dst WHERE src.active) AS sent
    """
    stays_active = plan.active_update == exp.true()
    if plan.active_initial != exp.true() or not (stays_active or plan.direction in ("all", "either")):
        return None
    found = acceptance(plan)
    if not (found and timeless(*found.tests, *(send.message for send in found.sends))):
        return None
    if not (keeps_columns_without_message(plan) and refuses_repeats(plan, found)):
        return None
    hearing = replace(plan, direction="sender")
    if stays_active:
        return replace(hearing, active_update=RECEIVED, all_active=True)
    return hearing if holds(plan, plan.active_update, accepted(plan, found)) else None
