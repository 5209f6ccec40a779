from dataclasses import dataclass, field, replace
from math import inf

from sqlglot import exp

from sqlpregel._compiler import facts
from sqlpregel._compiler.analysis.assume import keeps_columns_without_message, sleeps_without_message
from sqlpregel._compiler.analysis.bounds import holds
from sqlpregel._compiler.analysis.cases import always, some
from sqlpregel._compiler.analysis.effects import repeatable, timeless
from sqlpregel._compiler.analysis.relaxation import (
    RECEIVED,
    Acceptance,
    acceptance,
    beats,
    compared_column,
    seeks_lowest,
    true_of_better,
)
from sqlpregel._compiler.plan import ACTIVE, EDGE, ENDS, MSG, RUN, VERTEX, Context, Monotone, Plan, Send
from sqlpregel._compiler.trees import aliases_read, names_read, realias, substitute
from sqlpregel._sql.build import cast, column, sql

# Of 0.0 and -0.0, which tie, a vertex would keep the one that came first.
_NO_NEGATIVE_ZERO = "NOT ({0} = 0 AND signbit({0}))"


def prove_monotone(plan: Plan, context: Context) -> Plan | None:
    """The program is a monotone minimum or maximum, so its recursive query may deliver messages in any order.

    One column changes; it keeps the best offer, and the vertex sends when it improves. If a better
    value never makes a worse offer, every order ends in the same state. If no offer is better than its
    sender's value, no cycle helps, so the plain plan gets there within as many supersteps as vertices.

    In a search:
        Before: WITH RECURSIVE run(...) USING KEY (id) AS (... UNION ALL ...)
        After:  WITH RECURSIVE run(...) USING KEY (id, MIN(dist), ...) AS (... FROM state UNION SELECT ...)
    """
    lowest = seeks_lowest(plan)
    ends_by_itself = plan.no_messages or plan.no_active
    unbounded = plan.max_iter is None or plan.max_iter > context.vertex_count + 2
    if lowest is None or not (plan.recursive and ends_by_itself and unbounded):
        return None
    if plan.all_active and not plan.no_messages:
        return None
    if len(plan.changing) != 1 or not timeless(*plan.loop_expressions()):
        return None
    held = column(plan.changing[0], VERTEX)
    type_ = plan.type_of(held)
    if type_ != plan.type_of(MSG) or any(send.type != type_ for send in plan.sends):
        return None
    # A vertex that has no message must rest, which `sparse` has shown and `revisits` has not.
    if not (plan.sparse or (sleeps_without_message(plan) and keeps_columns_without_message(plan))):
        return None
    found = acceptance(plan) or Acceptance(plan.sends, ())
    is_guarded = held.name in names_read(found.tests, VERTEX)
    keeper = (_guarded if is_guarded else _unguarded)(plan, found, held, lowest)
    if not keeper:
        return None
    # `least(x, msg)` gives a NULL `x` a value, while `msg < x` leaves the vertex asleep.
    wakes_on_change = is_guarded or keeper.fills_null or holds(plan, sql("$held IS NOT NULL", held=held))
    if any(plan.gate(send) != send.sender for send in plan.sends) and not (wakes_on_change and _only_repeats(plan)):
        return None
    proof = _Proof(plan, held, keeper.fills_null, lowest)
    if not all(proof.covers(send) for send in keeper.sends):
        return None
    sends = tuple(_filtered(send, keeper.admits) for send in keeper.sends)
    premises = (*proof.of_vertices(), *keeper.premises)
    heard = wakes_on_change and _starts_active_or_null(plan, held.name)
    return replace(plan, monotone=Monotone(held.name, lowest, sends, tuple(proof.of_edges), premises, heard))


@dataclass(frozen=True)
class _Keeper:
    """How a vertex takes offers. It stores one that beats its value, and is then active, and otherwise not."""

    sends: tuple[Send, ...]
    fills_null: bool
    """An offer beats NULL."""
    admits: tuple[exp.Expr, ...] = ()
    """Further tests of `msg` and of the vertex's unchanging columns, which every offer must pass."""
    premises: tuple[exp.Expr, ...] = ()


