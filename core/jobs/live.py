"""A live capture as a job: the parent's side and the child's."""

import io
import sys
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import fields
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..errors import InputError
from ..live.channel import NO_PERMISSION, ORDERS, STATE, STOP, State, read_state, write_state
from ..progress import Progress
from ..settings import CaptureSettings
from .job import Job
from .making import model_in
from .protocol import MESSAGES, Result, receive, send

if TYPE_CHECKING:
    from ..retarget.control_rig import ControlRig

_PUPPET = "puppet.npz"
_STOPPING_SECONDS = 20.0


class LiveJob(Job):
    """arguments: `camera`, an index, or else a `clip`; `model` and `settings`. It gives `takes` and `warnings`."""

    def __init__(self, arguments: Mapping[str, Any], puppet: "ControlRig | None" = None) -> None:
        files = {f"{ORDERS}/{MESSAGES}": b""}
        if puppet is not None:
            import numpy as np

            arrays = {name: each for name, each in vars(puppet).items() if each is not None}
            np.savez(buffer := io.BytesIO(), **arrays)
            files[_PUPPET] = buffer.getvalue()
        self._is_camera = not arguments["clip"]
        super().__init__("live", arguments, name_of(arguments), files)

    @property
    def state(self) -> State | None:
        return read_state(self.folder)

    def order(self, kind: str, **values: object) -> None:
        with suppress(OSError):  # `poll` reports a folder that has gone
            send(self.folder / ORDERS, kind, **values)

    def finish(self) -> Result:
        """Stop, and give a recording the time to be saved. A source that has not opened yet is not waited for."""
        if not (self.folder / STATE).exists() and self.process.poll() is None:
            self.close()
            return Result({"takes": [], "warnings": []})
        self.order(STOP)
        return self.wait(seconds=_STOPPING_SECONDS)

    def _crash(self, status: int) -> InputError:
        """macOS kills a process that opens a camera without leave."""
        if sys.platform == "darwin" and status < 0 and self._is_camera and self.state is None:
            return InputError(self.subject, NO_PERMISSION)
        return super()._crash(status)


def name_of(arguments: Mapping[str, Any]) -> str:
    return str(arguments["clip"] or f"Camera {arguments['camera'] + 1}")


def serve_live(arguments: dict[str, Any], progress: Progress) -> Result:
    import numpy as np

    from ..live.session import Session
    from ..live.sources import camera_pictures, file_pictures
    from ..retarget.control_rig import ControlRig

    folder, puppet, position = Path(arguments["folder"]), None, 0
    if (folder / _PUPPET).exists():
        with np.load(folder / _PUPPET) as stored:
            puppet = ControlRig(**{each.name: stored.get(each.name) for each in fields(ControlRig)})

    def orders() -> list[dict[str, Any]]:
        nonlocal position
        new, position = receive(folder / ORDERS, position)
        return new

    session = Session(model_in(arguments), CaptureSettings(**arguments["settings"]), puppet)
    pictures = file_pictures(Path(arguments["clip"])) if arguments["clip"] else camera_pictures(arguments["camera"])

    def tell(state: State) -> None:
        with (folder / STATE).open("r+b" if state.frame > 1 else "wb") as file:
            write_state(file, state)

    session.run(pictures, name_of(arguments), orders, tell)
    return Result({"takes": list(map(str, session.takes)), "warnings": session.warnings})
