"""The links that lie on no cycle, found in a logarithmic number of rounds however deep the graph is.

Each link has a unique, random-looking `mark` of 64 bits. If every vertex holds the XOR of its links' marks, then in
the XOR over a set of vertices the links inside it cancel, and those that leave it remain. Taking one link out of a
spanning tree cuts off such a set. The link is a bridge if it alone leaves the set, so that the XOR is its own mark.

The tree comes from Boruvka's contraction: in a round, each vertex hooks to the neighbour across its lowest mark, and
each tree of hooks becomes one vertex. Marks are random, so these trees are shallow. The rounds are then undone from
the last, each summing over its own trees only.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from sqlpregel._engines.base import Hints, Table
from sqlpregel._runtime.run import Run

_HASHED = Hints(few_groups=True)
"""After the first round, few of the ids are left, and an array of them all would be slow to clear."""

_LOWEST = """SELECT id, min(mark) AS mark
             FROM (SELECT a AS id, mark FROM links UNION ALL SELECT b, mark FROM links) AS ends GROUP BY id"""

# In each tree, one link is the lowest at both its ends. Then `b` hooks to `a`, which is the root.
_HOOKS = """SELECT CASE WHEN y.mark = links.mark THEN b ELSE a END AS id,
                   CASE WHEN y.mark = links.mark THEN a ELSE b END AS above, links.mark
            FROM links JOIN lowest AS x ON x.id = links.a JOIN lowest AS y ON y.id = links.b
            WHERE links.mark = x.mark OR links.mark = y.mark"""

_TWICE_AS_FAR = "SELECT own.id, other.above FROM jumps AS own JOIN jumps AS other ON other.id = own.above"

_RAISED = """SELECT own.id, coalesce(jumps.above, own.above) AS above
             FROM tops AS own LEFT JOIN jumps ON jumps.id = own.above"""

# Parallel links become one. It goes by the lowest of their marks, and `bundle` is the XOR of them all.
_CONTRACTED = """SELECT least(a, b) AS a, greatest(a, b) AS b, min(mark) AS mark, bit_xor(bundle) AS bundle FROM (
                     SELECT coalesce(x.above, links.a) AS a, coalesce(y.above, links.b) AS b, mark, bundle
                     FROM links LEFT JOIN roots AS x ON x.id = links.a LEFT JOIN roots AS y ON y.id = links.b
                 ) AS moved WHERE a <> b GROUP BY 1, 2"""

# The link of a later round stands in for all that hangs beyond it, whose XOR is its `cut`.
_CHARGES = """SELECT id, bit_xor(charge) AS charge FROM (
                  SELECT unnest([a, b]) AS id, xor(bundle, coalesce(cut, 0)) AS charge
                  FROM links LEFT JOIN cuts ON cuts.mark = links.mark
              ) AS ends GROUP BY id"""

_HANDED_UP = """SELECT id, charge FROM charges
                UNION ALL SELECT jumps.above, charges.charge FROM charges JOIN jumps ON jumps.id = charges.id"""

_CUTS = """SELECT hooks.mark, totals.cut
           FROM hooks JOIN (SELECT id, bit_xor(charge) AS cut FROM charges GROUP BY id) AS totals USING (id)"""


@dataclass(frozen=True)
class _Round:
    links: Table
    """`a`, `b`, `mark` and `bundle`."""
    jumps: Sequence[Table]
    """`id`, and the vertex that is 1, 2, 4... hooks `above` it, if there is one. The first has the hook's `mark`."""


def lone_marks(links: Table, run: Run, tables: dict[str, Table]) -> Table:
    """The `mark` of each bridge. `links` has `a`, `b` and `mark`, without loops.

    `tables` is what a checkpoint holds. Each round adds its links to it, unless a resumed run finds them there.
    """
    engine = links.engine
    rounds: list[_Round] = []
    links = engine.view("SELECT a, b, mark, mark AS bundle FROM links", links=links)
    while links.rows:
        jumps = _jumps(links)
        rounds.append(_Round(links, jumps))
        name = f"links_{len(rounds)}"
        if name not in tables:
            tables[name] = engine.keep(_CONTRACTED, _HASHED, links=links, roots=_roots(jumps))
            run.count_round(active=jumps[0].rows)
            run.save(**tables)
        links = tables[name]
    cuts = engine.view("SELECT mark, mark AS cut FROM links", links=links)  # none are left
    while rounds:
        cuts = engine.view("SELECT * FROM cuts UNION ALL SELECT * FROM more", cuts=cuts, more=_cuts(rounds.pop(), cuts))
    return engine.view("SELECT mark FROM cuts WHERE cut = mark", cuts=cuts)


def _jumps(links: Table) -> list[Table]:
    engine = links.engine
    lowest = engine.keep(_LOWEST, _HASHED, links=links)
    jumps = [engine.keep(_HOOKS, links=links, lowest=lowest)]
    while (farther := engine.keep(_TWICE_AS_FAR, jumps=jumps[-1])).rows:
        jumps.append(farther)
    return jumps


def _roots(jumps: Sequence[Table]) -> Table:
    """Each vertex with a hook, and its root `above` it. The jumps are the binary digits of the way there."""
    engine, tops = jumps[0].engine, jumps[0]
    for step in reversed(jumps):
        tops = engine.view(_RAISED, tops=tops, jumps=step)
    return engine.keep("SELECT id, above FROM tops", tops=tops)


def _cuts(round_: _Round, later: Table) -> Table:
    """The `mark` of each hook of the round, and the XOR of all that it would `cut` off."""
    engine = later.engine
    charges = engine.keep(_CHARGES, _HASHED, links=round_.links, cuts=later)
    for step in reversed(round_.jumps):  # a charge reaches each vertex above it once
        charges = engine.keep(_HANDED_UP, charges=charges, jumps=step)
    return engine.keep(_CUTS, _HASHED, charges=charges, hooks=round_.jumps[0])
