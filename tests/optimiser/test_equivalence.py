"""The optimised plan, the plain plan and the Python reference agree on random programs."""

import collections
import logging
import os
import random

import duckdb
import pyarrow as pa
import pytest
from awkward_programs import awkward_case
from random_programs import random_case

from sqlpregel import Graph, Pregel
from sqlpregel._compiler import tuning
from sqlpregel._compiler.passes import PASSES
from sqlpregel._runtime.compiling import compile_plan
from sqlpregel.errors import EngineError, ProgramError

SEEDS = range(int(os.environ.get("SQLPREGEL_SEEDS", "60")))

pytestmark = pytest.mark.filterwarnings("ignore:The run stopped at its limit")


def comparable(rows):
    return [{name: "NaN" if value != value else value for name, value in row.items()} for row in rows]


def tune_for_small_graphs(monkeypatch, rng):
    monkeypatch.setattr(tuning, "LAYOUT_EDGES", rng.choice([0, 1000]))
    monkeypatch.setattr(tuning, "NUMBERING_SUPERSTEPS", 2)
    monkeypatch.setattr(tuning, "FEW_EDGES", rng.choice([0, 100]))
    monkeypatch.setattr(tuning, "JOINED_BY_ARRAY", rng.choice([3, 1000]))
    monkeypatch.setattr(tuning, "NARROW_VERTICES", rng.choice([2, 5, 100, 100]))
    monkeypatch.setattr(tuning, "SUPERSTEPS_BEFORE_RECURSION", rng.choice([1, 1, 1, 1, 2, 100]))


def check(seed, monkeypatch):
    """Says which passes and kinds of superstep the case met."""
    rng = random.Random(seed)
    _, graph, builder, (rows, reason, history) = random_case(rng)
    tune_for_small_graphs(monkeypatch, rng)
    with graph:
        for optimize in (False, True):
            result = builder.run(optimize=optimize)
            context = (seed, optimize, builder.program)
            assert comparable(result.to_arrow().to_pylist()) == comparable(rows), context
            assert result.stop_reason == reason, context
            kinds = [step.plan for step in result.history]
            exact = result.history[: kinds.index("monotone")] if "monotone" in kinds else result.history
            assert kinds.count("monotone") <= 1, context
            assert "monotone" in kinds or result.supersteps == len(history), context
            for step in exact:
                active, messages = history[step.number - 1]
                assert step.active == active, context
                assert step.messages == (None if step.plan == "recursive" else messages), context
        plan, _ = compile_plan(builder.program, graph._tables, optimized=True)
    return {*plan.applied, *kinds}


def test_random_programs(monkeypatch, caplog):
    caplog.set_level(logging.INFO, "sqlpregel")
    met = collections.Counter(name for seed in SEEDS for name in check(seed, monkeypatch))
    assert "recursive query failed" not in caplog.text
    for name in [*(rewrite.__name__ for rewrite in PASSES), "dense", "sparse", "recursive", "monotone"]:
        assert 2 <= met[name] < len(SEEDS), (name, met)


def tied(value):
    """One of all the values that compare equal to this one."""
    if isinstance(value, pa.MonthDayNano):
        return (value.months * 30 + value.days) * 86_400 * 10**9 + value.nanoseconds
    return value + 0.0 if isinstance(value, float) else value.lower() if isinstance(value, str) else value


def check_awkward(seed, monkeypatch):
    """Says which kinds of superstep the optimised run took; none if the plain plan fails."""
    rng = random.Random(seed)
    graph, builder, exactly = awkward_case(rng)
    monkeypatch.setattr(tuning, "SUPERSTEPS_BEFORE_RECURSION", rng.choice([1, 1, 1, 2]))

    def answer(result):
        return [repr(x if exactly else tied(x)) for x in result.to_arrow()["x"].to_pylist()], result.stop_reason

    with graph:
        try:
            expected = answer(builder.run(optimize=False))
        except (EngineError, ProgramError):
            return {"refused"}
        result = builder.run()
        assert answer(result) == expected, (seed, builder.program)
    return {step.plan for step in result.history}


def test_random_programs_on_awkward_values(monkeypatch):
    seeds = SEEDS[: len(SEEDS) * 2 // 3]
    met = collections.Counter(name for seed in seeds for name in check_awkward(seed, monkeypatch))
    assert met["refused"] < len(seeds) / 4, met
    assert min(met[name] for name in ("dense", "sparse", "recursive", "monotone")) >= 3, met


@pytest.mark.parametrize("seed", SEEDS[::5])
def test_standalone_sql_of_random_programs(seed):
    tables, graph, builder, (rows, _, _) = random_case(random.Random(seed))
    with graph, duckdb.connect(config={"threads": 1}) as alone:
        for name, table in tables.items():
            alone.register(name, table)
        query = builder.compile(edges_table="edges", vertices_table="vertices")
        assert comparable(alone.sql(query).order("id").to_arrow_table().to_pylist()) == comparable(rows)


@pytest.mark.parametrize(
    ("id_type", "name"),
    [
        (pa.int8(), lambda n: 127 - n),
        (pa.uint8(), lambda n: n * 2),
        (pa.int64(), lambda n: n - 11),
        (pa.int64(), lambda n: n - 2**63),
        (pa.uint64(), lambda n: 2**64 - 1 - n),
        (pa.int64(), lambda n: n * 1000),
        (pa.string(), str),
    ],
)
def test_blocks_cover_every_id(monkeypatch, id_type, name):
    for setting, value in {"LAYOUT_EDGES": 0, "JOINED_BY_ARRAY": 9}.items():
        monkeypatch.setattr(tuning, setting, value)
    pairs = [(name(n), name((n * 7 + 3) % 23)) for n in range(23)]
    graph = Graph(
        pa.table({end: pa.array([pair[n] for pair in pairs], id_type) for n, end in enumerate(("src", "dst"))})
    )
    builder = Pregel(graph).with_vertex_column("origin", "id", "msg").send_msg_to_dst("src.origin").agg_msgs("min(msg)")
    result = builder.set_max_iter(4).run()
    following = dict(pairs)
    assert "work_in_blocks" in result.explain()
    found = {row["origin"]: row["id"] for row in result.to_arrow().to_pylist()}
    assert found == {id_: following[following[following[following[id_]]]] for id_ in following}
