"""Each group gets the answer that it would get alone."""

import collections
import dataclasses
import functools
import os
import random
import re

import pyarrow as pa
import pyarrow.compute as pc
import pytest
from random_programs import build, frontier, general, random_graph, relaxing
from reference import Term, op, pregel, ref
from small import values

import sqlpregel
from sqlpregel import Graph, Pregel, SqlPregelWarning
from sqlpregel._algorithms.catalogue import CATALOGUE
from sqlpregel._algorithms.declaration import Switch, Value
from sqlpregel._compiler import tuning
from sqlpregel.errors import CheckpointError

SEEDS = int(os.environ.get("SQLPREGEL_SEEDS", "0"))
ACYCLIC = ("topological_levels", "closure weight")
ONE_VERTEX = {"source": 2, "target": 11}
ONCE = {"tol": 0, "max_iter": 1}
TENANTS = pa.table({"tenant": ["north", "south", "south"], "src": [1, 2, 1], "dst": [2, 3, 4]})

pytestmark = pytest.mark.filterwarnings("ignore:The run stopped at", "ignore:Some pairs are more than")


def calls():
    """Each algorithm on a graph with the options that it needs, and then with each further one that has a sample."""
    samples = {Value.VERTICES: "sources", Value.COLUMN: "weight", Value.SWITCH: True}
    by_name = {"max_length": 3, "pattern": "(a)-[e]->(b); !(b)-[]->(c)"}
    for declared in (entry for entry in CATALOGUE if not entry.table):
        sample = {option.name: by_name.get(option.name, samples.get(option.value)) for option in declared.options}
        sample |= {option.name: option.name for option in declared.options if option.value is Value.VERTEX}
        needed = {option.name: sample[option.name] for option in declared.options if option.required}
        if declared.name == "aggregate_messages":
            needed = {"to_dst": "globals.vertex_count * 100 + globals.edge_count", "aggregate": "sum(msg)"}
        if declared.name == "pagerank":  # so that the groups stop early, and far from where they would end
            needed = {"tol": 0.05}
        yield pytest.param(declared, needed, id=declared.name)
        # A switch shares its options with its command's own function.
        for option in declared.options if SEEDS or not isinstance(declared.offered_as, Switch) else ():
            if sample[option.name] is not None and not option.required:
                given = needed | {option.name: sample[option.name]}
                if option.name == "weight" and any(other.name == "threshold" for other in declared.options):
                    given["threshold"] = 2
                yield pytest.param(declared, given, id=f"{declared.name} {option.name}")


def random_groups(rng, *, acyclic):
    """The groups share their keys, whose order as numbers is not their order as text. Each has the keys 2 and 9."""
    rows = []
    for tenant, size in (("a", 4), ("b", 16)):
        keys = [2, 9, 10, 11, 100, -3, 30][: rng.randint(5, 7)]
        pairs = [(2, 9), (2, 10), (9, 11), (10, 11), *(rng.sample(keys, 2) for _ in range(size))]
        pairs = [sorted(pair) for pair in pairs] if acyclic else pairs
        rows += [{"tenant": tenant, "src": a, "dst": b, "weight": rng.randint(1, 2)} for a, b in pairs]
    return pa.Table.from_pylist(rows)


def without_group(value, tenant):
    """A value of a grouped result, as the run of one group would have it."""
    if isinstance(value, dict):
        return {name: without_group(item, tenant) for name, item in value.items() if name not in ("tenant", "key")}
    if isinstance(value, list | tuple):
        return [without_group(item, tenant) for item in value]
    return int(value[2:]) if isinstance(value, str) and value.startswith(f"{tenant}:") else value


def canonical(value):
    if isinstance(value, dict):
        return {name: canonical(item) for name, item in value.items()}
    if isinstance(value, list):
        is_map = all(isinstance(item, list) for item in value)
        return sorted(map(canonical, value)) if is_map else list(map(canonical, value))
    return round(value, 12) if isinstance(value, float) else value


@functools.cache
def graphs(seed, acyclic, connection):
    """The grouped graph, and that of each group."""
    edges, directed = random_groups(random.Random(seed), acyclic=acyclic), acyclic or seed % 3 < 2
    engine = {"connection": connection} if connection else {"threads": 1}
    alone = {
        tenant: Graph(edges.filter(pc.field("tenant") == tenant), src="src", dst="dst", directed=directed, threads=1)
        for tenant in "ab"
    }
    return Graph(edges, group_by="tenant", directed=directed, **engine), alone


