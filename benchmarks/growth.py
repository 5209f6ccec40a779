"""How each algorithm's CPU time grows when the graph grows tenfold. Exits with 1 if any grows much faster.

python benchmarks/growth.py [--edges N] [--only WORD]... [--limit SECONDS]
"""

import argparse
import functools
import math
import signal
import sys
import time
import warnings

import duckdb
import graphs
import pyarrow.compute

import sqlpregel
from sqlpregel._algorithms.catalogue import CATALOGUE

GROWTH = 10
TOO_FAST = 2
"""Times the growth of the graph, or of the answer if that is more. Sorting and caches explain a little more than 1."""

FIRST, LAST = "the first vertex", "the last vertex"
# The arguments of each case of an algorithm. One that is not listed runs once, without any.
ARGUMENTS = {
    "components": [{}, {"strong": True}, {"weight": "weight", "threshold": [30, 60]}],
    "resolve": [{"id": "id", "on": ["src", "dst"]}],
    "hierarchy": [{"id": "id", "parent": "parent", "sum": "weight", "path": False}],
    "shortest_paths": [
        {"sources": FIRST},
        {"sources": FIRST, "weight": "weight"},
        {"sources": FIRST, "weight": "weight - 10"},
        {"sources": FIRST, "paths": True},
        {"sources": FIRST, "targets": LAST, "paths": True},
    ],
    "paths": [{"source": FIRST, "target": LAST, "max_length": 3}],
    "cycles": [{"max_length": 3}],
    "find": [{"pattern": "(a)-[]->(b); (b)-[]->(c); (c)-[]->(a)"}],
    "landmark_distances": [{"landmarks": [FIRST, LAST]}],
    "pagerank_for_each": [{"sources": [FIRST, LAST]}],
    "closure": [{"source": FIRST}],
    "betweenness": [{"samples": 4}],
    "aggregate_messages": [{"to_dst": "edge.weight", "aggregate": "sum(msg)"}],
}
# These get each edge from its lower end, since a cycle would be an error.
ACYCLIC = ("topological_levels", "weight - 10")
# These have a huge answer on a deep graph, or run statements for each of its levels, so they get a smaller one.
COSTLY_IF_DEEP = ("shortest_paths sources paths", "closure source", "betweenness samples")
SMALLER = {"chain": 50, "grid": 5}
# What an algorithm that takes one table is given.
TABLES = {"resolve": graphs.AS_RECORDS, "hierarchy": graphs.AS_FOREST}


def grid(edges):
    side = math.isqrt(edges // 2)
    return f"""SELECT range AS src, range + 1 AS dst FROM range({side**2}) WHERE range % {side} < {side - 1}
               UNION ALL SELECT range, range + {side} FROM range({side**2 - side})"""


SHAPES = {
    "chain": lambda _, edges: f"SELECT range AS src, range + 1 AS dst FROM range({edges})",
    "star": lambda _, edges: f"SELECT 0 AS src, range + 1 AS dst FROM range({edges})",
    "grid": lambda _, edges: grid(edges),
    "tree": lambda _, edges: f"SELECT range // 2 AS src, range + 1 AS dst FROM range({edges})",
    "clusters": lambda connection, edges: graphs.clusters(connection, edges // 4),
    "rmat": lambda _, edges: f"{graphs.rmat(math.ceil(math.log2(edges / 12)))} LIMIT {edges}",
}


class OverLimit(KeyboardInterrupt):
    """sqlpregel ends its statement, as for Ctrl-C."""


@functools.cache
def edges_of(shape, count):
    with duckdb.connect() as connection:
        ends = (
            f"SELECT CAST(src AS BIGINT) AS src, CAST(dst AS BIGINT) AS dst FROM ({SHAPES[shape](connection, count)})"
        )
        return connection.sql(f"SELECT *, {graphs.WEIGHT} FROM ({ends}) ORDER BY hash(src, dst)").to_arrow_table()


def cases():
    for algorithm in CATALOGUE:
        for arguments in ARGUMENTS.get(algorithm.name, [{}]):
            words = (value if name == "weight" else name for name, value in arguments.items())
            yield " ".join([algorithm.name, *words]), algorithm, arguments


def prepared(title, algorithm, arguments, edges):
    """A function that runs the case, from Arrow to Arrow."""
    if any(word in title for word in ACYCLIC):
        edges = duckdb.sql("SELECT least(src, dst) src, greatest(src, dst) dst, weight FROM edges").to_arrow_table()
    ids = {FIRST: pyarrow.compute.min(edges["src"]).as_py(), LAST: pyarrow.compute.max(edges["dst"]).as_py()}

    def filled(value):
        return list(map(filled, value)) if isinstance(value, list) else ids.get(value, value)

    run = functools.partial(getattr(sqlpregel, algorithm.name), **{k: filled(v) for k, v in arguments.items()})
    if algorithm.table:
        table = duckdb.sql(TABLES[algorithm.name]).to_arrow_table()
        return lambda: run(table).to_arrow()
    return lambda: run(sqlpregel.Graph(edges)).to_arrow()


def cost(run, limit):
    """CPU seconds, infinite if they are over the limit, and the answer's bytes."""
    began = time.process_time()

    def check(*_):
        if time.process_time() - began > limit:
            signal.setitimer(signal.ITIMER_REAL, 0)
            raise OverLimit

    signal.signal(signal.SIGALRM, check)
    signal.setitimer(signal.ITIMER_REAL, 0.2, 0.2)
    try:
        answer = run()
    except OverLimit:
        return math.inf, 0
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
    return time.process_time() - began, answer.nbytes


def judged(case, shape, count, limit):
    """The seconds at each size, and what is wrong with them, if anything."""
    count //= SMALLER.get(shape, 1) if case[0] in COSTLY_IF_DEEP else 1
    pair = [edges_of(shape, size) for size in (count, count * GROWTH)]
    (small, few_bytes), (large, many_bytes) = (cost(prepared(*case, edges), limit) for edges in pair)
    if math.inf in (small, large):
        return small, large, "over the limit"
    needed = max(len(pair[1]) / len(pair[0]), many_bytes / few_bytes if few_bytes else 0)
    return small, large, "grows too fast" if large / small > TOO_FAST * needed else ""


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--edges", type=int, default=10_000, help="of the smaller graphs (default: 10,000)")
    parser.add_argument("--only", action="append", default=[], help="a shape, or part of a case's title; repeatable")
    parser.add_argument("--limit", type=float, default=30, help="CPU seconds for one run (default: 30)")
    flags = parser.parse_args()
    shapes = [shape for shape in SHAPES if shape in flags.only] or SHAPES
    words = [word for word in flags.only if word not in SHAPES] or [""]
    chosen = [case for case in cases() if any(word in case[0] for word in words)]
    if not chosen:
        parser.error(f"--only matches none of: {', '.join([*SHAPES, *(title for title, *_ in cases())])}")
    warnings.simplefilter("ignore", sqlpregel.SqlPregelWarning)
    flagged = 0
    print("| Case | Graph | CPU seconds | At ten times the size | Ratio | |\n|---|---|--:|--:|--:|---|")
    for case in chosen:
        prepared(*case, edges_of("tree", 10))()  # so that no import is counted
        for shape in shapes:
            small, large, verdict = judged(case, shape, flags.edges, flags.limit)
            flagged += bool(verdict)
            print(f"| {case[0]} | {shape} | {small:.2f} | {large:.2f} | {large / small:.1f} | {verdict} |", flush=True)
    return bool(flagged)


if __name__ == "__main__":
    sys.exit(main())
