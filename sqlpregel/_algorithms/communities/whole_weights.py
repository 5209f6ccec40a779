"""Weights as integers on one scale for each graph, so that their sums do not depend on the order of rows."""

from sqlpregel._algorithms.weights import Weight
from sqlpregel._compiler.plan import GROUP
from sqlpregel._engines.base import Table
from sqlpregel._graph.ordering import placed, places
from sqlpregel._graph.tables import GraphTables
from sqlpregel._sql.build import cast, literal

# The scale is a power of two, which changes no digit of a weight. It brings the graph's total near to 2^58.
# That total is itself summed in integers, rounded up to 2^-24 of the heaviest edge.
_SCALED = """
WITH heaviest AS (
    SELECT team, power(2e0, floor(log2(max(weight)))) AS unit FROM edges GROUP BY team
), scales AS (
    SELECT edges.team, unit,
           power(2e0, 82 - ceil(log2(sum(CAST(ceil(weight / unit * 16777216) AS BIGINT))))) AS factor
    FROM edges JOIN heaviest ON heaviest.team = edges.team GROUP BY edges.team, unit
)
SELECT src, dst, edges.team, greatest(CAST(floor(weight / unit * factor) AS BIGINT), 1) AS weight
FROM edges JOIN scales ON scales.team = edges.team
"""


def with_whole_weights(graph: GraphTables, weight: Weight | None) -> GraphTables:
    """`placed(graph)` with just the edges that weigh more than 0. Each has its group as `team`, and its `weight`."""
    engine, ordered = graph.engine, placed(graph, (weight.name,) if weight else ())
    parts = {"edges": ordered.edges, "value": cast(weight.value, "DOUBLE") if weight else literal(1)}
    if graph.groups:
        query = """SELECT edge.src, edge.dst, teams.team, $value AS weight
                   FROM edges AS edge JOIN teams ON teams.id = edge.src"""
        edges = engine.keep(query, teams=_teams(graph), **parts)
    else:
        edges = engine.view("SELECT src, dst, 0 AS team, $value AS weight FROM edges AS edge", **parts)
    if weight is None:
        return GraphTables(edges, directed=False, listed=ordered.listed)
    positive = engine.view("SELECT * FROM edges WHERE weight > 0", edges=edges)
    return GraphTables(engine.keep(_SCALED, edges=positive), directed=False, listed=ordered.ids)


def _teams(graph: GraphTables) -> Table:
    if found := places(graph):
        query = f"SELECT place AS id, {GROUP} AS team FROM members JOIN places ON places.id = members.id"
        return graph.engine.view(query, members=graph.members(), places=found)
    return graph.engine.view(f"SELECT id, {GROUP} AS team FROM members", members=graph.members())
