"""A batch of runs as named statements over the tables runs, vertices, edges, state, frontier, inbox and globals."""

from sqlglot import exp

from sqlpregel._compiler.analysis.starts import Match, starts
from sqlpregel._compiler.emitting.messages import where
from sqlpregel._compiler.emitting.runs.messages import inbox
from sqlpregel._compiler.emitting.runs.rows import NUMBER, Form, RunsPlan, is_parameter, same
from sqlpregel._compiler.emitting.statements import Statement, with_built_ins
from sqlpregel._compiler.emitting.updates import flag
from sqlpregel._compiler.plan import ACTIVE, COUNTS, GLOBALS, INBOX, MSG, RUN, VERTEX, Context, Plan
from sqlpregel._compiler.trees import aliases_read, substitute
from sqlpregel._sql.build import RESERVED_PREFIX, aliased, column, columns, sql, union_all

_TOUCHED = f"{RESERVED_PREFIX}touched"
_NEW = f"{RESERVED_PREFIX}new"
_RECEIVED = f"{RESERVED_PREFIX}received"


def statements(runs: RunsPlan, context: Context) -> dict[str, Statement]:
    found = _dense_start(runs) if runs.form == Form.DENSE else _sparse_start(runs)
    found |= _sparse_step(runs) if runs.form == Form.SPARSE else _whole_step(runs) | _stopping(runs)
    result = sql("SELECT $names FROM state", names=columns([NUMBER, "id", *runs.plan.initial]))
    found["result"] = Statement("The result", where(result, [column(_TOUCHED)] if runs.form == Form.DENSE else []))
    return {name: Statement(s.purpose, with_built_ins(s.tree, context), s.into) for name, s in found.items()}


def _kept(runs: RunsPlan) -> dict[str, exp.Expr]:
    return {name: column(name, VERTEX) for name in runs.carried}


def _updated(runs: RunsPlan) -> dict[str, exp.Expr]:
    plan = runs.plan
    return _kept(runs) | {name: plan.update[name] for name in plan.changing} | {ACTIVE: flag(plan.active_update)}


def _sparse_start(runs: RunsPlan) -> dict[str, Statement]:
    is_active = runs.at_first(runs.plan.active_initial)
    matches, elsewhere = starts(is_active)
    pairs = f"SELECT run.{NUMBER}, vertex.id FROM runs AS run CROSS JOIN vertices AS vertex WHERE $test"
    candidates = union_all([*map(_matching, matches), sql(pairs, test=elsewhere)])
    values = _kept(runs) | runs.untouched() | {NUMBER: column(NUMBER, RUN)}
    rows = "runs AS run CROSS JOIN vertices AS vertex"
    if matches:
        rows = f"""(SELECT DISTINCT * FROM candidates) AS candidate JOIN vertices AS vertex ON vertex.id = candidate.id
                   JOIN runs AS run ON run.{NUMBER} = candidate.{NUMBER}"""
    query = sql(
        f"SELECT $values FROM {rows} WHERE $is_active",
        values=aliased(values | ({} if runs.form == Form.SPARSE else {ACTIVE: exp.true()})),
        candidates=candidates,
        is_active=is_active,
    )
    sizes = sql(f"SELECT {NUMBER}, count(*) AS size FROM candidates GROUP BY {NUMBER}", candidates=candidates)
    return {
        "sizes": Statement("If the runs may not fit together: how many vertices each starts with", sizes),
        "start": Statement("The vertices that are active at the start of each run", query, "state"),
    }


def _matching(match: Match) -> exp.Expr:
    item = exp.Explode(this=match.of_run.copy()) if match.among else match.of_run
    return sql(
        f"""SELECT wanted.{NUMBER}, vertex.id FROM (SELECT run.{NUMBER}, $item AS item FROM runs AS run) AS wanted
            JOIN vertices AS vertex ON $value = wanted.item""",
        item=item,
        value=match.of_vertex,
    )


