"""How a run is put into words."""

from collections.abc import Iterator

from sqlpregel._algorithms.input_table import TableResult
from sqlpregel._report.cells import cell, printable
from sqlpregel.errors._wording import counted
from sqlpregel.history import Superstep, VertexTrace
from sqlpregel.result import Result

STOP_REASONS = {
    "no_messages": "no messages were left",
    "no_active": "no vertex was active",
    "until": "the stop condition was met",
    "targets": "the targets were settled",
    "max_iter": "the limit was reached",
}
_MOST_SENDERS = 8


def size(result: Result) -> str:
    """The graph's endpoint columns, and such counts as need no pass over the edges."""
    if isinstance(result, TableResult):
        filtered = f", filtered from {result._graph.unfiltered.rows:,}" if result._graph._derived else ""
        return "; ".join([counted(len(result), "row") + filtered, *map(printable, result._facts)])
    noun = result._record.noun
    rows = found(len(result), *noun) if noun else counted(len(result), *result._noun)
    if result._graph._derived:
        return f"{rows}, edges filtered from {counted(result._graph._inputs.edges.rows, 'row')} ({endpoints(result)})"
    return f"{rows}, {counted(result._graph._tables.edge_count, 'edge')} ({endpoints(result)})"


def found(count: int, one: str, many: str) -> str:
    return counted(count, one, many) if count else f"No {many}"


def endpoints(result: Result) -> str:
    tables = result._graph._tables
    ends = (" -> " if tables.directed else " -- ").join(map(cell, result._graph._inputs.endpoints))
    return f"{ends}, by {cell(', '.join(tables.groups))}" if tables.groups else ends


def ending(result: Result) -> str:
    """How long the loop went on, and why it stopped. Empty if there was none."""
    if result.stop_reason is None:
        return ""
    leaps = sum(step.plan == "monotone" for step in result.history)
    steps = counted(result.supersteps - leaps, result._record.unit) + (" and a recursive query" if leaps else "")
    if isinstance(result, TableResult):
        return steps
    return f"{steps}, until {STOP_REASONS[result.stop_reason]}"


def superstep(step: Superstep) -> str:
    how = ", by a recursive query" if step.plan in ("recursive", "monotone") else ""
    messages = "" if step.messages is None else f", {counted(step.messages, 'message')}"
    return f"{step._unit.title()} {step.number:,}{how}: {step.active:,} active{messages}"


def duration(seconds: float) -> str:
    if seconds < 0.1:
        return f"{seconds * 1000:.3g} ms"
    return f"{seconds:.2f} s" if seconds < 100 else "{} min {} s".format(*divmod(round(seconds), 60))


def trace_lines(step: Superstep) -> Iterator[str]:
    if step.trace:
        yield superstep(step)
    for vertex in step.trace:
        merged = f", so msg = {cell(vertex.msg)}" if vertex.received else ""
        yield f"  {cell(vertex.id)} received {received(vertex)}{merged}"
        yield f"    now {values(vertex)} ({'active' if vertex.active else 'inactive'})"


def received(vertex: VertexTrace) -> str:
    shown = [f"{cell(value)} from {cell(sender)}" for sender, value in vertex.received[:_MOST_SENDERS]]
    others = len(vertex.received) - len(shown)
    return (", ".join(shown) or "nothing") + (f" and {others:,} more" if others else "")


def values(vertex: VertexTrace) -> str:
    return ", ".join(f"{cell(name)} = {cell(value)}" for name, value in vertex.values.items())
