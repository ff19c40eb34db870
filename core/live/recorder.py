"""Keeping what was captured live: the video, and the take beside it."""

import queue
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from ..arrays import Array
from ..capture.finish import finish
from ..capture.frame_fits import FrameFits
from ..face.take_file import save_take
from ..io.movie import write_movie
from ..io.rates import DEFAULT_RATE
from ..speech.keeping import with_found_contacts
from ..tracking.track import Track
from .fitter import LiveFitter
from .microphone import Microphone
from .sources import Arrival

_WAITING_FRAMES = 30  # for the encoder: a second of video


class Recorder:
    """The take has a row for each frame of the video, which is encoded on a thread of its own."""

    def __init__(self, video: Path, microphone: Microphone | None = None) -> None:
        self.video, self.microphone, self._pool = video, microphone, ThreadPoolExecutor(1)
        self._times: list[float] = []
        self._begun = threading.Event()
        sound = microphone.blocks(self._start) if microphone else None
        self._pictures: queue.Queue[tuple[float, Array] | None] = queue.Queue(_WAITING_FRAMES)
        self._writing = self._pool.submit(write_movie, video, iter(self._pictures.get, None), DEFAULT_RATE, sound)
        self._solved: dict[int, FrameFits] = {}

    def _start(self) -> float:
        """The time of the first frame, once there is one or the recording has ended without."""
        self._begun.wait()
        return self._times[0] if self._times else time.perf_counter()

    def add(self, arrival: Arrival, solved: FrameFits | None) -> None:
        """Add a frame to the video and the take, or to neither if the encoder is behind."""
        if self._writing.done():
            self._writing.result()
        with suppress(queue.Full):
            self._pictures.put_nowait((arrival.time - (self._times or [arrival.time])[0], arrival.picture))
            self._solved |= {} if solved is None else {len(self._times): solved}
            self._times.append(arrival.time)
            self._begun.set()

    def close(self, fitter: LiveFitter, smoothing: float) -> Path | None:
        """Finish both files. Gives the take's, or None if no face was seen. It is kept even if the video fails."""
        self._begun.set()
        while not self._writing.done():
            with suppress(queue.Full):
                self._pictures.put(None, timeout=0.1)
                break
        path = self._save_take(fitter, smoothing)
        self._pool.shutdown()
        if self.microphone:
            self.microphone.close()
        if self._times:
            self._writing.result()
        return path

    def _save_take(self, fitter: LiveFitter, smoothing: float) -> Path | None:
        if not self._solved or fitter.settled is None:
            return None
        times, frames, fit = np.array(self._times) - self._times[0], np.array(list(self._solved)), fitter.settled.fit
        track = Track(times, np.isin(np.arange(len(times)), frames), np.zeros((len(times), 0, 2)))
        solved = FrameFits.joined(list(self._solved.values())).spread(frames, times)
        rate = float(round(track.rate, 1)) if len(times) > 1 else DEFAULT_RATE
        survey = replace(fit.survey, hidden=np.zeros(len(times)))
        take = finish(replace(fit, track=track, survey=survey), solved, smoothing)
        rest = int(np.where(take.tracked, take.weights.sum(axis=1), np.inf).argmin())
        take = replace(take, source=str(self.video.absolute()), rate=rate, identity=fitter.identity, rest_frame=rest)
        take = fitter.performer.own(take, False) if fitter.performer else take
        save_take(with_found_contacts(take), self.video.with_suffix(".take"))
        return self.video.with_suffix(".take")
