"""The table of `for_each`: reading it, and checking that its columns name parameters."""

import dataclasses
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from sqlglot import exp

from sqlpregel._compiler.binding.expression import blaming
from sqlpregel._compiler.binding.parse import parse
from sqlpregel._engines.base import Table
from sqlpregel._io.options import ReadOptions
from sqlpregel._io.reading import Reader
from sqlpregel._io.roles import Role
from sqlpregel._sql import types
from sqlpregel._sql.build import RESERVED_PREFIX, aliased, cast, column
from sqlpregel._sql.expression import Expression
from sqlpregel.errors import InputError, ProgramError
from sqlpregel.errors._wording import choices, excerpt
from sqlpregel.program import Program


@dataclass(frozen=True)
class _RunsRole(Role):
    known: Sequence[str] = ()
    numbers: Sequence[str] = field(default=())
    """The parameters that are not read as ids are, where 007 stays as it was written."""

    def option(self, name: str) -> str:
        return "a query or a frame in its place"

    def is_named_in(self, cells: Sequence[str]) -> bool:
        return True  # without a header, no column could name a parameter

    def id_places(self, names: Sequence[str]) -> list[int]:
        return [place for place, name in enumerate(names) if name.lower() in {*self.known} - {*self.numbers}]


def read_parameters(reader: Reader, source: object, program: Program) -> Table:
    """A column for each parameter that the source sets, under its name in the program."""
    known = _parameters_of(program)
    if isinstance(source, list | tuple) and not (source and all(isinstance(s, str | os.PathLike) for s in source)):
        source = _as_arrow(source, program.params)
    numbers = [name.lower() for name, value in program.params.items() if not isinstance(value, str)]
    table = reader.read(source, _RunsRole("runs", {}, known=list(known), numbers=numbers), ReadOptions()).table
    values: dict[str, exp.Expr] = {}
    for name in table.schema:
        _check_name(name, known, program)
        values[known[name.lower()]] = _as_a_literal_would_be(table, name)
    return table.engine.keep("SELECT $values FROM given", values=aliased(values), given=table)


def without(program: Program, parameters: Table) -> Program:
    """The defaults of these parameters play no part."""
    return dataclasses.replace(program, params={k: v for k, v in program.params.items() if k not in parameters.schema})


def _parameters_of(program: Program) -> dict[str, str]:
    """Those that it declares or reads, by their names in lower case."""
    names: list[str] = []
    for part, setting in program._settings():
        if isinstance(setting, Expression):
            with blaming(part, setting):
                paths = [[part.name for part in found.parts] for found in parse(setting).find_all(exp.Column)]
            names += [path[1] for path in paths if path[0].lower() == "params" and path[1:]]
    return {name.lower(): name for name in (*names, *program.params)}


def _check_name(name: str, known: Mapping[str, str], program: Program) -> None:
    if name.lower() not in known:
        raise ProgramError(
            f"The column {excerpt(name, 60)!r} of `for_each=` names no parameter of the program. "
            f"{choices(name, known.values())} To rename or leave out columns, give a query in place of the table."
        )
    taken = {"id", *(own.name.lower() for own in program.columns)}
    if name.lower() in taken or name.lower().startswith(RESERVED_PREFIX):
        raise ProgramError(
            f"The result of `for_each=` cannot have a column for the parameter {name}, since that name is taken. "
            "Rename the parameter."
        )


def _as_arrow(rows: Sequence[Any], defaults: Mapping[str, object]) -> object:
    import pyarrow

    if not rows or not all(isinstance(row, Mapping) and row for row in rows):
        raise ProgramError("`for_each=` takes a table, or a list with a dict for each run, such as [{'source': 1}].")
    found = {}
    for name in dict.fromkeys(name for row in rows for name in row):
        if name not in defaults and not all(name in row for row in rows):
            raise ProgramError(f"Only some runs of `for_each=` set {name!r}, and it has no default. Set it in each.")
        try:
            found[str(name)] = pyarrow.array([row[name] if name in row else defaults[name] for row in rows])
        except (pyarrow.ArrowException, OverflowError) as error:
            raise InputError(f"The values of {name!r} in `for_each=` need one type: {error}.") from None
    return pyarrow.table(found)


def _as_a_literal_would_be(table: Table, name: str) -> exp.Expr:
    """Some functions take only an INTEGER, and an overflow must come where it would in a single run."""
    type_, value = table.schema[name], column(name)
    if type_.this == exp.DType.FLOAT:
        return cast(value, "DOUBLE")
    if types.is_integer(type_):
        lowest, highest = table.engine.row("SELECT min($value), max($value) FROM t", value=value, t=table)
        if max(-(lowest or 0), highest or 0) < 2**31:
            return cast(value, "INTEGER")
    return value
