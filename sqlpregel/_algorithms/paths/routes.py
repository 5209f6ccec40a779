"""From distances to the shortest paths themselves.

A breadth-first search follows the edges that lie on shortest paths, so a cycle of weight 0 does no harm. Of two paths,
the one with fewer edges wins, then the one with the smaller ids. In a group, those are not the ids' texts.
"""

import dataclasses
import math

from sqlglot import exp

from sqlpregel._algorithms.paths.search import Search
from sqlpregel._compiler.emitting.recursion import keyed
from sqlpregel._engines.base import Hints, Table, log
from sqlpregel._graph.ordering import places
from sqlpregel._graph.tables import GraphTables
from sqlpregel._runtime.run import Run
from sqlpregel._sql.build import column, sql
from sqlpregel.errors import ResourceError

# A vertex's `rank` orders its path among those of as many edges, and so stands for the whole of it.
_TREE = """
WITH RECURSIVE tree AS (
    SELECT id, {{'depth': 0, 'rank': row_number() OVER (ORDER BY place), 'parent': nullif(id, id)}} AS found
    FROM distances WHERE $is_source AND distance = 0
    UNION
    SELECT edge.far, {{'depth': found.depth + 1, 'rank': row_number() OVER (ORDER BY {order}), 'parent': tree.id}}
    FROM tree JOIN steps AS edge ON edge.near = tree.id
)
SELECT id, found.depth, found.parent FROM tree
"""
_CLIMB = """
WITH RECURSIVE climb AS (
    SELECT id AS target, id, depth, parent FROM tree WHERE $is_target
    UNION ALL SELECT climb.target, tree.id, tree.depth, tree.parent FROM climb JOIN tree ON tree.id = climb.parent
)
SELECT target AS id, list(id ORDER BY {order}) AS path FROM climb GROUP BY target
"""


def with_paths(search: Search, state: Table, run: Run) -> Table:
    """`id`, `distance` and `path`, from the state that a search ended in."""
    engine, (near, far) = state.engine, search.ends
    distances = _passable(search, state, run.graph)
    tight = engine.keep(
        f"""SELECT DISTINCT edge.src, edge.dst FROM arcs AS edge
            JOIN distances AS src ON src.id = edge.src JOIN distances AS dst ON dst.id = edge.dst
            WHERE {near}.distance + $step = {far}.distance""",
        arcs=run.graph.arcs,
        distances=distances,
        step=search.step,
    )
    found = None
    if search.targets and run.optimize and engine.traits.keyed_recursion:
        try:
            found = _by_parents(search, distances, tight)
        except ResourceError as error:
            log.info("The recursive query failed, so a program finds the paths: %s", error)
    return search.within_reach(found or _by_lists(search, distances, tight, run), ("distance", "path"))


def _passable(search: Search, state: Table, graph: GraphTables) -> Table:
    """`id`, `place` and `distance`, which is NULL if no wanted path can pass through the vertex."""
    engine = state.engine
    # With negative weights, the path to a vertex within the limit may lead through some beyond it.
    limit = math.inf if search.may_cycle else search.max_distance
    if search.targets and not search.may_cycle:
        query = "SELECT coalesce(max(distance), 0) FROM t"
        (limit,) = engine.row(query, t=search.within_reach(state))
    distances = dataclasses.replace(search, max_distance=limit, targets=()).within_reach(state)
    ordered = places(graph) if graph.groups else None
    if not ordered:
        return engine.view("SELECT id, id AS place, distance FROM distances", distances=distances)
    query = "SELECT distances.id, places.place, distance FROM distances JOIN places ON places.id = distances.id"
    return engine.view(query, distances=distances, places=ordered)


def _by_lists(search: Search, distances: Table, tight: Table, run: Run) -> Table:
    """Each vertex hands on its whole path."""
    near, far = search.ends
    stop = "{'place': place, 'id': id}" if run.graph.groups else "id"
    grown = f"list_concat([{stop}], msg)" if search.reverse else f"list_concat(msg, [{stop}])"
    start = f"CASE WHEN {search.is_source.sql('duckdb')} AND distance = 0 THEN [{stop}] END"
    program = (
        search.spreading(f"CASE WHEN {far}.path IS NULL THEN {near}.path END")
        .with_vertex_column("path", start, grown)
        .set_receivers_only(True)
        .set_initial_active_vertex_expression("path IS NOT NULL")
        .program
    )
    stop_reason = run.stop_reason
    found = run.inner_program(program, GraphTables(tight, directed=True, listed=distances).with_attributes(distances))
    run.stop_reason = stop_reason
    if not run.graph.groups:
        return found
    query = "SELECT id, distance, list_transform(path, lambda stop: struct_extract(stop, 'id')) AS path FROM found"
    return found.engine.view(query, found=found)


def _by_parents(search: Search, distances: Table, tight: Table) -> Table:
    """Each vertex notes only the one before it. A list for each vertex on one long path would cost its square."""
    engine, (near, far) = tight.engine, search.ends
    # Paths are compared from their first vertex, which in reverse is the one found last.
    placed, order = (near, "edge.place") if search.reverse else (far, "found.rank, edge.place")
    steps = engine.keep(
        f"SELECT {near} AS near, {far} AS far, place FROM tight JOIN distances ON distances.id = tight.{placed}",
        tight=tight,
        distances=distances,
    )
    query = sql(_TREE.format(order=order), distances=distances, steps=steps, is_source=search.is_source)
    query = keyed(query, ["id", "found"], [column("id"), exp.Min(this=column("found"))])
    tree = engine.keep(query, Hints(recursive=True))
    climb = _CLIMB.format(order="depth DESC" if search.reverse else "depth")
    return engine.view(
        "SELECT distances.id, distance, path FROM distances LEFT JOIN paths ON paths.id = distances.id",
        distances=distances,
        paths=engine.keep(climb, Hints(recursive=True), tree=tree, is_target=search.is_target),
    )
