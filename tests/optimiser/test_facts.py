"""Every fact that an optimisation relies on, checked against the engine with awkward values."""

import functools
import itertools
import random
from types import SimpleNamespace

import duckdb
import pytest
from awkward_values import ON_BOTH_ENGINES, ON_DUCKDB
from small import chain, values
from sqlglot import exp

from sqlpregel import Graph, Pregel
from sqlpregel._compiler import facts
from sqlpregel._compiler.analysis import cases, effects
from sqlpregel._compiler.binding.parse import parse
from sqlpregel._compiler.emitting.recursion import keyed
from sqlpregel._sql.build import aliased, column, sql, union_all
from sqlpregel._sql.expression import Expression
from sqlpregel.errors import EngineError

ROWS = 11  # the longest list of values, and NULL
INDEXES = {"a": f"pair % {ROWS}", "b": f"floor(pair / {ROWS})"}
PARTNERS = ("INT", "DOUBLE", "DECIMAL(18, 2)", "UBIGINT", "DATE", "INTERVAL")


class Pairs:
    """A table with columns `a T` and `b T` for each type T. Its rows hold every pair of values of any two types."""

    def __init__(self, connection):
        self.graph = chain(2, connection=connection)
        self.engine = self.graph._tables.engine
        self.dialect = self.engine.traits.dialect
        samples = ON_DUCKDB if self.dialect == "duckdb" else ON_BOTH_ENGINES
        numbers = sql(f"SELECT * FROM (VALUES {', '.join(f'({n})' for n in range(ROWS**2))}) AS t(pair)")

        def picked(index, texts):
            return sql(f"CASE {index} " + " ".join(f"WHEN {n} THEN {text}" for n, text in enumerate(texts)) + " END")

        picks = {f"{side} {t}": picked(index, texts) for side, index in INDEXES.items() for t, texts in samples.items()}
        if self.dialect == "duckdb":
            picks |= {f"{side} collated": sql("$x COLLATE NOCASE", x=picks[f"{side} TEXT"]) for side in "ab"}
        self.table = self.engine.keep("SELECT pair, $picks FROM numbers", picks=aliased(picks), numbers=numbers)
        self.types = {name: self.table.schema[f"a {name}"] for name in samples}

    def named(self, kinds):
        names = [name for name, type_ in self.types.items() if type_.this in kinds]
        assert self.dialect != "duckdb" or {self.types[name].this for name in names} == set(kinds)
        return names

    def alike(self, kinds):
        return [(column(f"a {name}"), column(f"b {name}")) for name in self.named(kinds)]

    def mixed(self, kinds):
        """Each type with itself and, where casts can be tried, with one of each family."""
        names = self.named(kinds)
        partners = [name for name in names if name in PARTNERS and self.dialect == "duckdb"]
        pairs = {*zip(names, names, strict=True), *itertools.product(names, partners)}
        return [(column(f"a {x}"), column(f"b {y}")) for x, y in sorted(pairs | {pair[::-1] for pair in pairs})]

    @functools.cache  # noqa: B019
    def type_of(self, value):
        if isinstance(value, exp.Column):
            return self.table.schema[value.name]
        try:
            return self.engine.describe("SELECT $value AS value FROM t", value=value, t=self.table)["value"]
        except EngineError:
            return None

    def tried(self, value):
        return sql("TRY($value)", value=value) if self.dialect == "duckdb" else value

    def broken(self, claims, table=None):
        """The claims that are not true of every row."""
        assert claims
        counts = [sql("count(CASE WHEN $claim THEN NULL ELSE 1 END)", claim=claim) for claim in claims]
        found = self.engine.row("SELECT $counts FROM t", counts=counts, t=table or self.table)
        return [claim.sql("duckdb") for claim, count in zip(claims, found, strict=True) if count]


@pytest.fixture(scope="module", params=["duckdb", pytest.param("spark", marks=pytest.mark.spark)])
def pairs(request):
    found = Pairs(request.getfixturevalue("spark") if request.param == "spark" else None)
    with found.graph:
        yield found


@pytest.fixture(scope="module")
def duck():
    """For facts that only DuckDB's plans use."""
    return Pairs(None)


