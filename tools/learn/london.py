"""The Face Research Lab London Set: calm and smiling photos, and their expressions as measured against a known rest."""

import shutil
import tempfile
from dataclasses import dataclass
from pathlib import Path

from ...core.capture.pipeline import capture
from ...core.face.model_file import load_model
from ...core.face.take import Take
from ...core.settings import CaptureSettings

FRONT = "front"
_SIDES = ("left", "right")
_SET_ASIDE_EVERY = 4  # people, by their number in the set


@dataclass(frozen=True)
class Sitting:
    """One person from one side. photos: the calm one, and then the smiling one if there is one."""

    person: int
    view: str
    photos: tuple[Path, ...]

    @property
    def is_set_aside(self) -> bool:
        """Nothing is learnt from these people, so that they can score it."""
        return self.person % _SET_ASIDE_EVERY == 0

    def measured(self) -> Take:
        """A take whose first frame is the calm photo, named as the rest. From the front the smile is the second."""
        settings = CaptureSettings(smoothing=0, skip_others=False, rest_frame=0)
        with tempfile.TemporaryDirectory() as folder:
            for number, photo in enumerate(self.photos if self.view == FRONT else self.photos[:1]):
                shutil.copy(photo, Path(folder) / f"{number}.jpg")
            return capture(Path(folder), load_model(), settings)


def sittings(data: Path) -> list[Sitting]:
    pairs, found = data / "photos/pairs", []
    for portrait in sorted((data / "landmarks/london").glob("*.jpg")):
        calm = {FRONT: portrait} | {side: pairs / f"neutral_{side}" / portrait.name for side in _SIDES}
        for view, photo in calm.items():
            smiling = pairs / f"smiling_{view}" / portrait.name
            if photo.exists():
                found.append(Sitting(int(portrait.stem), view, (photo, smiling) if smiling.exists() else (photo,)))
    return found
