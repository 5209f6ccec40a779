import random

import networkx as nx
import numpy as np
import pyarrow as pa
import pytest
from sample_graphs import SEEDS, drawn, graph_of, make, real
from small import values

from sqlpregel import Graph, SqlPregelWarning, pagerank
from sqlpregel.errors import InputError, ProgramError


def expected(peer, **arguments):
    return nx.pagerank(peer, **{"weight": None, "tol": 1e-14, "max_iter": 1000} | arguments)


@pytest.mark.parametrize("seed", SEEDS)
def test_agrees_with_networkx(seed):
    sample = drawn(seed)
    weight = "weight" if seed % 3 else None
    sources = sample.ids[: seed % 4] or None
    ranks = values(pagerank(sample.graph, damping=0.5, tol=1e-9, weight=weight, sources=sources))
    restart = sources and dict.fromkeys(sources, 1)
    assert ranks == pytest.approx(expected(sample.peer, alpha=0.5, weight=weight, personalization=restart), abs=1e-8)
    assert sum(ranks.values()) == pytest.approx(1, abs=1e-12)


@pytest.mark.parametrize(("name", "weight"), [("wiki-Vote", None), ("rome99", "weight")])
def test_real_graph(data, name, weight):
    sample = real(data, name)
    ranks, truth = values(pagerank(sample.graph, weight=weight)), expected(sample.peer, weight=weight)
    assert sum(abs(ranks[id_] - rank) for id_, rank in truth.items()) < 1e-5


def test_unreachable_vertices_get_exactly_nothing(connection):
    graph = graph_of([(0, 1, 0.5), (2, 0, 1.5), (1, 3, 0.0)], range(5), connection=connection)
    ranks = values(pagerank(graph, sources=0, weight="weight", damping=0.25, tol=1e-4))
    assert ranks == pytest.approx({0: 0.8, 1: 0.2, 2: 0, 3: 0, 4: 0}, rel=1e-3, abs=0)


@pytest.mark.parametrize("scale", [1e-200, 1e200])
def test_only_the_ratios_of_weights_matter(scale):
    edges = [(0, 1, 1), (0, 2, 3), (1, 0, 7)]
    ranks = values(pagerank(graph_of([(a, b, w * scale) for a, b, w in edges]), weight="weight", damping=0.3))
    assert ranks == pytest.approx(expected(make(edges).peer, weight="weight", alpha=0.3), abs=1e-6)


def test_ranks_do_not_depend_on_the_order_of_edges():
    rng = random.Random(1)
    edges = [(rng.randrange(50), rng.randrange(50), rng.random()) for _ in range(2000)]
    first, second = (values(pagerank(graph_of(e), weight="weight")) for e in (edges, edges[::-1]))
    assert first == second


def test_no_tolerance_is_exactly_so_many_supersteps():
    result = pagerank(graph_of([(0, 1), (1, 0)]), tol=0, max_iter=7)
    assert (result.supersteps, result.stop_reason) == (7, "max_iter")


def both_ways(edges):
    return [*edges, *((b, a) for a, b in edges)]


TREE = [(child, random.Random(child).randrange(child)) for child in range(1, 40)]
RING = [(i, (i + 1) % 7) for i in range(7)]
SHAPES = {
    "tree": TREE,
    "tree both ways": both_ways(TREE),
    "ring": RING,
    "ring with a sink": [*RING, (0, 7)],
    "chain both ways": both_ways([(i, i + 1) for i in range(20)]),
}


def solved(edges, damping, source, tol):
    """The exact ranks, and the supersteps that power iteration needs."""
    count = max(map(max, edges)) + 1
    restart = np.full(count, 1 / count) if source is None else np.eye(count)[source]
    links = nx.to_numpy_array(nx.MultiDiGraph(edges), range(count))
    step = damping * np.array([row / row.sum() if row.any() else restart for row in links]).T
    ranks, moved, supersteps = restart, 2, 0
    while moved >= tol:
        following = step @ ranks + (1 - damping) * restart
        ranks, moved, supersteps = following, abs(following - ranks).sum(), supersteps + 1
    return np.linalg.solve(np.eye(count) - step, (1 - damping) * restart), supersteps


