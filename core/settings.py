"""What a user can choose. This module imports nothing heavy, so panels may read it."""

from dataclasses import dataclass

QUALITIES = ("fast", "standard", "best")
LIMITS = {"hard": "bounded", "soft": "regularised", "mix": "convex"}
"""From the words that users see to the kinds of expression prior, which files and older programs name."""
MODEL_KINDS = SUBSPACE, BASIC, PURSUIT, FOUR_WAY = ("subspace", "basic", "pursuit", "four-way")
REGISTERING = ("auto", "always", "never")
MAPPINGS = ("uv", "cylinder", "view")
TEXTURE_SIZES = (0, 256, 512, 1024, 2048, 4096)
VIDEO_ENDINGS = (
    ".mp4", ".mov", ".m4v", ".mkv", ".webm", ".avi", ".mpg", ".mpeg", ".mts", ".m2ts", ".mxf", ".wmv", ".ogv", ".gif",
)  # fmt: skip
SOUND_ENDINGS = (".wav", ".flac", ".ogg", ".oga", ".opus", ".mp3", ".m4a", ".aac", ".aif", ".aiff", ".wma", ".caf")
MESH_ENDINGS = (".obj", ".ply", ".stl", ".glb", ".gltf", ".vtk", ".wrl", ".vrml")
SOUND_USES = ("auto", "always", "never")
MAX_SPEECH_RATE = 240  # frames a second, the highest of Blender's presets
MAX_SPEECH_MINUTES, MAX_SPEECH_STRENGTH = 30, 2.0
MAX_SPLIT_MINUTES = 90  # the sound of a recording is held whole, at 4 MB a minute
PAUSE_RANGE_S, MAX_FADE_S = (0.25, 10.0), 2.0
ENGINES = ("unreal", "unity", "godot")
MAX_SECONDS = 1e5  # into a recording: more than a day
FOCAL_RANGE_MM = (8.0, 1000.0)
MAX_SMOOTHING = 10.0  # times the usual amount; like the lenses and rates, a generous limit and no measurement


def check(holds: bool, cause: str) -> None:
    """Raise ValueError unless a setting's condition holds."""
    if not holds:
        raise ValueError(cause)


@dataclass(frozen=True)
class CaptureSettings:
    """The choices of one capture.

    quality: "fast" fits landmarks, "standard" adds pixels, "best" adds all there is.
    focal_mm: the lens, for a sensor 36 mm long on the picture's longer side. None estimates it.
    guard: the panel's Limits (Papanek 3.5.5). "hard" keeps weights from 0 to 1, "soft" only draws them towards rest,
        and "mix" allows only mixes of the model's own people and expressions. It reads back as its value in LIMITS.
    smoothing: 0 for none, 1 for the usual amount.
    rest_frame: the frame, from 0, that shows the resting face. None finds it.
    person: whom to follow where there are several, counted from 1 at the left. None follows the largest face.
    sequence_rate: the frames a second of an image sequence, which has none of its own.
    lens_file: a calibrated camera, which replaces `focal_mm` and takes the distortion out.
    tracker_file: a tracker that was trained on the performer, in place of the network.
    skip_others: shots that look like another person have no face. Off, every shot is taken for the performer.
    performer_file: a learnt performer, whose face and rest are used in place of fitting them.
    full_range: scale each channel so that the greatest that the performer has shown is 1.
    use_sound: "auto" uses the speech in the clip's sound where the lips agree with it; or "always" or "never".
    text: what is said, or the path of a .txt file or subtitles with it.
    start, end: the seconds of the footage to capture; None is its end. Frames are counted from `start`.
    """

    quality: str = "standard"
    focal_mm: float | None = None
    guard: str = "hard"
    smoothing: float = 1.0
    rest_frame: int | None = None
    person: int | None = None
    sequence_rate: float = 24.0
    lens_file: str = ""
    tracker_file: str = ""
    skip_others: bool = True
    performer_file: str = ""
    full_range: bool = False
    use_sound: str = "auto"
    text: str = ""
    start: float = 0.0
    end: float | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "guard", LIMITS.get(self.guard, self.guard))
        (short, long), lens = FOCAL_RANGE_MM, self.focal_mm
        check(self.quality in QUALITIES, f"quality must be one of {', '.join(QUALITIES)}")
        check(self.guard in LIMITS.values(), f"the limits must be one of {', '.join(LIMITS)}")
        check(lens is None or short <= lens <= long, f"the focal length must be from {short:g} to {long:g} mm")
        check(0 <= self.smoothing <= MAX_SMOOTHING, f"smoothing must be from 0 to {MAX_SMOOTHING:g}")
        check(self.rest_frame is None or self.rest_frame >= 0, "the rest frame cannot come before the first")
        check(self.person is None or self.person >= 1, "people are counted from 1")
        check(0.01 <= self.sequence_rate <= 1000, "the rate of an image sequence must be from 0.01 to 1000")
        check(self.use_sound in SOUND_USES, f"the use of the sound must be one of {', '.join(SOUND_USES)}")
        check(0 <= self.start <= MAX_SECONDS, f"the start must be from 0 to {MAX_SECONDS:,.0f} seconds")
        check(self.end is None or self.end > self.start, "the end must come after the start")


