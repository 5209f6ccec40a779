"""`betweenness` beside igraph and NetworKit, from file to answer. The answer is compared with igraph's.

python benchmarks/betweenness.py [GRAPH [SAMPLES]]      # rmat17 and 256 by default; 0 is exact, beside igraph alone
"""

import sys
import tempfile
from pathlib import Path

import duckdb
from graphs import path
from measure import measure

GRAPH = sys.argv[1] if sys.argv[1:] else "rmat17"
SAMPLES = int(sys.argv[2]) if sys.argv[2:] else 256
PEER = Path(__file__).parent / "peers" / "for_bridges.py"
WRONG = """SELECT count(*) FROM read_parquet($theirs) LEFT JOIN read_parquet($ours) USING (id)
           WHERE NOT coalesce(abs(betweenness - value) <= 1e-9 * value, false)"""


def main(folder):
    edges, ours = path(GRAPH), folder / "ours.parquet"
    flags = ["--samples", SAMPLES] if SAMPLES else []
    runs = {"sqlpregel": measure([sys.executable, "-m", "sqlpregel", "betweenness", edges, *flags, "-o", ours])}
    for library in ("igraph", "networkit") if SAMPLES else ("igraph",):
        runs[library] = measure([sys.executable, PEER, f"{library}:betweenness", edges, folder / library, SAMPLES])
    ((wrong,),) = duckdb.execute(WRONG, {"ours": str(ours), "theirs": str(folder / "igraph")}).fetchall()
    if wrong:
        raise SystemExit(f"{wrong:,} scores differ from igraph's.")
    faster = min(run.seconds for name, run in runs.items() if name != "sqlpregel")
    print("| Tool | Seconds | Against the faster peer | Peak MB |\n|---|--:|--:|--:|")
    for name, run in runs.items():
        print(f"| {name} | {run.seconds:.1f} | {run.seconds / faster:.2f} | {run.peak_bytes / 1e6:,.0f} |")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
