"""The cookbook on its examples. Expected values are written out, computed in plain Python, or from NetworkX."""

import csv
import datetime
import decimal
import random
import shlex
from pathlib import Path

import duckdb
import networkx
import pytest
from small import graph_of, values

from sqlpregel import Graph, Pregel, Program
from sqlpregel._cli.process import execute
from sqlpregel.errors import ProgramError, SqlPregelWarning

ROOT = Path(__file__).parents[1]
EXAMPLES = ROOT / "examples"


@pytest.fixture(params=["optimised", "plain", pytest.param("spark", marks=pytest.mark.spark)])
def run(request):
    """Run a program by name, and give each column as a dict by id."""
    connection = request.getfixturevalue("spark") if request.param == "spark" else None

    def run(name, edges, vertices=None, **params):
        with Graph(EXAMPLES / edges, vertices and EXAMPLES / vertices, connection=connection) as graph:
            pregel = Pregel(graph, Program.named(name))
            for key, value in params.items():
                pregel.set_param(key, value)
            columns = pregel.run(optimize=request.param != "plain").to_arrow().to_pydict()
        return {name: dict(zip(columns["id"], cells, strict=True)) for name, cells in columns.items()}

    return run


@pytest.fixture
def follows():
    with (EXAMPLES / "follows.csv").open(newline="") as file:
        return networkx.DiGraph((row["src"], row["dst"]) for row in csv.DictReader(file))


def power_iteration(graph, start, base, steps):
    ranks = dict.fromkeys(graph, start)
    for _ in range(steps):
        ranks = {v: base + 0.85 * sum(ranks[u] / graph.out_degree(u) for u in graph.pred[v]) for v in graph}
    return ranks


def test_pagerank_graphframes(run, follows):
    expected = power_iteration(follows, 1 / 10, 0.15 / 10, steps=10)
    assert run("pagerank-graphframes", "follows.csv")["rank"] == pytest.approx(expected)


def test_pagerank_graphx(run, follows):
    expected = power_iteration(follows, 1, 0.15, steps=200)
    assert run("pagerank-graphx", "follows.csv")["rank"] == pytest.approx(expected, abs=1e-4)


def test_shortest_paths(run):
    expected = {"mill": 0, "bridge": 2, "farm": 5, "market": 6.5, "harbour": 10.5, "quarry": None}
    assert run("shortest-paths", "roads.csv", source="mill")["distance"] == expected


def test_reachability(run, follows):
    reached = {"ada", "bo", "cleo", "juno"}
    assert run("reachability", "follows.csv", source="ada")["reached"] == {v: v in reached for v in follows}


def test_bill_of_materials(run):
    assert run("bill-of-materials", "parts.csv")["needed"] == {"A": 1, "B": 2, "C": 3, "D": 1 + 2 * 4 + 3 * 5}
    assert run("bill-of-materials", "parts.csv", product="B", units=3)["needed"] == {"A": 0, "B": 3, "C": 0, "D": 12}


def recycling(share):
    """A takes 2 B, and each B takes `share` of an A and 3 C."""
    quantities = [type(share)(2), share, type(share)(3)]
    graph = graph_of([("A", "B"), ("B", "A"), ("B", "C")], edge_columns={"quantity": quantities})
    return Pregel(graph, Program.named("bill-of-materials"))


@pytest.mark.parametrize("share", [0, 0.005, 0.45, -0.25, decimal.Decimal("0.45")])
def test_bill_of_materials_sums_a_cycle_of_fractions(share):
    total = 1 / (1 - 2 * float(share))
    needed = {part: float(count) for part, count in values(recycling(share).run(), "needed").items()}
    assert needed == pytest.approx({"A": total, "B": 2 * total, "C": 6 * total}, rel=1e-13)


def test_bill_of_materials_warns_of_a_cycle_without_a_total():
    with pytest.warns(SqlPregelWarning, match="on a cycle"):
        recycling(0.5).run()


@pytest.mark.parametrize("quantities", [[10**17, 1, 1, 1], [1e-30, 1e-31, 1.0, 1e30]])
def test_bill_of_materials_keeps_small_orders_that_matter(quantities):
    graph = graph_of([("A", "C"), ("A", "B"), ("B", "C"), ("C", "D")], edge_columns={"quantity": quantities})
    direct, first, second, last = quantities
    needed = values(Pregel(graph, Program.named("bill-of-materials")).run(), "needed")
    assert needed["D"] == (direct * last + first * second * last)


