"""Flags that have no effect beside the others that were given."""

import argparse
from collections.abc import Iterator

from ..core.face.double_settings import DoubleSettings
from ..core.lines.engines import ANIMATIONS
from ..core.settings import VIDEO_ENDINGS, CaptureSettings, SpeakSettings, SplitSettings


def idle_flags(options: argparse.Namespace) -> list[str]:
    """A line for each, for any command."""
    found = (*_of_capture(vars(options)), *_of_speak(options), *_of_lines(vars(options)))
    return [f"{flag} has no effect {when}" for flag, when in found]


def _of_capture(given: dict) -> Iterator[tuple[str, str]]:
    if given.get("full_range") and not given.get("performer_file") and not given.get("split"):
        yield "--full-range", "without --performer"
    if given.get("exaggerate") and not given.get("character"):
        yield "--exaggerate", "without --character"
    if given.get("character"):
        chosen = {
            "--hair": given.get("hair", DoubleSettings.hair) != DoubleSettings.hair,
            "--no-bust": not given.get("bust", True),
        }
        yield from ((flag, "with --character") for flag, is_given in chosen.items() if is_given)
    if given.get("focal_mm") and given.get("lens_file"):
        yield "--focal", "with --camera"
    if clip := given.get("clip"):
        if given.get("again") and not given.get("only") and not clip.is_dir():
            yield "--again", "without a folder of videos"
        has_rate = given.get("sequence_rate", CaptureSettings.sequence_rate) != CaptureSettings.sequence_rate
        if has_rate and clip.suffix.lower() in VIDEO_ENDINGS:
            yield "--sequence-rate", "on a video, which has its own rate"


def _of_speak(options: argparse.Namespace) -> Iterator[tuple[str, str]]:
    if "onto" not in options:
        return
    beyond_mouth = {
        "--expression": "expression",
        "--expression-strength": "expression_strength",
        "--no-blinks": "blinks",
        "--no-gestures": "gestures",
        "--rate": "rate",
    }
    given = [flag for flag, field in beyond_mouth.items() if getattr(options, field) != getattr(SpeakSettings, field)]
    if options.onto:
        yield from ((flag, "with --onto, which replaces only the mouth") for flag in given)
    elif "--expression-strength" in given and not options.expression:
        yield "--expression-strength", "without --expression"


def _of_lines(given: dict) -> Iterator[tuple[str, str]]:
    if given.get("split"):
        unused = {"--text": given["text"], "--rest-frame": given["rest_frame"] is not None}
        yield from ((flag, "with --split") for flag, is_given in unused.items() if is_given)
    elif "split" in given:
        unused = {"--keep": given["keep"], "--pause": given["pause"] != SplitSettings.pause}
        yield from ((flag, "without --split") for flag, is_given in unused.items() if is_given)
    if "face_only" in given and not any(path.suffix.lower() in ANIMATIONS for path in given["output"]):
        unused = {f"--{name.replace('_', '-')}": given[name] for name in ("face_only", "fps", "fade", "engine")}
        unused["--no-mesh"] = not given["mesh"]
        yield from ((flag, "without a .glb or an .fbx") for flag, is_given in unused.items() if is_given)
