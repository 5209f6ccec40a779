"""Bridges, against NetworkX and igraph."""

import itertools
import random

import igraph
import networkx as nx
import pyarrow as pa
import pytest
from sample_graphs import SEEDS, chain, drawn, graph_of, real

from sqlpregel import Graph, bridges


def pairs(result):
    return [(row["src"], row["dst"]) for row in result.to_arrow().to_pylist()]


def expected(edges):
    """Making a directed multigraph undirected merges an edge with one that goes back, and keeps parallel ones."""
    found = {frozenset(pair) for pair in nx.bridges(nx.MultiDiGraph(edges).to_undirected())}
    return sorted(edge for edge in edges if frozenset(edge) in found)


@pytest.mark.parametrize("seed", SEEDS)
def test_random_graphs_agree_with_networkx(seed):
    sample = drawn(seed, density=0.8 + seed % 4 / 4, directed=True)
    found = [(str(a), str(b)) for a, b in pairs(bridges(sample.graph))]
    assert sorted(found) == expected([(str(a), str(b)) for a, b in sample.peer.edges()])


def test_awkward_edges(connection):
    ring = [("a", "b"), ("b", "c"), ("a", "c")]
    edges = [*ring, ("d", "c"), ("d", "d"), ("d", "e"), ("e", "d"), ("e", "f"), ("e", "f"), ("y", "x")]
    result = bridges(graph_of(edges, "abcdefxyz", connection=connection))
    assert pairs(result) == [("d", "c"), ("d", "e"), ("e", "d"), ("y", "x")] == expected(edges)
    assert result.summary == {"bridges": 3, "parallel_pairs": 1}
    assert "4 rows are 3 bridges" in str(result.summary) and "1 pair that only parallel" in str(result.summary)


@pytest.mark.parametrize("directed", [True, False])
def test_the_edge_keeps_its_direction_and_columns(directed):
    edges = [(1, 2, 0.99), (2, 3, 0.95), (1, 3, 0.96), (4, 3, 0.62), (4, 5, 0.98), (5, 6, 0.91), (4, 6, 0.93)]
    own = {"a": "x", "b": None, "mark": [1], "parallel": True}
    table = pa.Table.from_pylist([{"src": a, "dst": b, "score": score, **own} for a, b, score in edges])
    result = bridges(Graph(table, src="src", dst="dst", directed=directed))
    assert result.to_arrow().to_pylist() == [{"src": 4, "dst": 3, "score": 0.62, **own}]
    assert str(result.summary) == ""


@pytest.mark.parametrize("order", ["ascending", "shuffled"])
def test_a_chain_takes_few_rounds_and_a_ring_has_no_bridge(order):
    ids = chain(3000, order)
    edges = list(itertools.pairwise(ids))
    result = bridges(graph_of([*edges, (ids[2000], ids[500])]))
    assert pairs(result) == sorted(edges[:500] + edges[2000:])
    assert result.supersteps <= 12


def test_a_grid_with_holes_agrees_with_igraph():
    rng = random.Random(0)
    edges = [edge for edge in igraph.Graph.Lattice([70, 70], circular=False).get_edgelist() if rng.random() < 0.6]
    assert pairs(bridges(graph_of(edges))) == sorted(edges[place] for place in igraph.Graph(edges).bridges())


def test_real_graph(data):
    sample = real(data, "rome99")
    assert pairs(bridges(sample.graph)) == expected(list(sample.peer.edges()))


class Stop(Exception):
    pass


def test_an_interrupted_run_resumes(tmp_path):
    edges = [(f"v{a}", f"v{b}") for a, b in [*itertools.pairwise(range(100)), (20, 70)]]
    graph, options, steps = graph_of(edges), {"checkpoint_dir": tmp_path, "checkpoint_interval": 1}, []

    def stop(step):
        if step.number == 3:
            raise Stop

    with pytest.raises(Stop):
        bridges(graph, on_superstep=stop, **options)
    assert pairs(bridges(graph, resume=True, on_superstep=steps.append, **options)) == expected(edges)
    assert steps[0].number == 3
