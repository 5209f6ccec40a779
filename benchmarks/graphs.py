"""The benchmark's graphs, made on first use: `python benchmarks/graphs.py rmat20 grid`."""

import os
import sys
from pathlib import Path

import duckdb

FOLDER = Path(os.environ.get("SQLPREGEL_BENCH_DIR", Path(__file__).parent / "data"))
EDGE_FACTOR = 16
GRID_SIDE = 700
CLUSTERS = 2_200_000
PIECE_SCALE = 22
WEIGHT = "CAST(1 + hash(least(src, dst) * 1000003 + greatest(src, dst)) % 100 AS DOUBLE) AS weight"
# Table `edges` as the input of `resolve`, and of `hierarchy`.
AS_RECORDS = "SELECT row_number() OVER () AS id, src, dst FROM edges"
AS_FOREST = """SELECT id, min(parent) AS parent, sum(weight) AS weight FROM (
    SELECT greatest(src, dst) AS id, least(src, dst) AS parent, weight FROM edges
    UNION ALL SELECT least(src, dst), NULL, 0 FROM edges) GROUP BY id"""


def rmat_cells(scale, first, last):
    """Places `r` and `c` in the adjacency matrix, drawn with Graph500's parameters."""
    a, ab, abc = (round(share * 2**16) for share in (0.57, 0.76, 0.95))
    hashes = ", ".join(f"hash(range * 8 + {i}) AS h{i}" for i in range((scale + 3) // 4))
    draws = ", ".join(f"CAST((h{i // 4} >> {i % 4 * 16}) & 65535 AS INT) AS r{i}" for i in range(scale))
    row = " + ".join(f"CAST(r{i} >= {ab} AS INT) * {1 << i}" for i in range(scale))
    column = " + ".join(
        f"CAST((r{i} >= {a}) <> (r{i} BETWEEN {ab} AND {abc - 1}) AS INT) * {1 << i}" for i in range(scale)
    )
    return f"SELECT {row} AS r, {column} AS c FROM (SELECT {draws} FROM (SELECT {hashes} FROM range({first}, {last})))"


def rmat(scale):
    """Graph500's R-MAT with ids permuted, loops and repeats removed, and rows in no order."""
    return f"""
        WITH cells AS ({rmat_cells(scale, 0, EDGE_FACTOR << scale)}), shuffled AS (
            SELECT CAST(range AS INT) AS place, row_number() OVER (ORDER BY hash(range)) - 1 AS id
            FROM range({1 << scale})
        ), pairs AS (
            SELECT a.id AS src, b.id AS dst
            FROM (SELECT DISTINCT r, c FROM cells WHERE r <> c)
            JOIN shuffled a ON a.place = r JOIN shuffled b ON b.place = c
        )
        SELECT src, dst, {WEIGHT} FROM (FROM pairs ORDER BY hash(src << 32 | dst))"""


def rmat_piece(scale, number):
    """A part of an R-MAT that is too large to make at once. Repeats stay, and there are no weights."""
    size = EDGE_FACTOR << min(scale, PIECE_SCALE)

    def permuted(place):  # an odd factor and a shifted xor are each one to one
        mixed = f"(({place}::BIGINT * 2654435761 + 12345) & {(1 << scale) - 1})"
        return f"(xor({mixed}, {mixed} >> {scale // 2}) * 2246822519) & {(1 << scale) - 1}"

    cells = rmat_cells(scale, number * size, (number + 1) * size)
    return f"SELECT {permuted('r')} AS src, {permuted('c')} AS dst FROM ({cells})"


def clusters(connection, count):
    """Components of 1 + Zipf(2.2) members, at most 3,000, as in identity resolution.

    Each member after the first links to an earlier one, and 60% to a second. Ids and rows are shuffled.
    """
    import numpy

    connection.register("drawn", {"size": numpy.minimum(1 + numpy.random.default_rng(0).zipf(2.2, count), 3000)})
    return f"""
        WITH members AS (
            SELECT first, unnest(range(size)) AS place
            FROM (SELECT size, CAST(sum(size) OVER (ROWS UNBOUNDED PRECEDING) - size AS BIGINT) AS first FROM drawn)
        ), shuffled AS (
            SELECT first + place AS member, row_number() OVER (ORDER BY hash(first + place)) - 1 AS id FROM members
        ), links AS (
            SELECT DISTINCT first + place AS a, first + CAST(hash(hash(first + place) + turn) % place AS BIGINT) AS b
            FROM members, range(2) AS turns(turn)
            WHERE place > 0 AND (turn = 0 OR hash(-first - place) % 100 < 60)
        ), pairs AS (
            SELECT x.id AS src, y.id AS dst FROM links JOIN shuffled x ON x.member = a JOIN shuffled y ON y.member = b
        )
        SELECT src, dst, {WEIGHT} FROM (FROM pairs ORDER BY hash(src << 32 | dst))"""


def grid():
    side, cells = GRID_SIDE, GRID_SIDE**2
    return f"""
        WITH links AS (
            SELECT range AS src, range + 1 AS dst FROM range({cells}) WHERE range % {side} < {side - 1}
            UNION ALL SELECT range, range + {side} FROM range({cells - side})
        )
        SELECT src, dst, {WEIGHT} FROM (FROM links UNION ALL SELECT dst, src FROM links)"""


def road(connection):
    """The DIMACS road network of the north-eastern US, each road in both directions."""
    import pandas

    file = Path(os.environ["SQLPREGEL_DATA"], "real", "NE.gr.xz")
    connection.register("roads", pandas.read_csv(file, sep=" ", skiprows=1, names=["src", "dst"]))
    return "FROM roads UNION ALL SELECT dst, src FROM roads"


VARIANTS = {
    "csv": "*",
    "dag": "least(src, dst) AS src, greatest(src, dst) AS dst",
    "text": "* REPLACE (md5(src::TEXT)::UUID::TEXT AS src, md5(dst::TEXT)::UUID::TEXT AS dst)",
}


def path(name):
    """rmatN, clusters, clustersN, grid or road; perhaps with -csv, -dag (each edge from the lower id) or -text (UUIDs).

    rmatN-pieces is a folder.
    """
    base, _, variant = name.partition("-")
    file = FOLDER / {"csv": f"{name}.csv", "pieces": name}.get(variant, f"{name}.parquet")
    if file.exists():
        return file
    FOLDER.mkdir(parents=True, exist_ok=True)
    draft = FOLDER / f"{name}.{os.getpid()}.draft"
    with duckdb.connect(config={"temp_directory": f"{draft}.spill", "memory_limit": "8GB"}) as connection:
        connection.execute("SET enable_progress_bar = false")
        if variant == "pieces":
            draft.mkdir()
            scale = int(base.removeprefix("rmat"))
            for number in range(1 << max(scale - PIECE_SCALE, 0)):
                connection.sql(rmat_piece(scale, number)).write_parquet(str(draft / f"part-{number}.parquet"))
        elif variant:
            edges = connection.read_parquet(str(path(base))).project(VARIANTS[variant])
            (edges.write_csv if variant == "csv" else edges.write_parquet)(str(draft))
        else:
            connection.sql(_query(base, connection)).write_parquet(str(draft))
    return draft.rename(file)


def _query(name, connection):
    if name.startswith("clusters"):
        return clusters(connection, int(name.removeprefix("clusters") or CLUSTERS))
    return grid() if name == "grid" else road(connection) if name == "road" else rmat(int(name.removeprefix("rmat")))


def source(name):
    """The vertex of highest out-degree, and the lowest id among equals."""
    query = "SELECT src FROM read_parquet(?) GROUP BY src ORDER BY count(*) DESC, src LIMIT 1"
    return duckdb.execute(query, [str(path(name))]).fetchall()[0][0]


def edge_count(name):
    return duckdb.execute("SELECT count(*) FROM read_parquet(?)", [str(path(name))]).fetchall()[0][0]


if __name__ == "__main__":
    for graph in sys.argv[1:]:
        print(path(graph))
