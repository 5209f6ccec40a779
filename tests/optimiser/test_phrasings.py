"""However a search is phrased, it stops joining every edge in every superstep, and does what the plain plan does."""

import pyarrow as pa
import pytest
from small import graph_of

from sqlpregel import Pregel, Program, graphx
from sqlpregel import functions as F
from sqlpregel._compiler import tuning
from sqlpregel.graphframes import GraphFrame
from sqlpregel.graphframes import Pregel as FramesPregel

pytestmark = pytest.mark.filterwarnings("ignore:The run stopped at its limit")

INF = "'inf'::DOUBLE"
OFFER = "src.d + edge.w"
FROM_NULL = "CASE WHEN id = 0 THEN 0.0 END"
IMPROVES = f"(dst.d IS NULL OR {OFFER} < dst.d)"
WOKEN = {"active.update": "msg IS NOT NULL", "active.direction": "sender"}
BY_FLAGS = {"stop.no_messages": False, "stop.no_active": True}
BY_LIMIT = {"stop.no_messages": False, "stop.max_iter": 14}


def when(test, value=OFFER):
    return f"CASE WHEN {test} THEN {value} END"


def written(initial=f"CASE WHEN id = 0 THEN 0.0 ELSE {INF} END", update="least(d, msg)", send=None, more=None):
    """The README's program as a file, with other parts in place of its own."""
    parts = {
        "columns.d.initial": initial,
        "columns.d.update": update,
        "messages.to_dst": send or when(f"{OFFER} < dst.d"),
        "messages.aggregate": "min(msg)",
        "stop.no_messages": True,
        "stop.max_iter": 1000,
    } | (more or {})
    values = {key: f'"""{v}"""' if isinstance(v, str) else str(v).lower() for key, v in parts.items()}
    return Program.from_toml("\n".join(f"{key} = {value}" for key, value in values.items()))


def search(*parts, **named):
    program = written(*parts, **named)
    return lambda graph, optimize: Pregel(graph, program).run(optimize=optimize)


def hops(update, send, more=None):
    return search("CASE WHEN id = 0 THEN 0 END", update, send, more)


def reached(update, send, more=None):
    return search("id = 0", update, send, {"messages.aggregate": "bool_or(msg)"} | (more or {}))


def widest(send, more=None):
    start = f"CASE WHEN id = 0 THEN {INF} ELSE 0.0 END"
    return search(start, "greatest(d, msg)", send, {"messages.aggregate": "max(msg)"} | (more or {}))


def labels(to_dst, to_src, more=None):
    return search("id", "least(d, coalesce(msg, d))", to_dst, {"messages.to_src": to_src} | (more or {}))


def in_graphx(vprog, send, direction="either", merge="least(a, b)"):
    parts = {"initial": {"d": f"IF(id = 0, 0.0, {INF})"}, "vprog": {"d": vprog}, "send_to_dst": send, "merge": merge}
    return lambda graph, optimize: graphx.pregel(graph, float("inf"), None, direction, **parts, optimize=optimize)


def by_builder(graph, optimize):
    offer, d, msg = F.col("src.d") + F.col("edge.w"), F.col("d"), F.col("msg")
    return (
        Pregel(graph)
        .with_vertex_column("d", FROM_NULL, F.when(d.isNull() | (msg < d), msg).otherwise(d))
        .send_msg_to_dst(F.when(F.col("dst.d").isNull() | (F.col("dst.d") > offer), offer).otherwise(F.lit(None)))
        .agg_msgs(F.min(msg))
        .set_early_stopping(True)
        .set_max_iter(None)
        .run(optimize=optimize)
    )


