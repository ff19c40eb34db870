"""Heads from photos, the lens, and reenactment."""

import re
import time
from pathlib import Path

import cv2
import numpy as np

from ...core.arrays import Array
from ...core.capture.pipeline import capture
from ...core.face import landmarks as lm
from ...core.face.head import Head, View
from ...core.face.landmark_groups import INNER
from ...core.face.motion import Motion
from ...core.face.rig import BlendshapeRig
from ...core.face.template import Template
from ...core.geometry.similarity import fit_similarity
from ...core.geometry.units import MM
from ...core.heads.photos.from_photos import head_from_photos
from ...core.io.images import read_image
from ...core.io.obj import write_obj
from ...core.reenact.reenact import reenact
from ...core.settings import PhotoSettings, TextureSettings
from ...core.solver.bounds import Bounds
from ...core.solver.gauss_newton import SolverOptions, solve
from ...core.solver.posit import pose_from_points
from ...core.solver.reprojection import Observations, ReprojectionTerm
from ...core.tracking.calibration import calibrate
from ...core.tracking.landmarker import Landmarker
from .bench import Bench, Table, mean_of, pictures_of

_PAIRS = (
    ("liveportrait_d9", "video/liveportrait_d0.mp4"),
    ("liveportrait_d6", "video/liveportrait_d9.mp4"),
    ("liveportrait_d0", "video/liveportrait_d6.mp4"),
    ("liveportrait_d13", "landmarks/london/001.jpg"),
)
_CURVES = {
    "jaw": ("jawOpen",),
    "smile": ("mouthSmileLeft", "mouthSmileRight"),
    "blink": ("eyeBlinkLeft", "eyeBlinkRight"),
}
_BARE = PhotoSettings(texture=TextureSettings(0))


def _neutral(bench: Bench, made: Head) -> Array:
    return bench.model.synthesise(made.identity) + made.sculpt


def five_frames(bench: Bench, clip: Path, frames: Array) -> float:
    """The scorer's `shape` of the head from some frames of a truth clip."""
    files = [bench.scratch / f"frame {frame}.png" for frame in frames]
    for file, picture in zip(
        files, (each for frame, each in enumerate(pictures_of(clip)) if frame in frames), strict=True
    ):
        cv2.imwrite(str(file), picture[..., ::-1])
    write_obj(
        _neutral(bench, head_from_photos(files, bench.model, _BARE)), bench.model.topology, bench.scratch / "head.obj"
    )
    truth, table = np.load(clip.with_suffix(".npz")), bench.scratch / "still.csv"
    rows = np.column_stack([truth["weights"], np.tile([0, 0, 0, 1], (len(truth["weights"]), 1))])
    np.savetxt(
        table,
        rows,
        delimiter=",",
        header=",".join([*truth["names"], *(f"head_q{axis}" for axis in "xyzw")]),
        comments="",
    )
    return bench.score_files(clip, table, bench.scratch / "head.obj")["shape"]


def _most_turned(clip: Path) -> Array:
    """A still frame, and those that look farthest left, right, up and down."""
    truth = np.load(clip.with_suffix(".npz"))
    ahead = truth["rotation"][:, :2, 2]
    return np.unique([np.flatnonzero(~truth["weights"].any(axis=1))[0], *ahead.argmin(axis=0), *ahead.argmax(axis=0)])


def measure_photos(bench: Bench) -> Table:
    drawn = 60 * np.arange(5) + np.random.default_rng(0).integers(60, size=(5, 5))
    table = {
        clip.stem: {
            "shape, even steps": five_frames(bench, clip, np.linspace(0, 299, 5).astype(int)),
            "shape, most turned": five_frames(bench, clip, _most_turned(clip)),
            "shape, at random": float(np.mean([five_frames(bench, clip, frames) for frames in drawn])),
        }
        for clip in bench.truth_clips
    }
    return table | {"mean": mean_of(list(table.values()))}


def measure_left_out(bench: Bench) -> Table:
    """Landmark errors in a three-quarter view that the head was made without, and the time for five photos."""
    table = {}
    for folder in sorted((bench.shared / "data/photos").glob("london*")):
        for side in ("left", "right"):
            left_out, start = folder / f"neutral_{side}_3quarter.jpg", time.perf_counter()
            others = [file for file in sorted(folder.glob("*.jpg")) if file != left_out]
            made = head_from_photos(others, bench.model)
            seconds, points = time.perf_counter() - start, Landmarker().find(read_image(left_out))[0].points[:, :2]
            heads = {"mm": _neutral(bench, made), "mm, average head": bench.model.synthesise()}
            errors = {name: _missed(bench, head, made.views[0], points) for name, head in heads.items()}
            table[f"{folder.name} {side}"] = errors | {"seconds": seconds}
    return table


