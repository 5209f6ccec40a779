"""One quick look at every byte of a file, to learn how far DuckDB can be trusted with it.

DuckDB reads `007`, `+7`, `1e3` and `1.5` as integers without complaint. Checking each cell in SQL
doubles the time of a load, and showing here that a column has none of them costs far less.
"""

import codecs
import itertools
import re
from collections.abc import Iterator
from dataclasses import dataclass

from sqlpregel._io.files import CHUNK, File
from sqlpregel._io.text.layout import Layout
from sqlpregel._io.text.lines import LONGEST_ROW, SPACE, lines_of

_DIGITS = b"0123456789"
_LEADING_ZERO = re.compile(rb",0[01]")
_WIDE_SPACES = [chr(code).encode() for code in (0xA0, 0x1680, *range(0x2000, 0x200B), 0x202F, 0x205F, 0x3000)]
"""What DuckDB trims, beside the plain space."""


@dataclass(frozen=True)
class Survey:
    integers: int
    """How many of the first columns hold nothing but digits, without a leading zero."""
    padded: bool
    """Some cell may have spaces around it."""
    irregular: bool
    """DuckDB could misread the file."""
    exact: bool = False
    """Some quoted cell may have outer spaces, or look like NULL."""


def surveyed(file: File, layout: Layout, null: str, *, chunks: int | None = None) -> Survey:
    """`chunks` makes it a guess, from the first few."""
    delimiter = layout.delimiter.encode()
    classes = _classes(delimiter)
    integers, padded, irregular = layout.numeric, False, not _has_plain_top(file, layout)
    exact = False
    for chunk in itertools.islice(body_of(file, layout), chunks):
        if integers:
            outline = chunk.translate(classes)
            if _LEADING_ZERO.search(outline):
                integers = 0
            elif b"x" not in outline:
                continue
            else:
                integers = _digit_columns(chunk, delimiter, min(integers, len(layout.names) - 1))
        irregular = irregular or _is_irregular(chunk, layout)
        padded = padded or (layout.delimiter != SPACE and b" " in chunk) or not chunk.isascii()
        exact = exact or (layout.quotes and _has_telling_quotes(chunk, layout, null))
    if exact and padded:  # DuckDB does not say which cells were quoted, so it can trim all or none
        irregular, padded = irregular or _has_padding_outside_quotes(file, layout), False
    return Survey(integers, padded, irregular, exact)


def body_of(file: File, layout: Layout) -> Iterator[bytes]:
    """The rows of data in chunks of whole lines, each chunk after a line end of its own."""
    with lines_of(file) as lines:
        offset = sum(len(line.encode()) for _, line in zip(range(layout.start), lines, strict=False))
    with file.path.open("rb") as stream:
        stream.seek(offset + (3 if stream.read(3) == codecs.BOM_UTF8 else 0))
        rest = b""
        while block := stream.read(CHUNK):
            end = max(block.rfind(b"\n"), block.rfind(b"\r")) + 1
            if end:
                yield b"".join((b"\n", rest, memoryview(block)[:end]))
            rest = block[end:] if end else rest + block
            if len(rest) > 4 * LONGEST_ROW:
                raise file.fault(f"a line is longer than {LONGEST_ROW:,} characters. Use Parquet.")
        yield b"\n" + rest


def _has_plain_top(file: File, layout: Layout) -> bool:
    """Whether DuckDB will count the lines above the data as we do."""
    with lines_of(file) as lines:
        top = [line for _, line in zip(range(layout.start + 1), lines, strict=False)]
    ends = {line[len(line.rstrip("\r\n")) :] for line in top} - {""}
    return len(ends) <= 1 and not any(line.count('"') % 2 for line in top[: layout.start])


def _classes(delimiter: bytes) -> bytes:
    """A translation of separators to `,`, of digits but 0 to `1`, and of the rest to `x`."""
    known = dict.fromkeys(_DIGITS, "1") | {ord("0"): "0"} | dict.fromkeys(delimiter + b"\r\n", ",")
    return "".join(known.get(byte, "x") for byte in range(256)).encode()


def _digit_columns(chunk: bytes, delimiter: bytes, most: int) -> int:
    """Without its digits, each line starts with a bare delimiter for each such column."""
    rest = chunk.rstrip(b"\r\n").translate(None, _DIGITS)
    if b"\r" in rest:
        rest = rest.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    lines = rest.count(b"\n")
    return next((n for n in range(most, 0, -1) if rest.count(b"\n" + delimiter * n) == lines), 0)


def _is_irregular(chunk: bytes, layout: Layout) -> bool:
    """Whether there are comments, which DuckDB would also see inside a row, or blanks that it would keep."""
    marks = [re.escape(mark.encode()) for mark in layout.marks if mark.encode() in chunk]
    if marks and re.search(rb"[\r\n] *+(?:%b)" % b"|".join(marks), chunk):
        return True
    if layout.delimiter != "\t" and b"\t" in chunk:
        return True
    if layout.quotes and b'"' in chunk and (layout.delimiter == SPACE or b'  "' in chunk):
        return True
    return codecs.BOM_UTF8[:1] in chunk and codecs.BOM_UTF8 in chunk


def _has_telling_quotes(chunk: bytes, layout: Layout, null: str) -> bool:
    """Whether a quoted cell may have outer spaces, be empty, or be the word for NULL."""
    if b'"' not in chunk:
        return False
    chunk, ends = _with_plain_spaces(chunk), re.escape(layout.delimiter.encode()) + rb"\r\n"
    opening, closing = rb'"(?:(?<=[%b]")|(?<=[%b] "))' % (ends, ends), rb'" *(?![^%b])' % ends
    patterns = {b'" ': opening + b" ", b' "': b" " + closing}
    words = [null.encode()] if layout.quotes_all else [null.encode(), b""]
    patterns |= {b'"%b"' % word: opening + re.escape(word) + closing for word in words}
    return any(sign in chunk and re.search(pattern, chunk) for sign, pattern in patterns.items())


def _has_padding_outside_quotes(file: File, layout: Layout) -> bool:
    ends = re.escape(layout.delimiter.encode()) + rb"\r\n"
    tight_cells = re.compile(rb'(?:(?:"(?:[^"]++|"")*+"|(?![ "])[^%b]*+(?<! ))(?:[%b]|\Z))*+' % (ends, ends))
    rest = b""  # a quoted cell may go on in the next chunk
    for chunk in body_of(file, layout):
        rest += _with_plain_spaces(chunk)
        if tight := tight_cells.match(rest):
            rest = rest[tight.end() :]
        if len(rest) > 4 * LONGEST_ROW:
            break
    return bool(rest)


def _with_plain_spaces(chunk: bytes) -> bytes:
    for space in _WIDE_SPACES:
        if space[:1] in chunk:
            chunk = chunk.replace(space, b" ")
    return chunk
