"""Columns of numbers in a text file, as solvers and spreadsheets save them."""

import codecs
import csv
import re
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from hallmc.errors import InputValueError
from hallmc.physics.interactions.points import MAX_POINTS
from hallmc.values import Floats

MAX_BYTES = 32_000_000
MAX_LINE = 100_000
SAMPLE = 300  # about so many lines decide the separator and the columns

# A tie goes to the first. " " is any white space, and ", " lets decimal commas stand.
SEPARATORS = ("\t", ";", "|", ",", ", ", " ")

_COMMENT = re.compile(
    r"^\s*(?!#(?:N/A|[A-Z]+(?:/0)?[!?]))(?:[#%!*]|//)+"  # but not a spreadsheet's #DIV/0!
    r"|(?<=\d)\s*(?:#|\s!|//|\s%(?=\s*[^\W\d]))|(?<=[)\]])\s+#"
)
# Typographic signs and spaces, full-width forms, and what cannot be seen.
_CLEAN = str.maketrans("−–\xa0\u202f\u2009’", "--   '", "\ufeff\u200b\u200e\u200f\x1a")
_CLEAN |= {code + 0xFEE0: code for code in range(0x21, 0x7F)}
_ACCOUNTING = re.compile(r"\(([\d.,]+)\)|([\d.,]+)-")  # a spreadsheet's other ways to write a negative
_DAMAGED = re.compile(r".*\d.*|\W*|\W?(nan|inf\w*|n/?a|null|none)|#.*", re.I)
_PLAIN = re.compile(r"[-+]?(?:0|\d{4,99}|\d{1,3}(?!\.\d{3}(?!\d)))\.\d{1,99}(?:[eE][-+]?\d+)?", re.ASCII)
# Fortran writes 1.0D-03, and 1.0-100 where the exponent has no room for its letter.
_NUMBER = re.compile(r"([-+]?)([.,]?\d[\d.,' ]*?)(?:[eEdD]([-+]?\d+)|([-+]\d{3}))?", re.ASCII)
_MANTISSAS = {
    mark: re.compile(rf"(?:\d*|[1-9]\d{{0,2}}([{other}' ])\d{{3}}(?:\1\d{{3}})*)(?:[{mark}]\d*)?")
    for mark, other in (".,", ",.")
}


def readings(cell: str) -> dict[str, float]:
    """The cell's value under each decimal mark that makes it a number."""
    if _PLAIN.fullmatch(cell):  # most cells, quickly
        return {".": float(cell)}
    if negative := _ACCOUNTING.fullmatch(cell):
        cell = f"-{negative[1] or negative[2]}"
    match = _NUMBER.fullmatch(cell.lstrip("'")) if len(cell) < 400 else None
    if not match or match[2].endswith(","):
        return {}
    sign, digits, exponent = match[1], match[2], match[3] or match[4] or "0"
    return {
        mark: float(f"{sign}{re.sub(f'[^0-9{mark}]', '', digits).replace(mark, '.')}e{exponent}")
        for mark, pattern in _MANTISSAS.items()
        if pattern.fullmatch(digits)
    }


def split(line: str, separator: str) -> list[str]:
    if separator == ", ":
        cells = line.split(separator)
    elif '"' in line:
        spaced = " ".join(line.split()) if separator == " " else line
        cells = next(csv.reader([spaced], delimiter=separator, skipinitialspace=True))
    else:
        cells = line.split(None if separator == " " else separator)
    return [cell.strip().strip("\"'").strip() for cell in cells]


@dataclass(frozen=True)
class Sheet:
    name: str
    separator: str
    notes: list[tuple[int, str]]  # the numbered lines above the data, and comments below it
    lines: list[int]  # each row's number in the file
    rows: list[list[str]]
    columns: list[int]  # those that hold numbers

    def fault(self, line: int, cause: str) -> InputValueError:
        return InputValueError(f"{self.name}, line {line}: {cause}")

    def numbers(self, columns: list[int], decimal: str | None) -> list[Floats]:
        """A cell such as 1,234 follows the decimal mark of its column, or else of the others."""
        cells = [[row[column] if column < len(row) else "" for row in self.rows] for column in columns]
        values = [[readings(cell) for cell in texts] for texts in cells]
        marks = [{next(iter(value)) for value in column if len(value) == 1} for column in values]
        # Without evidence, 1.234 has a decimal point unless semicolons hint at a language with commas.
        usual = set().union(*marks) or (set() if self.separator == ";" else {"."})
        result = np.empty((len(columns), len(self.rows)))
        for index, column in enumerate(columns):
            known = marks[index] or usual
            for at, (cell, value) in enumerate(zip(cells[index], values[index], strict=True)):
                options = {x for mark, x in value.items() if mark == decimal or not decimal}
                if len(options) > 1 and len(known) == 1 and (any(marks) or "," not in cell):
                    options = {value[mark] for mark in known}
                if len(options) > 1:
                    raise self.fault(
                        self.lines[at],
                        f"{cell!r} may be {min(options):g} or {max(options):g}; give decimal='.' or ','",
                    )
                if not options:
                    found = f"holds {cell!r:.40}, which is not a number" if cell else "is empty"
                    raise self.fault(self.lines[at], f"column {column + 1} {found}; mend or remove the row")
                result[index, at] = options.pop()
        return list(result)


