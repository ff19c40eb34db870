"""The regions of the face and their channels. This module imports nothing heavy, so panels may read it."""

from .arkit import NAMES

_STARTS = {
    "brows": ("brow",),
    "eyes": ("eyeBlink", "eyeSquint", "eyeWide"),
    "gaze": ("eyeLook",),
    "cheeks": ("cheek",),
    "nose": ("nose",),
    "jaw": ("jaw", "mouthClose", "tongue"),
    "mouth": ("mouth",),
}
OTHER = "other"
REGIONS = (*_STARTS, OTHER)
BLINKS = ("eyeBlinkLeft", "eyeBlinkRight")
SIDEWAYS = ("jawLeft", "jawRight", "mouthLeft", "mouthRight")  # these name a direction, not a side

FACE = "face"
"""Every channel but the blinks and the gaze, which look wrong at any strength but their own."""
HEAD = "head"
"""The head's motion about its average pose."""
GROUPS = (FACE, *REGIONS, HEAD)


def region_of(channel: str) -> str:
    """A channel's region. `mouthClose` goes with the jaw, as it undoes `jawOpen` for the lips."""
    if channel not in NAMES:
        return OTHER
    return next(region for region, starts in _STARTS.items() if channel.startswith(starts))


def covers(target: str, channel: str) -> bool:
    """Whether a channel is, or belongs to, this channel or group."""
    if target == FACE:
        return channel not in BLINKS and region_of(channel) != "gaze"
    return target in (channel, region_of(channel))
