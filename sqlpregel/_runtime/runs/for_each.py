"""A user's program, once for each row of a table."""

from sqlpregel._engines.base import Table
from sqlpregel._runtime.checkpoints import program_identity
from sqlpregel._runtime.record import RunRecord
from sqlpregel._runtime.run import Run
from sqlpregel._runtime.runs.parameters import without
from sqlpregel._runtime.runs.runs import Runs
from sqlpregel.program import Program


def run_for_each(run: Run, program: Program, parameters: Table) -> RunRecord:
    program = without(program, parameters)
    # The limit decides the rows of the batches that have ended, and the plain plan saves other tables.
    identity = {"limit": program.max_iter, "optimize": run.optimize, **program_identity(program)}
    run.in_rounds("many runs at once", **identity, runs=parameters)
    runs = Runs(run, program, parameters)
    rows = runs.rows()
    runs.warn_of_empty_runs()
    return run.finish(rows, order=[*runs.order, "id"], noun=("row", "rows"))
