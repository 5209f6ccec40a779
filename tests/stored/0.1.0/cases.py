"""Calls of the public API, as they were written against 0.1.0. Each run takes the options of `Pregel.run`."""

import json
import runpy
from functools import partial
from pathlib import Path

import pyarrow
import pyarrow.csv

import sqlpregel
from sqlpregel import Graph, Pregel, Program, graphx
from sqlpregel import functions as F

HERE = Path(__file__).parent
FIRST = 40
"""A vertex of rings.csv that reaches most of the others."""

COOKBOOK = {
    "bill-of-materials": (["parts.csv"], {"units": 2}),
    "downstream-impact": (["lineage.csv"], {"changed": ["raw_orders", "raw_rates"]}),
    "earliest-arrival": (["ferries.csv"], {}),
    "hierarchy": (["teams.csv"], {}),
    "hits": (["follows.csv"], {"tol": 0.02}),
    "katz": (["follows.csv"], {"tol": 1e-4}),
    "pagerank-graphframes": (["follows.csv"], {}),
    "pagerank-graphx": (["follows.csv"], {"tol": 0.05}),
    "reachability": (["follows.csv"], {"source": "ada"}),
    "risk-spread": (["transfers.csv", "accounts.csv"], {}),
    "shortest-paths": (["roads.csv"], {"source": "mill"}),
}


def example(*files):
    return Graph(*(HERE / "examples" / file for file in files))


def rings(**options):
    return Graph(HERE / "rings.csv", **options)


def named_rings():
    """The same edges with text ids, whose order is another."""
    edges = pyarrow.csv.read_csv(HERE / "rings.csv").to_pydict()
    return Graph(pyarrow.table(edges | {end: [f"v{id_}" for id_ in edges[end]] for end in ("src", "dst")}))


def cookbook(name, program=None, **options):
    files, params = COOKBOOK[name]
    builder = Pregel(example(*files), program or Program.named(name))
    for key, value in params.items():
        builder.set_param(key, value)
    return builder.run(**options)


def with_columns(**options):
    """A checkpoint knows a program by its text, so this pins the SQL that a `Column` is written as."""
    return (
        Pregel(example("roads.csv"))
        .with_vertex_column("load", F.lit(1.0), F.col("load") / 2 + F.coalesce(F.msg, F.lit(0)))
        .send_msg_to_dst(F.when(F.edge("weight") > 2, F.src("load") * F.edge("weight")))
        .send_msg_to_src(F.dst("load") - 1)
        .agg_msgs(F.sum(F.msg))
        .set_max_iter(4)
        .run(**options)
    )


def with_the_default_limit(**options):
    builder = Pregel(example("teams.csv")).with_vertex_column("below", "0", "coalesce(msg, 0)")
    return builder.send_msg_to_src("dst.below + 1").agg_msgs("sum(msg)").run(**options)


def as_in_graphx(**options):
    return graphx.pregel(
        example("lineage.csv"),
        "0",
        initial={"level": "0"},
        vprog={"level": "greatest(level, msg)"},
        send_to_dst="CASE WHEN src.level >= dst.level THEN src.level + 1 END",
        merge="greatest(a, b)",
        **options,
    )


def algorithm(name, graph, *arguments, **settings):
    return lambda **options: getattr(sqlpregel, name)(graph(), *arguments, **settings, **options)


def landmarks(**options):
    """More than the 16 that are searched between two saves."""
    graph = Graph(HERE / "stars.csv")
    return sqlpregel.landmark_distances(graph, range(17), weight="weight", **options)


follows, roads, lineage = (partial(example, f"{name}.csv") for name in ("follows", "roads", "lineage"))

RUNS = {
    **{f"cookbook-{name}": partial(cookbook, name) for name in COOKBOOK},
    "own-columns": with_columns,
    "own-default-limit": with_the_default_limit,
    "own-graphx": as_in_graphx,
    "pagerank": algorithm("pagerank", follows, tol=0, max_iter=5),
    "pagerank-personal": algorithm("pagerank", roads, sources=["mill", "farm"], weight="weight", tol=0.1),
    "hops": algorithm("shortest_paths", lineage, ["dashboard", "mailing"], reverse=True),
    "paths": algorithm("shortest_paths", roads, "mill", weight="weight", max_distance=7, paths=True),
    "negative-weights": algorithm("shortest_paths", rings, FIRST, weight="signed"),
    "landmarks": landmarks,
    "components": algorithm("components", rings),
    "component-sizes": algorithm("component_sizes", partial(rings, directed=False)),
    "strong-components": algorithm("components", rings, strong=True),
    "k-core": algorithm("k_core", rings),
    "label-propagation": algorithm("label_propagation", rings, weight="weight", max_iter=4),
    "text-components": algorithm("components", named_rings),
    "text-strong-components": algorithm("components", named_rings, strong=True),
    "text-label-propagation": algorithm("label_propagation", named_rings, weight="weight", max_iter=4),
    "topological-levels": algorithm("topological_levels", lineage),
}

SCRIPTS = {
    "identity_resolution": lambda names: names["db"].sql("FROM entities ORDER BY id").to_arrow_table(),
    "polars_round_trip": lambda names: names["times"].to_arrow(),
}


def script(name):
    return SCRIPTS[name](runpy.run_path(HERE / "examples" / f"{name}.py"))


def answer(table):
    """An Arrow table's columns, as JSON holds them."""
    return json.loads(json.dumps(table.to_pydict(), default=str))
