"""The SQL of a run, for a person to read. What ran again and again stands once, with a count."""

import functools
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass

from sqlglot import exp

from sqlpregel._compiler.plan import Context, Plan
from sqlpregel._engines.base import Table, Use
from sqlpregel._graph.tables import GraphTables
from sqlpregel._runtime.explain import explained
from sqlpregel.program import Program


@dataclass
class _Entry:
    label: str
    """The name that stands for each table that it made."""
    write: Callable[[], str]
    """Gives its text, which few runs are asked for."""
    times: int = 0


class Transcript:
    """It keeps no table, since that would keep its rows."""

    def __init__(self, graph: GraphTables, labels: Mapping[str, str]) -> None:
        self._engine = graph.engine
        self._entries: dict[Hashable, _Entry] = {}
        self._labels = {**graph.labels(), **labels}

    def add_statement(self, use: Use) -> None:
        kind, made = use.kind, use.made
        if use.template not in self._entries:
            label = f"step_{len(self._entries) + 1}"
            self._entries[use.template] = _Entry(label, functools.partial(self._statement, kind, label, use.query))
        self._count(self._entries[use.template], made)

    def add_program(self, program: Program, plan: Plan, context: Context, rows: Table) -> None:
        key = (program.to_dst, program.to_src, tuple(plan.initial))  # the same from other sources is the same
        if key not in self._entries:
            label = f"step_{len(self._entries) + 1}"
            self._entries[key] = _Entry(label, functools.partial(self._program, label, plan, context))
        self._count(self._entries[key], rows)

    def add_text(self, key: Hashable, write: Callable[[], str], rows: Table) -> None:
        self._count(self._entries.setdefault(key, _Entry(f"step_{len(self._entries) + 1}", write)), rows)

    def text(self) -> str:
        def section(entry: _Entry) -> str:
            repeats = f"-- This ran {entry.times:,} times. Here is the first.\n" if entry.times > 1 else ""
            return repeats + entry.write().rstrip()

        return "\n\n".join(map(section, self._entries.values())) + "\n"

    def _count(self, entry: _Entry, made: Table | None) -> None:
        entry.times += 1
        if made:
            self._labels[made.name] = entry.label

    def _statement(self, kind: str | None, label: str, query: exp.Expr) -> str:
        query = query.copy()
        for table in query.find_all(exp.Table):
            if self._engine.owns(table.name):
                table.set("this", exp.to_identifier(self._labels.get(table.name, f"earlier_{table.alias_or_name}")))
        create = f"CREATE {kind} {label} AS\n" if kind else ""
        return f"{create}{self._engine.render(query, pretty=True)};"

    def _program(self, label: str, plan: Plan, context: Context) -> str:
        text = explained(plan, context, self._engine)
        return text if len(self._entries) == 1 else f"-- A Pregel program, whose result is {label}.\n{text}"
