"""A command that needs only the ends of a large CSV file skips its other columns, and answers the same."""

import logging

import pytest

from sqlpregel._engines.duckdb.reading.text import load
from sqlpregel._io.text import survey

ROWS = "src,dst,km\n" + "".join(f"{n},{n + 1},1.5\n" for n in range(1, 9))
ENDINGS = ["", "007,7,2\n", "x,1,2\n", "1.5,2,2\n", "3,,2\n", ",,\n", ",,3\n", "# a remark\n", " 3, 4,2\n", "1,2\n"]
ENDINGS += ["src,dst,km\n", "1,2,3,4\n", '"1","9","a\nb"\n', f"{2**63},1,2\n"]


@pytest.fixture(autouse=True)
def short_guess(monkeypatch):
    monkeypatch.setattr(survey, "CHUNK", 32)


@pytest.mark.parametrize("ending", ENDINGS)
def test_the_answer_and_the_messages_are_those_of_a_whole_reading(cli, folder, monkeypatch, ending):
    (folder / "edges.csv").write_text(ROWS + ending)
    whole = cli("degrees", "edges.csv", "--quiet")
    monkeypatch.setattr(load, "_LARGE", 0)
    assert cli("degrees", "edges.csv", "--quiet") == whole


@pytest.mark.parametrize(
    ("flags", "farthest"), [([], 8), (["--weight", "km"], 12), (["--weight", "km * 2"], 24), (["--where", "km > 1"], 8)]
)
def test_a_column_is_parsed_only_if_it_may_be_used(cli, folder, monkeypatch, caplog, flags, farthest):
    (folder / "edges.csv").write_text(ROWS)
    monkeypatch.setattr(load, "_LARGE", 0)
    caplog.set_level(logging.DEBUG, "sqlpregel")
    assert cli("shortest-paths", "edges.csv", "--source", 1, *flags).column("distance", float)["9"] == farthest
    assert ('REGEXP_FULL_MATCH("km"' in caplog.text) == bool(flags)
