"""Costs that must not outgrow the job, held to counts of rows and of statements."""

import json

import pytest
from small import chain, graph_of, values

import sqlpregel
from sqlpregel import Pregel
from sqlpregel._compiler.emitting import recursion
from sqlpregel._engines.duckdb.engine import DuckDBEngine
from sqlpregel._sql.build import column


class Stop(Exception):
    pass


def search(graph, sign):
    """The lowest sum of weights from vertex 0; or with `sign` "-", the highest difference."""
    better, best, merge = ("<", "least", "min") if sign == "+" else (">", "greatest", "max")
    offer = f"src.x {sign} edge.weight"
    builder = Pregel(graph).with_vertex_column("x", "CASE WHEN id = 0 THEN CAST(0 AS BIGINT) END", f"{best}(x, msg)")
    builder.send_msg_to_dst(f"CASE WHEN dst.x IS NULL OR {offer} {better} dst.x THEN {offer} END")
    builder.agg_msgs(f"{merge}(msg)").set_active_direction("sender").set_initial_active_vertex_expression("id = 0")
    return builder.set_update_active_vertex_expression("msg IS NOT NULL").set_early_stopping(True).set_max_iter(None)


@pytest.mark.parametrize("sign", "+-")
@pytest.mark.parametrize("far", [lambda n: 10**6, lambda n: 10**6 + n, lambda n: 1000 + int(1.5**n)])
def test_far_leaves_do_not_wait_at_every_step_of_a_chain(monkeypatch, sign, far):
    length, leaves = 300, 80
    pairs = [(n, n + 1) for n in range(length)] + [(15, 1000 + n) for n in range(leaves)]
    weights = [1] * length + [far(n) for n in range(leaves)]
    builder = search(graph_of(pairs, edge_columns={"weight": weights}), sign)
    sums = {n: n for n in range(length + 1)} | {1000 + n: 15 + far(n) for n in range(leaves)}
    assert values(builder.run()) == {id_: total if sign == "+" else -total for id_, total in sums.items()}

    def giving_waits(*arguments, query=recursion.fixed_point):
        tree = query(*arguments)
        next(item for item in tree.expressions if item.name == "x").replace(column(recursion._WAITS).as_("x"))
        return tree

    monkeypatch.setattr(recursion, "fixed_point", giving_waits)
    result = builder.run()
    assert "monotone" in [step.plan for step in result.history]
    assert sum(values(result).values()) <= len(pairs)


@pytest.mark.parametrize(
    "algorithm", [sqlpregel.topological_levels, lambda g, **o: sqlpregel.shortest_paths(g, 0, **o)]
)
def test_a_checkpoint_folder_leaves_a_deep_run_recursive(tmp_path, algorithm):
    graph = chain(2000)
    result = algorithm(graph, checkpoint_dir=tmp_path)
    assert values(result) == {n: n for n in range(2000)}
    assert len(result.history) < 25
    assert values(algorithm(graph, checkpoint_dir=tmp_path, resume=True)) == values(result)


def test_a_deep_run_is_saved_whenever_its_length_has_doubled(tmp_path):
    def stop(step):
        if step.number > 300:
            raise Stop

    graph, steps = chain(2000), []
    with pytest.raises(Stop):
        sqlpregel.topological_levels(graph, checkpoint_dir=tmp_path, on_superstep=stop)
    result = sqlpregel.topological_levels(graph, checkpoint_dir=tmp_path, resume=True, on_superstep=steps.append)
    assert 300 < steps[0].number < 650
    assert values(result) == {n: n for n in range(2000)}


def test_the_end_of_a_monotone_query_is_not_saved_as_a_superstep(tmp_path, monkeypatch):
    monkeypatch.setattr("sqlpregel._runtime.checkpoints.DEFAULT_INTERVAL", 1)
    builder = search(chain(100, edge_columns={"weight": [1] * 99}), "+")
    assert builder.run(checkpoint_dir=tmp_path).history[-1].plan == "monotone"
    with pytest.warns(sqlpregel.SqlPregelWarning, match="limit of 20"):
        result = builder.set_max_iter(20).run(checkpoint_dir=tmp_path, resume=True)
    assert values(result) == {n: n if n <= 20 else None for n in range(100)}


def test_a_chosen_interval_is_kept_in_a_deep_run(tmp_path):
    result = sqlpregel.shortest_paths(chain(200), 0, checkpoint_dir=tmp_path, checkpoint_interval=50)
    assert [step.number for step in result.history if step.plan == "recursive"] == [50, 100, 150, 199]


@pytest.fixture
def plans(monkeypatch):
    """The operators of DuckDB's plan for each recursive query that runs."""
    found, fetch = [], DuckDBEngine._fetch

    def explaining(engine, statement, given):
        if "WITH RECURSIVE" in statement:
            found.append(list(operators(*json.loads(fetch(engine, f"EXPLAIN (FORMAT json) {statement}", given)[0][1]))))
        return fetch(engine, statement, given)

    monkeypatch.setattr(DuckDBEngine, "_fetch", explaining)
    return found


def operators(node):
    yield node
    for child in node["children"]:
        yield from operators(child)


def scans_nothing_at_each_step(plan):
    """Vertices are looked up by key, and each join keeps the hash table of its stored side."""
    builds = [node["children"][1] for node in plan if node["name"] == "HASH_JOIN"]
    return not any("CTE_SCAN" in node["name"] for side in builds for node in operators(side)) and not any(
        node["name"] == "REC_REC_CTE_SCAN" for node in plan
    )


@pytest.mark.parametrize("weight", [None, "weight", "-weight"])
def test_the_route_to_a_target_scans_nothing_at_each_step(plans, weight):
    graph = chain(40, edge_columns={"weight": [2] * 39})
    assert values(sqlpregel.shortest_paths(graph, 0, targets=39, weight=weight, paths=True)) == {39: list(range(40))}
    assert len(plans) >= 3
    assert all(map(scans_nothing_at_each_step, plans))


@pytest.mark.parametrize("direction", ["sender", "in"])
def test_a_message_that_reads_its_receiver_scans_nothing_at_each_step(plans, direction):
    near, far, start = ("dst", "src", 99) if direction == "in" else ("src", "dst", 0)
    builder = Pregel(chain(100)).with_vertex_column("x", f"CASE WHEN id = {start} THEN 0 END", "coalesce(msg, x)")
    send = builder.send_msg_to_src if direction == "in" else builder.send_msg_to_dst
    send(f"CASE WHEN {far}.x IS NULL OR {far}.x % 7 > {near}.x + 9 THEN {near}.x + 1 END").agg_msgs("avg(msg)")
    builder.set_active_direction(direction).set_update_active_vertex_expression("msg IS NOT NULL")
    result = builder.set_early_stopping(True).set_max_iter(None).run()
    assert values(result) == {n: abs(n - start) for n in range(100)}
    assert scans_nothing_at_each_step(plans[0])
