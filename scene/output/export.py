"""The open scene, a take on a head, or a fitted head, as a .blend, .glb or .fbx file."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path

import bpy
import numpy as np

from ...core.editing.settings import Cleanup
from ...core.editing.stored import Fields, fields_of
from ...core.errors import InputError
from ...core.face.double_settings import DoubleSettings
from ...core.face.head import Head
from ...core.face.revisions import sized_for
from ...core.face.take import Take
from ...core.io.atomic import replacing
from ...core.io.cut import Cut
from ...core.io.glb import BakedGlb, stretch_times
from ...core.lines.engines import ANIMATIONS, NAME, PRESETS
from ...core.settings import EngineSettings
from ...core.tensor.model import FaceModel
from ..animation.clips import Clip
from ..animation.strips import clip_strips, tracks_of
from ..blender import compat, records
from ..blender.quiet import quiet
from ..blender.studio import add_backdrop, add_lights, rendered_objects
from ..blender.timing import scene_rate, set_scene_rate
from ..blender.view import look_at, look_through_camera, select_only, show_colours
from ..character.rest import set_for_now
from ..head.build import add_fixed_head, add_head
from ..head.double import choose_double, complete_double, note_seen
from ..head.parts import with_parts
from ..head.photos import photo_cameras, show_photo
from ..head.textured import paint_head, shape_head
from ..performance.actors import target_of
from ..performance.perform import add_clip
from ..performance.target import Staging, Target
from .named_clips import clip_files, frames_of, mute_own_animation, named_clips, rest_frame_of, stack_for_each
from .render_framing import add_portrait_camera
from .stand_ins import stand_in_for_meshes
from .still_meshes import hold_meshes_still

ENDINGS = (".blend", ".glb", ".fbx")
Objects = Sequence[bpy.types.Object] | None


def export_scene(path: Path, objects: Objects = None, as_clips: bool = False) -> None:
    """Write the open scene as it plays over its frame range, with layers, drivers and constraints baked.

    objects: all that a .glb or an .fbx is to hold, beside their parents. None is all that a render would show.
    as_clips: such a file gets an animation for each of their clips, with all that plays during it.
    """
    if as_clips and Path(path).suffix.lower() in ANIMATIONS:
        export_clips(Path(path), shown_objects() if objects is None else objects, EngineSettings())
        return
    with _writing(Path(path)) as file:
        _write(file, objects, bake=True)


def export_clips(
    path: Path,
    objects: Sequence[bpy.types.Object],
    settings: EngineSettings,
    clips: Mapping[str, Clip] | None = None,
    model: str = "",
) -> list[Path]:
    """Write clips as the named animations of a .glb or an .fbx, or of one for each if the path has NAME.

    clips: by their names; None is all that the objects have. model: the character's name in those of the files.
    Returns the files.
    """
    scene, clips = bpy.context.scene, clips or named_clips(objects, NAME in str(path) or bool(settings.engine))
    rates = scene_rate(scene), settings.rate or scene_rate(scene)
    rest = rest_frame_of(objects) if settings.face_only else None
    cuts = {name: Cut.of(frames_of(clip), rates, settings.fade, rest) for name, clip in clips.items()}
    files, baked = clip_files(path, clips, settings.engine, model), None
    with ExitStack() as stack:
        stack.callback(scene.frame_set, scene.frame_current, subframe=scene.frame_subframe)
        collection = _gather(stack, objects)
        members = list(bpy.data.collections[collection].objects)
        if settings.face_only:
            mute_own_animation(stack, members)
        if not settings.mesh:
            stand_in_for_meshes(stack, members)
        stack.callback(_set_range, scene, scene.frame_start, scene.frame_end)
        ends = [frame for clip in clips.values() for frame in frames_of(clip)]
        _set_range(scene, min(ends), rest or max(ends))
        for target, names in files.items():
            own = {name: cuts[name] for name in names}
            with _writing(target) as file, ExitStack() as writing:
                if file.suffix == ".fbx":
                    stack_for_each(writing, own, settings.rate)
                    _write_fbx(writing, file, collection, PRESETS[settings.engine].fbx)
                    continue
                if baked is None:
                    _write_glb(writing, file, collection, bake=True)
                    baked = BakedGlb(file, rates[0], scene.frame_start)
                baked.write(file, own)
    return list(files)


def export_take(
    take: Take,
    model: FaceModel,
    path: Path,
    head_motion: bool = True,
    model_file: str = "",
    painted: Head | None = None,
    cleanup: Cleanup | None = None,
    double: DoubleSettings | None = None,
) -> None:
    """Write the format that the path's ending names. This replaces the file that Blender has open with an empty one."""
    with _writing(Path(path)) as file:
        bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
        settings = fields_of(cleanup or Cleanup())
        if Path(path).suffix.lower() == ".blend":
            head = add_head(bpy.context, model, model_file)
            if painted:
                paint_head(head, model, painted)
            add_clip(
                bpy.context.scene, target_of(head, model), take, Staging(head_motion, adopt_rate=True), None, settings
            )
            add_parts(head, model, double)
            look_through_camera(present(head))
        else:
            head = _stage_asset(take, painted.dressed(model) if painted else model, head_motion, settings)
            add_parts(head, model, double, painted)
        _write(file, None, bake=False)