def _missed(bench: Bench, head: Array, view: View, points: Array) -> float:
    """The mean distance of the inner landmarks once the head alone is posed.

    Only those count that face the camera on the average head: the network guesses at the far side.
    """
    template, marks = Template(bench.model), bench.model.landmarks
    turn = pose_from_points(view.camera, template.marks[INNER], points[None, INNER], np.ones((1, len(INNER))))[0][0]
    shown = np.asarray(INNER)[marks[INNER].sample(template.skin.normals) @ turn[2] > 0.3]
    rest, pixels = marks[shown].sample(head), points[None, shown]
    motion = Motion(*pose_from_points(view.camera, rest, pixels, np.ones((1, len(rest)))), np.zeros((1, 0)))
    rig = BlendshapeRig(rest, np.zeros((0, *rest.shape)))
    term = ReprojectionTerm("landmarks", view.camera, rig, Observations.isotropic(pixels, np.full((1, len(rest)), 0.2)))
    motion = solve(motion, [term], Bounds.none(0), SolverOptions("pose", 8)).motion
    placed = rig.placed(motion)
    return float(np.linalg.norm(view.camera.rays(pixels) * -placed[..., 2:] - placed, axis=2).mean() / MM)


def measure_distances(bench: Bench) -> Table:
    """How far the faces made from single photos at four distances lie from each other, and from the average face."""
    files, face = sorted((bench.shared / "data/photos/distance_cc0").glob("*.jpg")), Template(bench.model).is_face
    portraits = {file.stem: head_from_photos([file], bench.model, _BARE) for file in files}
    heads = {name: _neutral(bench, each)[face] for name, each in portraits.items()}

    def apart(one: Array, other: Array) -> float:
        return float(np.median(np.linalg.norm(fit_similarity(one, other).points(one) - other, axis=1)) / MM)

    return {
        name: {
            "mm from the others": float(np.mean([apart(head, other) for other in heads.values() if other is not head])),
            "mm from the average": apart(head, bench.model.synthesise()[face]),
            "lens mm": portraits[name].views[0].camera.focal_mm,
        }
        for name, head in heads.items()
    }


def measure_lens(bench: Bench) -> Table:
    folder = bench.shared / "data/calibration"
    found = calibrate([folder], (9, 6))
    theirs = float(
        re.findall(r"camera_matrix.*?\[\s*([^,]+)", (folder / "left_intrinsics.yml").read_text("ascii"), re.DOTALL)[0]
    )
    return {
        "9 x 6": {
            "focal px": found.lens.fx,
            "per cent off": 100 * abs(found.lens.fx / theirs - 1),
            "error px": found.error_px,
        }
    }


def measure_reenactment(bench: Bench) -> Table:
    """Correlations of a reenacted clip's own capture with the source's, and a clip that is reenacted by itself."""
    videos, table = bench.shared / "data/video", {}
    for source, target in _PAIRS:
        path, start = bench.scratch / f"{source} on {Path(target).stem}.mp4", time.perf_counter()
        reenact(videos / f"{source}.mp4", bench.shared / "data" / target, path, bench.model)
        seconds, acted = time.perf_counter() - start, bench.take(videos / f"{source}.mp4", "standard")
        again, figures = capture(path, bench.model), dict[str, float]()
        for name, channels in _CURVES.items():
            wanted, found = (take.weights_of(channels).mean(axis=1) for take in (acted, again))
            figures |= {name: float(np.corrcoef(wanted, found)[0, 1])} if np.ptp(wanted) > 0.25 else {}
        table[path.stem] = figures | {"frames a second": len(acted) / seconds}
    clip, path = videos / "liveportrait_d9.mp4", bench.scratch / "itself.mp4"
    reenact(clip, clip, path, bench.model)
    take = bench.take(clip, "standard")
    outlines = take.camera.project(take.motion(take.names).to_camera(take.skin.rest[list(lm.OUTLINE)]))
    errors = []
    for outline, before, after in zip(outlines, pictures_of(clip), pictures_of(path), strict=True):
        face = cv2.fillPoly(np.zeros(before.shape[:2], np.uint8), [outline.astype(np.int32)], (1,)) > 0
        errors.append(((before[face] - after[face].astype(float)) ** 2).mean())
    return table | {"liveportrait_d9 on itself": {"dB": float(10 * np.log10(255**2 / np.mean(errors)))}}
