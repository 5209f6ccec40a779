"""Random small graphs, and random programs that meet or just miss each optimisation."""

import dataclasses
import math
import re

import duckdb
import pyarrow as pa
from reference import FUNCTIONS, Spec, Term, call, case, is_null, not_null, op, pregel, ref, value

from sqlpregel import Graph, Pregel

MSG = ref("msg")
DIRECTIONS = ("all", "sender", "out", "in", "either", "both")
AGGREGATES = {
    "sum(msg)": lambda values, _: sum(values),
    "min(msg)": lambda values, _: FUNCTIONS["least"](values),
    "max(msg)": lambda values, _: FUNCTIONS["greatest"](values),
    "count(msg)": lambda values, _: len(values),
    "count(*) + id % 3": lambda values, scope: len(values) + int(math.fmod(scope["id"], 3)),
    "max(msg) - globals.superstep": lambda values, scope: max(values) - scope["globals.superstep"],
    "max(msg) FILTER (WHERE msg > 2)": lambda values, _: max((v for v in values if v > 2), default=None),
    "list_sort(list(msg))[1]": lambda values, _: min(values),
}
MERGES = {
    "a + b": lambda values, _: sum(values),
    "greatest(b, a)": lambda values, _: max(values),
    "CASE WHEN a > b THEN b ELSE a END": lambda values, _: min(values),
    "a + b + 1": lambda values, _: sum(values) + len(values) - 1,
}


