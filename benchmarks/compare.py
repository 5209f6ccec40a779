"""sqlpregel beside its peers, each as a whole process from a file to a Parquet file.

python benchmarks/compare.py [--repeats 3] [--only TEXT] [--without PEER] [--chart FILE]
"""

import argparse
import functools
import importlib.util
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

import duckdb
import graphs
from measure import measure, median

PEERS = Path(__file__).parent / "peers"
OURS, PROGRAM, SPARK, BOUNDED = "sqlpregel", "sqlpregel run", "sqlpregel on Spark", "sqlpregel in 1GB"
SCRIPTS = {"SciPy": "scipy", "NetworKit": "networkit", "igraph": "igraph", "SQL loop": "sql_loop"}
APART = {"icebug": "icebug", "Splink": "splink", "polars-grouper": "polars_grouper"}
"""These have an environment of their own, which `make bench` makes, since icebug replaces NetworKit."""
ONCE_IS_ENOUGH = 8
"""A peer that takes more seconds than this runs once, unless it is the closest: SciPy."""
NATIVE = ("SciPy", "NetworKit", "igraph")
COMMANDS = {
    "pagerank": "pagerank --tol 0 --max-iter 10",
    "pagerank-30": "pagerank --tol 0 --max-iter 30",
    "weak": "components",
    "strong": "components --strong",
    "weighted": "shortest-paths --source {source} --weight weight",
    "hops": "shortest-paths --source {source}",
    "labels": "label-propagation --max-iter 10 --undirected",
    "triangles": "triangles",
    "clustering": "clustering --undirected",
    "core": "k-core",
    "levels": "topological-levels",
}


class Row(NamedTuple):
    title: str
    job: str
    graph: str
    peers: tuple


ROWS = [
    Row("Weak components, clusters", "weak", "clusters", ("SciPy", *APART)),
    Row("Weak components, clusters with text ids", "weak", "clusters-text", (BOUNDED, "SciPy", *APART)),
    Row("PageRank, clusters", "pagerank", "clusters", ("SciPy", "icebug")),
    Row("PageRank, R-MAT 20", "pagerank", "rmat20", (*NATIVE, "icebug", "SQL loop", "GraphX", SPARK)),
    Row("PageRank, R-MAT 20, 30 supersteps", "pagerank-30", "rmat20", ("SciPy", "icebug")),
    Row("PageRank, R-MAT 20 as CSV", "pagerank", "rmat20-csv", ("SciPy",)),
    Row("Weak components, R-MAT 20", "weak", "rmat20", (*NATIVE, "GraphX")),
    Row("Weighted paths, R-MAT 20", "weighted", "rmat20", (PROGRAM, *NATIVE, "GraphX")),
    Row("Hop counts, grid", "hops", "grid", NATIVE),
    Row("Hop counts, road network", "hops", "road", NATIVE),
    Row("Weighted paths, grid", "weighted", "grid", (PROGRAM, *NATIVE)),
    Row("Strong components, R-MAT 17", "strong", "rmat17", NATIVE),
    Row("Label propagation, R-MAT 17", "labels", "rmat17", ("NetworKit",)),
    Row("Triangles, R-MAT 17", "triangles", "rmat17", ("NetworKit",)),
    Row("Clustering, R-MAT 17", "clustering", "rmat17", ("NetworKit", "igraph")),
    Row("k-core, R-MAT 17", "core", "rmat17", ("NetworKit", "igraph")),
    Row("Topological levels, R-MAT 17", "levels", "rmat17-dag", ("NetworKit",)),
]


def command(system, row, output, source):
    edges = graphs.path(row.graph)
    if system in SCRIPTS:
        return [sys.executable, PEERS / f"with_{SCRIPTS[system]}.py", row.job, edges, output, source]
    if system in APART:
        return [
            Path(sys.prefix, "peers/bin/python"),
            PEERS / f"with_{APART[system]}.py",
            row.job,
            edges,
            output,
            source,
        ]
    if system == "GraphX":
        return [*graphx_launcher(), row.job, edges, output, source]
    words = "run shortest-paths --param source={source}" if system == PROGRAM else COMMANDS[row.job]
    engine = {SPARK: "--engine spark --master local[2] --memory-limit 8GB", BOUNDED: "--memory-limit 1GB"}.get(
        system, ""
    )
    return [
        sys.executable,
        PEERS / "with_sqlpregel.py",
        *words.format(source=source).split(),
        edges,
        "-o",
        output,
        *engine.split(),
    ]