MONOTONE = {
    "the README's": search(),
    "update: msg or d": search(update="least(d, coalesce(msg, d))"),
    "update: least or d": search(update="coalesce(least(d, msg), d)"),
    "update: msg or infinity": search(update=f"least(d, coalesce(msg, {INF}))"),
    "update: if present and less": search(update="CASE WHEN msg IS NOT NULL AND msg < d THEN msg ELSE d END"),
    "update: if absent": search(update="CASE WHEN msg IS NULL THEN d ELSE least(d, msg) END"),
    "update: three branches": search(
        FROM_NULL, "CASE WHEN d IS NULL THEN msg WHEN msg <= d THEN msg ELSE d END", when(IMPROVES)
    ),
    "guard: NULL as infinity": search(FROM_NULL, send=when(f"{OFFER} < coalesce(dst.d, {INF})")),
    "guard: NULL as a bound": search(FROM_NULL, send=when(f"{OFFER} < coalesce(dst.d, 9)")),
    "guard: finite": search(send=when(f"isfinite(src.d) AND {OFFER} < dst.d")),
    "guard: below infinity": search(send=when(f"src.d <> {INF} AND dst.d > {OFFER}")),
    "guard: a closed vertex": search(send=when(f"dst.id <> 6 AND {OFFER} < dst.d")),
    "guard: commuted": search(send=when("edge.w + src.d < dst.d")),
    "guard: negated": search(send=when(f"NOT ({OFFER} >= dst.d)")),
    "guard: NULL first": search(
        FROM_NULL, send=f"CASE WHEN src.d IS NULL THEN NULL WHEN {OFFER} >= dst.d THEN NULL ELSE {OFFER} END"
    ),
    "guard: a cap on an integer": hops(
        "least(d, msg)", when("src.d + 1 <= 6 AND (dst.d IS NULL OR src.d + 1 < dst.d)", "src.d + 1")
    ),
    "setting: only sender": search(more={"active.direction": "sender"}),
    "setting: only out": search(more={"active.direction": "out"}),
    "setting: only an initial flag": search(more={"active.initial": "id = 0"}),
    "unguarded: votes to halt": search(send=OFFER, more={"active.update": "msg < d"} | BY_FLAGS),
    "unguarded: wakes if changed": search(
        FROM_NULL, send=OFFER, more=WOKEN | BY_FLAGS | {"active.update": "least(d, msg) IS DISTINCT FROM d"}
    ),
    "labels: guarded": labels(when("src.d < dst.d", "src.d"), when("dst.d < src.d", "dst.d")),
    "widest: guarded": widest(when("least(src.d, edge.w) > dst.d", "least(src.d, edge.w)")),
    "against the edges": search(
        f"IF(id = 9, 0.0, {INF})",
        more={"messages.to_dst": [], "messages.to_src": when("src.d > dst.d + edge.w", "dst.d + edge.w")},
    ),
    "graphx": in_graphx("CASE WHEN d < msg THEN d ELSE msg END", when(f"{OFFER} < dst.d")),
    "graphx: out": in_graphx("least(d, msg)", f"IF(dst.d > {OFFER}, {OFFER}, NULL)", "out", "IF(a < b, a, b)"),
    "builder": by_builder,
}

WITH_PARENT = f"{{'d': {OFFER}, 'parent': src.id}}"
RECURSIVE = {
    "hops: unseen": hops("coalesce(d, msg)", when("dst.d IS NULL", "src.d + 1")),
    "hops: seen and unseen": hops("coalesce(msg, d)", when("src.d IS NOT NULL AND dst.d IS NULL", "src.d + 1")),
    "hops: minus one": search(
        "IF(id = 0, 0, -1)", "IF(d < 0, coalesce(msg, d), d)", when("src.d >= 0 AND dst.d < 0", "src.d + 1")
    ),
    "hops: the superstep": hops(
        "coalesce(d, CASE WHEN msg > 0 THEN globals.superstep END)", when("src.d IS NOT NULL", "1"), BY_LIMIT
    ),
    "reach: guarded": reached("d OR coalesce(msg, false)", when("src.d AND NOT dst.d", "true")),
    "reach: unguarded": reached("d OR msg IS TRUE", "src.d", BY_LIMIT),
    "parent: two columns": search(
        FROM_NULL,
        "coalesce(msg.d, d)",
        when(f"src.d IS NOT NULL AND {IMPROVES}", WITH_PARENT),
        {"columns.parent.initial": "NULL", "columns.parent.update": "coalesce(msg.parent, parent)"},
    ),
    "no active settings": search(send=OFFER, more=BY_LIMIT),
    "labels: unguarded": labels("src.d", "dst.d", BY_LIMIT),
    "widest: unguarded": widest("least(src.d, edge.w)", BY_LIMIT),
    "forgets its value": search(update="CASE WHEN id = 0 THEN 0.0 ELSE msg END", send=OFFER, more=BY_LIMIT),
    "guard: not worse": search(send=when(f"{OFFER} <= dst.d"), more=BY_LIMIT),
    "guard: by a margin": search(send=when(f"{OFFER} < dst.d - 0.001")),
    "setting: sender from a flag": search(more={"active.initial": "id = 0", "active.direction": "sender"}),
    "until nothing changes": search(
        send=when("src.fresh"),
        more={"columns.fresh.initial": "id = 0", "columns.fresh.update": "coalesce(msg < d, false)"},
    ),
}

