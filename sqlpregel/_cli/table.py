"""A short table on a terminal. The only user of rich, which is slow to import."""

import os

import rich.box
import rich.console
import rich.table
from rich.text import Text

from sqlpregel._report.cells import NULL, Excerpt


def show(excerpt: Excerpt) -> None:
    # Only `Text` goes in, since rich would read a string as markup.
    table = rich.table.Table(box=rich.box.SIMPLE_HEAD, show_edge=False, pad_edge=False, border_style="dim")
    for heading in excerpt.headings:
        table.add_column(
            Text(heading.name),
            justify="right" if heading.is_number else "left",
            style="cyan" if heading.is_focus else "",
            overflow="fold",
        )
    for row in excerpt.rows:
        table.add_row(*(Text(NULL, "dim") if cell is None else Text(cell) for cell in row))
    caption = excerpt.caption + ("" if excerpt.is_whole else " For every row, add -o FILE or a pipe.")
    terminal = rich.console.Console(color_system=None if os.environ.get("NO_COLOR") else "auto")
    if excerpt.headings:
        terminal.print(table, Text(), Text(caption, "dim"), sep="\n")
    else:
        terminal.print(Text(caption))