def check_algorithm(declared, arguments, seed, connection=None):
    acyclic = any(name in ACYCLIC for name in (declared.name, *(f"{declared.name} {name}" for name in arguments)))
    grouped, alone = graphs(seed, acyclic, connection)

    def rows(graph, sources, named=int):
        vertices = {"sources": sources, **{role: named(key) for role, key in ONE_VERTEX.items()}}
        given = {name: vertices.get(value, value) for name, value in arguments.items()}
        return getattr(sqlpregel, declared.name)(graph, **given).to_arrow().to_pylist()

    together = rows(grouped, ["a:2", "b:2", "b:100"], "b:{}".format)
    seen, groups = 0, [("a", [2]), ("b", [2, 100])]
    # A question about one vertex has rows in that vertex's group alone.
    for tenant, sources in groups[1:] if ONE_VERTEX.keys() & arguments.values() else groups:
        expected = [repr(canonical(without_group(row, tenant))) for row in rows(alone[tenant], sources)]
        found = [repr(canonical(without_group(row, tenant))) for row in together if f"'{tenant}:" in repr(row)]
        assert sorted(found) == sorted(expected), (seed, tenant)
        seen += len(found)
    assert seen == len(together)


@pytest.mark.parametrize(("declared", "arguments"), list(calls()))
def test_every_algorithm(declared, arguments):
    for seed in range(1, 2 + SEEDS // 20):
        check_algorithm(declared, arguments, seed)


def on_keys(term, *, in_aggregate=False):
    """The reference has integer ids, which are the column `key` of a grouped graph."""
    key = "CAST(substring(id, 3) AS BIGINT)" if in_aggregate else "key"
    return Term(re.sub(r"\bid\b", key, term.sql).replace("edge.src", "src.key"), term.of)


def random_spec(rng, ids):
    spec = rng.choice([general, general, general, frontier, relaxing])(rng, ids)
    if rng.random() < 0.4:
        spec.globals = {"total": Term("count(*) FILTER (WHERE x > 2)", lambda rows: sum(map(above_two, rows)))}
        reached = op(op(ref("globals.total"), "+", ref("globals.superstep")), ">", ref("globals.vertex_count"))
        spec.until = rng.choice([reached, op(op(ref("globals.total"), "%", 3), "=", 0)])
        if rng.random() < 0.3:
            spec.aggregate, spec.merge = (
                Term("max(msg) - globals.total", lambda v, s: max(v) - s["globals.total"]),
                False,
            )
    spec.max_iter = min(spec.max_iter or 6, 12)
    return spec


def above_two(row):
    return row["x"] is not None and not row["x"] <= 2


def check_program(seed, folder, connection=None):
    """Says what the case met."""
    rng = random.Random(seed)
    groups = {tenant: random_graph(rng) for tenant in "abc"}
    for _, edges in groups.values():
        for edge in edges:  # so that one reference serves for `max`
            edge["w"] = edge["w"] if edge["w"] is None or abs(edge["w"]) < 9 else 3.0
    directed, spec = rng.random() < 0.8, random_spec(rng, [v["id"] for v in groups["a"][0]] or [0])
    expected, lengths, reasons = [], [], set()
    for tenant, (vertices, edges) in groups.items():
        back = [e | {"src": e["dst"], "dst": e["src"]} for e in edges if not directed and e["src"] != e["dst"]]
        if vertices:
            rows, reason, history = pregel(spec, vertices, edges + back)
            expected += [row | {"id": f"{tenant}:{row['id']}", "tenant": tenant, "key": row["id"]} for row in rows]
            lengths.append(len(history))
            reasons.add(reason)

    def table(part, **types):
        rows = [row | {"tenant": tenant} for tenant, tables in groups.items() for row in tables[part]]
        return pa.Table.from_pylist(rows, pa.schema({"tenant": pa.string(), **types}))

    whole = pa.int64()
    tables = table(1, src=whole, dst=whole, k=whole, w=pa.float64()), table(0, id=whole, score=whole)
    keyed = dataclasses.replace(
        spec,
        columns={name: tuple(map(on_keys, terms)) for name, terms in spec.columns.items()},
        sends=[(receiver, on_keys(message)) for receiver, message in spec.sends],
        aggregate=on_keys(spec.aggregate, in_aggregate=True),
        active=tuple(map(on_keys, spec.active)),
    )
    engine = {"connection": connection} if connection else {"threads": 1}
    with Graph(*tables, group_by="tenant", directed=directed, **engine) as graph:
        builder, options = build(keyed, graph), {"optimize": rng.random() < 0.75}
        if rng.random() < 0.3:  # cut short, then resumed
            options |= {"checkpoint_dir": folder / str(seed), "checkpoint_interval": 1}
            build(keyed, graph).set_max_iter(min(3, spec.max_iter)).run(**options)
            options["resume"] = True
        result = builder.run(**options)
        found = {row["id"]: row for row in result.to_arrow().to_pylist()}
    assert found == {row["id"]: row for row in expected}, (seed, builder.program)
    assert result.supersteps == max(lengths), seed
    assert result.stop_reason in reasons and (result.stop_reason == "max_iter") == ("max_iter" in reasons), seed
    return {*(step.plan for step in result.history), *(reasons if len(set(lengths)) > 1 else ())}


def test_random_programs(tmp_path, monkeypatch):
    met = collections.Counter()
    for seed in range(SEEDS) or (12, 13, 14, 20, 32, 112):
        monkeypatch.setattr(tuning, "LAYOUT_EDGES", 1000 * (seed % 2))
        monkeypatch.setattr(tuning, "NUMBERING_SUPERSTEPS", 2)
        monkeypatch.setattr(tuning, "JOINED_BY_ARRAY", 3 if seed % 4 else 1000)
        monkeypatch.setattr(tuning, "SUPERSTEPS_BEFORE_RECURSION", 1)
        met.update(check_program(seed, tmp_path))
    assert all(met[name] for name in ("dense", "sparse", "until", "no_messages", "no_active")), met


@pytest.mark.spark
def test_on_spark(spark):
    for call in calls():
        if call.id in ("components", "shortest_paths paths"):
            check_algorithm(*call.values, 1, spark)
    assert values(counting(Graph(TENANTS, group_by="tenant", connection=spark)).run()) == COUNTED


def counting(graph):
    """It counts up to the size of the group."""
    builder = Pregel(graph).with_vertex_column("n", "0", "n + 1").send_msg_to_dst("1").agg_msgs("sum(msg)")
    return builder.with_global("most", "max(n)").set_until("globals.most = globals.vertex_count")


COUNTED = {"north:1": 2, "north:2": 2, "south:1": 4, "south:2": 4, "south:3": 4, "south:4": 4}


def test_a_trace_ends_when_its_group_stops():
    result = counting(Graph(TENANTS, group_by="tenant")).run(trace=["north:2", "south:3"])
    assert values(result) == COUNTED
    assert [[vertex.id for vertex in step.trace] for step in result.history][1:3] == [
        ["north:2", "south:3"],
        ["south:3"],
    ]
    assert [step.active for step in result.history] == [6, 6, 4, 4]


def test_a_stopped_group_cannot_fail():
    builder = counting(Graph(TENANTS, group_by="tenant"))
    builder.send_msg_to_src("CASE WHEN dst.n >= globals.vertex_count THEN error('too late') ELSE 1 END")
    assert values(builder.run()) == COUNTED


def test_filters_and_later_runs_keep_the_groups():
    graph = Graph(TENANTS, group_by="tenant")
    ranks = values(sqlpregel.pagerank(graph.filter_vertices("key <= 2 OR tenant = 'north'").reverse(), **ONCE))
    assert ranks == pytest.approx({"north:1": 0.7125, "north:2": 0.2875, "south:1": 0.5, "south:2": 0.5})
    later = sqlpregel.degrees(graph.filter_edges("tenant = 'south'")).to_graph()
    shares = counting(later).with_global("total", "sum(degree)").with_vertex_column("total", "0", "globals.total").run()
    assert values(shares) == {id_: 4 if id_.startswith("south") else 0 for id_ in COUNTED}


def test_sizes_carry_their_group():
    previous = pa.table({"id": ["north:1"], "component": ["gone"]})
    sizes = sqlpregel.component_sizes(Graph(TENANTS, group_by="tenant"), previous=previous).to_arrow()
    assert sizes.column_names == ["tenant", "component", "size"]
    assert [tuple(row.values()) for row in sizes.to_pylist()] == [
        ("north", "gone", 2),
        ("south", "south:1", 2),
        ("south", "south:2", 2),
    ]
    with pytest.warns(SqlPregelWarning, match="input_size"):
        sizes = sqlpregel.component_sizes(Graph(TENANTS.rename_columns(["size", "src", "dst"]), group_by="size"))
    assert sizes.to_arrow()["input_size"].to_pylist() == ["north", "south", "south"]


def test_a_source_serves_its_own_group():
    graph = Graph(TENANTS, group_by="tenant")
    distances = values(sqlpregel.shortest_paths(graph, "south:1"))
    assert distances == dict.fromkeys(COUNTED) | {"south:1": 0, "south:4": 1}
    with pytest.warns(SqlPregelWarning, match="no source, such as that of north:1"):
        ranks = values(sqlpregel.pagerank(graph, sources="south:3", **ONCE))
    assert ranks == pytest.approx(dict.fromkeys(COUNTED, 0) | {"north:1": 0.2875, "north:2": 0.7125, "south:3": 1})


def test_a_checkpoint_knows_how_its_ids_were_grouped(tmp_path):
    edges = pa.table({"tenant": ["a", "b"], "x": [1, 1], "y": [2, 2]})
    grouped = Graph(edges, src=["x"], dst="y", group_by="tenant")
    pooled = Graph(edges, src=["tenant", "x"], dst=["tenant", "y"])
    sqlpregel.pagerank(grouped, tol=0, max_iter=1, checkpoint_dir=tmp_path, checkpoint_interval=1)
    with pytest.raises(CheckpointError, match="another input"):
        sqlpregel.pagerank(pooled, tol=0, max_iter=1, checkpoint_dir=tmp_path, resume=True)
