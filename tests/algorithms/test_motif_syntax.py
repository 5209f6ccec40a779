"""A pattern is understood, or refused at the place of its mistake."""

import os
import random
import re
import warnings

import pytest
from motif_reference import random_terms

from sqlpregel import SqlPregelWarning
from sqlpregel._algorithms.patterns.motifs.motif import parse_motif
from sqlpregel.errors import ProgramError

MISTAKES = {
    "(a)^->(b)": "Write an edge as",
    "(a)-^(b)": "Write an edge as",
    "(a)-[]^>(b)": "Write an edge as",
    "(a);^;(b)": "Write a vertex as",
    "(a)-[]->^": "Write a vertex as",
    "(a)^, (b)": "Put ; between",
    "(a^:Person)": "a condition belongs in",
    "(^é)": "only ASCII",
    "^!(a)": "Only an edge",
    "(a); ^()": "names nothing",
    "^()-[]->()": "names nothing",
    "^!()-[]->()": "names nothing",
    "^()-[]-()": "names nothing",
    "!(a)-[^e]->(b)": "cannot have a name",
    "(a)-[^a]->(b)": "both a vertex and an edge",
    "(a)-[e]->(b); (b)-[^e]->(c)": "Two edges get the name e",
    "(a)<-[^e*2]->(b)": "Two edges get the name _e1",
    "(a)-[]->(^A)": "only by case",
    "(a)-[e*1..2]->(^_E2)": "only by case",
    "(_hop)-[^*1..2]->(b)": "is both a vertex and a column",
    "(a)-[]-(b); (^_pattern)": "is both a column",
    "(^_pregel_1)": "reserved",
    "!(a)<-[^]->(b)": "one direction",
    "(a); (b); !(a)-[^]-(b)": "one direction",
    "!(a)-[^*2]->(b)-[]->(c)": "cannot hold a length",
    "(a)-[*^0]->(b)": "from 1 to 20",
    "(a)-[*^0..2]->(b)": "from 1 to 20",
    "(a)-[*1..^21]->(b)": "from 1 to 20",
    "(a)-[*^]->(b)": "both its bounds",
    "(a)-[*1..^]->(b)": "both its bounds",
    "(a)-[*^..3]->(b)": "both its bounds",
    "(a)-[*^3..1]->(b)": "lower bound",
    "(a)-[^*1..2]->(b); (b)-[]->(c)": "whole pattern",
    "(a)-[^*2]-(b)-[]->(c)": "whole pattern",
    "!(a)-[^*1..2]->(b)": "whole pattern",
    "(a)<-[^*1..2]-(b)": "runs forwards",
    "(a)-[*20]->(b)-[^]->(c)": "up to 20 edges",
}


@pytest.mark.parametrize(("marked", "said"), MISTAKES.items())
def test_a_mistake_is_shown_at_its_place(marked, said):
    with pytest.raises(ProgramError, match=said) as caught:
        parse_motif(marked.replace("^", ""))
    assert f'at character {marked.index("^") + 1}, marked ^ in "{marked}"' in str(caught.value)


def test_the_limits():
    assert len(parse_motif("(a)-[e*1..20]-(b)").shapes) == 40
    with pytest.raises(ProgramError, match="up to 40 vertices"):
        parse_motif(";".join(f"(v{n})" for n in range(41)))
    with pytest.raises(ProgramError, match="up to 2,000 characters"):
        parse_motif("(a);" * 501)
    with pytest.raises(ProgramError, match="is a NoneType"):
        parse_motif(None)


@pytest.mark.parametrize("pattern", ["!(a)-[*2]->(b)", "(a)<-[]->()", "(a)-[*2]->(); ()-[*2]->(a)"])
def test_a_surprising_meaning_warns(pattern):
    with pytest.warns(SqlPregelWarning, match="may not mean what it seems to"):
        parse_motif(pattern)


def test_fuzz():
    pieces = [*"()[]-<>*.;! \n_aAe019é\0'", "..", "->", "<-", "*2", "*1..3", "9" * 30, "_hop", "(a)", "-[]-"]
    rng, understood = random.Random(0), 0
    count = 800 + 100 * int(os.environ.get("SQLPREGEL_SEEDS", "0"))
    warnings.simplefilter("ignore", SqlPregelWarning)
    for _ in range(count):
        text = list("; ".join(map(str, random_terms(rng))))
        for _ in range(rng.randint(1, 3)):
            place = rng.randrange(len(text) + 1)
            text[place : place + rng.randint(0, 2)] = rng.choices(pieces, k=rng.randint(0, 1))
        pattern = "".join(text)
        try:
            motif = parse_motif(pattern)
        except ProgramError as error:
            assert 1 <= int(re.search(r"at character (\d+)", str(error))[1]) <= len(pattern) + 1, pattern
            assert "\n" not in str(error)
        else:
            understood += 1
            assert len({name.lower() for name in motif.columns}) == len(motif.columns), pattern
            assert all(re.fullmatch(r"\w+", name, re.ASCII) for name in motif.columns), pattern
            assert motif == parse_motif(re.sub(r"[()\[\];!*]", r" \g<0> ", pattern)), pattern
    assert count / 20 < understood < count / 2
