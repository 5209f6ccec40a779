"""Whether a run must watch each group for its stopping rules."""

from sqlpregel._compiler.analysis.assume import keeps_columns_without_message, sleeps_without_message
from sqlpregel._compiler.plan import GLOBALS, Plan
from sqlpregel._compiler.trees import aliases_read


def sleeps(plan: Plan) -> bool:
    """A vertex without a message stays as it is and goes to sleep, and no message passes between two that sleep."""
    return plan.direction != "all" and sleeps_without_message(plan) and keeps_columns_without_message(plan)


def groups_stop_apart(plan: Plan) -> bool:
    """A group that has met a stopping rule would go on changing, unless it were taken out of the run."""
    if not plan.grouped:
        return False
    if plan.until and GLOBALS in aliases_read(plan.until):
        return True
    return (plan.no_messages or plan.no_active) and not sleeps(plan)
