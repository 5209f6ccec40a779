"""Bounds on an answer whose rows can far outnumber the edges."""

import contextlib
from collections.abc import Iterator, Sequence

from sqlglot import exp

from sqlpregel._engines.base import Engine, Table
from sqlpregel._sql.build import columns, sql
from sqlpregel.errors import ResourceError
from sqlpregel.errors._wording import counted, warn

_LARGE_FOR_A_CLUSTER = 10**12
"""Bytes."""


def keep_at_most(
    engine: Engine, rows: Table | exp.Expr, limit: int | None, noun: tuple[str, str], order: Sequence[str] = ()
) -> Table:
    """Keep the rows of a table or query, and warn if `limit` leaves some out.

    With an `order`, the first rows stay. Without one any do, and the engine may stop as soon as it has enough.
    """
    if limit is None:
        return rows if isinstance(rows, Table) else engine.keep(rows)

    def first(source: Table | exp.Expr, count: int) -> Table:
        query = sql("SELECT * FROM found", found=source)
        assert isinstance(query, exp.Select)
        return engine.keep((query.order_by(*columns(order)) if order else query).limit(count))

    kept = first(rows, limit + 1)
    if kept.rows <= limit:
        return kept
    warn(f"The answer is cut short at {counted(limit, *noun)}, and there are more. Raise `limit=`, or leave it out.")
    return first(kept, limit)


def check_room(engine: Engine, rows: float, row_bytes: float, noun: tuple[str, str], cure: str) -> None:
    """Refuse to start on rows that memory and disk could not hold. `cure` names the options that bound them.

    `rows` must not be an overestimate. Where the room is unknown, as on a cluster, a huge answer only warns.
    """
    room, needed = engine.room(), rows * row_bytes
    size = f"There would be at least {counted(int(rows), *noun)}, about {needed / 1e9:,.1f} GB"
    if room is None:
        if needed > _LARGE_FOR_A_CLUSTER:
            warn(f"{size}. {cure}")
    elif needed > room:
        raise ResourceError(f"{size}, but memory and disk have room for {room / 1e9:,.1f} GB. {cure}")


@contextlib.contextmanager
def bounded_by(cure: str) -> Iterator[None]:
    """If memory or disk runs out inside this, the error also names the options that bound the answer."""
    try:
        yield
    except ResourceError as error:
        if cure in str(error):
            raise
        raise ResourceError(f"{error} {cure}") from error
