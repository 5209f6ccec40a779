"""The first half of a superstep as SQL: from triplets to one aggregated message a receiver."""

from collections.abc import Iterable, Iterator, Mapping

from sqlglot import exp

from sqlpregel._compiler.analysis.effects import harmless
from sqlpregel._compiler.emitting.blocks import build_sides
from sqlpregel._compiler.plan import (
    ACTIVE,
    DEGREE,
    DST,
    EDGE,
    ENDS,
    GLOBALS,
    GROUP,
    SENT,
    SRC,
    SUPERSTEP,
    VERTEX,
    Plan,
    Send,
)
from sqlpregel._compiler.trees import aliases_read, names_read, substitute
from sqlpregel._sql.build import RESERVED_PREFIX, aliased, cast, column, literal, source, sql, union_all
from sqlpregel._sql.types import is_number

STEP = f"{RESERVED_PREFIX}step"
"""In a recursive query, the superstep that wrote a row."""


def select(plan: Plan, template: str | exp.Expr, /, **parts: object) -> exp.Select:
    """A query, joined to the globals if it reads any: to their one row, or to that of each row's group."""
    query = sql(template, **parts)
    assert isinstance(query, exp.Select)
    if any(c.table == GLOBALS and c.parent_select is query for c in query.find_all(exp.Column)):
        if not query.args.get("from_"):
            return query.from_(GLOBALS, copy=False)
        query.append("joins", _join_globals(plan, query))
    return query


def _join_globals(plan: Plan, query: exp.Select) -> exp.Join:
    if not plan.grouped:
        return exp.Join(this=exp.table_(GLOBALS), kind="CROSS")
    sources = (part.this.alias_or_name for part in (query.args["from_"], *query.args.get("joins", ())))
    member = next(alias for alias in sources if alias in (VERTEX, SENT, *ENDS))
    return exp.Join(this=exp.table_(GLOBALS), on=column(GROUP, GLOBALS).eq(column(GROUP, member)))


def where(query: exp.Expr, conditions: Iterable[exp.Expr]) -> exp.Select:
    assert isinstance(query, exp.Select)
    return query.where(*(condition.copy() for condition in conditions), copy=False)


def sent_by_all(plan: Plan, *, with_sender: bool = False) -> exp.Expr:
    """The messages of a superstep, from tables `edges` and `state`."""

    def branch(send: Send, block: exp.Expr | None) -> exp.Select:
        gate = plan.gate(send)
        terms = {term.value: column(f"{RESERVED_PREFIX}term{n}", term.end) for n, term in enumerate(send.terms)}
        sources = {end: _end_source(plan, send, end, terms) for end in ENDS}
        flags = [column(ACTIVE, end) for end in ENDS if gate in (end, "either", "both")]
        admitted = (exp.or_ if gate == "either" else exp.and_)(*flags) if flags else None
        extra = {"sender": column("id", send.sender)} if with_sender else {}
        if block:
            sources[send.sender] = sql("SELECT * FROM senders WHERE $block", senders=sources[send.sender], block=block)
        query = _triplets(plan, send, sources, admitted, terms, extra, twins=True)
        return where(query, [admitted] if admitted and not plan.from_active else [])

    return union_all(branch(send, block) for send in plan.sends for block in _blocks(plan, send))


def _blocks(plan: Plan, send: Send) -> list[exp.Expr | None]:
    """Conditions that part the senders."""
    read = aliases_read(send.message)
    if plan.blocks and read & {*ENDS} == {send.sender} and plan.gate(send) in ("all", send.sender):
        return [*build_sides(plan)]
    if not plan.hubs or send.sender not in read:
        return [None]
    return [sql(f"$key {side} $hubs", key=column(plan.key), hubs=plan.hubs) for side in ("<", ">=")]


def _end_source(plan: Plan, send: Send, end: str, names: Mapping[exp.Expr, exp.Column]) -> exp.Expr:
    computed: dict[str, exp.Expr] = {}
    for term in (term for term in send.terms if term.end == end):
        # No edge reads the value of a vertex that has none, and a column without NULLs is quicker to join and sum.
        unread = cast(literal(0), send.type) if term.value == send.value and is_number(send.type) else None
        template = "CASE WHEN $degree > 0 THEN $value ELSE $unread END" if term.needs_edge else "$value"
        parts = {"degree": column(DEGREE[end], end), "value": term.value, "unread": unread}
        computed[names[term.value].name] = sql(template, **parts)
    narrowed = plan.from_active and plan.gate(send) in (end, "both")
    if not computed and not narrowed:
        return exp.table_("state")
    query = select(plan, f"SELECT {end}.*, $terms FROM state AS {end}", terms=aliased(computed))
    return where(query, [column(ACTIVE, end)] if narrowed else [])


