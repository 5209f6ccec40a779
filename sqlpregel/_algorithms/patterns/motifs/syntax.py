"""The text of a pattern, read into terms. Each piece keeps its place, so that a mistake can be shown there."""

import enum
import re
from dataclasses import dataclass
from typing import NamedTuple

from sqlpregel.errors import ProgramError

MOST_CHARACTERS = 2_000
MOST_EDGES = 20
"""In one match, and so also the longest walk."""

_NAME = re.compile("[A-Za-z0-9_]+")
_TOKEN = re.compile(rf"{_NAME.pattern}|<-|->|\.\.|\S")
_SHOWN = 40
"""Characters on each side of a mistake."""

_VERTEX = "Write a vertex as (a), or as () if it needs no name."
_EDGE = "Write an edge as -[]->, <-[]-, <-[]-> or -[]-."
_LENGTH = "Write a length as [*2], or a range with both its bounds as [*1..3]."
_INSIDE = "A name has only ASCII letters, digits and underscores, and a condition belongs in `match=`."


class Word(NamedTuple):
    """A token. The name of an unnamed vertex or edge is an empty one."""

    text: str
    place: int


class Way(enum.Enum):
    """By the tokens on each side of an edge's brackets."""

    FORWARDS = ("-", "->")
    BACKWARDS = ("<-", "-")
    BOTH = ("<-", "->")
    EITHER = ("-", "-")


@dataclass(frozen=True)
class Step:
    edge: Word
    way: Way
    lengths: range | None
    """None without a star."""
    is_range: bool


@dataclass(frozen=True)
class Term:
    """A chain of vertices, with a step between each two."""

    place: int
    negated: bool
    vertices: tuple[Word, ...]
    steps: tuple[Step, ...]


def marked(pattern: str, place: int) -> str:
    """Says where a place is. It takes one line, as every message does."""
    before, after = pattern[:place], pattern[place:]
    before = before if len(before) <= _SHOWN else "..." + before[-_SHOWN:]
    after = after if len(after) <= _SHOWN else after[:_SHOWN] + "..."
    shown = " ".join(f"{before}^{after}".split())
    return f'at character {place + 1}, marked ^ in "{shown}"'


def mistake(pattern: str, place: int, cure: str) -> ProgramError:
    return ProgramError(f"The pattern has a mistake {marked(pattern, place)}. {cure}")


def terms_of(pattern: str) -> list[Term]:
    if len(pattern) > MOST_CHARACTERS:
        raise mistake(pattern, MOST_CHARACTERS, f"A pattern may have up to {MOST_CHARACTERS:,} characters.")
    return _Parser(pattern).terms()


class _Parser:
    def __init__(self, pattern: str) -> None:
        self._pattern = pattern
        self._words = [Word(found[0], found.start()) for found in _TOKEN.finditer(pattern)]
        self._words.append(Word("", len(pattern)))
        self._words.reverse()

    @property
    def _next(self) -> Word:
        return self._words[-1]

    def terms(self) -> list[Term]:
        terms = []
        while self._next.text:
            terms.append(self._term())
            if self._next.text:
                self._expect(";", cure=f"Put ; between two terms. {_EDGE}")
        return terms

    def _term(self) -> Term:
        place, negated = self._next.place, self._accept("!")
        vertices, steps = [self._vertex()], []
        while self._next.text in ("-", "<-"):
            steps.append(self._step())
            vertices.append(self._vertex())
        return Term(place, negated, tuple(vertices), tuple(steps))

    def _vertex(self) -> Word:
        self._expect("(", cure=_VERTEX)
        name = self._name()
        self._expect(")", cure=f"Close the vertex with ). {_INSIDE}")
        return name

    def _step(self) -> Step:
        tail = self._words.pop().text
        self._expect("[", cure=_EDGE)
        name, lengths, is_range = self._name(), None, False
        if self._accept("*"):
            place, low = self._next.place, self._length()
            is_range = self._accept("..")
            lengths = range(low, (self._length() if is_range else low) + 1)
            if not lengths:
                raise mistake(self._pattern, place, "Put the lower bound of a range first.")
        self._expect("]", cure=f"Close the edge with ]. {_LENGTH if lengths else _INSIDE}")
        way = Way((tail, self._expect("-", "->", cure=_EDGE)))
        return Step(name, way, lengths, is_range or (way is Way.EITHER and lengths is not None))

    def _name(self) -> Word:
        return self._words.pop() if _NAME.fullmatch(self._next.text) else Word("", self._next.place)

    def _length(self) -> int:
        digits, place = self._next
        if not re.fullmatch("[0-9]+", digits):
            raise mistake(self._pattern, place, _LENGTH)
        if not 1 <= int(digits) <= MOST_EDGES:
            raise mistake(self._pattern, place, f"Use a length from 1 to {MOST_EDGES}.")
        return int(self._words.pop().text)

    def _accept(self, text: str) -> bool:
        found = self._next.text == text
        if found:
            self._words.pop()
        return found

    def _expect(self, *texts: str, cure: str) -> str:
        if self._next.text not in texts:
            raise mistake(self._pattern, self._next.place, cure)
        return self._words.pop().text
