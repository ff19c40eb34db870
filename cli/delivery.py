"""Writing one take or many: a file for each line or one for all, as a game engine takes them, and their table."""

import argparse
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

from ..core.errors import InputError
from ..core.face.double_settings import DoubleSettings
from ..core.lines.engines import ANIMATIONS, NAME, file_for
from ..core.lines.line import safe_name
from ..core.progress import reporting
from ..core.settings import ENGINES, EngineSettings
from .acting import Acting
from .cleanup_flags import cleanup_of
from .console import progress_bar, show, warn
from .flags import add_file, checked, settings_of
from .outputs import SCENES, check_outputs, write_outputs
from .performance import Performance, full_name

if TYPE_CHECKING:
    from ..core.face.head import Head
    from ..core.face.take import Take
    from ..core.tensor.model import FaceModel
    from ..scene.character.rigging import Rigging
    from ..scene.performance.target import Target

_TABLES = (".csv", ".json")


def add_engine_flags(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("for a game engine", "All but --table apply to .glb and .fbx")
    add = group.add_argument
    add("--face-only", action="store_true", help="key only what the take moves, to lie over a body's animation")
    add("--no-mesh", dest="mesh", action="store_false", help="write the animation without the meshes")
    rate = "the keys a second (default: the take's rate)"
    add("--fps", type=checked(EngineSettings, "rate", float), metavar="FPS", help=rate)
    fade = "come from rest and go back over so long; implies --face-only"
    add("--fade", type=checked(EngineSettings, "fade", float), default=0.0, metavar="SECONDS", help=fade)
    add("--engine", choices=ENGINES, default="", help="use its axes, units and file names")
    add_file(group, "--table", "a .csv or a .json file for the name, length, words and visemes of each line")


def engine_of(options: argparse.Namespace) -> EngineSettings:
    return EngineSettings(options.face_only, options.mesh, options.fps, options.fade, options.engine)


def output_for(pattern: Path, name: str, options: argparse.Namespace) -> Path:
    return file_for(pattern, name, options.engine, _model_name(options))


def check_delivery(
    options: argparse.Namespace, names: Sequence[str], inputs: Sequence[Path | None], endings: Iterable[str]
) -> None:
    """Refuse the outputs of lines with these names that could not be written."""
    paths = list(dict.fromkeys(output_for(each, name, options) for each in options.output for name in names))
    check_outputs(paths, inputs, list(endings))
    if options.table:
        check_outputs([options.table], inputs, _TABLES)
        if options.table.resolve() in map(Path.resolve, paths):
            raise InputError(options.table, "is also another output; choose another name")


def require_file_for_each(options: argparse.Namespace) -> None:
    for path in options.output:
        if NAME not in str(path) and path.suffix.lower() not in SCENES:
            advice = f"give a name such as {NAME}{path.suffix or '.take'}"
            raise InputError(path, f"is one file for many lines, which only {', '.join(SCENES)} can be; {advice}")


def write_table(options: argparse.Namespace, takes: Sequence["Take"]) -> None:
    """That of --table, if it was given."""
    if not options.table:
        return
    from ..core.editing.cleanup import edited
    from ..core.lines.table import row_of, write_line_table

    with progress_bar() as progress:
        named = (replace(edited(take, cleanup_of(options)), name=take.label) for take in takes)
        write_line_table(map(row_of, reporting(named, len(takes), "Timing the lines", progress)), options.table)
    show(f"Wrote {options.table}")


@dataclass(frozen=True)
class Delivery:
    """Who acts a command's takes: a character, or else the model's head, perhaps painted."""

    options: argparse.Namespace
    model: "FaceModel | None"
    rigging: "Rigging | None"
    painted: "Head | None" = None

    def write(self, takes: Iterable["Take"], many: bool = False) -> int:
        """Write all outputs, each take's own as soon as it comes. Gives the number of takes."""
        shared = [path for path in dict.fromkeys(self.options.output) if self._is_from_clips(path, many)]
        own, kept = [path for path in self.options.output if path not in shared], []
        for take in takes:
            self._write_own(take, [output_for(path, safe_name(take.label), self.options) for path in own], many)
            kept.append(take)
        if kept:
            write_table(self.options, kept)
        if kept and shared:
            self._write_clips(kept, shared)
        return len(kept)

    def _is_from_clips(self, path: Path, many: bool) -> bool:
        """Whether a file is cut from a timeline that has all the takes."""
        holds_all = many and NAME not in str(path)
        if path.suffix.lower() not in ANIMATIONS:
            return holds_all
        return holds_all or engine_of(self.options) != EngineSettings() or (many and self.rigging is not None)

    def _write_own(self, take: "Take", paths: Sequence[Path], many: bool) -> None:
        options, results = self.options, dict[str, object]()
        if self.model:
            results["take"] = replace(Performance.cleaned(take, self.model, options), painted=self.painted)
        if self.rigging:
            look = getattr(options, "render", "draft")
            acting = Acting(self.rigging, take, options.head_motion, cleanup_of(options), look)
            results["character" if self.model else "retarget"] = acting
        write_outputs(paths, **results)
        for acted in results.values():
            if many and isinstance(acted, Acting):
                acted.withdraw()

    def _write_clips(self, takes: Sequence["Take"], paths: Sequence[Path]) -> None:
        from ..scene.output.pipeline import export_actors, line_up, open_head
        from ..scene.performance.on_character import CharacterTarget

        options, settings = self.options, engine_of(self.options)
        blends = [path for path in paths if path.suffix.lower() not in ANIMATIONS]
        animations = [path for path in paths if path not in blends]
        for group in [[*animations, *blends]] if self.rigging else filter(None, (animations, blends)):
            is_shown = group[-1] in blends
            if self.rigging:
                target: Target = CharacterTarget(self.rigging.character, self.rigging)
            elif self.model:
                file, double = full_name(options.model), settings_of(options, DoubleSettings)
                target = open_head(takes[0], self.model, file, self.painted, double, fixed=not is_shown)
            with progress_bar() as progress:
                acted = reporting(takes, len(takes), "Keying the lines", progress)
                clips, notes = line_up(target, acted, cleanup_of(options), options.head_motion, settings.rate, is_shown)
            warn(note for note in notes if not (self.rigging and note in self.rigging.notes))
            for path in group:
                for written in export_actors([target], path, True, settings, clips, _model_name(options)):
                    show(f"Wrote {written}")


def _model_name(options: argparse.Namespace) -> str:
    return options.character.stem if options.character else ""