def _sparse_step(runs: RunsPlan) -> dict[str, Statement]:
    plan, carried = runs.plan, columns(runs.carried)
    awake = sql("NOT coalesce($silent, false)", silent=plan.silent) if plan.silent else exp.true()
    first = runs.select(VERTEX, "SELECT $values FROM state AS vertex", values=aliased(_kept(runs) | {ACTIVE: awake}))
    found = {
        "wake": Statement("The first senders", first, "frontier"),
        "advance": Statement("Each superstep: the receivers, updated", _receivers(runs), "frontier"),
        "count": Statement("Count the active vertices", sql(f"SELECT count(*) FROM frontier WHERE {ACTIVE}")),
    }
    key = [NUMBER, "id"]
    if runs.in_place:
        insert = sql(f"INSERT INTO state SELECT $names FROM frontier WHERE {_NEW}", names=carried)
        found["insert"] = Statement("Each superstep: add the receivers that are new", insert)
        found["count_new"] = Statement("Count them", sql(f"SELECT count(*) FROM frontier WHERE {_NEW}"))
        if plan.changing:
            template = f"UPDATE state AS vertex SET x = 1 FROM frontier WHERE $same AND NOT frontier.{_NEW}"
            patch = sql(template, same=same(key, "frontier", VERTEX))
            patch.set("expressions", [column(name).eq(column(name, "frontier")) for name in plan.changing])
            found["patch"] = Statement("Each superstep: write the other receivers", patch)
    else:
        merged = sql(
            "SELECT state.* FROM state ANTI JOIN frontier ON $same UNION ALL SELECT $names FROM frontier",
            same=same(key, "frontier", "state"),
            names=carried,
        )
        found["merge"] = Statement("Each superstep: write the receivers", merged, "state")
    if plan.until:
        template = "SELECT vertex.* FROM frontier AS vertex WHERE NOT coalesce($until, false)"
        going = runs.select(VERTEX, template, until=plan.until)
        found["until"] = Statement("Each superstep: a run that stops has no senders", going, "frontier")
    return found


def _receivers(runs: RunsPlan) -> exp.Expr:
    values = _kept(runs) | {NUMBER: column(NUMBER, INBOX), _RECEIVED: MSG, _NEW: sql("vertex_held.id IS NULL")}
    received = runs.looked_up(
        sql("SELECT $values FROM inbox", values=aliased(values)), VERTEX, column(NUMBER, INBOX), sql("inbox.receiver")
    )
    query = sql("SELECT $values FROM received AS vertex", values=aliased(_updated(runs) | {_NEW: column(_NEW, VERTEX)}))
    updated = substitute(where(query, runs.plan.accept), {MSG: column(_RECEIVED, VERTEX)})
    messages = inbox(runs, sql(f"SELECT * FROM frontier WHERE {ACTIVE}"))
    return runs.select(VERTEX, updated, received=runs.select(INBOX, received, inbox=messages))


def _dense_start(runs: RunsPlan) -> dict[str, Statement]:
    plan = runs.plan
    started = sql(
        f"SELECT run.{NUMBER}, vertex.*, $own FROM runs AS run CROSS JOIN vertices AS vertex", own=aliased(plan.initial)
    )
    values = _kept(runs) | {ACTIVE: flag(plan.active_initial)}
    flagged = runs.select(VERTEX, "SELECT $values FROM started AS vertex", values=aliased(values), started=started)
    query = sql(f"SELECT *, {ACTIVE} AS {_TOUCHED} FROM flagged", flagged=flagged)
    found = {"start": Statement("The initial values", query, "state")}
    if plan.initial_message:
        values = _updated(runs) | {name: column(name, VERTEX) for name in (ACTIVE, _TOUCHED)}
        updated = substitute(
            sql("SELECT $all FROM sent AS vertex", all=aliased(values)), {MSG: column(_RECEIVED, VERTEX)}
        )
        template = f"SELECT vertex.*, $message AS {_RECEIVED} FROM state AS vertex"
        query = runs.select(VERTEX, updated, sent=runs.select(VERTEX, template, message=plan.initial_message))
        found["apply_initial_message"] = Statement("The initial message", query, "state")
    return found


