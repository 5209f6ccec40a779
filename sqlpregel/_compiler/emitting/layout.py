"""Queries that derive a graph's vertices and lay out its edges."""

from collections.abc import Sequence

from sqlglot import exp

from sqlpregel._compiler import tuning
from sqlpregel._compiler.plan import DST, EDGE, KEY, SRC
from sqlpregel._sql.build import aliased, column, columns, sql


def reversed_edges(attributes: Sequence[str]) -> exp.Expr:
    return sql("SELECT dst AS src, src AS dst, $others FROM edges", others=columns(attributes))


def both_ways(attributes: Sequence[str]) -> exp.Expr:
    """Each edge in both directions, and a self-loop once."""
    return sql("SELECT * FROM edges UNION ALL SELECT * FROM back WHERE src <> dst", back=reversed_edges(attributes))


def ids(*, with_listed: bool) -> exp.Expr:
    """Every end of table `edges`, and every id of table `listed`."""
    listed = " UNION ALL SELECT id FROM listed" if with_listed else ""
    return sql(f"SELECT id FROM (SELECT src AS id FROM edges UNION ALL SELECT dst FROM edges{listed}) AS t GROUP BY id")


def degrees(*, directed: bool, with_listed: bool) -> exp.Expr:
    """The same vertices with their degrees."""
    if directed:
        ends = (
            "SELECT src AS id, true AS sends, NULL AS receives FROM edges UNION ALL SELECT dst, NULL, true FROM edges"
        )
        listed, incoming = " UNION ALL SELECT id, NULL, NULL FROM listed", "receives"
    else:
        ends = "SELECT src AS id, true AS sends FROM edges UNION ALL SELECT dst, true FROM edges WHERE src <> dst"
        listed, incoming = " UNION ALL SELECT id, NULL FROM listed", "sends"
    return sql(
        f"""SELECT id, count(sends) AS out_degree, count({incoming}) AS in_degree
            FROM ({ends}{listed if with_listed else ""}) AS ends GROUP BY id"""
    )


def numbering() -> exp.Expr:
    """Table `degrees` with a key from 0. The best connected come first, and so share cache lines."""
    number = sql("CAST(row_number() OVER (ORDER BY out_degree + in_degree DESC, id) - 1 AS INTEGER)")
    return sql("SELECT $key, * FROM degrees", key=aliased({KEY: number}))


def laid_out(attributes: Sequence[str], *, numbered: bool, sorted_by: str | None, tiled: bool = False) -> exp.Expr:
    """Table `arcs` with only these attributes, its ends as the keys of table `numbering` if `numbered`."""
    ends: dict[str, exp.Expr] = {end: column(KEY, end) if numbered else column(end, EDGE) for end in (SRC, DST)}
    joins = " JOIN numbering AS src ON src.id = edge.src JOIN numbering AS dst ON dst.id = edge.dst" if numbered else ""
    order = [ends[sorted_by or SRC]]
    if tiled:
        parts = {"sender": ends[SRC if sorted_by == DST else DST], "receiver": order[0], "bits": tuning.TILE_BITS}
        order = [sql(f"CAST({tile} AS SMALLINT)", **parts) for tile in ("$sender >> $bits", "$receiver >> ($bits - 1)")]
    return sql(
        f"SELECT $values FROM arcs AS edge{joins}" + (" ORDER BY $order" if sorted_by else ""),
        values=[*aliased(ends), *columns(attributes, EDGE)],
        order=order,
    )
