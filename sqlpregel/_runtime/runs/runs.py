"""Every run of a table of parameters, batch after batch."""

import functools
from collections.abc import Mapping

from sqlglot import exp

from sqlpregel._compiler.emitting.runs.rows import NUMBER, RunsPlan
from sqlpregel._compiler.emitting.runs.statements import statements
from sqlpregel._compiler.emitting.statements import Statement
from sqlpregel._compiler.plan import AS_GIVEN
from sqlpregel._engines.base import Engine, Table, watched_by
from sqlpregel._graph.tables import GraphTables
from sqlpregel._runtime.run import Run
from sqlpregel._runtime.runs.batch import Batch, Pieces
from sqlpregel._runtime.runs.compiling import compile_runs, numbered, with_parameters
from sqlpregel._runtime.runs.room import Room
from sqlpregel._runtime.workspace import Workspace
from sqlpregel._sql import types
from sqlpregel._sql.build import columns
from sqlpregel.errors import CheckpointError
from sqlpregel.errors._wording import counted, excerpt, warn
from sqlpregel.program import Program

_SAVED = "runs_"


class Runs:
    """One run of a program for each row of `parameters`, whose columns set its `params`, as a part of `run`.

    Their rows are those columns, `id` and the program's columns, for each vertex that was active at the start of a
    run or received a message in it. `graph` may add vertex columns. With `only_touched_matter`, the caller vouches
    that every other vertex keeps its values, sends nothing and adds nothing to the globals.
    """

    def __init__(
        self,
        run: Run,
        program: Program,
        parameters: Table,
        graph: GraphTables | None = None,
        *,
        only_touched_matter: bool = False,
    ) -> None:
        graph = graph or run.graph
        self._run, self._program, self._names = run, program, list(parameters.schema)
        with watched_by(None):  # the plan tells its statements better
            self._runs, context = compile_runs(
                program, graph, parameters, optimized=run.optimize, only_touched_matter=only_touched_matter
            )
            plan = self._runs.plan
            self._numbers = numbered(parameters, plan)
            self._statements = statements(self._runs, context)
            self._inputs = {
                "vertices": graph.vertices(degrees=plan.degrees_read, of_group=plan.group_columns),
                "edges": graph.layout(plan.edge_columns, receiver=plan.sends[0].receiver),
            }
            self._room = Room(self._runs, graph, self._inputs["edges"])
        self.order = [name for name, type_ in parameters.schema.items() if not types.holds(type_, exp.DType.MAP)]
        """The parameters by which rows can be sorted."""
        self._explain = functools.partial(_explained, self._runs, self._statements, graph.engine)

    def rows(self) -> Table:
        """The rows of all runs. It restores and saves the run's checkpoints, if `in_rounds` has opened any."""
        saved = {name.removeprefix(_SAVED): t for name, t in self._run.restore().items() if name.startswith(_SAVED)}
        finished = Pieces()
        if "finished" in saved:
            finished.add(saved.pop("finished"))
        with watched_by(None):
            batch = self._restored(saved) if saved else self._started(0, None)
            while (end := self._finish(batch, finished)) < self._numbers.rows:
                batch = self._started(end, end - batch.first)
            self._found = finished.whole()
            rows = with_parameters(self._found, self._numbers, self._names, list(self._runs.plan.initial))
        self._run.transcript.add_text((Runs, self._program.to_dst, self._program.to_src), self._explain, rows)
        return rows

    def warn_of_empty_runs(self) -> None:
        """After `rows`. A program cannot tell that a parameter names no vertex, and this is how it shows."""
        with watched_by(None):
            query = f"SELECT numbers.* FROM numbers ANTI JOIN found ON found.{NUMBER} = numbers.{NUMBER}"
            empty = self._numbers.engine.keep(query, numbers=self._numbers, found=self._found)
            if empty.rows:
                query, names = f"SELECT $names FROM t ORDER BY {NUMBER} LIMIT 1", [AS_GIVEN + n for n in self._names]
                first = empty.engine.row(query, names=columns(names), t=empty)
                example = ", ".join(f"{name}={value}" for name, value in zip(self._names, first, strict=True))
                warn(
                    f"No vertex was active or received a message in {counted(empty.rows, 'run')}, such as that with "
                    f"{excerpt(example)}. The result has no row for such a run. Check its parameters."
                )

    def _finish(self, batch: Batch, finished: Pieces) -> int:
        """Add the rows of a batch to `finished`, and give the first run that is left."""
        run = self._run
        cut_short = run.stop_reason == "max_iter" and batch.first > 0
        for step, goes_on in batch.supersteps(watch=self._program._ends_by_default):
            run.count_superstep(step)
            if goes_on and run.is_save_due:
                self._save(batch, finished, cut_short=cut_short)
        run.stop_reason = "max_iter" if cut_short else batch.stop_reason
        run.unsettled = run.unsettled or batch.unsettled
        finished.add(batch.result())
        return batch.end

    def _batch(self, first: int, end: int) -> Batch:
        engine, template = self._numbers.engine, f"SELECT * FROM t WHERE {NUMBER} >= $first AND {NUMBER} < $end"
        runs = engine.keep(template, t=self._numbers, first=first, end=end)
        work = Workspace(engine, self._statements, "id", runs=runs, **self._inputs)
        return Batch(self._runs, work, self._room, first, end)

    def _started(self, first: int, last_size: int | None) -> Batch:
        batch = self._batch(first, first + self._room.next_size(last_size, self._numbers.rows - first))
        batch.start()
        return batch

    def _save(self, batch: Batch, finished: Pieces, *, cut_short: bool) -> None:
        place = self._numbers.engine.view(
            """SELECT $form AS form, $first AS first_run, $end AS end_run, $done AS done,
                      $cut_short AS cut_short, $moved AS unsettled""",
            form=self._runs.form.name,
            first=batch.first,
            end=batch.end,
            done=batch.done,
            cut_short=cut_short,
            moved=self._run.unsettled or batch.unsettled,
        )
        tables = batch.tables() | {"place": place} | ({"finished": finished.whole()} if finished.tables else {})
        self._run.save(**{_SAVED + name: table for name, table in tables.items()})

    def _restored(self, saved: Mapping[str, Table]) -> Batch:
        place = self._numbers.engine.row("SELECT * FROM t", t=saved["place"])
        form, first, end, done, cut_short, self._run.unsettled = place
        if form != self._runs.form.name:
            raise CheckpointError("The checkpoint is of runs with another plan. Resume with `optimize=` as it was.")
        if cut_short:
            self._run.stop_reason = "max_iter"
        batch = self._batch(first, end)
        batch.restore(saved, done)
        return batch


def _explained(runs: RunsPlan, steps: Mapping[str, Statement], engine: Engine) -> str:
    lines = ["-- Many runs at once. Table runs has the parameters of one batch.", f"-- {runs.form.value}"]
    sections = ["\n".join([*lines, *(f"--   {name}: {summary}" for name, summary in runs.plan.applied.items())])]
    for step in steps.values():
        create = f"CREATE OR REPLACE TABLE {step.into} AS\n" if step.into else ""
        sections.append(f"-- {step.purpose}\n{create}{engine.render(step.tree, pretty=True)};")
    return "\n\n".join(sections)