@dataclass(frozen=True)
class SpeakSettings:
    """The choices of a take from a voice recording.

    text: what is said, or the path of a .txt file or subtitles with it. rate: the take's frames a second.
    strength: how far the mouth moves. blinks: the eyes blink. gestures: the head and the brows move on stresses.
    expression: a built-in preset's name or a preset file, which lies under the speech at `expression_strength`.
    skip, seconds: the part of the recording to use; None is the rest of it.
    start: the seconds into a take whose mouth is replaced at which that part starts.
    """

    text: str = ""
    rate: float = 30.0
    strength: float = 1.0
    blinks: bool = True
    gestures: bool = True
    expression: str = ""
    expression_strength: float = 0.7
    skip: float = 0.0
    seconds: float | None = None
    start: float = 0.0

    def __post_init__(self) -> None:
        check(1 <= self.rate <= MAX_SPEECH_RATE, f"the rate must be from 1 to {MAX_SPEECH_RATE} frames a second")
        for strength in (self.strength, self.expression_strength):
            check(0 <= strength <= MAX_SPEECH_STRENGTH, f"a strength must be from 0 to {MAX_SPEECH_STRENGTH:g}")
        check(0 <= self.skip <= 1e5 and abs(self.start) <= 1e5, "a time must be within 100,000 seconds")
        check(self.seconds is None or self.seconds > 0, "the length must be more than 0 seconds")


@dataclass(frozen=True)
class SplitSettings:
    """The choices of splitting a recording into lines.

    script: the path of a table of names and texts, or of subtitles; "" for none.
    pause: the seconds of quiet that end a line which is not in a script.
    keep: the start, the end and the name, or "", of each stretch that is a line though nothing is said.
    """

    script: str = ""
    pause: float = 0.6
    keep: tuple[tuple[float, float, str], ...] = ()

    def __post_init__(self) -> None:
        shortest, longest = PAUSE_RANGE_S
        check(shortest <= self.pause <= longest, f"the pause must be from {shortest:g} to {longest:g} seconds")
        check(all(0 <= start < end <= MAX_SECONDS for start, end, _ in self.keep), "it must end after it starts")


@dataclass(frozen=True)
class EngineSettings:
    """How clips are written to a .glb or an .fbx for a game engine.

    face_only: a clip keys only what its take moves. mesh: off, one triangle stands in for each mesh.
    rate: the keys a second; None is the scene's. engine: one of ENGINES, for its axes, units and names; or "".
    fade: the seconds over which a clip comes from rest and goes back. A clip that fades is face-only.
    """

    face_only: bool = False
    mesh: bool = True
    rate: float | None = None
    fade: float = 0.0
    engine: str = ""

    def __post_init__(self) -> None:
        object.__setattr__(self, "face_only", self.face_only or self.fade > 0)
        check(self.rate is None or 1 <= self.rate <= MAX_SPEECH_RATE, f"the rate must be from 1 to {MAX_SPEECH_RATE}")
        check(0 <= self.fade <= MAX_FADE_S, f"a fade must be from 0 to {MAX_FADE_S:g} seconds")
        check(self.engine in ("", *ENGINES), f"the engine must be one of {', '.join(ENGINES)}")


@dataclass(frozen=True)
class BuildSettings:
    """The choices of building a model from scans.

    kind: one of MODEL_KINDS. identity_rank, expression_rank: 0 lets the leave-one-out errors choose.
    register: "auto" registers unless the meshes correspond; or "always" or "never".
    levels: how many to take from a recording. stop_at_bad: a scan that cannot be used ends the build.
    keep_flagged: use scans that registered badly.
    """

    kind: str = SUBSPACE
    identity_rank: int = 0
    expression_rank: int = 0
    register: str = "auto"
    levels: int = 4
    stop_at_bad: bool = False
    keep_flagged: bool = False

    def __post_init__(self) -> None:
        if self.kind not in MODEL_KINDS or self.register not in REGISTERING:
            raise ValueError(f"the kinds are {', '.join(MODEL_KINDS)}, and register is {', '.join(REGISTERING)}")
        if min(self.identity_rank, self.expression_rank) < 0 or not 1 <= self.levels <= 8:
            raise ValueError("a rank cannot be negative, and there are 1 to 8 levels")


@dataclass(frozen=True)
class TextureSettings:
    """size: the side of the skin's texture in pixels; 0 for none.

    mapping: "uv" blends into the head's own UVs, "cylinder" onto a cylinder, and "view" also by the viewer's direction.
    """

    size: int = 2048
    mapping: str = "uv"

    def __post_init__(self) -> None:
        if self.mapping not in MAPPINGS or self.size not in TEXTURE_SIZES:
            raise ValueError(f"the mappings are {', '.join(MAPPINGS)}, and the sizes {TEXTURE_SIZES}")


@dataclass(frozen=True)
class PhotoSettings:
    """focal_mm, lens_file: the lens of all photos, as in CaptureSettings; otherwise EXIF's, or estimated."""

    focal_mm: float | None = None
    lens_file: str = ""
    texture: TextureSettings = TextureSettings()


@dataclass(frozen=True)
class ScanSettings:
    """smoothness: from 0, which follows the scan's noise, to MAX_SMOOTHING. keep_detail: a sequence's, as shape keys.

    rate: the frames a second of a sequence.
    """

    smoothness: float = 1.0
    keep_detail: bool = False
    rate: float = 24.0
    texture: TextureSettings = TextureSettings()

    def __post_init__(self) -> None:
        if not (0 <= self.smoothness <= MAX_SMOOTHING and 0.01 <= self.rate <= 1000):
            raise ValueError(f"smoothness must be from 0 to {MAX_SMOOTHING:g}, and the rate from 0.01 to 1000")
