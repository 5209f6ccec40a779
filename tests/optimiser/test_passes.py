"""Each pass changes the SQL that runs as its docstring shows."""

import inspect
import logging
import re

import pytest
from small import graph_of

from sqlpregel import Pregel, Program
from sqlpregel._compiler import passes, tuning

SEARCH = """
[columns.dist]
initial = "CASE WHEN id = 0 THEN 0.0 END"
update = "least(dist, msg)"
[messages]
to_dst = "CASE WHEN dst.dist IS NULL OR src.dist + edge.weight < dst.dist THEN src.dist + edge.weight END"
aggregate = "min(msg)"
[active]
initial = "id = 0"
[stop]
max_iter = inf
no_messages = true
"""

RANK = """
[columns.rank]
initial = "1.0"
update = "0.15 + 0.85 * coalesce(msg, 0)"
[messages]
to_dst = "src.rank / src.out_degree"
aggregate = "sum(msg)"
[stop]
max_iter = 2
"""

LABELLING = """
[columns.label]
initial = "id"
update = "least(label, msg)"
[messages]
to_dst = "src.label"
aggregate = "min(msg)"
[stop]
max_iter = 3
"""


def statements_run(program, caplog):
    """The SQL that the engine was given, with the names that `explain` uses."""
    vertices = {"id": range(10), "name": [str(n) for n in range(10)]}
    columns = {"weight": [1.0] * 5, "note": ["x"] * 5}
    with graph_of([(n, n + 1) for n in range(5)], vertices, edge_columns=columns) as graph:
        caplog.clear()
        Pregel(graph, Program.from_toml(program)).run()
    text = " ; ".join(record.getMessage() for record in caplog.records if record.levelno == logging.DEBUG)
    names = {"src": "state AS src", "dst": "state AS dst", "vertex": "state AS vertex", "edge": "edges AS edge"}
    text = re.sub(r"_pregel_\w{6}_\d+ AS (\w+)", lambda found: names.get(found[1], found[1]), text.replace('"', ""))
    return text.replace("_pregel_", "")


def shows(example, statements):
    """`...` stands for any text within one statement."""
    return bool(re.search("[^;]*".join(re.escape(part.strip()) for part in example.split("...")), statements))


@pytest.mark.parametrize("rewrite", passes.PASSES, ids=lambda rewrite: rewrite.__name__)
def test_the_example_in_the_docstring(rewrite, monkeypatch, caplog):
    example = re.search(
        r"In (a search|PageRank|labelling)\b.*Before: (.*) After: (.*)", " ".join(inspect.getdoc(rewrite).split())
    )
    program = {"a search": SEARCH, "PageRank": RANK, "labelling": LABELLING}[example[1]]
    before, after = example[2], example[3]
    caplog.set_level(logging.DEBUG, "sqlpregel")
    for name in ("SUPERSTEPS_BEFORE_RECURSION", "NUMBERING_SUPERSTEPS"):
        monkeypatch.setattr(tuning, name, 1)
    if rewrite.__name__ in (
        "work_in_blocks",
        "number_vertices",
        "join_hubs_apart",
        "sort_edges",
    ):
        monkeypatch.setattr(tuning, "LAYOUT_EDGES", 0)
        monkeypatch.setattr(tuning, "JOINED_BY_ARRAY", 8)
        monkeypatch.setattr(tuning, "FEW_EDGES", 4 if rewrite.__name__ == "work_in_blocks" else 0)
    earlier = passes.PASSES[: passes.PASSES.index(rewrite)]
    monkeypatch.setattr(passes, "PASSES", earlier)
    without = statements_run(program, caplog)
    monkeypatch.setattr(passes, "PASSES", (*earlier, rewrite))
    with_it = statements_run(program, caplog)
    assert shows(before, without), without
    assert not shows(after, without), without
    assert shows(after, with_it), with_it
