"""GraphFrames' names, defaults and output columns, over the builder and the algorithms.

Results are Spark's DataFrames on Spark, and a small likeness of them on DuckDB. SQL strings are in Spark's dialect.
"""

import functools
from collections.abc import Mapping, Sequence
from typing import Any, Self

import sqlglot
from sqlglot import exp
from sqlglot.errors import TokenError
from sqlglot.tokenizer_core import TokenType

from sqlpregel import builder, functions
from sqlpregel._algorithms.arguments import expressions
from sqlpregel._algorithms.centrality.k_core import k_core
from sqlpregel._algorithms.centrality.pagerank import ranked
from sqlpregel._algorithms.communities.label_propagation import label_propagation
from sqlpregel._algorithms.components.connected import components
from sqlpregel._algorithms.paths.landmarks import landmark_distances
from sqlpregel._algorithms.patterns.triangles import triangles
from sqlpregel._algorithms.patterns.triplets import aggregate_messages, triplets
from sqlpregel._compiler.binding.parse import parse
from sqlpregel._engines.base import Table
from sqlpregel._graph.tables import GraphTables
from sqlpregel._sql.build import aliased, column, columns, sql
from sqlpregel._sql.expression import Expression, as_expression
from sqlpregel.column import Column
from sqlpregel.errors import ProgramError
from sqlpregel.errors._wording import choices
from sqlpregel.graph import Graph
from sqlpregel.graphframes._dataframe import DataFrame, named
from sqlpregel.result import Result

__all__ = ["AggregateMessages", "GraphFrame", "Pregel"]

_Given = Column | str
_Frame = Any
"""A PySpark DataFrame or ours."""

_THEIR_MSG = "_pregel_msg_"
# How GraphFrames should compute or store an answer, which we choose ourselves.
_HINTS = (
    *("algorithm", "broadcastThreshold", "checkpointInterval", "checkpoint_interval", "intermediate_storage_level"),
    *("lg_nom_entries", "storage_level", "useLabelsAsComponents", "use_local_checkpoints"),
)


