"""Edges whose ends are text, with numbers for ends."""

from collections.abc import Sequence

from sqlglot import exp

from sqlpregel._engines.base import Table
from sqlpregel._sql.build import aliased, column, columns, sql

_HASH = "hash($id)"
_JOINED = """SELECT a.number AS src, b.number AS dst, $attributes
             FROM edges JOIN numbers AS a ON a.id = edges.src JOIN numbers AS b ON b.id = edges.dst"""


def renumbered(edges: Table, vertices: Table, number: str, attributes: Sequence[str]) -> Table:
    """`edges` with these attributes, and each end replaced by the column `number` of its row in `vertices`.

    Joining by a hash of the id takes half the time and memory. Two ids with one hash would repeat their edges, so
    the count of rows shows it, and then the ids themselves are joined.
    """
    engine, kept = edges.engine, columns(attributes, "edges")
    numbers = engine.view("SELECT id, $number AS number FROM t", number=column(number), t=vertices)
    if engine.traits.dense_keys:
        found = engine.keep(
            _JOINED,
            attributes=kept,
            edges=engine.view("SELECT $ends, $kept FROM edges", ends=_hashed("src", "dst"), kept=kept, edges=edges),
            numbers=engine.view("SELECT $id, number FROM numbers", id=_hashed("id"), numbers=numbers),
        )
        if found.rows == edges.rows:
            return found
    return engine.keep(_JOINED, attributes=kept, edges=edges, numbers=numbers)


def _hashed(*names: str) -> list[exp.Expr]:
    return aliased({name: sql(_HASH, id=column(name)) for name in names})