def _whole_step(runs: RunsPlan) -> dict[str, Statement]:
    plan, found = runs.plan, {}
    if plan.globals:
        read = (reference for value in plan.globals.values() for reference in value.find_all(exp.Column))
        constants = [reference for reference in read if is_parameter(reference) or reference.name in COUNTS.values()]
        unit = columns(runs.unit, VERTEX)
        template = "SELECT $unit, $values FROM state AS vertex GROUP BY $keys"
        query = runs.select(VERTEX, template, unit=unit, values=aliased(plan.globals), keys=[*unit, *constants])
        found["measure"] = Statement("The globals of each run, whenever the state has changed", query, "globals")
    messages = inbox(runs, sql(f"SELECT * FROM state WHERE {ACTIVE}"))
    found["send"] = Statement("Each superstep: send and aggregate the messages", messages, "inbox")
    values = _updated(runs)
    for name in plan.changing if plan.receivers_only else ():
        template = "CASE WHEN inbox.receiver IS NULL THEN $old ELSE $new END"
        values[name] = sql(template, old=column(name, VERTEX), new=values[name])
    if runs.form == Form.DENSE:
        values[_TOUCHED] = sql(f"vertex.{_TOUCHED} OR inbox.receiver IS NOT NULL")
    query = runs.select(
        VERTEX,
        f"""SELECT $values FROM present AS vertex
            LEFT JOIN inbox ON inbox.{NUMBER} = vertex.{NUMBER} AND inbox.receiver = vertex.id""",
        values=aliased(values),
        present=exp.table_("state") if runs.form == Form.DENSE else _with_newcomers(runs),
    )
    found["update"] = Statement("Each superstep: update the vertices", query, "state")
    found["count"] = Statement("Count the active vertices", sql(f"SELECT count(*) FROM state WHERE {ACTIVE}"))
    return found


def _with_newcomers(runs: RunsPlan) -> exp.Expr:
    newcomers = runs.select(
        INBOX,
        f"""SELECT $values FROM inbox ANTI JOIN state ON state.{NUMBER} = inbox.{NUMBER} AND state.id = inbox.receiver
            JOIN vertices AS vertex ON vertex.id = inbox.receiver""",
        values=aliased(_kept(runs) | runs.untouched() | {NUMBER: column(NUMBER, INBOX)}),
    )
    return union_all([sql("SELECT $names FROM state", names=columns(runs.carried)), newcomers])


def _stopping(runs: RunsPlan) -> dict[str, Statement]:
    found = {
        f"meeting_{rule}": Statement(f"Each superstep: the runs that stop by {rule}", query, "stopping")
        for rule, query in _meeting(runs, runs.plan).items()
    }
    if not found:
        return {}

    def rows(table: str, join: str) -> exp.Expr:
        template = f"SELECT {table}.* FROM {table} {join} JOIN stopping ON $same"
        return sql(template, same=same(runs.unit, "stopping", table))

    found["set_aside"] = Statement("Their vertices, which go into the result", rows("state", "SEMI"))
    found["go_on"] = Statement("The other runs go on", rows("state", "ANTI"), "state")
    return found


def _meeting(runs: RunsPlan, plan: Plan) -> dict[str, exp.Expr]:
    found, unit = {}, columns(runs.unit, VERTEX)
    if plan.no_messages:
        found["no_messages"] = sql(
            f"""SELECT $unit FROM state AS vertex
                LEFT JOIN inbox ON inbox.{NUMBER} = vertex.{NUMBER} AND inbox.receiver = vertex.id
                GROUP BY $unit HAVING count(inbox.receiver) = 0""",
            unit=unit,
        )
    if plan.no_active:
        template = f"SELECT $unit FROM state AS vertex GROUP BY $unit HAVING NOT bool_or(vertex.{ACTIVE})"
        found["no_active"] = sql(template, unit=unit)
    if plan.until:
        member, rows = (GLOBALS, "globals") if GLOBALS in aliases_read(plan.until) else (VERTEX, "state AS vertex")
        template = f"SELECT DISTINCT $unit FROM {rows} WHERE $until"
        found["until"] = runs.select(member, template, unit=columns(runs.unit, member), until=plan.until)
    return found
