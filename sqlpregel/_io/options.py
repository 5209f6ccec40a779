"""Flags that override what reading would guess. Imports nothing heavy."""

import codecs
import dataclasses
import re
import typing
from dataclasses import dataclass

from sqlpregel.errors import ProgramError
from sqlpregel.errors._wording import choices

GRAPH_FORMATS = ("graphml", "gexf", "gml", "pajek", "node-link", "adjlist")
FORMATS = ("csv", "parquet", "arrow", "orc", "json", "mtx", "dimacs", "duckdb", "workbook", *GRAPH_FORMATS)
DELIMITERS = {"comma": ",", "tab": "\t", "\\t": "\t", "semicolon": ";", "pipe": "|", "space": " "}
_LAYOUTS = {"csv": ("delimiter", "header", "skip", "comment"), "workbook": ("header", "skip", "comment")}
_MARK = r'(?![0-9A-Za-z"\r\n])[\x01-\x7f]'


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """How to read the input files. None means: detect it.

    The settings of a locale (`encoding`, `decimal`, `null`) hold for both files. Those of a layout hold for
    the edge file alone, and the vertex file has its own, which start with `vertex_`.
    """

    format: str | None = None
    """csv (any delimited text), parquet, arrow, orc, json, mtx, dimacs, duckdb, workbook,
    graphml, gexf, gml, pajek, node-link or adjlist."""
    delimiter: str | None = None
    """One punctuation mark, or comma, tab, semicolon, pipe or space (any run of spaces and tabs)."""
    header: bool | None = None
    """Whether the first row names the columns."""
    skip: int | None = None
    """The number of lines above the table."""
    comment: str | None = None
    """The characters that start a comment line; empty for none."""
    table: str | None = None
    """The sheet of a workbook, or the table, view or query of a DuckDB file, that holds the edges."""

    encoding: str | None = None
    """The text encoding of both files, such as cp1252."""
    decimal: str | None = None
    """The decimal mark of both files: a point or a comma."""
    null: str | None = None
    """The text that stands for NULL in both files, beside an empty cell."""

    vertex_format: str | None = None
    """The format of the vertex file."""
    vertex_delimiter: str | None = None
    """The delimiter of the vertex file."""
    vertex_header: bool | None = None
    """Whether the first row of the vertex file names the columns."""
    vertex_skip: int | None = None
    """The number of lines above the table of the vertex file."""
    vertex_comment: str | None = None
    """The characters that start a comment line of the vertex file."""
    vertex_table: str | None = None
    """The sheet, table or view that holds the vertices, in the vertex file or else in the edges' file."""

    def __post_init__(self) -> None:
        for option, kinds in typing.get_type_hints(ReadOptions).items():
            if not isinstance(value := getattr(self, option), kinds):
                raise ProgramError(f"{option} is {value!r}. Give a value of type {typing.get_args(kinds)[0].__name__}.")
        for name in (self.format, self.vertex_format):
            if name is not None and name not in FORMATS:
                raise ProgramError(f"Unknown format {name!r}. {choices(str(name), FORMATS)}")
        for mark in (self.delimiter, self.vertex_delimiter):
            if mark is not None and mark not in DELIMITERS and not re.fullmatch(_MARK, mark):
                raise ProgramError(
                    f"{mark!r} cannot be the delimiter. Give one punctuation mark, or comma, tab, semicolon, "
                    "pipe or space."
                )
        for lines in (self.skip, self.vertex_skip):
            if lines is not None and lines < 0:
                raise ProgramError(f"Cannot skip {lines!r} lines. Give a whole number, 0 or more.")
        if self.decimal not in (None, ".", ","):
            raise ProgramError(f"{self.decimal!r} cannot be the decimal mark. Give '.' or ','.")
        if self.encoding is not None:
            try:
                "a".encode(self.encoding)
                codecs.getincrementaldecoder(self.encoding)
            except (LookupError, ValueError):
                raise ProgramError(
                    f"Unknown encoding {self.encoding!r}. Give a name such as utf-8, utf-16 or cp1252."
                ) from None


class EndsOnly(ReadOptions):
    """Nothing will read the edges' other columns, so a reader may leave them NULL."""


def for_vertices(options: ReadOptions) -> ReadOptions:
    """The options with the vertex file's layout in place of the edge file's."""
    own = {k.removeprefix("vertex_"): v for k, v in vars(options).items() if k.startswith("vertex_")}
    return dataclasses.replace(options, **own)


def unused(options: ReadOptions, format_: str) -> list[str]:
    """The options of a layout that are given, and mean nothing for a format."""
    used = _LAYOUTS.get(format_, ())
    return [name for name in _LAYOUTS["csv"] if name not in used and getattr(options, name) is not None]


def read_option(option: str, *, vertices: bool = False) -> str:
    """How a message names an option, for the edge file or the vertex file."""
    name = f"vertex_{option}" if vertices and hasattr(ReadOptions, f"vertex_{option}") else option
    return f"`ReadOptions({name}=)`"
