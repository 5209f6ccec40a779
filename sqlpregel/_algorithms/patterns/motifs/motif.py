"""What a pattern means: its columns, and the single edges that a match must have and must lack.

The names and the order of the columns are those of GraphFrames.
"""

import dataclasses
import enum
import itertools
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from sqlpregel._algorithms.patterns.motifs.syntax import MOST_EDGES, Step, Term, Way, Word, marked, mistake, terms_of
from sqlpregel._sql.build import RESERVED_PREFIX
from sqlpregel.errors import ProgramError
from sqlpregel.errors._wording import warn

MOST_VERTICES = 2 * MOST_EDGES
HOP, PATTERN, DIRECTION = "_hop", "_pattern", "_direction"
UNNAMED = "#"
"""Starts the name that stands in for none."""


class Kind(enum.Enum):
    VERTEX = "a vertex"
    EDGE = "an edge"
    LABEL = "a column that tells how the match was found"


@dataclass(frozen=True)
class Link:
    """One edge, by the names of its ends and its own."""

    src: str
    edge: str
    dst: str
    either_way: bool = False


@dataclass(frozen=True)
class Part:
    """Links that share no unnamed vertex with any other part."""

    links: tuple[Link, ...]
    negated: bool = False
    distinct: bool = False
    """It counts once for each value of its names, since a negation follows it."""
    tells_direction: Link | None = None
    """Its last link that runs either way, if a column shows that link's direction at the time."""

    @property
    def names(self) -> list[str]:
        every = (name for link in self.links for name in (link.src, link.edge, link.dst))
        return [name for name in dict.fromkeys(every) if not name.startswith(UNNAMED)]


@dataclass(frozen=True)
class Shape:
    """One way to match. A range has one for each length and direction, and any other pattern has only one."""

    names: Mapping[str, Kind]
    parts: tuple[Part, ...]
    labels: Mapping[str, int | str] = field(default_factory=dict)
    """Those that are the same for all its matches."""
    labelled_by: Link | None = None
    """The link whose direction gives the labels."""


@dataclass(frozen=True)
class Motif:
    columns: Mapping[str, Kind]
    shapes: tuple[Shape, ...]


def parse_motif(pattern: object) -> Motif:
    """The empty pattern has no columns."""
    if not isinstance(pattern, str):
        raise ProgramError(f"The pattern is a {type(pattern).__name__}. Give text, such as '(a)-[e]->(b)'.")
    terms = terms_of(pattern)
    for term in terms:
        _check(pattern, term, alone=len(terms) == 1)
        if term.steps and term.steps[0].is_range:
            return _ranged(pattern, term)
    shape = _Speller(pattern).shape(terms)
    return Motif(shape.names, (shape,))


def written(src: str, inside: str, dst: str, way: Way) -> str:
    """A term of one step, as `_pattern` shows it."""
    src, inside, dst = map(_shown, (src, inside, dst))
    return f"({src}){way.value[0]}[{inside}]{way.value[1]}({dst})"


def _shown(name: str) -> str:
    return "" if name.startswith(UNNAMED) else name


def _check(pattern: str, term: Term, *, alone: bool) -> None:
    if term.negated and not term.steps:
        raise mistake(pattern, term.place, "Only an edge can be negated, as in !(a)-[]->(b).")
    if not any(word.text for word in (*term.vertices, *(step.edge for step in term.steps))):
        raise mistake(pattern, term.place, "This term names nothing. Name a vertex or an edge in it.")
    for step in term.steps:
        if cure := _fault(step, term, alone=alone):
            raise mistake(pattern, step.edge.place, cure)


def _fault(step: Step, term: Term, *, alone: bool) -> str | None:
    if step.is_range and (term.negated or not alone or len(term.steps) > 1):
        return "A range, or a length without an arrowhead, must be the whole pattern, and cannot be negated."
    if step.is_range and step.way in (Way.BACKWARDS, Way.BOTH):
        return "A range runs forwards, as in (a)-[*1..3]->(b), or either way, as in (a)-[*1..3]-(b)."
    if not term.negated:
        return None
    if step.edge.text:
        return "An edge that must not exist cannot have a name. Leave it out."
    if step.way in (Way.BOTH, Way.EITHER):
        return "A negated edge has one direction. To rule out both, write !(a)-[]->(b); !(b)-[]->(a)."
    if step.lengths and len(term.steps) > 1:
        return "A negated chain cannot hold a length. Write each edge, as in !(a)-[]->()-[]->(b)."
    return None


def _ranged(pattern: str, term: Term) -> Motif:
    (step,), (first, last) = term.steps, term.vertices
    assert step.lengths
    ways = {Way.FORWARDS: "out", Way.BACKWARDS: "in"} if step.way is Way.EITHER else {Way.FORWARDS: "out"}
    shapes, columns = [], _Speller(pattern)  # which sees to it that the names of all the walks agree
    for way, length in itertools.product(ways, reversed(step.lengths)):
        fixed = dataclasses.replace(step, way=way, lengths=range(length, length + 1))
        shape = _Speller(pattern).shape([dataclasses.replace(term, steps=(fixed,))])
        text = written(first.text, f"{step.edge.text}*{length}", last.text, way)
        labels: dict[str, int | str] = {HOP: length, PATTERN: text, DIRECTION: ways[way]}
        shapes.append(dataclasses.replace(shape, labels=labels))
        for name, kind in (*shape.names.items(), *((label, Kind.LABEL) for label in labels)):
            if columns.names.get(name) is not kind:
                columns.declare(Word(name, step.edge.place), kind)
    return Motif(columns.names, tuple(shapes))