def read(path: Path) -> Sheet:
    name = f"'{path}'"
    texts, comments = {}, {}
    for number, line in enumerate(_lines(path), 1):
        if len(line) > MAX_LINE:
            raise InputValueError(f"{name}, line {number} is far too long: give each point its own row")
        text, *comment = _COMMENT.split(line, maxsplit=1)
        if text.strip(" \t,;|\"'"):
            texts[number] = text
        elif comment:
            comments[number] = comment[0]

    # The separator and the columns are those that find numbers in the most rows.
    sample = list(texts.values())[:: len(texts) // SAMPLE + 1]
    layouts = {
        separator: [found for text in sample if len(found := _numeric(split(text, separator))) > 1]
        for separator in SEPARATORS
    }
    separator = max(SEPARATORS, key=lambda x: Counter(layouts[x]).most_common(1)[0][1] if layouts[x] else 0)
    if not layouts[separator]:
        end = f"its last line, {max(texts)}, is {texts[max(texts)]!r:.60}" if texts else "it has no rows"
        raise InputValueError(f"{name} must have two columns of numbers, z and the weight, but {end}")
    usual = Counter(layouts[separator]).most_common(1)[0][0]
    counts = Counter(column for layout in layouts[separator] for column in layout)
    columns = sorted({*usual, *(x for x, count in counts.items() if 2 * count > len(layouts[separator]))})

    rows = {number: split(text, separator) for number, text in texts.items()}
    first, last = _extent(list(rows.values()), columns)
    numbers = list(rows)
    above = {number: texts[number] for number in numbers[:first]}
    headers = {tuple(rows[number]) for number in above}  # which long listings repeat
    lines = [number for number in numbers[first : last + 1] if tuple(rows[number]) not in headers]
    notes = sorted((above | comments).items())
    sheet = Sheet(name, separator, notes, lines, [rows[number] for number in lines], columns)

    width = max([columns[-1] + 1, *map(len, headers)]) if separator != " " else columns[-1] + 1
    for number, cells in zip(lines, sheet.rows, strict=True):
        if len(cells) > width and readings(cells[width]):
            raise sheet.fault(number, f"{texts[number].strip()!r:.60} has more numbers than the other rows")
    return sheet


def _numeric(cells: list[str]) -> tuple[int, ...]:
    return tuple(column for column, cell in enumerate(cells) if readings(cell))


def _extent(rows: list[list[str]], columns: list[int]) -> tuple[int, int]:
    """The first and last row of data. A damaged one counts, lest it pass for a title or a total."""

    def pair(index: int) -> list[str]:
        return [rows[index][x] if x < len(rows[index]) else "" for x in columns[:2]]

    def whole(index: int) -> bool:
        return all(map(readings, pair(index)))

    def damaged(index: int) -> bool:
        cells = pair(index)
        return any(map(readings, cells)) and all(map(_DAMAGED.fullmatch, cells))

    first, last = (next(filter(whole, order)) for order in (range(len(rows)), range(len(rows))[::-1]))
    # A number alone above the data is the count of its rows, but below it, a row that was cut short.
    while first > 0 and len(rows[first - 1]) > 1 and damaged(first - 1):
        first -= 1
    while last + 1 < len(rows) and damaged(last + 1):
        last += 1
    return first, last


def _lines(path: Path) -> list[str]:
    try:
        with path.open("rb") as file:
            content = file.read(MAX_BYTES + 1)  # a pipe has no size to ask for
    except OSError as error:
        reason = "it is a folder" if path.is_dir() else error.strerror
        raise InputValueError(f"the profile '{path}' cannot be read: {reason}") from None
    limit = f"a profile may have at most {MAX_BYTES // 10**6} MB and {MAX_POINTS:,} rows"
    if len(content) > MAX_BYTES:
        raise InputValueError(f"'{path}' is too large: {limit}")
    text = _decode(content).rstrip("\0")
    if "\0" in text or content.startswith((b"PK\3\4", b"\x1f\x8b", b"\xd0\xcf\x11\xe0")):
        raise InputValueError(f"'{path}' is not text: save a workbook as CSV, and unpack an archive")
    lines = text.translate(_CLEAN).replace("\r\r\n", "\n").splitlines()
    if len(lines) - lines.count("") > MAX_POINTS + 1000:  # with room for a header
        raise InputValueError(f"'{path}' has {len(lines):,} lines: {limit}")
    return lines


def _decode(content: bytes) -> str:
    if content.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return content.decode("utf-32", "replace")
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return content.decode("utf-16", "replace")
    for encoding, high in (("utf-16-le", content[1::2]), ("utf-16-be", content[::2])):
        if high.count(0) > max(0.8 * len(high), 0.8 * content.count(0)):
            return content.decode(encoding, "replace")
    try:
        return content.decode("utf-8")
    except UnicodeDecodeError:
        return content.decode("cp1252", "replace")  # Latin-1's letters, and Windows's punctuation
