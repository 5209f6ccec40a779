"""Whether a vertex whose surroundings are as they were does what it did, and if not, what to write instead."""

from collections.abc import Iterator
from typing import NamedTuple

from sqlglot import exp

from sqlpregel._compiler import facts, tuning
from sqlpregel._compiler.analysis.cases import always, identical
from sqlpregel._compiler.analysis.effects import repeatable, timeless, varying
from sqlpregel._compiler.analysis.stopping import groups_stop_apart
from sqlpregel._compiler.plan import GLOBALS, INBOX, RUN, SUPERSTEP, VERTEX, Plan
from sqlpregel._compiler.trees import substitute
from sqlpregel._sql import types
from sqlpregel._sql.build import column


class Obstacle(NamedTuple):
    part: str
    """The key of the program file that holds it."""
    reason: str
    cure: str


def obstacle(plan: Plan) -> Obstacle | None:
    """The first reason for which every vertex must run in every superstep."""
    return next(_obstacles(plan), None)


def looks_like_search(plan: Plan) -> bool:
    """Values spread over several supersteps, and are not sums of fractions."""
    return bool(plan.changing) and plan.may_last(tuning.REVISITING_SUPERSTEPS) and not _adds_fractions(plan)


def _adds_fractions(plan: Plan) -> bool:
    """As PageRank does. Such values seldom come to rest exactly, so looking for those that did would not pay."""
    is_sum = plan.aggregate.find(exp.Sum, exp.Avg) is not None
    return is_sum and types.holds(plan.types[INBOX]["msg"], *facts.FLOATS)


def _obstacles(plan: Plan) -> Iterator[Obstacle]:
    for send in plan.sends:
        yield from _dependence(f"messages.to_{send.receiver}", send.message, *plan.accept)
    yield from _dependence("messages.aggregate", plan.aggregate)
    yield from _dependence("active.update", plan.active_update)
    for name in plan.changing:
        part, type_ = f"columns.{name}.update", plan.types[VERTEX][name]
        if not _rests_in_any_superstep(plan, name):
            yield from _dependence(part, plan.update[name])
        if not facts.made_of(type_, facts.COMMON, collated=False):
            reason = f"is of type {types.shown(type_)}, in which a change cannot be told for sure"
            yield Obstacle(part, reason, "Keep numbers, text, dates, or lists or structs of them.")
        if not facts.made_of(type_, facts.COMMON, collated=plan.collated):
            reason = "may hold text with a collation, under which different values are equal"
            yield Obstacle(part, reason, "Compare lower(x), in place of COLLATE.")
    if groups_stop_apart(plan):
        cure = (
            'Send only offers that beat the receiver\'s value, or set active.direction = "sender" and an active.update '
            "that is false without a message."
        )
        yield Obstacle("stop", "must be tested for each group, since its vertices never sleep", cure)


def _dependence(part: str, *trees: exp.Expr) -> Iterator[Obstacle]:
    for tree in trees:
        for read in tree.find_all(exp.Column):
            if read == SUPERSTEP:
                cure = "Count steps in a column: send src.hops + 1, and keep least(hops, msg)."
                yield Obstacle(part, "reads globals.superstep", cure)
            elif read.table == GLOBALS:
                cure = "If it is constant, make it a parameter. If it ends the run, read it in stop.until alone."
                yield Obstacle(part, f"reads globals.{read.name}, which may change in any superstep", cure)
        for call in varying(tree):
            name = call.sql("duckdb").partition("(")[0]
            cure = "Compute it once, in a column's initial value or in the input, or use CASE and operators."
            yield Obstacle(part, f"calls {name.lower()}(), which is not known to give the same value twice", cure)


def _rests_in_any_superstep(plan: Plan, name: str) -> bool:
    """The update reads the superstep, but only to store it: if it leaves the value in one, it does so in all."""
    update, own = plan.update[name], column(name, VERTEX)
    stand_in = column("edge_count", RUN)  # any other number that is never NULL
    later = substitute(update, {SUPERSTEP: stand_in})
    if later == update or not (repeatable(update) and timeless(later)) or stand_in in update.find_all(exp.Column):
        return False
    return always(plan, identical(later, own), [identical(update, own)])
