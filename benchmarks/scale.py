"""How time and memory grow with the graph, and what starting costs.

python benchmarks/scale.py [--billion]      # --billion runs R-MAT 26 alone, which needs 50 GB of disk
"""

import sys
import tempfile
from pathlib import Path

import graphs
from measure import measure, median

JOBS = {"PageRank": ["pagerank", "--tol", "0", "--max-iter", "10"], "Weak components": ["components"]}
RUNS = [(26, "4GB")] if "--billion" in sys.argv else [(17, None), (20, None), (22, None), (22, "600MB")]
COMMAND = [sys.executable, "-m", "sqlpregel"]


def growth(output):
    print("| Job | Graph | Edges | Limit | Seconds | ns an edge | Peak MB |\n|---|---|--:|--:|--:|--:|--:|")
    for title, job in JOBS.items():
        for scale, limit in RUNS:
            name = f"rmat{scale}-pieces" if scale > graphs.PIECE_SCALE else f"rmat{scale}"
            limits = ["--memory-limit", limit] if limit else []
            command = [*COMMAND, *job, graphs.path(name), "-o", output, *limits]
            seconds, _, peak = median([measure(command) for _ in range(3 if scale <= 20 else 1)])
            edges = graphs.edge_count(name)
            figures = f"{seconds:.1f} | {seconds / edges * 1e9:.0f} | {peak / 1e6:,.0f}"
            print(f"| {title} | R-MAT {scale} | {edges / 1e6:.0f}M | {limit or ''} | {figures} |", flush=True)


def start(output):
    edges = output.with_name("edges.csv")
    edges.write_text("src,dst\n" + "".join(f"{i % 37},{i * i % 41}\n" for i in range(100)))
    commands = {
        "`sqlpregel --help`": [*COMMAND, "--help"],
        "Importing DuckDB and sqlglot": [sys.executable, "-c", "import duckdb, sqlglot"],
        "PageRank to convergence, 100 edges": [*COMMAND, "pagerank", edges, "-o", output],
    }
    print("\n| Process | Seconds |\n|---|--:|")
    for title, command in commands.items():
        print(f"| {title} | {median([measure(command) for _ in range(7)]).seconds:.2f} |")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        growth(Path(folder, "result.parquet"))
        start(Path(folder, "result.parquet"))
