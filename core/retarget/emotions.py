"""How far a performance shows each emotion for which characters have a key of their own."""

import numpy as np

from ..arrays import Array
from ..face import arkit
from ..geometry.ramp import ramp

EMOTIONS = ("smile", "laugh", "sad", "angry", "surprised")
OF_ENTRY = {
    "fun": "smile", "relaxed": "smile", "joy": "laugh", "happy": "laugh", "sorrow": "sad", "sad": "sad",
    "angry": "angry", "anger": "angry", "surprised": "surprised", "surprise": "surprised",
}  # fmt: skip
"""The emotion of each entry in the tables of key names that is one."""

# The weights at which an emotion starts to show, and is whole. By eye, on the takes of the acting clips.
_SMILE, _LAUGH, _SAD, _ANGRY, _SURPRISED = (0.12, 0.55), (0.6, 0.9), (0.25, 0.75), (0.25, 0.9), (0.25, 0.7)
_SNEER_SHARE = 0.3  # of a sneer counts as anger


def emotion_weights(channels: Array, keys: Array) -> Array:
    """(T, K) from ARKit weights (T, 52), for keys (K, 5) that are each one of `EMOTIONS` or none.

    The emotions add up to 1 at most. A smile's key and a laugh's stand in for each other.
    """

    def action(name: str) -> Array:
        return channels[:, [each.startswith(name) for each in arkit.NAMES]].mean(axis=1)

    has, inner, down = keys.any(axis=0), action("browInnerUp"), action("browDown")
    happy = ramp(action("mouthSmile"), *_SMILE)
    laughing = ramp(action("mouthSmile"), *_LAUGH) if has[:2].all() else float(has[1])
    sad = ramp(np.maximum(action("mouthFrown") * (1 - action("jawOpen")), np.minimum(inner, down)), *_SAD)
    angry = ramp(down + _SNEER_SHARE * action("noseSneer") - inner, *_ANGRY)
    surprised = ramp((inner + action("browOuterUp") + action("eyeWide")) / 3 - down, *_SURPRISED)
    others = np.column_stack([sad, angry, surprised]) * (1 - happy)[:, None]
    shown = np.column_stack([happy * (1 - laughing), happy * laughing, others]) * has
    return shown / np.maximum(shown.sum(axis=1, keepdims=True), 1) @ keys.T
