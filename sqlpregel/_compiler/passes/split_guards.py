from dataclasses import replace

from sqlglot import exp

from sqlpregel._compiler.plan import Context, Plan, Send
from sqlpregel._compiler.trees import alternatives, conjuncts, same
from sqlpregel._sql.build import sql
from sqlpregel._sql.types import BOOLEAN


def split_guards(plan: Plan, context: Context) -> Plan | None:
    """The conditions under which a message is sent are filters on the triplets.

    A CASE is such a condition if each of its branches is NULL or the one same value.

    In a search:
        Before: CASE WHEN dst.dist IS NULL OR ... THEN src.dist + edge.weight END AS msg FROM edges
        After:  src.dist + edge.weight AS msg FROM edges ... WHERE dst.dist IS NULL OR ... < dst.dist
    """
    sends = tuple(_split(plan, send) for send in plan.sends)
    return replace(plan, sends=sends) if sends != plan.sends else None


def _split(plan: Plan, send: Send) -> Send:
    node = send.value.unnest()
    if not (isinstance(node, exp.If) or (isinstance(node, exp.Case) and not node.this)):
        return send
    branches = [branch.unnest() for branch in alternatives(node)]
    sent = [not _is_null(branch) for branch in branches]
    values = [branch for branch in branches if not _is_null(branch)]
    if all(sent) or not values or not all(same(value, values[0]) for value in values):
        return send
    has_typed_null = any(isinstance(branch, exp.Cast) and _is_null(branch) for branch in branches)
    if has_typed_null and plan.type_of(values[0]) != plan.type_of(node):
        return send
    tests = [when.this for when in (node.args["ifs"] if isinstance(node, exp.Case) else [node])]
    if any(plan.type_of(one) != BOOLEAN for test in tests for one in conjuncts(test)):
        return send  # WHEN takes a number too, and other places do not
    return _split(plan, replace(send, value=values[0], guard=(*send.guard, *_guard(tests, sent))))


def _guard(tests: list[exp.Expr], sent: list[bool]) -> list[exp.Expr]:
    """The conditions for a branch that is `sent`. The last branch is the ELSE, and has no test."""
    if all(sent):
        return []
    if not sent[0]:
        return [sql("NOT coalesce($test, false)", test=tests[0]), *_guard(tests[1:], sent[1:])]
    if not any(sent[1:]):
        return conjuncts(tests[0])
    whens = [exp.If(this=test.copy(), true=exp.Boolean(this=one)) for test, one in zip(tests, sent, strict=False)]
    return [exp.Case(ifs=whens, default=exp.Boolean(this=sent[-1]))]


def _is_null(node: exp.Expr) -> bool:
    return isinstance(node.this if type(node) is exp.Cast else node, exp.Null)