class GraphFrame:
    """Vertices `v`, with `id`, and edges `e`, with `src` and `dst`: Spark DataFrames, or any input of `Graph`."""

    def __init__(self, v: object, e: object, *, connection: Any = None) -> None:
        self._graph = Graph(e, v, src="src", dst="dst", id="id", missing_vertices="drop", connection=connection)

    @functools.cached_property
    def vertices(self) -> _Frame:
        return _frame(self._graph._tables.vertices())

    @functools.cached_property
    def edges(self) -> _Frame:
        return _frame(self._graph._tables.edges, order=())

    @property
    def triplets(self) -> _Frame:
        return _frame(triplets(self._graph)._table, order=())

    @property
    def degrees(self) -> _Frame:
        return self._degrees("degree", "out_degree + in_degree")

    @property
    def inDegrees(self) -> _Frame:
        return self._degrees("inDegree", "in_degree")

    @property
    def outDegrees(self) -> _Frame:
        return self._degrees("outDegree", "out_degree")

    @property
    def pregel(self) -> "Pregel":
        return Pregel(self)

    def filterVertices(self, condition: _Given) -> Self:
        return self._over(self._graph.filter_vertices(_column(condition)))

    def filterEdges(self, condition: _Given) -> Self:
        return self._over(self._graph.filter_edges(_column(condition)))

    def aggregateMessages(
        self,
        aggCol: _Given | Sequence[_Given],
        sendToSrc: _Given | Sequence[_Given] | None = None,
        sendToDst: _Given | Sequence[_Given] | None = None,
        **hints: object,
    ) -> _Frame:
        """One row for each vertex that is sent a message: `id`, and each aggregate under its alias."""
        _accept(hints)
        aggregates = [named(given) for given in _listed(aggCol)]
        if not aggregates:
            raise ProgramError("aggregateMessages has no aggregate. Give one, such as sum(AggregateMessages.msg).")
        packed = functions.struct(*(value.alias(f"a{n}") for n, (_, value) in enumerate(aggregates)))
        rows = aggregate_messages(self._graph, to_dst=_message(sendToDst), to_src=_message(sendToSrc), aggregate=packed)
        values = {name: sql(f"t.msg.a{n}") for n, (name, _) in enumerate(aggregates)}
        query = "SELECT id, $values FROM t WHERE t.msg IS NOT NULL"
        return _frame(rows._table.engine.view(query, values=aliased(values), t=rows._table))

    def pageRank(
        self,
        resetProbability: float = 0.15,
        sourceId: object = None,
        maxIter: int | None = None,
        tol: float | None = None,
    ) -> Self:
        """The graph with `pagerank` on its vertices and `weight` on its edges.

        The ranks sum to the number of vertices, or to 1 with a `sourceId`.
        """
        if (maxIter is None) == (tol is None):
            raise ProgramError("pageRank takes exactly one of maxIter and tol.")
        tables = self._graph._tables
        total = max(tables.vertex_count, 1) if sourceId is None else 1
        ranks = ranked(self._graph, 1 - resetProbability, (tol or 0) / total, maxIter, None, sourceId, {}, plain=True)
        vertices = _with_last(ranks, "pagerank", sql("pagerank * $total", total=total))
        edges = tables.engine.view(
            "SELECT $kept, 1e0 / degrees.out_degree AS weight FROM edges JOIN degrees ON degrees.id = edges.src",
            kept=columns((name for name in tables.edge_schema if name.lower() != "weight"), "edges"),
            edges=tables.edges,
            degrees=tables.degrees,
        )
        return self._over(self._graph._over(_tables(tables, edges, directed=True).with_attributes(vertices)))

    def connectedComponents(
        self, algorithm: str = "graphframes", *, max_iter: object = None, **hints: object
    ) -> _Frame:
        _accept(hints)
        return _frame(components(self._graph)._table)

    def stronglyConnectedComponents(self, maxIter: int) -> _Frame:
        return _frame(components(self._graph, strong=True)._table)

    def shortestPaths(self, landmarks: Sequence[object], *, is_directed: bool = True, **hints: object) -> _Frame:
        """Add `distances`: a map from each landmark that the vertex reaches to the number of edges on the way."""
        _accept(hints)
        graph, tables = self._graph, self._graph._tables
        if not is_directed:
            graph = graph._over(_tables(tables, tables.edges, directed=False).with_attributes(tables.attributes))
        return _frame(landmark_distances(graph, landmarks, reverse=True)._table)

    def labelPropagation(self, maxIter: int, **hints: object) -> _Frame:
        _accept(hints)
        return _frame(label_propagation(self._graph, max_iter=maxIter)._table)

    def triangleCount(self, storage_level: object = None, **hints: object) -> _Frame:
        _accept(hints)
        return _frame(_with_last(triangles(self._graph), "count", column("triangles")))

    def k_core(self, **hints: object) -> _Frame:
        _accept(hints)
        return _frame(_with_last(k_core(self._graph), "kcore", column("core")))

    def cache(self, *hints: object, **named_hints: object) -> Self:
        """Changes nothing: a graph keeps what it needs for as long as it lives."""
        return self

    persist = unpersist = cache

    def __repr__(self) -> str:
        return f"GraphFrame(v:[{', '.join(self._graph.vertex_columns)}], e:[{', '.join(self._graph.edge_columns)}])"

    def _degrees(self, name: str, value: str) -> _Frame:
        tables = self._graph._tables
        return _frame(tables.engine.view(f"SELECT id, {value} AS {name} FROM t WHERE {value} > 0", t=tables.degrees))

    def _over(self, graph: Graph) -> Self:
        other = object.__new__(type(self))
        other._graph = graph
        return other


