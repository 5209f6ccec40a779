"""The vertices that an argument chooses: one id, several, or ids with a weight each."""

import decimal
import math
import numbers
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from sqlpregel._engines.base import Table
from sqlpregel._graph.lookup import id_values
from sqlpregel._graph.tables import GraphTables
from sqlpregel._sql.build import literal
from sqlpregel.errors import InputError, ProgramError
from sqlpregel.errors._wording import excerpt, warn

Id = int | str


def chosen_ids(graph: GraphTables, given: object, role: str) -> list[Id]:
    """One id or several, in a fixed order."""
    ids, values = _ids_and_values(graph, given, role)
    chosen = sorted(id_values(graph, ids, role))
    if values is not None:
        reason = "" if role == "target" else ": all start at distance 0"
        warn(f"The {role}s come with a value each, which is not used{reason}. Give a list of ids.")
    return chosen


def as_table(graph: GraphTables, ids: Sequence[Id]) -> Table:
    """Ids from `chosen_ids`, as the column `source`."""
    query = "SELECT id AS source FROM vertices WHERE id IN ($ids)"
    return graph.engine.keep(query, vertices=graph.ids, ids=[literal(id_) for id_ in ids])


def chosen_shares(graph: GraphTables, given: object, role: str) -> dict[Id, float]:
    """Each id's share of 1, in a fixed order. The shares are equal unless the ids come with weights."""
    ids, values = _ids_and_values(graph, given, role)
    distinct = id_values(graph, ids, role)
    if values is None:
        return dict.fromkeys(sorted(distinct), 1 / len(distinct))
    if len(distinct) < len(ids):
        raise ProgramError(f"A {role} is named twice, and so has two weights. Give each vertex one.")
    weights = [_weight(id_, value, role) for id_, value in zip(distinct, values, strict=True)]
    heaviest = max(weights)
    if not heaviest:
        raise ProgramError(f"Every {role} has the weight 0. Give at least one a weight above 0.")
    scaled = [weight / heaviest for weight in weights]  # so that their sum cannot overflow
    total = math.fsum(scaled)
    return {id_: weight / total for id_, weight in sorted(zip(distinct, scaled, strict=True))}


def _ids_and_values(graph: GraphTables, given: Any, role: str) -> tuple[list[object], list[object] | None]:
    if hasattr(given, "columns"):  # a frame would be iterated over its columns
        raise ProgramError(f"The {role}s are a whole table. Give its column of ids.")
    if hasattr(getattr(given, "index", None), "dtype"):
        _check_series(graph, given, role)
    values = None
    if isinstance(given, Mapping):
        ids, values = list(given), list(given.values())
    else:
        ids = list(given) if isinstance(given, Iterable) and not isinstance(given, str | bytes) else [given]
    if given is None or not ids:
        raise ProgramError(f"No {role} is given. Name at least one vertex.")
    return ids, values


def _check_series(graph: GraphTables, series: Any, role: str) -> None:
    """A pandas Series stands for its values, but its owner may mean an index of ids with a weight each."""
    if series.dtype.kind not in "iuf" or _numbers_rows(series) or not _are_vertices(graph, series.index):
        return
    cure = "Give series.tolist() for its values, or series.to_dict() for its index with weights."
    if not _are_vertices(graph, series):
        raise InputError(f"The values of this Series are taken as the {role}s, but not all are vertices. {cure}")
    warn(f"The values of this Series are taken as the {role}s, though its index holds vertices too. {cure}")


def _numbers_rows(series: Any) -> bool:
    """Whether its index is the one that pandas makes up, or what a filter leaves of that in a frame's column."""
    index = series.index
    in_a_frame = index.dtype.kind == "i" and series.name is not None
    return index.name is None and (in_a_frame or list(index) == list(range(len(index))))


def _are_vertices(graph: GraphTables, values: Iterable[object]) -> bool:
    try:
        id_values(graph, values, "value")
    except InputError:
        return False
    return True


def _weight(id_: Id, value: object, role: str) -> float:
    try:
        weight = float(value) if isinstance(value, numbers.Real | decimal.Decimal) else math.nan
    except (OverflowError, ValueError):
        weight = math.nan
    if not 0 <= weight < math.inf:
        raise ProgramError(
            f"The {role} {excerpt(str(id_), 60)} has the weight {excerpt(repr(value), 60)}. Use a finite number from 0."
        )
    return weight
