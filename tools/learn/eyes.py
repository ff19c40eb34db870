"""Where the eyeballs sit behind the corners of the eyes, from calm people who look into the lens.

Their gaze counts as level, as that of a named rest frame does.
"""

from functools import partial
from pathlib import Path

import numpy as np

from ...core.arrays import Array
from ...core.capture.gaze import centre_shift, eye_middles
from ...core.capture.pipeline import SNAPSHOT_BYTES, first_fit, track_start
from ...core.capture.pixels.iris import find_irises
from ...core.capture.pixels.pixel_pass import prepare_pixels
from ...core.face.gaze import to_angles
from ...core.face.model_file import load_model
from ...core.face.motion import view_angles
from ...core.image.snapshot import Snapshot
from ...core.io.images import read_image
from ...core.io.video import open_clip, read_frames
from ...core.progress import silent
from ...core.settings import CaptureSettings


def eyeballs_of(portrait: Path) -> Array:
    """(2, 3) metres from the middle between each eye's corners to its eyeball, across the face."""
    model, settings = load_model(), CaptureSettings(rest_frame=0)
    clip, track, _ = track_start(open_clip(portrait, still=True), np.inf, model, settings, silent, SNAPSHOT_BYTES)
    fit = prepare_pixels(first_fit(clip, track, model, settings, None), partial(read_frames, clip), "standard").plain
    motion, snapshot = fit.keys.motion[:1], Snapshot.of(read_image(portrait), track.points[0])
    irises = find_irises(fit.subject, motion, track.points, [snapshot])[0]
    return centre_shift(fit.subject, motion, irises, to_angles(view_angles(motion)) * [1, 0]) - eye_middles(fit.subject)


def usual_eyeballs(people: Array) -> Array:
    """The mean of some people (N, 2, 3), alike on both sides."""
    mean = np.mean(people, axis=0)
    return (mean + mean[::-1] * [-1, 1, 1]) / 2
