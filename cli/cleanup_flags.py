"""The flags of a clean-up, for every command that has a take."""

import argparse
from collections.abc import Callable
from pathlib import Path
from typing import Any

from ..core.editing.settings import PARTS, Adjustment, Cleanup, Mood, Stretch
from ..core.errors import InputError
from ..core.face.arkit import NAMES
from ..core.face.presets import EXPRESSION, expression_file, load_preset
from ..core.face.regions import GROUPS

_WITHIN = "End a gain, an offset, --mood or --smooth with @FIRST:LAST to limit it to those frames, with soft ends."
_LAST_FRAME = 1_000_000  # Blender stops at 1,048,574
_TARGETS = {name.lower(): name for name in (*GROUPS, *NAMES)}


def add_cleanup(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("clean-up", f"NAME is an ARKit channel, or one of: {' '.join(GROUPS)}. {_WITHIN}")
    add = group.add_argument
    for field, form, verb in (("gain", "NAME=FACTOR", "multiply"), ("offset", "NAME=AMOUNT", "add to")):
        text = f"{verb} a channel or a region; as often as you like"
        add(f"--{field}", dest="adjustments", action="append", type=_adjustment(field, form), metavar=form, help=text)
    add("--smooth", type=_smoothing, default=(0.0, None), metavar="SECONDS", help="blur over time; try 0.04")
    add("--symmetry", type=_amount("symmetry"), default=0.0, metavar="AMOUNT", help="make the sides alike, from 0 to 1")
    add("--link-blinks", action="store_true", help="close both eyes together")
    add("--mirror", action="store_true", help="swap left and right")
    frames = "keep only these frames, counted from 1; either may be left out. All are still captured"
    add("--frames", type=_usage(_range, "FIRST:LAST"), default=(0, None), metavar="FIRST:LAST", help=frames)
    mood = "a preset beneath the speech, such as Sad=0.4, or a .json file"
    add("--mood", type=_usage(_mood, "NAME=STRENGTH"), metavar="NAME=STRENGTH", help=mood)
    lens = "a frame, from 1, in which the performer looks into the lens"
    add("--lens-frame", type=_usage(_lens_frame, "FRAME"), metavar="FRAME", help=lens)
    add("--keep-tilt", action="store_true", help="keep a tilt of the head that is held throughout")
    fewer = "leave out the keys that a curve can do without, within this much of a slider; try 0.01"
    add("--tolerance", type=_amount("tolerance"), default=0.0, metavar="AMOUNT", help=fewer)


def add_clip_flags(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("clip").add_argument
    at = "add the take at this frame to what a .blend's character already acts (default: replace that)"
    add("--at", type=_usage(_frame, "FRAME"), metavar="FRAME", help=at)
    only = f"move only these, with commas between them: {' '.join(PARTS)}"
    add("--regions", type=_usage(_regions, "list"), default=Cleanup.regions, metavar="NAMES", help=only)
    add("--clips", action="store_true", help="give a .glb or an .fbx a named animation for each clip, not one in all")
    add("--head-travel", action="store_true", help="lean the chest, so that the head moves as well as turns")


def cleanup_of(options: argparse.Namespace) -> Cleanup:
    return Cleanup(
        mirror=options.mirror,
        smoothing=options.smooth[0],
        smooth_within=options.smooth[1],
        regions=getattr(options, "regions", Cleanup.regions),
        travel=getattr(options, "head_travel", False),
        symmetry=options.symmetry,
        link_blinks=options.link_blinks,
        adjustments=tuple(options.adjustments or ()),
        first=options.frames[0],
        last=options.frames[1],
        tolerance=options.tolerance,
        mood=options.mood,
        lens_frame=options.lens_frame,
        keep_tilt=options.keep_tilt,
    )


def _usage(parse: Callable[[str], Any], form: str) -> Callable[[str], Any]:
    """A parser of one flag whose refusals are cases of wrong usage."""

    def check(text: str) -> object:
        try:
            return parse(text)
        except ValueError as error:
            raise argparse.ArgumentTypeError(f"{text!r} is no valid {form}: {error}") from None

    return check


def _amount(field: str) -> Callable[[str], Any]:
    def parse(text: str) -> object:
        values: dict[str, Any] = {field: _number(text)}
        return getattr(Cleanup(**values), field)

    return _usage(parse, "amount")


def _adjustment(field: str, form: str) -> Callable[[str], Any]:
    def parse(text: str) -> Adjustment:
        text, within = _limited(text)
        name, _, value = text.partition("=")
        if name.lower() not in _TARGETS:
            raise ValueError(f"the name is no ARKit channel, and none of {', '.join(GROUPS)}")
        return Adjustment(_TARGETS[name.lower()], within=within, **{field: _number(value)})

    return _usage(parse, form)


def _mood(text: str) -> Mood:
    text, within = _limited(text)
    name, given, strength = text.partition("=")
    try:
        weights = load_preset(expression_file(name), EXPRESSION).weights
    except InputError as error:
        raise ValueError(error.cause) from None
    return Mood(Path(name).stem, tuple(weights.items()), _number(strength) if given else Mood.strength, within)


def _lens_frame(text: str) -> int | None:
    return Cleanup(lens_frame=_frame(text) - 1).lens_frame


def _limited(text: str) -> tuple[str, Stretch | None]:
    text, limited, frames = text.partition("@")
    return text, Stretch(*_range(frames)) if limited else None


def _smoothing(text: str) -> tuple[float, Stretch | None]:
    amount, within = _usage(_limited, "SECONDS@FIRST:LAST")(text)
    return _amount("smoothing")(amount), within


def _regions(text: str) -> tuple[str, ...]:
    return Cleanup(regions=tuple(text.lower().split(","))).regions


def _range(text: str) -> tuple[int, int | None]:
    first, colon, last = text.partition(":")
    if not colon or not all(part.isdecimal() for part in (first, last) if part):
        raise ValueError("give whole numbers, as in 30:120")
    cleanup = Cleanup(first=int(first or 1) - 1, last=int(last) - 1 if last else None)
    return cleanup.first, cleanup.last


def _frame(text: str) -> int:
    if not text.isdecimal() or int(text) > _LAST_FRAME:
        raise ValueError(f"give a whole number from 0 to {_LAST_FRAME:,}")
    return int(text)


def _number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise ValueError("a number is needed") from None