def sent_by_frontier(plan: Plan, state: exp.Table, *, stepped: bool = False) -> exp.Expr:
    """The same messages, starting from table `frontier`: the active vertices, perhaps among others.

    The flags in `state` may be stale. If `stepped`, the frontier's rows say which superstep it is.
    """
    active = sql("SELECT * FROM frontier WHERE $flag", flag=column(ACTIVE))

    def branches(send: Send) -> Iterator[exp.Expr]:
        gate = plan.gate(send)
        for driver in ENDS if gate == "either" else [SRC if gate == "both" else gate]:
            drivers = ENDS if gate == "both" else (driver,)
            sources = {end: active if end in drivers else state for end in ENDS}
            admitted = exp.and_(*(column(ACTIVE, end) for end in drivers))
            step = sql("$last + 1", last=column(STEP, driver))
            query = _triplets(plan, send, sources, admitted, {}, {STEP: step} if stepped else {}, twins=gate == "both")
            if gate == "either" and driver == DST:  # the first branch has the edges of active sources
                query.append("joins", _join(plan, active, "awake", SRC, kind="ANTI"))
            yield substitute(query, {SUPERSTEP: step}) if stepped else query

    return union_all(query for send in plan.sends for query in branches(send))


def _triplets(
    plan: Plan,
    send: Send,
    sources: Mapping[str, exp.Expr],
    admitted: exp.Expr | None,
    terms: Mapping[exp.Expr, exp.Column],
    extra: Mapping[str, exp.Expr],
    *,
    twins: bool,
) -> exp.Select:
    """`twins`: both ends come from one table."""
    filters = [test for test in send.guard if harmless(plan, test)]
    value = plan.as_sent(send, substitute(send.value, terms))
    if _may_fail(plan, send):
        # Engines move a filter, and the message inside it, below the joins; so it brings its conditions.
        for test in reversed([*([admitted] if admitted else []), *send.guard]):
            value = sql("CASE WHEN $test THEN $value END", test=test, value=value)
    values = {"receiver": column(send.receiver, EDGE), "msg": value, **extra}
    if "id" in names_read([plan.aggregate], SENT):
        values["id"] = column("id", send.receiver)
    if plan.grouped and GLOBALS in aliases_read(plan.aggregate):
        values[GROUP] = column(GROUP, send.sender)
    if not (plan.numbered or plan.join_unread_ends):
        ids = {column("id", end): column(end, EDGE) for end in ENDS}
        values = {name: substitute(value, ids) for name, value in values.items()}
        filters = [substitute(test, ids) for test in filters]
    query = where(sql("SELECT $values FROM edges AS edge", values=aliased(values)), filters)
    read = aliases_read(query, *([admitted] if admitted else []))
    joined = {end: sources[end] for end in ENDS if end in read or plan.join_unread_ends}
    if plan.grouped and not joined:  # only a vertex knows its group, and a group that has stopped has none
        joined = {send.sender: sources[send.sender]}
    if twins and len(joined) == 2 and len(plan.sends) > 1 and plan.shares_joins:
        joined[DST] = _unshareable(plan, joined[DST])
    for end, vertices in joined.items():
        query.append("joins", _join(plan, vertices, end, end))
    return select(plan, query)


def _unshareable(plan: Plan, vertices: exp.Expr) -> exp.Expr:
    """The same rows, behind a test that is always true but looks random, so that DuckDB shares no join of them.

    Its common_subplan optimizer would share one between two messages, and take one end's columns for the other's.
    A caller's connection, unlike our own, has that optimizer on.
    """
    return sql("SELECT * FROM vertices WHERE hash($key, random()) | 1 > 0", vertices=vertices, key=column(plan.key))


def _join(plan: Plan, vertices: exp.Expr, alias: str, end: str, kind: str | None = None) -> exp.Join:
    on = column(plan.key, alias).eq(column(end, EDGE))
    return exp.Join(this=source(vertices, alias), on=on, kind=kind)


def _may_fail(plan: Plan, send: Send) -> bool:
    return not harmless(plan, *send.guard, plan.as_sent(send, send.value))


def delivered(plan: Plan, sent: exp.Expr) -> exp.Select:
    """The messages that are not NULL."""
    # No receiver is NULL. Asking ties the filter to the edges, so that no engine evaluates the
    # message of a vertex that has none.
    tied = any(_may_fail(plan, send) for send in plan.sends)
    return select(
        plan, "SELECT * FROM sent WHERE sent.msg IS NOT NULL" + (" OR sent.receiver IS NULL" if tied else ""), sent=sent
    )


def grouped(plan: Plan, sent: exp.Expr, *, stepped: bool = False) -> exp.Select:
    """One row a receiver: `receiver` and `msg`."""
    step = column(STEP, SENT)
    aggregate = substitute(plan.aggregate, {SUPERSTEP: step}) if stepped else plan.aggregate
    constants = [c for c in aggregate.find_all(exp.Column) if c.table == GLOBALS or c == column("id", SENT)]
    keys = [column("receiver", SENT), *([step] if stepped else [])]
    if _skips_nulls(aggregate) and not any(send.guard for send in plan.sends):
        # A filter on the messages would become a condition of the join, and make it three times as slow.
        query = select(plan, "SELECT * FROM sent HAVING $aggregate IS NOT NULL", sent=sent, aggregate=aggregate)
    else:
        query = delivered(plan, sent)
    query.select(*keys, *aliased({"msg": aggregate}), append=False, copy=False)
    return select(plan, query.group_by(*keys, *dict.fromkeys(constants), copy=False))


def _skips_nulls(aggregate: exp.Expr) -> bool:
    """NULL messages do not change it, and it is NULL only if they all are."""
    node = aggregate.this if type(aggregate) is exp.Cast else aggregate
    return isinstance(node, exp.Sum | exp.Min | exp.Max) and node.this == column("msg", SENT) and not node.expressions
