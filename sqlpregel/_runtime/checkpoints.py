"""Saving a run's tables, and finding the last whole save. docs/checkpoints.md has the format."""

import contextlib
import os
import re
import shutil
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from sqlglot import exp

from sqlpregel._engines.base import Table, log
from sqlpregel._graph.tables import GraphTables
from sqlpregel._io.atomic import atomically
from sqlpregel._io.files import expanded
from sqlpregel._io.full_disk import reported_output
from sqlpregel._io.scratch import FileLock, remove_abandoned
from sqlpregel._runtime.options import RunOptions
from sqlpregel._runtime.saves import Save, canonical, saves_in, write_manifest
from sqlpregel._sql.types import is_number, is_text, shown
from sqlpregel.errors import CheckpointError, OutputError
from sqlpregel.errors._wording import excerpt, warn
from sqlpregel.history import Superstep
from sqlpregel.program import Program
from sqlpregel.program._cookbook import RELEASED_AS

DEFAULT_INTERVAL = 10
_KEPT = 2
_LOCK = ".sqlpregel-lock"
_FINISHED = "sqlpregel-finished"
_HISTORY_KEYS = ("number", "active", "messages", "seconds", "plan")
_SAVING_NUMBERS_FOR_IDS = ("k-core",)
_DIFFERENCES = {
    "program": "another program",
    "params": "other parameters",
    "engine": "another engine",
    "input": "another input, or the input has changed",
}
_OPTIONAL_DIFFERENCES = {"types": "another input", "session": "other settings"}


@dataclass(frozen=True)
class Saved:
    history: tuple[Superstep, ...]
    tables: dict[str, Table]


def program_identity(program: Program) -> dict[str, object]:
    """All that decides the state after a superstep. `max_iter` does not, so a run may resume with another."""

    def text(*expressions: Any) -> list[list[str]]:
        return [[e.dialect, RELEASED_AS.get(e.sql, e.sql)] for e in expressions if e]

    rules = {
        "columns": [[c.name, *text(c.initial, c.update)] for c in program.columns],
        "globals": [[name, *text(value)] for name, value in program.globals],
        "to_dst": text(*program.to_dst),
        "to_src": text(*program.to_src),
        "aggregate": text(program.aggregate),
        "merge": text(program.merge),
        "initial_message": text(program.initial_message),
        "receivers_only": program.receivers_only,
        "active": [*text(program.active_initial, program.active_update), program.direction],
        "stop": [program.no_messages, program.no_active, *text(program.until)],
    }
    if program.input_columns:
        rules["input_columns"] = dict(program.input_columns)
    return {"program": rules, "params": dict(program.params)}


def resumes_program(program: Program, options: RunOptions) -> bool:
    if not options.get("resume") or (given := options.get("checkpoint_dir")) is None:
        return False
    folder, rules = expanded(given).absolute(), canonical(program_identity(program)["program"])
    with _reported(folder):
        saves = saves_in(folder) if folder.is_dir() else []
        content = next(filter(None, map(Save.whole_content, saves)), None)
    return content is not None and canonical(content["program"]) == rules


