"""A whole shot: two characters, one of them linked, with two lines each over their bodies' animation."""

import math
from typing import TYPE_CHECKING, Any

import bpy
from bpy_extras.view3d_utils import location_3d_to_region_2d
from mathutils import Vector

if TYPE_CHECKING:
    from ..hand import Hand, Steps

_APART_M = 0.42


def _clips(hand: "Hand", rig: bpy.types.Object) -> list[Any]:
    return list(hand.module("scene.animation.clips").clips_of(rig))


def _rigs() -> list[bpy.types.Object]:
    """The local character's, and then the linked one's."""
    rigs = (each for each in bpy.context.scene.objects if each.type == "ARMATURE" and "Head" in each.pose.bones)
    return sorted(rigs, key=lambda rig: rig.override_library is not None)


def _face(rig: bpy.types.Object) -> bpy.types.Object:
    return max((each for each in rig.children if each.data.shape_keys), key=lambda each: len(each.data.vertices))


def _add_character(hand: "Hand", name: str) -> bpy.types.Collection:
    """The character in a collection of its own. A bare head gets a neck and a head bone."""
    scene, before = bpy.context.scene, set(bpy.data.objects)
    bpy.ops.facetensor.import_character(filepath=hand.character)
    scene.facetensor_character.target = None
    added = [each for each in scene.objects if each not in before]
    if (rig := next((each for each in added if each.type == "ARMATURE"), None)) is None:
        added.append(rig := bpy.data.objects.new(name, bpy.data.armatures.new(name)))
        scene.collection.objects.link(rig)
        bpy.context.view_layer.objects.active = rig
        bpy.ops.object.mode_set(mode="EDIT")
        neck, head = (rig.data.edit_bones.new(bone) for bone in ("Neck", "Head"))
        neck.head, neck.tail, head.head, head.tail = ((0, 0.04, height) for height in (-0.16, -0.08, -0.08, 0.05))
        head.parent = neck
        bpy.ops.object.mode_set(mode="OBJECT")
        for mesh in (each for each in added if each.type == "MESH"):
            mesh.animation_data_clear()
            mesh.matrix_basis.identity()
            mesh.parent = mesh.modifiers.new("Rig", "ARMATURE").object = rig
            mesh.vertex_groups.new(name="Head").add(range(len(mesh.data.vertices)), 1, "REPLACE")
    rig.name, rig.data.display_type = name, "WIRE"
    scene.collection.children.link(collection := bpy.data.collections.new(name))
    for each in added:
        for old in each.users_collection:
            old.objects.unlink(each)
        if each == rig or each.parent:
            collection.objects.link(each)
    return collection


def _animate_body(rig: bpy.types.Object, degrees: float) -> None:
    """The head turns to the other character."""
    bone = rig.pose.bones["Head"]
    for frame, share in ((1, 0.0), (60, 1.0), (200, 0.6)):
        half = math.radians(degrees * share) / 2
        bone.rotation_quaternion = (math.cos(half), 0, math.sin(half), 0)
        bone.keyframe_insert("rotation_quaternion", frame=frame)


def _look_at_both(hand: "Hand", distance: float = 0.95) -> Vector:
    rig, view = _rigs()[0], hand.area.spaces.active
    middle = rig.matrix_world @ rig.pose.bones["Head"].head + Vector((_APART_M / 2, 0, 0.08))
    view.region_3d.view_perspective, view.region_3d.view_rotation = "PERSP", (0.7071, 0.7071, 0, 0)
    view.region_3d.view_location, view.region_3d.view_distance = middle + Vector((0.12, 0, 0)), distance
    view.shading.color_type = "VERTEX" if _face(rig).data.color_attributes else "TEXTURE"
    view.overlay.show_floor = view.overlay.show_cursor = False
    view.overlay.show_axis_x = view.overlay.show_axis_y = view.overlay.show_relationship_lines = False
    view.overlay.show_extras = view.overlay.show_outline_selected = False
    return middle


