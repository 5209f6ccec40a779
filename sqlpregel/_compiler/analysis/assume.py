"""What an expression comes to when one column is known to be NULL, or known not to be."""

from sqlglot import exp

from sqlpregel._compiler import facts
from sqlpregel._compiler.analysis.bounds import holds
from sqlpregel._compiler.analysis.cases import identical
from sqlpregel._compiler.analysis.signs import never_negative_zero
from sqlpregel._compiler.plan import MSG, VERTEX, Plan
from sqlpregel._compiler.trees import null_tested
from sqlpregel._sql.build import column, sql

_NULL, _TRUE, _FALSE = exp.Null(), exp.true(), exp.false()
_NO_MESSAGE = sql("$msg IS NULL", msg=MSG)


def assuming(plan: Plan, tree: exp.Expr, known: exp.Column, *, null: bool) -> exp.Expr:
    """An equal expression, reduced as far as its outermost operators allow. Only fit for comparing."""

    def reduce(node: exp.Expr) -> exp.Expr:
        node = node.unnest()
        value = step(node)
        return value if value is node or _passes_unchanged(plan, value, node) else node

    def step(node: exp.Expr) -> exp.Expr:
        if node == known:
            return _NULL if null else node
        if tested := null_tested(node):
            value = reduce(tested)
            return _TRUE if value == _NULL else _FALSE if value == known else node
        if isinstance(node, exp.Case | exp.If):
            return branch(node)
        if isinstance(node, exp.Cast):
            return reduce(node.this) if node.to.this in facts.COMMON else node
        if isinstance(node, exp.Dot):
            is_null = reduce(node.this) == _NULL and _are_all(plan, [node.this], (exp.DType.STRUCT,))
            return _NULL if is_null and isinstance(node.expression, exp.Identifier) else node
        if isinstance(node, exp.And | exp.Or):
            return _connective(node, [reduce(node.left), reduce(node.right)])
        if isinstance(node, exp.Coalesce | exp.Least | exp.Greatest):
            return pick(node, [value for value in map(reduce, _operands(node)) if value != _NULL])
        if type(node) in facts.STRICT:
            return _strict(plan, node, [reduce(operand) for operand in _operands(node)])
        return node

    def branch(node: exp.Case | exp.If) -> exp.Expr:
        if isinstance(node, exp.Case) and node.this:
            return node
        for when in node.args["ifs"] if isinstance(node, exp.Case) else [node]:
            test = reduce(when.this)
            if test not in (_NULL, _FALSE):
                return reduce(when.args["true"]) if test == _TRUE else node
        return reduce(node.args.get("default") or node.args.get("false") or _NULL)

    def pick(node: exp.Expr, present: list[exp.Expr]) -> exp.Expr:
        first = present[0] if present else _NULL
        if isinstance(node, exp.Coalesce):
            return (
                first if len(present) <= 1 or first == known or isinstance(first, exp.Literal | exp.Boolean) else node
            )
        return first if len(present) <= 1 and facts.least_keeps(plan.type_of(node), collated=plan.collated) else node

    return reduce(tree)


def _passes_unchanged(plan: Plan, value: exp.Expr, node: exp.Expr) -> bool:
    """A branch or an operand takes the type of its `node`, and that may round it."""
    type_ = plan.type_of(node)
    if value == _NULL:
        return type_.this in (*facts.COMMON, exp.DType.NULL)
    if _is_zero(value):
        return type_.this in facts.NUMBERS
    return type_.this in facts.COMMON and plan.type_of(value) == type_


def _connective(node: exp.And | exp.Or, values: list[exp.Expr]) -> exp.Expr:
    decisive, neutral = (_FALSE, _TRUE) if isinstance(node, exp.And) else (_TRUE, _FALSE)
    rest = [value for value in values if value != neutral] or [neutral]
    return decisive if decisive in values else rest[0] if len(rest) == 1 else node


def _strict(plan: Plan, node: exp.Expr, values: list[exp.Expr]) -> exp.Expr:
    if _NULL in values:
        return _NULL if _are_all(plan, _operands(node), facts.STRICT[type(node)]) else node
    if isinstance(node, exp.Not) and isinstance(values[0], exp.Boolean):
        return exp.Boolean(this=not values[0].this)
    if isinstance(node, exp.Add | exp.Sub) and _is_zero(values[1]) and _are_all(plan, values, facts.NUMBERS):
        return values[0] if isinstance(node, exp.Sub) or never_negative_zero(plan, values[0]) else node
    return node


def _are_all(plan: Plan, values: list[exp.Expr], kinds: tuple[exp.DType, ...]) -> bool:
    return all(plan.type_of(value).this in kinds for value in values)


def _operands(node: exp.Expr) -> list[exp.Expr]:
    if isinstance(node, exp.Binary):
        return [node.left, node.right]
    return [node.this, *node.expressions]


def _is_zero(node: exp.Expr) -> bool:
    return isinstance(node, exp.Literal) and node.is_number and node.to_py() == 0


def never_true(plan: Plan, condition: exp.Expr, null: exp.Column) -> bool:
    """The condition is false or NULL whenever the column is NULL."""
    node = condition.unnest()
    if isinstance(node, exp.And):
        return never_true(plan, node.left, null) or never_true(plan, node.right, null)
    return assuming(plan, node, null, null=True) in (_NULL, _FALSE)


def keeps_columns_without_message(plan: Plan) -> bool:
    def is_kept(name: str) -> bool:
        update, own = plan.update[name], column(name, VERTEX)
        return holds(plan, identical(update, own), [_NO_MESSAGE]) or assuming(plan, update, MSG, null=True) == own

    return plan.receivers_only or all(map(is_kept, plan.changing))


def sleeps_without_message(plan: Plan) -> bool:
    asleep = sql("NOT coalesce($flag, false)", flag=plan.active_update)
    return never_true(plan, plan.active_update, MSG) or holds(plan, asleep, [_NO_MESSAGE])
