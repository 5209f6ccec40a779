"""Which vertices may be active at the start of a run, without asking each vertex about each run."""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

from sqlglot import exp

from sqlpregel._compiler.plan import PARAMETER, RUN, VERTEX
from sqlpregel._compiler.trees import aliases_read, names_read, substitute
from sqlpregel._sql.build import cast

_MOST_TESTS = 4
_SEARCHES = ("list_contains", "array_contains", "list_has", "array_has")


class Match(NamedTuple):
    """A value of the vertex equals one of the run, or is among them if those are a list."""

    of_vertex: exp.Expr
    of_run: exp.Expr
    among: bool = False


class Starts(NamedTuple):
    matches: list[Match]
    elsewhere: exp.Expr
    """True of each run and vertex that meet the condition without a match. Mostly the engine folds it to false."""


def starts(condition: exp.Expr) -> Starts:
    """Where nothing matches, each test for a match is false or NULL, so the rest of the condition decides."""
    tests = dict(_tests(condition))
    if not 0 < len(tests) <= _MOST_TESTS:
        return Starts([], condition)
    outcomes = itertools.product([exp.false(), cast(exp.Null(), "BOOLEAN")], repeat=len(tests))
    elsewhere = exp.or_(*(substitute(condition, dict(zip(tests, values, strict=True))) for values in outcomes))
    return Starts([match for matches in tests.values() for match in matches], elsewhere)


def _tests(node: exp.Expr, *, guarded: bool = False) -> Iterator[tuple[exp.Expr, list[Match]]]:
    """The parts of a condition that are true only if one of some matches holds."""
    matches = _matches(node)
    # A join evaluates its sides on every row, also on those that a CASE would spare an error.
    sides = [side.unnest() for match in matches for side in (match.of_vertex, match.of_run)]
    if matches and (not guarded or all(isinstance(side, exp.Column) for side in sides)):
        yield node, matches
    elif not isinstance(node, exp.Lambda):  # its variables mean nothing outside
        for child in node.iter_expressions():
            yield from _tests(child, guarded=guarded or _is_branch(child))


def _is_branch(node: exp.Expr) -> bool:
    is_first = node.arg_key == "this" or (node.arg_key == "ifs" and not node.index)
    return isinstance(node.parent, exp.Case | exp.If | exp.Coalesce) and not is_first


def _matches(node: exp.Expr) -> list[Match]:
    match node:
        case exp.EQ(left=value, right=exp.Any(this=items)):
            found = [Match(value, items.unnest(), among=True)]
        case exp.EQ(left=left, right=right):
            found = [Match(left, right) if aliases_read(left) == {VERTEX} else Match(right, left)]
        case exp.In(this=value) if items := node.args.get("field"):
            found = [Match(value, items, among=True)]
        case exp.In(this=value, expressions=items):
            found = [Match(value, item) for item in items]
        case exp.ArrayContains(this=items, expression=value):
            found = [Match(value, items, among=True)]
        case exp.Anonymous(expressions=[items, value]) if node.name.lower() in _SEARCHES:
            found = [Match(value, items, among=True)]
        case _:
            return []
    return found if all(map(_can_join, found)) else []


def _can_join(match: Match) -> bool:
    varies = any(name.startswith(PARAMETER) for name in names_read([match.of_run], RUN))
    is_value = not (isinstance(match.of_run, exp.Anonymous) and match.of_run.name == "all")
    return varies and is_value and aliases_read(match.of_run) == {RUN} and aliases_read(match.of_vertex) == {VERTEX}
