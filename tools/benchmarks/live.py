"""Live capture, and the tracker that is trained on a performer."""

import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import islice

import bpy
import cv2
import numpy as np

from ...core.arrays import Array
from ...core.face import landmarks as lm
from ...core.geometry.similarity import as_complex
from ...core.io.images import read_image
from ...core.io.movie import write_movie
from ...core.io.video import Frame, open_clip, read_frames
from ...core.jobs.live import LiveJob, LiveTask
from ...core.live.channel import RECORD
from ...core.tracking.follow import follow_face
from ...core.tracking.landmarker import Landmarker
from ...core.tracking.patches.tracker import PatchTracker, follow_patches
from ...core.tracking.patches.training import labelled_images, train_on_images, train_on_take
from ...scene.character.load import load_character
from ...scene.character.rigging import study
from ...scene.performance.posing import LivePose
from .bench import LONG_CLIP, Bench, Figures, Table, pictures_of, write_lossless

_SECONDS, _RATE = 15, 30
_START = 600
_ALTERED = 1000
_TRAINING = 80
_LONDON_INNER = slice(109)
"""The London set's points on eyes, nose, brows and mouth come first."""


def measure_live(bench: Bench) -> Table:
    """A 720p clip plays as the camera and is recorded, and drives a character."""
    clip = bench.scratch / "720p.mp4"
    wide = (
        cv2.copyMakeBorder(cv2.resize(each, (900, 720)), 0, 0, 190, 190, cv2.BORDER_REPLICATE)
        for each in pictures_of(bench.shared / LONG_CLIP, _SECONDS * _RATE)
    )
    write_movie(clip, ((index / _RATE, each) for index, each in enumerate(wide)), _RATE)
    rigging = study(load_character(bench.shared / "data/characters/rpm_brunette-t.glb"))
    job = LiveJob(LiveTask(clip, control_rig=rigging.control_rig))
    pose = LivePose(rigging)
    job.order(RECORD, video=str(bench.scratch / "recorded.mp4"))
    rows = {}
    while job.poll() is None:
        start = time.perf_counter()
        if (state := job.state) and state.frame not in rows and state.settled:
            pose.show(state, True)
            posed = time.perf_counter()
            bpy.context.view_layer.update()
            rows[state.frame] = (start, state.delay, posed - start, time.perf_counter() - posed)
        time.sleep(0.01)
    moments, delays, ticks, updates = np.array(list(rows.values())).T * 1000
    figures = {"frames a second": 1000 * (max(rows) - min(rows)) / np.ptp(moments)}
    for name, values in (("delay", delays), ("tick", ticks)):
        figures |= {f"{name} ms": float(np.median(values)), f"{name} ms, 95% within": float(np.quantile(values, 0.95))}
    return {"rpm_brunette-t": figures | {"Blender's update ms": float(np.median(updates))}}


def london_error(bench: Bench) -> tuple[PatchTracker, float]:
    """Trained on 80 portraits; the mean error on the others, found with no help, in per cent of the eyes' distance."""
    labelled = labelled_images(bench.shared / "data/landmarks/london")
    tracker, errors = train_on_images(labelled[:_TRAINING]), []
    for image, points in labelled[_TRAINING:]:
        truth, found = as_complex(points), tracker.find(read_image(image))
        errors.append(
            np.inf if found is None else np.abs(found - truth)[_LONDON_INNER].mean() / abs(truth[0] - truth[1])
        )
    return tracker, 100 * float(np.mean(errors))


def negative(picture: Array) -> Array:
    return 255 - picture


def measure_patches(bench: Bench) -> Table:
    """On the long clip, the error is the distance from the network's inner landmarks in the unaltered frames."""
    generic, error = london_error(bench)
    clip = open_clip(bench.shared / LONG_CLIP)
    start = write_lossless(bench.scratch / "start.mkv", pictures_of(clip.path, _START), clip.rate)
    take, truth = bench.take(start, "standard"), follow_face(clip, read_frames(clip), thrifty=True).points
    personal = train_on_take(take)
    inner = np.setdiff1d(np.intersect1d(generic.landmarks, personal.landmarks), lm.OUTLINE)

    def held(tracker: PatchTracker | None, change: Callable[[Array], Array], end: int | None = None) -> Figures:
        later = enumerate(islice(read_frames(clip), _START, end))
        frames = (Frame.of(index, each.time, change(each.picture())) for index, each in later)
        track = follow_patches(tracker, clip, frames) if tracker else follow_face(clip, frames)
        if not track.found.any():
            return {"per cent held": 0.0}
        wanted, found = (as_complex(points)[track.found] for points in (truth[_START:end], track.points))
        misses = np.abs(found - wanted)[:, inner].T / np.abs(wanted[:, lm.LEFT_IRIS[0]] - wanted[:, lm.RIGHT_IRIS[0]])
        return {"per cent held": 100 * float(track.found.mean()), "error, per cent": 100 * float(np.nanmean(misses))}

    speed = float(np.median([_speed(personal, list(pictures_of(clip.path, 200))) for _ in range(5)]))
    file = write_lossless(bench.scratch / "negative.mkv", map(negative, pictures_of(start)), clip.rate)
    return {
        "London, the other 18": {"error, per cent": error},
        "the clip, generic": held(generic, np.asarray),
        "the clip, personal": held(personal, np.asarray) | {"times the network's speed": speed},
        "negative, personal": held(train_on_take(replace(take, source=str(file))), negative, _START + _ALTERED),
        "negative, the network": held(None, negative, _START + _ALTERED),
    }


def _speed(tracker: PatchTracker, pictures: Sequence[Array]) -> float:
    landmarker = Landmarker()
    points, face, start = tracker.find(pictures[0]), landmarker.find(pictures[0])[0], time.perf_counter()
    for picture in pictures:
        points = tracker.find(picture) if points is None else tracker.follow(picture, points)
    middle = time.perf_counter()
    for picture in pictures:
        face = landmarker.read(picture, face.crop) or face
    return (time.perf_counter() - middle) / (middle - start)
