"""Random programs on awkward types and values. No reference runs them: the plain plan is their meaning."""

import duckdb
from awkward_values import ON_DUCKDB

from sqlpregel import Graph, Pregel

VERTICES = 9
NUMBERS = ("DOUBLE", "DOUBLE", "REAL", "BIGINT", "INT", "DECIMAL(18, 2)", "DECIMAL(18, 5)")
TAME = {"DOUBLE": (0, 0.5, 0.9, 1, 2, 5), "BIGINT": (0, 1, 1, 2, 3, 5, 8, 13)}


def awkward_case(rng):
    """A graph, a builder of a program on it, and whether no vertex has two messages that might tie."""
    is_plain = rng.random() < 0.5
    pairs = [(n, n + 1) for n in range(VERTICES - 1) if rng.random() < 0.9]
    if is_plain:
        pairs.append((VERTICES - 1, 0))
    else:  # cycles that a search meets only after its first supersteps
        pairs += [(n, n - rng.randint(0, 1)) for n in rng.sample(range(3, VERTICES), 4)]
        pairs += [tuple(rng.choices(range(VERTICES), k=2)) for _ in range(rng.choice([0, 0, 3]))]
    vertex, edge, program = rng.choice([search, search, search, woken, restless])(rng, is_plain)
    connection = duckdb.connect(config={"threads": 1})
    _create(connection, rng, "vertices", "id", [(n,) for n in range(VERTICES)], vertex)
    _create(connection, rng, "edges", "src, dst", pairs, edge)
    graph = Graph("edges", "vertices", connection=connection)
    return graph, program(Pregel(graph)), is_plain


def _create(connection, rng, table, keys, rows, columns):
    cells = (", ".join([*map(str, row), *map(rng.choice, columns.values())]) for row in rows)
    connection.execute(f"CREATE TABLE {table} ({keys}, {', '.join(columns)}) AS VALUES ({'), ('.join(cells)})")


def _some(rng, type_, *, nulls):
    """Values for a column: mostly tame ones, if the type has them, so that premises can hold."""
    tame = [f"CAST({value} AS {type_})" for value in TAME.get(type_, ())]
    awkward = ON_DUCKDB[type_]
    chosen = tame + rng.sample(awkward, rng.choice([0, 0, 1, 2])) if tame else awkward
    return chosen + [f"CAST(NULL AS {type_})"] * rng.choice(nulls)


def search(rng, is_plain):
    """Each vertex keeps the best offer."""
    type_ = rng.choice(["DOUBLE"] * 5 + ["BIGINT"] * 2 + ["INTERVAL"] * 2 + ["TEXT", "INT[]", "REAL", "DECIMAL(18, 2)"])
    lowest, guarded, fills_null = (rng.random() < 0.5 for _ in range(3))
    better, worse, keep, cap = ("<", "+", "least", "greatest") if lowest else (">", "-", "greatest", "least")
    offers = ["src.x", f"{cap}(src.x, edge.a)"]
    if type_ == "TEXT":
        offers += ["edge.a COLLATE NOCASE", "src.x COLLATE NOCASE"]
    else:
        offers += [f"src.x {'+' if type_ == 'INT[]' else worse} edge.a"] * 2
    if type_ == "DOUBLE" and not lowest:
        offers += ["src.x * edge.p", *["src.x * edge.p - edge.fee"] * 5]
    offer = rng.choice(offers)
    bound = rng.choice(ON_DUCKDB[type_]) if rng.random() < 0.25 else None
    limits = ["isfinite(src.x)", "src.x <> 'inf'::DOUBLE", "NOT isnan(src.x)", "NOT isinf(src.x)"]
    limit = f"{rng.choice(limits)} AND " if type_ == "DOUBLE" and rng.random() < 0.3 else ""

    def improves(new, held):
        if bound and fills_null:
            return f"{new} {better} coalesce({held}, {bound})"
        return f"({held} IS NULL OR {new} {better} {held})" if fills_null else f"{new} {better} {held}"

    updates = [f"{keep}(x, msg)"] * 2 + [f"CASE WHEN {improves('msg', 'x')} THEN msg ELSE x END"]
    updates.append(f"{keep}(x, coalesce(msg, {rng.choice(['x', *ON_DUCKDB[type_]])}))")
    from_one = f"CASE WHEN id = 0 THEN {rng.choice(_some(rng, type_, nulls=[0]))} END"
    start = rng.choice(["v", from_one, from_one] if fills_null else ["v"])
    start = f"({start}) COLLATE NOCASE" if type_ == "TEXT" and rng.random() < 0.5 else start
    no_messages = rng.random() < 0.5

    def program(builder):
        return (
            builder.with_vertex_column("x", start, rng.choice(updates + ["coalesce(msg, x)"] * guarded))
            .send_msg_to_dst(f"CASE WHEN {limit}{improves(offer, 'dst.x')} THEN {offer} END" if guarded else offer)
            .agg_msgs("min(msg)" if lowest else "max(msg)")
            .set_update_active_vertex_expression(
                "msg IS NOT NULL" + ("" if guarded else f" AND {improves('msg', 'x')}")
            )
            .set_active_direction(rng.choice(["sender", "all"] + ["sender"] * (not guarded)))
            .set_early_stopping(no_messages)
            .set_stop_if_all_non_active_vertices(not no_messages)
            .set_max_iter(VERTICES + 5)
        )

    edge = {"a": _some(rng, type_, nulls=[0, 0, 0, 1]), "p": ["0.5::DOUBLE", "0.5::DOUBLE", "0.9::DOUBLE", "1::DOUBLE"]}
    edge["fee"] = ["0::DOUBLE"] * 3 + ["50::DOUBLE"]  # rare, so that a value turns negative late
    return {"v": _some(rng, type_, nulls=[0, 1, 3])}, edge, program