def applied(operator, a, b):
    if issubclass(operator, exp.Binary):
        return operator(this=a.copy(), expression=b.copy())
    if operator in (exp.Least, exp.Greatest):
        return operator(this=a.copy(), expressions=[b.copy()], ignore_nulls=True)
    return operator(this=a.copy(), expressions=[b.copy()]) if operator is exp.Coalesce else operator(this=a.copy())


def identical(a, b, *, but_for_zero=False):
    a, b = (sql("CAST($x AS TEXT)", x=x) for x in (a, b))
    if but_for_zero:
        a, b = (sql("replace($x, '-0.0', '0.0')", x=x) for x in (a, b))
    return sql("$a IS NOT DISTINCT FROM $b", a=a, b=b)


def strictness(pairs, operator, a, b):
    null = "$a IS NULL OR $b IS NULL" if issubclass(operator, exp.Binary) else "$a IS NULL"
    claim = f"CASE WHEN {null} THEN $value IS NULL ELSE true END"
    return sql(claim, a=a, b=b, value=pairs.tried(applied(operator, a, b)))


def test_null_in_gives_null_out(pairs):
    claims = [
        strictness(pairs, operator, a, b)
        for operator, kinds in facts.STRICT.items()
        for a, b in (pairs.mixed if operator in (exp.Add, exp.Sub, exp.Mul, exp.LT) else pairs.alike)(kinds)
        if pairs.type_of(applied(operator, a, b))
    ]
    assert not pairs.broken(claims)
    struct = column("a STRUCT(x INT, y INT)")
    assert not pairs.broken([sql("$a IS NOT NULL OR ($a).x IS NULL", a=struct)])


def ordering(a, b):
    template = """$a IS NULL OR $b IS NULL OR
        ($least AND $greatest AND ($a < $b) = ($b > $a) AND ($a <= $b) = NOT ($b < $a) AND ($a <> $b OR $tie))"""
    picks = {
        name: identical(
            applied(kind, a, b), sql(f"CASE WHEN $a {test} $b THEN $a ELSE $b END", a=a, b=b), but_for_zero=True
        )
        for name, kind, test in (("least", exp.Least, "<"), ("greatest", exp.Greatest, ">"))
    }
    return sql(template, a=a, b=b, tie=identical(a, b, but_for_zero=True), **picks)


def test_least_agrees_with_less_than(pairs):
    assert not pairs.broken([ordering(a, b) for a, b in pairs.alike(facts.ORDERED)])


def test_the_checks_catch_what_is_not_listed(duck):
    a, b = ({name: column(f"{side} {name}") for name in ("INTERVAL", "collated", "INT[]")} for side in "ab")
    claims = [ordering(a[name], b[name]) for name in ("INTERVAL", "collated")]
    claims.append(strictness(duck, exp.Add, a["INT[]"], b["INT[]"]))
    assert len(duck.broken(claims)) == 3


def test_aggregates_equal_their_folds(pairs):
    assert set(facts.ORDERED) <= set(facts.FOLDS[exp.Least][1]) & set(facts.FOLDS[exp.Greatest][1])
    sides, aggregates, claims = ({}, {}), {}, []
    for operator, (aggregate, kinds) in facts.FOLDS.items():
        for a, b in pairs.alike(kinds):
            name = f"{operator.key} {a.name}"
            if operator is exp.Add and pairs.type_of(a).this not in facts.FLOATS:  # keep clear of overflow
                a, b = (sql("CASE WHEN $x BETWEEN -9 AND 9 THEN $x END", x=x) for x in (a, b))
            sides[0][name], sides[1][name] = a, b
            aggregates[name] = aggregate(this=column(name))
            fold = sql(
                "CASE WHEN $a IS NULL THEN $b WHEN $b IS NULL THEN $a ELSE $x END", a=a, b=b, x=applied(operator, a, b)
            )
            if pairs.type_of(a).this == exp.DType.FLOAT and operator is exp.Add:  # a sum of FLOATs is a DOUBLE
                fold = sql("coalesce(CAST($a AS DOUBLE) + $b, $a, $b)", a=a, b=b)
            claims.append(identical(column(name), fold, but_for_zero=True))
    both = union_all(sql("SELECT pair, $side FROM t", side=aliased(side), t=pairs.table) for side in sides)
    grouped = sql("SELECT pair, $values FROM sides GROUP BY pair", values=aliased(aggregates), sides=both)
    joined = sql("SELECT * FROM t JOIN grouped USING (pair)", t=pairs.table, grouped=grouped)
    assert not pairs.broken(claims, joined)