class _Speller:
    """Spells terms out as links, from left to right."""

    def __init__(self, pattern: str) -> None:
        self._pattern = pattern
        self._serial = itertools.count(1)
        self._parts: list[Part] = []
        self._labelled_by: Link | None = None
        self._links = 0
        self.names: dict[str, Kind] = {}

    def shape(self, terms: Sequence[Term]) -> Shape:
        for term in terms:
            if not term.steps:
                self.declare(term.vertices[0], Kind.VERTEX)
            elif term.negated:
                self._negate(term)
            else:
                self._parts += map(Part, _split_at_names(list(self._chain(term))))
        return Shape(self.names, tuple(self._parts), labelled_by=self._labelled_by)

    def declare(self, word: Word, kind: Kind) -> None:
        name = word.text
        if name.startswith(UNNAMED):
            return
        known = next((other for other in self.names if other.lower() == name.lower()), None)
        cure = None
        if name.lower().startswith(RESERVED_PREFIX):
            cure = f"This gives the name {name}, and those that start with {RESERVED_PREFIX} are reserved."
        elif known not in (None, name):
            cure = f"The names {known} and {name} differ only by case, which SQL ignores. Rename one."
        elif known and self.names[name] is not kind:
            cure = f"The name {name} is both {self.names[name].value} and {kind.value}. Rename one."
        elif known and kind is Kind.EDGE:
            cure = f"Two edges get the name {name}. Give each its own name, or none."
        elif not known and kind is Kind.VERTEX and list(self.names.values()).count(kind) == MOST_VERTICES:
            cure = f"A pattern may name up to {MOST_VERTICES} vertices."
        if cure:
            raise mistake(self._pattern, word.place, cure)
        self.names[name] = kind

    def _negate(self, term: Term) -> None:
        """GraphFrames negates by a set difference, which leaves the matches so far distinct."""
        self._parts = [
            dataclasses.replace(part, distinct=True, tells_direction=self._labelling(part)) for part in self._parts
        ]
        links = tuple(self._chain(term))
        separately = len(links) > len(term.steps)
        if separately:
            self._doubt(
                term.place,
                "a negated length rules out each of its edges separately, for a middle vertex that can be any. "
                "To rule out a walk, write it as a chain: !(a)-[]->()-[]->(b).",
            )
        self._parts += [Part(part, negated=True) for part in (_split_at_names(links) if separately else [links])]

    def _labelling(self, part: Part) -> Link | None:
        return self._labelled_by if self._labelled_by in part.links else None

    def _chain(self, term: Term) -> Iterator[Link]:
        ends = [self._named(word) for word in term.vertices]
        for n, step in enumerate(term.steps):
            left, right, edge = ends[n], ends[n + 1], step.edge
            if step.way is Way.BACKWARDS:
                yield from self._walk(right, edge, left, step)
            elif step.way is not Way.BOTH:
                yield from self._walk(left, edge, right, step)
            else:
                there, back = (Word(f"{edge.text}{k}", edge.place) if edge.text else edge for k in (1, 2))
                yield from self._walk(left, edge if step.lengths else there, right, step)
                # An unnamed vertex at the end of a term is another one each time that it is used.
                left = self._named(term.vertices[0]) if n == 0 else left
                right = self._named(term.vertices[-1]) if n + 2 == len(ends) else right
                if (left, right) != (ends[n], ends[n + 1]):
                    self._doubt(edge.place, "the two edges need not meet the same (). Name it, if they must.")
                yield from self._walk(right, edge if step.lengths else back, left, step)

    def _walk(self, start: Word, edge: Word, end: Word, step: Step) -> Iterator[Link]:
        length = step.lengths[0] if step.lengths else 1
        self._links += length
        if self._links > MOST_EDGES:
            raise mistake(self._pattern, edge.place, f"A pattern may have up to {MOST_EDGES} edges.")
        ends = _shown(start.text) + _shown(end.text)
        middle = [Word(f"_{ends}{k}" if ends else "", edge.place) for k in range(1, length)]
        if shared := [word.text for word in middle if word.text in self.names]:
            self._doubt(
                edge.place,
                f"this walk passes through the same {shared[0]} as an earlier term. To keep them apart, write it "
                "as a chain: (a)-[]->(b)-[]->(c).",
            )
        for k, (src, dst) in enumerate(itertools.pairwise([start, *map(self._named, middle), end]), 1):
            name = self._named(Word(f"_{edge.text}{k}", edge.place) if step.lengths and edge.text else edge)
            for word, kind in ((src, Kind.VERTEX), (name, Kind.EDGE), (dst, Kind.VERTEX)):
                self.declare(word, kind)
            link = Link(src.text, name.text, dst.text, either_way=step.way is Way.EITHER)
            if link.either_way:
                self._labelled_by = link
                for label in (PATTERN, DIRECTION):
                    self.declare(Word(label, edge.place), Kind.LABEL)
            yield link

    def _named(self, word: Word) -> Word:
        return word if word.text else Word(f"{UNNAMED}{next(self._serial)}", word.place)

    def _doubt(self, place: int, meaning: str) -> None:
        warn(f"The pattern may not mean what it seems to {marked(self._pattern, place)}. As in GraphFrames, {meaning}")


def _split_at_names(links: Sequence[Link]) -> list[tuple[Link, ...]]:
    """Links stay together if they meet at an unnamed vertex."""
    parts: list[tuple[Link, ...]] = []
    for link in links:
        unnamed = {end for end in (link.src, link.dst) if end.startswith(UNNAMED)}
        met = [part for part in parts if any(unnamed & {other.src, other.dst} for other in part)]
        parts = [*(part for part in parts if part not in met), (*itertools.chain(*met), link)]
    return parts
