"""How many runs advance together. That changes their speed and memory, never their values."""

import functools

from sqlglot import exp

from sqlpregel._compiler import tuning
from sqlpregel._compiler.emitting.runs.messages import branches
from sqlpregel._compiler.emitting.runs.rows import NUMBER, Form, RunsPlan
from sqlpregel._compiler.plan import ACTIVE
from sqlpregel._engines.base import Table
from sqlpregel._graph.tables import GraphTables
from sqlpregel._sql.build import column, sql, union_all


class Room:
    """How far a run will reach is unknown, so all start together, and a batch sheds runs before it outgrows `rows`."""

    def __init__(self, runs: RunsPlan, graph: GraphTables, edges: Table) -> None:
        traits = graph.engine.traits
        in_memory = traits.memory // (tuning.BYTES_A_VALUE * (len(runs.carried) + 2))
        self.rows = tuning.BATCH_ROWS_ON_A_CLUSTER if traits.distributed else min(in_memory, tuning.BATCH_ROWS)
        self.vertex_count = graph.vertex_count
        self._edges = edges
        self._dense = runs.form == Form.DENSE
        self._senders = exp.true() if runs.plan.direction == "all" else column(ACTIVE)
        self._drivers = [driver for _, driver in branches(runs.plan)]
        self._fullest = 0

    def next_size(self, last_size: int | None, left: int) -> int:
        """How many runs the next batch starts with, given how many the last one ended with."""
        fullest, self._fullest = self._fullest, 0
        if self._dense:
            size = self.rows // max(self.vertex_count, 1)
        else:
            size = max(last_size, last_size * self.rows // (2 * fullest)) if last_size and fullest else left
        return max(1, min(size, left))

    def may_overflow(self, runs: int) -> bool:
        return runs > 1 and runs * self.vertex_count > self.rows

    def sizes_ahead(self, state: Table, senders: Table, runs: int) -> exp.Expr | None:
        """A query of the rows that each run may have after the next superstep. None if all surely fit."""
        self._fullest = max(self._fullest, state.rows)
        if not self.may_overflow(runs) or state.rows + senders.rows * self._most_messages <= self.rows:
            return None
        return sql(
            f"""SELECT {NUMBER}, sum(size) AS size FROM (
                    SELECT {NUMBER}, 1 AS size FROM state UNION ALL
                    SELECT {NUMBER}, messages FROM senders JOIN reach ON reach.id = senders.id WHERE $sends
                ) AS t GROUP BY {NUMBER}""",
            state=state,
            senders=senders,
            reach=self._reach,
            sends=self._senders,
        )

    def end_of_fitting(self, sizes: exp.Expr, first: int, end: int) -> int:
        """The first run that does not fit beside those before it. One run always goes on."""
        misfit, fitting = self._edges.engine.row(
            f"""SELECT min(CASE WHEN total > $room THEN {NUMBER} END), max(CASE WHEN total <= $room THEN total END)
                FROM (SELECT {NUMBER}, sum(least(size, $most)) OVER (ORDER BY {NUMBER}) AS total FROM sizes) AS t""",
            sizes=sizes,
            room=self.rows,
            most=self.vertex_count,
        )
        self._fullest = max(self._fullest, int(fitting or self.rows))
        return end if misfit is None else max(int(misfit), first + 1)

    @functools.cached_property
    def _reach(self) -> Table:
        """The most `messages` that each vertex can cause. Counting both degrees would take several times as long."""
        ends = union_all(sql(f"SELECT {end} AS id FROM edges", edges=self._edges) for end in self._drivers)
        return self._edges.engine.keep("SELECT id, count(*) AS messages FROM ends GROUP BY id", ends=ends)

    @functools.cached_property
    def _most_messages(self) -> int:
        return int(self._edges.engine.row("SELECT coalesce(max(messages), 0) FROM reach", reach=self._reach)[0])
