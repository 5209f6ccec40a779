"""The immutable description of a Pregel program, and its TOML form."""

import codecs
import dataclasses
import functools
import math
import numbers
import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from types import MappingProxyType
from typing import Any

from sqlpregel._sql.expression import DIALECTS, Expression
from sqlpregel.errors import ProgramError
from sqlpregel.errors._wording import choices, excerpt
from sqlpregel.program import _cookbook

__all__ = ["Program"]

_MOST_BYTES = 1 << 20
_DIRECTIONS = ("all", "sender", "out", "in", "either", "both")

# For each table of the file: its keys, and the field of `Program` that each one sets.
_SECTIONS = {
    "graph": {"self_loops": "self_loops", "parent_to_child": "parent_to_child"},
    "messages": {
        "to_dst": "to_dst",
        "to_src": "to_src",
        "aggregate": "aggregate",
        "merge": "merge",
        "initial": "initial_message",
        "receivers_only": "receivers_only",
    },
    "active": {"initial": "active_initial", "update": "active_update", "direction": "direction"},
    "stop": {
        "max_iter": "max_iter",
        "no_messages": "no_messages",
        "no_active": "no_active",
        "until": "until",
    },
}
_TOP_KEYS = ("description", "dialect", "params", "columns", "globals", *_SECTIONS)
_SWITCHES = {
    "self_loops": "graph",
    "parent_to_child": "graph",
    "receivers_only": "messages",
    "no_messages": "stop",
    "no_active": "stop",
}


class _DefaultLimit(int):
    """A limit of supersteps that nobody chose. Setting one, even to the same number, replaces it with a plain int."""


@dataclasses.dataclass(frozen=True)
class _VertexColumn:
    name: str
    initial: Expression
    update: Expression


@dataclasses.dataclass(frozen=True, kw_only=True)
class Program:
    """A Pregel program, to be run with `Pregel(graph, program).run()`.

    Make one with `from_file`, `from_toml` or `named`, or take a builder's `program`. `description` and
    `params` are public; the constructor and the other fields belong to the compiler.
    """

    description: str = ""
    params: Mapping[str, Any] = dataclasses.field(default_factory=dict)
    dialect: str = "duckdb"
    self_loops: bool = True
    parent_to_child: bool = False
    input_columns: tuple[tuple[str, str], ...] = ()
    """Names that the program reads, in lower case, each with the input's column that it stands for."""
    columns: tuple[_VertexColumn, ...] = ()
    globals: tuple[tuple[str, Expression], ...] = ()
    to_dst: tuple[Expression, ...] = ()
    to_src: tuple[Expression, ...] = ()
    aggregate: Expression | None = None
    merge: Expression | None = None
    initial_message: Expression | None = None
    receivers_only: bool = False
    active_initial: Expression = dataclasses.field(default=Expression("true"))
    active_update: Expression = dataclasses.field(default=Expression("true"))
    direction: str = "all"
    max_iter: int | None = _DefaultLimit(10)
    no_messages: bool = False
    no_active: bool = False
    until: Expression | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "params", MappingProxyType(dict(self.params)))
        if not isinstance(self.description, str):
            raise ProgramError(f"description is {_shown(self.description)}. Put it in quotes.")
        _choose("dialect", self.dialect, DIALECTS)
        _choose("active.direction", self.direction, _DIRECTIONS)
        for name, section in _SWITCHES.items():
            if not isinstance(getattr(self, name), bool):
                raise ProgramError(f"{section}.{name} is {_shown(getattr(self, name))}. Use true or false.")
        if not isinstance(self.max_iter, _DefaultLimit):
            self._check_limit()

    def _check_limit(self) -> None:
        if self.max_iter == math.inf:
            object.__setattr__(self, "max_iter", None)
        elif isinstance(self.max_iter, numbers.Integral) and not isinstance(self.max_iter, bool):
            object.__setattr__(self, "max_iter", int(self.max_iter))
        if self.max_iter is not None and (type(self.max_iter) is not int or self.max_iter < 0):
            raise ProgramError(
                f"stop.max_iter is {_shown(self.max_iter)}. "
                "Use a whole number from 0, or inf for no limit (None in Python)."
            )

    def __reduce__(self) -> tuple[object, ...]:
        """So that it can be sent to another process, which a read-only mapping cannot."""
        fields: dict[str, Any] = vars(self) | {"params": dict(self.params)}
        return functools.partial(Program, **fields), ()

    @classmethod
    def from_file(cls, path: str | os.PathLike[str]) -> "Program":
        """Read a program file."""
        try:
            with Path(path).open("rb") as file:
                content = file.read(_MOST_BYTES + 1)
        except (OSError, ValueError) as error:
            reason = getattr(error, "strerror", error)
            raise ProgramError(f"Cannot read the program {os.fspath(path)}: {reason}.") from None
        try:
            _check_size(len(content))
            return cls.from_toml(_decode(content))
        except ProgramError as error:
            raise ProgramError(f"{os.fspath(path)}: {error}") from None

    @classmethod
    def from_toml(cls, text: str) -> "Program":
        """Read the text of a program file."""
        import tomllib  # only here, since it is slow to import

        _check_size(len(text))
        try:
            document = tomllib.loads(text.replace("\r\n", "\n").replace("\r", "\n"))
        except RecursionError:
            raise ProgramError("The program's lists or tables are nested too deeply. Flatten them.") from None
        except ValueError as error:
            raise ProgramError(f"The program is not valid TOML: {error}. Put expressions in quotes.") from None
        return cls(**_fields(document))

    @classmethod
    def named(cls, name: str) -> "Program":
        """One of the ready-made programs."""
        return cls.from_file(_cookbook.file(name))

    @staticmethod
    def names() -> list[str]:
        """The names of the ready-made programs."""
        return _cookbook.names()

    @property
    def _has_stopping_rule(self) -> bool:
        return bool(self.no_messages or self.no_active or self.until)

    @property
    def _ends_by_default(self) -> bool:
        """Nobody has said when it should end."""
        return isinstance(self.max_iter, _DefaultLimit) and not self._has_stopping_rule

    def _with_input_columns(self, names: Mapping[str, object]) -> "Program":
        mapped = dict(self.input_columns)
        for ours, theirs in names.items():
            if not isinstance(theirs, str):
                raise ProgramError(f"`map_columns()` {ours}={_shown(theirs)}: give the name of a column.")
            mapped[ours.lower()] = theirs
        return dataclasses.replace(self, input_columns=tuple(sorted(mapped.items())))

    def _settings(self) -> Iterator[tuple[str, object]]:
        """What the program says, under the keys of a file, without the defaults. A key may repeat."""
        yield from ((f"params.{name}", value) for name, value in self.params.items())
        for column in self.columns:
            yield f"columns.{column.name}.initial", column.initial
            yield f"columns.{column.name}.update", column.update
        yield from ((f"globals.{name}", value) for name, value in self.globals)
        defaults = Program()
        for section, keys in _SECTIONS.items():
            for key, field in keys.items():
                value = getattr(self, field)
                if field == "max_iter":
                    yield "stop.max_iter", math.inf if value is None else value
                elif value != getattr(defaults, field):
                    yield from ((f"{section}.{key}", v) for v in (value if isinstance(value, tuple) else [value]))