class Checkpoints:
    """The checkpoints of one run: a folder `superstep-N` for each of the last two saves."""

    def __init__(self, graph: GraphTables, folder: Path, identity: Mapping[str, object], options: RunOptions) -> None:
        self._engine = graph.engine
        self._folder = folder
        self._interval = options.get("checkpoint_interval") or DEFAULT_INTERVAL
        self.is_flexible = options.get("checkpoint_interval") is None
        """The user chose no interval, so a recursive query may pass over some saves."""
        self._resume = options.get("resume", False)
        self._last = 0
        self._id_type = graph.vertex_schema["id"]
        with self._disk():
            if self._own_saves() and not (self._resume or (folder / _FINISHED).exists()):
                raise CheckpointError(
                    f"{folder} holds the checkpoints of an unfinished run. "
                    "Continue it with `resume=`, or remove the folder."
                )
            _remove_drafts(folder)
        self._identity: dict[str, Any] = {
            **identity,
            "engine": self._engine.traits.dialect,
            "input": _input_identity(graph),
            "types": _input_types(graph),
        }
        self._identity["session"] = self._engine.session_read_by(canonical([identity, self._identity["types"]]))

    @classmethod
    @contextlib.contextmanager
    def open(
        cls, graph: GraphTables, identity: Mapping[str, object], options: RunOptions
    ) -> Iterator["Checkpoints | None"]:
        """Inside this, no other run can use the folder. `identity` says what runs: its "program" and its "params"."""
        if (given := options.get("checkpoint_dir")) is None:
            yield None
            return
        folder = expanded(given).absolute()
        with _reported(folder):
            folder.mkdir(parents=True, exist_ok=True)
            try:
                lock = FileLock(folder / _LOCK)
            except BlockingIOError:
                raise CheckpointError(
                    f"Another run is using the checkpoint folder {folder}. Wait until it ends, or use another folder."
                ) from None
        try:
            yield cls(graph, folder, identity, options)
        finally:
            with contextlib.suppress(OSError):
                (folder / _LOCK).unlink()
            lock.release()

    def next_after(self, superstep: int) -> int:
        return (superstep // self._interval + 1) * self._interval

    def due(self, superstep: int) -> bool:
        return superstep >= self.next_after(self._last)

    def latest(self, limit: int | None = None) -> Saved | None:
        """Where to continue from, if anywhere. Call it once, before the first save."""
        with self._disk():
            saved = self._find(limit) if self._resume else None
            self._last = saved.history[-1].number if saved else 0
            for save in self._own_saves():
                if save.number > self._last:
                    save.remove()
            (self._folder / _FINISHED).unlink(missing_ok=True)
        return saved

    def save(self, history: Sequence[Superstep], tables: Mapping[str, exp.Expr]) -> None:
        """Save the rows of each query under its name, as the state after the last superstep of `history`."""
        number = history[-1].number
        path = self._folder / f"superstep-{number}"
        if os.path.lexists(path):
            log.info("%s is not ours to replace, so the next superstep is saved instead.", path)
            return
        steps = [{key: getattr(step, key) for key in _HISTORY_KEYS} for step in history]
        with self._disk():
            with atomically(path) as draft:
                draft.mkdir()
                for name, query in tables.items():
                    with reported_output(path, draft):
                        self._engine.save_parquet(query, draft / name)
                write_manifest(draft, {**self._identity, "superstep": number, "history": steps}, tables)
            self._last = number
            for save in self._own_saves()[_KEPT:]:
                save.remove()

    def mark_finished(self) -> None:
        """From now on, a new run may replace these checkpoints."""
        with self._disk():
            (self._folder / _FINISHED).touch()

    def _own_saves(self) -> list[Save]:
        return [save for save in saves_in(self._folder) if save.is_ours and not save.path.is_symlink()]

    def _find(self, limit: int | None) -> Saved | None:
        for save in saves_in(self._folder):
            content = save.whole_content()
            if content is None:
                if save.may_be_ours:
                    warn(f"The checkpoint {save.path} is damaged, so the run continues from before it.")
                continue
            _refuse(save, self._difference(content))
            tables = {name: self._engine.load_parquet(save.path / name) for name in content["tables"]}
            if "types" not in content:
                _refuse(save, self._other_ids(tables.values()))
            if limit is not None and save.number > limit:
                raise CheckpointError(
                    f"The checkpoint {save.path} is past the limit of {limit} supersteps or rounds. Raise the limit."
                )
            return Saved(tuple(Superstep(**step) for step in content["history"]), tables)
        return None

    def _difference(self, content: Mapping[str, Any]) -> str | None:
        for key, difference in _DIFFERENCES.items():
            if canonical(content[key]) != canonical(self._identity[key]):
                return difference
        for key, difference in _OPTIONAL_DIFFERENCES.items():
            for name, then in content.get(key, {}).items():
                if (now := self._identity[key].get(name, then)) != then:
                    return f"{difference}: {name} was {excerpt(then)}, and is now {excerpt(now)}"
        return None

    def _other_ids(self, saved: Iterable[Table]) -> str | None:
        """The saved ids show their type, which the manifests of the first release do not."""
        if self._identity["program"] in _SAVING_NUMBERS_FOR_IDS:
            return None
        for table in saved:
            then, now = table.schema.get("id", self._id_type), self._id_type
            if is_number(then) != is_number(now) or is_text(then) != is_text(now):
                return f"another input: the ids were {shown(then)}, and are now {shown(now)}"
        return None

    def _disk(self) -> contextlib.AbstractContextManager[None]:
        return _reported(self._folder)


@contextlib.contextmanager
def _reported(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise CheckpointError(
            f"Cannot use the checkpoint folder {folder}: {error.strerror}. Name a writable one with space."
        ) from None
    except OutputError as error:
        raise CheckpointError(
            f"{error} Make room in the checkpoint folder and resume, or name another with `checkpoint_dir=`."
        ) from error.__cause__


def _refuse(save: Save, difference: str | None) -> None:
    if difference:
        raise CheckpointError(
            f"The checkpoint {save.path} is of a run with {difference}. "
            "Resume that run as it was, or use another checkpoint folder."
        )


def _remove_drafts(folder: Path) -> None:
    """Those of runs that were killed while they saved."""
    remove_abandoned(folder)
    for draft in folder.glob(".sqlpregel-????????"):  # as the first release named them
        inside = [path.name for path in draft.glob("*")]
        if len(inside) == 1 and re.fullmatch("superstep-[0-9]+", inside[0]):
            shutil.rmtree(draft, ignore_errors=True)


def _input_identity(graph: GraphTables) -> dict[str, object]:
    def summary(table: Table) -> dict[str, object]:
        return {"columns": list(table.schema), "rows": table.rows, "digest": graph.engine.digest(table)}

    identity = {"directed": graph.directed, "edges": summary(graph.edges), "vertices": summary(graph.vertices())}
    if graph.keys:  # the same ids may be grouped, or ordered, in another way
        return identity | {"groups": len(graph.groups), "parts": list(map(shown, graph.keys.parts.schema.values()))}
    return identity


def _input_types(graph: GraphTables) -> dict[str, str]:
    """The digest is of the values as text, so it cannot tell 1 from '1'."""
    schemas = {"vertex": graph.vertex_schema, "edge": graph.edge_schema}
    return {f"{row}.{name}": shown(type_) for row, schema in schemas.items() for name, type_ in schema.items()}