def test_null_is_passed_over_and_casts_keep_it(pairs):
    claims = []
    for a, b in pairs.alike(facts.COMMON):
        claims.append(identical(exp.Cast(this=a.copy(), to=pairs.type_of(a).copy()), a))
        extremes = (exp.Least, exp.Greatest) if facts.least_keeps(pairs.type_of(a), collated=False) else ()
        for kind, (x, y) in itertools.product((exp.Coalesce, *extremes), ((a, b), (b, a))):
            claims.append(sql("$b IS NOT NULL OR $kept", b=b, kept=identical(applied(kind, x, y), a)))
    for a, b in pairs.mixed(facts.COMMON):
        if pairs.type_of(cast := exp.Cast(this=a.copy(), to=pairs.type_of(b).copy())):
            claims.append(sql("CASE WHEN $a IS NULL THEN $cast IS NULL ELSE true END", a=a, cast=cast))
    assert not pairs.broken(claims)


def test_zero_changes_nothing_but_negative_zero(pairs):
    claims = []
    for a, b in pairs.alike(facts.NUMBERS):
        type_ = pairs.type_of(a)
        zero = exp.Cast(this=sql("0"), to=type_.copy())
        plus, minus = (exp.Cast(this=applied(kind, a, zero), to=type_.copy()) for kind in (exp.Add, exp.Sub))
        negative = "CAST({} AS TEXT) = '-0.0'".format
        claims += [identical(minus, a), sql(f"$same OR {negative('$a')}", same=identical(plus, a), a=a)]
        if type_.this in facts.FLOATS:
            both = f"{negative('$a')} AND {negative('$b')}"
            claims.append(sql(f"coalesce(NOT {negative('$a + $b')} OR {both}, true)", a=a, b=b))
            claims.append(sql(f"coalesce(NOT {negative('$a - $b')} OR {negative('$a')}, true)", a=a, b=b))
    assert not pairs.broken(claims)


def test_casts_and_steps_keep_the_order(duck):
    claims = []
    for (a, b), target in itertools.product(duck.alike(facts.NUMBERS), duck.named(facts.NUMBERS)):
        claims.append(sql(f"coalesce($a > $b OR TRY_CAST($a AS {target}) <= TRY_CAST($b AS {target}), true)", a=a, b=b))
    steps = ["0", "1", "0.9e0", "CAST('0.1' AS DECIMAL(9, 1))", "9007199254740993", "CAST('Infinity' AS DOUBLE)"]
    for (a, b), step in itertools.product(duck.alike(facts.STEPPED), map(sql, steps)):
        for premise, claim in [
            ("$a > '-Infinity'::DOUBLE", "$a + $s <= $b + $s AND $a + $s >= $a"),
            ("$b < 'Infinity'::DOUBLE", "$a - $s <= $b - $s AND $b - $s <= $b"),
            ("$b < 'Infinity'::DOUBLE AND $a >= 0 AND $s <= 1", "$a * $s <= $b * $s AND $a * $s BETWEEN 0 AND $a"),
        ]:
            claims.append(sql(f"coalesce(NOT ($a <= $b AND {premise}) OR TRY({claim}), true)", a=a, b=b, s=step))
    assert not duck.broken(claims)


def test_eager_operators_evaluate_an_operand_beside_null(pairs):
    failing, null = sql("CAST($x AS INT)", x=column("b TEXT")), column("a INT")
    for operator in facts.EAGER[pairs.dialect]:
        for x, y in [(failing, null), (null, failing)][: 1 + issubclass(operator, exp.Binary)]:
            value = sql("CAST($x AS DOUBLE)", x=x) if operator is exp.Cast else applied(operator, x, y)
            with pytest.raises(EngineError, match=r"Could not convert|cannot be cast"):
                pairs.engine.row("SELECT max($value) FROM t WHERE $null IS NULL", value=value, null=null, t=pairs.table)


