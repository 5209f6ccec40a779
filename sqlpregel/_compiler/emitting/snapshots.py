"""A run's state in a form that no plan's choices affect: `id`, the program's columns and the flag."""

from sqlglot import exp

from sqlpregel._compiler.analysis.stopping import groups_stop_apart
from sqlpregel._compiler.emitting.messages import where
from sqlpregel._compiler.emitting.revisits import all_changed
from sqlpregel._compiler.emitting.statements import Statement, from_state, with_built_ins
from sqlpregel._compiler.emitting.updates import unchanged
from sqlpregel._compiler.plan import ACTIVE, VERTEX, Context, Plan
from sqlpregel._sql import types
from sqlpregel._sql.build import RESERVED_PREFIX, aliased, cast, column, literal, sql, union_all

_STOPPED = f"{RESERVED_PREFIX}stopped"
"""If the graph has groups: the vertex's group has met a stopping rule."""

# Parquet would round these, or cannot hold them.
_SAVED_AS_TEXT = (
    *(exp.DType.INT128, exp.DType.UINT128, exp.DType.BIGNUM),
    *(exp.DType.INTERVAL, exp.DType.BIT, exp.DType.TIMETZ),
)


def statements(plan: Plan, context: Context) -> dict[str, Statement]:
    schema = plan.types[VERTEX]
    saved: dict[str, exp.Expr] = {name: column(name) for name in ("id", *plan.initial, ACTIVE)}
    if plan.all_active:  # the flags in the state are this plan's own
        saved[ACTIVE] = exp.true()
    for name in (name for name in plan.initial if types.holds(schema[name], *_SAVED_AS_TEXT)):
        saved[name] = cast(column(name), types.replaced(schema[name], _SAVED_AS_TEXT, exp.DType.TEXT))
    snapshot = sql("SELECT $values FROM whole", values=aliased(saved), whole=from_state(plan, list(saved)))
    own = {name: cast(column(name, "saved"), schema[name]) for name in plan.initial if name in plan.carried}
    restore = sql(
        "SELECT $values FROM vertices AS vertex JOIN saved ON saved.id = vertex.id",
        values=aliased(unchanged(plan) | own | {ACTIVE: column(ACTIVE, "saved")}),
    )
    found = {}
    if groups_stop_apart(plan):
        stopped = sql(snapshot, state=exp.table_("stopped"))
        snapshot = union_all([_marked(snapshot, stopped=False), _marked(stopped, stopped=True)])
        mark = column(_STOPPED, "saved")
        found["restore_stopped"] = Statement("The groups that had stopped", where(restore.copy(), [mark]), "stopped")
        restore = where(restore, [exp.not_(mark)])
    elif plan.grouped:
        snapshot = _marked(snapshot, stopped=False)
    return found | {
        "snapshot": Statement("The state, for a checkpoint", with_built_ins(snapshot, context)),
        "restore": Statement("The state, from a checkpoint", all_changed(plan, restore), "state"),
    }


def _marked(rows: exp.Expr, *, stopped: bool) -> exp.Expr:
    return sql("SELECT *, $mark FROM t", t=rows, mark=aliased({_STOPPED: literal(stopped)}))
