"""The commands of the built-in algorithms, made from the catalogue."""

import functools
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import click

import sqlpregel
from sqlpregel._algorithms import declaration
from sqlpregel._algorithms.catalogue import CATALOGUE
from sqlpregel._algorithms.declaration import Algorithm, Loop, Option, Switch, Value
from sqlpregel._cli.flags import EXPLAIN, LOOPING, ONE_PASS, ONE_PROGRAM, PRINT_PROGRAM, for_table
from sqlpregel._cli.help import Command

_SHARED_FLAGS = {
    Loop.NONE: [*ONE_PASS, EXPLAIN],
    Loop.ROUNDS: [*LOOPING, EXPLAIN],
    Loop.PROGRAM: [*ONE_PROGRAM, EXPLAIN, PRINT_PROGRAM],
}
_SETTINGS: dict[Value, dict[str, Any]] = {
    Value.SWITCH: {"is_flag": True},
    Value.OFF: {"is_flag": True},
    Value.NUMBER: {"type": float, "metavar": "X"},
    Value.NUMBERS: {"type": float, "metavar": "X", "multiple": True},
    Value.COUNT: {"type": click.IntRange(min=0), "metavar": "N"},
    Value.COLUMN: {"metavar": "COL"},
    Value.COLUMNS: {"metavar": "COL", "multiple": True},
    Value.EXPRESSION: {"metavar": "SQL"},
    Value.EXPRESSIONS: {"metavar": "SQL", "multiple": True},
    Value.VERTEX: {"metavar": "ID"},
    Value.VERTICES: {"metavar": "ID", "multiple": True},
    Value.FILE: {"metavar": "FILE"},
    Value.NAME: {"metavar": "NAME"},
}
_NAME_COLUMNS = (Value.COLUMN, Value.COLUMNS, Value.EXPRESSION, Value.EXPRESSIONS)


def commands() -> Iterator[Command]:
    for algorithm in CATALOGUE:
        if isinstance(offer := algorithm.offered_as, declaration.Command):
            leading = [click.Argument([o.flag]) for o in algorithm.options if o.flag.isupper()]
            own = [
                click.Option([o.flag], help=o.help, required=o.required, **_SETTINGS[o.value])
                for o in algorithm.options
                if not o.flag.isupper()
            ]
            switches = [click.Option([switch.flag], is_flag=True, help=switch.help) for switch in _variants(algorithm)]
            shared = _SHARED_FLAGS[algorithm.loop]
            shared = for_table(shared, algorithm.table) if algorithm.table else shared
            yield Command(
                algorithm.command,
                callback=functools.partial(_perform, algorithm),
                params=[*leading, *shared, *own, *switches],
                help=offer.help,
                examples=[f"{algorithm.command} {arguments}" for arguments in offer.examples],
            )


def _variants(algorithm: Algorithm) -> dict[Switch, Algorithm]:
    others = (other for other in CATALOGUE if other.command == algorithm.command)
    return {other.offered_as: other for other in others if isinstance(other.offered_as, Switch)}


def _perform(algorithm: Algorithm, /, **flags: Any) -> None:
    from sqlpregel._cli.job import perform, perform_on_table

    given = _given(algorithm.options, flags)
    for option in algorithm.options:
        if option.check and option.flag in given:
            option.check(given[option.flag])
    for switch, variant in _variants(algorithm).items():
        if flags[_key(switch.flag)]:
            if unknown := [flag for flag in given if flag not in (option.flag for option in variant.options)]:
                raise click.UsageError(f"{switch.flag} cannot be combined with {' or '.join(unknown)}.")
            algorithm = variant
    arguments = {option.name: given[option.flag] for option in algorithm.options if option.flag in given}
    arguments |= {o.name: False for o in algorithm.options if o.value is Value.OFF and o.flag in given}
    compute = functools.partial(getattr(sqlpregel, algorithm.name), **arguments)
    if algorithm.table:
        perform_on_table(flags, compute)
    else:
        names_columns = any(o.value in _NAME_COLUMNS for o in algorithm.options if o.flag in given)
        perform(flags, compute, ends_only=algorithm.by_vertex and not names_columns)


def _given(options: Sequence[Option], flags: Mapping[str, Any]) -> dict[str, Any]:
    values = {option.flag: flags[_key(option.flag)] for option in options}
    return {flag: value for flag, value in values.items() if value is not None and value is not False and value != ()}


def _key(flag: str) -> str:
    return flag.removeprefix("--").replace("-", "_").lower()
