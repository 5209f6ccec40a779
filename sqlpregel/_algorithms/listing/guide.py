"""How far a partial path still has to go, by a search backwards from the ends.

Each partial path has a `goal`, and each goal a search of its own. At first the goal is the path's home. A finer guide
takes the first few stops of a path as its goal, and does not pass through them, so it sees dead ends that the path
itself has made.
"""

from sqlglot import exp

from sqlpregel._algorithms.listing.question import Question
from sqlpregel._engines.base import Table
from sqlpregel._sql.build import sql


class Guide:
    def __init__(self, question: Question, goals: Table | None = None, prefix: int = 0) -> None:
        """`goals` has `home` and `goal`, which is the first `prefix` stops of a path."""
        self._question, self._engine = question, question.arcs.engine
        self.prefix = prefix
        self.depth = 0
        self.spent = 0
        self.complete = False
        self._avoids = sql("NOT list_contains(goal, arc.stop)" if goals else "true")
        ends = self._engine.view(
            """SELECT ends.*, sizes.only_end FROM ends
               JOIN (SELECT home, count(*) = 1 AS only_end FROM ends GROUP BY home) AS sizes
               ON sizes.home = ends.home""",
            ends=question.ends,
        )
        found = "goals.goal FROM ends JOIN goals ON goals.home = ends.home" if goals else "home AS goal FROM ends"
        # From `id`, an end is `hops` away for a path that is there before `latest`, and nearer before `beaten`.
        self._known = self._fringe = self._engine.keep(
            f"SELECT ends.home, id, 0 AS hops, latest, nullif(latest, latest) AS beaten, only_end, {found}",
            ends=ends,
            goals=goals,
        )

    def rated(self, paths: Table | exp.Expr, path: str = "walk.path") -> Table:
        """Those of these paths that may reach an end in time. `path` is computed only for those.

        Each gets a `bound`, the least length that it can have at an end, and says whether it has `arrived` at one.
        """
        bound = "greatest(walk.bound, walk.length + coalesce(way.hops, $beyond))"
        return self._engine.keep(
            f"""SELECT walk.cohort, walk.home, walk.goal, walk.id, {path} AS path, walk.length, walk.began, walk.moment,
                       {bound} AS bound, coalesce(way.hops = 0, false) AS arrived,
                       coalesce(way.only_end, false) AS finished
                FROM paths AS walk LEFT JOIN known AS way
                ON way.goal = walk.goal AND way.id = walk.id AND coalesce(walk.moment < way.latest, true)
                   AND (way.beaten IS NULL OR way.beaten <= walk.moment)
                WHERE (way.id IS NOT NULL OR $searching) AND coalesce({bound} <= $longest, true)""",
            paths=paths,
            known=self._known,
            searching=sql("walk.goal IN (SELECT DISTINCT goal FROM fringe)", fringe=self._fringe),
            beyond=self.depth + 1,
            longest=self._question.longest,
        )

    def useful_arcs(self, shortest: int) -> Table | exp.Expr:
        """At least the arcs that can be a path's last, if it is to have this length or more and still reach an end."""
        arcs, longest = self._question.arcs, self._question.longest
        if not self._sees_enough(shortest):
            return arcs
        return sql(
            """SELECT arcs.* FROM arcs
               SEMI JOIN (SELECT DISTINCT id FROM known WHERE coalesce(hops <= $left, true)) AS near
               ON near.id = arcs.dst""",
            arcs=arcs,
            known=self._known,
            left=None if longest is None else longest - shortest,
        )

    def deepen(self, paths: Table, shortest: int, budget: float) -> bool:
        """Search on for the goals of these paths, if that helps and leaves `spent` within the budget."""
        if self._sees_enough(shortest):
            return False
        fringe = self._engine.view(
            "SELECT fringe.* FROM fringe JOIN (SELECT DISTINCT goal FROM paths) AS sought ON sought.goal = fringe.goal",
            fringe=self._fringe,
            paths=paths,
        )
        query = "SELECT coalesce(sum(degree), 0) FROM fringe JOIN degrees ON degrees.id = fringe.id"
        (cost,) = self._engine.row(query, fringe=fringe, degrees=self._question.fan_in)
        if self.spent + cost > budget:
            return False
        self.spent, self.depth = self.spent + cost, self.depth + 1
        self._fringe = self._engine.keep(
            f"""SELECT step.home, step.id, $depth AS hops, max(step.moment) AS latest, max(known.latest) AS beaten,
                       false AS only_end, step.goal
                FROM (
                    SELECT home, goal, arc.src AS id, arc.moment FROM fringe JOIN arcs AS arc ON arc.dst = fringe.id
                    WHERE coalesce(arc.moment < fringe.latest, true) AND $avoids
                          AND {self._question.may_enter} AND {self._question.may_leave}
                ) AS step LEFT JOIN known ON known.goal = step.goal AND known.id = step.id
                GROUP BY step.home, step.goal, step.id
                HAVING count(known.id) = 0 OR max(step.moment) > max(known.latest)""",
            fringe=fringe,
            arcs=self._question.arcs,
            known=self._known,
            depth=self.depth,
            avoids=self._avoids,
        )
        self.complete = not self._fringe.rows
        if not self.complete:
            query = "SELECT * FROM known UNION ALL SELECT * FROM fringe"
            self._known = self._engine.keep(query, known=self._known, fringe=self._fringe)
        return True

    def affordable_prefix(self, paths: Table, rows: int) -> int | None:
        """The longest prefix of these paths for which a finer guide would hold no more rows than this."""
        engine = self._engine
        sizes = engine.keep("SELECT goal, count(*) AS size FROM known GROUP BY goal", known=self._known)
        low, high = self.prefix, engine.row("SELECT max(length) + 1 FROM paths", paths=paths)[0]
        while low < high:
            middle = (low + high + 1) // 2
            (needed,) = engine.row(
                """SELECT coalesce(sum(size), 0)
                   FROM (SELECT DISTINCT goal, list_slice(path, 1, $prefix) AS prefix FROM paths) AS finer
                   JOIN sizes ON sizes.goal = finer.goal""",
                prefix=middle,
                paths=paths,
                sizes=sizes,
            )
            low, high = (middle, high) if needed <= rows else (low, middle - 1)
        return low if low > self.prefix else None

    def _sees_enough(self, shortest: int) -> bool:
        """Whether a path of this length or more, at a vertex that the search has not met, can reach no end."""
        longest = self._question.longest
        return self.complete or (longest is not None and shortest + self.depth >= longest)
