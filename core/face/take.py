"""A captured performance."""

from dataclasses import dataclass, field
from difflib import get_close_matches
from pathlib import PureWindowsPath
from typing import TYPE_CHECKING
from warnings import warn

import numpy as np
from scipy.spatial.transform import Rotation

from ..arrays import Array
from ..geometry.camera import Camera
from ..linalg import weighted_sum
from ..tensor.model import FaceModel
from .arkit import NAMES
from .contact import Contact
from .motion import Motion

if TYPE_CHECKING:
    from ..geometry.lens import Lens

_SAME_FACE_M = 2e-5  # above the rounding of a model's file, summed over its components


@dataclass(frozen=True, eq=False)
class Skin:
    """How the skin moves at the 468 skin landmarks, in metres in the head's own frame.

    The motion is kept in factors, so that a long take stays small and editing a channel edits the skin.
    rest: (P, 3) the performer's resting face.
    shapes: (E, P, 3) what each of the take's channels does to it at weight 1.
    detail_shapes: (K, P, 3) and detail: (T, K) the motion that the channels cannot explain. K may be 0.
    """

    rest: Array
    shapes: Array
    detail_shapes: Array
    detail: Array


@dataclass(frozen=True)
class Word:
    """A spoken word as it is written, from and to these seconds of a take."""

    text: str
    start: float
    end: float


@dataclass(frozen=True, eq=False)
class Take:
    """One identity and one camera, and a row for each of the clip's T frames.

    source: the path of the footage, or "" where there is none.
    rate: the footage's usual frames a second; `times` (T,) has each frame's true seconds from the first.
    model_name, identity (I,): the model that was fitted, and the performer in it.
    tracked: (T,) bool, False where no face was seen and the frame is bridged.
    confidence: (T,) from 0 to 1, how well the fit explains the frame.
    rotation: (T, 4) quaternions x, y, z, w, and translation: (T, 3) metres, from the head's frame to the camera's.
    weights: (T, E) from 0 to 1, for the channels in `names`.
    gaze: (T, 2, 2) radians in the head's frame: the left eye and the right, each turned towards +X and up.
    rest_frame: the frame, from 0, that shows the resting face.
    warnings: what the user should know about this take, a line each.
    sculpt: (V, 3) how far the performer's neutral face lies from the model's identity, or empty.
    lens: the real lens, if the footage was straightened from one to `camera`.
    turns: the quarter turns, anticlockwise, that put the footage upright after it is shown and straightened.
    words: what is said, where the text was given.
    sound: the path of a recording that is heard in place of the footage's sound, or "". It starts at the second
        `sound_start` of `times`.
    contacts: those of speech, which hold through edits. Where there are none, an edit finds them in the weights.
    name: what its clips and files are called, or "" to go by its footage.
    footage_start: the second of the footage at which `times` is 0. timecode: the footage's there, or "".
    """

    source: str
    rate: float
    camera: Camera
    model_name: str
    identity: Array
    names: tuple[str, ...]
    times: Array
    tracked: Array
    confidence: Array
    rotation: Array
    translation: Array
    weights: Array
    gaze: Array
    skin: Skin
    rest_frame: int = 0
    warnings: tuple[str, ...] = ()
    sculpt: Array = field(default_factory=lambda: np.zeros((0, 3)))
    lens: "Lens | None" = None
    turns: int = 0
    words: tuple[Word, ...] = ()
    sound: str = ""
    sound_start: float = 0.0
    contacts: tuple[Contact, ...] = ()
    name: str = ""
    footage_start: float = 0.0
    timecode: str = ""

    def __len__(self) -> int:
        return len(self.times)

    @property
    def label(self) -> str:
        """What its clips and files are called."""
        return self.name or PureWindowsPath(self.source or self.sound).stem or "Take"

    def was_fitted_with(self, model: FaceModel) -> bool:
        same = (self.model_name, len(self.identity)) == (model.name, model.identity_count)
        return same and len(self.sculpt) in (0, model.vertex_count)

    def identity_in(self, model: FaceModel) -> Array:
        """(I,) the performer in the model that was fitted, with the signs that give the take's own resting face.

        Builds of the first release gave some components of the built-in model either sign.
        """
        points = model.landmarks[: len(self.skin.rest)]
        mean, *offsets = model.identity_at(points).reshape(1 + model.identity_count, -1)
        seen = (self.skin.rest - (points.sample(self.sculpt) if len(self.sculpt) else 0)).ravel() - mean
        if not offsets or np.abs(self.identity @ offsets - seen).max() < _SAME_FACE_M:
            return self.identity
        signed = np.copysign(self.identity, np.linalg.lstsq(np.transpose(offsets), seen, rcond=None)[0])
        return signed if np.abs(signed @ offsets - seen).max() < _SAME_FACE_M else self.identity

    def head_shapes(self, model: FaceModel) -> Array:
        """(1 + E, V, 3) the performer's rig in the model that was fitted, or the mean face's in any other."""
        if not self.was_fitted_with(model):
            return model.shapes()
        shapes = model.shapes(self.identity_in(model))
        shapes[0, : len(self.sculpt)] += self.sculpt
        return shapes

    def weights_of(self, names: tuple[str, ...]) -> Array:
        """(T, len(names)) the weights under these names. One of ARKit's that the take lacks is 0; any other warns."""
        for name in (each for each in names if each not in self.names and each not in NAMES):
            likely = "".join(f"; did you mean {each}?" for each in get_close_matches(name, (*self.names, *NAMES), 1))
            warn(f"{name!r} is no channel of this take, so its weights are 0{likely}", stacklevel=2)
        return self.weights_under(names)

    def weights_under(self, names: tuple[str, ...]) -> Array:
        """The same for a model's names, of which the take may lack any."""
        weights = np.zeros((len(self), len(names)))
        for column, name in enumerate(names):
            if name in self.names:
                weights[:, column] = self.weights[:, self.names.index(name)]
        return weights

    def motion(self, names: tuple[str, ...]) -> Motion:
        """The poses, with the weights of these channels."""
        return Motion(Rotation.from_quat(self.rotation).as_matrix(), self.translation, self.weights_under(names))

    def skin_motion(self, frames: Array | slice = slice(None)) -> Array:
        """(frames, P, 3) how far each skin point is from its rest."""
        channels = weighted_sum(self.weights[frames], self.skin.shapes)
        return channels + weighted_sum(self.skin.detail[frames], self.skin.detail_shapes)
