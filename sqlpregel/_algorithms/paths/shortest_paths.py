"""Shortest paths from, or to, the nearest of some vertices."""

import math
from typing import Unpack

from sqlpregel._algorithms.arguments import number, without_attributes
from sqlpregel._algorithms.paths.routes import with_paths
from sqlpregel._algorithms.paths.search import Search
from sqlpregel._algorithms.results import vertex_result
from sqlpregel._algorithms.sources import chosen_ids
from sqlpregel._algorithms.weights import checked_weight, weighs_by_expression
from sqlpregel._compiler.plan import Goal
from sqlpregel._runtime.options import RunOptions
from sqlpregel._runtime.run import Run
from sqlpregel.graph import Graph
from sqlpregel.result import Result


@weighs_by_expression
def shortest_paths(
    graph: Graph,
    sources: object,
    *,
    targets: object = None,
    weight: str | None = None,
    reverse: bool = False,
    max_distance: float | None = None,
    paths: bool = False,
    **options: Unpack[RunOptions],
) -> Result:
    """Add `distance` from the nearest of `sources` (one id or several), or to it if `reverse`.

    It counts edges, or sums their column `weight`, and is NULL without a path or beyond `max_distance`.
    Weights may be negative; a negative cycle within reach is an error. `paths` adds `path`, the ids along
    a shortest path in the direction of its edges. With `targets` (one id or several), the result has only their rows,
    and the search ends when those are settled.

    >>> import pyarrow, sqlpregel
    >>> graph = sqlpregel.Graph(pyarrow.table({"src": [1, 1, 2], "dst": [3, 2, 3], "km": [9, 2, 3]}))
    >>> sqlpregel.shortest_paths(graph, 1, weight="km").to_arrow()["distance"].to_pylist()
    [0, 2, 5]
    >>> sqlpregel.shortest_paths(graph, 1, targets=3, weight="km", paths=True).to_arrow().to_pylist()
    [{'id': 3, 'distance': 5, 'path': [1, 2, 3]}]

    Bellman, "On a Routing Problem", Quarterly of Applied Mathematics, 1958.
    """
    tables = without_attributes(graph)
    limit = math.inf if max_distance is None else number("max_distance", max_distance, 0)
    with Run(tables, options) as run:
        checked = None if weight is None else checked_weight(tables, weight, allow_negative=True)
        starts = chosen_ids(tables, sources, "source")
        wanted = () if targets is None else tuple(chosen_ids(tables, targets, "target"))
        search = Search(graph, starts, checked, reverse, limit, wanted)
        if search.may_cycle:
            run.in_rounds(
                "shortest paths with negative weights", sources=search.sources, weight=weight, reverse=reverse
            )
            state = search.watched(tables, run, resumable=True)
        else:
            # Over edges of weight 0, the best path may pass through vertices as far away as its target.
            goal = Goal("distance", wanted, with_ties=paths and checked is not None) if wanted else None
            state = run.program(search.program(), goal=goal)
        rows = with_paths(search, state, run) if paths else search.within_reach(state)
        return vertex_result(graph, run.finish(rows, noun=("target", "targets") if wanted else None))
