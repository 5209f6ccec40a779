"""From PROGRAM, --param, --column and --max-iter to a program, checked as far as it can be without a graph."""

import contextlib
import dataclasses
import datetime
import os
import shlex
import tomllib
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import click

from sqlpregel._compiler.binding.expression import blaming
from sqlpregel._compiler.binding.parse import parse
from sqlpregel._sql.expression import Expression
from sqlpregel.errors import ProgramError
from sqlpregel.errors._wording import choices, excerpt
from sqlpregel.program import Program, _cookbook


def file_of(argument: str) -> Path:
    """The file of this name, or else the cookbook's."""
    if os.path.exists(argument) and not os.path.isdir(argument):  # noqa: PTH110, PTH112 (pathlib may raise)
        return Path(argument)
    if argument not in _cookbook.names():
        raise ProgramError(
            f"There is no program file {excerpt(argument)!r}, and no ready-made program of that name. "
            + choices(Path(argument).stem, _cookbook.names())
        )
    return _cookbook.file(argument)


def load(flags: Mapping[str, Any]) -> Program:
    program = _read(flags["program"], flags["edges"])
    changes: dict[str, Any] = {"params": {**program.params, **_params(flags["param"], program.params)}}
    if flags["max_iter"] is not None:
        changes["max_iter"] = flags["max_iter"]
    for part, setting in program._settings():
        if isinstance(setting, Expression):
            with blaming(part, setting):
                parse(setting)
    return dataclasses.replace(program, **changes)._with_input_columns(_columns(flags["column"]))


def _columns(assignments: Sequence[str]) -> dict[str, str]:
    columns: dict[str, str] = {}
    for assignment in assignments:
        ours, _, theirs = assignment.partition("=")
        if not (ours and theirs):
            raise click.UsageError(
                f"--column {excerpt(assignment, 60)} needs two names: the program's, then yours, as in quantity=share."
            )
        if columns.setdefault(ours.lower(), theirs) != theirs:
            raise click.UsageError(f"--column gives {excerpt(ours, 60)} two columns. Keep one.")
    return columns


def _read(argument: str, edges: str) -> Program:
    try:
        program = Program.from_file(file_of(argument))
        if not program.columns:
            raise ProgramError(
                f"{argument}: The program is empty, or has no vertex column. Add [columns.NAME] and [messages]; "
                "`sqlpregel queries pagerank-graphframes` prints a small example."
            )
    except ProgramError:
        if _is_program(edges) and not _is_program(argument):
            command = click.get_current_context().command_path
            raise ProgramError(
                f"The program comes first, then the edges. Write: {command} {shlex.join([edges, argument])}"
            ) from None
        raise
    return program


def _is_program(argument: str) -> bool:
    if argument.lower().endswith(".toml"):
        return True
    if not os.path.isfile(argument):  # noqa: PTH113 (pathlib may raise)
        return argument in _cookbook.names()
    with contextlib.suppress(ProgramError):
        return bool(Program.from_file(argument).columns)
    return False


def _params(assignments: Sequence[str], defaults: Mapping[str, Any]) -> dict[str, object]:
    params: dict[str, object] = {}
    for assignment in dict.fromkeys(assignments):
        name, value = _param(assignment, defaults)
        if name in params:
            raise click.UsageError(f"--param gives {excerpt(name, 60)} two values. Keep one.")
        params[name] = value
    return params


def _param(assignment: str, defaults: Mapping[str, Any]) -> tuple[str, object]:
    name, equals, text = assignment.partition("=")
    if not equals:
        raise click.UsageError(f"--param {excerpt(assignment, 60)} has no value. Write --param NAME=VALUE.")
    if name not in defaults:
        raise ProgramError(f"The program has no parameter {excerpt(name, 60)!r}. {choices(name, defaults)}")
    value = text if isinstance(defaults[name], str) else _value(text)
    if isinstance(value, str) and isinstance(defaults[name], float):
        with contextlib.suppress(ValueError):
            return name, float(text)  # .5 and 5., which TOML refuses
    return name, value


def _value(text: str) -> object:
    """A TOML value, or else the text itself, as for 007 and alice."""
    try:
        # Read alone it must be one value, and read in a list it cannot end in a comment.
        (value,) = tomllib.loads(f"value = {text}").values()
        tomllib.loads(f"value = [{text}]")
    except (ValueError, RecursionError):
        return text
    return text if isinstance(value, datetime.time) else value
