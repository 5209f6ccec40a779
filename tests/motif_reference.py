"""Random patterns, and their matches by brute force: term by term from the left, as GraphFrames describes it.

A pattern is drawn as data and then written as text, so no parser is shared with the code under test.
"""

import itertools
from dataclasses import dataclass


@dataclass(frozen=True)
class Step:
    edge: str = ""
    way: str = ">"
    """One of >, <, <> and -."""
    length: int | None = None

    def __str__(self):
        inside = self.edge + (f"*{self.length}" if self.length else "")
        return f"{'<-' if '<' in self.way else '-'}[{inside}]{'->' if '>' in self.way else '-'}"


@dataclass(frozen=True)
class Term:
    vertices: tuple
    steps: tuple = ()
    negated: bool = False

    def __str__(self):
        rest = "".join(f"{step}({vertex})" for step, vertex in zip(self.steps, self.vertices[1:], strict=True))
        return f"{'!' if self.negated else ''}({self.vertices[0]}){rest}"


def random_terms(rng):
    """A valid pattern of up to four edges or so."""
    terms, edge_names, budget = [], iter("efghijkl"), 4
    while budget > 0 and (not terms or rng.random() < 0.7):
        negated, count = rng.random() < 0.3, min(rng.choice([0, 1, 1, 1, 1, 2, 2, 3]), budget)
        vertices = [rng.choice(["a", "b", "c", "a", "b", ""]) for _ in range(count + 1)]
        steps = []
        for _ in range(count):
            way = rng.choice("><" if negated else [">", ">", "<", "-", "-", "<>"])
            length = rng.choice([None, None, None, 1, 2]) if way != "-" and count == 1 else None
            named = not negated and rng.random() < 0.5 and not (length and way == "<>")
            steps.append(Step(next(edge_names) if named else "", way, length))
            budget -= (length or 1) * len(way)
        if not any(vertices) and not any(step.edge for step in steps):
            vertices[0] = "a"
        terms.append(Term(tuple(vertices), tuple(steps), negated and count > 0))
        budget -= not count
    return terms


def single_edges(term, hidden):
    """(source, edge, destination, runs either way). What has no name gets a number."""
    ends = [name or next(hidden) for name in term.vertices]

    def walk(start, edge, end, step):
        names = "".join(name for name in (start, end) if isinstance(name, str))
        stops = [start, *(f"_{names}{k}" if names else next(hidden) for k in range(1, step.length or 1)), end]
        for k, (a, b) in enumerate(itertools.pairwise(stops), 1):
            yield a, (f"_{edge}{k}" if step.length else edge) if edge else next(hidden), b, step.way == "-"

    for n, step in enumerate(term.steps):
        left, right = ends[n : n + 2]
        if step.way == "<>":
            yield from walk(left, step.edge and step.edge + "1", right, step)
            left = term.vertices[0] or next(hidden) if n == 0 else left
            right = term.vertices[-1] or next(hidden) if n == len(term.steps) - 1 else right
            yield from walk(right, step.edge and step.edge + "2", left, step)
        else:
            yield from walk(right, step.edge, left, step) if step.way == "<" else walk(left, step.edge, right, step)


def brute_force(terms, vertices, edges, *, directed=True):
    """The columns, and the rows as dicts. Vertices and edges are dicts too."""
    by_id = {vertex["id"]: vertex for vertex in vertices}
    if not directed:
        edges = [*edges, *(e | {"src": e["dst"], "dst": e["src"]} for e in edges if e["src"] != e["dst"])]
    hidden, columns, rows = itertools.count(), {}, [{}]

    def extended(rows, links):
        for src, name, dst, either in links:
            readings = [("src", "dst", "out"), ("dst", "src", "in")][: 2 if either and directed else 1]
            a, e, b = (n if isinstance(n, str) else "" for n in (src, name, dst))
            texts = {"out": f"({a})-[{e}]->({b})", "in": f"({a})<-[{e}]-({b})"}
            longer = []
            for row, edge, (start, end, direction) in itertools.product(rows, edges, readings):
                new = {**row, name: edge}
                if all(new.setdefault(n, by_id[edge[k]])["id"] == edge[k] for n, k in ((src, start), (dst, end))):
                    longer.append(new | ({"_pattern": texts[direction], "_direction": direction} if either else {}))
            rows = longer
        return rows

    for term in terms:
        links = list(single_edges(term, hidden))
        names = [n for link in links for n in (*link[:3], *("_pattern", "_direction")[: 2 * link[3]])]
        new = [n for n in dict.fromkeys(names or term.vertices) if isinstance(n, str) and n not in columns]
        columns |= dict.fromkeys(new)
        if term.negated or not links:
            choices = list(itertools.product(vertices, repeat=len(new)))
            rows = [row | dict(zip(new, chosen, strict=True)) for row in rows for chosen in choices]
        if term.negated:
            rows = list({repr(row): row for row in rows}.values())
            for absent in [[link] for link in links] if term.steps[0].length else [links]:
                rows = [row for row in rows if not extended([row], absent)]
        else:
            rows = [{name: row[name] for name in columns} for row in extended(rows, links)]
    return list(columns), rows


def brute_force_range(term, low, high, vertices, edges, *, directed=True):
    (step,), columns, rows = term.steps, {}, []
    for way, direction in [(">", "out"), ("<", "in")][: 2 if step.way == "-" else 1]:
        for length in range(high, low - 1, -1):
            fixed = Term(term.vertices, (Step(step.edge, way, length),))
            names, found = brute_force([fixed], vertices, edges, directed=directed)
            labels = {"_hop": length, "_pattern": str(fixed), "_direction": direction}
            columns |= dict.fromkeys([*names, *labels])
            rows += [row | labels for row in found if directed or way == ">"]
    return list(columns), [{name: row.get(name) for name in columns} for row in rows]
