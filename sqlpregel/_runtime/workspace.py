"""The tables of one run, and its statements made ready for them."""

from collections.abc import Callable, Mapping
from typing import Any

from sqlglot import exp

from sqlpregel._compiler.emitting.statements import Statement
from sqlpregel._engines.base import Engine, Hints, Row, Table, rows_read
from sqlpregel._sql.build import sql


class Workspace:
    def __init__(self, engine: Engine, statements: Mapping[str, Statement], key: str, **tables: Table) -> None:
        self.engine = engine
        self.statements = statements
        self.tables = {s.into: engine.table() for s in statements.values() if s.into} | tables
        self._key = key
        self._ready: dict[tuple[str, bool], tuple[Callable[..., Any], set[str]]] = {}

    def __contains__(self, name: str) -> bool:
        return name in self.statements

    def query(self, name: str) -> exp.Expr:
        return sql(self.statements[name].tree, **self.tables)

    def view(self, name: str, *read: str) -> Table:
        """A statement as a view that keeps only the tables that it reads."""
        return self.engine.view(self.statements[name].tree, **{table: self.tables[table] for table in read})

    def replace(self, name: str, table: Table) -> None:
        """Let the statements read another table under this name."""
        self.tables[name] = table
        self._ready.clear()

    def fill(self, name: str, *, few_groups: bool = False, **values: int) -> int:
        """Run a statement that has a table to fill, and count the rows."""
        return int(self._run(name, values, few_groups))

    def fetch(self, name: str, **values: int) -> list[Row]:
        rows: list[Row] = self._run(name, values)
        return rows

    def value(self, name: str, **values: int) -> Any:
        return self.fetch(name, **values)[0][0]

    def _run(self, name: str, values: Mapping[str, int], few_groups: bool = False) -> Any:
        if (name, few_groups) not in self._ready:
            query, into = self.query(name), self.statements[name].into
            run: Callable[..., Any]
            if into:
                hints = Hints(
                    clustered_by=self._key if into == "state" else None,
                    few_groups=few_groups,
                    rows_read=rows_read({name: self.tables.get(name) for name in ("edges", "vertices")}),
                    recursive=any(part.recursive for part in query.find_all(exp.With)),
                )
                run = self.engine.prepare_fill(self.tables[into], query, hints)
            else:
                run = self.engine.prepare_fetch(query)
            self._ready[name, few_groups] = run, {placeholder.name for placeholder in query.find_all(exp.Placeholder)}
        run, wanted = self._ready[name, few_groups]
        return run(**{key: values[key] for key in wanted})
