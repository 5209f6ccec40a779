"""The Leiden method, with all nodes moving at once.

A level has three steps. Nodes move to the communities that gain most by them. Inside each community, they join into
small connected pieces. Each piece becomes a node of the next level, and starts there in the same community. When no
two nodes gain by merging, the nodes are the answer, and each is connected because its pieces were.

Sums are of integers, and every tie goes by the nodes' numbers, so the answer depends on nothing else. A graph that is
finished stays as it is under further steps, so several can share the tables.
"""

from collections.abc import Mapping
from typing import NamedTuple

from sqlpregel._engines.base import Hints, Table
from sqlpregel._runtime.run import Run

_PASSES = 2
"""Each starts again from the vertices, in the communities that the last one found."""
_SWEEPS = 5
"""The most rounds of moves in a level."""
_MOST_LEVELS = 100
"""A level about halves the nodes. This only ends a pass in which moves undo each other for ever."""
BY_PAIRS = Hints(few_groups=True)
"""Few of all the pairs of nodes are neighbours."""

# A score is a gain for each unit of a node's volume, in whole steps. With a node's number it fits into one BIGINT,
# whose max() picks the best and breaks the tie. Unlike the max() of a struct, that is quick and can spill.
_STEPS = 2**30
_NUMBERS = 2**31
_SCORE = f"CAST(floor(greatest({{weight}} / node.volume - node.price * ({{others}}), -1e0) * {_STEPS}) AS BIGINT)"
_RANKING = f"(score + {_STEPS}) * {_NUMBERS} + ({_NUMBERS - 1} - target)"
_BEST_TARGET = f"CAST({_NUMBERS - 1} - best % {_NUMBERS} AS INTEGER)"
_BEST_SCORE = f"((best >> 31) - {_STEPS})"
_ROUNDING = 2
"""A gain of so few steps may be none."""

_PAIRS = f"""
SELECT arcs.src AS node, arcs.dst AS target, node.community = other.community AS together,
       {_SCORE.format(weight="arcs.weight", others="other.volume")} AS score
FROM arcs JOIN nodes AS node ON node.node = arcs.src JOIN nodes AS other ON other.node = arcs.dst
"""

_OTHERS = "coalesce(sizes.volume, 0) - CASE WHEN links.target = node.community THEN node.volume ELSE 0 END"

# A node weighs its neighbours' communities, its own, and the one with its number, which is most often empty.
_WISHES = f"""
WITH links AS (
    SELECT node, target, CAST(sum(weight) AS BIGINT) AS weight FROM (
        SELECT arcs.src AS node, nodes.community AS target, arcs.weight FROM arcs JOIN nodes ON nodes.node = arcs.dst
        UNION ALL SELECT node, community, 0 FROM nodes
        UNION ALL SELECT node, node, 0 FROM nodes WHERE node <> community
    ) AS ends GROUP BY node, target
), sizes AS (
    SELECT community, CAST(sum(volume) AS BIGINT) AS volume FROM nodes GROUP BY community
), scores AS (
    SELECT links.node, links.target, links.target = node.community AS stays,
           {_SCORE.format(weight="links.weight", others=_OTHERS)} AS score
    FROM links JOIN nodes AS node ON node.node = links.node LEFT JOIN sizes ON sizes.community = links.target
), choices AS (
    SELECT node, max({_RANKING}) AS best, max(CASE WHEN stays THEN score END) AS present FROM scores GROUP BY node
)
SELECT nodes.*, {_BEST_TARGET} AS target, {_BEST_SCORE} - present AS gain
FROM choices JOIN nodes ON nodes.node = choices.node WHERE {_BEST_SCORE} - present > {_ROUNDING}
"""

# Each wish assumed that no other node moves. It is granted if it still gains after those of all lower nodes.
# So neighbours do not swap places, and a crowd does not rush into one small community.
_MOVED = f"""
WITH pulls AS (
    SELECT mine.node, CAST(sum(arcs.weight * (
        CASE theirs.target WHEN mine.target THEN 1 WHEN mine.community THEN -1 ELSE 0 END
        - CASE theirs.community WHEN mine.target THEN 1 WHEN mine.community THEN -1 ELSE 0 END
    )) AS BIGINT) AS weight
    FROM arcs JOIN wishes AS mine ON mine.node = arcs.src JOIN wishes AS theirs ON theirs.node = arcs.dst
    WHERE arcs.dst < arcs.src GROUP BY mine.node
), flows AS (
    SELECT node, side * (
        sum(side * volume) OVER (PARTITION BY community ORDER BY node ROWS UNBOUNDED PRECEDING) - side * volume
    ) AS volume
    FROM (
        SELECT node, target AS community, 1 AS side, volume FROM wishes
        UNION ALL SELECT node, community, -1, volume FROM wishes
    ) AS sides
), granted AS (
    SELECT wishes.node, wishes.target FROM wishes
    JOIN (SELECT node, CAST(sum(volume) AS BIGINT) AS volume FROM flows GROUP BY node) AS crowd
        ON crowd.node = wishes.node
    LEFT JOIN pulls ON pulls.node = wishes.node
    WHERE gain + (coalesce(pulls.weight, 0) / wishes.volume - price * crowd.volume) * {_STEPS} > {_ROUNDING}
)
SELECT nodes.node, nodes.volume, nodes.price, coalesce(granted.target, nodes.community) AS community
FROM nodes LEFT JOIN granted ON granted.node = nodes.node
"""