def _guarded(plan: Plan, found: Acceptance, held: exp.Column, lowest: bool) -> _Keeper | None:
    """The vertex hears only of offers that beat its value."""
    moving = [test for test in found.tests if held in test.find_all(exp.Column)]
    fixed = tuple(test for test in found.tests if test not in moving)
    if not compared_column(plan, test := exp.and_(*moving)):
        return None
    stores = sql("$new = $msg AND $flag", new=plan.update[held.name], msg=MSG, flag=plan.active_update)
    if not holds(plan, stores, [RECEIVED, test]):
        return None
    of_null = substitute(test, {held: cast(exp.Null(), plan.type_of(held))})
    if always(plan, of_null, [RECEIVED]):
        return _Keeper(found.sends, True, fixed)
    if always(plan, sql("NOT coalesce($test, false)", test=of_null), [RECEIVED]):
        return _Keeper(found.sends, False, fixed)
    # NULL stands for a bound, as in `coalesce(x, 1e9)`. Whatever beats a value that is within it, is within it too.
    within = sql("$held IS NULL OR coalesce($test, false)", held=held, test=substitute(of_null, {MSG: held}))
    return _Keeper(found.sends, True, (*fixed, of_null), (within,))


def _unguarded(plan: Plan, found: Acceptance, held: exp.Column, lowest: bool) -> _Keeper | None:
    """The vertex hears of every offer, and its update and flag tell the better ones."""
    # Here the last messages improve nothing, and which of two rules they meet depends on their order.
    if plan.no_messages and plan.no_active:
        return None
    parts = {"held": held, "msg": MSG, "new": plan.update[held.name], "flag": plan.active_update}
    parts["better"] = beats(MSG, held, lowest)
    with_value = "$held IS NULL OR (coalesce($flag, false) = $better AND $new = IF($better, $msg, $held))"
    if not holds(plan, sql(with_value, **parts), [RECEIVED]):
        return None
    fills_null = always(plan, sql("$held IS NOT NULL OR ($flag AND $new = $msg)", **parts), [RECEIVED])
    return _Keeper(found.sends, fills_null, found.tests)


def _only_repeats(plan: Plan) -> bool:
    """Beside the messages of active senders, there are only those sent before. No stopping rule counts them."""
    return plan.direction in ("all", "either") and plan.active_initial == exp.true() and not plan.no_messages


def _filtered(send: Send, tests: tuple[exp.Expr, ...]) -> Send:
    of_triplet = (substitute(realias(test, VERTEX, send.receiver), {MSG: send.value}) for test in tests)
    return replace(send, guard=(*send.guard, *of_triplet))


def _starts_active_or_null(plan: Plan, name: str) -> bool:
    start = plan.initial[name].unnest()
    while type(start) is exp.Cast:
        start = start.this.unnest()
    covering: list[exp.Expr] = [exp.true()]
    if isinstance(start, exp.Case) and not start.this and start.args.get("default") in (None, exp.Null()):
        covering.append(exp.or_(*(branch.this for branch in start.args["ifs"])))
    return not plan.initial_message and plan.active_initial in covering and repeatable(plan.active_initial)