def woken(rng, is_plain):
    """A vertex sends when it has just received, and seems to keep its value otherwise."""
    held = rng.choice([*NUMBERS, "DECIMAL(18, 5)", "INT[]", "INT[]", "INTERVAL", "BOOLEAN", "TEXT"])
    sent = rng.choice([held, "DECIMAL(18, 2)", rng.choice(NUMBERS)]) if held in NUMBERS else held
    messages = ["src.x", "edge.a", "coalesce(src.x, edge.a)", "CASE WHEN src.x IS NOT NULL THEN edge.a END"]
    updates = ["coalesce(msg, x)", "coalesce(x, msg)", "least(x, msg)", "CASE WHEN msg IS NULL THEN x ELSE msg END"]
    if held in NUMBERS:
        messages += ["edge.a", "src.x + edge.a", "CASE WHEN src.x THEN src.x END"]
        messages += [f"CASE WHEN src.x {test}(edge.l) THEN edge.a END" for test in ("<> ALL", "= ANY")]
        updates += ["x + coalesce(msg, 0)", "x - coalesce(msg, 0)", "CAST(coalesce(CAST(msg AS DOUBLE), x) AS BIGINT)"]
    elif held != "BOOLEAN":
        messages += ["src.x || edge.a COLLATE NOCASE" if held == "TEXT" else "src.x + edge.a"] * 4
    aggregate = rng.choice(["min", "max", *["sum"] * 3 * (is_plain and held in NUMBERS)])

    def program(builder):
        return (
            builder.with_vertex_column("x", "v", rng.choice(updates))
            .send_msg_to_dst(rng.choice(messages))
            .agg_msgs(f"{aggregate}(msg)")
            .set_initial_active_vertex_expression(rng.choice(["id = 0", "id % 3 = 0", "true"]))
            .set_update_active_vertex_expression("msg IS NOT NULL")
            .set_active_direction("sender")
            .set_max_iter(rng.choice([1, 2, 4]))
        )

    vertex = {"v": ON_DUCKDB[held] + [f"CAST(NULL AS {held})"] * 3}
    return vertex, {"a": _some(rng, sent, nulls=[0, 1]), "l": ["[]::INT[]", "[0, 1]"]}, program


def restless(rng, is_plain):
    """No vertex sleeps, and a value passes along that may be equal to the one it replaces without being the same."""
    type_ = rng.choice(["DOUBLE", "DOUBLE", "REAL", "INTERVAL", "DOUBLE[]", "STRUCT(x INT, y INT)", "TEXT"])
    twins = {"INTERVAL": ["INTERVAL '1 month'", "INTERVAL '30 days'"], "TEXT": ["'a'", "'A'"]}
    values = rng.choice([ON_DUCKDB[type_], twins.get(type_) or ON_DUCKDB[type_][type_ == "DOUBLE[]" :][:2]])
    collation = " COLLATE NOCASE" if type_ == "TEXT" else ""
    update = rng.choice(["coalesce(msg, x)", "CASE WHEN id = 0 THEN x ELSE msg END"])

    def program(builder):
        return (
            builder.with_vertex_column("x", f"v{collation}", update + collation)
            .send_msg_to_dst("CASE WHEN dst.id = src.id + 1 THEN src.x END")
            .agg_msgs("any_value(msg)")
            .set_max_iter(rng.choice([4, VERTICES + 3]))
        )

    return {"v": values}, {"a": ["0"]}, program
