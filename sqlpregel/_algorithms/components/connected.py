"""Connected components, labelled by their smallest ids."""

from collections.abc import Iterable, Mapping
from typing import Unpack

from sqlpregel._algorithms.arguments import without_attributes
from sqlpregel._algorithms.components.earlier import earlier_labels
from sqlpregel._algorithms.components.id_columns import IdColumns
from sqlpregel._algorithms.components.stable_labels import Groups, stable_labels
from sqlpregel._algorithms.components.strong import strong_components
from sqlpregel._algorithms.components.thresholds import components_at, threshold_columns
from sqlpregel._algorithms.components.weak import weak_components
from sqlpregel._algorithms.results import clear_of, vertex_result
from sqlpregel._algorithms.weights import checked_weight, weighs_by_expression
from sqlpregel._engines.base import Table
from sqlpregel._graph.tables import GraphTables
from sqlpregel._runtime.options import RunOptions
from sqlpregel._runtime.run import Run
from sqlpregel._sql.build import aliased, column
from sqlpregel.errors import ProgramError
from sqlpregel.graph import Graph
from sqlpregel.result import Result


@weighs_by_expression
def components(
    graph: Graph,
    *,
    strong: bool = False,
    weight: str | None = None,
    threshold: float | Iterable[float] | None = None,
    previous: object = None,
    previous_table: str | None = None,
    **options: Unpack[RunOptions],
) -> Result:
    """Add `component`: the smallest id among the vertices that are joined to each, whichever way the edges point.

    With `strong`, two vertices share a component only if each reaches the other along the edges.
    With `threshold`, only edges whose `weight` is at least that count. Several thresholds give a column each, named
    like `component_0_95`.
    With `previous`, an earlier result or its file or frame, a component keeps the label that most of its members had.
    `previous_table` names its table in a DuckDB file.

    >>> import pyarrow, sqlpregel
    >>> graph = sqlpregel.Graph(pyarrow.table({"src": [1, 3, 4], "dst": [2, 2, 5]}))
    >>> sqlpregel.components(graph).to_arrow()["component"].to_pylist()
    [1, 1, 1, 4, 4]

    Weak: the hooking and pointer jumping of Shiloach and Vishkin, "An O(log n) Parallel Connectivity Algorithm", 1982.
    Strong: the splitting of Fleischer, Hendrickson and Pinar, "On Identifying Strongly Connected Components in
    Parallel", 2000.
    """
    with Run(without_attributes(graph), options) as run:
        labels = _labels(graph, run, strong, weight, _thresholds(weight, threshold), previous, previous_table)
        return vertex_result(graph, run.finish(_side_by_side(labels)))


@weighs_by_expression
def component_sizes(
    graph: Graph,
    *,
    strong: bool = False,
    weight: str | None = None,
    threshold: float | Iterable[float] | None = None,
    previous: object = None,
    previous_table: str | None = None,
    **options: Unpack[RunOptions],
) -> Result:
    """One row a component, in order of its label: the columns of its group if any, `component` and `size`.

    The arguments are those of `components`, with one threshold at most.

    >>> import pyarrow, sqlpregel
    >>> graph = sqlpregel.Graph(pyarrow.table({"src": [1, 3, 4], "dst": [2, 2, 5]}))
    >>> sqlpregel.component_sizes(graph).to_arrow()["size"].to_pylist()
    [3, 2]
    """
    thresholds = _thresholds(weight, threshold)
    if len(thresholds) > 1:
        raise ProgramError("The sizes are those of one `threshold=`. Give one, or ask for each vertex's components.")
    with Run(without_attributes(graph), options) as run:
        (labels,) = _labels(graph, run, strong, weight, thresholds, previous, previous_table).values()
        return Result(graph, run.finish(_sizes(run.graph, labels), ["component"], noun=("component", "components")))


def _sizes(graph: GraphTables, labels: Table) -> Table:
    if not (graph.keys and graph.groups):
        return graph.engine.keep("SELECT component, count(*) AS size FROM labels GROUP BY component", labels=labels)
    group = clear_of(["component", "size"], graph.groups, "edges")
    # By the members, since a label from an earlier result need not be an id.
    return graph.engine.keep(
        """SELECT $shown, labels.component, count(*) AS size FROM labels JOIN given ON given.id = labels.id
           GROUP BY $group, labels.component""",
        shown=aliased(group),
        group=list(group.values()),
        labels=labels,
        given=graph.keys.parts,
    )


def _thresholds(weight: str | None, threshold: object) -> dict[str, float]:
    if (weight is None) != (threshold is None):
        raise ProgramError("`weight=` and `threshold=` go together: the edges that weigh at least that count.")
    return {} if threshold is None else threshold_columns(threshold)


def _labels(
    graph: Graph,
    run: Run,
    strong: bool,
    weight: str | None,
    thresholds: Mapping[str, float],
    previous: object,
    previous_table: str | None,
) -> dict[str, Table]:
    """For each new column, by its name: `id` and `component`."""
    tables = run.graph
    names = {name: [name] for name in thresholds} if len(thresholds) > 1 else {"component": [*thresholds, "component"]}
    id_type = tables.vertex_schema["id"]
    earlier = earlier_labels(graph, previous, previous_table, ids=IdColumns(), id_type=id_type, labels=names)
    follows_direction = bool(strong) and tables.directed
    if weight is None:
        run.in_rounds("components", strong=bool(strong))
        found = [strong_components(tables, run) if follows_direction else weak_components(tables, run)]
    else:
        checked = checked_weight(tables, weight, allow_negative=True)
        run.in_rounds("components", strong=bool(strong), weight=checked.name, thresholds=sorted(thresholds.values()))
        found = components_at(run, checked, thresholds, strong=follows_direction)
    return {
        name: stable_labels(labels, earlier[name], _groups(tables)) if name in earlier else labels
        for name, labels in zip(names, found, strict=True)
    }


def _groups(graph: GraphTables) -> Groups | None:
    if not (graph.keys and graph.keys.groups):
        return None
    parts, group = graph.keys.parts, graph.keys.groups
    ids = IdColumns(list(parts.schema)[1 + len(group) :], group)
    teams = graph.engine.view("SELECT id, $team AS team FROM parts", team=ids.team(parts), parts=parts)
    return Groups(teams, numbered=ids.number(parts) is not None)


def _side_by_side(labels: Mapping[str, Table]) -> Table:
    if list(labels) == ["component"]:
        return labels["component"]
    tables = {f"labels_{place}": table for place, table in enumerate(labels.values())}
    joins = "".join(f" JOIN {alias} ON {alias}.id = labels_0.id" for alias in list(tables)[1:])
    values = aliased({name: column("component", alias) for name, alias in zip(labels, tables, strict=True)})
    query = f"SELECT labels_0.id, $values FROM labels_0{joins}"
    return tables["labels_0"].engine.keep(query, values=values, **tables)
