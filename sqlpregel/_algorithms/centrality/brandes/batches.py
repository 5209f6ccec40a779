"""Running the searches in batches, each of the size and form that the one before it suggests."""

import time

from sqlpregel._algorithms.centrality.brandes import in_columns
from sqlpregel._algorithms.centrality.brandes.batch import Batch, Searched
from sqlpregel._algorithms.centrality.brandes.in_rows import SearchInRows
from sqlpregel._engines.base import Table
from sqlpregel._runtime.run import Run
from sqlpregel.errors._wording import warn

_LEVEL_ROWS, _ARCS_A_ROW = 500_000, 4
"""A wider level misses the processor's caches. But each level reads all the arcs, so it grows with them."""
_BYTES_IN_A_STATEMENT, _BYTES_KEPT = 400, 64
"""The memory to allow for a row of the widest level, and for a vertex that a search has reached."""
_MOST_MEMORY = 2**32
_MOST_GROWTH, _MOST_TURNS = 32, 2**16
_FEWEST_LANES, _MOST_LANES = 8, 32
_ARCS_FOR_COLUMNS, _DEGREE_FOR_COLUMNS = 100_000, 3
"""Wide statements are slow to write and wide rows to keep. They save only on the arcs."""
_SECONDS_TO_JUDGE, _LONG_SECONDS = 10, 600


class Batches:
    def __init__(self, run: Run, arcs: Table, nodes: Table, cure: str) -> None:
        """`nodes` is what `with_turns` gave. `cure` tells how to shorten a long run."""
        self._run, self._arcs, self._nodes = run, arcs, nodes
        self._pace = _Pace(cure)
        self._in_rows = SearchInRows(arcs, self._pace.check)
        memory = min(arcs.engine.traits.memory or _MOST_MEMORY, _MOST_MEMORY)
        self._level_rows = min(max(_LEVEL_ROWS, arcs.rows // _ARCS_A_ROW), memory // _BYTES_IN_A_STATEMENT)
        self._batch_rows = memory // _BYTES_KEPT
        self._lanes = min(_MOST_LANES, self._batch_rows // max(nodes.rows, 1))

    def totals(self, waiting: Table, totals: Table, **also_saved: Table) -> Table:
        """Add to `totals` the `dependency` of each `node` on the sources that are `waiting`."""
        reach, soon_everywhere = self._first_reach(waiting), False
        while waiting.rows:
            found = None
            if soon_everywhere and (batch := self._for_columns(waiting)):
                self._pace.begin(batch.reach, _reach(waiting))
                found = in_columns.search_in_columns(self._arcs, self._nodes, batch, totals)
            if not (found and batch):
                batch = _next_batch(waiting, reach)
                self._pace.begin(batch.reach, _reach(waiting))
                found = self._in_rows.search(batch, totals)
            totals, sizes = found.totals, found.level_sizes
            reach = batch.reach * min(_MOST_GROWTH, self._level_rows / max(sizes), self._batch_rows / sum(sizes))
            soon_everywhere = self._was_soon_everywhere(batch, found)
            waiting = waiting.engine.keep("SELECT * FROM t WHERE turn >= $next", t=waiting, next=batch.turns.stop)
            self._pace.check()
            self._run.count_round(active=batch.sources.rows)
            self._run.save(waiting=waiting, totals=totals, **also_saved)
        return totals

    def _first_reach(self, waiting: Table) -> float:
        if _reach(waiting) <= self._level_rows or self._in_rows.is_deep(_next_batch(waiting, 0)):
            return self._batch_rows  # no level will be wide, and each batch pays for every level
        return self._level_rows / 4

    def _was_soon_everywhere(self, batch: Batch, found: Searched) -> bool:
        sizes = found.level_sizes
        return len(sizes) <= in_columns.MOST_LEVELS * 2 // 3 and 8 * sum(sizes) >= self._nodes.rows * len(batch.turns)

    def _for_columns(self, waiting: Table) -> Batch | None:
        """None if the graph is small or sparse, or most lanes would be empty."""
        if self._arcs.rows < max(_ARCS_FOR_COLUMNS, _DEGREE_FOR_COLUMNS * self._nodes.rows):
            return None
        first, last, most = _ends(waiting)
        batch = _batch(waiting, range(first, min(first + self._lanes, last + 1)))
        return batch if batch.reach >= most * max(_FEWEST_LANES, len(batch.turns) // 2) else None


def _next_batch(waiting: Table, reach: float) -> Batch:
    """As many turns as surely have no more than this reach, and one at least."""
    first, last, most = _ends(waiting)
    count = min(max(int(reach / most), 1), _MOST_TURNS, last + 1 - first)
    return _batch(waiting, range(first, first + count))


def _ends(waiting: Table) -> tuple[int, int, int]:
    """The first turn, the last, and the reach of the first. No later one has more."""
    query = "SELECT min(turn), max(turn), max(reach) FROM (SELECT turn, sum(reach) AS reach FROM t GROUP BY turn) AS s"
    first, last, most = waiting.engine.row(query, t=waiting)
    return first, last, int(most)


def _batch(waiting: Table, turns: range) -> Batch:
    sources = waiting.engine.keep("SELECT * FROM waiting WHERE turn < $stop", waiting=waiting, stop=turns.stop)
    return Batch(sources, turns, _reach(sources))


def _reach(sources: Table) -> int:
    return int(sources.engine.row("SELECT coalesce(sum(reach), 0) FROM sources", sources=sources)[0])


class _Pace:
    """Warns, once, when the present batch shows that the run will be long."""

    def __init__(self, cure: str) -> None:
        self._cure = cure
        self._run_began = self._batch_began = time.monotonic()
        self._batches_after = 0.0
        self._warned = False

    def begin(self, reach: int, waiting_reach: int) -> None:
        self._batch_began, self._batches_after = time.monotonic(), waiting_reach / reach - 1

    def check(self) -> None:
        now = time.monotonic()
        seconds = (now - self._batch_began) * self._batches_after
        if not self._warned and now - self._run_began >= _SECONDS_TO_JUDGE and seconds > _LONG_SECONDS:
            self._warned = True
            length = f"{seconds / 3600:,.0f} hours" if seconds > 7200 else f"{seconds / 60:.0f} minutes"
            warn(f"At this pace, the searches that are left would take about {length}. {self._cure}")