def test_hierarchy_where_a_root_is_its_own_parent(run, tmp_path):
    # a is listed twice; p has no child; c has another parent too; m is as near to a as to x; y and z are a cycle.
    links = ["a,a", "a,a", "a,b", "b,c", "c,c", "c,d", "p,p", "x,m", "a,m", "y,z", "z,y"]
    edges = tmp_path / "parents.csv"
    edges.write_text("\n".join(["src,dst", *links]))
    paths = {path[-1]: list(path) for path in ("a", "ab", "abc", "abcd", "p", "x", "am")} | {"y": None, "z": None}
    assert run("hierarchy", edges)["path"] == paths
    query = Pregel(Graph(edges), Program.named("hierarchy")).compile()
    assert dict(duckdb.connect().sql(query).select("id, path").fetchall()) == paths


def test_hierarchy(run):
    lines = ["company product platform storage", "company product design", "company sales support", "foundation grants"]
    paths = {path[n]: path[: n + 1] for path in map(str.split, lines) for n in range(len(path))}
    found = run("hierarchy", "teams.csv")
    assert found["path"] == paths
    assert found["root"] == {team: path[0] for team, path in paths.items()}
    assert found["depth"] == {team: len(path) - 1 for team, path in paths.items()}


def test_hierarchy_with_several_parents(run):
    assert run("hierarchy", "lineage.csv")["path"]["dashboard"] == ["raw_rates", "revenue", "dashboard"]


def test_downstream_impact(run):
    found = run("downstream-impact", "lineage.csv", changed=["raw_rates", "raw_orders"])
    both = ["raw_orders", "raw_rates"]
    assert {table: (hops, found["causes"][table]) for table, hops in found["hops"].items()} == {
        "raw_orders": (0, ["raw_orders"]),
        "raw_rates": (0, ["raw_rates"]),
        "orders": (1, ["raw_orders"]),
        "revenue": (1, both),
        "customers": (2, ["raw_orders"]),
        "dashboard": (2, both),
        **dict.fromkeys(["raw_users", "users", "mailing"], (None, [])),
    }


def test_risk_spread(run):
    risks = run("risk-spread", "transfers.csv", "accounts.csv")["risk"]
    # a5 would get 1/16, which is below the cutoff; a6 only pays in.
    assert list(risks.values()) == [1, 1 / 2, 1 / 4, 1 / 8, 0, 0, 1, 1 / 2, 1 / 4]


def test_earliest_arrival(run):
    # The 07:30 to the cove has gone, so its 08:30 and 09:15 connections are missed too.
    times = {"port": "08:00", "cove": "09:40", "lighthouse": "10:30", "reef": "11:15", "sandbar": None}
    arrivals = run("earliest-arrival", "ferries.csv")["arrival"]
    assert {place: time and f"{time:%H:%M}" for place, time in arrivals.items()} == times
    early = run("earliest-arrival", "ferries.csv", start=datetime.datetime(2030, 6, 1, 7))["arrival"]
    assert f"{early['sandbar']:%H:%M}" == "09:45"


def test_reach_in_time(run):
    # b paid c before the money came, and e at the very same time.
    days = {id_: time and time.day for id_, time in run("reach-in-time", "payments.csv")["reached_at"].items()}
    assert days == {"a": None, "b": 2, "c": None, "d": 3, "e": None}


@pytest.mark.parametrize("seed", range(2))
def test_reach_in_time_follows_the_graph_of_edges_that_can_come_next(seed):
    rng = random.Random(seed)
    edges = [(rng.randrange(15), rng.randrange(15), rng.randrange(8)) for _ in range(50)]
    source = edges[0][0]
    steps = networkx.DiGraph([("start", edge) for edge in edges if edge[0] == source])
    steps.add_edges_from((one, two) for one in edges for two in edges if one[1] == two[0] and one[2] < two[2])
    taken = networkx.descendants(steps, "start")
    graph = graph_of([edge[:2] for edge in edges], edge_columns={"ts": [edge[2] for edge in edges]})
    found = values(Pregel(graph, Program.named("reach-in-time")).set_param("source", source).run())
    assert found == {id_: min((ts for _, dst, ts in taken if dst == id_), default=None) for id_ in found}


