"""Programs on which a rule of ordinary numbers would mislead the optimiser. The answers are worked out by hand."""

import datetime
import itertools
from decimal import Decimal

import pytest
from small import chain, graph_of, values

from sqlpregel import Pregel

pytestmark = [pytest.mark.parametrize("optimize", [True, False]), pytest.mark.filterwarnings("ignore:The run stopped")]


def woken(graph, initial, update, message, aggregate="min(msg)", supersteps=1):
    return (
        Pregel(graph)
        .with_vertex_column("x", initial, update)
        .send_msg_to_dst(message)
        .agg_msgs(aggregate)
        .set_update_active_vertex_expression("msg IS NOT NULL")
        .set_active_direction("sender")
        .set_max_iter(supersteps)
    )


def test_a_null_that_is_filled_without_waking_sends_nothing(optimize):
    graph = graph_of([*itertools.pairwise(range(21)), (100, 101), (101, 102)])
    builder = woken(graph, "nullif(id, 101)", "least(x, msg)", "src.x", supersteps=100)
    builder.set_update_active_vertex_expression("msg < x").set_stop_if_all_non_active_vertices(True)
    assert values(builder.run(optimize=optimize)) == dict.fromkeys(range(21), 0) | {100: 100, 101: 100, 102: 102}


@pytest.mark.parametrize(
    ("initial", "update", "message", "expected"),
    [
        ("CAST('1.23456' AS DECIMAL(18, 5))", "coalesce(msg, x)", "CAST(1 AS DECIMAL(18, 2))", Decimal("1.23000")),
        (f"{2**53 + 1}", "CAST(coalesce(msg, x) AS BIGINT)", "1.5", 2**53),
        (f"{2**53 + 1}", "CAST(CASE WHEN msg IS NULL THEN x ELSE msg END AS BIGINT)", "1.5", 2**53),
        ("CAST('-0.0' AS DOUBLE)", "x + coalesce(msg, 0)", "1.5", 0.0),
        ("CAST('-0.0' AS DOUBLE)", "x - coalesce(msg, 0)", "1.5", -0.0),
    ],
)
def test_a_vertex_without_a_message_still_runs_an_update_that_changes_it(optimize, initial, update, message, expected):
    builder = woken(chain(2), initial, update, message, "sum(msg)")
    assert repr(values(builder.run(optimize=optimize))[0]) == repr(expected)


@pytest.mark.parametrize(
    ("message", "expected"),
    [
        ("src.x + [dst.id]", {0: [0], 1: [0, 1], 2: [2], 3: [3]}),
        ("CASE WHEN src.x <> ALL(list_filter([[1]], lambda v: false)) THEN [7] END", {0: [0], 1: [7], 2: [7], 3: [7]}),
        ("CASE WHEN NOT (src.x = ANY([[1]][2:])) THEN [7] END", {0: [0], 1: [7], 2: [7], 3: [7]}),
    ],
)
def test_a_null_sender_may_have_something_to_say(optimize, message, expected):
    builder = woken(chain(4), "CASE WHEN id = 0 THEN [id] END", "coalesce(x, msg)", message)
    assert values(builder.run(optimize=optimize)) == expected


def test_intervals_on_which_least_and_less_than_disagree(optimize):
    lengths = {"w": ["30 hours", "1 day", "1 hour"]}
    offer = "src.x + CAST(edge.w AS INTERVAL)"
    builder = (
        Pregel(graph_of([(0, 2), (0, 1), (1, 2)], edge_columns=lengths))
        .with_vertex_column("x", "to_days(CASE WHEN id = 0 THEN 0 ELSE 9 END)", "least(x, msg)")
        .send_msg_to_dst(f"CASE WHEN {offer} < dst.x THEN {offer} END")
        .agg_msgs("min(msg)")
        .set_early_stopping(True)
        .set_max_iter(6)
    )
    result = builder.run(optimize=optimize)
    assert result.stop_reason == "max_iter"
    assert values(result)[2].nanoseconds == datetime.timedelta(hours=30).total_seconds() * 1e9


@pytest.mark.parametrize("merge", ["least(a, b)", "CASE WHEN a < b THEN a ELSE b END"])
def test_a_merge_of_intervals_is_the_merge_as_written(optimize, merge):
    graph = graph_of([(1, 0), (2, 0)], edge_columns={"w": ["30 hours", "1 day 1 hour"]})
    builder = Pregel(graph).with_vertex_column("x", "NULL", "CAST(msg AS TEXT)").set_max_iter(1).merge_msgs(merge)
    alone = f"SELECT CAST({merge} AS TEXT) FROM (SELECT INTERVAL '30 hours' AS a, INTERVAL '1 day 1 hour' AS b)"
    result = builder.send_msg_to_dst("CAST(edge.w AS INTERVAL)").run(optimize=optimize)
    assert (values(result)[0],) == graph._tables.engine.row(alone)


def test_a_premise_that_would_stop_holding(optimize):
    """The value turns negative at vertex 15, after which each turn of the cycle improves it."""
    pairs = [*itertools.pairwise(range(17)), (16, 15)]
    columns = {"p": [1.0] * 15 + [0.9, 0.9], "c": [0.0] * 14 + [101.0, 0.0, 0.0]}
    offer = "src.x * edge.p - edge.c"
    builder = woken(
        graph_of(pairs, edge_columns=columns),
        "CASE WHEN id = 0 THEN 1.0 END",
        "greatest(x, msg)",
        f"CASE WHEN dst.x IS NULL OR {offer} > dst.x THEN {offer} END",
        "max(msg)",
        supersteps=30,
    )
    result = builder.set_early_stopping(True).run(optimize=optimize)
    assert result.stop_reason == "max_iter"
    assert values(result)[16] == pytest.approx(-100 * 0.9**15)


@pytest.mark.parametrize("test", ["src.x", "src.x AND src.x", "CAST(src.x AS INTEGER)"])
def test_a_number_as_a_condition(optimize, test):
    builder = woken(chain(3), "CAST(id AS DOUBLE)", "coalesce(msg, x)", f"CASE WHEN {test} THEN src.x END")
    assert values(builder.run(optimize=optimize)) == {0: 0.0, 1: 1.0, 2: 1.0}


def test_a_term_beside_a_constant_null_is_not_evaluated(optimize):
    graph = graph_of([(0, 1)], {"id": [0, 1], "name": ["x", "y"]}, edge_columns={"w": [1]})
    builder = Pregel(graph).with_vertex_column("x", "NULL", "msg").agg_msgs("sum(msg)").set_max_iter(1)
    builder.send_msg_to_dst("CAST(src.name AS INTEGER) + edge.w + CAST(NULL AS INTEGER)")
    assert values(builder.run(optimize=optimize), "x") == {0: None, 1: None}


@pytest.mark.parametrize("direction", ["all", "sender"])
@pytest.mark.parametrize(("first", "others", "type_"), [("-0.0", "0.0", "DOUBLE"), ("30 days", "1 month", "INTERVAL")])
def test_a_value_replaces_one_that_it_equals(optimize, direction, first, others, type_):
    initial = f"CAST(CASE WHEN id = 0 THEN '{first}' ELSE '{others}' END AS {type_})"
    builder = woken(chain(4), initial, "coalesce(msg, x)", "src.x", "any_value(msg)", supersteps=4)
    found = values(builder.set_active_direction(direction).run(optimize=optimize))
    assert {repr(value) for value in found.values()} == {repr(found[0])}