class Pregel:
    """GraphFrames' builder. Each method is that of `sqlpregel.Pregel` with the same name in snake case."""

    def __init__(self, graph: GraphFrame) -> None:
        if not isinstance(graph, GraphFrame):
            raise ProgramError(f"This Pregel takes a GraphFrame, not a {type(graph).__name__}. Write g.pregel.")
        self._builder = builder.Pregel(graph._graph, dialect="spark")
        self._skips = False

    @staticmethod
    def msg() -> Column:
        return functions.msg

    @staticmethod
    def src(colName: str) -> Column:
        return functions.src(colName)

    @staticmethod
    def dst(colName: str) -> Column:
        return functions.dst(colName)

    @staticmethod
    def edge(colName: str) -> Column:
        return functions.edge(colName)

    def withVertexColumn(self, colName: str, initialExpr: _Given, updateAfterAggMsgsExpr: _Given) -> Self:
        self._builder.with_vertex_column(colName, initialExpr, _with_our_msg(updateAfterAggMsgsExpr))
        return self

    def sendMsgToSrc(self, msgExpr: _Given) -> Self:
        self._builder.send_msg_to_src(msgExpr)
        return self

    def sendMsgToDst(self, msgExpr: _Given) -> Self:
        self._builder.send_msg_to_dst(msgExpr)
        return self

    def aggMsgs(self, aggExpr: _Given) -> Self:
        self._builder.agg_msgs(_with_our_msg(aggExpr))
        return self

    def setMaxIter(self, value: int) -> Self:
        self._builder.set_max_iter(value)
        return self

    def setEarlyStopping(self, value: bool) -> Self:
        self._builder.set_early_stopping(value)
        return self

    def setStopIfAllNonActiveVertices(self, value: bool) -> Self:
        self._builder.set_stop_if_all_non_active_vertices(value)
        return self

    def setInitialActiveVertexExpression(self, value: _Given) -> Self:
        self._builder.set_initial_active_vertex_expression(value)
        return self

    def setUpdateActiveVertexExpression(self, value: _Given) -> Self:
        self._builder.set_update_active_vertex_expression(_with_our_msg(value))
        return self

    def setSkipMessagesFromNonActiveVertices(self, value: bool) -> Self:
        """GraphFrames' rule: an edge sends if its source is active, or if a message reads `dst` and either end is."""
        self._skips = value
        return self

    def _hint(self, *values: object, **named_values: object) -> Self:
        """Changes nothing: the compiler finds the columns, and the engine keeps the state."""
        return self

    setCheckpointInterval = setUseLocalCheckpoints = setIntermediateStorageLevel = _hint
    required_src_columns = required_dst_columns = required_edge_columns = _hint
    requiredSrcColumns = requiredDstColumns = requiredEdgeColumns = _hint

    def run(self) -> _Frame:
        direction, program = "all", self._builder.program
        if self._skips:
            direction = "either" if any(map(_reads_dst, program.to_dst + program.to_src)) else "out"
        return _frame(self._builder.set_active_direction(direction).run()._table)


class AggregateMessages:
    """The columns of `GraphFrame.aggregateMessages`, as in `AggregateMessages.src["age"]`."""

    src = functions.col("src")
    dst = functions.col("dst")
    edge = functions.col("edge")
    msg = functions.col("MSG")


def _frame(table: Table, order: Sequence[str] = ("id",)) -> _Frame:
    engine = table.engine
    if engine.traits.dataframes:
        return engine.to_native(table)
    return DataFrame(table).orderBy(order) if order else DataFrame(table)


def _tables(like: GraphTables, edges: Table, *, directed: bool) -> GraphTables:
    return GraphTables(edges, directed=directed, listed=like.degrees, check_unchanged=like.check_unchanged)


def _with_last(result: Result, name: str, value: exp.Expr) -> Table:
    """The rows of an algorithm, with `value` in place of the column that it added."""
    kept = columns(own for own in result.columns[:-1] if own.lower() != name)
    return result._table.engine.view("SELECT $all FROM t", all=[*kept, *aliased({name: value})], t=result._table)


def _accept(hints: dict[str, object]) -> None:
    for name in hints.keys() - _HINTS:
        raise ProgramError(f"There is no argument {name}. {choices(name, _HINTS)}")


def _column(given: _Given) -> Column:
    return functions.expr(given) if isinstance(given, str) else given


def _listed(given: _Given | Sequence[_Given] | None) -> list[_Given]:
    if isinstance(given, Mapping):
        raise ProgramError("aggregateMessages takes a column or a list of them, not a mapping. Name each with alias().")
    return [] if given is None else expressions(given)


def _message(given: _Given | Sequence[_Given] | None) -> list[Column]:
    """Several columns are the fields of one message."""
    parts = [named(part) for part in _listed(given)]
    if len(parts) > 1:
        return [functions.struct(*(value.alias(name) for name, value in parts))]
    return [value for _, value in parts]


def _with_our_msg(given: _Given) -> _Given:
    """SQL that was written for GraphFrames has another name for the message."""
    if not isinstance(given, Column | str):
        return given
    text = as_expression(given, "spark").sql
    try:
        tokens = sqlglot.tokenize(text, "spark")
    except TokenError:
        return given  # the compiler says what is wrong
    for token in reversed(tokens):
        if token.text.lower() == _THEIR_MSG and token.token_type in (TokenType.VAR, TokenType.IDENTIFIER):
            text = f"{text[: token.start]}msg{text[token.end + 1 :]}"
    return text


def _reads_dst(message: Expression) -> bool:
    paths = ([part.name.lower() for part in found.parts] for found in parse(message).find_all(exp.Column))
    return any(path[0] == "dst" and path[1:] != ["id"] for path in paths)
