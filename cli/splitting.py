"""`facetensor capture --split`: each line of a recording."""

import argparse
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from ..core.errors import InputError
from ..core.lines.line import Split
from ..core.settings import CaptureSettings, SplitSettings, TextureSettings
from .console import progress_bar, show, show_table, warn
from .delivery import Delivery, check_delivery
from .flags import add_file, checked, settings_of
from .outputs import WRITERS

if TYPE_CHECKING:
    from ..core.face.take import Take
    from ..scene.character.rigging import Rigging


def add_split(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("lines", "OUT has {name} for each line's name, or is one file for all")
    add = group.add_argument
    add("--split", action="store_true", help="find the lines by their pauses, and capture each")
    add_file(group, "--script", "a table with the columns name and text, or subtitles, to name the lines by")
    pause = "the quiet that ends a line which is not in a script (default: %(default)s)"
    add(
        "--pause",
        type=checked(SplitSettings, "pause", float),
        default=SplitSettings.pause,
        metavar="SECONDS",
        help=pause,
    )
    keep = "these seconds are a line too, such as a silent reaction; as often as you like"
    add("--keep", type=_stretch, action="append", metavar="START:END[=NAME]", help=keep)


def _stretch(text: str) -> tuple[float, float, str]:
    seconds, _, name = text.partition("=")
    try:
        start, end = map(float, seconds.split(":"))
        return SplitSettings(keep=((start, end, name),)).keep[0]
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not from one second to a later one, as 12.5:15=nod") from None


def capture_split(
    options: argparse.Namespace,
    rigging: "Rigging | None",
    texture: TextureSettings | None,
    inputs: Sequence[Path | None],
) -> None:
    from ..core.capture.pipeline import performer_of
    from ..core.face.model_file import load_model
    from ..core.io.video import open_clip, part_of
    from ..core.lines.capturing import capture_lines, learn_from_recording
    from ..core.lines.split import split_lines

    settings, model = settings_of(options, CaptureSettings), load_model(options.model)
    performer = performer_of(settings, model)
    footage = open_clip(options.clip, settings.sequence_rate, settings.lens_file)
    splitting = SplitSettings(str(options.script or ""), options.pause, tuple(options.keep or ()))
    with progress_bar() as progress:
        split = split_lines(part_of(footage, settings.start, settings.end), splitting, progress)
    _show(split)
    check_delivery(options, [line.name for line in split.lines], inputs, WRITERS["take"])
    if performer is None:
        with progress_bar() as progress:
            painting = texture or TextureSettings(0)
            performer, notes = learn_from_recording(footage, split.lines, model, settings, painting, progress)
        warn(notes)

    def takes() -> Iterator["Take"]:
        for line in split.lines:
            left: list[str] = []
            with progress_bar() as progress:
                captured = list(capture_lines(footage, [line], model, settings, performer, progress, left.append))
            warn(left)
            for take in captured:
                warn(take.warnings)
                yield take

    painted = performer.head if texture and performer.head.looks else None
    if not (count := Delivery(options, model, rigging, painted).write(takes(), many=True)):
        raise InputError(options.clip, "none of its lines could be captured")
    show(f"Captured {count} of {len(split.lines)} lines")


def _show(split: Split) -> None:
    rows = ([line.name, f"{line.start:.2f}", f"{line.end:.2f}", line.text] for line in split.lines)
    show_table([["line", "start", "end", "text"], *rows])
    warn(split.reports)
