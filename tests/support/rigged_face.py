"""A small rigged character whose every kind of animation an export must carry."""

import bpy

from facetensor.scene.animation import layers

CORNERS = [(0.1, 0, 1.5), (0, 0.2, 1.6), (0, 0, 1.8), (-0.1, -0.1, 1.55)]


def add_rigged_face(scene, first, last):
    """A hidden rig whose head turns, with a keyed shape under a hand layer, and a shape that the bone drives."""
    rig = bpy.data.objects.new("Rig", bpy.data.armatures.new("Rig"))
    scene.collection.objects.link(rig)
    bpy.context.view_layer.objects.active = rig
    bpy.ops.object.mode_set(mode="EDIT")
    bone = rig.data.edit_bones.new("Head")
    bone.head, bone.tail, bone.roll = (0, 0, 1.4), (0, 0.05, 1.7), 0.4
    bpy.ops.object.mode_set(mode="OBJECT")
    face = bpy.data.objects.new("Face", bpy.data.meshes.new("Face"))
    face.data.from_pydata(CORNERS, [], [(0, 1, 2), (0, 2, 3)])
    scene.collection.objects.link(face)
    face.parent = face.modifiers.new("Rig", "ARMATURE").object = rig
    face.vertex_groups.new(name="Head").add(range(4), 1, "REPLACE")
    _, jaw, driven = (face.shape_key_add(name=name, from_mix=False) for name in ("Basis", "Jaw_Open", "driven"))
    jaw.points[0].co.z -= 0.1
    driven.points[2].co.z += 0.1
    variable = driven.driver_add("value").driver.variables.new()
    face.data.shape_keys.animation_data.drivers[0].driver.type = "SUM"
    variable.targets[0].id, variable.targets[0].data_path = rig, 'pose.bones["Head"].rotation_quaternion[1]'
    head = rig.pose.bones["Head"]
    for frame, amount in ((first, 0.0), ((first + last) // 2, 0.5), (last, 0.1)):
        head.rotation_quaternion, jaw.value = (1, amount, amount / 2, 0), amount
        head.keyframe_insert("rotation_quaternion", frame=frame)
        jaw.keyframe_insert("value", frame=frame)
    layers.add_layer(face.data.shape_keys)
    for frame, value in ((first, 0.0), (last, 0.5)):
        scene.frame_set(frame)
        jaw.value = value
        jaw.keyframe_insert("value")
    rig.hide_set(True)
    scene.frame_start, scene.frame_end = first, last
    return rig, face
