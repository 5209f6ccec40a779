"""Each edge beside its two vertices, and one round of messages along them."""

from collections.abc import Iterable, Sequence

from sqlglot import exp

from sqlpregel._algorithms.arguments import expressions, without_attributes
from sqlpregel._algorithms.results import vertex_result
from sqlpregel._runtime.run import Run
from sqlpregel._sql.build import column, struct
from sqlpregel.builder import Pregel
from sqlpregel.column import Column
from sqlpregel.errors import ProgramError
from sqlpregel.graph import Graph
from sqlpregel.result import Result

_Message = Column | str | float


def triplets(graph: Graph) -> Result:
    """One row for each edge, and each direction in which it counts: the structs `src`, `edge` and `dst`.

    >>> import pyarrow, sqlpregel
    >>> graph = sqlpregel.Graph(pyarrow.table({"src": [1], "dst": [2]}))
    >>> sqlpregel.triplets(graph).to_arrow().to_pylist()
    [{'src': {'id': 1}, 'edge': {'src': 1, 'dst': 2}, 'dst': {'id': 2}}]

    Gonzalez and others, "GraphX: Graph Processing in a Distributed Dataflow Framework", 2014.
    """
    without_attributes(graph)
    tables = graph._tables
    with Run(tables) as run:
        rows = tables.engine.keep(
            """SELECT $src AS src, $edge AS edge, $dst AS dst FROM arcs AS e
               JOIN vertices AS a ON a.id = e.src JOIN vertices AS b ON b.id = e.dst""",
            src=_struct(tables.vertex_schema, "a"),
            edge=_struct(tables.edge_schema, "e"),
            dst=_struct(tables.vertex_schema, "b"),
            arcs=tables.arcs,
            vertices=tables.vertices(),
        )
        return Result(graph, run.finish(rows, ["edge"], noun=("triplet", "triplets")))


def aggregate_messages(
    graph: Graph,
    *,
    to_dst: _Message | Sequence[_Message] = (),
    to_src: _Message | Sequence[_Message] = (),
    aggregate: Column | str,
) -> Result:
    """Add `msg`: the `aggregate` of the messages that each vertex is sent in one superstep, or NULL if there is none.

    A message is an expression of `src.*`, `dst.*` and `edge.*`, or a list of them, as in a Pregel program.

    >>> import pyarrow, sqlpregel
    >>> graph = sqlpregel.Graph(pyarrow.table({"src": [1, 2], "dst": [3, 3]}))
    >>> sqlpregel.aggregate_messages(graph, to_dst="src.id", aggregate="sum(msg)").to_arrow()["msg"].to_pylist()
    [None, None, 3]

    Gonzalez and others, "GraphX: Graph Processing in a Distributed Dataflow Framework", 2014.
    """
    without_attributes(graph)
    name = "received"
    while name in map(str.lower, graph.vertex_columns):
        name += "_"
    builder = Pregel(graph).with_vertex_column(name, None, "msg").agg_msgs(aggregate).set_max_iter(1)
    for send, given in ((builder.send_msg_to_dst, to_dst), (builder.send_msg_to_src, to_src)):
        for message in expressions(given):
            send(message)
    if not builder.program.to_dst + builder.program.to_src:
        raise ProgramError("aggregate_messages has no message to send. Give to_dst, to_src or both.")
    with Run(graph._tables) as run:
        state = run.inner_program(builder.program, run.graph)
        run.stop_reason = None  # one superstep is no loop
        rows = state.engine.view("SELECT id, $received AS msg FROM state", received=column(name), state=state)
        return vertex_result(graph, run.finish(rows))


def _struct(names: Iterable[str], table: str) -> exp.Expr:
    return struct({name: column(name, table) for name in names})