def test_critical_path(run):
    found = run("critical-path", "waits.csv", "tasks.csv")
    assert found["starts"] == {"dig": 0, "walls": 3, "garden": 3, "roof": 9, "wiring": 9, "paint": 13, "keys": 15}
    assert {task: slack for task, slack in found["slack"].items() if slack} == {"garden": 7, "wiring": 2}
    assert {task for task, critical in found["critical"].items() if not critical} == {"garden", "wiring"}


@pytest.mark.parametrize("seed", range(2))
def test_critical_path_of_fractions_agrees_with_networkx(seed):
    rng = random.Random(seed)
    tenths, waits = [rng.randrange(1, 30) for _ in range(20)], [sorted(rng.sample(range(19), 2)) for _ in range(35)]
    plan = networkx.DiGraph(waits)
    plan.add_edges_from(edge for task in range(20) for edge in (("start", task), (task, "end")))
    plan.add_weighted_edges_from([(a, b, 0 if a == "start" else -tenths[a]) for a, b in plan.edges])
    before = networkx.single_source_bellman_ford_path_length(plan, "start")
    after = networkx.single_source_bellman_ford_path_length(plan.reverse(), "end")
    slack = {task: before[task] + after[task] - before["end"] for task in range(20)}
    graph = graph_of(waits, {"id": range(20), "duration": [n / 10 for n in tenths]})
    result = Pregel(graph, Program.named("critical-path")).run()
    assert values(result, "starts") == pytest.approx({task: -before[task] / 10 for task in slack})
    assert values(result, "slack") == pytest.approx({task: n / 10 for task, n in slack.items()})
    assert values(result, "critical") == {task: n == 0 for task, n in slack.items()}


def test_tasks_that_wait_for_each_other_do_not_pass_for_planned():
    graph = graph_of([(1, 2), (2, 1)], {"id": [1, 2], "duration": [1, 1]})
    with pytest.warns(SqlPregelWarning, match="limit"):
        Pregel(graph, Program.named("critical-path")).set_max_iter(5).run()


def test_katz(run, follows):
    expected = networkx.katz_centrality(follows, alpha=0.1, normalized=False, tol=1e-12)
    assert run("katz", "follows.csv")["katz"] == pytest.approx(expected)


def test_katz_that_overflows_does_not_pass_for_settled():
    pregel = Pregel(Graph(EXAMPLES / "follows.csv"), Program.named("katz")).set_param("alpha", 1e200)
    with pytest.warns(SqlPregelWarning, match="limit"):
        pregel.set_max_iter(12).run()


def test_hits(run, follows):
    hubs, authorities = networkx.hits(follows)
    found = run("hits", "follows.csv")
    assert found["hub"] == pytest.approx(hubs, abs=1e-7)
    assert found["authority"] == pytest.approx(authorities, abs=1e-7)


@pytest.mark.parametrize("source", [2, "2"])
def test_numeric_ids_and_integer_weights_keep_the_fast_plan(tmp_path, source):
    (tmp_path / "e.csv").write_text("src,dst,weight\n1,2,5\n2,3,4\n")
    pregel = Pregel(Graph(tmp_path / "e.csv"), Program.named("shortest-paths")).set_param("source", source)
    assert "hear_changed_senders" in pregel.explain() and "prove_monotone" in pregel.explain()
    assert pregel.run().to_arrow()["distance"].to_pylist() == [None, 0, 4]


@pytest.mark.parametrize("name", Program.names())
def test_each_starts_with_a_command_that_runs_and_is_in_the_manual(name, monkeypatch, capsys):
    monkeypatch.chdir(ROOT)
    command = (ROOT / "queries" / f"{name}.toml").read_text().splitlines()[0].removeprefix("# ")
    assert command in (ROOT / "docs" / "cookbook.md").read_text()
    assert execute([*shlex.split(command)[1:], "--quiet"]) == 0
    assert capsys.readouterr().err == ""


@pytest.mark.parametrize("name", ["kats", "../pyproject", "katz.toml"])
def test_an_unknown_name_lists_the_known(name):
    with pytest.raises(ProgramError, match="Choose from: bill-of-materials, "):
        Program.named(name)
