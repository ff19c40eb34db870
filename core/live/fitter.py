"""Fitting frames as they come. The identity settles on a thread beside them in the first seconds, and is then held."""

from collections import deque
from collections.abc import Sequence
from concurrent.futures import Future
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Array
from ..capture.apertures import seen_lip_gap
from ..capture.clip_fit import ClipFit, Survey
from ..capture.frame_fits import FrameFits
from ..capture.landmark_fit import first_look, fit_clip, fit_frames
from ..capture.options import FitOptions
from ..capture.subject import Subject
from ..face import landmarks as lm
from ..face.head import Head
from ..face.performer import Performer
from ..geometry.camera import Camera
from ..io.rates import DEFAULT_RATE
from ..parallel import thread_pool
from ..tensor.model import FaceModel
from ..tracking.track import Track

# Round guesses:
_SETTLING_SECONDS, _SETTLING_FRAMES = 3.0, 150  # when the identity is fitted, and to how many frames at most
_RESTING_FRAMES = 6  # that a later rest is fitted to


@dataclass(frozen=True, eq=False)
class Settled:
    """A fit of some frames. average: the mean face in its camera. gaps: (T, 3) as that face measures them."""

    fit: ClipFit
    average: Subject
    gaps: Array

    @classmethod
    def of(cls, frames: Sequence[Track], model: FaceModel, camera: Camera, options: FitOptions) -> "Settled":
        points = np.concatenate([frame.points for frame in frames])
        predictions = np.concatenate([frame.predictions for frame in frames])
        track = Track(np.arange(len(frames)) / DEFAULT_RATE, np.ones(len(frames), bool), points, predictions)
        fit = fit_clip(replace(track, sees_irises=frames[0].sees_irises), model, camera, options)
        average = replace(fit.subject, identity=0 * fit.subject.identity, offsets=np.zeros((lm.SKIN_COUNT, 3)))
        return cls(fit, average, first_look(fit.track, average)[1])

    def solve(self, frame: Track) -> FrameFits:
        """One more frame, on the terms of a capture."""
        assert frame.predictions is not None
        gaps = first_look(frame, self.average)[1]
        lips = seen_lip_gap(np.vstack([self.gaps, gaps]), np.ones(len(self.gaps) + 1, bool))[-1:]
        teeth = np.zeros((1, 2)) if frame.teeth is None else frame.teeth
        survey = Survey(frame.predictions, gaps[:, :2], lips, teeth, np.zeros(1))
        return fit_frames(replace(self.fit, track=frame, survey=survey), np.zeros(1, int))


class LiveFitter:
    """identity: (I,) the performer's, as far as it has settled."""

    def __init__(self, model: FaceModel, options: FitOptions, performer: Performer | None = None) -> None:
        if performer:
            model, options = performer.as_model(model), replace(options, known=performer.rest)
        self._model, self._options, self._pool, self.performer = model, options, thread_pool(1), performer
        self._frames: deque[Track] = deque(maxlen=_SETTLING_FRAMES)
        self._coming: Future[Settled] | None = None
        self._began, self._resting = np.inf, False
        self.settled: Settled | None = None
        self.is_held, self.identity = False, np.zeros(model.identity_count)

    def set_rest(self) -> None:
        """Take the face that shows now as the resting one, as soon as the identity is held."""
        self._resting, self._options = True, replace(self._options, known=None)

    def solve(self, frame: Track, camera: Camera, time: float) -> FrameFits:
        self._frames.append(frame)
        self._began = min(self._began, time)
        if self.settled is None:
            self.settled = Settled.of([frame], self._model, camera, replace(self._options, lens_known=True))
        elif self._coming is not None and self._coming.done():
            self.settled, self._coming = self._coming.result(), None
            if not self.is_held:
                self.identity, self.is_held = self.settled.fit.subject.identity, True
        elif self._coming is None and not self.is_held and (self._resting or time > self._began + _SETTLING_SECONDS):
            named = len(self._frames) - 1 if self._resting else None
            self._start(list(self._frames), self._model, camera, replace(self._options, rest_frame=named))
        elif self._coming is None and self._resting:
            head = Head(self.identity, np.zeros((self._model.vertex_count, 3)))
            frames, camera = list(self._frames)[-_RESTING_FRAMES:], self.settled.fit.subject.camera
            options = replace(self._options, rest_frame=len(frames) - 1, lens_known=True)
            self._start(frames, head.as_model(self._model, self._model.name), camera, options)
        return self.settled.solve(frame)

    def _start(self, frames: list[Track], model: FaceModel, camera: Camera, options: FitOptions) -> None:
        self._coming, self._resting = self._pool.submit(Settled.of, frames, model, camera, options), False

    def close(self) -> None:
        self._pool.shutdown(wait=False, cancel_futures=True)
