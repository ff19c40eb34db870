"""A character's file, and the files in which it acts a take."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from ..core.errors import InputError
from .console import progress_bar, say, show
from .outputs import why_no_blender

if TYPE_CHECKING:
    import bpy

    from ..core.face.take import Take
    from ..scene.character.rigging import Rigging

_ORDER = (".csv", ".glb", ".fbx", ".mp4", ".blend")
"""The .blend is last, as it may be given a camera and lights."""


def open_character(path: Path, mapping: Path | None = None, name: str | None = None) -> "Rigging":
    """Load and study a character, so that a bad one is refused before any long work."""
    if cause := why_no_blender():
        raise InputError(path, cause)
    from ..core.retarget.mapping import load_choices
    from ..scene.blender.quiet import quiet
    from ..scene.character.load import load_character
    from ..scene.character.members import store_choices
    from ..scene.character.rigging import study

    choices = load_choices(mapping) if mapping else None
    with quiet():
        character = load_character(path, name)
    try:
        rigging = study(character, choices)
    except InputError as error:
        raise InputError(path, str(error)) from error
    if choices:
        store_choices(character.root, choices)
    for note in rigging.notes:
        say(f"note: {note}")
    return rigging


def write_character(
    rigging: "Rigging",
    take: "Take",
    paths: Sequence[Path],
    head_motion: bool,
    render: str = "draft",
    tolerance: float = 0.0,
) -> None:
    ordered = sorted(dict.fromkeys(paths), key=lambda path: _ORDER.index(path.suffix.lower()))
    staged = False
    for path in ordered:
        ending = path.suffix.lower()
        if ending != ".csv" and not staged:
            _stage(rigging, take, head_motion, tolerance)
            staged = True
        _write(rigging, take, path, render)
        show(f"Wrote {path}")


def _stage(rigging: "Rigging", take: "Take", head_motion: bool, tolerance: float) -> None:
    """A user's .blend that has animation keeps its frame rate."""
    import bpy

    from ..scene.animation.keys import keying
    from ..scene.performance.on_character import apply_to_character
    from ..scene.performance.perform import Staging

    staging = Staging(head_motion, adopt_rate=not bpy.data.filepath or not bpy.data.actions)
    with keying(tolerance):
        notes = apply_to_character(bpy.context.scene, rigging.character, take, staging, rigging=rigging)
    for note in notes:
        if note not in rigging.notes:
            say(f"warning: {note}")


def _set_up_studio(objects: "Sequence[bpy.types.Object]") -> None:
    """Make an imported character ready to render."""
    import bpy

    from ..scene.blender.studio import add_lights, is_lit, own_camera
    from ..scene.output.render_framing import add_portrait_camera

    scene = bpy.context.scene
    scene.camera = own_camera(scene) or add_portrait_camera(scene, objects)
    if not is_lit(scene):
        add_lights(scene, scene.camera)


def _write(rigging: "Rigging", take: "Take", path: Path, render: str) -> None:
    import bpy

    from ..core.exchange.take_table import write_take_table
    from ..scene.output.export import export_scene
    from ..scene.output.render import RenderSettings, render_movie
    from ..scene.performance.on_character import as_solved

    ending, objects, notes = path.suffix.lower(), rigging.character.objects, []
    with progress_bar() as progress:
        progress(f"Writing {path.suffix}", 0)
        if ending == ".csv":
            write_take_table(as_solved(take, rigging), path)
        elif ending == ".mp4":
            notes = render_movie(bpy.context.scene, objects, path, RenderSettings(render), progress)
        else:
            if ending == ".blend" and not bpy.data.filepath:
                _set_up_studio(objects)
            export_scene(path, objects)
    for note in notes:
        say(f"warning: {note}")
