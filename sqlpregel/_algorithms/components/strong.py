"""Strong components by splitting the graph at many pivots at once.

The vertices get keys in a scrambled order. A round trims what plainly lies on no cycle; then each vertex learns the
smallest key that reaches it and the smallest that it reaches. If the two are one, that key names its component.
An edge whose ends differ in either lies on no cycle and goes. The scrambling makes the pieces shrink by a steady
factor, as random pivots do in quicksort.
"""

from sqlpregel._algorithms.components.weak import weak_components
from sqlpregel._engines.base import Table
from sqlpregel._graph.ordering import named, placed, places
from sqlpregel._graph.tables import GraphTables
from sqlpregel._runtime.run import Run
from sqlpregel.program import Program

_SMALLEST_KEY = """
[columns.smallest]
initial = "id"
update = "least(smallest, msg)"

[messages]
to_{receiver} = "CASE WHEN {sender}.smallest < {receiver}.smallest THEN {sender}.smallest END"
aggregate = "min(msg)"

[active]
update = "msg IS NOT NULL"
direction = "sender"

[stop]
max_iter = inf
no_active = true
"""
_FORWARD = Program.from_toml(_SMALLEST_KEY.format(sender="src", receiver="dst"))
_BACKWARD = Program.from_toml(_SMALLEST_KEY.format(sender="dst", receiver="src"))

_TRIM = Program.from_toml("""
[columns.entering]
initial = "in_degree"
update = "entering - msg.entering"

[columns.leaving]
initial = "out_degree"
update = "leaving - msg.leaving"

[messages]
to_dst = "1"
to_src = "0"
aggregate = "{'entering': CAST(sum(msg) AS BIGINT), 'leaving': CAST(sum(1 - msg) AS BIGINT)}"
receivers_only = true

[active]  # those that have just gone
initial = "entering = 0 OR leaving = 0"
update = "msg IS NOT NULL AND entering > 0 AND leaving > 0 AND (entering = msg.entering OR leaving = msg.leaving)"
direction = "sender"

[stop]
max_iter = inf
no_active = true
""")


def strong_components(graph: GraphTables, run: Run) -> Table:
    """`id` and `component`."""
    return named(graph, _split(placed(graph), _scrambled(graph), run), "component")


def _split(graph: GraphTables, scrambled: Table, run: Run) -> Table:
    engine = graph.engine
    keys = _merged(scrambled, graph.edges)
    saved = run.restore()
    found = saved.get("found") or engine.keep("SELECT place, place AS leader FROM keys LIMIT 0", keys=keys)
    edges = saved.get("edges") or engine.keep(
        """SELECT a.place AS src, b.place AS dst
           FROM edges JOIN keys AS a ON a.id = edges.src JOIN keys AS b ON b.id = edges.dst
           WHERE a.place <> b.place""",
        edges=graph.edges,
        keys=keys,
    )
    while (edges := _trimmed(edges, run)).rows:
        rest = GraphTables(edges, directed=True)
        marks = engine.keep(
            "SELECT a.id, a.smallest AS above, b.smallest AS below FROM a JOIN b ON b.id = a.id",
            a=run.inner_program(_FORWARD, rest),
            b=run.inner_program(_BACKWARD, rest),
        )
        found = engine.keep(
            "SELECT * FROM found UNION ALL SELECT id, above FROM marks WHERE above = below", found=found, marks=marks
        )
        edges = engine.keep(
            """SELECT edges.* FROM edges JOIN unsettled AS a ON a.id = edges.src
               JOIN unsettled AS b ON b.id = edges.dst WHERE a.above = b.above AND a.below = b.below""",
            edges=edges,
            unsettled=engine.view("SELECT * FROM marks WHERE above <> below", marks=marks),
        )
        run.save(found=found, edges=edges)
    return engine.keep(
        """WITH members AS (
               SELECT keys.id, coalesce(found.leader, keys.place) AS leader
               FROM keys LEFT JOIN found ON found.place = keys.place
           )
           SELECT members.id, names.component FROM members
           JOIN (SELECT leader, min(id) AS component FROM members GROUP BY leader) AS names
           ON names.leader = members.leader""",
        keys=keys,
        found=found,
    )


def _scrambled(graph: GraphTables) -> Table:
    """The `id` of each vertex of `placed(graph)`, and a unique `place` in a random order.

    MD5 of the given id does not change with the engine's version, so checkpoints stay valid.
    """
    digest, ordered = "md5(CAST(t.id AS TEXT))", places(graph)
    numbered = f"CAST(row_number() OVER (ORDER BY {digest}, t.id) AS INTEGER)"
    place = numbered if graph.engine.traits.dense_keys else f"{digest} || CAST(t.id AS TEXT)"
    own = "t.place" if ordered else "t.id"
    return graph.engine.keep(f"SELECT {own} AS id, {place} AS place FROM t", t=ordered or graph.ids)


def _merged(keys: Table, edges: Table) -> Table:
    """Vertices with edges both ways share a component, and so a place. Contraction finds them at any distance."""
    engine = keys.engine
    mutual = engine.keep(
        """SELECT a.src, a.dst FROM edges AS a SEMI JOIN edges AS b ON b.src = a.dst AND b.dst = a.src
           WHERE a.src < a.dst""",
        edges=edges,
    )
    pairs = GraphTables(mutual, directed=False)
    return engine.keep(
        """SELECT keys.id, coalesce(head.place, keys.place) AS place
           FROM keys LEFT JOIN labels ON labels.id = keys.id LEFT JOIN keys AS head ON head.id = labels.component""",
        keys=keys,
        labels=weak_components(pairs, Run(pairs)),
    )


def _trimmed(edges: Table, run: Run) -> Table:
    """Without the sources and sinks, and those that become one when they go."""
    if not edges.rows:
        return edges
    engine = edges.engine
    state = run.inner_program(_TRIM, GraphTables(edges, directed=True))
    inner = engine.keep("SELECT id FROM state WHERE entering > 0 AND leaving > 0", state=state)
    return engine.keep(
        "SELECT edges.* FROM edges JOIN rest AS a ON a.id = edges.src JOIN rest AS b ON b.id = edges.dst",
        edges=edges,
        rest=inner,
    )