def test_what_is_called_harmless_never_fails(pairs):
    plan = SimpleNamespace(dialect=pairs.dialect, type_of=pairs.type_of)
    kinds = {type_.this for type_ in pairs.types.values()}
    binary = (exp.Add, exp.Sub, exp.Mul, exp.Div, exp.IntDiv, exp.Mod, exp.And, exp.Or, exp.NullSafeEQ, exp.LT, exp.EQ)
    trees = []
    for a, b in pairs.mixed(kinds):
        trees += [applied(kind, a, b) for kind in (*binary, exp.Neg, exp.Abs, exp.Not, exp.Coalesce, exp.Least)]
        templates = ("CASE WHEN $a IS NULL THEN $a ELSE $b END", "$a / 2", "$a * 1e308", f"$a < {2**127}", "$a < 0.5")
        trees += [sql(template, a=a, b=b) for template in templates]
        trees += [sql(f"CAST($a AS {target})", a=a) for target in ("TINYINT", "INT", "BIGINT", "REAL", "DOUBLE")]
    safe = [tree for tree in dict.fromkeys(trees) if effects.harmless(plan, tree)]
    assert 50 < len(safe) < len(trees) / 2
    counts = pairs.engine.row("SELECT $x FROM t", x=[sql("max($x)", x=tree) for tree in safe], t=pairs.table)
    assert None not in counts


def drawn_test(rng, leaves, depth):
    """A condition made only of what `cases` looks inside."""

    def value(depth):
        if not depth or rng.random() < 0.4:
            return rng.choice(leaves)
        a, b = value(depth - 1), value(depth - 1)
        chosen = sql("CASE WHEN $test THEN $a ELSE $b END", test=drawn_test(rng, leaves, depth - 1), a=a, b=b)
        return rng.choice([chosen, *(applied(kind, a, b) for kind in (exp.Coalesce, exp.Least, exp.Greatest))])

    if depth and rng.random() < 0.4:
        template = rng.choice(["$p AND $q", "$p OR $q", "NOT $p", "$p IS TRUE", "$p IS NOT FALSE", "$p = $q"])
        return sql(template, p=drawn_test(rng, leaves, depth - 1), q=drawn_test(rng, leaves, depth - 1))
    kind = rng.choice([*facts.COMPARISONS, exp.NullSafeEQ, exp.NullSafeNEQ])
    return rng.choice([applied(kind, value(depth), value(depth))] * 4 + [sql("$a IS NULL", a=value(depth))])


def test_trying_every_case_agrees_with_the_engine(pairs):
    def is_ordered(type_):
        return facts.made_of(type_, facts.ORDERED, collated=False)

    plan = SimpleNamespace(dialect=pairs.dialect, type_of=pairs.type_of, is_ordered=is_ordered, collated=False)
    rng, claims = random.Random(0), []
    mixed = [(column("a INT"), column("b DOUBLE")), (column("a TINYINT"), column("b BIGINT"))]
    for a, b in [*pairs.alike(set(facts.ORDERED) - {exp.DType.BOOLEAN}), *mixed]:
        tests = [drawn_test(rng, [a, b], 1) for _ in range(2)]
        situations = ["$a < $b", "$a = $b", "$a IS NULL AND $b IS NOT NULL", "$a IS NULL AND $b IS NULL"]
        if pairs.type_of(a).this == exp.DType.DOUBLE and pairs.dialect == "duckdb":
            tests += [exp.Anonymous(this=name, expressions=[a.copy()]) for name in ("isfinite", "isinf", "isnan")]
            bounds = ["> CAST('inf' AS DOUBLE)", "= CAST('inf' AS DOUBLE)", "= -CAST('inf' AS DOUBLE)", "= 0"]
            situations += [f"$a {bound} AND $b IS NULL" for bound in bounds]
        for test, situation in itertools.product(tests, situations):
            given = sql(situation, a=a, b=b)
            outcomes = [sql(template, t=test) for template in ("$t", "NOT $t", "$t IS NULL")]
            proved = [outcome for outcome in outcomes if cases.always(plan, outcome, [given])]
            assert len(proved) == 1 or isinstance(test, exp.Anonymous), (test.sql(), situation)
            claims += [sql("CASE WHEN $given THEN $claim ELSE true END", given=given, claim=one) for one in proved]
    assert not pairs.broken(claims)