@dataclass
class _Proof:
    plan: Plan
    held: exp.Column
    fills_null: bool
    lowest: bool
    of_edges: list[exp.Expr] = field(default_factory=list)
    steps: set[facts.Operator] = field(default_factory=set)
    """The operators that the messages apply to their sender's value."""
    excludes_best: bool = False
    """A guard, such as isfinite, is proved only for values short of the best infinity."""

    @property
    def _is_float(self) -> bool:
        return self.plan.type_of(self.held).this in facts.FLOATS

    def covers(self, send: Send) -> bool:
        own = column(self.held.name, send.sender)
        return self._follows(send.value, own) and all(self._stays_true(test, own) for test in send.guard)

    def of_vertices(self) -> tuple[exp.Expr, ...]:
        """Premises that stay true once they hold, since they are tested once."""
        premises = []
        if exp.Mul in self.steps:
            premises.append("$held >= 0")
        # A value only grows, but a NULL takes any offer, and only a product is sure not to be negative.
        if not self.fills_null or self.steps > {exp.Mul}:
            premises.append("$held IS NOT NULL")
        elif self.steps & {exp.Least, exp.Greatest}:  # these make an offer of a NULL
            premises.append("$held IS NOT NULL OR NOT $active")
        if self._is_float:
            # NaN is the greatest number, and the worst infinity is harmless; the best one, added to, gives NaN.
            premises += ["NOT isnan($held)", _NO_NEGATIVE_ZERO.format("$held")]
            if self.excludes_best or self.steps - {exp.Least, exp.Greatest}:
                premises.append("$held <> $best")
        parts = {"held": self.held, "active": column(ACTIVE, VERTEX), "best": -inf if self.lowest else inf}
        return tuple(sql(premise, **parts) for premise in premises)

    def _follows(self, value: exp.Expr, own: exp.Column) -> bool:
        """The value improves as `own` does, and is never better than it."""
        node = value.unnest()
        if node == own:
            return True
        operands = [operand.unnest() for operand in node.iter_expressions()]
        fixed = [operand for operand in operands if _is_fixed(operand)]
        moving = [operand for operand in operands if not _is_fixed(operand)]
        if len(fixed) != 1 or len(moving) != 1 or not self._follows(moving[0], own):
            return False
        step, is_direct = fixed[0], moving[0] == own
        if isinstance(node, exp.Greatest if self.lowest else exp.Least):
            premises = ["$step <= $infinity"] if self._is_float else []
            sound = is_direct and self._meet_in_order(own, step)
        elif isinstance(node, exp.Add) or (isinstance(node, exp.Sub) and step is node.right.unnest()):
            upward = self.lowest == isinstance(node, exp.Add)
            premises = ["$step >= 0 AND $step <= $infinity" if upward else "$step <= 0"]
            sound = self._are_stepped(own, step, node)
        else:
            premises = ["$step >= 0 AND $step <= 1"]
            sound = isinstance(node, exp.Mul) and not self.lowest and is_direct and self._are_stepped(own, step, node)
        if self._is_float and not isinstance(node, exp.Add | exp.Sub):
            premises.append(_NO_NEGATIVE_ZERO.format("$step"))
        self.of_edges += [sql(premise, step=step, infinity=inf) for premise in premises]
        self.steps.add(type(node))
        return sound

    def _stays_true(self, test: exp.Expr, own: exp.Column) -> bool:
        """If the test holds, it holds for any better value of `own`."""
        if own.table not in aliases_read(test):
            return self.held.name not in names_read([test], *ENDS)
        parts = dict.fromkeys(node for node in test.walk(prune=_is_value) if _is_value(node) and not _is_fixed(node))
        # Each part that follows `own` improves with it, so it is enough to try them one at a time.
        unknowns = {part: some(self.plan.type_of(part), f"part{n}") for n, part in enumerate(parts)}
        claim = substitute(test, unknowns)

        def allows_better(part: exp.Expr) -> bool:
            if true_of_better(self.plan, claim, unknowns[part], self.lowest):
                return True
            self.excludes_best = True
            within = "$own > $low AND $own <= $high" if self.lowest else "$own >= $low AND $own < $high"
            given = [sql(within, own=unknowns[part], low=-inf, high=inf)]
            return (
                part == own and self._is_float and true_of_better(self.plan, claim, unknowns[part], self.lowest, given)
            )

        return all(self._follows(part, own) and allows_better(part) for part in parts)

    def _are_stepped(self, own: exp.Expr, step: exp.Expr, outcome: exp.Expr) -> bool:
        kinds = [self.plan.type_of(value).this for value in (own, step, outcome)]
        return kinds[0] in facts.STEPPED and kinds[1] in facts.NUMBERS and kinds[2] in facts.STEPPED

    def _meet_in_order(self, value: exp.Expr, other: exp.Expr) -> bool:
        """To meet `other`, the value needs no cast that could reorder it, as one of text to a date can."""
        one, two = self.plan.type_of(value), self.plan.type_of(other)
        return one == two or (one.this in facts.NUMBERS and two.this in facts.NUMBERS)


def _is_fixed(node: exp.Expr) -> bool:
    return aliases_read(node) <= {EDGE, RUN}


def _is_value(node: exp.Expr) -> bool:
    return isinstance(node, exp.Column | exp.Add | exp.Sub | exp.Mul)
