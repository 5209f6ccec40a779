"""Distances from a set of vertices, by Bellman and Ford's relaxation."""

import dataclasses
import math
from collections.abc import Sequence
from dataclasses import dataclass

from sqlglot import exp

from sqlpregel._algorithms.paths.shown_cycle import shown_cycle
from sqlpregel._algorithms.weights import Weight
from sqlpregel._engines.base import Table
from sqlpregel._graph.tables import GraphTables
from sqlpregel._runtime.run import Run
from sqlpregel._sql.build import aliased, cast, column, literal, sql
from sqlpregel.builder import Pregel
from sqlpregel.errors import InputError
from sqlpregel.graph import Graph
from sqlpregel.program import Program

_FIRST_STRETCH = 16
"""Supersteps before the first look for a negative cycle. Each later stretch is twice as long."""


@dataclass(frozen=True)
class Search:
    graph: Graph
    sources: Sequence[int | str]
    weight: Weight | None
    reverse: bool
    max_distance: float = math.inf
    targets: Sequence[int | str] = ()
    """If any, only their rows are wanted."""

    @property
    def ends(self) -> tuple[str, str]:
        """The end of an edge that is nearer to the sources, then the other."""
        return ("dst", "src") if self.reverse else ("src", "dst")

    @property
    def step(self) -> exp.Expr:
        return self.weight.value if self.weight else literal(1)

    @property
    def is_source(self) -> exp.Expr:
        return sql("id IN ($ids)", ids=[literal(id_) for id_ in self.sources])

    @property
    def is_target(self) -> exp.Expr:
        return sql("id IN ($ids)", ids=[literal(id_) for id_ in self.targets])

    @property
    def may_cycle(self) -> bool:
        return bool(self.weight and self.weight.negative)

    def program(self) -> Program:
        """The whole search, if no weight is negative."""
        near, far = self.ends
        offer = f"{near}.distance + {self.step.sql('duckdb')}"
        return (
            self.spreading(f"CASE WHEN {far}.distance IS NULL OR {offer} < {far}.distance THEN {offer} END")
            .set_description("Shortest paths")
            .with_vertex_column("distance", self._initial(self._beyond()).sql("duckdb"), "least(distance, msg)")
            .set_initial_active_vertex_expression(self.is_source.sql("duckdb"))
            .program
        )

    def spreading(self, message: str) -> Pregel:
        """The frame of a program in which the lowest message spreads away from the sources."""
        builder = Pregel(self.graph)
        send = builder.send_msg_to_src if self.reverse else builder.send_msg_to_dst
        return (
            send(message)
            .agg_msgs("min(msg)")
            .set_update_active_vertex_expression("msg IS NOT NULL")
            .set_active_direction("sender")
            .set_max_iter(None)
            .set_stop_if_all_non_active_vertices(True)
        )

    def within_reach(self, state: Table, names: Sequence[str] = ("distance",)) -> Table:
        """`id` and these columns of the wanted rows of a search's last state, NULL for a vertex that is too far."""
        template = "CASE WHEN $beyond IS NULL OR distance < $beyond THEN $value END"
        values = {name: sql(template, beyond=self._beyond(), value=column(name)) for name in names}
        query = "SELECT id, $values FROM state WHERE $is_target" if self.targets else "SELECT id, $values FROM state"
        return state.engine.view(query, state=state, values=aliased(values), is_target=self.is_target)

    def watched(self, tables: GraphTables, run: Run, *, resumable: bool) -> Table:
        """The search in stretches. Each vertex notes who gave it its distance; a ring of those is a negative cycle."""
        near, far = self.ends
        offer = f"{near}.distance + {self.step.sql('duckdb')}"
        message = f"{{'distance': {offer}, 'parent': {near}.id}}"
        program = (
            self.spreading(f"CASE WHEN {far}.distance IS NULL OR {offer} < {far}.distance THEN {message} END")
            .with_vertex_column("distance", "known", "coalesce(msg.distance, distance)")
            .with_vertex_column("parent", "giver", "coalesce(msg.parent, parent)")
            .set_initial_active_vertex_expression("known IS NOT NULL")
            .program
        )
        saved = run.restore() if resumable else {}
        start = saved.get("start") or tables.engine.view(
            "SELECT id, $initial AS known, nullif(id, id) AS giver FROM t",
            t=tables.ids,
            initial=self._initial(None),
        )
        stretch = _FIRST_STRETCH
        while True:
            state = run.inner_program(dataclasses.replace(program, max_iter=stretch), tables.with_attributes(start))
            start = tables.engine.keep("SELECT id, distance AS known, parent AS giver FROM t", t=state)
            parents = tables.engine.view("SELECT id, giver AS parent FROM t WHERE giver IS NOT NULL", t=start)
            # Also when the search has ended: rounding can make a cycle negative for a few laps only.
            if cycle := shown_cycle(parents, backwards=self.reverse):
                both_ways = " In an undirected graph, every negative edge is one." if not tables.directed else ""
                rounding = (
                    " If its fractions sum to 0, rounding has done this: use whole numbers."
                    if not (self.weight and self.weight.whole)
                    else ""
                )
                raise InputError(
                    f"The cycle {cycle} has a negative weight, so no path is the shortest.{both_ways}{rounding} "
                    "Correct its weights, or leave out edges with `filter_edges()`."
                )
            if run.stop_reason != "max_iter":
                return state
            if resumable:
                run.save(start=start)
            stretch *= 2

    def _initial(self, elsewhere: float | None) -> exp.Expr:
        value = sql("CASE WHEN $chosen THEN 0 ELSE $elsewhere END", chosen=self.is_source, elsewhere=elsewhere)
        return cast(value, self.weight.type if self.weight else "BIGINT")

    def _beyond(self) -> float | None:
        """The least distance that is too far. Vertices start there, and so refuse every offer past the limit."""
        if self.weight and not self.weight.whole:
            return math.nextafter(self.max_distance, math.inf) if self.max_distance < math.inf else None
        return math.floor(max(self.max_distance, -(2**63))) + 1 if self.max_distance < 2**63 - 1 else None
