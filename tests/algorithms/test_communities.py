import collections
import itertools
import os
import random
import statistics

import igraph
import networkx as nx
import pyarrow as pa
import pytest
from sample_graphs import drawn, graph_of, make
from small import values

from sqlpregel import Graph, communities
from sqlpregel._algorithms.communities import leiden
from sqlpregel.errors import CheckpointError, InputError, ProgramError

MORE = int(os.environ.get("SQLPREGEL_SEEDS", "0"))
KARATE = list(nx.karate_club_graph().edges)
TRIANGLES = [(1, 2), (2, 3), (3, 1), (3, 4), (4, 5), (5, 6), (6, 4)]


def checked(sample, *, weight=None, resolution=1, **options):
    """The result, once NetworkX agrees with its labels and its modularity."""
    result = communities(sample.graph, weight=weight, resolution=resolution, **options)
    peer, members = nx.MultiGraph(), collections.defaultdict(set)
    peer.add_nodes_from(sample.ids)
    peer.add_edges_from((a, b, data) for a, b, data in sample.peer.edges(data=True) if not weight or data[weight])
    for id_, label in values(result).items():
        members[label].add(id_)
    for label, ids in members.items():
        assert label == min(ids)
        assert nx.is_connected(peer.subgraph(ids))
    expected = nx.community.modularity(peer, members.values(), weight, resolution)
    assert result.summary["modularity"] == pytest.approx(expected, abs=1e-12)
    return result


def by_igraph(edges):
    random.seed(0)
    graph = igraph.Graph.TupleList(edges)
    return statistics.mean(graph.community_leiden("modularity").modularity for _ in range(3))


@pytest.mark.parametrize("seed", range(MORE or 1))
def test_random_graphs(seed):
    sample, weight, resolution = drawn(seed + 2), "weight" if seed % 3 < 1 else None, (1, 2.5, 0.4, 1)[seed % 4]
    found = checked(sample, weight=weight, resolution=resolution, seed=seed).summary["modularity"]
    peer = nx.MultiGraph(list(sample.peer.edges(data=True)))
    louvain = nx.community.louvain_communities(peer, weight, resolution, seed=0)
    assert found > nx.community.modularity(peer, louvain, weight, resolution) - 0.03


@pytest.mark.parametrize("seed", range(MORE or 1))
def test_the_karate_club(seed):
    assert checked(make(KARATE), seed=seed).summary["modularity"] > 0.97 * by_igraph(KARATE)