SPARSE = {
    "parent: one struct": search(
        f"{{'d': IF(id = 0, 0.0, {INF}), 'parent': id}}",
        "CASE WHEN msg.d < d.d THEN msg ELSE d END",
        when("src.d.d + edge.w < dst.d.d", "{'d': src.d.d + edge.w, 'parent': src.id}"),
        {"messages.aggregate": "arg_min(msg, msg)"},
    ),
    "until a global": search(
        send=OFFER,
        more={"globals.far": "max(CASE WHEN id = 9 THEN d END)", "stop.until": "globals.far < 100"} | BY_LIMIT,
    ),
}


@pytest.fixture(scope="module")
def graph():
    """A road of ten vertices, with a short cut that is longer, a way round vertex 6, and a way back."""
    pairs = [*((n, n + 1) for n in range(9)), (0, 2), (5, 7), (8, 3)]
    with graph_of(pairs, edge_columns={"w": [1.0] * 9 + [2.5, 3.0, 0.5]}, threads=1) as made:
        yield made


@pytest.fixture(autouse=True)
def _recurse_early(monkeypatch):
    monkeypatch.setattr(tuning, "SUPERSTEPS_BEFORE_RECURSION", 2)


@pytest.mark.parametrize(
    ("run", "fastest"),
    [
        pytest.param(run, fastest, id=name)
        for fastest, phrasings in {"monotone": MONOTONE, "recursive": RECURSIVE, "sparse": SPARSE}.items()
        for name, run in phrasings.items()
    ],
)
def test_a_phrasing(graph, run, fastest):
    plain, fast = run(graph, False), run(graph, True)
    assert fast.to_arrow().to_pylist() == plain.to_arrow().to_pylist()
    assert fast.stop_reason == plain.stop_reason
    assert fastest in [step.plan for step in fast.history]
    assert plain.supersteps > 4
    if fastest == "monotone":
        assert fast.supersteps <= 4
    else:
        assert fast.supersteps == plain.supersteps
        for step in fast.history:
            expected = plain.history[step.number - 1]
            assert step.active == expected.active
            assert step.messages == (None if step.plan == "recursive" else expected.messages)


def test_a_search_written_for_graphframes(caplog):
    edges = pa.table({"src": range(6), "dst": range(1, 7)})
    d, msg = F.col("d"), FramesPregel.msg()
    with caplog.at_level("DEBUG", "sqlpregel"):
        found = (
            GraphFrame(pa.table({"id": range(7)}), edges)
            .pregel.setMaxIter(9)
            .withVertexColumn("d", F.when(F.col("id") == 0, 0).otherwise(999), F.least(d, F.coalesce(msg, F.lit(999))))
            .sendMsgToDst(FramesPregel.src("d") + 1)
            .aggMsgs(F.min(msg))
            .run()
        )
    assert {row.id: row.d for row in found.collect()} == {n: n for n in range(7)}
    assert "WITH RECURSIVE" in caplog.text


@pytest.mark.parametrize("more", [{"active.direction": "both"}, {"messages.to_dst": OFFER} | BY_LIMIT])
@pytest.mark.parametrize("optimize", [True, False])
def test_either_plan_resumes_from_a_fast_plans_checkpoint(graph, tmp_path, more, optimize):
    builder = Pregel(graph, written(more=more))
    expected, limit = builder.run(optimize=False), builder.program.max_iter
    builder.set_max_iter(4).run(checkpoint_dir=tmp_path, checkpoint_interval=3)
    resumed = builder.set_max_iter(limit).run(
        checkpoint_dir=tmp_path, checkpoint_interval=5, resume=True, optimize=optimize
    )
    assert resumed.to_arrow() == expected.to_arrow()
    assert (resumed.supersteps, resumed.stop_reason) == (expected.supersteps, expected.stop_reason)


@pytest.mark.parametrize(
    ("parts", "advice"),
    [
        ({"send": when("src.d = globals.superstep")}, "messages.to_dst reads globals.superstep.\n--   Count steps"),
        ({"send": "src.d + random()"}, "messages.to_dst calls random()"),
        ({"update": "least(d, msg, globals.top)", "more": {"globals.top": "max(d)"}}, "d.update reads globals.top"),
    ],
)
def test_explain_says_what_keeps_a_search_dense(graph, parts, advice):
    assert advice in Pregel(graph, written(**parts)).explain()


def test_explain_has_no_advice_for_a_fast_search_or_for_pagerank(graph):
    for program in (written(), written(send=OFFER), Program.named("pagerank-graphx")):
        assert "joins every edge" not in Pregel(graph, program).explain()
