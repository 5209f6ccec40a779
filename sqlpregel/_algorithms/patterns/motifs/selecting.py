"""The query of what the caller selects: values of each match, or aggregates of many, and each group's apart."""

import dataclasses

from sqlglot import exp

from sqlpregel._algorithms.patterns.motifs.joins import THE_GROUP, Matcher, values_read
from sqlpregel._algorithms.patterns.motifs.request import Request
from sqlpregel._compiler.plan import GROUP
from sqlpregel._compiler.trees import substitute
from sqlpregel._engines.base import Table
from sqlpregel._sql.build import RESERVED_PREFIX, aliased, column, columns, sql

_GROUPS = f"""SELECT DISTINCT members.{GROUP}, $names FROM ids
              JOIN members ON members.id = ids.id JOIN parts ON parts.id = ids.id"""
_NAMED = f"SELECT $names, $own FROM found JOIN named ON named.{GROUP} = found.{GROUP}"
_UNMATCHED = f"SELECT $names, nothing.* FROM named ANTI JOIN found ON named.{GROUP} = found.{GROUP} CROSS JOIN nothing"


def selected(matcher: Matcher, request: Request) -> exp.Expr:
    if not request.summarises:
        return matcher.query(request.columns, request.conditions)
    keys = dict.fromkeys(tree for name, tree in request.columns.items() if name not in request.aggregates)
    read = sorted(values_read(*(request.columns[name] for name in request.aggregates)), key=str)
    inner = {tree: column(f"{RESERVED_PREFIX}{n}", "found") for n, tree in enumerate(keys | dict.fromkeys(read))}
    outputs = {
        name: substitute(tree, {value: inner[value] for value in read}) if name in request.aggregates else inner[tree]
        for name, tree in request.columns.items()
    }
    found = matcher.query({value.name: tree for tree, value in inner.items()}, request.conditions)
    query = sql("SELECT $outputs FROM found", outputs=aliased(outputs), found=found)
    assert isinstance(query, exp.Select)
    return query.group_by(*(inner[key] for key in keys))


def selected_by_group(matcher: Matcher, request: Request) -> Table:
    """A view of what each group would select alone, behind the columns that name the group."""
    graph, engine = matcher.graph, matcher.graph.engine
    assert graph.keys
    names = columns(graph.groups, "parts")
    named = engine.keep(_GROUPS, names=names, ids=graph.ids, members=graph.members(), parts=graph.keys.parts)
    found = selected(matcher, dataclasses.replace(request, columns={GROUP: THE_GROUP, **request.columns}))
    parts = {"named": named, "names": columns(graph.groups, "named"), "own": columns(request.columns, "found")}
    if request.aggregates != request.columns.keys():
        return engine.view(_NAMED, found=found, **parts)
    # With nothing but aggregates, a group without matches has a row too, such as a count of 0.
    nothing = selected(matcher, dataclasses.replace(request, conditions=[exp.false()]))
    return engine.view(f"{_NAMED} UNION ALL {_UNMATCHED}", found=engine.keep(found), nothing=nothing, **parts)
