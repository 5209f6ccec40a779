"""A triangle is found from its worst connected corner, so that the edges of a hub are never paired with each other.

Each match has exactly one first corner of the lowest rank. So the matches are those of three joins, one for each
corner, in which both the corner's edges lead to higher ranks. A vertex has few such edges, however many it has in all.

Chiba and Nishizeki, "Arboricity and Subgraph Listing Algorithms", 1985.
"""

from collections.abc import Collection, Iterator, Sequence

from sqlglot import exp

from sqlpregel._algorithms.patterns.motifs.motif import Link, Shape
from sqlpregel._engines.base import Table
from sqlpregel._graph.tables import GraphTables
from sqlpregel._sql.build import RESERVED_PREFIX, columns, sql

PAIRS_AN_EDGE = 64
"""Ranking pays if an edge's ends have this many edges, on average."""

Side = tuple[Link, exp.Expr, exp.Expr]
"""A link, the edges that may serve in its direction, and those that may serve against it."""

_RISE = f"{RESERVED_PREFIX}rise"
_RANKED = f"""
WITH sizes AS (SELECT id, out_degree + in_degree AS size FROM degrees)
SELECT $kept, CAST(CASE WHEN a.id = b.id THEN 0 WHEN a.size < b.size OR (a.size = b.size AND a.id < b.id) THEN 1
                   ELSE -1 END AS TINYINT) AS {_RISE}
FROM arcs JOIN sizes AS a ON a.id = arcs.src JOIN sizes AS b ON b.id = arcs.dst
"""


def triangle(graph: GraphTables, shape: Shape) -> list[Link]:
    """The shape's three links, if it is a triangle that is worth finding in this way. Otherwise none."""
    links = [link for part in shape.parts for link in part.links]
    sides = {frozenset((link.src, link.dst)) for link in links if link.src != link.dst}
    if not len(links) == len(sides) == len(set().union(*sides)) == 3 or any(part.negated for part in shape.parts):
        return []
    size = "CAST(out_degree + in_degree AS DOUBLE)"
    (mean,) = graph.engine.row(f"SELECT sum({size} * {size}) / nullif(sum({size}), 0) FROM d", d=graph.degrees)
    return links if mean and mean >= PAIRS_AN_EDGE else []


def ranked_arcs(graph: GraphTables, read: Collection[str]) -> Table:
    """The arcs, with the columns that are read, and whether each leads up (1), down (-1) or to itself (0)."""
    kept = ["src", "dst", *(name for name in graph.edge_attributes if name in read)]
    return graph.engine.keep(_RANKED, kept=columns(kept, "arcs"), arcs=graph.arcs, degrees=graph.degrees)


def from_each_corner(links: Sequence[Link], ranked: Table) -> Iterator[tuple[Side, Side, Side]]:
    """For each corner: its two sides, and the side that faces it."""
    order = list(dict.fromkeys(end for link in links for end in (link.src, link.dst)))
    every = sql("SELECT * FROM ranked", ranked=ranked)

    def rising(link: Link, corner: str) -> Side:
        other = link.dst if link.src == corner else link.src
        least = int(order.index(other) < order.index(corner))  # if they are one vertex, the earlier corner has it
        up = sql(f"SELECT * FROM ranked WHERE {_RISE} >= $least", ranked=ranked, least=least)
        down = sql(f"SELECT * FROM ranked WHERE {_RISE} <= $most", ranked=ranked, most=-least)
        return (link, up, down) if link.src == corner else (link, down, up)

    for corner in order:
        first, second = (rising(link, corner) for link in links if corner in (link.src, link.dst))
        (facing,) = (link for link in links if corner not in (link.src, link.dst))
        yield first, second, (facing, every, every)
