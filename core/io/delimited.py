"""Reading delimited tables, with any usual delimiter, decimal mark and lines above the header."""

import csv
import io
import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice
from pathlib import Path

import numpy as np

from ..arrays import Array
from ..errors import InputError
from .text import read_text

_DELIMITERS = ",;\t|"
_HEADER_LINES, _HEADER_LETTERS = 100, 1 << 20  # how far down the header is looked for; generous limits
_SAMPLED_ROWS = 200  # that decide the decimal mark; a round guess
_DECIMAL_COMMA = re.compile(r"(?![-+]?[1-9]\d{0,2}(,\d{3})+$)[-+]?[\d.]*,\d+([eE][-+]?\d+)?")
"""A number whose comma cannot be one between thousands."""
_DECIMAL_POINT = re.compile(r"[-+]?[\d,]*\.\d+([eE][-+]?\d+)?")
_GROUPED = {mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}([{mark} '\xa0\u202f]\d{{3}})+(?!\d)") for mark in ".,"}


def plain_name(name: str) -> str:
    """A column's name without its case, spaces and punctuation."""
    return re.sub(r"[\W_]+", "", name).casefold()


@dataclass(frozen=True)
class Table:
    """Columns that are found by `plain_name`, or by their exact name where that leaves a choice (`x_0` and `X_0`).

    Rows are split anew for each request, so ask for many columns at once.
    aliases: from other plain names of a column to the one by which it is asked for.
    """

    path: Path
    header: tuple[str, ...]
    delimiter: str
    body: str
    header_line: int
    aliases: Mapping[str, str] = field(default_factory=dict)

    @cached_property
    def _plain(self) -> tuple[str, ...]:
        return _names(self.header, self.aliases)

    def __contains__(self, name: str) -> bool:
        return plain_name(name) in self._plain

    def lines(self) -> Array:
        """Each row's line number. A table with no rows is refused."""
        if not (lines := [line for line, _ in self._rows()]):
            raise InputError(self.path, "has no rows under its header")
        return np.array(lines)

    def cells(self, names: Sequence[str]) -> Iterator[tuple[int, list[str]]]:
        """Each row's line number and its trimmed cells. Blank rows, comments and repeated headers are passed over."""
        columns = [self._column(name) for name in names]
        for line, row in self._rows():
            if any(cell.strip() for cell in row[len(self.header) :]):
                raise InputError(self.path, f"line {line} has more cells than there are columns")
            yield line, [row[column].strip() if column < len(row) else "" for column in columns]

    def numbers(self, names: Sequence[str], missing: float | None = None) -> Array:
        """(rows, len(names)) finite numbers. An empty or NaN cell is refused, unless it is to read as `missing`."""
        rows = [self._numbers(line, cells, names, missing) for line, cells in self.cells(names)]
        if not rows:
            raise InputError(self.path, "has no rows under its header")
        return np.array(rows)

    @cached_property
    def _has_decimal_commas(self) -> bool:
        """Whether the decimal mark is a comma. Where the first rows leave that open, it is unless commas part cells."""
        cells = [cell.strip() for _, row in islice(self._rows(), _SAMPLED_ROWS) for cell in row]
        if any("," in cell and _DECIMAL_COMMA.fullmatch(cell) for cell in cells):
            return True
        return self.delimiter != "," and not any(map(_DECIMAL_POINT.fullmatch, cells))

    def _numbers(self, line: int, cells: list[str], names: Sequence[str], missing: float | None) -> Array:
        comma = self._has_decimal_commas
        try:
            values = np.array([_ungrouped(cell, comma) for cell in cells] if comma else cells, float)
        except ValueError:
            values = np.array([_number(_ungrouped(cell, comma)) for cell in cells])
        for column in np.flatnonzero(~np.isfinite(values)).tolist():
            if missing is None or np.isinf(values[column]):
                cell = cells[column][:30]
                cause = f'"{cell}" is not a number' if cell else "the value is missing"
                raise InputError(self.path, f"line {line}, column {names[column]}: {cause}")
            values[column] = missing
        return values

    def _column(self, name: str) -> int:
        if self.header.count(name) == 1:
            return self.header.index(name)
        count = self._plain.count(plain_name(name))
        if count != 1:
            raise InputError(self.path, f"has {count} columns named {name}" if count else f"has no column {name}")
        return self._plain.index(plain_name(name))

    def _rows(self) -> Iterator[tuple[int, list[str]]]:
        reader = csv.reader(io.StringIO(self.body), delimiter=self.delimiter, skipinitialspace=True)
        try:
            for row in reader:
                is_comment = row and row[0].lstrip().startswith("#")  # unless it goes on, as after #DIV/0!
                filled = any(cell.strip() for cell in row[len(self.header) // 2 if is_comment else 0 :])
                if filled and not self._is_header(row):
                    yield self.header_line + reader.line_num, row
        except csv.Error as error:
            raise InputError(self.path, f"line {self.header_line + reader.line_num} is damaged: {error}") from error

    def _is_header(self, row: list[str]) -> bool:
        return _names(row[:1], self.aliases) == self._plain[:1] and _names(row, self.aliases) == self._plain


def read_table(path: Path, known: Collection[str], kind: str, has_names: bool = False) -> Table:
    """The table under the line that has most of the `known` column names, whatever stands above it.

    kind: what the file should be, for the message if it is not, such as "an OpenFace table".
    has_names: as for `read_text`.
    """
    return table_in(path, read_text(path, has_names=has_names), known, kind, {})


def table_in(path: Path, text: str, known: Collection[str], kind: str, aliases: Mapping[str, str]) -> Table:
    """As `read_table`, from the file's text. aliases: as in Table."""
    wanted = set(map(plain_name, known))
    best, found, end = 0, None, 0
    for number, line in enumerate(text[:_HEADER_LETTERS].split("\n")[:_HEADER_LINES], 1):
        end += len(line) + 1
        for delimiter in _DELIMITERS:
            header = _names(line.split(delimiter), aliases)
            if (count := len(wanted.intersection(header))) > best:
                best, found = count, (line, delimiter, end, number)
    if found is None:
        raise InputError(path, f"is not {kind}: it has no column such as {' or '.join(islice(known, 2))}")
    line, delimiter, end, number = found
    cells = next(csv.reader([line[: csv.field_size_limit()]], delimiter=delimiter, skipinitialspace=True))
    return Table(path, tuple(cell.strip() for cell in cells), delimiter, text[end:], number, aliases)


def _names(cells: Sequence[str], aliases: Mapping[str, str]) -> tuple[str, ...]:
    return tuple(aliases.get(name, name) for name in map(plain_name, cells))


def _ungrouped(cell: str, comma: bool) -> str:
    """A number as Python spells it."""
    cell = cell.replace("\u2212", "-")
    if len(cell) > 4 and (match := _GROUPED["." if comma else ","].match(cell)):
        cell = re.sub(r"[^-\d]", "", match[0]) + cell[match.end() :]
    return cell.replace(",", ".") if comma else cell


def _number(text: str) -> float:
    """NaN for an empty cell, and infinity for one that is no number."""
    try:
        return float(text or "nan")
    except ValueError:
        return np.inf