def test_integers_meet_doubles_exactly_and_numbers_commute(pairs):
    claims = [
        sql("($a < $b) IS NOT DISTINCT FROM (CAST($a AS DOUBLE) < CAST($b AS DOUBLE))", a=a, b=b)
        for a, b in pairs.alike(facts.EXACT_AS_DOUBLE)
    ]
    if pairs.dialect == "duckdb":
        for kind, (a, b) in itertools.product(facts.COMMUTING, pairs.mixed(facts.NUMBERS)):
            one, other = applied(kind, a, b), applied(kind, b, a)
            assert pairs.type_of(one) == pairs.type_of(other)
            either = [sql("replace(CAST($x AS TEXT), '-nan', 'nan')", x=pairs.tried(x)) for x in (one, other)]
            claims += [identical(*either)] if pairs.type_of(one) else []
    assert not pairs.broken(claims)


def test_every_change_is_noticed(duck):
    claims = [
        sql("$differ = NOT $same", differ=facts.differ(a, b, duck.type_of(a)), same=identical(a, b))
        for a, b in duck.alike(facts.COMMON)
    ]
    assert not duck.broken(claims)


def test_what_writing_in_place_and_recursion_keep(duck):
    names = duck.named(facts.COMMON)
    copy = duck.engine.keep("SELECT * FROM t", t=duck.table)
    patch = sql("UPDATE t SET x = 1", t=copy)
    patch.set("expressions", [column(f"a {name}").eq(column(f"b {name}")) for name in names])
    duck.engine.fetch(patch)
    plain = [name for name in names if not facts.has_twins(duck.types[name])]
    assert not duck.broken([identical(column(f"a {name}"), column(f"b {name}")) for name in plain], copy)
    kept = [name for name in names if facts.recursion_keeps(duck.types[name])]
    template = "WITH RECURSIVE run AS (SELECT pair, $a FROM t UNION ALL SELECT * FROM run WHERE pair < 0) FROM run"
    query = sql(template, a=[column(f"a {name}") for name in kept], t=duck.table)
    passed = keyed(query, ["pair", *kept], [column("pair")])
    both = sql("SELECT * FROM t JOIN passed USING (pair)", t=duck.table, passed=passed)
    assert not duck.broken([identical(column(name), column(f"a {name}")) for name in kept], both)


def test_no_varying_function_is_called_repeatable():
    listed = duckdb.sql(
        "SELECT function_name, min(len(parameters)) FROM duckdb_functions() "
        "GROUP BY 1 HAVING bool_and(stability <> 'CONSISTENT')"
    ).fetchall()
    calls = [f"{name}({', '.join(['x'] * count)})" for name, count in listed if name != "error"]
    assert len(calls) > 10
    for call in calls:
        assert not effects.repeatable(parse(Expression(call))), call
    for call in ("rand()", "randn(1)", "uuid()", "shuffle(x)", "now()", "current_date", "unix_timestamp()"):
        assert not effects.repeatable(parse(Expression(call, "spark"))), call


@pytest.mark.parametrize("source", ["table", "relation", "file"])
def test_inputs_lose_their_collation_on_duckdb(source, tmp_path):
    connection = duckdb.connect(tmp_path / "g.duckdb")
    connection.execute("CREATE TABLE edges (src INT, dst INT, name TEXT COLLATE NOCASE)")
    connection.execute("INSERT INTO edges VALUES (1, 2, 'a')")
    if source == "file":
        connection.close()
        graph = Graph(tmp_path / "g.duckdb")
    else:
        graph = Graph("edges" if source == "table" else connection.table("edges"), connection=connection)
    builder = Pregel(graph).with_vertex_column("x", "NULL", "msg").send_msg_to_dst("edge.name = 'A'")
    assert values(builder.agg_msgs("bool_or(msg)").set_max_iter(1).run()) == {1: None, 2: False}
