"""A portrait as a .blend, .glb or .fbx file."""

from pathlib import Path

import bpy

from ...core.face.head import Head
from ...core.face.take import Take
from ...core.tensor.model import FaceModel
from ..blender.quiet import quiet
from ..blender.studio import add_lights
from ..blender.view import look_at, select_only, show_colours
from ..head.build import add_fixed_head, add_head
from ..head.photos import photo_cameras, show_photo
from ..head.textured import make_portrait
from ..performance.perform import apply_take
from ..performance.target import Staging, target_of
from .export import export_scene
from .render_framing import add_portrait_camera


def export_portrait(
    portrait: Head, model: FaceModel, path: Path, take: Take | None = None, model_file: str = ""
) -> None:
    """This replaces the file that Blender has open with an empty one. Other programs get the plain texture alone."""
    with quiet():
        bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    context, is_blend = bpy.context, path.suffix.lower() == ".blend"
    if is_blend:
        make_portrait(head := add_head(context, model, model_file), model, portrait)
        head.data.update()
    else:
        own = portrait.as_model(model, model.name)
        head, model = add_fixed_head(context, own, portrait.identity[:0]), own
    if take is not None:
        staging = Staging(camera=False, sound=False, adopt_rate=True, identity=False)
        apply_take(context.scene, target_of(head, model), take, staging)
    if is_blend:
        context.view_layer.update()
        if cameras := photo_cameras(head):
            show_photo(
                context.scene,
                next(each for each in cameras if each.name.startswith(Path(portrait.views[0].name).stem[:50])),
            )
        else:
            context.scene.camera = add_portrait_camera(context.scene, [head])
        add_lights(context.scene)
        select_only(context, head)
        show_colours(context, bpy.data.screens.get("Layout"))
        look_at(bpy.data.screens.get("Layout"), head)
    export_scene(path, [head])
