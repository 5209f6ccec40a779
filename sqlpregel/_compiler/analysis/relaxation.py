"""Recognising programs in which a vertex keeps the best value that it has been offered, by what they mean."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from sqlglot import exp

from sqlpregel._compiler import facts
from sqlpregel._compiler.analysis.bounds import holds
from sqlpregel._compiler.analysis.cases import always, some, type_of
from sqlpregel._compiler.plan import INBOX, MSG, RUN, SENT, VERTEX, Plan, Send
from sqlpregel._compiler.trees import aliases_read, names_read, realias, same, substitute
from sqlpregel._sql.build import column, sql
from sqlpregel._sql.types import BOOLEAN

RECEIVED = sql("$msg IS NOT NULL", msg=MSG)


@dataclass(frozen=True)
class Acceptance:
    """The messages without their tests of the receiver, and those as tests of the aggregated message."""

    sends: tuple[Send, ...]
    tests: tuple[exp.Expr, ...]


def seeks_lowest(plan: Plan) -> bool | None:
    """True if the aggregate is min(msg), False if max(msg). None for any other, or if `<` may not agree with it."""
    if not plan.is_ordered(plan.types[SENT]["msg"]):
        return None
    aggregate = plan.aggregate.unnest()
    for kind, lowest in ((exp.Min, True), (exp.Max, False)):
        if isinstance(aggregate, kind) and same(aggregate.this, column("msg", SENT)) and not aggregate.expressions:
            return lowest
    return None


def beats(offer: exp.Expr, held: exp.Expr, lowest: bool) -> exp.Expr:
    return sql("$offer < $held" if lowest else "$offer > $held", offer=offer, held=held)


def true_of_better(plan: Plan, test: exp.Expr, value: exp.Expr, lowest: bool, given: Sequence[exp.Expr] = ()) -> bool:
    """If the test holds, it holds for any `value` that is as good or better. `given` is true of both."""
    other = some(type_of(plan, value))
    as_good = exp.not_(beats(value, other, lowest))
    of_other = [substitute(tree, {value: other}) for tree in (test, *given)]
    return always(plan, of_other[0], [test, as_good, *given, *of_other[1:]])


def acceptance(plan: Plan) -> Acceptance | None:
    """The guards' tests of the receiver, if it makes no difference whether they run before or after the aggregation.

    A test of the receiver alone keeps all its messages or none. A test that also reads the offer must hold for any
    better offer: then some offer passes exactly when the best does, and that is the best of those that pass.
    """
    if plan.accept:
        return Acceptance(plan.sends, plan.accept)
    if not _always_gives_a_value(plan) or not (first := _parted(plan, plan.sends[0])):
        return None
    parted = [first, *(_parted(plan, send) for send in plan.sends[1:])]
    if any(not one or one.tests != first.tests for one in parted):
        return None
    lowest = seeks_lowest(plan)
    for test in first.tests:
        if INBOX in aliases_read(test) and (lowest is None or not true_of_better(plan, test, MSG, lowest)):
            return None
    return Acceptance(tuple(send for one in parted if one for send in one.sends), first.tests)


def _always_gives_a_value(plan: Plan) -> bool:
    """The aggregate neither fails nor is NULL."""
    aggregate, message = plan.aggregate.unnest(), column("msg", SENT)
    logical = isinstance(aggregate, exp.LogicalOr | exp.LogicalAnd) and plan.type_of(message) == BOOLEAN
    return (logical or isinstance(aggregate, exp.Min | exp.Max | exp.Count)) and aggregate.this == message


def _parted(plan: Plan, send: Send) -> Acceptance | None:
    guard, tests = [], []
    for test in send.guard:
        if send.receiver not in aliases_read(test):
            guard.append(test)
            continue
        reads_more = not aliases_read(test) <= {send.receiver, RUN}
        moved = with_message(plan, send, test) if reads_more else test
        if not aliases_read(moved) <= {send.receiver, RUN, INBOX}:
            return None
        tests.append(realias(moved, send.receiver, VERTEX))
    if not tests or send.receiver in aliases_read(send.value):
        return None
    return Acceptance((replace(send, guard=tuple(guard)),), tuple(tests))


def with_message(plan: Plan, send: Send, test: exp.Expr) -> exp.Expr:
    """The test, reading `msg` wherever it computes the value that is sent."""
    # A cast on the way to the inbox might change how it compares.
    if not send.type == plan.types[SENT]["msg"] == plan.types[INBOX]["msg"] or not aliases_read(send.value):
        return test
    return substitute(test, {node: MSG for node in test.walk() if _same_value(plan, node, send.value.unnest())})


def _same_value(plan: Plan, a: exp.Expr, b: exp.Expr) -> bool:
    if type(a) is not type(b):
        return False
    if same(a, b):
        return True
    if not isinstance(a, facts.COMMUTING):
        return False
    ours, theirs = ([operand.unnest() for operand in node.iter_expressions()] for node in (a, b))
    if _same_value(plan, ours[0], theirs[0]) and _same_value(plan, ours[1], theirs[1]):
        return True
    crossed = _same_value(plan, ours[0], theirs[1]) and _same_value(plan, ours[1], theirs[0])
    return crossed and all(plan.type_of(operand).this in facts.NUMBERS for operand in ours)


def compared_column(plan: Plan, test: exp.Expr) -> exp.Column | None:
    """The column x, if the test is true of a message exactly when that beats x, or perhaps when x is NULL."""
    lowest, names = seeks_lowest(plan), names_read([test], VERTEX)
    if lowest is None or len(names) != 1 or plan.type_of(held := column(names.pop(), VERTEX)) != plan.type_of(MSG):
        return None
    claim = sql(
        "$held IS NULL OR coalesce($test, false) = $beats", held=held, test=test, beats=beats(MSG, held, lowest)
    )
    return held if always(plan, claim, [RECEIVED]) else None


def refuses_repeats(plan: Plan, found: Acceptance) -> bool:
    """A vertex that has accepted a message would not accept it again."""
    after = {column(name, VERTEX): plan.update[name] for name in plan.changing}
    again = substitute(exp.and_(*found.tests), after)
    return holds(plan, sql("NOT coalesce($again, false)", again=again), accepted(plan, found))


def accepted(plan: Plan, found: Acceptance) -> list[exp.Expr]:
    """What is true of a vertex that accepts its message."""
    is_logical = plan.type_of(MSG) == plan.types[SENT]["msg"] == BOOLEAN
    only_true = is_logical and all(always(plan, send.value, send.guard) for send in found.sends)
    return [MSG if only_true else RECEIVED, *found.tests]
