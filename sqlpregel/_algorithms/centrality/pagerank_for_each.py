"""PageRank, personalised to each of many sources."""

from collections.abc import Mapping
from typing import Unpack

from sqlpregel._algorithms.arguments import without_attributes
from sqlpregel._algorithms.centrality.pagerank import checked_limits, personalised, warn_if_unsettled
from sqlpregel._algorithms.sources import as_table, chosen_ids
from sqlpregel._algorithms.weights import weighs_by_expression
from sqlpregel._runtime.options import RunOptions
from sqlpregel._runtime.run import Run
from sqlpregel._runtime.runs.runs import Runs
from sqlpregel.errors import ProgramError
from sqlpregel.graph import Graph
from sqlpregel.result import Result


@weighs_by_expression
def pagerank_for_each(
    graph: Graph,
    sources: object = None,
    *,
    damping: float = 0.85,
    tol: float = 1e-6,
    max_iter: int | None = None,
    weight: str | None = None,
    **options: Unpack[RunOptions],
) -> Result:
    """Rows of `source`, `id` and `pagerank`: the ranks that `pagerank` gives for each of `sources` alone.

    Each source's ranks sum to 1, and settle by themselves. A vertex whose rank is 0 has no row.

    >>> import pyarrow, sqlpregel
    >>> graph = sqlpregel.Graph(pyarrow.table({"src": [1, 2], "dst": [2, 3]}))
    >>> ranks = sqlpregel.pagerank_for_each(graph, [2, 3]).to_arrow().to_pylist()
    >>> [(row["source"], row["id"], round(row["pagerank"], 2)) for row in ranks]
    [(2, 2, 0.54), (2, 3, 0.46), (3, 3, 1.0)]

    Jeh and Widom, "Scaling Personalized Web Search", 2003.
    """
    tables = without_attributes(graph)
    damping, tol, limit = checked_limits(damping, tol, max_iter)
    if isinstance(sources, Mapping):
        raise ProgramError("The sources come with a weight each, but each is ranked alone. Give a list of ids.")
    ids = chosen_ids(tables, sources, "source")
    with Run(tables, options) as run:
        run.in_rounds("PageRank for each source", sources=ids, damping=damping, tol=tol, limit=limit, weight=weight)
        builder, walked = personalised(graph, "id = params.source", damping, tol, weight)
        # The walk has never been at a vertex that no message has reached, so its rank is 0.
        ranks = Runs(run, builder.set_max_iter(limit).program, as_table(tables, ids), walked, only_touched_matter=True)
        rows = tables.engine.view("SELECT source, id, pagerank FROM ranks WHERE pagerank > 0", ranks=ranks.rows())
        warn_if_unsettled(run, tol, limit)
        return Result(graph, run.finish(rows, ("source", "id"), noun=("rank", "ranks")))
