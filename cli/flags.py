"""The flags that several commands share."""

import argparse
from collections.abc import Callable, Collection
from dataclasses import fields
from pathlib import Path
from typing import Any, TypeVar

from ..core.face.double_settings import HAIR_STYLES, DoubleSettings
from ..core.io.rates import DEFAULT_RATE, check_rate
from ..core.retarget.mapping import EXAGGERATIONS
from ..core.settings import LIMITS, QUALITIES, SOUND_USES, TEXTURE_SIZES, CaptureSettings, TextureSettings
from .console import say

WRONG_USAGE = 2
Settings = TypeVar("Settings")
Parser = argparse._ActionsContainer
CHARACTER_FILE = "a .blend, .glb, .gltf, .vrm, .fbx or .obj file"
TEXT = "what is said, or a .txt file or subtitles with it; this makes the timing of the lips exact"


def add_file(parser: Parser, name: str, text: str, metavar: str = "FILE", **more: Any) -> None:  # noqa: ANN401
    parser.add_argument(name, type=Path, metavar=metavar, help=text, **more)


def add_output(parser: Parser, metavar: str, text: str) -> None:
    parser.add_argument("-o", "--output", type=Path, required=True, metavar=metavar, help=text)


def add_outputs(parser: Parser, endings: Collection[str]) -> None:
    text = f"a file to write, as often as you like; its ending picks the format: {' '.join(endings)}"
    parser.add_argument("-o", "--output", type=Path, action="append", required=True, metavar="OUT", help=text)


def add_model(parser: Parser, verb: str = "fit") -> None:
    add_file(parser, "--model", f"a .model file to {verb} in place of the built-in head")


def add_head_motion(parser: Parser) -> None:
    text = "keep the head still in .blend, .glb, .fbx and .mp4"
    parser.add_argument("--no-head-motion", dest="head_motion", action="store_false", help=text)


def add_double(parser: Parser) -> None:
    text = "the generated head's hair in .blend, .glb and .fbx (default: the performer's own, or else short)"
    parser.add_argument("--hair", choices=HAIR_STYLES, default=DoubleSettings.hair, help=text)
    parser.add_argument("--no-bust", dest="bust", action="store_false", help="leave out its shoulders and skeleton")


def add_exaggeration(parser: Parser) -> None:
    def check(exaggeration: float) -> None:
        if not EXAGGERATIONS[0] <= exaggeration <= EXAGGERATIONS[1]:
            raise ValueError("it must be from {:g} to {:g}".format(*EXAGGERATIONS))

    text = "how much larger than life the character acts, such as 1.5 for a cartoon (default: 1)"
    parser.add_argument("--exaggerate", type=checked(check, "exaggeration", float), metavar="FACTOR", help=text)
    scale = "move the face as far as the performer's moves, and not over the range of the character's own keys"
    parser.add_argument("--true-scale", action="store_true", help=scale)


def add_texture_size(parser: Parser) -> None:
    text = "the side of the skin's texture, or 0 for none (default: %(default)s)"
    parser.add_argument("--texture-size", type=int, choices=TEXTURE_SIZES, default=TextureSettings.size, help=text)


def add_take(parser: Parser) -> None:
    add, kinds = parser.add_argument, "a take table, or a file of Live Link Face, Face Cap, Audio2Face or MediaPipe"
    add_file(parser, "take", f"a .take file, {kinds}", "TAKE")
    add("--swap-sides", action="store_true", help="exchange TAKE's left and right shapes, as some iPhone files need")
    untimed = "the frames a second of a TAKE that has no times (default: %(default)g)"
    add("--rate", type=checked(check_rate, "rate", float), default=DEFAULT_RATE, metavar="FPS", help=untimed)


def setting_adder(parser: Parser, settings: type) -> Callable[..., None]:
    """A function that adds flags, parted by spaces, for one field of a settings class, with its default and checks."""

    def add(flags: str, field: str, parse: Callable[[str], Any], text: str, values: str | Collection[str]) -> None:
        default, check = getattr(settings, field), checked(settings, field, parse)
        text += " (default: %(default)s)" if default else ""
        metavar = values if isinstance(values, str) else f"{{{','.join(values)}}}"
        parser.add_argument(*flags.split(), dest=field, type=check, default=default, help=text, metavar=metavar)

    return add


def add_settings(parser: argparse.ArgumentParser) -> None:
    """A flag for each field of CaptureSettings."""
    group = parser.add_argument_group("capture settings")
    add = setting_adder(group, CaptureSettings)
    add("--quality", "quality", str, "how much time to spend on accuracy", QUALITIES)
    add("--start", "start", float, "capture only from this second of the footage on", "SECONDS")
    add("--end", "end", float, "capture only up to this second", "SECONDS")
    add_lens(group)
    limits = "keep each expression between 0 and 1, only draw it towards rest, or allow only mixes of the model's own"
    add("--limits --guard", "guard", str, limits, LIMITS)
    add("--smoothing", "smoothing", float, "smoothing over time: 0 is none", "AMOUNT")
    rest = "the frame, from 1, with the resting face (default: found)"
    add("--rest-frame", "rest_frame", lambda text: int(text) - 1, rest, "N")
    add("--person", "person", int, "whom to follow, from 1 at the left (default: the largest face)", "N")
    same = "take every shot for the performer, however unlike"
    group.add_argument("--same-person", dest="skip_others", action="store_false", help=same)
    add("--sequence-rate", "sequence_rate", float, "the frames a second of an image sequence", "FPS")
    add("--performer", "performer_file", str, "a person from `performer`, whose face and rest are kept", "FILE")
    full = "scale each channel so that the greatest that the performer has shown is 1"
    group.add_argument("--full-range", action="store_true", help=full)
    add("--tracker", "tracker_file", str, "a trained tracker, in place of the network", "FILE")
    add("--text", "text", str, TEXT, "WORDS")
    add("--sound", "use_sound", str, "when speech in the clip's sound helps; auto is where the lips agree", SOUND_USES)


def add_lens(parser: Parser) -> None:
    add = setting_adder(parser, CaptureSettings)
    add("--focal", "focal_mm", float, "the lens, as on a full-frame camera (default: estimated)", "MM")
    add("--camera", "lens_file", str, "a camera from `calibrate`, in place of --focal", "FILE")


def checked(settings: Callable[..., object], field: str, parse: Callable[[str], Any]) -> Callable[[str], Any]:
    """A parser of one flag. A value that the settings refuse is wrong usage."""

    def check(text: str) -> object:
        try:
            value = parse(text)
        except ValueError:
            raise argparse.ArgumentTypeError(f"{text!r} is not a {'' if parse is float else 'whole '}number") from None
        try:
            settings(**{field: value})
        except ValueError as error:
            raise argparse.ArgumentTypeError(str(error)) from None
        return value

    return check


def settings_of(options: argparse.Namespace, settings: type[Settings]) -> Settings:
    """Flags that are each valid may still contradict each other, which is wrong usage too."""
    try:
        return settings(**{each.name: getattr(options, each.name) for each in fields(settings)})  # type: ignore[arg-type]
    except ValueError as error:
        say(f"error: {error}")
        raise SystemExit(WRONG_USAGE) from None
