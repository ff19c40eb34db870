"""A performer's resting face: taking it from one clip's fit, and measuring another clip's reference frames by it."""

from dataclasses import replace

import numpy as np

from ...face.performer import RestingFace
from ...image.snapshot import Snapshot
from ..clip_fit import ClipFit
from ..landmark_fit import fit_frames
from ..rest import with_features_placed, with_reference
from .pixel_fit import PixelFit, Round
from .textures import Textures

_ROUNDS = (Round(far=True), Round(far=True), Round(), Round())


def resting_face(pixels: PixelFit) -> RestingFace:
    fit, textures = pixels.plain, pixels.textures
    trust = pixels.skin.chart.cell_grid(textures.trust[0])
    return RestingFace(fit.subject.offsets, fit.lids, fit.eye_shift + np.zeros((2, 3)), textures.pictures[0], trust)


def against_known_rest(fit: ClipFit, snapshots: list[Snapshot], known: RestingFace) -> ClipFit:
    """The fit with its reference frames' expression refined against the performer's skin. They lead the `snapshots`.

    The clip's other frames are then compared with those frames, which share their light.
    """
    pixels, frames = PixelFit.of(fit, snapshots), fit.keys.frames[: fit.keys.resting]
    trust = pixels.skin.chart.at_cells(known.trust).T
    pixels = replace(pixels, textures=Textures(known.skin[None], trust, pixels.textures.motion))
    start, snapshots = fit_frames(fit, frames), snapshots[: len(frames)]
    motion = pixels.refine(frames, snapshots, start, _ROUNDS).motion
    agreement = float(pixels.compare(snapshots, motion, far=False).agreement.mean())
    return replace(with_features_placed(with_reference(fit, motion)), performer_agreement=agreement)
