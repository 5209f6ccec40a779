"""`paths` and `cycles` beside igraph, each a whole process from a Parquet file to one with the answers.

python benchmarks/listing.py            # R-MAT 17 and 14, and 2.2 million clusters
python benchmarks/listing.py --small    # R-MAT 11, and a hundredth of the clusters
"""

import sys
import tempfile
from pathlib import Path

import duckdb
from graphs import path
from measure import measure

SMALL = "--small" in sys.argv
LARGE, RMAT, CLUSTERS = ("rmat11", "rmat11", "clusters22000") if SMALL else ("rmat17", "rmat14", "clusters")
WITH_IGRAPH = """
import sys, igraph, numpy, pyarrow, pyarrow.parquet
edges = pyarrow.parquet.read_table(sys.argv[1])
graph = igraph.Graph(edges=numpy.column_stack([edges["src"], edges["dst"]]), directed=True)

def closed(ids):
    first = ids.index(min(ids))
    return [*ids[first:], *ids[: first + 1]]

def cycles_by_component(longest):
    # On the whole graph, igraph's time grows with the square of the vertices. And in igraph 1.0,
    # simple_cycles(max=5) misses some of these cycles, so each is found as a path back to a predecessor.
    labels = numpy.array(graph.connected_components().membership)
    ends = numpy.column_stack([edges["src"], edges["dst"]])
    ends = ends[labels[ends[:, 0]] == labels[ends[:, 1]]]
    ends = ends[numpy.argsort(labels[ends[:, 0]])]
    for part in numpy.split(ends, numpy.flatnonzero(numpy.diff(labels[ends[:, 0]])) + 1):
        ids, local = numpy.unique(part, return_inverse=True)
        piece, ids = igraph.Graph(edges=local.reshape(-1, 2).tolist(), directed=True), ids.tolist()
        for start in range(len(ids)):
            if back := [n for n in piece.predecessors(start) if n > start]:
                found = piece.get_all_simple_paths(start, back, maxlen=longest - 1)
                yield from ([ids[n] for n in (*way, start)] for way in found if min(way) == start)

pyarrow.parquet.write_table(pyarrow.table({{"ids": list({answers})}}), sys.argv[2])
"""


def outskirts(file):
    """A source with four edges out, and a target with one edge in."""
    query = "SELECT min({0}) FROM (SELECT {0} FROM read_parquet(?) GROUP BY 1 HAVING count(*) = {1})"
    return [duckdb.execute(query.format(*end), [str(file)]).fetchall()[0][0] for end in (("src", 4), ("dst", 1))]


def walks(file, source, steps):
    """How many walks of up to so many steps leave the source."""
    query = """WITH RECURSIVE reach AS (
                   SELECT CAST($source AS BIGINT) AS id, 0 AS steps, 1e0 AS walks UNION ALL
                   SELECT dst, steps + 1, sum(walks) FROM reach JOIN read_parquet($file) ON src = id
                   WHERE steps < $steps GROUP BY ALL
               ) SELECT sum(walks) - 1 FROM reach"""
    return duckdb.execute(query, {"file": str(file), "source": source, "steps": steps}).fetchall()[0][0]


def cases(folder):
    """A title, the edges, our command, igraph's answers, and what must be equal in the two."""
    large, rmat, clusters = path(LARGE), path(RMAT), folder / "clusters.parquet"
    source, target = outskirts(large)
    yield (
        f"Paths of up to 4 edges among {walks(large, source, 4):,.0f} walks, {LARGE}",
        large,
        ["paths", "--source", source, "--target", target, "--max-length", 4],
        f"graph.get_all_simple_paths({source}, {target}, maxlen=4)",
        "ids",
    )
    source, target = outskirts(rmat)
    yield (
        f"The 200 shortest paths, {RMAT}",
        rmat,
        ["paths", "--source", source, "--target", target, "--limit", 200],
        f"graph.get_k_shortest_paths({source}, {target}, k=200)",
        "len(ids)",
    )
    triangles = "map(closed, graph.simple_cycles(max=3))"
    yield f"Cycles of up to 3 edges, {RMAT}", rmat, ["cycles", "--max-length", 3], triangles, "ids"
    # The clusters have no cycles until some of their edges are turned round.
    turn = "CASE WHEN hash(src + dst) % 2 = 0 THEN {} ELSE {} END"
    turned = f"{turn.format('src', 'dst')} AS src, {turn.format('dst', 'src')} AS dst"
    duckdb.read_parquet(str(path(CLUSTERS))).project(turned).write_parquet(str(clusters))
    yield (
        f"Cycles of up to 5 edges, {CLUSTERS}",
        clusters,
        ["cycles", "--max-length", 5],
        "cycles_by_component(5)",
        "ids",
    )


def main(folder):
    ours, theirs = folder / "ours.parquet", folder / "theirs.parquet"
    print("| Question | Answers | Seconds | igraph's | Ratio | Peak MB | igraph's |\n|---|--:|--:|--:|--:|--:|--:|")
    for title, edges, (command, *flags), answers, compared in cases(folder):
        own = measure([sys.executable, "-m", "sqlpregel", command, edges, *flags, "-o", ours])
        peer = measure([sys.executable, "-c", WITH_IGRAPH.format(answers=answers), edges, theirs])
        digest = f"SELECT count(*), sum(hash({compared})) FROM read_parquet(?) AS t(ids)"
        found, expected = (duckdb.execute(digest, [str(file)]).fetchall()[0] for file in (ours, theirs))
        if found != expected:
            raise SystemExit(f"{title}: our {found[0]:,} answers differ from igraph's {expected[0]:,}.")
        times = f"{own.seconds:.1f} | {peer.seconds:.1f} | {own.seconds / peer.seconds:.2f}"
        print(f"| {title} | {found[0]:,} | {times} | {own.peak_bytes / 1e6:,.0f} | {peer.peak_bytes / 1e6:,.0f} |")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
