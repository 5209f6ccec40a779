"""A text file of known layout, parsed by DuckDB into a kept table."""

import contextlib
import dataclasses
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor

from sqlglot import exp

from sqlpregel._engines.base import Table
from sqlpregel._engines.duckdb.engine import DuckDBEngine, literal_path
from sqlpregel._engines.duckdb.reading.text.columns import TextColumns
from sqlpregel._io.files import File
from sqlpregel._io.options import EndsOnly, ReadOptions
from sqlpregel._io.text.header import MISSING
from sqlpregel._io.text.layout import Layout
from sqlpregel._io.text.lines import SPACE
from sqlpregel._io.text.survey import Survey, surveyed
from sqlpregel._io.text.tidy import respaced, rewritten
from sqlpregel._sql.build import aliased, cast, column, sql
from sqlpregel._sql.types import is_text
from sqlpregel.errors import EngineError, ResourceError

_LARGE = 2**22
"""A file of fewer bytes is read whole in no time."""
_READ = """
    SELECT $cells FROM read_csv(
        $path, auto_detect = false, header = false, skip = $skip, columns = $types, delim = $delimiter,
        quote = $quote, escape = $quote, comment = '', strict_mode = true,
        nullstr = $nulls, allow_quoted_nulls = $quoted_nulls,
        compression = 'none', hive_partitioning = false
    )
"""


def load(engine: DuckDBEngine, file: File, layout: Layout, options: ReadOptions) -> Table:
    """Try the file as it is. What DuckDB cannot take is tidied, which also finds a malformed line."""
    parser = _Parser(engine, layout, options)
    table = parser.ends_alone(file) if isinstance(options, EndsOnly) else None
    if table is None:
        table = parser.attempt(file, layout)
    if table is None and layout.delimiter == SPACE:
        with respaced(file, layout, engine.scratch) as (copy, its_layout):
            table = parser.attempt(copy, its_layout)
    if table is None:
        with rewritten(file, layout, engine.scratch) as (copy, its_layout):
            survey = surveyed(copy, its_layout, parser.null)
            table = parser.parse(copy, its_layout, dataclasses.replace(survey, padded=False, exact=True))
    return table