def random_graph(rng):
    ids = rng.sample(range(-5, 40), rng.choice([0, 1, 4, 9, *[14] * 10]))
    pairs = [(rng.choice(ids), rng.choice(ids)) for _ in range(rng.choice([0, 1, 2, 2, 3, 6]) * len(ids) // 2)]
    if rng.random() < 0.85:  # depth
        pairs += [(ids[i], ids[i + 1]) for i in range(len(ids) - 1)]
    weights = [0.0, 0.25, 0.5, 1.0]
    weights += rng.choice([[], [2.0, 7.0], [2.0, 7.0, None], [3.0, -0.5], [math.inf, math.nan], [-math.inf, 4.0]])
    vertices = [{"id": id_, "score": rng.choice([None, 0, 1, 5, 8])} for id_ in ids]
    edges = [{"src": s, "dst": d, "k": rng.choice([None, 0, 1, 2, 3, 9]), "w": rng.choice(weights)} for s, d in pairs]
    return vertices, edges


def random_case(rng):
    """The tables, their graph, a builder of a program on it, and the reference's answer."""
    vertices, edges = random_graph(rng)
    directed = rng.random() < 0.8
    arcs = edges + [e | {"src": e["dst"], "dst": e["src"]} for e in edges if not directed and e["src"] != e["dst"]]
    spec = rng.choice([general, frontier, settling, relaxing, relaxing, relaxing])(
        rng, [v["id"] for v in vertices] or [0]
    )
    if spec.max_iter is None or spec.max_iter > 30:
        _, reason, _ = pregel(dataclasses.replace(spec, max_iter=30), vertices, arcs)
        if reason == "max_iter":
            spec.max_iter = rng.choice([7, 20])
    tables = {
        "edges": pa.Table.from_pylist(
            edges, pa.schema(dict.fromkeys(("src", "dst", "k"), pa.int64()) | {"w": pa.float64()})
        ),
        "vertices": pa.Table.from_pylist(vertices, pa.schema(dict.fromkeys(("id", "score"), pa.int64()))),
    }
    engine = rng.choice([{"threads": 1}, {"connection": duckdb.connect(config={"threads": 1})}])
    graph = Graph(**tables, directed=directed, **engine)
    return tables, graph, build(spec, graph), pregel(spec, vertices, arcs)


def build(spec, graph):
    builder = Pregel(graph)
    for name, (initial, update) in spec.columns.items():
        builder.with_vertex_column(name, initial.sql, update.sql)
    for name, term in spec.globals.items():
        builder.with_global(name, term.sql)
    for receiver, message in spec.sends:
        getattr(builder, f"send_msg_to_{receiver}")(message.sql)
    (builder.merge_msgs if spec.merge else builder.agg_msgs)(spec.aggregate.sql)
    if spec.initial_message:
        builder.set_initial_msg(spec.initial_message.sql)
    if spec.until:
        builder.set_until(spec.until.sql)
    return (
        builder.set_receivers_only(spec.receivers_only)
        .set_initial_active_vertex_expression(spec.active[0].sql)
        .set_update_active_vertex_expression(spec.active[1].sql)
        .set_active_direction(spec.direction)
        .set_max_iter(spec.max_iter)
        .set_early_stopping(spec.no_messages)
        .set_stop_if_all_non_active_vertices(spec.no_active)
    )


def number(rng, names, depth=2):
    if depth == 0 or rng.random() < 0.25:
        return ref(rng.choice(names)) if rng.random() < 0.8 else value(rng.randint(0, 5))
    a, b = number(rng, names, depth - 1), number(rng, names, depth - 1)
    return rng.choice(
        [
            op(a, rng.choice("+-*"), b),
            op(a, "+", b),
            call(rng.choice(list(FUNCTIONS)), a, b),
            case(condition(rng, names, depth - 1), a, rng.choice([None, b])),
        ]
    )


def condition(rng, names, depth=1):
    a, b = number(rng, names, depth), number(rng, names, 0)
    simple = rng.choice([op(a, rng.choice(["<", ">=", "<>"]), b), op(op(a, "%", 3), "<>", 0), not_null(a)])
    return op(simple, rng.choice(["AND", "OR"]), condition(rng, names, 0)) if depth and rng.random() < 0.3 else simple


def mirrored(term):
    """The term with its two ends exchanged."""

    twins = {"src.": "dst.", "dst.": "src.", "in_degree": "out_degree", "out_degree": "in_degree"}

    def swap(text):
        return re.sub(r"(src|dst)\.|(in|out)_degree", lambda word: twins[word[0]], text)

    return Term(swap(term.sql), lambda scope: term.of({swap(name): held for name, held in scope.items()}))


def general(rng, ids):
    given = ["id", "score", "out_degree", "in_degree"]
    own = ["x", "y"][: rng.randint(1, 2)]
    totals = {"total": Term("coalesce(sum(x), 0) % 7", lambda rows: int(math.fmod(sum(r["x"] or 0 for r in rows), 7)))}
    globals_ = totals if rng.random() < 0.25 else {}
    shared = rng.sample(["globals.superstep", "globals.vertex_count", "globals.edge_count"], rng.randint(0, 1))
    shared += [f"globals.{name}" for name in globals_]
    vertex = [*given, *own * 3]
    sends = []
    for _ in range(rng.choice([1, 1, 2, 3])):
        receiver, sender = rng.choice([("dst", "src"), ("dst", "src"), ("src", "dst")])
        ends = rng.choice([[sender], [sender], [sender, receiver]])
        names = [*(f"{end}.{name}" for end in ends for name in vertex), "edge.k", "edge.k", "edge.src", *shared]
        message = number(rng, names)
        if rng.random() < 0.2:  # fails on a vertex without such an edge
            message = op(message, "//", ref(f"{sender}.{'out' if sender == 'src' else 'in'}_degree"))
        elif rng.random() < 0.4:
            message = case(condition(rng, rng.choice([names, [f"{receiver}.x"]])), message)
        sends.append((receiver, message))
    if rng.random() < 0.3:
        both = op(ref(f"src.{rng.choice(vertex)}"), "-", ref(f"dst.{rng.choice(vertex)}"))
        receiver, message = rng.choice([sends[0], ("dst", both), ("dst", ref("src.x"))])
        sends = [(receiver, message), (rng.choice(["src", "src", "dst"]), mirrored(message))]
    merge = rng.random() < 0.25
    seen = [*vertex, *shared, *["msg"] * 6]
    columns = {
        name: (op(number(rng, given), "+", op(ref("id"), "%", 2)), op(number(rng, seen), "%", 97)) for name in own
    }
    if rng.random() < 0.3:
        columns["fixed"] = (number(rng, given), ref("fixed"))
    return Spec(
        columns=columns,
        sends=sends,
        aggregate=Term(*rng.choice(list((MERGES if merge else AGGREGATES).items()))),
        merge=merge,
        globals=globals_,
        initial_message=number(rng, shared or ["globals.superstep"], 0) if rng.random() < 0.3 else None,
        receivers_only=rng.random() < 0.4,
        active=(rng.choice([value(True), condition(rng, vertex)]), rng.choice([value(True), condition(rng, seen)])),
        direction=rng.choice(DIRECTIONS),
        max_iter=rng.choice([0, 1, 3, 5]),
        no_messages=rng.random() < 0.4,
        no_active=rng.random() < 0.3,
        until=op(ref(shared[-1]), "=", 3) if shared and rng.random() < 0.3 else None,
    )


def frontier(rng, ids):
    """Vertices sleep without a message, or nearly so."""
    spec = general(rng, ids)
    x = ref("x")
    mixed = op(op(op(x, "*", 3), "+", MSG), "%", 11)
    spec.columns["x"] = (
        spec.columns["x"][0],
        rng.choice(
            [
                mixed,
                call("coalesce", mixed, x),
                case(is_null(MSG), x, mixed),
                op(x, "+", call("coalesce", op(MSG, "%", 3), rng.choice([0, 0, 1]))),
                call("greatest", x, op(MSG, "%", 13)),
            ]
        ),
    )
    spec.receivers_only = "y" in spec.columns or rng.random() < 0.4
    wakes = [not_null(MSG), not_null(MSG), op(MSG, ">", x), op(not_null(MSG), rng.choice(["AND", "OR"]), op(x, "<", 8))]
    spec.active = (spec.active[0], rng.choice(wakes))
    spec.direction = rng.choice(DIRECTIONS[1:])
    spec.max_iter = rng.choice([6, 9])
    return spec


def settling(rng, ids):
    """No vertex sleeps, but most come to rest; or nearly so, since one part reads the superstep."""
    spec = general(rng, ids)
    x, own, now = ref("x"), ref("src.x"), ref("globals.superstep")
    start = case(op(ref("id"), "=", ids[0]), 1, rng.choice([None, 20]))
    updates = [call("least", x, MSG), call("least", x, MSG), call("coalesce", MSG, x), call("coalesce", x, MSG)]
    updates += [case(op(ref("id"), "=", ids[0]), 1, MSG), call("coalesce", x, case(not_null(MSG), now))]
    updates += [case(op(MSG, "<", now), MSG, x), call("greatest", op(x, "-", 7), MSG, 0)]
    spec.columns = {"x": (start, rng.choice(updates))}
    if rng.random() < 0.3:
        spec.columns["y"] = (value(0), rng.choice([case(op(MSG, "<", x), 1, 0), x]))
    offer = rng.choice([own, op(own, "+", 1), op(own, "+", ref("edge.k")), call("least", own, now)])
    test = rng.choice([op(offer, "<=", ref("dst.x")), is_null(ref("dst.x")), op(own, "<>", ref("dst.x"))])
    message = rng.choice([offer, offer, case(test, offer), case(test, None, offer)])
    spec.sends = [("dst", message), ("src", mirrored(message))][: rng.choice([1, 1, 2])]
    flags = [value(True), value(True), op(MSG, "<", x), not_null(x), op(x, ">", 4), is_null(MSG), op(now, "<", 6)]
    spec.active = (rng.choice([value(True), op(ref("id"), "=", ids[0])]), rng.choice(flags))
    spec.direction = rng.choice(["all", "all", *DIRECTIONS])
    spec.max_iter = rng.choice([9, 18])
    return spec


def relaxing(rng, ids):
    """Shortest paths and its relatives, with one thing or another changed."""

    def mostly(usual, *odd):
        return usual if rng.random() < 0.88 else rng.choice(odd)

    lowest, real, fills_null = rng.random() < 0.65, rng.random() < 0.7, rng.random() < 0.4
    better, worse, keep, cap = ("<", "+", "least", "greatest") if lowest else (">", "-", "greatest", "least")
    far = value((math.inf if real else 1000) * (1 if lowest else -1))
    x, step = ref("x"), ref("edge.w" if real else "edge.k")
    start = op(ref("id"), "=", ids[0]) if rng.random() < 0.7 else op(op(ref("id"), "%", 4), "=", 0)
    origin = op(ref("in_degree"), "+", 1.0 if real else 1)
    initial = mostly(case(start, origin, None if fills_null else rng.choice([far, 0])), case(start, origin), origin)
    guarded = rng.random() < 0.7

    def improves(offer, held):
        turned = op(held, ">" if lowest else "<", offer)
        test = mostly(rng.choice([op(offer, better, held), turned]), op(offer, better + "=", held))
        if fills_null and rng.random() < 0.25:  # NULL stands for a bound
            return op(offer, better, call("coalesce", held, rng.choice([far, 4 if lowest else -4])))
        return op(is_null(held), "OR", test) if fills_null else test

    def send(receiver, sender):
        own = ref(f"{sender}.x")
        usual = [op(own, worse, step)] * 3 + [op(own, worse, 1), own, call(cap, own, step)]
        usual += [op(own, "*", step)] * 3 if real and not lowest else []
        offer = mostly(
            rng.choice(usual),
            op(step, "-", own),
            op(own, "*", step),
            op(own, "-" if lowest else "+", step),
            op(own, worse, ref("globals.superstep")),
            op(own, worse, ref(f"{receiver}.score")),
            call(keep, own, step),
        )
        compared = mostly(offer, own, op(step, worse, own), op(step, worse, own))
        held = ref(f"{receiver}.x")
        tests = [mostly(improves(compared, held), is_null(held), op(offer, "<>", held))] if guarded else []
        if rng.random() < 0.3:
            limits = [op(offer, better, 6 if lowest else -6), op(ref("edge.k"), "<>", 2), not_null(own)]
            limits += [op(ref(f"{receiver}.score"), "<>", 1), op(own, "<>", far)]
            tests.append(mostly(rng.choice(limits), op(3, better, own), op(own, "<>", 3), op(held, better, 9)))
        if not tests:
            return receiver, offer
        return receiver, case(tests[0] if len(tests) == 1 else op(tests[0], "AND", tests[1]), offer)

    updates = [call(keep, x, MSG), case(improves(MSG, x), MSG, x)]
    updates += [call(keep, x, call("coalesce", MSG, rng.choice([x, far, 5]))), case(is_null(MSG), x, updates[0])]
    updates += [call("coalesce", MSG, x), case(is_null(MSG), x, MSG)] if guarded else []
    columns = {"x": (initial, mostly(rng.choice(updates), call(cap, x, MSG), op(call(keep, x, MSG), worse, 1), MSG))}
    if rng.random() < 0.1:
        columns["seen"] = (value(0), case(is_null(MSG), ref("seen"), op(ref("seen"), "+", 1)))
    wakes = rng.choice([not_null(MSG), not_null(MSG), value(True)]) if guarded else improves(MSG, x)
    if not guarded and fills_null:
        wakes = op(not_null(MSG), "AND", wakes)
    name = mostly("min(msg)" if lowest else "max(msg)", "max(msg)", "min(msg)")
    no_messages = rng.random() < 0.7
    return Spec(
        columns=columns,
        sends=[send(*ends) for ends in rng.choice([[("dst", "src")]] * 3 + [[("dst", "src"), ("src", "dst")]])],
        aggregate=Term(name, AGGREGATES[name]),
        initial_message=far if rng.random() < 0.2 else None,
        receivers_only=rng.random() < 0.5,
        active=(rng.choice([value(True), value(True), start]), mostly(wakes, op(MSG, better, 5))),
        direction=mostly(rng.choice(["sender", "either", "all"] + ["sender"] * (0 if guarded else 2)), *DIRECTIONS),
        max_iter=mostly(rng.choice([None, 1000]), 3, 5),
        no_messages=no_messages,
        no_active=not no_messages or rng.random() < 0.3,
    )
