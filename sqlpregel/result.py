"""The rows that a run gives, still inside the engine, and how the run went."""

import os
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from sqlpregel._engines.base import Table
from sqlpregel._io.files import extensions
from sqlpregel._io.pandas import as_pandas
from sqlpregel._runtime.record import RunRecord
from sqlpregel.errors import ProgramError
from sqlpregel.errors._wording import counted
from sqlpregel.graph import Graph, _view
from sqlpregel.history import Superstep
from sqlpregel.program import Program

if TYPE_CHECKING:
    import pandas
    import polars
    import pyarrow

__all__ = ["Result"]


class Result:
    """One row a vertex, unless its function says otherwise: `id`, the input's columns, the new columns.

    Runs and algorithms make it; its constructor is private. Exports other than `to_native` are in order of id.
    """

    _noun = ("vertex", "vertices")
    """What a row with new columns stands for."""

    def __init__(self, graph: Graph, record: RunRecord) -> None:
        self._graph = graph
        self._record = record

    @property
    def _table(self) -> Table:
        return self._record.table

    @property
    def _flat(self) -> RunRecord:
        return self._record.flat or self._record

    @property
    def columns(self) -> list[str]:
        return list(self._table.schema)

    @property
    def _new_columns(self) -> list[str]:
        """Those that were added to the input's. None were, if the rows are not the input's."""
        return self.columns[len(self._graph._tables.vertex_schema) :] if self._record.by_vertex else []

    @property
    def history(self) -> tuple[Superstep, ...]:
        return self._record.history

    @property
    def supersteps(self) -> int:
        """The supersteps whose update ran, or an algorithm's rounds. A "monotone" entry of the history is one."""
        return self._record.supersteps

    @property
    def stop_reason(self) -> str | None:
        """no_messages, no_active, until or max_iter. None if the algorithm has no loop."""
        return self._record.stop_reason

    @property
    def program(self) -> Program | None:
        """The Pregel program that ran, to start from. None if the algorithm is not a single one."""
        return self._record.program

    @property
    def summary(self) -> Mapping[str, Any]:
        """What the algorithm found beside the rows, such as the largest clusters. It prints as text. Most have none."""
        return self._record.summary

    def explain(self) -> str:
        """The SQL that ran, with the optimisations of each program."""
        return self._record.transcript.text()

    def to_arrow(self) -> "pyarrow.Table":
        return self._table.engine.to_arrow(self._record.ordered())

    def to_pandas(self) -> "pandas.DataFrame":
        """Integers and booleans with NULLs get pandas' nullable types, so that no id becomes a float."""
        return as_pandas(self.to_arrow())

    def to_polars(self) -> "polars.DataFrame":
        import polars

        return polars.DataFrame(self.to_arrow())

    def to_native(self) -> Any:
        """A DuckDB relation or a Spark DataFrame, on the graph's `connection` if it was given one."""
        return self._table.engine.to_native(self._table)

    def to_graph(self) -> Graph:
        """The graph with these rows as its vertices, so that the next run can read the new columns."""
        if not self._record.by_vertex:
            raise ProgramError("This result does not have one row a vertex, so it cannot be a graph's vertices.")
        tables = self._graph._tables
        replaced = set(self.columns[len(tables.vertex_schema) :])
        return self._graph._over(tables.with_attributes(self._table, stale=tables.stale_columns - replaced))

    def write(self, path: str | os.PathLike[str], *, table: str | None = None) -> None:
        """Write a file, whole or not at all, in the format of its extension; or a `table` of a DuckDB file."""
        backend, inputs = self._graph._backend, self._graph._inputs
        backend.check_output(path, inputs.files, table=table, input_tables=inputs.tables)
        has_cells = extensions(os.fspath(path))[0] in (".csv", ".tsv", ".xlsx")
        backend.write(self._table.engine, (self._flat if has_cells else self._record).ordered(), path, table=table)

    def report(self, path: str | os.PathLike[str]) -> None:
        """Write one self-contained HTML page: the result, the supersteps, the program and its SQL."""
        _view("page:write_report")(self, path)

    def __arrow_c_stream__(self, requested_schema: object = None) -> object:
        return self.to_arrow().__arrow_c_stream__(requested_schema)

    def __len__(self) -> int:
        return self._table.rows

    def __repr__(self) -> str:
        ending = (
            f" after {counted(self.supersteps, self._record.unit)} ({self.stop_reason})" if self.stop_reason else ""
        )
        return f"<Result of {counted(len(self), 'row')}{ending}: {', '.join(self.columns)}>"

    def _repr_html_(self) -> str:
        return str(_view("notebook:show_result")(self))