def add_parts(
    head: bpy.types.Object, model: FaceModel, double: DoubleSettings | None, painted: Head | None = None
) -> None:
    """painted: the head whose hair and clothes it is to have, unless it has been dressed as that."""
    if painted and painted.looks:
        note_seen(head, painted.looks)
    if double:
        choose_double(head, double)
        complete_double(head, model)


@contextmanager
def _writing(path: Path) -> Iterator[Path]:
    """The file to write, which takes the path's place if the block ends well."""
    ending = path.suffix.lower()
    if ending not in ENDINGS:
        raise InputError(path, f"its ending is none of {', '.join(ENDINGS)}")
    with replacing(path.absolute()) as draft, quiet():
        draft.touch()  # an unwritable place fails here, plainly and before the work
        draft.unlink()
        written = draft.with_suffix(ending)  # Blender's exporters add their ending to one in upper case
        try:
            yield written
            written.replace(draft)
        except RuntimeError as error:
            raise InputError(path, f"cannot be written: {_cause(error)}") from error
        finally:
            if not draft.exists():
                written.unlink(missing_ok=True)


def _cause(error: RuntimeError) -> str:
    return [line for line in str(error).splitlines() if line.strip() and not line.startswith("Location:")][-1]


def present(head: bpy.types.Object) -> bpy.types.Screen | None:
    """Light and select the head of a new file, and return the screen that the file opens with."""
    add_lights(bpy.context.scene)
    add_backdrop(bpy.context.scene.world)
    bpy.context.scene.view_settings.view_transform = "Standard"  # AgX greys the skin and flattens its folds
    select_only(bpy.context, head)
    show_colours(bpy.context, screen := bpy.data.screens.get("Layout"))
    return screen


def fixed_head_for(take: Take, model: FaceModel) -> Target:
    """A new head with this take's face, and no sliders."""
    identity = take.identity_in(model) if take.was_fitted_with(model) else np.zeros(model.identity_count)
    model = sized_for(take, model)
    return target_of(add_fixed_head(bpy.context, model, identity), model)


def _stage_asset(take: Take, model: FaceModel, head_motion: bool, settings: Fields) -> bpy.types.Object:
    """The head alone, starting at second 0, at a whole rate as game engines like it."""
    scene = bpy.context.scene
    scene.frame_start = scene.frame_current = 0
    set_scene_rate(scene, max(round(take.rate), 1))
    target = fixed_head_for(take, model)
    head = target.root
    add_clip(scene, target, take, Staging(head_motion, camera=False, sound=False), None, settings)
    for owner in (head, head.data.shape_keys):  # at the origin, what the clip adds to the head's place is its place
        for strip in list(clip_strips(tracks_of(owner))):
            compat.activate_action(owner.animation_data, strip.action, compat.slot_of(strip))
        for track in tracks_of(owner):
            owner.animation_data.nla_tracks.remove(track)
    return head


def _write(file: Path, objects: Objects, bake: bool) -> None:
    """bake: sample what plays. Otherwise glTF copies the active actions' keys, which is far quicker."""
    if file.suffix == ".blend":
        bpy.ops.wm.save_as_mainfile(filepath=str(file), copy=True, compress=True, relative_remap=True)
        return
    with ExitStack() as stack:
        collection = _gather(stack, shown_objects() if objects is None else objects)
        if file.suffix == ".fbx":
            _write_fbx(stack, file, collection, {})
        else:
            _write_glb(stack, file, collection, bake)


