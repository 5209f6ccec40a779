"""Communities by modularity. Light components stay whole, and the Leiden method splits the others."""

import numbers
from collections.abc import Mapping
from typing import Unpack

from sqlpregel._algorithms.arguments import number, without_attributes
from sqlpregel._algorithms.communities.heavy import first_level, heavy_vertices, weighed_components
from sqlpregel._algorithms.communities.leiden import Level, leiden
from sqlpregel._algorithms.communities.whole_weights import with_whole_weights
from sqlpregel._algorithms.components.weak import weak_components
from sqlpregel._algorithms.results import vertex_result
from sqlpregel._algorithms.weights import checked_weight, weighs_by_expression
from sqlpregel._engines.base import Table
from sqlpregel._graph.ordering import named
from sqlpregel._graph.tables import GraphTables
from sqlpregel._runtime.options import RunOptions
from sqlpregel._runtime.record import Summary
from sqlpregel._runtime.run import Run
from sqlpregel.errors import ProgramError
from sqlpregel.errors._wording import counted
from sqlpregel.graph import Graph
from sqlpregel.result import Result

_HIGHEST_RESOLUTION = 10**9

_LABELS = """
SELECT labels.id, coalesce(split.community, labels.component) AS community FROM labels LEFT JOIN (
    SELECT id, min(id) OVER (PARTITION BY members.node) AS community
    FROM vertices JOIN members ON members.vertex = vertices.node
) AS split ON split.id = labels.id
"""

# The squares are summed as whole multiples of 2^-60, and the groups as decimals, so that their order does not matter.
_MODULARITY = f"""
WITH cuts AS (
    SELECT src AS node, CAST(sum(weight) AS BIGINT) AS weight FROM arcs GROUP BY src
), parts AS (
    SELECT team, total, volume, volume AS inside FROM components WHERE NOT heavy
    UNION ALL SELECT team, total, volume, volume - coalesce(cuts.weight, 0)
    FROM nodes JOIN vertices ON vertices.node = nodes.node LEFT JOIN cuts ON cuts.node = nodes.node
), teams AS (
    SELECT CAST(sum(inside) AS BIGINT) / min(total) - $resolution / {2**60}
           * CAST(sum(CAST(floor(volume / total * (volume / total) * {2**60}) AS BIGINT)) AS BIGINT) AS modularity
    FROM parts GROUP BY team
)
SELECT count(*), sum(CAST(modularity AS DECIMAL(28, 17))), min(modularity), max(modularity) FROM teams
"""


@weighs_by_expression
def communities(
    graph: Graph, *, weight: str | None = None, resolution: float = 1.0, seed: int = 0, **options: Unpack[RunOptions]
) -> Result:
    """Add `community`: the smallest id in a connected set of vertices that have more edges among them than by chance.

    Directions are ignored, and each edge counts 1 or its `weight`. A higher `resolution` gives smaller communities.
    Each `seed` gives one answer, of high modularity but seldom the highest. The result's `summary` has the modularity.

    >>> import pyarrow, sqlpregel
    >>> graph = sqlpregel.Graph(pyarrow.table({"src": [1, 2, 3, 3, 4, 5, 6], "dst": [2, 3, 1, 4, 5, 6, 4]}))
    >>> result = sqlpregel.communities(graph)
    >>> result.to_arrow()["community"].to_pylist(), round(result.summary["modularity"], 3)
    ([1, 1, 1, 4, 4, 4], 0.357)

    Traag, Waltman and van Eck, "From Louvain to Leiden: Guaranteeing Well-Connected Communities", Scientific Reports,
    2019.
    """
    tables = without_attributes(graph)
    resolution = float(number("resolution", resolution, 0, _HIGHEST_RESOLUTION))
    if isinstance(seed, bool) or not isinstance(seed, numbers.Integral):
        raise ProgramError(f"`seed=` is {seed!r}. Use a whole number.")
    with Run(tables, options) as run:
        checked = None if weight is None else checked_weight(tables, weight)
        run.in_rounds("communities", weight=checked and checked.name, resolution=resolution, seed=int(seed))
        weighted, saved = with_whole_weights(tables, checked), run.restore()
        labels = saved.get("component_labels") or _component_labels(weighted, run, saved)
        components = weighed_components(weighted.edges, labels, resolution)
        vertices = heavy_vertices(labels, components, int(seed))
        last = leiden(first_level(weighted.edges, vertices, resolution), run, saved, component_labels=labels)
        rows = tables.engine.keep(_LABELS, labels=labels, vertices=vertices, members=last.members)
        summary = _summary(components, vertices, last, resolution, grouped=bool(tables.groups))
        return vertex_result(graph, run.finish(named(tables, rows, "community"), summary=summary))


def _component_labels(graph: GraphTables, run: Run, saved: Mapping[str, Table]) -> Table:
    with run.part(saved, finished={}):
        return weak_components(graph, run)


def _summary(components: Table, vertices: Table, last: Level, resolution: float, *, grouped: bool) -> Summary:
    groups, total, lowest, highest = components.engine.row(
        _MODULARITY, components=components, vertices=vertices, nodes=last.nodes, arcs=last.arcs, resolution=resolution
    )
    facts = {"modularity": float(total / groups) if groups > 1 else lowest}
    if grouped:
        facts |= {"lowest_modularity": lowest, "highest_modularity": highest}
    if not groups:
        return Summary(facts, ["There is no modularity, since no edge has any weight."])
    line = f"Modularity: {facts['modularity']:z.6f}"
    if groups > 1:
        line += f", the mean of {counted(groups, 'group')}, from {lowest:z.6f} to {highest:z.6f}"
    return Summary(facts, [line])