def _show_strips(hand: "Hand") -> "Steps":
    """Make the timeline a taller NLA editor."""
    area = next(each for each in hand.window.screen.areas if each.type in ("DOPESHEET_EDITOR", "NLA_EDITOR"))
    if area.type != "NLA_EDITOR":
        yield from hand.move(area.x + area.width // 2, area.y + area.height + 1)
        yield from hand.drag(area.x + area.width // 2, area.y + 330)
        area.type = "NLA_EDITOR"
        yield 0.5
    area.spaces.active.show_region_ui = False
    yield from hand.move(area.x + area.width // 2, area.y + area.height // 2)
    yield from hand.press("HOME")


def _select(chosen: bpy.types.Object) -> None:
    for each in bpy.context.view_layer.objects:
        each.select_set(each == chosen)
    bpy.context.view_layer.objects.active = chosen


def casting(hand: "Hand") -> "Steps":
    yield from hand.afresh("character", "edit")
    scene, library = bpy.context.scene, str(hand.props / "ben.blend")
    ben = _add_character(hand, "Ben")
    bpy.data.libraries.write(library, {ben})
    bpy.data.batch_remove([*ben.objects, ben])
    bpy.data.orphans_purge(do_recursive=True)
    _add_character(hand, "Anna")
    with bpy.data.libraries.load(library, link=True) as (_, linked):
        linked.collections = ["Ben"]
    scene.collection.objects.link(instance := bpy.data.objects.new("Ben's Place", None))
    instance.instance_type, instance.instance_collection = "COLLECTION", linked.collections[0]
    instance.location.x, scene.frame_end = _APART_M, 200
    _select(instance)
    _look_at_both(hand)
    yield from hand.screenshot("manual-offer")
    yield from hand.click("facetensor.make_override")
    yield from hand.until(lambda: len(_rigs()) == 2, "the linked character has an override")
    for rig, degrees in zip(_rigs(), (25, -25), strict=True):
        _animate_body(rig, degrees)


def lines(hand: "Hand") -> "Steps":
    scene, frame = bpy.context.scene, 1
    for count, take, name in ((1, "shot", "Hello"), (2, "reply", "Reply")):
        scene.facetensor_character.take_file = str(hand.props / f"{take}.take")
        for rig in _rigs():
            _select(rig)
            scene.frame_set(frame)
            yield from hand.work("facetensor.retarget", lambda: len(_clips(hand, rig)) == count, "a line is added")  # noqa: B023
            _clips(hand, rig)[-1].take.name = name
            frame = round(_clips(hand, rig)[-1].frames[1]) + 6
    scene.facetensor_character.notes = ""
    scene.frame_set(round(sum(_clips(hand, _rigs()[0])[0].frames) / 2))
    yield from _show_strips(hand)
    yield from hand.screenshot("lines")
    yield from hand.until(lambda: len(bpy.data.sounds) == 4, "each line has its sound")


def arranging(hand: "Hand") -> "Steps":
    rig = _rigs()[1]
    before, sounds = (
        _clips(hand, rig)[-1].frames[0],
        sorted(each.frame_start for each in bpy.context.scene.sequence_editor.sequences),
    )
    rig.animation_data.nla_tracks[-1].strips[0].frame_start_ui -= 20
    yield from hand.until(lambda: _clips(hand, rig)[-1].frames[0] == before - 20, "a clip follows one of its strips")
    moved = max(each.frame_start for each in bpy.context.scene.sequence_editor.sequences)
    yield from hand.until(lambda: moved == sounds[-1] - 20, "so does its sound")
    bpy.ops.wm.save_as_mainfile(filepath=str(hand.props / "shot.blend"))


def _reopen(hand: "Hand", *panels: str) -> "Steps":
    """Open the saved shot in a fresh window, with these sub-panels open."""
    yield from hand.afresh(*panels)
    bpy.ops.wm.open_mainfile(filepath=str(hand.props / "shot.blend"), load_ui=False)
    yield 1.0
    _look_at_both(hand)


def correcting(hand: "Hand") -> "Steps":
    yield from _reopen(hand, "cleanup")
    scene, rig = bpy.context.scene, _rigs()[1]
    _select(rig)
    yield from _show_strips(hand)
    yield from hand.click("select_clip(index=0")
    scene.frame_set(middle := round(sum(_clips(hand, rig)[0].frames) / 2))
    jaw = _face(rig).data.shape_keys.key_blocks["jawOpen"]
    yield from hand.click("facetensor.add_adjustment")
    hand.module("scene.blender.records").home(rig).facetensor_cleanup.adjustments[0].gain = 1.4
    yield from hand.click("facetensor.clean_up")
    yield from hand.screenshot("manual-clips")
    before = jaw.value
    bpy.ops.wm.save_as_mainfile(filepath=str(hand.props / "shot.blend"))
    yield from _reopen(hand, "face_board")
    scene, jaw = bpy.context.scene, _face(_rigs()[1]).data.shape_keys.key_blocks["jawOpen"]
    yield from hand.click("facetensor.add_face_board")
    board = yield from hand.until(
        lambda: bpy.context.mode == "POSE" and bpy.context.object, "there is a board", hand.LONG
    )
    yield from hand.until(lambda: abs(jaw.value - before) < 0.01, "the face plays as it did")
    for frame in (middle - 8, middle + 8):
        scene.frame_set(frame)
        bpy.ops.facetensor.key_as_captured()
    scene.frame_set(middle)
    view = hand.area.spaces.active.region_3d
    view.view_location, view.view_distance = board.matrix_world.translation + Vector((-0.05, 0, 0)), 0.9
    yield 1.0
    region = next(each for each in hand.area.regions if each.type == "WINDOW")
    x, y = location_3d_to_region_2d(region, view, board.matrix_world @ board.pose.bones["jaw"].head)
    x, y = round(region.x + x), round(region.y + y)
    yield from hand.move(x, y)
    yield from hand.press("LEFTMOUSE")
    yield from hand.press("G")
    for step in (6, 12):
        yield from hand.move(x, y - step)
    for key in ("RET", "I"):
        yield from hand.press(key)
    for frame in (middle + 1, middle):
        scene.frame_set(frame)
    yield from hand.until(lambda: jaw.value > before + 0.2, "a control is moved and keyed")
    yield from hand.screenshot("manual-board")
    bpy.ops.object.mode_set(mode="OBJECT")
    fixed = jaw.value
    bpy.ops.wm.save_as_mainfile(filepath=str(hand.props / "shot.blend"))
    yield from _reopen(hand, "exchange", "render")
    bpy.data.libraries[0].reload()
    bpy.context.scene.frame_set(1)
    keys = _face(_rigs()[1]).data.shape_keys.key_blocks
    yield from hand.until(lambda: keys["jawOpen"].value < 0.01, "the mouth is shut before the line")
    bpy.context.scene.frame_set(middle)
    yield from hand.until(lambda: abs(keys["jawOpen"].value - fixed) < 1e-4, "the fix outlasts reopening and reloading")


def delivering(hand: "Hand") -> "Steps":
    scene, movie = bpy.context.scene, hand.props / "shot.mp4"
    scene.collection.objects.link(camera := bpy.data.objects.new("Camera", bpy.data.cameras.new("Camera")))
    camera.location, camera.rotation_euler = _look_at_both(hand) + Vector((0, -1.2, 0)), (math.pi / 2, 0, 0)
    scene.camera, settings = camera, scene.facetensor_render
    settings.quality, settings.size, settings.movie = "draft", 320, str(movie)
    _select(_rigs()[1])
    yield from hand.screenshot("manual-output")
    yield from hand.work("facetensor.render", movie.exists, "the shot is rendered")
    for button, name in (("'GLB', contents='clips'", "lines.glb"), ("'FBX', contents='shot'", "shot.fbx")):
        yield from hand.browse(button, file := hand.props / name)
        yield from hand.until(lambda: file.exists() and not hand.module("operators.running").current, name, hand.LONG)
    yield from hand.screenshot("delivered")


WORKFLOWS = (casting, lines, arranging, correcting, delivering)
