"""A bound program, and what the passes have decided about running it.

Expressions are sqlglot trees, fit for the engine, whose columns all carry one of the aliases below.
They are shared between plans, so nothing changes one in place.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field

from sqlglot import exp

from sqlpregel._compiler import facts
from sqlpregel._compiler.trees import names_read
from sqlpregel._sql.build import RESERVED_PREFIX, cast, column, sql
from sqlpregel._sql.traits import Traits
from sqlpregel._sql.types import BOOLEAN, Schema

VERTEX, SRC, DST, EDGE = "vertex", "src", "dst", "edge"
SENT = "sent"
"""One message, inside the aggregate."""
INBOX = "inbox"
"""The aggregate of a vertex's messages."""
GLOBALS = "globals"
"""The program's own globals."""
RUN = "run"
"""The built-in globals: vertex_count, edge_count and superstep."""
ENDS = (SRC, DST)

KEY = f"{RESERVED_PREFIX}key"
ACTIVE = f"{RESERVED_PREFIX}active"
CHANGED = f"{RESERVED_PREFIX}changed"
HEARD = f"{RESERVED_PREFIX}heard"
"""If the plan revisits: the last superstep changed the vertex; it brought the vertex a message."""
GROUP = f"{RESERVED_PREFIX}group"
COUNTS = {name: f"{RESERVED_PREFIX}{name}" for name in ("vertex_count", "edge_count")}
"""If the graph has groups, the vertex columns that stand for the built-in counts."""
PARAMETER = f"{RESERVED_PREFIX}param_"
"""Under `RUN`, starts the name of a parameter that differs between many runs."""
AS_GIVEN, AS_ID = f"{PARAMETER}value_", f"{PARAMETER}id_"
"""Each has two columns. The second has the type of the ids, and is read where it is compared with one."""
DEGREE = {SRC: "out_degree", DST: "in_degree"}

MSG = column("msg", INBOX)
SUPERSTEP = column("superstep", RUN)


@dataclass(frozen=True)
class Context:
    """What the passes know besides the program."""

    traits: Traits
    vertex_count: int
    edge_count: int
    id_range: range | None = None
    """From the smallest id to the largest, if they are integers and that could matter."""


@dataclass(frozen=True)
class Term:
    """Part of a message that reads one end alone."""

    end: str
    value: exp.Expr
    needs_edge: bool
    """It may fail, so a vertex without an edge at this end must not evaluate it."""


@dataclass(frozen=True)
class Send:
    """One message expression: `value`, on the triplets where all of `guard` is true."""

    receiver: str
    value: exp.Expr
    type: exp.DataType
    guard: tuple[exp.Expr, ...] = ()
    terms: tuple[Term, ...] = ()

    @property
    def sender(self) -> str:
        return SRC if self.receiver == DST else DST

    @property
    def message(self) -> exp.Expr:
        if not self.guard:
            return self.value
        return sql("CASE WHEN $guard THEN $value END", guard=exp.and_(*self.guard), value=self.value)


@dataclass(frozen=True)
class Monotone:
    """Proof that any order of delivering messages ends in the same state."""

    column: str
    lowest: bool
    """It is a minimum, not a maximum."""
    sends: tuple[Send, ...]
    """The offers of an active sender. Keeping the best does the work of the guards that these lack."""
    edge_premises: tuple[exp.Expr, ...]
    vertex_premises: tuple[exp.Expr, ...]
    """The proof holds if no edge and no vertex makes one of these false."""
    all_heard: bool
    """Every value is sent when a vertex first holds it, so sending it again changes nothing."""


@dataclass(frozen=True)
class Goal:
    """The run may end once these vertices have their final value.

    Whoever sets it vouches that `column` only falls, that only active vertices send, and never less than they hold.
    """

    column: str
    ids: tuple[int | str, ...]
    with_ties: bool
    """So must every vertex whose final value equals the highest of theirs."""