class _Parser:
    """Parses a file or a copy of it. `original` is the layout of the file itself."""

    def __init__(self, engine: DuckDBEngine, original: Layout, options: ReadOptions) -> None:
        self.engine = engine
        self.original = original
        self.options = options
        self.ids = [original.names[place] for place in original.role.id_places(original.names)]
        self.null = MISSING[0] if options.null is None else options.null

    def ends_alone(self, file: File) -> Table | None:
        """The table with NULL for all but the ids, if those show no need to look at whole rows."""
        layout = self.original
        if not (layout.role.is_edges and self.ids) or layout.delimiter == SPACE or file.path.stat().st_size < _LARGE:
            return None
        try:
            ends = self._ends(file, layout)
        except ResourceError:
            raise
        except EngineError:
            return None
        # A blank row and a repeated header can be told from data only by their other cells.
        odd = [
            sql("$x IS NULL OR $x IN ('', $name)" if is_text(type_) else "$x IS NULL", x=column(name), name=name)
            for name, type_ in (ends.schema.items() if ends else ())
        ]
        if ends is None or self.engine.fetch("SELECT 1 FROM t WHERE $odd LIMIT 1", t=ends, odd=exp.or_(*odd)):
            return None
        cells = {name: column(name) if name in self.ids else cast(exp.Null(), "TEXT") for name in layout.names}
        table = self.engine.view("SELECT $cells FROM t", cells=aliased(cells), t=ends)
        table.rows = ends.rows
        return table

    def _ends(self, file: File, layout: Layout) -> Table | None:
        """Integers take as long to survey as to parse, so they are parsed meanwhile, in the hope that all is well."""
        guess, ends = surveyed(file, layout, self.null, chunks=1), None
        with ThreadPoolExecutor(1) as aside:
            whole = aside.submit(surveyed, file, layout, self.null)
            if {*self.ids} <= {*layout.names[: guess.integers]} and not guess.irregular:
                with contextlib.suppress(EngineError):
                    ends = self._columns(file, layout, guess, self.ids).keep()
            survey = whole.result()
        if survey.irregular:
            return None
        return ends if ends and survey == guess else self._columns(file, layout, survey, self.ids).keep()

    def attempt(self, file: File, layout: Layout) -> Table | None:
        survey = surveyed(file, layout, self.null)
        if survey.irregular:
            return None
        try:
            table = self.parse(file, layout, survey)
        except ResourceError:
            raise
        except EngineError:
            return None
        # To DuckDB, two spaces enclose an empty cell, and a row of bare delimiters is a row.
        empty = [
            sql("nullif($x, '') IS NULL" if survey.exact and is_text(type_) else "$x IS NULL", x=column(name))
            for name, type_ in table.schema.items()
        ]
        suspect = exp.or_(*empty) if layout.delimiter == SPACE else exp.and_(*empty)
        if not self.engine.fetch("SELECT 1 FROM t WHERE $suspect LIMIT 1", t=table, suspect=suspect):
            return table
        if layout.delimiter == SPACE:
            return None
        return self.engine.keep("SELECT * FROM t WHERE NOT $blank", t=table, blank=suspect)

    def parse(self, file: File, layout: Layout, survey: Survey) -> Table:
        try:
            return self._columns(file, layout, survey).keep()
        except EngineError as error:
            if not survey.integers or "Could not convert" not in str(error):
                raise
        return self._columns(file, layout, dataclasses.replace(survey, integers=0)).keep()  # over 63 bits

    def _quotes_null(self) -> bool:
        """Whether the word for NULL is NULL in quotes too. Our own output may quote every cell, if all are text."""
        return self.original.quotes_all and (self.options.null is not None or self.original.has_numbers)

    def _columns(self, file: File, layout: Layout, survey: Survey, only: Sequence[str] = ()) -> TextColumns:
        ready = [] if self.null.isdigit() else layout.names[: survey.integers]
        # The reader has names of our own, since it would change some of the user's.
        types = {f"c{i}": "BIGINT" if name in ready else "VARCHAR" for i, name in enumerate(layout.names)}
        # Only the reader sees quotes, but it finds no NULL inside padding, and dislikes some words for it.
        word_is_bare = survey.exact and not self._quotes_null() and not {layout.delimiter, '"'} & set(self.null)
        cells = {}
        for name, own in zip(layout.names, types, strict=True):
            cell: exp.Expr = column(own)
            if name not in ready:
                if survey.padded:
                    cell = sql("nullif(trim($x), '')", x=cell)
                elif survey.exact and (layout.quotes_all or name in self.ids):
                    cell = sql("nullif($x, '')", x=cell)
                if not word_is_bare:
                    cell = sql("nullif($x, $word)", x=cell, word=self.null)
            cells[name] = cell
        query = sql(
            _READ,
            cells=aliased(cells),
            path=literal_path(file.path),
            skip=layout.start,
            types=types,
            delimiter=layout.delimiter,
            quote='"' if layout.quotes else "",
            nulls=("", self.null) if word_is_bare and self.null else ("",),
            quoted_nulls=not survey.exact,
        )
        missing = MISSING if self.options.null is None else ()
        return TextColumns(
            engine=self.engine,
            query=query,
            names=only or layout.names,
            ids=self.ids,
            warns_of_ids=not self.original.role.takes_fractions,
            ready=ready,
            missing=(*missing, "", self.null) if survey.exact else missing,
            padded=survey.exact,
            decimal=self.options.decimal or ("." if self.original.delimiter == "," else None),
            doubts_points=self.original.delimiter == ";",
        )