# Each node points to its best neighbour in its community. One that is lower than its target and than a node that
# points to it is a root. That cuts every cycle, and leaves trees that are shallow and have two nodes or more.
# As a plain condition, `together` would let the engine begin by joining all the nodes of a community to each other.
_POINTERS = f"""
WITH partners AS (
    SELECT node, {_BEST_TARGET} AS target FROM (
        SELECT node, max(CASE WHEN together THEN {_RANKING} END) AS best FROM ({_PAIRS}) AS pairs GROUP BY node
    ) AS choices WHERE {_BEST_SCORE} > {_ROUNDING}
)
SELECT nodes.node,
       CASE WHEN partners.target < nodes.node OR followed.node IS NULL THEN coalesce(partners.target, nodes.node)
            ELSE nodes.node END AS piece
FROM nodes LEFT JOIN partners ON partners.node = nodes.node
LEFT JOIN (SELECT DISTINCT target AS node FROM partners WHERE target < node) AS followed ON followed.node = nodes.node
"""

# A node that joined no piece gains nothing by its community, and leaves it.
_MERGED_NODES = """
SELECT node, volume, price,
       CASE WHEN joined THEN min(node) OVER (PARTITION BY community, joined) ELSE node END AS community
FROM (
    SELECT pieces.piece AS node, CAST(sum(volume) AS BIGINT) AS volume, min(price) AS price,
           min(community) AS community, count(*) > 1 AS joined
    FROM nodes JOIN pieces ON pieces.node = nodes.node GROUP BY pieces.piece
) AS merged
"""

_MERGED_ARCS = """
SELECT a.piece AS src, b.piece AS dst, CAST(sum(arcs.weight) AS BIGINT) AS weight
FROM arcs JOIN pieces AS a ON a.node = arcs.src JOIN pieces AS b ON b.node = arcs.dst
WHERE a.piece <> b.piece GROUP BY a.piece, b.piece ORDER BY src
"""


class Level(NamedTuple):
    nodes: Table
    """`node`; its `volume`, the weight of its edges' ends; its `community`, a node's number; and the `price`, which is
    the resolution over the whole graph's volume. Merging two nodes gains their arc's weight less price * volumes."""
    arcs: Table
    """`src`, `dst` and `weight`: one row each way for each pair of neighbours."""
    members: Table
    """Each `vertex`, which is a node of the first level, and the `node` that holds it."""


def leiden(first: Level, run: Run, saved: Mapping[str, Table], **also_save: Table) -> Level:
    """The last level, whose nodes are the communities."""
    engine = first.nodes.engine
    level, passes, depth = first, 0, 0
    if "progress" in saved:
        level = Level(*(saved[name] for name in Level._fields))
        passes, depth = engine.row("SELECT passes, depth FROM progress", progress=saved["progress"])
    while True:
        if depth == _MOST_LEVELS or not _can_merge(level):
            if passes + 1 == _PASSES or not depth:
                return level
            level, passes, depth = _restarted(first, level), passes + 1, 0
        level, depth = _merged(_moved(level, run)), depth + 1
        run.count_round(active=level.nodes.rows)
        progress = engine.view("SELECT $passes AS passes, $depth AS depth", passes=passes, depth=depth)
        run.save(**level._asdict(), **also_save, progress=progress)


def _can_merge(level: Level) -> bool:
    query = f"SELECT 1 FROM ({_PAIRS}) AS pairs WHERE score > {_ROUNDING} LIMIT 1"
    return bool(level.nodes.engine.fetch(query, nodes=level.nodes, arcs=level.arcs))


def _restarted(first: Level, last: Level) -> Level:
    nodes = first.nodes.engine.keep(
        """SELECT nodes.node, nodes.volume, nodes.price, members.node AS community
           FROM nodes JOIN members ON members.vertex = nodes.node""",
        nodes=first.nodes,
        members=last.members,
    )
    return first._replace(nodes=nodes)


def _moved(level: Level, run: Run) -> Level:
    engine, nodes = level.nodes.engine, level.nodes
    for _ in range(_SWEEPS):
        wishes = engine.keep(_WISHES, BY_PAIRS, nodes=nodes, arcs=level.arcs)
        if not wishes.rows:
            break
        nodes = engine.keep(_MOVED, nodes=nodes, arcs=level.arcs, wishes=wishes)
        run.count_round(active=wishes.rows)
    return level._replace(nodes=nodes)


def _merged(level: Level) -> Level:
    engine, pieces = level.nodes.engine, _pieces(level)
    return Level(
        engine.keep(_MERGED_NODES, nodes=level.nodes, pieces=pieces),
        engine.keep(_MERGED_ARCS, BY_PAIRS, arcs=level.arcs, pieces=pieces),
        engine.keep(
            "SELECT members.vertex, pieces.piece AS node FROM members JOIN pieces ON pieces.node = members.node",
            members=level.members,
            pieces=pieces,
        ),
    )


def _pieces(level: Level) -> Table:
    """Each `node`, and the root of its `piece`."""
    engine = level.nodes.engine
    pieces = engine.keep(_POINTERS, nodes=level.nodes, arcs=level.arcs)
    while True:
        pieces = engine.keep(
            """SELECT a.node, c.piece, b.piece <> c.piece AS moved
               FROM pieces AS a JOIN pieces AS b ON b.node = a.piece JOIN pieces AS c ON c.node = b.piece""",
            pieces=pieces,
        )
        if not engine.fetch("SELECT 1 FROM pieces WHERE moved LIMIT 1", pieces=pieces):
            return pieces
