"""The peak resident size of every algorithm under a memory limit, which it should exceed by 400 MB at most.

python benchmarks/memory.py [--limit 500] [--only TEXT] [--graph NAME]
"""

import argparse
import shlex
import sys
import tempfile
from pathlib import Path

import duckdb
import graphs
from measure import measure

ALLOWED_MB = 400
DENSE, SPARSE = "rmat20", "clusters880000-text"
SMALLER = "rmat18"
"""In place of DENSE, for the jobs that take minutes there."""
JOBS = {
    "degrees {edges}": DENSE,
    "pagerank {edges} --tol 0 --max-iter 4": DENSE,
    "pagerank {edges} --source {source} --each-source --tol 0.1": DENSE,
    "components {edges}": DENSE,
    "components {edges} --strong": DENSE,
    "shortest-paths {edges} --source {source} --weight weight --paths": DENSE,
    "shortest-paths {edges} --source {source} --landmarks": DENSE,
    "label-propagation {edges} --max-iter 2": DENSE,
    "topological-levels {acyclic}": DENSE,
    "k-core {edges}": DENSE,
    "bridges {edges}": DENSE,
    "communities {edges}": DENSE,
    "betweenness {edges} --samples 8": DENSE,
    "closure {edges} --source {source}": DENSE,
    "paths {edges} --source {source} --max-length 2": DENSE,
    "cycles {edges} --max-length 2": DENSE,
    "find '(a)-[]->(b); (b)-[]->(a)' {edges}": DENSE,
    "triangles {edges}": SMALLER,
    "clustering {edges}": SMALLER,
    "resolve {records} --id id --on src --on dst": None,
    "hierarchy {forest} --id id --parent parent --sum weight": None,
}
"""Each runs on SPARSE, and on this graph."""
TABLES = {
    "records": graphs.AS_RECORDS,
    "forest": graphs.AS_FOREST,
    "acyclic": "SELECT least(src, dst) AS src, greatest(src, dst) AS dst FROM edges",
}


def inputs(job, graph):
    found = {"edges": graphs.path(graph), "source": graphs.source(graph) if "{source}" in job else None}
    for name in (name for name in TABLES if f"{{{name}}}" in job):
        found[name] = graphs.FOLDER / f"{graph}-as-{name}.parquet"
        if not found[name].exists():
            duckdb.read_parquet(str(found["edges"])).query("edges", TABLES[name]).write_parquet(str(found[name]))
    return {name: shlex.quote(str(value)) for name, value in found.items()}


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--limit", type=int, default=500, help="in MB")
    parser.add_argument("--only", action="append", help="run the jobs that have this text")
    parser.add_argument("--graph", help="run on this graph alone")
    arguments = parser.parse_args()
    print("| Job | Graph | Seconds | Peak MB | Above the limit |\n|---|---|--:|--:|--:|")
    for job, dense in JOBS.items():
        if not any(text in job for text in arguments.only or [""]):
            continue
        for graph in [arguments.graph] if arguments.graph else filter(None, (SPARSE, dense)):
            with tempfile.TemporaryDirectory() as folder:
                words = shlex.split(job.format(**inputs(job, graph)))
                flags = ["-o", Path(folder, "result.parquet"), "--memory-limit", f"{arguments.limit}MB"]
                try:
                    seconds, _, peak = measure([sys.executable, "-m", "sqlpregel", *words, *flags])
                except SystemExit as failure:
                    print(f"| {job} | {graph} | failed: {str(failure).strip().splitlines()[-1]} | | |", flush=True)
                    continue
            above = peak / 1e6 - arguments.limit
            verdict = ", too much" if above > ALLOWED_MB else ""
            print(f"| {job} | {graph} | {seconds:.0f} | {peak / 1e6:,.0f} | {above:.0f}{verdict} |", flush=True)


if __name__ == "__main__":
    main()
