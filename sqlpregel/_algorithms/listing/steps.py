"""A graph's edges as the steps of a path, and its vertices as the stops."""

from sqlglot import exp

from sqlpregel._compiler.binding.expression import blaming
from sqlpregel._compiler.plan import GROUP
from sqlpregel._engines.base import Table
from sqlpregel._graph.subgraphs import with_edge_column
from sqlpregel._graph.tables import GraphTables
from sqlpregel._sql import types
from sqlpregel._sql.build import cast, column, sql
from sqlpregel._sql.expression import Expression
from sqlpregel.errors import InputError, ProgramError
from sqlpregel.errors._wording import choices, counted, excerpt, warn

_NO_TIME = cast(exp.Null(), "INTEGER")


def steps(graph: GraphTables, in_order: str | None) -> Table:
    """`src`, `dst`, `moment` and `earlier`, for each distinct pair and time. `earlier` is the pair's time before."""
    engine = graph.engine
    if in_order is None:
        pairs = engine.keep("SELECT DISTINCT src, dst FROM arcs", arcs=graph.arcs)
        return engine.view("SELECT *, $never AS moment, $never AS earlier FROM t", t=pairs, never=_NO_TIME)
    graph, name = _with_times(graph, in_order)
    moment = _checked_time(graph, name)
    return engine.keep(
        """SELECT *, lag(moment) OVER (PARTITION BY src, dst ORDER BY moment) AS earlier
           FROM (SELECT DISTINCT src, dst, $moment AS moment FROM arcs WHERE $moment IS NOT NULL) AS timed""",
        arcs=graph.arcs,
        moment=moment,
    )


def stops(graph: GraphTables, vertices: Table) -> Table:
    """The rows of `vertices`, with the `stop` that stands for their `id` in a path, and their group `cohort`.

    Stops sort as the ids of a group would alone, where `north:2` comes before `north:10`.
    """
    if not (graph.keys and graph.groups):
        return graph.engine.view("SELECT *, id AS stop, 0 AS cohort FROM vertices", vertices=vertices)
    return graph.engine.view(
        """SELECT vertices.*, {'own': $own, 'id': parts.id} AS stop, $group AS cohort
           FROM vertices JOIN parts ON parts.id = vertices.id JOIN members ON members.id = vertices.id""",
        own=column(graph.keys.own_id, "parts"),
        group=column(GROUP, "members"),
        vertices=vertices,
        parts=graph.keys.parts,
        members=graph.members(),
    )


def as_ids(graph: GraphTables, path: exp.Expr) -> exp.Expr:
    if not graph.groups:
        return path
    return sql("list_transform($path, lambda stop: struct_extract(stop, 'id'))", path=path)


def _with_times(graph: GraphTables, given: str) -> tuple[GraphTables, str]:
    """Edges with the column that `given` names or computes, and its name."""
    for name in graph.edge_attributes:
        if isinstance(given, str) and name.lower() == given.lower():
            return graph, name
    if not isinstance(given, str) or given.isidentifier():
        raise ProgramError(
            f"The edges have no column {given!r} for `in_order=`. {choices(str(given), graph.edge_attributes)}"
        )
    with blaming("The time is no column of the edges, and fails as SQL: in_order", Expression(given)):
        return with_edge_column(graph, given, Expression(given)), given


def _checked_time(graph: GraphTables, name: str) -> exp.Expr:
    """The time of an edge, or NULL."""
    type_, moment = graph.edge_schema[name], sql("$given", given=column(name))
    if type_.this in exp.DataType.FLOAT_TYPES:
        moment = sql("CASE WHEN NOT isnan($given) THEN $given END", given=moment)
    count, example = graph.engine.row(
        "SELECT count($moment), CAST(min($moment) AS TEXT) FROM edges", moment=moment, edges=graph.edges
    )
    if count and not (types.is_number(type_) or type_.this in exp.DataType.TEMPORAL_TYPES):
        raise InputError(
            f"The column {name} holds {types.shown(type_)}, such as {excerpt(example, 40)!r}, whose order need not be "
            "that of time. Give `in_order=` numbers, dates or timestamps: a column, or SQL that converts one, such as "
            "CAST(sent AS TIMESTAMP) or strptime(sent, '%d/%m/%Y')."
        )
    if missing := graph.edge_count - count:
        warn(
            f"{name} is NULL or NaN for {counted(missing, 'edge')}, which no answer uses. "
            "Fill it in, or leave such edges out with `filter_edges()`."
        )
    return moment if count else _NO_TIME
