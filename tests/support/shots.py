"""A tiny character whose keys go by their names, and probes of what it plays."""

import bpy
import numpy as np
from mathutils import Quaternion

from .blender import go_to, world_vertices

KEYS = ("jawOpen", "eyeBlinkLeft", "browInnerUp", "mouthSmileLeft", "mouthFrownLeft")
BONES = {"Hips": 1.0, "Chest": 1.2, "Neck": 1.45, "Head": 1.55}


def add_actor(name="Hero"):
    """A rig in a collection of its own, with two meshes whose first vertices' X are the weights of KEYS."""
    collection = bpy.data.collections.new(name)
    bpy.context.scene.collection.children.link(collection)
    rig = bpy.data.objects.new(name, bpy.data.armatures.new(name))
    collection.objects.link(rig)
    bpy.context.view_layer.objects.active = rig
    bpy.ops.object.mode_set(mode="EDIT")
    parent = None
    for index, (bone_name, height) in enumerate(BONES.items()):
        bone = rig.data.edit_bones.new(bone_name)
        bone.head, bone.tail, bone.roll, bone.parent = (0, 0, height), (0, 0, height + 0.1), index, parent
        parent = bone
    bpy.ops.object.mode_set(mode="OBJECT")
    for part in ("Skin", "Teeth"):
        mesh = bpy.data.objects.new(f"{name} {part}", bpy.data.meshes.new(f"{name} {part}"))
        mesh.data.from_pydata(
            [(0, 0.01 * (index % 2), 1.6 + 0.01 * index) for index in range(6)], [], [(0, 1, 2), (3, 4, 5)]
        )
        collection.objects.link(mesh)
        mesh.parent = mesh.modifiers.new("Rig", "ARMATURE").object = rig
        mesh.vertex_groups.new(name="Head").add([5], 1, "REPLACE")
        mesh.shape_key_add(name="Basis")
        for index, key_name in enumerate(KEYS):
            key = mesh.shape_key_add(name=key_name, from_mix=False)
            key.value, key.points[index].co.x = 0, 1
    bpy.context.view_layer.update()
    return rig


def add_body_animation(rig, last=120):
    """The head turns a quarter of the way round, and the hips move."""
    head, hips = rig.pose.bones["Head"], rig.pose.bones["Hips"]
    for frame, angle in ((1, 0.0), (last, np.pi / 2)):
        head.matrix_basis = Quaternion((0, 1, 0), angle).to_matrix().to_4x4()
        head.keyframe_insert(
            "rotation_quaternion" if head.rotation_mode == "QUATERNION" else "rotation_euler", frame=frame
        )
        hips.location.y = angle / 10
        hips.keyframe_insert("location", frame=frame)


def faces(rig, frames):
    """(T, 2, 5) the weights of KEYS on each mesh, read from its evaluated vertices."""
    meshes = sorted((each for each in rig.children if each.type == "MESH"), key=lambda each: each.name)
    rows = [
        go_to(frame) or [world_vertices(mesh)[:5, 0] - mesh.matrix_world[0][3] for mesh in meshes] for frame in frames
    ]
    return np.array(rows)


def bone_matrices(rig, name, frames):
    """(T, 4, 4) in the rig's space."""
    return np.array([go_to(frame) or np.array(rig.pose.bones[name].matrix) for frame in frames])


def add_eye_bones(rig):
    bpy.context.view_layer.objects.active = rig
    bpy.ops.object.mode_set(mode="EDIT")
    for name, x in (("LeftEye", 0.03), ("RightEye", -0.03)):
        bone = rig.data.edit_bones.new(name)
        bone.head, bone.tail, bone.roll = (x, -0.05, 1.65), (x, -0.08, 1.66), 9 * x
        bone.parent = rig.data.edit_bones["Head"]
    bpy.ops.object.mode_set(mode="OBJECT")


def in_nla_editor(operator, strips, **options):
    """Run one of Blender's own NLA operators on these strips."""
    for owner in (*bpy.data.objects, *bpy.data.shape_keys):
        for track in owner.animation_data.nla_tracks if owner.animation_data else ():
            for strip in track.strips:
                strip.select = strip in strips
    window = bpy.context.window_manager.windows[0]
    area = max(window.screen.areas, key=lambda each: each.width * each.height)
    before, area.type = area.type, "NLA_EDITOR"
    area.spaces.active.dopesheet.show_only_selected = False
    region = next(each for each in area.regions if each.type == "WINDOW")
    with bpy.context.temp_override(window=window, area=area, region=region):
        operator(**options)
    area.type = before


def all_curves():
    for action in bpy.data.actions:
        if hasattr(action, "layers"):
            bags = (bag for layer in action.layers for strip in layer.strips for bag in strip.channelbags)
            yield from ((action, curve) for bag in bags for curve in bag.fcurves)
        else:
            yield from ((action, curve) for curve in action.fcurves)


def is_kept(frame, size):
    """Whether an action that will be saved has a key of this size, either way, at this frame."""
    curves = (curve for action, curve in all_curves() if action.users and not action.library)
    return any(
        point.co.x == frame and abs(abs(point.co.y) - abs(size)) < 1e-4
        for curve in curves
        for point in curve.keyframe_points
    )
