"""The components that may be worth splitting, as the first level of the Leiden method.

Merging two neighbouring parts gains the weight between them, less resolution * volume * volume / the graph's volume.
In a light component, even the lightest edge outweighs that for any two parts, so the component is best left whole.
That settles small clusters, however many there are.
"""

import hashlib

from sqlpregel._algorithms.communities.leiden import BY_PAIRS, Level
from sqlpregel._engines.base import Table

_PRIME = 2**31 - 1

_COMPONENTS = """
WITH sums AS (
    SELECT labels.component, edges.team, CAST(2 * sum(weight) AS BIGINT) AS volume,
           min(CASE WHEN src <> dst THEN weight END) AS lightest
    FROM edges JOIN labels ON labels.id = edges.src GROUP BY labels.component, edges.team
), totals AS (
    SELECT team, CAST(sum(volume) AS BIGINT) AS total FROM sums GROUP BY team
)
SELECT component, sums.team, volume, total,
       coalesce($resolution * volume / total * volume / 4 >= lightest, false) AS heavy
FROM sums JOIN totals ON totals.team = sums.team
"""

# The shuffle is a cubic of a vertex's place in its group, since the engines' own hashes differ.
_SHUFFLED = f"""
WITH ranked AS (
    SELECT id, team, total, CAST(row_number() OVER (PARTITION BY team ORDER BY id) AS BIGINT) AS place
    FROM labels JOIN components ON components.component = labels.component WHERE heavy
), drawn AS (
    SELECT *, (place * 1583458089 + $first) % {_PRIME} AS draw FROM ranked
)
SELECT id, team, total, CAST(
    row_number() OVER (ORDER BY (draw * draw + $second) % {_PRIME} * draw % {_PRIME}, team, place) AS INTEGER
) AS node
FROM drawn
"""


def weighed_components(edges: Table, labels: Table, resolution: float) -> Table:
    """Each `component` that has edges: its `team`, its `volume`, the team's `total`, and whether it is `heavy`."""
    return edges.engine.keep(_COMPONENTS, edges=edges, labels=labels, resolution=resolution)


def heavy_vertices(labels: Table, components: Table, seed: int) -> Table:
    """`id`, `team`, `total`, and a number `node`. A team's order by number depends on the seed and that team alone."""
    digest = hashlib.sha256(str(seed).encode()).digest()
    first, second = int.from_bytes(digest[:4]), int.from_bytes(digest[4:8])
    return labels.engine.keep(_SHUFFLED, labels=labels, components=components, first=first, second=second)


def first_level(edges: Table, vertices: Table, resolution: float) -> Level:
    """Each of the heavy `vertices` is a node, and alone in its community."""
    engine = edges.engine
    links = engine.keep(
        """SELECT least(a.node, b.node) AS src, greatest(a.node, b.node) AS dst, CAST(sum(weight) AS BIGINT) AS weight
           FROM edges JOIN vertices AS a ON a.id = edges.src JOIN vertices AS b ON b.id = edges.dst GROUP BY 1, 2""",
        BY_PAIRS,
        edges=edges,
        vertices=vertices,
    )
    ends = engine.view("SELECT src, dst, weight FROM links UNION ALL SELECT dst, src, weight FROM links", links=links)
    nodes = engine.keep(
        """SELECT node, volume, $resolution / total AS price, node AS community FROM vertices
           JOIN (SELECT src, CAST(sum(weight) AS BIGINT) AS volume FROM ends GROUP BY src) AS sums ON src = node""",
        resolution=resolution,
        vertices=vertices,
        ends=ends,
    )
    arcs = engine.keep("SELECT * FROM ends WHERE src <> dst ORDER BY src", ends=ends)
    return Level(nodes, arcs, engine.view("SELECT node AS vertex, node FROM nodes", nodes=nodes))
