"""The report: one HTML page that needs no other file, no script and no network."""

import os
import re
from collections.abc import Iterator
from pathlib import Path

from sqlpregel import __version__
from sqlpregel._algorithms.input_table import ROWS, TableResult
from sqlpregel._report import phrases, timeline
from sqlpregel._report.cells import cell, printable, printable_lines
from sqlpregel._report.distribution import distribution
from sqlpregel._report.drawing import drawing
from sqlpregel._report.focus import focus_of
from sqlpregel._report.highlights import highlights
from sqlpregel._report.markup import Content, Markup, element, table
from sqlpregel._report.saving import check_report, save_report
from sqlpregel._report.settings import settings_of
from sqlpregel.program import Program
from sqlpregel.result import Result

_HEAD = Markup(
    '<meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">'
    """<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">"""
)


def write_report(result: Result, path: str | os.PathLike[str]) -> None:
    check_report(path, result._graph._inputs.files)
    save_report(path, page(result))


def page(result: Result) -> str:
    title = _title(result)
    style = Markup(Path(__file__).with_name("page.css").read_text(encoding="utf-8"))
    head = element("head", _HEAD, element("title", title), element("style", style))
    header = element("header", element("p", f"sqlpregel {__version__}"), element("h1", title), _facts(result))
    body = element("body", element("main", header, _sections(result)))
    return f"<!doctype html>\n{element('html', head, body, lang='en')}\n"


def _title(result: Result) -> str:
    if result._record.noun:
        return f"The {result._record.noun[1]}"
    focus = focus_of(result)
    subject = f"{cell(focus.name)} of each {result._noun[0]}" if focus else ", ".join(map(cell, result.columns))
    return printable(result.program.description if result.program else "") or f"The {subject}"


def _facts(result: Result) -> list[Markup]:
    graph = result._graph._tables
    if isinstance(result, TableResult):
        facts, part, subject = {"Rows": f"{len(result):,}"}, ROWS, "Rows"
    else:
        edges = "Directed edges" if graph.directed else "Undirected edges"
        facts = {"Vertices": f"{graph.vertex_count:,}", edges: f"{graph.edge_count:,}"}
        part, subject = "edges", f"Edges {phrases.endpoints(result)}"
    if result.stop_reason:
        unit = result._record.unit
        facts[f"{unit.title()}s"] = f"{result.supersteps:,}"
        facts[f"Time in {unit}s"] = phrases.duration(sum(step.seconds for step in result.history))
    source = result._graph._inputs.notes.get(part, {}).get("source")
    story = [subject + (f" from {printable(source)}." if source else ".")]
    if isinstance(result, TableResult):
        story.append(f" {phrases.size(result)}.")
    elif result.stop_reason:
        story.append(f" It ran until {phrases.STOP_REASONS[result.stop_reason]}.")
    tiles = [element("div", element("dt", name), element("dd", value)) for name, value in facts.items()]
    return [element("p", story), element("dl", tiles, class_="facts")]


def _sections(result: Result) -> Iterator[Markup]:
    focus, excerpt = focus_of(result), highlights(result)
    halves = [element("figure", table(excerpt), element("p", excerpt.caption, class_="note"))]
    if focus and result._table.rows:
        caption = element("figcaption", f"{result._noun[1].title()} by {cell(focus.name)}")
        halves.append(element("figure", caption, distribution(result._table, focus)))
    yield _section("Result", element("div", halves, class_="halves"))
    if lines := result._record.summary.lines:
        yield _section("Summary", element("pre", "\n".join(map(printable, lines))))
    is_graph = not isinstance(result, TableResult)
    if is_graph and focus and (picture := drawing(result._graph._tables, result._table, focus)):
        yield _section("Graph", picture)
    if result.history:
        yield _section(f"{result._record.unit.title()}s", timeline.charts(result.history))
    if traced := timeline.trace(result.history):
        yield _section("Trace", traced)
    if result.program:
        yield _section("Program", _program(result.program))
    yield _section("SQL", _sql(result.explain()))


def _section(name: str, content: Content) -> Markup:
    return element("section", element("h2", name), content)


def _program(program: Program) -> Markup:
    rows = [
        [element("b", printable(name) if n == 0 else ""), element("span", printable(key)), _code(text)]
        for name, settings in settings_of(program)
        for n, (key, text) in enumerate(settings)
    ]
    return element("div", rows, class_="program")


def _sql(text: str) -> list[Markup]:
    """The optimisations stay in view, and the statements fold away."""
    optimisations = dict.fromkeys(re.findall(r"(?m)^-- (?:Optimisations:|The plain plan:|  \w+:).*", text))
    statements = element("details", element("summary", "The statements"), _code(text))
    return [_code("\n".join(optimisations)), statements] if optimisations else [statements]


def _code(text: str) -> Markup:
    lines = printable_lines(text).split("\n")
    return element("pre", [[element("em", line) if line.startswith("--") else line, "\n"] for line in lines])
