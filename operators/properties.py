"""The panel's settings, which each scene keeps as `scene.facetensor`."""

import os
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import bpy
from bpy.props import BoolProperty, EnumProperty, FloatProperty, IntProperty, StringProperty

from ..core.errors import InputError
from ..core.io.rates import DEFAULT_RATE, MAX_RATE, MIN_RATE
from ..core.settings import FOCAL_RANGE_MM, LIMITS, MAX_SECONDS, MAX_SMOOTHING, CaptureSettings
from ..scene.blender.compat import PATH_OPTIONS

_DEFAULT = CaptureSettings()
_QUALITIES = (
    ("fast", "Fast", "Follow the face's landmarks only, for a quick look"),
    ("standard", "Standard", "Also follow the skin's pixels"),
    ("best", "Best", "Use all that the footage shows, which takes longest"),
)
_GUARDS = (
    (LIMITS["hard"], "Hard", "Solve each expression between 0 and 1"),
    (LIMITS["soft"], "Soft", "Only draw each expression towards the resting face"),
    (LIMITS["mix"], "Mix", "Allow only mixes of the model's own people and expressions, whose shares add up to 1"),
)
_PLACEMENTS = (
    ("playhead", "Playhead", "Add a take at the playhead, or replace the clip that is under it"),
    ("over", "Over", "Always add a take at the playhead, over any clip that is there"),
    ("replace", "Replace", "Replace the active clip, wherever the playhead is"),
)


def _setting(kind: Callable[..., object], name: str, description: str, **details: object) -> object:
    """A property that cannot be animated, as a setting is read once, when its button is pressed."""
    return kind(name=name, description=description, options=set(), **details)


switch, integer = partial(_setting, BoolProperty), partial(_setting, IntProperty)


def number(name: str, description: str, limits: Sequence[float], **details: object) -> object:
    return _setting(FloatProperty, name, description, min=limits[0], max=limits[1], **details)


def choice(name: str, description: str, items: object, **details: object) -> object:
    return _setting(EnumProperty, name, description, items=items, **details)


def file_property(name: str, description: str = "") -> object:
    """An operator's `filepath`."""
    return StringProperty(name=name, description=description, subtype="FILE_PATH", options={"SKIP_SAVE", *PATH_OPTIONS})


def path_property(name: str, description: str, subtype: str = "FILE_PATH", update: object = None) -> object:
    extra = {"update": update} if update else {}
    return StringProperty(name=name, description=description, subtype=subtype, options=PATH_OPTIONS, **extra)


AT_FRAME = IntProperty(
    name="Frame",
    description="Add the take at this frame, beside any other clips. If it is not set, the panel's Place counts",
    options={"SKIP_SAVE", "HIDDEN"},
)
TAKE_RATE = number(
    "Frame Rate",
    "The frames a second of a file that has no times, such as a MediaPipe table. Others keep their own",
    (MIN_RATE, MAX_RATE),
    default=DEFAULT_RATE,
    soft_max=120,
    precision=3,
)


def _clear_part(settings: bpy.types.PropertyGroup, context: bpy.types.Context) -> None:
    settings.start = settings.end = 0


