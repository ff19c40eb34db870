"""Which file of a database shows whom, in what expression and how strongly."""

import os
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path, PurePath, PureWindowsPath

from ..errors import InputError, require_folder
from ..face import arkit
from ..face.schemes import recognise
from ..io.delimited import read_table
from ..io.meshes.read import is_mesh

NEUTRAL = "neutral"
MAX_FILES = 200_000
MOST_LEVELS = 8  # more numbered files of one expression are the frames of a recording; BU-3DFE has 4
_BU3DFE = re.compile(r"([FM]\d{4})_([A-Z]{2})(\d\d)[A-Z]{2}_(F3D|RAW)", re.IGNORECASE)
_CODES = {"NE": NEUTRAL, "AN": "angry", "DI": "disgust", "FE": "fear", "HA": "happy", "SA": "sad", "SU": "surprise"}
_RESTING = {NEUTRAL, "rest", "basis", "ne"}
_NUMBERED = re.compile(r"(.*?)[\W_]*(?:level|frame)?[\W_]*([0-9]{1,9})", re.IGNORECASE)


@dataclass(frozen=True, order=True)
class Entry:
    """level: counts from 1; it is the frame's number in a recording, and 0 for the neutral face."""

    person: str
    expression: str
    level: int
    file: Path


@dataclass(frozen=True)
class Catalogue:
    """unplaced: meshes whose names say neither who nor what, and second files for one cell."""

    source: Path
    entries: tuple[Entry, ...]
    unplaced: tuple[Path, ...] = ()

    @property
    def people(self) -> list[str]:
        return sorted({entry.person for entry in self.entries})

    @property
    def cells(self) -> dict[tuple[str, str], list[Entry]]:
        cells = defaultdict(list)
        for entry in sorted(self.entries):
            cells[entry.person, entry.expression].append(entry)
        return dict(cells)

    def grid(self) -> list[list[str]]:
        """A header and a row for each person, with the levels found of each expression."""
        cells = self.cells
        names = sorted({entry.expression for entry in self.entries}, key=lambda name: (name != NEUTRAL, name))

        def described(entries: Sequence[Entry]) -> str:
            if len(entries) > MOST_LEVELS:
                return f"{len(entries)} frames"
            return ",".join(str(entry.level or "yes") for entry in entries) or "-"

        rows = ([person, *(described(cells.get((person, name), ())) for name in names)] for person in self.people)
        return [["person", *names], *rows]


def read_catalogue(folder: Path, table: Path | None = None) -> Catalogue:
    """From a table of file, person, expression and level, or else from the names of the folders and files."""
    require_folder(folder)
    if table:
        return _listed(folder, table, list(_from_table(folder, table)))
    return catalogue_of(folder, list(_meshes_under(folder)))


def catalogue_of(folder: Path, files: Sequence[Path]) -> Catalogue:
    """From the names of files within a folder."""
    found = [Entry(*cell, folder / file) if (cell := cell_of(file)) else folder / file for file in files]
    return _listed(folder, folder, found)


def _listed(folder: Path, subject: Path, found: Sequence[Entry | Path]) -> Catalogue:
    entries, unplaced = dict[tuple[str, str, int], Entry](), [each for each in found if isinstance(each, Path)]
    for entry in _spelt_alike([each for each in found if isinstance(each, Entry)]):
        if entries.setdefault((entry.person, entry.expression, entry.level), entry) is not entry:
            unplaced.append(entry.file)
    if not entries:
        cause = "its meshes are not named like anna/happy_2.obj; name them so, or list them in a table"
        raise InputError(subject, cause if unplaced else "has no meshes in it")
    return Catalogue(folder, tuple(entries.values()), tuple(unplaced))


def _from_table(folder: Path, table: Path) -> Iterator[Entry]:
    rows = read_table(table, ("file", "person", "expression", "level"), "a table of scans", has_names=True)
    levels = rows.numbers(["level"], missing=1)[:, 0] if "level" in rows else None
    for index, (line, (file, person, expression)) in enumerate(rows.cells(["file", "person", "expression"])):
        level = 1 if levels is None else levels[index]
        if not (file and person and expression) or level % 1 or not 0 <= level < 1e9:
            raise InputError(table, f"line {line} needs a file, a person, an expression and perhaps a whole level")
        yield Entry(person, expression, int(level), folder / PureWindowsPath(file).as_posix())


def _meshes_under(folder: Path) -> Iterator[Path]:
    count = 0
    for parent, folders, files in os.walk(folder):
        folders[:] = sorted(name for name in folders if not name.startswith((".", "__MACOSX")))
        if (count := count + len(files)) > MAX_FILES:
            raise InputError(folder, f"holds more files than the limit of {MAX_FILES:,}")
        yield from filter(is_mesh, (Path(parent, name).relative_to(folder) for name in sorted(files)))


def cell_of(path: PurePath) -> tuple[str, str, int] | None:
    """The person, the expression and the level that a path within a database names."""
    if found := _BU3DFE.fullmatch(path.stem):
        return found[1].upper(), _CODES.get(found[2].upper(), found[2]), int(found[3])
    name, level = (found[1], int(found[2])) if (found := _NUMBERED.fullmatch(path.stem)) else (path.stem, 1)
    folders = path.parts[:-1]
    if len(folders) >= 2:
        return folders[-2], folders[-1], level
    if folders:
        name = re.sub(rf"^{re.escape(folders[0])}[\W_]+", "", name)
        return (folders[0], name, level) if name else None
    person, expression = re.fullmatch(r"([^\s_-]*)[\s_-]*(.*)", name, re.DOTALL).groups()  # type: ignore[union-attr]
    return (person, expression, level) if person and expression else None


def _spelt_alike(entries: Sequence[Entry]) -> Iterable[Entry]:
    """One spelling for each expression: ARKit's, or else the commonest. Nested folders may come in either order."""
    if any(entry.person.lower() in _RESTING for entry in entries):
        entries = [Entry(entry.expression, entry.person, entry.level, entry.file) for entry in entries]
    counts = Counter(entry.expression for entry in entries)
    usual = {name.lower(): name for name, _ in reversed(counts.most_common())} | dict.fromkeys(_RESTING, NEUTRAL)
    for name, match in recognise(counts).items():
        if list(match.recipe.values()) == [1] and next(iter(match.recipe)).lower() == match.entry:
            usual[name.lower()] = next(channel for channel in arkit.NAMES if channel in match.recipe)
    for entry in entries:
        name = usual[entry.expression.lower()]
        yield Entry(entry.person, name, 0 if name == NEUTRAL else entry.level, entry.file)
