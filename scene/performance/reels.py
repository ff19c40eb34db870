"""The footage that an actor's clips show at a frame. Its files stay open while the playhead moves."""

from collections import OrderedDict
from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from pathlib import Path

import bpy

from ...core.arrays import Array
from ...core.errors import InputError
from ...core.image.crop import Crop
from ...core.preview.monitor import Reel, face_reel, whole_reel
from ..animation.clips import Clip, clip_at
from ..animation.takes import footage_file, row_at
from ..blender import records
from ..blender.timing import scene_rate
from .pinned import face_of

SIZE_PX, _MOST_OPEN = 384, 3
_reels: OrderedDict[Hashable, Reel | str] = OrderedDict()
"""Those that were used last. One that cannot be opened has the cause."""


@dataclass(frozen=True, eq=False)
class Still:
    """picture: RGB, or None with a `caption` that says why. crop: where it lies in the footage. row: its frame there."""

    caption: str
    picture: Array | None = None
    crop: Crop | None = None
    row: int = 0
    clip: Clip | None = None

    @property
    def is_mirrored(self) -> bool:
        return bool(self.clip and (self.clip.settings or {}).get("mirror"))


def clip_still(actor: bpy.types.Object | None, frame: float, size: int = SIZE_PX) -> Still | None:
    """The performer's face in the clip that plays at a frame. None where none plays that has footage."""
    clip = clip_at(actor, frame)
    if clip is None or clip.take is None or not records.read(clip.take, records.TAKE).get("source"):
        return None
    return replace(take_still(clip.take, row_at(clip, face_of(clip.take).take.times, frame), size), clip=clip)


def take_still(block: bpy.types.Text, row: int, size: int = SIZE_PX) -> Still:
    take = face_of(block).take
    file = footage_file(take.source)
    return _still((block.session_uid, file, size), lambda: face_reel(replace(take, source=file), size), lambda _: row)


def video_still(scene: bpy.types.Scene, file: str, sequence_rate: float) -> Still:
    """A whole video, as if it began with the scene."""
    seconds = (scene.frame_current - scene.frame_start) / scene_rate(scene)

    def row(reel: Reel) -> int:
        clip = reel.frames.clip
        return min(max(round(seconds * clip.rate), 0), max(clip.length - 1, 0))

    return _still((file, sequence_rate), lambda: whole_reel(Path(file), sequence_rate, SIZE_PX), row)


def close_all() -> None:
    while _reels:
        _close(_reels.popitem()[1])


def _still(key: Hashable, open_reel: Callable[[], Reel], row_of: Callable[[Reel], int]) -> Still:
    try:
        reel = _reels[key] = _reels.pop(key, "") or open_reel()
        while len(_reels) > _MOST_OPEN:
            _close(_reels.popitem(last=False)[1])
        if isinstance(reel, str):
            return Still(reel)
        row = row_of(reel)
        return Still(f"{reel.frames.clip.path.name}, frame {row + 1}", reel.frames.picture(row), reel.crop(row), row)
    except InputError as error:
        _reels[key] = cause = f"{Path(error.subject).name}: {error.cause}"
        return Still(cause)


def _close(reel: Reel | str) -> None:
    if not isinstance(reel, str):
        reel.frames.close()
