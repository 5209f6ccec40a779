"""What is true of a column throughout a run, such as that it is never NULL and never above its first value."""

from collections.abc import Sequence

from sqlglot import exp

from sqlpregel._compiler.analysis.cases import always
from sqlpregel._compiler.plan import VERTEX, Plan
from sqlpregel._compiler.trees import aliases_read, alternatives, names_read, substitute
from sqlpregel._sql.build import column, sql


def holds(plan: Plan, claim: exp.Expr, given: Sequence[exp.Expr] = ()) -> bool:
    """Like `always`, for the values that a vertex can come to have."""
    if always(plan, claim, given):
        return True
    read = sorted(names_read([claim, *given], VERTEX) & set(plan.changing))
    known = [bound for name in read for bound in _bounds(plan, name)]
    return bool(known) and always(plan, claim, [*given, *known])


def _bounds(plan: Plan, name: str) -> list[exp.Expr]:
    """Each is true at the start, and no update makes it false."""
    own = column(name, VERTEX)
    guesses = [sql("$own IS NOT NULL", own=own)]
    for constant in _constants(plan.initial[name]):
        guesses += [sql(f"$own IS NULL OR $own {side} $bound", own=own, bound=constant) for side in ("<=", ">=")]
    known: list[exp.Expr] = []
    for guess in guesses:
        at_first, next_ = (substitute(guess, {own: values[name]}) for values in (plan.initial, plan.update))
        if always(plan, at_first) and always(plan, next_, [guess, *known]):
            known.append(guess)
    return known


def _constants(value: exp.Expr) -> list[exp.Expr]:
    node = value.unnest()
    if values := alternatives(node):
        return [constant for one in values for constant in _constants(one)]
    if aliases_read(node):
        return _constants(node.this) if isinstance(node, exp.Cast) else []
    return [] if isinstance(node, exp.Null) else [node]