@pytest.mark.parametrize("seed", range(MORE // 10 or 1))
def test_a_planted_partition_is_found(seed):
    edges = list(nx.planted_partition_graph(6, 25, 0.5, 0.02, seed=seed).edges)
    assert values(communities(graph_of(edges), seed=seed)) == {id_: id_ - id_ % 25 for id_ in range(150)}


def test_a_real_graph(data):
    graph = Graph(data / "real" / "rome99.gr")
    edges = graph._tables.engine.fetch("SELECT src, dst FROM edges", edges=graph._tables.edges)
    assert checked(make(edges)).summary["modularity"] > 0.97 * by_igraph(edges)


def test_two_triangles(connection, monkeypatch):
    monkeypatch.setattr(leiden, "_PASSES", 1)  # a second would only repeat the statements, which is slow on Spark
    result = communities(
        graph_of([(f"v{a}", f"v{b}", 0.1) for a, b in TRIANGLES], connection=connection), weight="weight"
    )
    assert list(values(result).values()) == ["v1"] * 3 + ["v4"] * 3
    assert result.summary == {"modularity": pytest.approx(2 * (3 / 7 - 1 / 4))}
    assert str(result.summary) == "Modularity: 0.357143"


def test_neither_threads_nor_the_order_of_rows_matter():
    rng = random.Random(0)
    edges = [(a, b, rng.choice([0.1, 0.2, 0.3])) for a, b in nx.cycle_graph(13).edges for _ in range(3)]
    turned = [(b, a, weight) for a, b, weight in rng.sample(edges, len(edges))]
    one = communities(graph_of(edges, threads=1), weight="weight")
    other = communities(graph_of(turned, threads=3), weight="weight")
    assert (values(one), one.summary) == (values(other), other.summary)


def test_the_seed_chooses_among_equal_answers():
    ring = graph_of(nx.cycle_graph(13).edges)
    assert values(communities(ring, seed=0)) != values(communities(ring, seed=-(2**70)))


def test_small_clusters_take_only_the_rounds_of_their_components():
    edges = [(f"{n}-{a}", f"{n}-{b}") for n in range(30) for a, b in TRIANGLES]
    result = checked(make(edges))
    assert (len(set(values(result).values())), result.supersteps) == (30, 1)


def test_a_star_is_one_community():
    result = communities(graph_of(nx.star_graph(2000).edges))
    assert set(values(result).values()) == {0}
    assert result.supersteps < 12


@pytest.mark.parametrize(("resolution", "labels"), [(0, [1] * 6), (1000, [1, 2, 3, 4, 5, 6])])
def test_the_ends_of_resolution(resolution, labels):
    assert list(values(checked(make(TRIANGLES), resolution=resolution)).values()) == labels


@pytest.mark.parametrize("weight", [5e-324, 1e290, 2**63 - 1])
def test_extreme_weights(weight):
    result = communities(graph_of([(1, 2, weight), (3, 4, weight), (2, 3, 0 * weight)]), weight="weight")
    assert (values(result), result.summary["modularity"]) == ({1: 1, 2: 1, 3: 3, 4: 3}, 0.5)


def test_no_weight_at_all():
    result = communities(graph_of([(1, 2, 0)]), weight="weight")
    assert (values(result), result.summary["modularity"]) == ({1: 1, 2: 2}, None)


def test_only_loops():
    assert values(checked(make([(1, 1), (2, 2), (2, 2)]))) == {1: 1, 2: 2}


def test_each_group_has_its_own_scale_and_modularity(connection):
    edges = {"a": [(a + 6, b + 6, 1e-200) for a, b in TRIANGLES], "b": [(9, 10, 1e200), (7, 8, 1e200)]}
    rows = [{"team": team, "src": a, "dst": b, "weight": w} for team in edges for a, b, w in edges[team]]
    result = communities(Graph(pa.Table.from_pylist(rows), group_by="team", connection=connection), weight="weight")
    assert collections.Counter(values(result).values()) == {"a:7": 3, "a:10": 3, "b:7": 2, "b:9": 2}
    assert result.summary == pytest.approx(
        {"modularity": (5 / 14 + 1 / 2) / 2, "lowest_modularity": 5 / 14, "highest_modularity": 1 / 2}
    )


@pytest.mark.parametrize("seed", range(MORE // 10 or 1))
def test_groups_that_finish_at_different_levels(seed):
    sizes = {"a": 5, "b": 40, "c": 300}
    edges = {team: list(nx.gnm_random_graph(n, 3 * n // 2, seed=seed).edges) for team, n in sizes.items()}
    rows = [{"team": team, "src": a, "dst": b} for team in edges for a, b in edges[team]]
    alone = {team: values(communities(graph_of(edges[team]), seed=seed)) for team in edges}
    together = values(communities(Graph(pa.Table.from_pylist(rows), group_by="team"), seed=seed))
    assert together == {f"{team}:{id_}": f"{team}:{label}" for team in alone for id_, label in alone[team].items()}


@pytest.mark.spark
def test_both_engines_give_one_answer(spark):
    edges = [(a, b, 1 + a * b % 3 / 10) for a, b in KARATE]
    here, there = (communities(graph_of(edges, connection=on), weight="weight", seed=3) for on in (None, spark))
    assert (values(here), here.summary) == (values(there), there.summary)


class Stop(Exception):
    pass


def test_a_run_resumes_from_each_save(tmp_path):
    graph = graph_of(KARATE if MORE else TRIANGLES)
    options, whole, saves = {"checkpoint_dir": tmp_path, "checkpoint_interval": 1}, communities(graph), set()

    def stop_after_a_new_save(step):
        if new := set(tmp_path.glob("superstep-*")) - saves:
            saves.update(new)
            raise Stop

    for attempt in itertools.count():
        try:
            resumed = communities(graph, resume=attempt > 0, on_superstep=stop_after_a_new_save, **options)
            break
        except Stop:
            with pytest.raises(CheckpointError, match="other parameters"):
                communities(graph, seed=1, resume=True, **options)
    assert attempt > 1
    assert (values(resumed), resumed.summary, resumed.supersteps) == (values(whole), whole.summary, whole.supersteps)


def test_mistakes():
    for weight, shown in ((-1, "'-1'"), (None, "NULL"), (float("nan"), "'nan'")):
        with pytest.raises(InputError, match=f"from 1 to 2 has the weight {shown}"):
            communities(graph_of([(0, 1, 1), (1, 2, weight)]), weight="weight")
    graph = graph_of(TRIANGLES)
    for name, value in [("resolution", -1), ("resolution", float("nan")), ("seed", 0.5), ("seed", None)]:
        with pytest.raises(ProgramError, match=f"`{name}=` is {value}"):
            communities(graph, **{name: value})
