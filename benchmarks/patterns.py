"""`find` against joins written by hand: `python benchmarks/patterns.py [--graph rmat14]`.

Each line gives the seconds of a whole process, from the Parquet file to the count, and ours divided by the peer's.
"""

import argparse
import sys
import tempfile
from pathlib import Path

import graphs
from measure import measure

TRIANGLE = "(a)-[]->(b)-[]->(c)-[]->(a)"
BY_HAND = """
import sys, duckdb
edges = duckdb.read_parquet(sys.argv[1])
duckdb.sql('''SELECT count(*) AS n FROM edges AS x JOIN edges AS y ON y.src = x.dst
              JOIN edges AS z ON z.src = y.dst AND z.dst = x.src''').write_csv(sys.argv[2])
"""


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--graph", default="rmat17")
    name = parser.parse_args().graph
    edges = graphs.path(name)
    with tempfile.TemporaryDirectory() as folder:
        ours, theirs = Path(folder, "ours.csv"), Path(folder, "theirs.csv")
        find = measure([sys.executable, "-m", "sqlpregel", "find", TRIANGLE, edges, "--select", "count(*)", "-o", ours])
        joins = measure([sys.executable, "-c", BY_HAND, edges, theirs])
        found, expected = (int(path.read_text().split()[-1]) for path in (ours, theirs))
    if found != expected:
        raise SystemExit(f"find counts {found:,} matches, and the joins {expected:,}.")
    print(
        f"directed triangles on {name}, {found:,} matches: find {find.seconds:.2f} s, {find.peak_bytes / 1e9:.2f} GB; "
        f"by hand {joins.seconds:.2f} s, {joins.peak_bytes / 1e9:.2f} GB; ratio {find.seconds / joins.seconds:.2f} "
        "(target: at most 1)"
    )


if __name__ == "__main__":
    main()