def _set_range(scene: bpy.types.Scene, first: int, last: int) -> None:
    scene.frame_start, scene.frame_end = first, last


def shown_objects() -> list[bpy.types.Object]:
    bpy.context.view_layer.update()
    widgets = {bone.custom_shape for rig in bpy.context.scene.objects if rig.pose for bone in rig.pose.bones}
    return [each for each in rendered_objects() if each.type not in ("CAMERA", "LIGHT") and each not in widgets]


def _gather(stack: ExitStack, objects: Sequence[bpy.types.Object]) -> str:
    """Name a collection that holds the objects with their parts, parents and rigs, until the stack closes."""
    collection = bpy.data.collections.new("FaceTensor Export")
    stack.callback(bpy.data.collections.remove, collection)
    bpy.context.scene.collection.children.link(collection)
    waiting = list(with_parts(objects))
    while waiting:
        member = waiting.pop()
        if member is not None and member not in collection.objects.values():
            collection.objects.link(member)
            set_for_now(stack, member, "hide_viewport", False)
            waiting += [member.parent, *(each.object for each in member.modifiers if each.type == "ARMATURE")]
    bpy.context.view_layer.update()
    return str(collection.name)


def _write_glb(stack: ExitStack, file: Path, collection: str, bake: bool) -> None:
    render = bpy.context.scene.render
    base = render.fps_base
    set_for_now(stack, render, "fps_base", 1.0)  # the exporter multiplies by it where it should divide
    bpy.ops.export_scene.gltf(
        filepath=str(file),
        export_format="GLB",
        collection=collection,
        use_active_scene=True,
        export_animation_mode="SCENE" if bake else "ACTIVE_ACTIONS",
        export_force_sampling=bake,
        export_bake_animation=not bake,  # a bust's bones have constraints and no action
        export_anim_scene_split_object=False,
        export_anim_slide_to_zero=True,
    )
    if base != 1:
        stretch_times(file, base)


def _write_fbx(stack: ExitStack, file: Path, collection: str, options: Mapping[str, str]) -> None:
    """The exporter tells textures apart by their paths, which those from a glTF lack."""
    for index, image in enumerate(bpy.data.images):
        if image.packed_file and not image.filepath_raw:
            ending = "jpg" if image.packed_file.data.startswith(b"\xff\xd8") else "png"
            set_for_now(stack, image, "filepath_raw", f"//{bpy.path.clean_name(image.name)}_{index}.{ending}")
    hold_meshes_still(stack)
    bpy.ops.export_scene.fbx(
        filepath=str(file),
        collection=collection,
        use_mesh_modifiers=False,
        add_leaf_bones=False,
        path_mode="COPY",
        embed_textures=True,
        bake_anim_use_all_actions=False,
        bake_anim_use_nla_strips=False,
        bake_anim_simplify_factor=0.0,
        **{"apply_scale_options": "FBX_SCALE_UNITS", **options},
    )


def export_fitted_head(
    fitted: Head,
    model: FaceModel,
    path: Path,
    take: Take | None = None,
    model_file: str = "",
    double: DoubleSettings | None = None,
) -> None:
    """Write a fitted head, in place of the file that Blender has open. Other programs get its plain texture alone."""
    with quiet():
        bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    context, is_blend = bpy.context, path.suffix.lower() == ".blend"
    if is_blend:
        shape_head(head := add_head(context, model, model_file), model, fitted)
        head.data.update()
    else:
        own = fitted.as_model(model, model.name)
        head, model = add_fixed_head(context, own, fitted.identity[:0]), own
    add_parts(head, model, double, fitted)
    if take is not None:
        staging = Staging(camera=False, sound=False, adopt_rate=True, identity=False)
        add_clip(context.scene, target_of(head, model), take, staging)
    if is_blend:
        context.view_layer.update()
        if cameras := photo_cameras(head):
            first = fitted.views[0].name
            show_photo(context.scene, next(each for each in cameras if each[records.PHOTO]["file"] == first))
        else:
            context.scene.camera = add_portrait_camera(context.scene, [head])
        look_at(present(head), head)
    export_scene(path, [head])