@pytest.mark.parametrize(
    ("shape", "damping", "source", "most_supersteps"),
    [
        ("tree", 0.85, None, 2 / 3),
        ("tree", 0.99, 39, 2 / 3),
        ("tree both ways", 0.85, None, 2 / 3),
        ("tree both ways", 0.95, 39, 1 / 3),
        ("ring", 0.5, 0, 1),
        ("ring with a sink", 0.7, None, 1.25),
    ],
)
def test_the_tolerance_bounds_the_error_in_fewer_supersteps(shape, damping, source, most_supersteps):
    exact, plain_supersteps = solved(SHAPES[shape], damping, source, 1e-4)
    result = pagerank(graph_of(SHAPES[shape]), damping=damping, sources=source, tol=1e-4)
    ranks = np.array(list(values(result).values()))
    assert abs(ranks - exact).sum() <= 1e-4 * damping / (1 - damping)
    assert result.supersteps <= most_supersteps * plain_supersteps


@pytest.mark.parametrize("shape", ["tree", "chain both ways"])
def test_a_run_that_is_cut_short_gives_shares_of_one(shape):
    with pytest.warns(SqlPregelWarning, match="did not converge"):
        ranks = values(pagerank(graph_of(SHAPES[shape]), sources=[5, 17], max_iter=2 if shape == "tree" else 9))
    assert min(ranks.values()) >= 0
    assert sum(ranks.values()) == pytest.approx(1, abs=1e-12)


def test_each_group_takes_the_method_that_it_would_take_alone(connection):
    groups = {"pair": both_ways([(0, 1), (1, 2)]), "ring": [(0, 1), (1, 2), (2, 0), (3, 0)], "tree": TREE[:5]}
    rows = [{"tenant": name, "src": a, "dst": b} for name, edges in groups.items() for a, b in edges]
    together = Graph(pa.Table.from_pylist(rows), group_by="tenant", connection=connection)
    alone = {
        f"{name}:{id_}": rank
        for name, edges in groups.items()
        for id_, rank in values(pagerank(graph_of(edges), damping=0.5, tol=0.01)).items()
    }
    assert values(pagerank(together, damping=0.5, tol=0.01)) == pytest.approx(alone, rel=1e-12)


@pytest.mark.parametrize("shape", ["tree", "tree both ways"])
def test_a_faster_method_resumes(tmp_path, shape):
    graph, saving = graph_of(SHAPES[shape]), {"tol": 0.01, "checkpoint_dir": tmp_path, "checkpoint_interval": 3}
    whole, steps = values(pagerank(graph, **saving)), []
    assert values(pagerank(graph, **saving, resume=True, on_superstep=steps.append)) == whole
    assert steps[0].number > 3


def test_says_when_it_did_not_converge():
    with pytest.warns(SqlPregelWarning, match="did not converge in 5 supersteps"):
        result = pagerank(graph_of([(0, 1), (1, 0)]), damping=1, sources=[0], max_iter=5)
    assert values(result) == {0: 0, 1: 1}


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ({"damping": 1.5}, ProgramError, "`damping=` is 1.5. Use a number from 0 to 1"),
        ({"damping": float("nan")}, ProgramError, "`damping=` is nan"),
        ({"damping": "0.5"}, ProgramError, "`damping=` is '0.5'"),
        ({"tol": -1}, ProgramError, "`tol=` is -1"),
        ({"tol": 0}, ProgramError, "Give `max_iter=`"),
        ({"max_iter": 2.5}, ProgramError, "`max_iter=` is 2.5"),
        ({"sources": []}, ProgramError, "No source"),
        ({"sources": [0, 9]}, InputError, "source 9 is not a vertex"),
        ({"weight": "weight"}, InputError, "from 1 to 2 has the weight '-3'"),
        ({"dampening": 0.5}, ProgramError, "no argument dampening"),
    ],
)
def test_mistakes(arguments, error, message):
    with pytest.raises(error, match=message):
        pagerank(graph_of([(0, 1, 2), (1, 2, -3)]), **arguments)


def test_a_trace_shows_shares_of_rank():
    result = pagerank(graph_of([(0, 1), (0, 2), (0, 3)]), tol=0, max_iter=1, trace=[1])
    assert result.history[0].trace[0].received == ((0, 1 / 4 / 3),)
