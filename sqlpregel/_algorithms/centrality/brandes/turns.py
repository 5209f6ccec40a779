"""The graph as betweenness searches it: numbered vertices, plain arcs, and the turn at which each is a source.

Searches in different components never meet, so one turn has a source in each. Millions of small clusters thus take
only as many turns as the largest has vertices.
"""

from sqlglot import exp

from sqlpregel._compiler.plan import KEY
from sqlpregel._engines.base import Table
from sqlpregel._graph.tables import GraphTables
from sqlpregel._sql.build import cast, column, sql

_TURNS = """
WITH ends AS (
    SELECT node, max(sends) AS sends, max(receives) AS receives
    FROM (SELECT src AS node, 1 AS sends, 0 AS receives FROM arcs UNION ALL SELECT dst, 0, 1 FROM arcs) AS listed
    GROUP BY node
), members AS (
    SELECT ends.*, labels.component FROM ends JOIN labels ON labels.id = ends.node
), sizes AS (
    SELECT component, CAST(sum(sends) AS BIGINT) AS senders, CAST(sum(receives) AS BIGINT) AS reach
    FROM members GROUP BY component
)
SELECT members.node, sizes.senders, sizes.reach,
       CASE WHEN members.sends = 1 THEN CAST(row_number() OVER (
           PARTITION BY members.component ORDER BY members.sends DESC, draws.draw, members.node
       ) - 1 AS INTEGER) END AS turn
FROM members JOIN sizes ON sizes.component = members.component JOIN draws ON draws.node = members.node
WHERE sizes.reach > 1
"""


def numbered(graph: GraphTables) -> Table:
    """Each vertex's `id`, and a whole number `node`."""
    engine = graph.engine
    if engine.traits.dense_keys:
        return engine.view("SELECT id, $key AS node FROM t", key=column(KEY), t=graph.numbering)
    return engine.keep("SELECT id, $number AS node FROM t", number=sql(engine.traits.row_id), t=graph.ids)


def plain_arcs(graph: GraphTables, numbers: Table) -> Table:
    """The arcs between nodes, without loops or repeats."""
    return graph.engine.keep(
        """SELECT DISTINCT a.node AS src, b.node AS dst
           FROM arcs JOIN numbers AS a ON a.id = arcs.src JOIN numbers AS b ON b.id = arcs.dst
           WHERE a.node <> b.node ORDER BY 1""",
        arcs=graph.arcs,
        numbers=numbers,
    )


def with_turns(graph: GraphTables, numbers: Table, arcs: Table, labels: Table, seed: int | None) -> Table:
    """The vertices of those components in which one can lie between two others. `labels` has their components.

    Each has its `node`, and a `turn` if it sends an arc. Of its component, it has how many are `senders`, and the
    `reach`, which is how many receive. A `seed` fixes the order of the turns.
    """
    draws = _draws(graph, numbers, seed)
    return graph.engine.keep(_TURNS, arcs=arcs, labels=labels, draws=draws)


def _draws(graph: GraphTables, numbers: Table, seed: int | None) -> exp.Expr:
    if seed is None:  # shuffled, so that one batch tells what the next will cost
        draw = sql(graph.engine.traits.hash, values=column("node"))
        return sql("SELECT node, $draw AS draw FROM numbers", draw=draw, numbers=numbers)
    # MD5 is the same on each engine. It leaves out the group, so that a group draws as it would alone.
    own = list(graph.keys.parts.schema)[1 + len(graph.groups) :] if graph.keys else ["id"]
    return sql(
        "SELECT node, md5(concat_ws(':', $seed, $own)) AS draw FROM numbers"
        + (" JOIN parts ON parts.id = numbers.id" if graph.keys else ""),
        seed=str(seed),
        own=[cast(column(name, "parts" if graph.keys else "numbers"), "TEXT") for name in own],
        numbers=numbers,
        parts=graph.keys and graph.keys.parts,
    )
