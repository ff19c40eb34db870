"""Searching renders of a mesh, of any size and facing any way, for the head's frame.

A view is a similarity from the mesh's space to a frame in which the picture spans -0.5 to 0.5, seen from +Z.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.spatial.transform import Rotation

from ...arrays import Array
from ...face.average import average_face
from ...face.landmark_groups import INNER
from ...geometry.similarity import Similarity, fit_similarity
from ...geometry.textured_mesh import TexturedMesh
from ...render.picture import before_lens, lens, look, picture, visible_part
from ..detection import tiles
from ..landmarker import Landmarker

CLOSE_UP = Similarity(1 / 0.26).taking(np.array([0, 0, 0.08]))  # of the head's frame: 26 cm wide, about the face
# Round guesses, tried on the test characters:
_SEARCH_PX, _MARGIN_RATIO, _MOST_OFF_MESH_SHARE = 192, 1.2, 0.3
_SQUARE_DEG = 20.0  # a face that is turned less than this from the mesh's own axes looks along them
_HEAD_HEIGHT_SHARE = 1 / 6  # of a body, with the neck
_RIGHT_ANGLES = Rotation.create_group("O").as_matrix().round()
_SIDES = Rotation.from_euler("yx", [(0, 0), (180, 0), (0, -90), (0, 90), (90, 0), (-90, 0)], degrees=True).as_matrix()


@dataclass(frozen=True, eq=False)
class Detection:
    """A face in a render `size` pixels wide.

    pixels: (478, 2). relief: (478,) the network's own depths. depth: (478,) the mesh's, NaN where a pixel misses it.
    """

    size: int
    pixels: Array
    relief: Array
    depth: Array

    def on_surface(self) -> Array:
        """(478, 3) in the view's frame, each on the surface that its pixel shows, or NaN."""
        return self._at(self.depth.astype(float))

    def lifted(self) -> Array | None:
        """(478, 3) in the view's frame, with the network's relief at the mesh's depth. None if many miss the mesh."""
        gaps = self.depth - self.relief
        return None if np.isnan(gaps).mean() > _MOST_OFF_MESH_SHARE else self._at(self.relief + np.nanmedian(gaps))

    def _at(self, depth: Array) -> Array:
        return lens(self.size).rays(self.pixels) * depth[:, None] - before_lens(np.zeros(3))


def detect(shown: TexturedMesh, size: int, landmarker: Landmarker) -> Detection | None:
    """The largest face in a render of a mesh that is in a view's frame."""
    return max(_detections(*_render(shown, size), landmarker), key=lambda each: np.ptp(each.pixels[:, 0]), default=None)


def rough_frames(
    mesh: TexturedMesh, axes: Array, landmarker: Landmarker, suspects: Sequence[Array] = ()
) -> Iterator[Similarity]:
    """Into the head's frame, for all that looks like a face in small renders held each way up; the likeliest first."""
    for view in _views(mesh, axes, suspects) if len(mesh.triangles) else ():
        image, depth = _render(visible_part(mesh.moved(view)), _SEARCH_PX)
        for quarters in range(4):
            for found in _detections(np.rot90(image, quarters).copy(), np.rot90(depth, quarters), landmarker):
                if (points := found.lifted()) is not None:
                    yield head_frame((turn_about("z", 90 * quarters) @ view).inverse().points(points), axes)


def turn_about(axis: str, degrees: float) -> Similarity:
    return Similarity(rotation=Rotation.from_euler(axis, degrees, degrees=True).as_matrix())


def head_frame(landmarks: Array, axes: Array, tolerance_deg: float = _SQUARE_DEG) -> Similarity:
    """From the space of landmarks (478, 3) to the head's frame."""
    return fit_square(landmarks[INNER], average_face()[0, INNER], axes, tolerance_deg)


def fit_square(source: Array, target: Array, axes: Array, tolerance_deg: float) -> Similarity:
    """`fit_similarity`, with its rotation snapped to right angles from `axes` (3, 3) if it is that near."""
    free, options = fit_similarity(source, target), _RIGHT_ANGLES @ axes
    angles = np.degrees(Rotation.from_matrix(options @ free.rotation.T).magnitude())
    return fit_similarity(source, target, rotation=options[angles.argmin()]) if angles.min() < tolerance_deg else free


def _views(mesh: TexturedMesh, axes: Array, suspects: Sequence[Array]) -> Iterator[Similarity]:
    """From each side: the suspects, the whole mesh, and its top."""
    whole = mesh.vertices[np.unique(mesh.triangles)]
    for turn in _SIDES @ axes:
        turned = whole @ turn.T
        top = turned[turned[:, 1] >= turned[:, 1].max() - _HEAD_HEIGHT_SHARE * np.ptp(turned[:, 1])]
        for subject in (*(mesh.vertices[chosen] @ turn.T for chosen in suspects if len(chosen)), turned, top):
            low, high = subject.min(axis=0), subject.max(axis=0)
            if (span := _MARGIN_RATIO * (high - low).max()) > 0:
                yield Similarity(1 / span, turn).taking((low + high) / 2 @ turn)


def _render(shown: TexturedMesh, size: int) -> tuple[Array, Array]:
    raster = look(shown, size)
    return picture(shown, raster), raster.image(raster.depth, np.nan)


def _detections(image: Array, depth: Array, landmarker: Landmarker) -> Iterator[Detection]:
    for face in landmarker.search_any_way_up(image, tiles(len(image), len(image), depth=0)):
        columns, rows = np.clip(face.points[:, :2], 0, len(depth) - 1).astype(int).T
        yield Detection(len(depth), face.points[:, :2], face.points[:, 2] / len(depth), depth[rows, columns])
