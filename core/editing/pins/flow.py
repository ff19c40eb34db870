"""Following pins through the footage with optical flow."""

from collections.abc import Sequence
from contextlib import suppress

import cv2
import numpy as np

from ...arrays import Array
from ...capture.observations import pixels_per_metre
from ...errors import InputError
from ...face.take_footage import footage_of
from ...face.take_landmarks import TakeLandmarks
from ...image.crop import Crop
from ...image.optical_flow import grey_of
from ...image.sampling import resample
from ...io.seek import frames_numbered
from ...progress import Progress
from .carry import Pull
from .pin import MAX_REACH, Pin

# Round guesses:
_SIDE_PX, _PIXELS_PER_METRE = 128, 1200.0  # of the crop round a pin
_RETURN_PX = 2.0  # the forward-backward error that is allowed, beside half of the step
_ASTRAY_M = 0.005  # a pin that gets this much farther from the take has followed an occluding hand or hair


def _follow(before: Array, after: Array, point: Array) -> Array:
    """Where a point (1, 2) goes, or NaN. The flow is dense, as a lip that an artist must pin outruns Lucas-Kanade."""
    flow = cv2.DISOpticalFlow.create(cv2.DISOPTICAL_FLOW_PRESET_MEDIUM)
    flow.setFinestScale(1)
    there = point + resample(flow.calc(before, after, None), point[None])[0]  # type: ignore[call-overload]
    back = there + resample(flow.calc(after, before, None), there[None])[0]  # type: ignore[call-overload]
    came_home = np.linalg.norm(back - point) < _RETURN_PX + np.linalg.norm(there - point) / 2
    return there if came_home else np.full_like(point, np.nan)


class _Follower:
    """Gathers the footage round one pin. Each window is centred where the pin would be with no flow."""

    def __init__(self, face: TakeLandmarks, pull: Pull) -> None:
        self.pull = pull
        self.frames = pull.frames[np.abs(pull.frames - pull.pin.frame) <= MAX_REACH]
        camera, motion = face.take.camera, face.motion(self.frames)
        self._start = int(pull.pin.frame - self.frames[0])
        per_metre = pixels_per_metre(camera, motion)[self._start]
        self._scale = _PIXELS_PER_METRE / per_metre
        self._centres = camera.project(face.rig[[pull.pin.point]].placed(motion))[:, 0] + pull.offset
        self._farthest = np.inf
        if face.take.tracked[pull.pin.frame]:
            self._farthest = np.linalg.norm(pull.offset) + _ASTRAY_M * per_metre
        self._pictures: list[Array] = []

    def see(self, grey: Array) -> None:
        self._pictures.append(Crop.square(self._centres[len(self._pictures)], self._scale, _SIDE_PX).cut_smooth(grey))

    def offsets(self) -> Array:
        """(n, 2) for the pull's frames. From where the pin is lost, the last offset holds."""
        offsets = np.tile(self.pull.offset, (len(self.frames), 1))
        middle = Crop.square(np.zeros(2), self._scale, _SIDE_PX)
        for way, end in ((1, len(self.frames)), (-1, -1)):
            point = middle.local(np.zeros((1, 2)))
            for row in range(self._start + way, end, way):
                point = _follow(self._pictures[row - way], self._pictures[row], point)
                offset = self.pull.offset + middle.in_frame(point)[0]
                if not np.linalg.norm(offset) <= self._farthest:
                    break
                offsets[row::way] = offset
        self._pictures = []
        return offsets[np.clip(self.pull.frames - self.frames[0], 0, len(offsets) - 1)]


def follow_pins(face: TakeLandmarks, pulls: Sequence[Pull], progress: Progress) -> dict[Pin, Array]:
    """Each following pin's offsets in the frames of its pull. Without the take's footage there are none."""
    take, followed = face.take, {}
    followers = [_Follower(face, pull) for pull in pulls if pull.pin.follow and len(pull.frames) > 1]
    if not followers or not take.source:
        return {}
    wanted = np.unique(np.concatenate([follower.frames for follower in followers]))
    with suppress(InputError):
        clip = footage_of(take)
        for done, (index, picture) in enumerate(frames_numbered(clip, take.times, wanted)):
            progress("Following the pins", done / len(wanted))
            grey = grey_of(picture)
            for follower in followers:
                if follower.frames[0] <= index <= follower.frames[-1]:
                    follower.see(grey)
                if index == follower.frames[-1]:
                    followed[follower.pull.pin] = follower.offsets()
    return followed
