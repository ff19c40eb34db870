"""A camera that keeps a face in its picture, wherever the face is and whichever way it looks."""

from collections.abc import Sequence

import bpy
import numpy as np
from mathutils import Vector

from ...core.arrays import Array
from ...core.errors import InputError
from ...core.face.landmarks import SKIN_COUNT
from ...core.geometry.camera import SENSOR_MM
from ...core.geometry.similarity import fit_similarity
from ..blender import view
from ..blender.studio import set_clipping
from ..character.bones import find_bones
from ..character.face import find_face, likely_axes
from ..character.members import Character
from ..character.rest import plain_meshes, shown_meshes, world_vertices
from ..head.parts import SHELL, parts_of
from ..performance.actors import target_of
from ..performance.target import Target

_LENS_MM = 85.0  # the usual portrait lens
_SAMPLED_FRAMES, _SAMPLED_VERTICES = 24, 2000  # round guesses
_MARGIN_FACTOR = 1.08  # by eye
_CHIN_SHARE = 0.5  # the face's reach below the head's bone, over its reach above; a round guess
_HEAD_BOX_M = np.array([[x, y, 0.03] for x in (-0.11, 0.11) for y in (-0.15, 0.15)])  # what is shown; by eye
_FRONT = np.array([0.0, -1.0, 0.0])


def add_portrait_camera(scene: bpy.types.Scene, subjects: Sequence[bpy.types.Object]) -> bpy.types.Object:
    """A still camera in front of the face's usual direction. With no subject, it shows all the scene's meshes."""
    meshes = tuple(each for each in scene.objects if each.type == "MESH")
    target = target_of(subjects[0]) if subjects else None
    character = target.members if target else Character(meshes[0], meshes) if meshes else None
    if target and target.head:
        character = Character(target.head, (target.head, *parts_of(target.head, SHELL)))
    if target:
        view.hide_startup_cube(bpy.context, target.root)
    if character is None or not shown_meshes(character):
        raise InputError(scene.name, "has no camera, and nothing to point one at")
    points, front = _sightings(scene, character, target)
    camera = bpy.data.objects.new("Portrait", bpy.data.cameras.new("Portrait"))
    scene.collection.objects.link(camera)
    _aim(camera, points, front, scene.render)
    bpy.context.view_layer.update()
    return camera


def _sightings(scene: bpy.types.Scene, character: Character, target: Target | None) -> tuple[Array, Array]:
    """The points (N, 3) to show, over the whole animation, and the direction in which the face mostly looks."""
    found = find_face(character) if target and target.facing() is None else None
    points, fronts = [], []
    with plain_meshes(character):
        meshes = found.meshes if found else shown_meshes(character)
        for frame in np.unique(np.linspace(scene.frame_start, scene.frame_end, _SAMPLED_FRAMES).round()):
            scene.frame_set(int(frame))
            vertices = np.concatenate([world_vertices(mesh) for mesh in meshes])
            if found:
                pose = fit_similarity(found.face.points[:SKIN_COUNT], found.face.ties[:SKIN_COUNT].sample(vertices))
                points.append(pose.points(_HEAD_BOX_M))
                fronts.append(pose.scale * pose.rotation[:, 2])
            else:
                points.append(_above_neck(character, vertices))
                fronts.append(np.array((target and target.facing()) or likely_axes(character)[2]))
    return np.concatenate(points), np.mean(fronts, axis=0)


def _above_neck(character: Character, vertices: Array) -> Array:
    """The outermost and a sample of the vertices above the head's bone, or of all where there is none."""
    if (rig := character.armature) and (head := find_bones(rig).get("head")):
        joint = np.array(rig.matrix_world @ rig.pose.bones[head].head)
        height = vertices[:, 2].max() - joint[2]
        if height > 0:
            vertices = np.vstack([vertices[vertices[:, 2] > joint[2]], joint - [0, 0, _CHIN_SHARE * height]])
    outermost = vertices[np.concatenate([vertices.argmin(axis=0), vertices.argmax(axis=0)])]
    return np.concatenate([outermost, vertices[:: len(vertices) // _SAMPLED_VERTICES + 1]])


def _aim(camera: bpy.types.Object, points: Array, front: Array, render: bpy.types.RenderSettings) -> None:
    turn = Vector(front if front.any() else _FRONT).to_track_quat("Z", "Y")
    seen = points @ np.array(turn.to_matrix())
    centre = (seen.min(axis=0) + seen.max(axis=0)) / 2
    seen -= centre
    sides = np.array([render.resolution_x * render.pixel_aspect_x, render.resolution_y * render.pixel_aspect_y])
    slopes = SENSOR_MM / 2 / _LENS_MM * sides / sides.max()
    distance = max(float((_MARGIN_FACTOR * np.abs(seen[:, :2]) / slopes + seen[:, 2:]).max()), 1e-3)
    camera.rotation_euler, camera.location = turn.to_euler(), turn @ Vector(np.add(centre, [0, 0, distance]))
    camera.data.lens = _LENS_MM
    set_clipping(camera.data, distance)
