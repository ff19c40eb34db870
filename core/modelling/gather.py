"""From a catalogue's files to faces that correspond and are aligned."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TypeVar

import numpy as np

from ..arrays import Array
from ..errors import InputError
from ..face import landmarks as lm
from ..face.average import average_face
from ..face.intensity import expression_intensity, level_frames
from ..face.landmark_groups import EYE_CORNERS, INNER
from ..face.template import Template
from ..geometry.mesh import SurfacePoints, Topology
from ..geometry.similarity import fit_similarity, fit_similarity_robustly
from ..io.meshes.mesh import Mesh
from ..io.meshes.read import read_mesh
from ..parallel import ordered_map
from ..progress import Progress
from ..registration.clean import cleaned
from ..registration.register import Quality, Registered, register
from ..registration.scan import life_size, load_scan
from ..settings import BuildSettings
from ..tracking.on_mesh.surface import find_landmarks
from .catalogue import MOST_LEVELS, NEUTRAL, Catalogue, Entry
from .new_topology import Tied, tie_topology
from .store import Store

Value = TypeVar("Value")
# Landmarks that no expression moves far: the nose's ridge, the eyes' corners, the forehead and the temples.
BONE = [lm.NOSE_BRIDGE, 6, 197, 195, *EYE_CORNERS, lm.FOREHEAD, 67, 297, 127, 356, 234, 454]
# Round guesses:
_CHECKED_MESHES, _OTHER_VERTEX_M, _DISTORTED_LOG_RATIO = 3, 0.005, 0.45  # by which meshes are told not to correspond
_STILL = (1.0, 0.3)  # a face is laid on the neutral one by the 30% of its vertices that move least


@dataclass
class Gatherer:
    """Reads or registers a catalogue's faces. It fills `skipped`, with the reasons, and `qualities` as it goes."""

    catalogue: Catalogue
    settings: BuildSettings
    template: Template
    store: Store
    skipped: list[str] = field(default_factory=list)
    qualities: dict[Path, Quality] = field(default_factory=dict)
    _shared: tuple[Mesh, Tied] | None = None

    @property
    def registers(self) -> bool:
        return self._shared is None

    @property
    def topology(self) -> Topology:
        return self._shared[1].topology if self._shared else self.template.model.topology

    @property
    def landmarks(self) -> SurfacePoints:
        return self._shared[1].landmarks if self._shared else self.template.model.landmarks

    def decide(self) -> None:
        """Take the meshes as they are if a sample of them corresponds, and otherwise register them."""
        if self.settings.register == "always":
            return
        files = [entry.file for entry in sorted(self.catalogue.entries, key=lambda entry: entry.expression != NEUTRAL)]
        checked = dict.fromkeys(files[:: -(-len(files) // (1 + _CHECKED_MESHES))])
        read = ((file, self._try(read_mesh, file, quietly=True)) for file in checked)
        sample = [(file, mesh) for file, mesh in read if mesh is not None]
        try:
            if not sample or len(sample[0][1].sizes) == 0:
                raise InputError(files[0], "has no polygons, so it must be registered")
            for file, mesh in sample:
                _require_polygons(file, mesh, sample[0][1])
            tied = tie_topology(sample[0][1], str(sample[0][0]))
            for file, mesh in sample[1:]:
                _require_same_landmarks(file, mesh, tied)
        except InputError:
            if self.settings.register == "never":
                raise
        else:
            self._shared = sample[0][1], tied

    def with_levels(self, progress: Progress) -> list[Entry]:
        """The entries, with each recording replaced by the frames that show its rest and its levels."""
        cells, entries = self.catalogue.cells, dict[tuple[str, str, int], Entry]()
        for done, frames in enumerate(cells.values()):
            progress("Finding the levels", done / len(cells))
            if len(frames) > MOST_LEVELS:
                frames = self._levels(frames)  # noqa: PLW2901
            for entry in frames:
                key = entry.person, entry.expression, entry.level
                if key not in entries or (key[:2] in cells and entry in cells[key[:2]]):
                    entries[key] = entry
        return sorted(entries.values())

    def faces(self, entries: list[Entry]) -> Iterator[tuple[Entry, Array]]:
        """Each usable entry with its vertices (V, 3) in the head's frame, person by person on all cores."""
        people = [[entry for entry in entries if entry.person == person] for person in self.catalogue.people]
        for faces in ordered_map(self._person, people):
            yield from faces

    def _try(self, work: Callable[[Path], Value], file: Path, quietly: bool = False) -> Value | None:
        try:
            return work(file)
        except InputError as error:
            if self.settings.stop_at_bad or Path(error.subject).parent == self.store.folder:
                raise
            self.skipped += [] if quietly else [str(error)]
            return None

    def _levels(self, frames: list[Entry]) -> list[Entry]:
        def points(file: Path) -> Array:
            if self._shared:
                return self.landmarks.sample(self._stacked(file))
            return self.store.points(file, lambda: np.nan_to_num(load_scan(file).marks, nan=0.0))

        found = zip(frames, ordered_map(lambda entry: self._try(points, entry.file), frames), strict=True)
        usable = [(entry, marks) for entry, marks in found if marks is not None]
        if len(usable) <= self.settings.levels:
            return []
        stack = np.array([marks for _, marks in usable])
        seen = stack.any(axis=2).all(axis=0)
        bone = np.intersect1d(BONE, np.flatnonzero(seen))
        steady = np.array([fit_similarity(marks[bone], stack[0, bone], scale=1).points(marks) for marks in stack])
        chosen = level_frames(expression_intensity(steady[:, seen]), self.settings.levels)
        rest, *levels = (replace(usable[frame][0], level=level) for level, frame in enumerate(chosen))
        return [replace(rest, expression=NEUTRAL), *levels]

    def _stacked(self, file: Path) -> Array:
        """The vertices of a mesh that should correspond, in the head's frame."""
        assert self._shared is not None
        (first, tied), mesh = self._shared, read_mesh(file)
        _require_polygons(file, mesh, first)
        marks = tied.landmarks.sample(mesh.vertices)
        to_head = life_size(fit_similarity(marks[INNER], average_face()[0, INNER]), marks.mean(axis=0))[0]
        sides = (each.vertices[first.triangles[:, 0]] - each.vertices[first.triangles[:, 1]] for each in (mesh, first))
        own, usual = (np.log(np.linalg.norm(side, axis=1) + 1e-12) for side in sides)
        if not np.median(np.abs(own - usual - np.median(own - usual))) < _DISTORTED_LOG_RATIO:
            raise InputError(file, "does not correspond to the other meshes: its vertices are in another order")
        return to_head.points(mesh.vertices)

    def _person(self, entries: list[Entry]) -> list[tuple[Entry, Array]]:
        """One person's faces. The first, the neutral one if there is one, is the others' template and anchor."""
        first: Registered | None = None

        def registered(file: Path) -> Array:
            nonlocal first
            start = self.template.mean if first is None else first.vertices
            done = self.store.registered(file, start, lambda: register(self.template, load_scan(file), first)[0])
            self.qualities[file] = done.quality
            if done.quality.faults and not self.settings.keep_flagged:
                raise InputError(file, f"did not register well ({', '.join(done.quality.faults)})")
            first = first or done
            return done.vertices

        faces, anchor = list[tuple[Entry, Array]](), average_face()[0, BONE]
        for entry in sorted(entries, key=lambda entry: (entry.level, entry.expression)):
            if (vertices := self._try(self._stacked if self._shared else registered, entry.file)) is not None:
                if self._shared:
                    vertices = fit_similarity(self.landmarks[BONE].sample(vertices), anchor, scale=1).points(vertices)
                    if faces:
                        still = fit_similarity_robustly(vertices, faces[0][1], np.ones(len(vertices)), _STILL, scale=1)
                        vertices = still.points(vertices)
                    anchor = anchor if faces else self.landmarks[BONE].sample(vertices)
                faces.append((entry, vertices.astype(np.float32)))
        return faces


def _require_polygons(file: Path, mesh: Mesh, first: Mesh) -> None:
    if not mesh.has_polygons_of(first):
        raise InputError(file, "does not correspond to the other meshes: it has other vertices or polygons")


def _require_same_landmarks(file: Path, mesh: Mesh, tied: Tied) -> None:
    """Refuse a mesh whose features lie on other vertices, as on a scanner's grid with the same polygons for all."""
    found = find_landmarks(cleaned(mesh)[0])
    marks = tied.landmarks.sample(mesh.vertices)[INNER]
    scale = fit_similarity(marks, average_face()[0, INNER]).scale
    if found is None or np.nanmedian(np.linalg.norm(found[INNER] - marks, axis=1)) * scale > _OTHER_VERTEX_M:
        raise InputError(file, "does not correspond to the other meshes: its features lie on other vertices")