@functools.cache
def graphx_launcher():
    home = Path(importlib.util.find_spec("pyspark").origin).parent
    classes, jar = graphs.FOLDER / "classes", graphs.FOLDER / "graphx.jar"
    compiler = ["javac", "-nowarn", "-proc:none", "-cp", f"{home}/jars/*", "-d", classes, PEERS / "WithGraphX.java"]
    subprocess.run(compiler, check=True)
    subprocess.run(["jar", "cf", jar, "-C", classes, "."], check=True)
    return [
        "env",
        f"SPARK_HOME={home}",
        home / "bin/spark-submit",
        "--driver-memory",
        "8g",
        "--class",
        "WithGraphX",
        jar,
    ]


def check(row, system, ours, theirs):
    """Stop unless the two outputs give the same answer."""
    db = duckdb.connect()
    for name, file in (("a", ours), ("b", theirs)):
        db.read_parquet(str(file / "*.parquet" if file.is_dir() else file)).to_view(f"{name}_file")
        # Each system has its own value for an unreachable vertex.
        value = "x" if row.job in ("weak", "strong") else "least(x::DOUBLE, 1e300)"
        db.execute(f"CREATE VIEW {name} AS SELECT id, {value} AS x FROM {name}_file AS t(id, x)")
    if row.job in ("labels", "levels"):
        test = "true"  # the peer's labels depend on its order of updates, and its sort gives no levels
    elif row.job in ("weak", "strong"):
        test = "count(DISTINCT (a.x, b.x)) = count(DISTINCT a.x) AND count(DISTINCT a.x) = count(DISTINCT b.x)"
    elif row.job.startswith("pagerank"):
        # igraph solves to the end, and GraphX spreads the rank of sinks only after its last superstep.
        tolerance = {"igraph": 1e-3, "GraphX": 2e-2}.get(system, 1e-9)
        test = f"sum(abs(a.x - b.x / (SELECT sum(x) FROM b))) < {tolerance}"
    else:
        test = "max(abs(a.x - b.x)) < 1e-9"
    same_ids = "count(*) = count(a.id) AND count(*) = count(b.id)"
    if not db.sql(f"SELECT {same_ids} AND {test} FROM a FULL JOIN b ON a.id = b.id").fetchall()[0][0]:
        raise SystemExit(f"{row.title}: {system} and sqlpregel disagree.")


def race(row, without, repeats):
    systems = [OURS, *(peer for peer in row.peers if peer not in without)]
    source = graphs.source(row.graph) if row.job in ("hops", "weighted") else 0
    measures = {system: [] for system in systems}
    for turn in range(repeats):  # in turns, so that a slow minute costs everyone
        with tempfile.TemporaryDirectory() as folder:
            outputs = {system: Path(folder, f"{n}.parquet") for n, system in enumerate(systems)}
            for system in systems:
                measures[system].append(measure(command(system, row, outputs[system], source)))
            for system in systems[1:] if turn == 0 else ():
                check(row, system, outputs[OURS], outputs[system])
        systems = [s for s in systems if s in (OURS, "SciPy") or measures[s][0].seconds <= ONCE_IS_ENOUGH]
    return {system: median(found) for system, found in measures.items()}


def print_rows(row, results):
    for system, (seconds, load, peak) in results.items():
        parts = f"{load:.1f} | {seconds - load:.1f}" if load else " | "
        title, ratio = row.title * (system == OURS), seconds / results[OURS].seconds
        print(f"| {title} | {system} | {seconds:.2f} | {parts} | {peak / 1e6:,.0f} | {ratio:.2f} |", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--only", action="append", help="run the rows whose title has this text")
    parser.add_argument("--without", action="append", default=[], help="leave out this peer")
    parser.add_argument("--chart", help="draw the times in this SVG file")
    arguments = parser.parse_args()
    for name in ("OPENBLAS_CORETYPE", "OPENBLAS_L2_SIZE"):  # a pinned kernel would slow NumPy's users
        os.environ.pop(name, None)
    print("| Job | System | Seconds | Load | Compute | Peak MB | Ratio |\n|---|---|--:|--:|--:|--:|--:|")
    results = {}
    for row in ROWS:
        if not any(text in row.title for text in arguments.only or [""]):
            continue
        if row.graph == "road" and "SQLPREGEL_DATA" not in os.environ:
            print("The road network needs SQLPREGEL_DATA: the folder that holds real/NE.gr.xz.", file=sys.stderr)
            continue
        results[row.title] = race(row, arguments.without, arguments.repeats)
        print_rows(row, results[row.title])
    if arguments.chart:
        from chart import draw

        draw(results, arguments.chart)


if __name__ == "__main__":
    main()
