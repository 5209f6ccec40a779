"""Dropping most edges of a large graph in one pass, without changing its weak components.

In most large graphs, a small sample of the edges already joins the vertices that have nearly all of them.
"""

from sqlpregel._engines.base import Table
from sqlpregel._sql.build import aliased, cast, column, literal, sql

FEWEST_EDGES = 2_000_000
"""Below this, the sample costs more than it saves."""

_SAMPLE_SHARE = 1 / 24
_HOPS = 3


def thinned(edges: Table) -> Table | None:
    """Edges with the same ends and components, in which the surroundings of a hub have become a star.

    None if that would not drop enough.
    """
    engine = edges.engine
    if engine.traits.distributed or edges.rows < FEWEST_EDGES:  # a cluster gathers a LIMIT on one machine
        return None
    size = int(edges.rows * _SAMPLE_SHARE) + 1
    near = _around_a_hub(engine.keep("SELECT src, dst FROM edges LIMIT $size", edges=edges, size=size))
    unseen = engine.view("SELECT src, dst FROM edges LIMIT $size // 8 + 1 OFFSET $size", edges=edges, size=size)
    (share,) = engine.row("SELECT avg(CAST(has_src AND has_dst AS INTEGER)) FROM t", t=_marked(unseen, near))
    if share < 1 / 3:
        return None
    return engine.keep(
        """SELECT id AS src, $centre AS dst FROM near UNION ALL
           SELECT DISTINCT CASE WHEN has_src THEN $centre ELSE src END, CASE WHEN has_dst THEN $centre ELSE dst END
           FROM marked WHERE NOT (has_src AND has_dst)""",
        centre=cast(literal(engine.row("SELECT min(id) FROM near", near=near)[0]), edges.schema["src"]),
        near=near,
        marked=_marked(edges, near),
    )


def _around_a_hub(edges: Table) -> Table:
    engine = edges.engine
    near = engine.keep("SELECT src AS id FROM edges GROUP BY src ORDER BY count(*) DESC, src LIMIT 1", edges=edges)
    for _ in range(_HOPS):
        marked = _marked(edges, near)
        near = engine.keep("SELECT DISTINCT unnest([src, dst]) AS id FROM t WHERE has_src OR has_dst", t=marked)
    return near


def _marked(edges: Table, members: Table) -> Table:
    """The edges with `has_src` and `has_dst`: whether each end is an `id` of `members`."""
    among = members.engine.membership(members)
    marks = aliased({f"has_{end}": sql(among.test, id=column(end)) for end in ("src", "dst")})
    return members.engine.view("SELECT src, dst, $marks FROM edges", edges=edges, marks=marks, holds=among)
