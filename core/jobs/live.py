"""A live capture as a job: the parent's side and the child's."""

import sys
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..errors import InputError
from ..live.channel import NO_PERMISSION, ORDERS, PICTURE, STATE, STOP, State, read_state, write_state
from ..progress import Progress
from ..settings import CaptureSettings
from .job import Job
from .making import ModelTask
from .protocol import MESSAGES, Result, receive, send

if TYPE_CHECKING:
    from ..retarget.control_rig import ControlRig

_STOPPING_SECONDS = 20.0  # to save a recording; a round guess


@dataclass(frozen=True)
class Recorded(Result):
    takes: tuple[Path, ...] = ()


@dataclass(frozen=True)
class LiveTask(ModelTask[Recorded]):
    """source: a camera's index, or a clip. control_rig: the character to solve for."""

    source: int | Path
    settings: CaptureSettings = field(default_factory=CaptureSettings)
    control_rig: "ControlRig | None" = None

    @property
    def name(self) -> str:
        return f"Camera {self.source + 1}" if isinstance(self.source, int) else str(self.source)

    def run(self, folder: Path, progress: Progress) -> Recorded:
        from ..live.session import Session
        from ..live.sources import camera_pictures, file_pictures

        position = 0

        def orders() -> list[dict[str, Any]]:
            nonlocal position
            new, position = receive(folder / ORDERS, position)
            return new

        def tell(state: State) -> None:
            with (folder / PICTURE).open("r+b" if state.frame > 1 else "wb") as file:
                file.write(session.picture.tobytes())
            with (folder / STATE).open("r+b" if state.frame > 1 else "wb") as file:
                write_state(file, state)

        session = Session(self.load_model(), self.settings, self.control_rig)
        pictures = camera_pictures(self.source) if isinstance(self.source, int) else file_pictures(self.source)
        session.run(pictures, self.name, orders, tell)
        return Recorded(tuple(session.takes), warnings=session.warnings)


class LiveJob(Job[Recorded]):
    def __init__(self, task: LiveTask) -> None:
        self._is_camera = isinstance(task.source, int)
        super().__init__(task, task.name, {f"{ORDERS}/{MESSAGES}": b""})

    @property
    def state(self) -> State | None:
        return read_state(self.folder)

    def order(self, kind: str, **values: object) -> None:
        with suppress(OSError):  # `poll` reports a folder that has gone
            send(self.folder / ORDERS, kind, **values)

    def finish(self) -> Recorded:
        """Stop, and give a recording the time to be saved. A source that has not opened yet is not waited for."""
        if not (self.folder / STATE).exists() and self.process.poll() is None:
            self.close()
            return Recorded()
        self.order(STOP)
        return self.wait(seconds=_STOPPING_SECONDS)

    def _crash(self, status: int) -> InputError:
        """macOS kills a process that opens a camera without permission."""
        if sys.platform == "darwin" and status < 0 and self._is_camera and self.state is None:
            return InputError(self.subject, NO_PERMISSION)
        return super()._crash(status)
