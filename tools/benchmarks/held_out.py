"""How well a take predicts pixels of real footage that its capture never saw.

Discs of skin are blurred away in a copy of the clip, and the copy is captured. The take's skin motion then carries
each disc from the rest frame into every other frame of the original. Right motion finds the same texture there.
"""

from dataclasses import replace
from pathlib import Path

import cv2
import numpy as np
from scipy.interpolate import LinearNDInterpolator
from scipy.spatial.transform import Rotation

from ...core.arrays import Array
from ...core.capture.pipeline import capture
from ...core.face import landmarks as lm
from ...core.face.motion import Motion
from ...core.face.take import Take
from ...core.image.sampling import resample
from ...core.io.video import open_clip, read_frames
from ...core.settings import QUALITIES, CaptureSettings
from ...core.tracking.follow import follow_face
from .bench import LONG_CLIP, Bench, Figures, Table, mean_of, pictures_of, write_lossless

_FRAMES = 120
_SITES = (151, 104, 333, 118, 347, 206, 426, 214, 434, 199)
"""Landmarks on the forehead, the cheeks, the folds beside the nose, the jaw and the chin."""
_RADIUS_SHARE = 0.07
"""Of a disc, as a share of the distance between the eyes' outer corners: about 6 mm."""


def excerpts(bench: Bench) -> dict[str, Path]:
    """The start of every real clip that shows a face in most of those frames."""
    found = {}
    for clip in sorted((bench.shared / "data/video").iterdir()):
        copy = bench.scratch / f"{clip.stem}.mkv"
        write_lossless(copy, pictures_of(clip, _FRAMES), open_clip(clip).rate)
        footage = open_clip(copy)
        if follow_face(footage, read_frames(footage), thrifty=True).found.mean() > 0.5:
            found[clip.stem] = copy
    return found


def measure_held_out(bench: Bench) -> Table:
    """The correlation of the predicted texture with the true, from 0 to 1."""
    table = {name: held_out(bench, clip)[0] for name, clip in excerpts(bench).items()}
    return table | {"mean": mean_of(list(table.values()))}


def measure_drift(bench: Bench) -> Table:
    """The same figure for each quarter of the long clip."""
    quarters = held_out(bench, bench.shared / LONG_CLIP, ("standard",), parts=4)
    return {f"quarter {number}": figures for number, figures in enumerate(quarters, 1)}


def held_out(bench: Bench, clip: Path, qualities: tuple[str, ...] = QUALITIES, parts: int = 1) -> list[Figures]:
    seen = _landmarks(clip)
    blanked = (_blanked(picture, points) for picture, points in zip(pictures_of(clip), seen, strict=True))
    copy = write_lossless(bench.scratch / "blanked.mkv", blanked, open_clip(clip).rate)
    takes = {quality: capture(copy, bench.model, CaptureSettings(quality)) for quality in qualities}
    first = takes[qualities[0]]
    still = replace(first, weights=0 * first.weights, skin=replace(first.skin, detail=0 * first.skin.detail))
    paths = {"head only": _projected(still), "MediaPipe": _landmarks(copy)}
    paths |= {quality: _projected(take) for quality, take in takes.items()}
    frames = np.flatnonzero(np.isfinite(seen + paths["MediaPipe"]).all(axis=(1, 2)) & first.tracked)
    rest = frames[np.abs(frames - first.rest_frame).argmin()]
    radius, others = _radius(seen[rest]), frames[frames != rest]
    pictures = [_texture(picture, radius).astype(np.float16) for picture in pictures_of(clip)]
    steps = np.dstack(np.meshgrid(*[np.linspace(-1, 1, 15)] * 2)).reshape(-1, 2)
    discs = seen[rest, list(_SITES), None] + radius * steps[np.linalg.norm(steps, axis=1) <= 1]
    return [
        {name: _correlation(pictures, path, discs, rest, part) for name, path in paths.items()}
        for part in np.array_split(others, parts)
    ]


def _landmarks(clip: Path) -> Array:
    footage = open_clip(clip)
    return follow_face(footage, read_frames(footage)).points[:, : lm.SKIN_COUNT]


def _radius(points: Array) -> float:
    return _RADIUS_SHARE * float(np.linalg.norm(points[lm.LEFT_EYE_CORNERS[1]] - points[lm.RIGHT_EYE_CORNERS[0]]))


def _blanked(picture: Array, points: Array) -> Array:
    """The discs, with a margin, blurred flat. Their rims fade, so they add no edge that could be followed."""
    if not np.isfinite(points).all():
        return picture
    radius, mask = _radius(points), np.zeros(picture.shape[:2], np.float32)
    for x, y in points[list(_SITES)]:
        cv2.circle(mask, (round(x), round(y)), round(1.4 * radius), (1.0,), -1)
    share = cv2.GaussianBlur(mask, (0, 0), 0.15 * radius)
    return cv2.blendLinear(cv2.GaussianBlur(picture, (0, 0), radius), picture, share, 1 - share)


def _texture(picture: Array, radius: float) -> Array:
    grey = cv2.cvtColor(picture, cv2.COLOR_RGB2GRAY).astype(np.float32)
    return cv2.GaussianBlur(grey, (0, 0), radius / 12) - cv2.GaussianBlur(grey, (0, 0), radius / 3)


def _projected(take: Take) -> Array:
    motion = Motion(Rotation.from_quat(take.rotation).as_matrix(), take.translation, take.weights)
    return take.camera.project(motion.to_camera(take.skin.rest + take.skin_motion()))


def _correlation(pictures: list[Array], path: Array, discs: Array, rest: int, others: Array) -> float:
    """The mean over discs (D, n, 2) and frames, with the discs carried along by the landmarks' path (T, 468, 2)."""
    carried = LinearNDInterpolator(path[rest], path[[rest, *others]].transpose(1, 0, 2))(discs)
    carried = carried[np.isfinite(carried).all(axis=(1, 2, 3))].transpose(2, 0, 1, 3)
    places = np.ascontiguousarray(carried - 0.5, np.float32)
    patches = np.array(
        [resample(pictures[frame].astype(np.float32), at) for frame, at in zip([rest, *others], places, strict=True)]
    )
    patches -= patches.mean(axis=2, keepdims=True)
    patches /= np.linalg.norm(patches, axis=2, keepdims=True) + 1e-9
    return float((patches[1:] * patches[0]).sum(axis=2).mean())
