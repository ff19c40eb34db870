"""Characters that are cut from the built-in head, and takes that hold one pose after another."""

from dataclasses import replace

import bpy
import numpy as np
from mathutils import Matrix
from scipy.spatial.transform import Rotation

from facetensor.core.face.gaze import gaze_from_weights
from facetensor.core.face.take import Skin
from facetensor.scene.character.members import character_of
from facetensor.scene.character.rigging import study
from facetensor.scene.performance.on_character import CharacterTarget
from facetensor.scene.performance.perform import add_clip
from facetensor.scene.performance.target import Staging

from .blender import z_up
from .takes import synthetic_take


def posed_take(model, *poses, turns=None):
    """The mean face at rest in the scene's frame 1, then in each pose, with the head's rotation vectors in degrees."""
    take = synthetic_take(model, len(poses) + 1, rate=24.0)
    weights = np.array([[pose.get(name, 0.0) for name in take.names] for pose in ({}, *poses)])
    shapes = model.landmarks[:468].sample(model.shapes())
    vectors = np.zeros((len(take), 3)) if turns is None else [(0, 0, 0), *turns]
    return replace(
        take,
        weights=weights,
        gaze=gaze_from_weights(weights, take.names),
        rotation=Rotation.from_rotvec(vectors, degrees=True).as_quat(),
        skin=Skin(shapes[0], shapes[1:], take.skin.detail_shapes, take.skin.detail),
    )


def offsets(model, **weights):
    return (
        model.synthesise(None, np.array([weights.get(name, 0.0) for name in model.expression_names]))
        - model.synthesise()
    )


def arkit_keys(model):
    return dict(zip(model.expression_names, model.shapes()[1:], strict=True))


def part_vertices(model, word):
    return np.unique(model.topology.triangles_of(*(name for name in model.topology.part_names if word in name)))


def add_mesh(model, name, keys, chosen=None):
    """A plain mesh of some of the head's vertices, in their order, with keys of offsets (V, 3) of the whole head."""
    chosen = np.arange(model.vertex_count) if chosen is None else chosen
    triangles, rest = model.topology.triangles, model.synthesise()
    faces = np.searchsorted(chosen, triangles[np.isin(triangles, chosen).all(axis=1)])
    data = bpy.data.meshes.new(name)
    data.from_pydata(z_up(rest[chosen]).tolist(), [], faces.tolist())
    colours = np.column_stack([model.topology.colours[chosen], np.ones(len(chosen))]).astype(np.float32)
    data.color_attributes.new("Colour", "FLOAT_COLOR", "POINT").data.foreach_set("color", colours.ravel())
    mesh = bpy.data.objects.new(name, data)
    bpy.context.scene.collection.objects.link(mesh)
    for key, shape in ({"Basis": 0 * rest, **keys} if keys else {}).items():
        block = mesh.shape_key_add(name=key, from_mix=False)
        block.points.foreach_set("co", z_up((rest + shape)[chosen]).astype(np.float32).ravel())
        block.value = 0.0
    bpy.context.view_layer.update()
    return mesh


def add_rig(bones):
    """bones: name to its joint in the head's frame and its parent. Each bone points and rolls a way of its own."""
    rig = bpy.data.objects.new("Rig", bpy.data.armatures.new("Rig"))
    bpy.context.scene.collection.objects.link(rig)
    bpy.context.view_layer.objects.active = rig
    bpy.ops.object.mode_set(mode="EDIT")
    random = np.random.default_rng(3)
    for name, (joint, parent) in bones.items():
        bone = rig.data.edit_bones.new(name)
        bone.head, bone.tail, bone.roll = z_up(joint), z_up(joint) + random.normal(0, 0.03, 3), random.uniform(-3, 3)
        bone.parent = rig.data.edit_bones.get(parent)
    bpy.ops.object.mode_set(mode="OBJECT")
    return rig


def bind(mesh, rig, groups):
    """groups: a bone's name to the weight (V,) of each vertex."""
    mesh.parent = rig
    mesh.modifiers.new("Armature", "ARMATURE").object = rig
    for name, weights in groups.items():
        group = mesh.vertex_groups.new(name=name)
        for weight in np.unique(weights.round(2))[1 if weights.round(2).min() == 0 else 0 :]:
            group.add(np.flatnonzero(weights.round(2) == weight).tolist(), float(weight), "REPLACE")


def stand_askew(root, scale=7.0):
    root.matrix_world = Matrix.Translation((3, -1, 2)) @ Matrix.Rotation(2.0, 4, (0.3, 0.2, 1)) @ Matrix.Scale(scale, 4)
    bpy.context.view_layer.update()


def act(member, take, choices=None, head_motion=True):
    rigging = study(character_of(member), choices)
    add_clip(bpy.context.scene, CharacterTarget(rigging.character, rigging), take, Staging(head_motion, sound=False))
    return rigging


def key_values(mesh, frame):
    bpy.context.scene.frame_set(frame)
    keys = mesh.data.shape_keys.evaluated_get(bpy.context.evaluated_depsgraph_get())
    return {key.name: key.value for key in keys.key_blocks[1:]}