@dataclass(frozen=True, kw_only=True)
class Plan:
    # The program.
    dialect: str
    inputs: tuple[str, ...]
    """The input's vertex columns, `id` first."""
    types: Mapping[str, Schema]
    """The columns under each alias."""
    ask_type: Callable[[exp.Expr], exp.DataType]
    """The engine's type for an expression; UNKNOWN if it is none by itself."""
    collated: bool
    """Some text may have a collation, which its type does not show."""
    initial: Mapping[str, exp.Expr]
    update: Mapping[str, exp.Expr]
    globals: Mapping[str, exp.Expr]
    sends: tuple[Send, ...]
    aggregate: exp.Expr
    initial_message: exp.Expr | None
    receivers_only: bool
    active_initial: exp.Expr
    active_update: exp.Expr
    direction: str
    max_iter: int | None
    no_messages: bool
    no_active: bool
    until: exp.Expr | None
    goal: Goal | None = None

    # How it runs. Binding gives the plain plan.
    edge_columns: tuple[str, ...]
    carried: tuple[str, ...]
    """The vertex columns that pass from superstep to superstep."""
    grouped: bool = False
    """The graph has groups. Each vertex carries its own, and table `globals` has a row for each."""
    shares_joins: bool = False
    """The engine must be kept from sharing a self-join between two messages."""
    accept: tuple[exp.Expr, ...] = ()
    """A vertex has received its aggregated message only if all of these are true."""
    all_active: bool = False
    """To the program every vertex is active; the flag is ours, and marks those worth hearing."""
    silent: exp.Expr | None = None
    """True of vertices that have nothing to send in superstep 1."""
    join_unread_ends: bool = True
    from_active: bool = False
    sparse: bool = False
    revisits: bool = False
    """Vertices do not sleep, so narrow supersteps start from those that changed. Never together with `sparse`."""
    recursive: bool = False
    monotone: Monotone | None = None
    numbered: bool = False
    hubs: int = 0
    """If not 0, the senders with a lower key are joined apart from the rest."""
    blocks: range | None = None
    """The first key of each range of vertices that a dense superstep takes by itself."""
    sorted_by: str | None = None
    tiled: bool = False
    """The edges are sorted only roughly, by sender too."""
    applied: Mapping[str, str] = field(default_factory=dict)
    """The passes that changed the plan, each with a line about itself."""

    @property
    def key(self) -> str:
        """The vertex column that edges refer to."""
        return KEY if self.numbered else "id"

    @property
    def changing(self) -> tuple[str, ...]:
        return tuple(name for name, value in self.update.items() if value != column(name, VERTEX))

    @property
    def degrees(self) -> tuple[str, ...]:
        """The degree columns that the graph can supply, since no other column has their name."""
        taken = {name.lower() for name in (*self.inputs, *self.initial)}
        return tuple(name for name in DEGREE.values() if name not in taken)

    @property
    def degrees_read(self) -> tuple[str, ...]:
        read = {*self.carried, *names_read(self.expressions(), VERTEX)}
        return tuple(name for name in self.degrees if name in read)

    @property
    def group_columns(self) -> tuple[str, ...]:
        """What the graph must supply about each vertex's group."""
        read = names_read(self.expressions(), VERTEX, *ENDS)
        return (GROUP, *(name for name in COUNTS.values() if name in read)) if self.grouped else ()

    def may_last(self, supersteps: int) -> bool:
        return self.max_iter is None or self.max_iter >= supersteps

    def gate(self, send: Send) -> str:
        """Which ends must be active for `send`: all (none must), src, dst, either or both."""
        return {"sender": send.sender, "out": SRC, "in": DST}.get(self.direction, self.direction)

    def type_of(self, value: exp.Expr) -> exp.DataType:
        node = value.unnest()
        if isinstance(node, exp.Column):
            return self.types[VERTEX if node.table in ENDS else node.table][node.name]
        is_test = isinstance(node, (exp.Boolean, exp.Is, exp.Not, exp.And, exp.Or, *facts.COMPARISONS))
        return BOOLEAN if is_test else self.ask_type(node)

    def is_ordered(self, type_: exp.DataType) -> bool:
        return facts.made_of(type_, facts.ORDERED, collated=self.collated)

    def as_sent(self, send: Send, value: exp.Expr) -> exp.Expr:
        """The `value` of a send, in the type that all messages share."""
        return value if send.type == self.types[SENT]["msg"] else cast(value, self.types[SENT]["msg"])

    def loop_expressions(self) -> Iterator[exp.Expr]:
        """Everything that a superstep evaluates."""
        yield from (send.message for send in self.sends)
        yield from (self.aggregate, *self.accept, self.active_update, *self.globals.values())
        yield from (self.update[name] for name in self.changing)
        if self.until:
            yield self.until

    def expressions(self) -> Iterator[exp.Expr]:
        yield from (*self.initial.values(), self.active_initial, *self.loop_expressions())
        if self.initial_message:
            yield self.initial_message
