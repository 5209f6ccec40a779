"""Distances from each of many sources, in searches that advance together."""

import dataclasses

from sqlpregel._algorithms.paths.search import Search
from sqlpregel._engines.base import Table
from sqlpregel._graph.tables import GraphTables
from sqlpregel._runtime.run import Run
from sqlpregel._runtime.runs.runs import Runs
from sqlpregel.program import Program

_IN_PACKS = """
[columns.seen]
initial = "{own}"
update = "seen | msg"

[columns.news]
initial = "{own}"
update = "{news}"

[columns.arrivals]
initial = "[{{'hops': CAST(0 AS BIGINT), 'sources': {own}}}]"
update = '''CASE WHEN {news} = 0 THEN arrivals
            ELSE list_append(arrivals, {{'hops': globals.superstep, 'sources': {news}}}) END'''

[messages]
to_{far} = "{near}.news"
aggregate = "bit_or(msg)"
receivers_only = true

[active]
initial = "pack = params.pack"
update = "msg IS NOT NULL AND {news} <> 0"
direction = "sender"

[stop]
no_active = true
"""


def distances_from_each(search: Search, sources: Table, tables: GraphTables, run: Run, limit: int) -> Table | None:
    """`id`, `landmark` and `distance`, for all that each `source` reaches. None if that takes over `limit` steps."""
    found = (_by_weight if search.weight else _by_hops)(search, sources, tables, run, limit)
    return None if run.stop_reason == "max_iter" else found


def _by_weight(search: Search, sources: Table, tables: GraphTables, run: Run, limit: int) -> Table:
    assert search.weight
    near, far = search.ends
    offer = f"{near}.distance + {search.step.sql('duckdb')}"
    start = f"CAST(CASE WHEN id = params.source THEN 0 END AS {search.weight.type})"
    builder = (
        search.spreading(f"CASE WHEN {far}.distance IS NULL OR {offer} < {far}.distance THEN {offer} END")
        .with_vertex_column("distance", start, "least(distance, msg)")
        .set_initial_active_vertex_expression("id = params.source")
        .set_max_iter(limit)
    )
    rows = Runs(run, builder.program, sources, tables).rows()
    return tables.engine.view("SELECT id, source AS landmark, distance FROM reached", reached=rows)


def _by_hops(search: Search, sources: Table, tables: GraphTables, run: Run, limit: int) -> Table:
    """A run serves a pack of 64 sources, each with a bit of one number, so that a message speaks for them all.

    Then and others, "The More the Merrier: Efficient Multi-Source Graph Traversal", 2014.
    """
    engine, (near, far) = tables.engine, search.ends
    bits = engine.keep(
        """SELECT source, n - n % 64 AS pack,
                  CASE WHEN n % 64 = 63 THEN -9223372036854775807 - 1
                  ELSE CAST(1 AS BIGINT) << CAST(n % 64 AS INTEGER) END AS own_bit
           FROM (SELECT source, row_number() OVER (ORDER BY source) - 1 AS n FROM sources) AS t""",
        sources=sources,
    )
    marked = engine.keep(
        "SELECT vertex.id, pack, own_bit FROM vertices AS vertex LEFT JOIN bits ON bits.source = vertex.id",
        vertices=tables.ids,
        bits=bits,
    )
    own = "CASE WHEN pack = params.pack THEN own_bit ELSE 0 END"
    program = Program.from_toml(_IN_PACKS.format(near=near, far=far, own=own, news="((seen | msg) - seen)"))
    packs = engine.keep("SELECT DISTINCT pack FROM bits", bits=bits)
    rows = Runs(run, dataclasses.replace(program, max_iter=limit), packs, tables.with_attributes(marked)).rows()
    return engine.view(
        """SELECT id, bits.source AS landmark, t.arrival.hops AS distance
           FROM (SELECT pack, id, unnest(arrivals) AS arrival FROM reached) AS t
           JOIN bits ON bits.pack = t.pack WHERE t.arrival.sources <> 0 AND (t.arrival.sources & own_bit) <> 0""",
        reached=rows,
        bits=bits,
    )
