"""A graph with text ids, under plain ids that have the same order: its places.

Numbers are quicker to join and compare than text, so an algorithm that chooses the smallest id works on places, and
the graph keeps them for the next. If ids have several parts, the order is that of each group's own ids: as text,
`north:10` would come before `north:2`.
"""

from sqlglot import exp

from sqlpregel._engines.base import Table
from sqlpregel._graph.renumbering import renumbered
from sqlpregel._graph.tables import GraphTables
from sqlpregel._sql.build import aliased, column, columns
from sqlpregel._sql.types import is_text

_AMPLE_BYTES = 500
"""With so much memory a vertex, the joins that name it leave room for others."""


def places(graph: GraphTables) -> Table | None:
    """`id` and a unique `place`, which depends on this graph alone. None if the ids will do."""
    keys, engine = graph.keys, graph.engine
    # A cluster would have to number them on one machine.
    if not (is_text(graph.edge_schema["src"]) if engine.traits.dense_keys else keys and keys.own_id != "id"):
        return None
    order: list[exp.Expr] = columns([*keys.groups, keys.own_id] if keys else ["id"], "parts")

    def make() -> Table:
        place = "{'own': $own, 'id': parts.id}"
        if engine.traits.dense_keys:
            most = 2 * graph.edge_count + (graph.listed.rows if graph.listed else 0)
            place = f"CAST(row_number() OVER (ORDER BY $order) AS {'INTEGER' if most < 2**31 else 'BIGINT'})"
        query = f"SELECT parts.id, {place} AS place FROM parts"
        if not keys:
            return engine.keep(query, order=order, parts=graph.ids_for_one_reading())
        present = " SEMI JOIN vertices ON vertices.id = parts.id" if graph.listed else ""  # only then are ids lost
        return engine.keep(query + present, order=order, own=order[-1], parts=keys.parts, vertices=graph.ids)

    return graph.once("places", make)


def placed(graph: GraphTables, attributes: tuple[str, ...] = ()) -> GraphTables:
    """The same graph with places for ids. Its edges keep at least these attributes."""
    if not (found := places(graph)):
        return graph
    edges = graph.once(("placed", attributes), lambda: renumbered(graph.edges, found, "place", attributes))
    listed = graph.engine.view("SELECT place AS id FROM places", places=found) if graph.listed else None
    return GraphTables(edges, directed=graph.directed, listed=listed)


def as_places(graph: GraphTables, saved: Table) -> Table:
    """A table of a checkpoint, for `placed(graph)`. Release 0.1.0 saved text ids where places are saved now."""
    ids = [name for name, type_ in saved.schema.items() if is_text(type_)]
    if not (ids and (found := places(graph))):
        return saved
    values = {name: column(name, "saved") for name in saved.schema}
    query = exp.select().from_("saved")
    for number, name in enumerate(ids):
        alias = f"named_{number}"
        query = query.join("places", on=column("id", alias).eq(values[name]), join_alias=alias)
        values[name] = column("place", alias)
    return graph.engine.keep(query.select(*aliased(values)), saved=saved, places=found)


def named(graph: GraphTables, rows: Table, label: str) -> Table:
    """`id` and the column `label` of rows about `placed(graph)`, both as the ids that they stand for."""
    if not (found := places(graph)):
        return rows
    engine = graph.engine
    used = column(label, "found")
    names = engine.keep(
        "SELECT * FROM places WHERE place IN (SELECT $used FROM found)", places=found, used=used, found=rows
    )
    # A copy of the text would be the largest table of the run. But a view adds its joins to those of any reader,
    # and DuckDB runs out of memory on several joins that all have to spill.
    make = engine.view if rows.rows * _AMPLE_BYTES < engine.traits.memory else engine.keep
    # Outer joins stay in this order, which gives nearly sorted rows and puts no text but the names in a hash table.
    join = "LEFT JOIN" if rows.rows == found.rows else "JOIN"
    result = make(
        f"""SELECT places.id, $label FROM places {join} found ON found.id = places.place
            LEFT JOIN names ON names.place = $used""",
        label=aliased({label: column("id", "names")}),
        used=used,
        found=rows,
        places=found,
        names=names,
    )
    result.rows = rows.rows
    return result
