"""Brandes' two passes with a column for each search, which suits searches that soon reach much of the graph.

These cross the same arcs at about the same distance, so one join and one grouping serve them all. A level has a row
for each `node` that any search finds at that distance, a bit of `mask` for each that does, and their counts of paths
in the columns `lane_N`. Only arcs whose ends share a bit are read, as in Then and others, "The More the Merrier:
Efficient Multi-Source Graph Traversal", 2014.
"""

from sqlglot import exp

from sqlpregel._algorithms.centrality.brandes.batch import HASHED, Batch, Searched, summed
from sqlpregel._engines.base import Table
from sqlpregel._sql.build import sql

MOST_LEVELS = 24
"""Deeper searches seldom meet. With so few levels, no count of paths can overflow."""

_SUMS = """SELECT takers.node, bit_or(givers.mask & takers.mask) AS mask, {sums}
           FROM arcs JOIN givers ON givers.node = arcs.{giver} JOIN takers ON takers.node = arcs.{taker}
           WHERE givers.mask & takers.mask <> 0 GROUP BY takers.node"""

_STILL_UNSEEN = """SELECT unseen.node, unseen.mask - coalesce(level.mask, 0) AS mask
                   FROM unseen LEFT JOIN level ON level.node = unseen.node
                   WHERE unseen.mask <> coalesce(level.mask, 0)"""


def search_in_columns(arcs: Table, nodes: Table, batch: Batch, totals: Table) -> Searched | None:
    """Add the batch's dependencies to `totals`. None if its searches turn out to be deep."""
    engine, lanes = arcs.engine, _Lanes(len(batch.turns))
    own = lanes.each("CASE WHEN turn - $first = {n} THEN 1e0 ELSE 0e0 END AS lane_{n}")
    start = f"SELECT node, CAST(1 AS BIGINT) << (turn - $first) AS mask, {own} FROM sources"
    levels = [engine.keep(start, sources=batch.sources, first=batch.turns.start)]
    unseen = engine.view("SELECT node, CAST($all AS BIGINT) AS mask FROM nodes", all=2**lanes.count - 1, nodes=nodes)
    counts = lanes.each("CASE WHEN mask & {bit} <> 0 THEN lane_{n} ELSE 0e0 END AS lane_{n}")
    while levels[-1].rows:
        if len(levels) > MOST_LEVELS:
            return None
        unseen = engine.keep(_STILL_UNSEEN, unseen=unseen, level=levels[-1])
        sums = lanes.sums(arcs, givers=levels[-1], takers=unseen, giver="src", taker="dst")
        levels.append(engine.keep(f"SELECT node, mask, {counts} FROM sums", HASHED, sums=sums))
    sizes = [engine.row("SELECT sum(bit_count(mask)) FROM level", level=level)[0] for level in levels[:-1]]

    # On the way back, a lane holds (1 + dependency) / paths: what the vertex gives to each path that reaches it.
    dependency = lanes.each("near.lane_{n} * sums.lane_{n}", " + ")
    gifts = lanes.each(
        "CASE WHEN near.lane_{n} > 0 THEN 1 / near.lane_{n} + coalesce(sums.lane_{n}, 0) ELSE 0e0 END AS lane_{n}"
    )
    query = f"""SELECT near.node, near.mask, {dependency} AS dependency, {gifts}
                FROM near LEFT JOIN sums ON sums.node = near.node"""
    far, found = levels.pop(), [totals]
    while len(levels) > 1:  # a source is not between itself and another
        near = levels.pop()
        sums = lanes.sums(arcs, givers=far, takers=near, giver="dst", taker="src")
        far = engine.keep(query, HASHED, near=near, sums=sums)
        found.append(far)
    return Searched(summed(found), sizes)


class _Lanes:
    def __init__(self, count: int) -> None:
        self.count = count

    def each(self, template: str, between: str = ", ") -> str:
        return between.join(template.format(n=lane, bit=2**lane) for lane in range(self.count))

    def sums(self, arcs: Table, *, givers: Table, takers: Table, giver: str, taker: str) -> exp.Expr:
        """For each taker, the sum of each lane over its neighbours. `giver` and `taker` name the arcs' ends."""
        query = _SUMS.format(sums=self.each("sum(givers.lane_{n}) AS lane_{n}"), giver=giver, taker=taker)
        return sql(query, arcs=arcs, givers=givers, takers=takers)