def _check_size(size: int) -> None:
    if size > _MOST_BYTES:
        raise ProgramError("A program may be up to 1 MiB. Is this the edge file? The program comes first.")


def _decode(content: bytes) -> str:
    if content.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encoding = "utf-32"
    else:
        encoding = "utf-16" if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) else "utf-8-sig"
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise ProgramError(f"Line {line} is not UTF-8 text. Save the program as UTF-8.") from None
    if "\0" in text:
        raise ProgramError("This is not UTF-8 text. Save the program as UTF-8.")
    return text


def _fields(document: dict[str, Any]) -> dict[str, Any]:
    _table("", document, _TOP_KEYS)
    dialect = document.get("dialect", "duckdb")
    fields: dict[str, Any] = {
        "description": document.get("description", ""),
        "dialect": dialect,
        "params": _table("params", document.get("params", {})),
        "columns": tuple(
            _column(name, table, dialect) for name, table in _table("columns", document.get("columns", {})).items()
        ),
        "globals": tuple(
            (name, _expression(f"globals.{name}", value, dialect))
            for name, value in _table("globals", document.get("globals", {})).items()
        ),
    }
    for section, keys in _SECTIONS.items():
        for key, value in _table(section, document.get(section, {}), tuple(keys)).items():
            part = f"{section}.{key}"
            if key in ("to_dst", "to_src"):
                value = tuple(_expression(part, v, dialect) for v in (value if isinstance(value, list) else [value]))
            elif key not in (*_SWITCHES, "direction", "max_iter"):
                value = _expression(part, value, dialect)
            fields[keys[key]] = value
    return fields


def _column(name: str, table: object, dialect: str) -> _VertexColumn:
    keys = ("initial", "update")
    given = _table(f"columns.{name}", table, keys)
    if missing := [key for key in keys if key not in given]:
        raise ProgramError(f"columns.{name}.{missing[0]} is missing. A column needs both initial and update.")
    return _VertexColumn(name, *(_expression(f"columns.{name}.{key}", given[key], dialect) for key in keys))


def _table(part: str, value: object, keys: tuple[str, ...] | None = None) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise ProgramError(f"{part} is {_shown(value)}. Write it as a table: [{part}], then its keys.")
    for key in value:
        if keys and key not in keys:
            raise ProgramError(f"Unknown key {excerpt(f'{part}.{key}' if part else key)}. {choices(key, keys)}")
    return value


def _expression(part: str, value: object, dialect: str) -> Expression:
    if isinstance(value, float) and not math.isfinite(value):
        return Expression(f"CAST('{value}' AS DOUBLE)")
    if not isinstance(value, str | int | float):
        raise ProgramError(f"{part} is {_shown(value)}. Write one SQL expression, in quotes.")
    return Expression(str(value), dialect)


def _choose(part: str, value: object, valid: tuple[str, ...]) -> None:
    if value not in valid:
        raise ProgramError(f"{part} is {_shown(value)}. {choices(str(value), valid)}")


def _shown(value: object) -> str:
    return excerpt(repr(value), 60)
