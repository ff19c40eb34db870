"""A live capture, from opening the source to the last recording."""

import time
from collections.abc import Callable, Iterable
from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
from scipy.spatial.transform import Rotation

from ..arrays import Array
from ..capture import gaze as eyes
from ..capture.clip_fit import ClipFit
from ..capture.finish import in_take_terms
from ..capture.frame_fits import FrameFits
from ..capture.identity import usual_camera
from ..capture.options import FitOptions
from ..capture.pipeline import performer_of
from ..errors import InputError
from ..geometry.lens import Lens
from ..image.crop import Crop
from ..io.lens_file import lens_for
from ..retarget.control_rig import ControlRig
from ..retarget.solve import Retargeter
from ..retarget.turns import eye_turns
from ..settings import CaptureSettings
from ..tensor.model import FaceModel
from ..tracking.networks import fallback_warnings
from .channel import PAUSE, PICTURE_PX, RECORD, REST, STOP, State
from .finder import Finder, NetworkFinder, PatchFinder
from .fitter import LiveFitter
from .microphone import Microphone
from .one_euro import OneEuro
from .recorder import Recorder
from .sources import Arrival, Latest, Pictures

# The 1€ filter's cut-off at rest, and its rise in Hz for each weight or radian a second. Round guesses.
_STILL_HZ, _WEIGHT_GAIN, _TURN_GAIN = 2.0, 8.0, 12.0

Orders = Callable[[], Iterable[dict[str, Any]]]
"""Gives the orders that have come since it was last called."""


@dataclass
class Session:
    """control_rig: the character to solve for, or None for the model's channels. Fills `takes` and `warnings`.

    picture: the middle of the newest frame, for a monitor.
    """

    model: FaceModel
    settings: CaptureSettings
    control_rig: ControlRig | None = None
    takes: list[Path] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        file, count = self.settings.tracker_file, self.model.expression_count
        self._finder: Finder = PatchFinder(Path(file), self.model) if file else NetworkFinder()
        lens_known = self.settings.focal_mm is not None or bool(self.settings.lens_file)
        performer = performer_of(self.settings, self.model)
        self._fitter = LiveFitter(self.model, FitOptions(self.settings.guard, lens_known), performer)
        gains = np.repeat([_WEIGHT_GAIN, _TURN_GAIN], [count, 7])
        self._filter = OneEuro(_STILL_HZ / max(self.settings.smoothing, 1e-3), gains)
        self._recorder: Recorder | None = None
        self._lens: Lens | None = None
        self._solver: tuple[ClipFit, Retargeter] | None = None
        self.picture = np.zeros((PICTURE_PX, PICTURE_PX, 3), np.uint8)
        self._state = State(0, 0.0, False, False, False, [], [], [])

    def run(self, pictures: Pictures, name: str, orders: Orders, tell: Callable[[State], None]) -> None:
        """Capture until the order to stop, or the source's end. What goes wrong once it has begun is a warning."""
        source = Latest(pictures, name)
        self.warnings += [] if self.settings.tracker_file else fallback_warnings(name)
        with ExitStack() as stack:
            for close in (self._fitter.close, self._end_recording, source.close):
                stack.callback(close)
            while self._obey(orders()) and (arrival := source.take()):
                tell(self._step(arrival, name))
        self.warnings += [str(source.fault)] if source.fault else []

    def _obey(self, orders: Iterable[dict[str, Any]]) -> bool:
        for order in orders:
            if order["kind"] == STOP:
                return False
            if order["kind"] == REST:
                self._fitter.set_rest()
            if order["kind"] in (RECORD, PAUSE):
                self._end_recording()
            if order["kind"] == RECORD:
                self._recorder = Recorder(Path(order["video"]), Microphone() if order.get("sound") else None)
        return True

    def _end_recording(self) -> None:
        recorder, self._recorder = self._recorder, None
        if recorder is not None:
            try:
                if recorder.close(self._fitter, self.settings.smoothing) is None and recorder.video.exists():
                    self.warnings.append(f"{recorder.video}: no face was found in it")
            except InputError as error:
                self.warnings.append(str(error))
            if recorder.microphone and recorder.microphone.fault:
                self.warnings.append(f"{recorder.video}: its sound is missing, as {recorder.microphone.fault}")
            self.takes += [file for file in [recorder.video.with_suffix(".take")] if file.exists()]

    def _step(self, arrival: Arrival, name: str) -> State:
        height, width = arrival.picture.shape[:2]
        if self.settings.lens_file:
            self._lens = self._lens or lens_for(Path(self.settings.lens_file), width, height, name)
            arrival = replace(arrival, picture=self._lens.straightened(arrival.picture))
        self.picture = Crop(width / 2, height / 2, min(width, height)).sized(PICTURE_PX).warp(arrival.picture)
        camera = self._lens.camera if self._lens else usual_camera(width, height, self.settings.focal_mm)
        frame = self._finder(arrival.picture, camera)
        solved = None if frame is None else self._fitter.solve(frame, camera, arrival.time)
        state = self._state
        if solved is not None and self._fitter.settled is not None:
            state = self._acted(self._fitter.settled.fit, solved, arrival.time)
        try:
            if self._recorder:
                self._recorder.add(arrival, solved)
        except InputError:
            self._end_recording()
        flags = solved is not None, self._fitter.is_held, self._recorder is not None
        delay = time.perf_counter() - arrival.time
        self._state = State(state.frame + 1, delay, *flags, state.weights, state.turn, state.eyes)
        return self._state

    def _acted(self, fit: ClipFit, solved: FrameFits, moment: float) -> State:
        """The state with a frame's smoothed weights and turns."""
        turn = Rotation.from_matrix(fit.keys.motion.rotation[0].T @ solved.motion.rotation[0]).as_rotvec()
        gaze = solved.gaze[0] * eyes.iris_trust(solved.openness[0])[:, None]
        values: Array = self._filter(moment, np.concatenate([solved.motion.weights[0], turn, gaze.ravel()]))
        weights, turn, gaze = np.split(values, [-7, -4])
        steady = replace(solved, motion=replace(solved.motion, weights=weights[None]), gaze=gaze.reshape(1, 2, 2))
        take = in_take_terms(fit.subject, steady)
        if self.control_rig is not None and (self._solver is None or self._solver[0] is not fit):
            self._solver = fit, Retargeter(take, self.control_rig)
        acting = take.weights if self._solver is None else self._solver[1](take)
        looks = [eye_turns(take, eye)[0].tolist() for eye in (0, 1)]
        return replace(self._state, weights=acting[0].tolist(), turn=turn.tolist(), eyes=looks)
