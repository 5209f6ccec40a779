"""`shortest_paths` with `targets`: the rows of the whole search, for less work."""

import random

import networkx as nx
import pyarrow as pa
import pytest
from sample_graphs import SEEDS, drawn, graph_of, make
from small import values

from sqlpregel import Graph, SqlPregelWarning, shortest_paths
from sqlpregel._algorithms.paths import routes
from sqlpregel._algorithms.paths.search import Search
from sqlpregel._compiler import tuning
from sqlpregel.errors import InputError, ProgramError, ResourceError

CHAIN = [(n, n + 1, 2) for n in range(400)]


def expected(peer, sources, targets, weight=None, reverse=False, max_distance=None):
    """By target: the distance, and the first by ids of the shortest paths with the fewest edges."""
    found = {}
    for target in targets:
        pairs = [(target, source) if reverse else (source, target) for source in sources]
        routes = [
            (nx.path_weight(peer, path, weight) if weight else len(path) - 1, len(path), path)
            for pair in pairs
            if nx.has_path(peer, *pair)
            for path in nx.all_shortest_paths(peer, *pair, weight, "bellman-ford")
        ]
        distance, _, path = min(routes, default=(None, 0, None))
        found[target] = (None, None) if routes and max_distance and distance > max_distance else (distance, path)
    return found


def check(sample, sources, targets, optimize=True, **arguments):
    answers = expected(sample.peer, sources, targets, **arguments)
    for paths in (False, True):
        result = shortest_paths(sample.graph, sources, targets=targets, paths=paths, optimize=optimize, **arguments)
        assert values(result, "distance") == {id_: distance for id_, (distance, _) in answers.items()}
    assert values(result, "path") == {id_: path for id_, (_, path) in answers.items()}


@pytest.mark.parametrize("seed", SEEDS)
def test_agrees_with_networkx(seed, monkeypatch):
    rng = random.Random(seed)
    monkeypatch.setattr(tuning, "SUPERSTEPS_BEFORE_RECURSION", rng.choice([0, 1, 12]))
    monkeypatch.setattr(tuning, "NARROW_VERTICES", rng.choice([0, 64, 64]))
    monkeypatch.setattr(tuning, "LAYOUT_EDGES", rng.choice([0, 1000]))
    negative = seed % 7 == 4
    weights = [-2, 0, 1, 2] if negative else rng.choice([[0, 1, 1, 2, 9], [0.0, 0.5, 1.0, 7.5]])
    sample = drawn(seed, density=3, weight=lambda r: r.choice(weights), directed=negative or None, acyclic=negative)
    check(
        sample,
        sample.ids[: 1 + seed % 3],
        rng.sample(sample.ids, rng.choice([1, 1, 2, 6])),
        optimize=seed % 11 != 5,
        weight="weight" if negative or rng.random() < 0.7 else None,
        reverse=rng.random() < 0.4,
        max_distance=rng.choice([None, None, 2.5]),
    )


def test_a_target_is_not_settled_when_it_is_first_reached(connection):
    sample = make([(0, 3, 9), (0, 1, 1), (1, 2, 1), (2, 3, 1), (3, 4, 1), (4, 5, 1)], connection=connection)
    result = shortest_paths(sample.graph, 0, targets=3, weight="weight")
    assert (values(result), result.supersteps, result.stop_reason) == ({3: 3}, 3, "targets")


def test_a_target_that_is_a_source_or_out_of_reach(connection):
    check(make([("a", "b"), ("b", "c"), ("d", "a")], connection=connection), ["a"], ["a", "c", "d"])


def test_the_path_of_fewest_edges_may_pass_vertices_as_far_as_the_target(monkeypatch):
    monkeypatch.setattr(tuning, "SUPERSTEPS_BEFORE_RECURSION", 0)
    edges = [(0, 1, 1), (1, 2, 1), (2, 3, 1), (3, 9, 1), (0, 7, 4), (7, 8, 0), (8, 9, 0), (0, 20, 0), (20, 21, 0)]
    check(make(edges), [0], [9], weight="weight")


@pytest.mark.parametrize("arguments", [{}, {"weight": "weight"}, {"weight": "weight / 3", "max_distance": 300}])
@pytest.mark.parametrize("targets", [[5], [3, 40]])
def test_nothing_far_beyond_the_targets_is_visited(monkeypatch, arguments, targets):
    states, within_reach = [], Search.within_reach
    monkeypatch.setattr(
        Search, "within_reach", lambda search, state: states.append(state) or within_reach(search, state)
    )
    result = shortest_paths(graph_of(CHAIN), 0, targets=targets, **arguments)
    (visited,) = states[0].engine.row("SELECT count(*) FROM t WHERE distance <= 300", t=states[0])
    assert (list(values(result)), visited, result.stop_reason) == (targets, targets[-1] + 1, "targets")


def test_one_long_path_is_not_copied_to_each_of_its_vertices(monkeypatch):
    monkeypatch.delattr(routes, "_by_lists")
    assert values(shortest_paths(graph_of(CHAIN), 0, targets=400, paths=True)) == {400: list(range(401))}


def test_paths_are_found_without_the_memory_for_a_recursive_query(monkeypatch):
    def fail(*_):
        raise ResourceError("Out of memory.")

    monkeypatch.setattr(routes, "_by_parents", fail)
    assert values(shortest_paths(graph_of(CHAIN), 0, targets=2, paths=True)) == {2: [0, 1, 2]}


def test_a_negative_edge_beyond_the_target_counts():
    check(make([(0, 1, 1), (0, 2, 5), (2, 3, 1), (3, 1, -9)]), [0], [1], weight="weight")


def test_groups_compare_paths_by_their_own_ids():
    edges = pa.table({"g": ["n"] * 4 + ["s"], "src": [1, 1, 2, 10, 1], "dst": [2, 10, 3, 3, 3]})
    graph = Graph(edges, src="src", dst="dst", group_by="g")
    assert values(shortest_paths(graph, "n:1", targets=["n:3", "s:3"], paths=True)) == {
        "n:3": ["n:1", "n:2", "n:3"],
        "s:3": None,
    }


def test_a_saved_search_serves_other_targets(tmp_path):
    graph, options = graph_of(CHAIN), {"checkpoint_dir": tmp_path, "checkpoint_interval": 2, "resume": True}
    for target in (5, 9, 1):
        assert values(shortest_paths(graph, 0, targets=target, **options)) == {target: target}


def test_the_rows_keep_their_columns_and_can_be_reported(tmp_path):
    graph = Graph(pa.table({"src": [1, 2], "dst": [2, 3]}), pa.table({"id": [1, 2, 3], "name": ["a", "b", "c"]}))
    result = shortest_paths(graph, 1, targets=[2, "2"])
    assert result.to_arrow().to_pylist() == [{"id": 2, "name": "b", "distance": 1}]
    result.report(tmp_path / "run.html")
    assert "the targets were settled" in (tmp_path / "run.html").read_text()
    with pytest.raises(ProgramError, match="one row a vertex"):
        result.to_graph()


def test_mistakes():
    graph = graph_of([(1, 2)])
    with pytest.raises(InputError, match="The target 7 is not a vertex"):
        shortest_paths(graph, 1, targets=[2, 7])
    with pytest.raises(ProgramError, match="No target is given"):
        shortest_paths(graph, 1, targets=[])
    with pytest.warns(SqlPregelWarning, match="targets come with a value each"):
        shortest_paths(graph, 1, targets={2: 5})
