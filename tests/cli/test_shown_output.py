"""In a ```console block of the manual, each command prints what stands under it."""

import re
import shlex
from pathlib import Path

import pytest

from sqlpregel._cli.process import execute

ROOT = Path(__file__).parents[2]


def sessions():
    for page in sorted((ROOT / "docs").glob("*.md")):
        for block in re.findall(r"^```console\n(.*?)^```", page.read_text(), re.DOTALL | re.MULTILINE):
            for session in block.replace("\\\n", " ").split("$ sqlpregel ")[1:]:
                command, _, output = session.partition("\n")
                yield pytest.param(shlex.split(command), output, id=f"{page.stem} {command.split()[0]}")


def rounded(text):
    """The order of a sum of fractions is free, and with it the last digits."""
    return re.sub(r"\d+\.\d+", lambda number: f"{float(number[0]):.9f}", text.strip())


@pytest.mark.parametrize(("arguments", "output"), list(sessions()))
def test_a_command_prints_what_is_shown(arguments, output, capfd, monkeypatch):
    monkeypatch.chdir(ROOT)
    assert execute(arguments) == 0
    printed = capfd.readouterr()
    assert rounded(printed.out) == rounded(output)
    assert "Warning" not in printed.err
