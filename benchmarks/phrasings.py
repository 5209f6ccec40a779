"""One search on the grid, phrased in several ways: `python benchmarks/phrasings.py [--side N] [--only NAME]`.

Each line gives the seconds from the Parquet file to the written result, and the ratio to the README's program.
"""

import argparse
import sys
import tempfile
from pathlib import Path

import duckdb
import graphs
from measure import measure

INFINITY = "'inf'::DOUBLE"
OFFER = "src.d + edge.weight"
README = {
    "columns.d.initial": f"CASE WHEN id = 0 THEN 0.0 ELSE {INFINITY} END",
    "columns.d.update": "least(d, msg)",
    "messages.to_dst": f"CASE WHEN {OFFER} < dst.d THEN {OFFER} END",
    "messages.aggregate": "min(msg)",
    "stop.no_messages": True,
    "stop.max_iter": 10**9,
}
HOPS = "hops, by dst.d IS NULL"
PHRASINGS = {
    "least(d, coalesce(msg, d))": {"columns.d.update": "least(d, coalesce(msg, d))"},
    "coalesce(dst.d, inf)": {
        "columns.d.initial": "CASE WHEN id = 0 THEN 0.0 END",
        "messages.to_dst": f"CASE WHEN {OFFER} < coalesce(dst.d, {INFINITY}) THEN {OFFER} END",
    },
    "no guard, votes to halt": {
        "messages.to_dst": OFFER,
        "active.update": "msg < d",
        "stop.no_messages": False,
        "stop.no_active": True,
    },
    HOPS: {
        "columns.d.initial": "CASE WHEN id = 0 THEN 0 END",
        "columns.d.update": "coalesce(d, msg)",
        "messages.to_dst": "CASE WHEN dst.d IS NULL THEN src.d + 1 END",
    },
    "with the parent in a struct": {
        "columns.d.update": "coalesce(msg.d, d)",
        "columns.parent.initial": "NULL",
        "columns.parent.update": "coalesce(msg.parent, parent)",
        "messages.to_dst": f"CASE WHEN {OFFER} < dst.d THEN {{'d': {OFFER}, 'parent': src.id}} END",
    },
    "no guard, no active settings": {"messages.to_dst": OFFER, "stop.no_messages": False, "stop.max_iter": 5000},
}


def run(changes, edges, output):
    parts = {key: f'"{v}"' if isinstance(v, str) else str(v).lower() for key, v in (README | changes).items()}
    program = output.with_suffix(".toml")
    program.write_text("".join(f"{key} = {value}\n" for key, value in parts.items()))
    return measure([sys.executable, "-m", "sqlpregel", "run", program, edges, "-o", output]).seconds


def check(name, output, first, side):
    """The distances are the README's, and the hops from a corner are the row plus the column."""
    expected = f"id // {side} + id % {side}" if name == HOPS else "first.d"
    query = f"""SELECT count(*) FROM read_parquet(?) AS found JOIN read_parquet(?) AS first USING (id)
                WHERE found.d = {expected}"""
    if duckdb.execute(query, [str(output), str(first)]).fetchall() != [(side**2,)]:
        raise SystemExit(f"{name}: the answer is wrong.")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--side", type=int, default=500)
    parser.add_argument("--only", default="", help="a part of a phrasing's name")
    arguments = parser.parse_args()
    graphs.GRID_SIDE = arguments.side
    with tempfile.TemporaryDirectory() as folder:
        edges, first, output = (Path(folder, f"{name}.parquet") for name in ("edges", "first", "output"))
        duckdb.sql(graphs.grid()).write_parquet(str(edges))
        base = run({}, edges, first)
        print(f"A grid of {arguments.side} by {arguments.side}\n{'the README':30} {base:6.2f} s", flush=True)
        for name, changes in PHRASINGS.items():
            if arguments.only in name:
                seconds = run(changes, edges, output)
                check(name, output, first, arguments.side)
                print(f"{name:30} {seconds:6.2f} s ({seconds / base:.2f}x)", flush=True)


if __name__ == "__main__":
    main()
