import itertools
import random
import subprocess
import sys

import networkx as nx
import pyarrow as pa
import pytest
from sample_graphs import ID_KINDS, SEEDS, chain, drawn, graph_of, make, real
from small import values

from sqlpregel import component_sizes, components, label_propagation
from sqlpregel._algorithms.components import thinning
from sqlpregel._graph import renumbering


def expected(peer, strong):
    if not peer.is_directed():
        groups = nx.connected_components(peer)
    else:
        groups = (nx.strongly_connected_components if strong else nx.weakly_connected_components)(peer)
    return {id_: smallest for group in groups for smallest in [min(group)] for id_ in group}


@pytest.mark.parametrize("seed", SEEDS)
def test_weak_agrees_with_networkx(seed):
    sample = drawn(seed, density=0.7)
    assert values(components(sample.graph)) == expected(sample.peer, strong=False)


@pytest.mark.parametrize("kind", ID_KINDS)
def test_thinning_keeps_the_components(monkeypatch, kind):
    monkeypatch.setattr(thinning, "FEWEST_EDGES", 0)
    rng, (id_type, name) = random.Random(kind), ID_KINDS[kind]
    dense = [(rng.randrange(20, 30), rng.randrange(20, 30)) for _ in range(500)]
    sparse = [(rng.randrange(80), rng.randrange(80)) for _ in range(40)]
    sample = make([(name(a), name(b)) for a, b in dense + sparse], map(name, range(80)), id_type=id_type)
    assert thinning.thinned(sample.graph._tables.edges).rows < 100
    assert values(components(sample.graph)) == expected(sample.peer, strong=False)


HUB_AND_STRAYS = """
import pathlib, re, sys, duckdb, sqlpregel

def peak():
    return int(re.search(r"VmHWM:\\s*(\\d+)", pathlib.Path("/proc/self/status").read_text())[1]) // 1024

# A star whose ids span four million, and in every 2,000 rows one edge that lies apart from it.
edges = duckdb.sql('''SELECT if(i % 2000 = 0, -i - 1, 0) AS src, if(i % 2000 = 0, -i - 2, i % 100 * 40000) AS dst
                      FROM range(2000000) AS t(i)''')
edges.to_parquet(sys.argv[1])
graph = sqlpregel.Graph(sys.argv[1], memory_limit="100MB", threads=1)
before = peak()
print(len(sqlpregel.component_sizes(graph)), peak() - before)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="reads the peak memory from /proc")
def test_thinning_stays_within_the_memory_limit(tmp_path):
    printed = subprocess.check_output([sys.executable, "-c", HUB_AND_STRAYS, tmp_path / "edges.parquet"])
    count, megabytes = map(int, printed.split())
    assert count == 1 + 1000
    assert megabytes < 100


@pytest.mark.parametrize("hashed", ["hash($id) % 7", "0"])
def test_text_ids_that_share_a_hash_stay_apart(monkeypatch, hashed):
    monkeypatch.setattr(renumbering, "_HASH", hashed)
    rng = random.Random(0)
    sample = make([(f"v{rng.randrange(40)}", f"v{rng.randrange(40)}") for _ in range(15)], id_type=pa.string())
    assert values(components(sample.graph)) == expected(sample.peer, strong=False)


def test_text_ids_are_numbered_once_for_all_algorithms():
    graph = graph_of([("b", "a"), ("c", "d")])
    first, second = components(graph), label_propagation(graph)
    assert "ROW_NUMBER" in first.explain()
    assert "ROW_NUMBER" not in second.explain()


def test_a_graph_without_hubs_is_not_thinned(monkeypatch):
    monkeypatch.setattr(thinning, "FEWEST_EDGES", 0)
    edges = graph_of(list(itertools.pairwise(range(1000))))._tables.edges
    assert thinning.thinned(edges) is None


@pytest.mark.parametrize("seed", SEEDS)
def test_strong_agrees_with_networkx(seed):
    sample = drawn(seed, directed=seed > 0)
    assert values(components(sample.graph, strong=True)) == expected(sample.peer, strong=True)


def test_strong_components_in_a_row():
    """Rings of several sizes, each with an edge to the next, so that trimming removes nothing."""
    ids, edges = iter(chain(1000, "shuffled")), []
    rings = [list(itertools.islice(ids, random.Random(n).randrange(2, 6))) for n in range(16)]
    for ring, following in itertools.pairwise(rings):
        edges += [*itertools.pairwise([*ring, ring[0]]), (ring[-1], following[0])]
    sample = make(edges)
    assert values(components(sample.graph, strong=True)) == expected(sample.peer, strong=True)


@pytest.mark.parametrize("name", ["wiki-Vote", "cora"])
@pytest.mark.parametrize("strong", [False, True])
def test_real_graph(data, name, strong):
    sample = real(data, name)
    assert values(components(sample.graph, strong=strong)) == expected(sample.peer, strong)


@pytest.mark.parametrize("order", ["ascending", "descending", "shuffled"])
def test_a_long_path_takes_few_rounds(order):
    result = components(graph_of(list(itertools.pairwise(chain(5000, order)))))
    assert set(values(result).values()) == {0}
    assert result.supersteps <= 2 * (5000).bit_length()


def test_sizes(connection):
    graph = graph_of([(1, 2), (2, 1), (2, 3), (5, 4)], range(6), connection=connection)
    assert component_sizes(graph).to_arrow().to_pydict() == {"component": [0, 1, 4], "size": [1, 3, 2]}
    strong = component_sizes(graph, strong=True).to_arrow().to_pydict()
    assert strong == {"component": [0, 1, 3, 4, 5], "size": [1, 2, 1, 1, 1]}
