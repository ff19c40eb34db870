"""What to tell the user of a failed check. Only keys that are lacking can be generated, on a face in sight."""

from dataclasses import dataclass

from ...core.face.gaps import LIDS, gaps
from ...core.geometry.units import MM
from ...core.tracking.on_mesh.face import MeshFace
from .members import Character
from .shape_keys import arkit_keys, is_empty

GAZE = "its eyeballs do not turn; give each a bone, or make each an object with its origin at its centre"
TEETH = "its lower teeth stay behind when the jaw opens; give their key the channel jawOpen and Copy under Mapping"
_GENERATE = "use Generate Shape Keys (`facetensor keys`)"
_SHUT_LIDS_M = 4 * MM  # less than half of a calm eye's opening; a round guess


@dataclass(frozen=True)
class Advice:
    character: Character
    face: MeshFace | None

    def still(self) -> str:
        return f"no shape key or bone is known to move its face; map its keys, or {self._making()}"

    def eyes(self) -> str:
        fault, key = "its eyes do not shut in a blink", self._key("eyeBlinkLeft")
        if self.face and not self.face.eyeballs.any() and gaps(self.face.points, LIDS).mean() < _SHUT_LIDS_M:
            return "its eyes are modelled shut, so a blink does not show; model them open, on eyeballs of their own"
        if key and self.face and not self.face.eyeballs.any():
            return f"{fault}, as no lid lies over an eyeball; model the eyes open, or sculpt {key} and its twin"
        return f"{fault}; {'' if key else 'if it has lids, '}{self._remedy('eyeBlinkLeft')}"

    def gape(self, chin_drops: bool) -> str:
        if chin_drops and (key := self._key("jawOpen")):
            again = "start again from the mesh without keys and generate them with Cut Lips (--cut-lips)"
            return f"its lips stay together when {key} drops the chin; part them in Edit Mode, or {again}"
        return f"its mouth does not open; {self._remedy('jawOpen')}"

    def lips(self, gap: float) -> str:
        remedy = "add a shape key that shuts them, named viseme_sil"
        return f"its lips stay {gap / MM:.0f} mm apart when the performer's are shut; {remedy}"

    def smile(self) -> str:
        return f"its mouth's corners do not go up in a smile; {self._remedy('mouthSmileLeft')}"

    def _remedy(self, channel: str) -> str:
        mapping = f"the channel {channel.removesuffix('Left')} under Mapping"
        if key := self._key(channel):
            return f"sculpt {key} further, or give another key {mapping}"
        return f"give a key {mapping}, or {self._making()}"

    def _making(self) -> str:
        return _GENERATE if self.face else f"mark its face with Click Face (--clicks), and if need be {_GENERATE}"

    def _key(self, channel: str) -> str:
        """The name of its ARKit key for a channel, which generating would keep; "" if it has none."""
        keys = (arkit_keys(mesh).get(channel) for mesh in self.character.meshes)
        return next((key.name for key in keys if key and not is_empty(key)), "")
