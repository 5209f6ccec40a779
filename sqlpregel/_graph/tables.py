"""The tables of one graph. Each is derived when it is first needed, then kept."""

import copy
import threading
from collections.abc import Callable, Hashable, Iterable, Sequence

from sqlglot import exp

from sqlpregel._compiler.emitting import layout
from sqlpregel._compiler.plan import DST, KEY, SRC
from sqlpregel._engines.base import Hints, Table
from sqlpregel._graph.keys import Keys, with_counts
from sqlpregel._graph.renumbering import renumbered
from sqlpregel._sql.build import columns, sql
from sqlpregel._sql.types import Schema, is_integer, is_text


class GraphTables:
    def __init__(
        self,
        edges: Table,
        *,
        directed: bool,
        listed: Table | None = None,
        keys: Keys | None = None,
        check_unchanged: Callable[[], None] = lambda: None,
    ) -> None:
        """`edges` has no NULL end. The vertices are their ends and the ids of `listed`."""
        self.engine = edges.engine
        self.directed = directed
        self.listed = listed
        self.keys = keys
        """The parts of the ids, if they have several."""
        self.check_unchanged = check_unchanged
        self.attributes: Table | None = None
        """One row a vertex: `id` and the user's columns. None if there are only ids."""
        self.stale_columns: frozenset[str] = frozenset()
        """The attributes that come from a graph with other edges."""
        self.edge_schema = edges.schema
        self._edges = edges
        self._derived: dict[Hashable, Table] = {}
        self._lock = threading.RLock()

    def with_attributes(self, attributes: Table | None, *, stale: Iterable[str] = ()) -> "GraphTables":
        """The same vertices and edges, and the same layouts, under other vertex columns."""
        other = copy.copy(self)
        other.attributes, other.stale_columns = attributes, frozenset(stale)
        return other

    @property
    def edges(self) -> Table:
        """The edges as they were given. This may read the input file."""
        self.check_unchanged()
        return self._edges

    @property
    def edge_attributes(self) -> list[str]:
        return list(self.edge_schema)[2:]

    @property
    def arcs(self) -> Table:
        """The edges, once for each direction in which they count. This may read the input file."""
        edges = self.edges
        if self.directed:
            return edges
        return self.once("arcs", lambda: self.engine.view(layout.both_ways(self.edge_attributes), edges=edges))

    @property
    def vertex_schema(self) -> Schema:
        return self.attributes.schema if self.attributes else {"id": self.edge_schema["src"]}

    @property
    def vertex_count(self) -> int:
        return (self.attributes or self.ids).rows

    @property
    def edge_count(self) -> int:
        return self.edges.rows

    @property
    def ids(self) -> Table:
        """One row a vertex, with `id` among its columns. Quicker to find than `degrees`."""
        return self._known_ids() or self.once("ids", lambda: self.engine.keep(self._ids_query()))

    def ids_for_one_reading(self) -> Table:
        """The same, as a view if they are not kept yet."""
        return self._known_ids() or self.engine.view(self._ids_query(), holds=(self._edges, self.listed))

    def _known_ids(self) -> Table | None:
        kept = (self._derived[name] for name in ("degrees", "ids", "places") if name in self._derived)
        return next(kept, self.keys.parts if self.keys and not self.listed else None)

    def _ids_query(self) -> exp.Expr:
        return sql(layout.ids(with_listed=self.listed is not None), edges=self.edges, listed=self.listed)

    @property
    def id_range(self) -> range | None:
        """From the smallest id to the largest, if they are integers."""
        if not is_integer(self.edge_schema["src"]):
            return None
        lowest, highest = self.engine.row("SELECT min(id), max(id) FROM ids", ids=self.ids)
        return range(lowest, highest + 1) if lowest is not None and max(-lowest, highest) < 2**62 else None

    @property
    def degrees(self) -> Table:
        """One row a vertex: `id`, `out_degree` and `in_degree`."""
        query = layout.degrees(directed=self.directed, with_listed=self.listed is not None)
        return self.once("degrees", lambda: self.engine.keep(query, edges=self.edges, listed=self.listed))

    @property
    def numbering(self) -> Table:
        """`degrees`, with a dense key in front. Only for engines with `dense_keys`."""
        return self.once("numbering", lambda: self.engine.keep(layout.numbering(), degrees=self.degrees))

    @property
    def groups(self) -> tuple[str, ...]:
        """The vertex columns that name a group, if each group is a graph of its own."""
        return self.keys.groups if self.keys else ()

    def members(self, *, counted: bool = False) -> Table:
        """`id` and `GROUP`, of at least these vertices; and if `counted`, their groups' `COUNTS`."""
        assert self.keys
        members = self.once("members", self.keys.group_of_each)
        return self.once("group_sizes", lambda: with_counts(members, self.degrees)) if counted else members

    def vertices(self, *, numbered: bool = False, degrees: Sequence[str] = (), of_group: Sequence[str] = ()) -> Table:
        """One row a vertex: `id`, the user's columns, and the key, degrees and columns of `members` asked for."""
        if of_group:
            return self.engine.view(
                "SELECT given.*, $extra FROM given JOIN members ON members.id = given.id",
                extra=columns(of_group, "members"),
                given=self.vertices(numbered=numbered, degrees=degrees),
                members=self.members(counted=len(of_group) > 1),
            )
        extra = columns([KEY, *degrees] if numbered else degrees, "derived")
        if self.attributes and not extra:
            return self.attributes
        derived = self.numbering if numbered else self.degrees if degrees else self.ids
        if not self.attributes:
            return self.engine.view("SELECT id, $extra FROM derived", extra=extra, derived=derived)
        return self.engine.view(
            "SELECT given.*, $extra FROM given JOIN derived ON derived.id = given.id",
            extra=extra,
            given=self.attributes,
            derived=derived,
        )

    def layout(
        self,
        attributes: Sequence[str] = (),
        *,
        numbered: bool = False,
        sorted_by: str | None = None,
        tiled: bool = False,
        receiver: str = DST,
    ) -> Table:
        """The arcs as a kept table: `src`, `dst` and at least these attributes. Messages go to `receiver`."""
        sender, cluster_by = SRC if receiver == DST else DST, None
        if self.engine.traits.distributed:
            # Senders that are copied to the edges leave nothing to shuffle. Otherwise edges wait at their sender.
            cluster_by = receiver if self.vertex_count <= self.engine.traits.broadcast_vertices else sender

        def make() -> Table:
            if numbered and is_text(self.edge_schema["src"]):
                edges = renumbered(self.edges, self.numbering, KEY, attributes)
                if self.directed and not sorted_by:
                    return edges
                query = layout.laid_out(attributes, numbered=False, sorted_by=sorted_by, tiled=tiled)
                return self.engine.keep(query, arcs=GraphTables(edges, directed=self.directed).arcs)
            query = layout.laid_out(attributes, numbered=numbered, sorted_by=sorted_by, tiled=tiled)
            numbering = self.numbering if numbered else None
            hints = Hints(clustered_by=cluster_by, joined_on=sender, reproducible=True)
            return self.engine.keep(query, hints, arcs=self.arcs, numbering=numbering)

        return self.once((frozenset(attributes), numbered, sorted_by, tiled, cluster_by), make)

    def labels(self) -> dict[str, str]:
        """Names that a person can read, for the tables that exist so far."""
        derived = {name: table for name, table in self._derived.copy().items() if isinstance(name, str)}
        known = {**derived, "edges": self._edges, "listed": self.listed, "vertices": self.attributes}
        return {table.name: label for label, table in known.items() if table}

    def once(self, name: Hashable, make: Callable[[], Table]) -> Table:
        """A table that is derived from the vertices and edges alone, made when it is first asked for."""
        with self._lock:
            if name not in self._derived:
                self._derived[name] = make()
            return self._derived[name]
