"""Many runs at once, beside one run, separate searches and a recursive query. Reading the graph is not timed.

python benchmarks/many_runs.py [--small]      # --small: a tenth of the size or less, in CPU seconds
"""

import sys
import time

import duckdb
import graphs
import pyarrow as pa

import sqlpregel
from sqlpregel import Graph, Pregel, Program

SMALL = "--small" in sys.argv
CLOCK = time.process_time if SMALL else time.perf_counter
CLUSTERS, RMAT = ("clusters220000", "rmat14") if SMALL else ("clusters", "rmat17")
RUNS, LANDMARKS = 10_000, 64
BY_HAND = """
    WITH RECURSIVE pairs (src, dst, hops) USING KEY (src, dst) AS (
        SELECT DISTINCT src, dst, 1 FROM edges UNION
        SELECT DISTINCT pairs.src, edges.dst, hops + 1 FROM pairs JOIN edges ON edges.src = pairs.dst
        ANTI JOIN recurring.pairs AS known ON known.src = pairs.src AND known.dst = edges.dst
    ) SELECT * FROM pairs WHERE src <> dst"""


def timed(work):
    began = CLOCK()
    return work(), CLOCK() - began


def show(title, seconds, peer, peer_seconds):
    print(f"| {title} | {seconds:.2f} | {peer} | {peer_seconds:.2f} | {seconds / peer_seconds:.2f} |", flush=True)


def senders(path, count):
    query = f"SELECT DISTINCT src FROM read_parquet(?) ORDER BY hash(src) LIMIT {count}"
    return [id_ for (id_,) in duckdb.execute(query, [str(path)]).fetchall()]


def same(ours, theirs):
    assert not duckdb.sql("(FROM ours EXCEPT ALL FROM theirs) UNION ALL (FROM theirs EXCEPT ALL FROM ours)").fetchall()


def on_clusters(path):
    program, sources = Program.named("reachability"), senders(path, RUNS)
    Pregel(Graph(pa.table({"src": [1], "dst": [2]})), program).run(for_each=[{"source": 1}])  # the imports
    with Graph(path) as graph:
        _, one = timed(Pregel(graph, program).set_param("source", sources[0]).run)
    with Graph(path) as graph:
        runs = pa.table({"source": sources})
        result, many = timed(lambda: Pregel(graph, program).run(for_each=runs))
        reached = result.to_arrow().select(["source", "id"])
    show(f"{RUNS:,} runs on clusters", many, "one run", one)
    with Graph(path) as graph:
        result, seconds = timed(lambda: sqlpregel.closure(graph))
        pairs = result.to_arrow()
    duckdb.execute("CREATE TABLE edges AS SELECT src, dst FROM read_parquet(?)", [str(path)])
    _, by_hand = timed(lambda: duckdb.execute(f"CREATE TABLE by_hand AS {BY_HAND}"))
    same(pairs, duckdb.table("by_hand"))
    query = "SELECT src, dst FROM by_hand SEMI JOIN runs ON source = src UNION ALL SELECT source, source FROM runs"
    same(reached, duckdb.sql(query).to_arrow_table())
    show(f"Closure of clusters, {len(pairs):,} pairs", seconds, "a recursive query", by_hand)


def on_rmat(path, weight, count):
    landmarks = senders(path, count)
    with Graph(path) as graph:
        result, together = timed(lambda: sqlpregel.landmark_distances(graph, landmarks, weight=weight))
        entries = "SELECT id, unnest(map_keys(distances)), unnest(map_values(distances)) FROM maps"
        found = duckdb.from_arrow(result.to_arrow()).query("maps", entries).to_arrow_table()
    with Graph(path) as graph:
        searches, apart = timed(lambda: [sqlpregel.shortest_paths(graph, id_, weight=weight) for id_ in landmarks])
        tables = [search.to_arrow().drop_null() for search in searches]
    named = (t.add_column(1, "landmark", pa.repeat(id_, len(t))) for id_, t in zip(landmarks, tables, strict=True))
    same(found, pa.concat_tables(named))
    show(f"{count} landmarks on R-MAT, {'by weight' if weight else 'in hops'}", together, f"{count} searches", apart)


if __name__ == "__main__":
    print("| Task | Seconds | Beside | Seconds | Ratio |\n|---|--:|---|--:|--:|")
    on_clusters(graphs.path(CLUSTERS))
    on_rmat(graphs.path(RMAT), None, LANDMARKS)
    on_rmat(graphs.path(RMAT), "weight", LANDMARKS // 4)
