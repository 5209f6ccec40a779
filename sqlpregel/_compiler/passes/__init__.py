"""The optimisations. Each is a function from a plan to an equal plan, in a file of its name.

A pass that does not apply returns None. The first line of its docstring is what `explain` prints. The rest argues why
the result cannot change, and shows SQL before and after, to which tests/optimiser/test_passes.py holds it. The examples
come from the programs in that test: a search for shortest paths, labelling by the smallest id, and PageRank.
"""

import dataclasses
from collections.abc import Callable

from sqlpregel._compiler.passes.compare_after_grouping import compare_after_grouping
from sqlpregel._compiler.passes.drop_unread_flags import drop_unread_flags
from sqlpregel._compiler.passes.drop_unread_joins import drop_unread_joins
from sqlpregel._compiler.passes.hear_changed_senders import hear_changed_senders
from sqlpregel._compiler.passes.hoist_terms import hoist_terms
from sqlpregel._compiler.passes.join_hubs_apart import join_hubs_apart
from sqlpregel._compiler.passes.leave_out_constants import leave_out_constants
from sqlpregel._compiler.passes.number_vertices import number_vertices
from sqlpregel._compiler.passes.prove_monotone import prove_monotone
from sqlpregel._compiler.passes.prune_edge_columns import prune_edge_columns
from sqlpregel._compiler.passes.recurse_when_narrow import recurse_when_narrow
from sqlpregel._compiler.passes.revisit_changes import revisit_changes
from sqlpregel._compiler.passes.skip_silent_senders import skip_silent_senders
from sqlpregel._compiler.passes.sort_edges import sort_edges
from sqlpregel._compiler.passes.split_guards import split_guards
from sqlpregel._compiler.passes.start_from_active import start_from_active
from sqlpregel._compiler.passes.work_in_blocks import work_in_blocks
from sqlpregel._compiler.passes.write_changes_only import write_changes_only
from sqlpregel._compiler.plan import Context, Plan

Pass = Callable[[Plan, Context], Plan | None]

PASSES: tuple[Pass, ...] = (
    split_guards,
    compare_after_grouping,
    drop_unread_flags,
    hear_changed_senders,
    start_from_active,
    skip_silent_senders,
    write_changes_only,
    revisit_changes,
    recurse_when_narrow,
    prove_monotone,
    hoist_terms,
    drop_unread_joins,
    prune_edge_columns,
    work_in_blocks,
    number_vertices,
    join_hubs_apart,
    sort_edges,
    leave_out_constants,
)


def optimize(plan: Plan, context: Context, passes: tuple[Pass, ...] | None = None) -> Plan:
    for rewrite in PASSES if passes is None else passes:
        if better := rewrite(plan, context):
            summary = (rewrite.__doc__ or "").partition("\n")[0]
            plan = dataclasses.replace(better, applied={**plan.applied, rewrite.__name__: summary})
    return plan
