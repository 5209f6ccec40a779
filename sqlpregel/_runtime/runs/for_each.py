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
    # Unlike a single run, these cannot resume with another limit, since some may have ended at this one.
    run.in_rounds("many runs at once", **program_identity(program), limit=program.max_iter, runs=parameters)
    runs = Runs(run, program, parameters)
    rows = runs.rows()
    runs.warn_of_empty_runs()
    return run.finish(rows, order=[*runs.order, "id"], noun=("row", "rows"))