class FaceTensorSettings(bpy.types.PropertyGroup):
    kept_as = bpy.types.Scene, "facetensor"
    clip: path_property("Video", "A video of a face, or any image of a numbered sequence", update=_clear_part)
    start: number("In", "The second of the video at which a capture starts", (0.0, MAX_SECONDS), precision=2, step=4)
    end: number("Out", "The second at which it ends, or 0 for the video's end", (0.0, MAX_SECONDS), precision=2, step=4)
    model: path_property("Model", "The .model file that new heads are made from. Leave it empty for the built-in head")
    lens_file: path_property("Camera File", "A calibrated camera, which gives the lens and takes its distortion out")
    tracker_file: path_property("Tracker", "A .tracker that was trained on the performer, in place of the face network")
    performer_file: path_property("Performer", "A learnt .performer, whose face and rest every capture then uses")
    full_range: switch("Full Range", "Scale each shape key so that the greatest that the performer has shown is 1")
    paint: switch(
        "Paint Head",
        "Give the head the performer's skin, eyes and wrinkles. A head with materials of your own is left alone",
        default=True,
    )
    own_face: switch(
        "Head Is the Performer",
        "With no performer's file, take the head's shape, as from photos or a scan, for the performer's",
    )
    quality: choice("Quality", "How much time to spend on accuracy", _QUALITIES, default=_DEFAULT.quality)
    early_take: switch(
        "Early Take", "Show the take of the quality Fast while a better one is still being solved", default=True
    )
    guard: choice("Limits", "What keeps faces plausible", _GUARDS, default=_DEFAULT.guard)
    smoothing: number(
        "Smoothing",
        "How much jitter to take out: 0 for none, 1 for the usual amount",
        (0.0, MAX_SMOOTHING),
        default=_DEFAULT.smoothing,
        soft_max=3.0,
    )
    use_focal_length: switch("Known Lens", "Estimate the lens, or give it yourself")
    focal_length: number(
        "Lens",
        "The lens that shot the footage, as its full-frame (35 mm) equivalent",
        FOCAL_RANGE_MM,
        default=28.0,
        unit="CAMERA",
    )
    use_rest_frame: switch("Known Rest Frame", "Find the resting face, or name its frame")
    rest_frame: integer(
        "Rest Frame", "A frame of the footage, counted from 1, in which the face is relaxed", default=1, min=1
    )
    use_person: switch("Choose Person", "Follow the largest face, or say whom to follow")
    person: integer("Person", "Whom to follow, counted from the left", default=1, min=1)
    skip_others: switch(
        "Skip Other People",
        "Leave out shots that look like another person. Turn it off if the performer's own are left out",
        default=_DEFAULT.skip_others,
    )
    sequence_rate: number(
        "Sequence Rate",
        "The frames a second of an image sequence. A video has its own rate",
        (0.1, 1000.0),
        default=_DEFAULT.sequence_rate,
    )
    placement: choice("Place", "Where a new take goes", _PLACEMENTS)
    head_motion: switch("Head Motion", "Move and turn the head as the performer did", default=True)
    camera: switch(
        "Camera and Footage",
        "Add a camera that matches the footage and shows it, and give the render the footage's size",
        default=True,
    )
    sound: switch("Sound", "Add the video's sound", default=True)
    adopt_rate: switch(
        "Use Video's Frame Rate",
        "Give the scene the video's frame rate, so that keys fall on whole frames. "
        "The take plays at its true speed either way",
    )

    def with_part(self, settings: CaptureSettings) -> CaptureSettings:
        """For the panel's own video, from In to Out."""
        if 0 < self.end <= self.start:
            raise InputError("Out", "it must come after In, or be 0 for the video's end")
        return replace(settings, start=self.start, end=self.end or None)

    def capture_settings(self) -> CaptureSettings:
        return CaptureSettings(
            quality=self.quality,
            focal_mm=self.focal_length if self.use_focal_length else None,
            guard=self.guard,
            smoothing=self.smoothing,
            rest_frame=self.rest_frame - 1 if self.use_rest_frame else None,
            person=self.person if self.use_person else None,
            sequence_rate=self.sequence_rate,
            lens_file=full_path(self.lens_file),
            tracker_file=full_path(self.tracker_file),
            skip_others=self.skip_others,
            performer_file=full_path(self.performer_file),
            full_range=self.full_range,
            use_sound=self.id_data.facetensor_speech.use_sound,
            text=self.id_data.facetensor_speech.script(),
        )


def full_path(path: str) -> str:
    """A path as a user gives it, with Blender's `//` or a `~`, made absolute. An empty one stays empty."""
    return os.path.abspath(os.path.expanduser(bpy.path.abspath(path))) if path else ""  # noqa: PTH100, PTH111
