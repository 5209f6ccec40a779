"""Reading and rewriting bound expressions."""

from collections.abc import Iterable, Mapping
from typing import TypeVar

from sqlglot import exp

from sqlpregel._sql.build import put

_Node = TypeVar("_Node", bound=exp.Expr)


def names_read(trees: Iterable[exp.Expr], *aliases: str) -> set[str]:
    return {c.name for tree in trees for c in tree.find_all(exp.Column) if c.table in aliases}


def aliases_read(*trees: exp.Expr) -> set[str]:
    return {c.table for tree in trees for c in tree.find_all(exp.Column)}


def substitute(tree: exp.Expr, values: Mapping[_Node, exp.Expr]) -> exp.Expr:
    """A copy of the tree, with each subtree that is a key of `values` replaced."""
    holder = exp.Paren(this=tree.copy())
    kinds = {type(key) for key in values}
    lookup: dict[exp.Expr, exp.Expr] = dict(values.items())

    def matches(node: exp.Expr) -> bool:
        return node is not holder and type(node) in kinds and node in lookup

    for node, value in [(node, lookup[node]) for node in holder.walk(prune=matches) if matches(node)]:
        put(node, value.copy())
    result: exp.Expr = holder.this.pop()
    return result


def realias(tree: exp.Expr, old: str, new: str) -> exp.Expr:
    result = tree.copy()
    for reference in result.find_all(exp.Column):
        if reference.table == old:
            reference.set("table", exp.to_identifier(new))
    return result


def same(a: exp.Expr, b: exp.Expr) -> bool:
    """Equal but for parentheses."""
    return bare(a) == bare(b)


def bare(tree: exp.Expr) -> exp.Expr:
    """Without parentheses. Only fit for comparing."""
    result = tree.unnest().copy()
    for node in reversed(list(result.find_all(exp.Paren))):
        node.replace(node.this)
    return result


def conjuncts(condition: exp.Expr) -> list[exp.Expr]:
    node = condition.unnest()
    return [*conjuncts(node.left), *conjuncts(node.right)] if isinstance(node, exp.And) else [node]


def choice(node: exp.Expr) -> tuple[exp.Expr, exp.Expr, exp.Expr] | None:
    """The test and the two branches of an IF, or of a CASE with one WHEN."""
    if isinstance(node, exp.Case) and not node.this and len(node.args["ifs"]) == 1:
        branch, otherwise = node.args["ifs"][0], node.args.get("default")
    elif isinstance(node, exp.If):
        branch, otherwise = node, node.args.get("false")
    else:
        return None
    return branch.this.unnest(), branch.args["true"].unnest(), (otherwise or exp.Null()).unnest()


def null_tested(node: exp.Expr) -> exp.Expr | None:
    """The x of `x IS NULL`."""
    is_test = isinstance(node, exp.Is) and isinstance(node.expression, exp.Null) and not node.args.get("negate")
    return node.this.unnest() if is_test else None


def alternatives(node: exp.Expr) -> list[exp.Expr]:
    """The values of which a CASE, IF, coalesce, least or greatest gives one. None for any other expression."""
    if isinstance(node, exp.Case):
        return [*(when.args["true"] for when in node.args["ifs"]), node.args.get("default") or exp.Null()]
    if isinstance(node, exp.If):
        return [node.args["true"], node.args.get("false") or exp.Null()]
    return [node.this, *node.expressions] if isinstance(node, exp.Coalesce | exp.Least | exp.Greatest) else []
