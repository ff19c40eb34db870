# mypy: disable-error-code="valid-type"
"""The panel's settings, which each scene keeps as `scene.facetensor`."""

import os

import bpy
from bpy.props import BoolProperty, EnumProperty, FloatProperty, IntProperty, StringProperty

from ..core.io.rates import DEFAULT_RATE, MAX_RATE, MIN_RATE
from ..core.settings import FOCAL_RANGE_MM, LIMITS, MAX_SMOOTHING, CaptureSettings
from ..scene.blender.compat import PATH_OPTIONS

FILE_OPTIONS = {"SKIP_SAVE", *PATH_OPTIONS}
"""The options of an operator's `filepath`."""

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


def path_property(name: str, description: str, subtype: str = "FILE_PATH", update: object = None) -> object:
    extra = {"update": update} if update else {}
    return StringProperty(name=name, description=description, subtype=subtype, options=PATH_OPTIONS, **extra)


def take_rate_property() -> object:
    return FloatProperty(
        name="Frame Rate",
        description="The frames a second of a file that has no times, such as a MediaPipe table. Others keep their own",
        default=DEFAULT_RATE,
        min=MIN_RATE,
        max=MAX_RATE,
        soft_max=120,
        precision=3,
        options=set(),
    )


class FaceTensorSettings(bpy.types.PropertyGroup):
    clip: path_property("Video", "A video of a face, or any image of a numbered sequence")
    model: path_property("Model", "The .model file that new heads are made from. Leave it empty for the built-in head")
    lens_file: path_property("Camera File", "A calibrated camera, which gives the lens and takes its distortion out")
    tracker_file: path_property("Tracker", "A .tracker that was trained on the performer, in place of the face network")
    own_face: BoolProperty(
        name="Head Is the Performer",
        description="Keep the head's shape, as from photos or a scan, and track with that instead of fitting one",
        options=set(),
    )
    quality: EnumProperty(
        name="Quality",
        description="How much time to spend on accuracy",
        items=_QUALITIES,
        default=_DEFAULT.quality,
        options=set(),
    )
    guard: EnumProperty(
        name="Limits", description="What keeps faces plausible", items=_GUARDS, default=_DEFAULT.guard, options=set()
    )
    smoothing: FloatProperty(
        name="Smoothing",
        description="How much jitter to take out: 0 for none, 1 for the usual amount",
        default=_DEFAULT.smoothing,
        min=0.0,
        max=MAX_SMOOTHING,
        soft_max=3.0,
        options=set(),
    )
    use_focal_length: BoolProperty(
        name="Known Lens", description="Estimate the lens, or give it yourself", options=set()
    )
    focal_length: FloatProperty(
        name="Lens",
        description="The lens that shot the footage, as its full-frame (35 mm) equivalent",
        default=28.0,
        min=FOCAL_RANGE_MM[0],
        max=FOCAL_RANGE_MM[1],
        unit="CAMERA",
        options=set(),
    )
    use_rest_frame: BoolProperty(
        name="Known Rest Frame", description="Find the resting face, or name its frame", options=set()
    )
    rest_frame: IntProperty(
        name="Rest Frame",
        description="A frame of the footage, counted from 1, in which the face is relaxed",
        default=1,
        min=1,
        options=set(),
    )
    use_person: BoolProperty(
        name="Choose Person", description="Follow the largest face, or say whom to follow", options=set()
    )
    person: IntProperty(
        name="Person", description="Whom to follow, counted from the left", default=1, min=1, options=set()
    )
    skip_others: BoolProperty(
        name="Skip Other People",
        description="Leave out shots that look like another person. Turn it off if the performer's own are left out",
        default=_DEFAULT.skip_others,
        options=set(),
    )
    sequence_rate: FloatProperty(
        name="Sequence Rate",
        description="The frames a second of an image sequence. A video has its own rate",
        default=_DEFAULT.sequence_rate,
        min=0.1,
        max=1000.0,
        options=set(),
    )
    head_motion: BoolProperty(
        name="Head Motion", description="Move and turn the head as the performer did", default=True, options=set()
    )
    camera: BoolProperty(
        name="Camera and Footage",
        description="Add a camera that matches the footage and shows it, and give the render the footage's size",
        default=True,
        options=set(),
    )
    sound: BoolProperty(name="Sound", description="Add the clip's sound", default=True, options=set())
    adopt_rate: BoolProperty(
        name="Use Clip's Frame Rate",
        description="Give the scene the clip's frame rate, so that keys fall on whole frames. "
        "The take plays at its true speed either way",
        options=set(),
    )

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
        )


def full_path(path: str) -> str:
    """A path as a user gives it, with Blender's `//` or a `~`, made absolute. An empty one stays empty."""
    return os.path.abspath(os.path.expanduser(bpy.path.abspath(path))) if path else ""  # noqa: PTH100, PTH111
