"""No flag is dropped for being given twice."""

from pathlib import Path

import click
import pytest

from sqlpregel._cli.commands import sqlpregel

LEADING = {"program": "katz", "pattern": "(a)"}
ROADS = "examples/roads.csv"


def two_values(option):
    return option.type.choices[:2] if isinstance(option.type, click.Choice) else ("1", "2")


@pytest.mark.parametrize("name", sorted(sqlpregel.commands.keys() - {"queries"}))
def test_every_flag_of_one_value_refuses_two(cli, unread, name):
    command = sqlpregel.commands[name]
    start = [name, *(LEADING[p.name] for p in command.params if p.name in LEADING), ROADS]
    for needed in (option for option in command.params if isinstance(option, click.Option) and option.required):
        start += [needed.opts[0], "mill"]
    for option in command.params:
        if isinstance(option, click.Option) and option.secondary_opts:
            ran = cli(*start, option.secondary_opts[0], option.opts[0])
            assert ran.status == 2 and f"contradicts {option.secondary_opts[0]}" in ran.err
        elif isinstance(option, click.Option) and not (option.multiple or option.is_flag):
            first, second = two_values(option)
            ran = cli(*start, option.opts[0], first, f"{option.opts[-1]}={second}")
            assert ran.status == 2 and f"{option.opts[-1]} takes one value" in ran.err


def test_a_short_flag_counts_when_it_is_joined_to_others(cli, unread):
    ran = cli("degrees", ROADS, "-qoa.csv", "--output", "b.csv")
    assert ran.status == 2 and "is given 'a.csv' and 'b.csv'" in ran.err


@pytest.mark.parametrize("name", ["run", "explain", "compile"])
def test_a_parameter_takes_one_value(cli, unread, name):
    ran = cli(name, "katz", ROADS, "--param", "alpha=0.1", "--param", "tol=1", "--param", "alpha=0.2")
    assert ran.status == 2 and "--param gives alpha two values" in ran.err


def test_saying_the_same_twice_is_no_mistake(cli):
    flags = ["--param", "source=mill", "--src", "src", "--header", "-q"]
    assert cli("run", "shortest-paths", ROADS, *flags, *flags).column("distance", float)["farm"] == 5


def test_a_value_may_look_like_a_flag(cli):
    assert cli("degrees", ROADS, "--null", "--no-header", "--header").column("degree", int)["quarry"] == 1


@pytest.mark.parametrize(
    "first", ["weight < 3 OR weight > 7", "weight < 3 OR weight > 7 -- odd", "weight NOT IN (3, 4, 6, 7);"]
)
def test_every_edge_condition_holds(cli, first):
    ran = cli("degrees", ROADS, "--where", first, "--where", "weight >= 2", "--where", "dst <> 'mill'")
    assert {id_ for id_, degree in ran.column("out_degree", int).items() if degree} == {"mill", "bridge"}


@pytest.mark.parametrize("order", [1, -1])
def test_conditions_read_the_same_degrees_in_any_order(cli, order):
    Path("e.csv").write_text("src,dst\na,b\na,c\nb,c\nb,a\nc,a\n")
    first, second = ["id <> 'c'", "out_degree = 2"][::order]
    assert list(cli("degrees", "e.csv", "--vertex-where", first, "--vertex-where", second).column("id")) == ["a", "b"]
    first, second = ["dst <> 'c'", "src.out_degree = 2"][::order]
    ran = cli("degrees", "e.csv", "--where", first, "--where", second)
    assert ran.column("out_degree", int) == {"a": 1, "b": 1, "c": 0}


@pytest.mark.parametrize("wrong", ["weight", "true) OR (true", ""])
def test_each_condition_must_stand_alone(cli, wrong):
    ran = cli("degrees", ROADS, "--where", "weight > 2", "--where", wrong)
    assert ran.status == 1 and f"The edge filter = {wrong!r}" in ran.err
