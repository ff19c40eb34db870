"""Fixtures and probes for tests on real Blender. Importing this skips them where bpy is not installed."""

import numpy as np
import pytest

import facetensor

bpy = pytest.importorskip("bpy")
HAS_SOUND = bpy.app.build_options.audaspace
needs_sound = pytest.mark.skipif(not HAS_SOUND, reason="this bpy is built without sound")


def reset():
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)


@pytest.fixture
def scene():
    """The scene of an empty file, with the add-on registered."""
    reset()
    facetensor.register()
    yield bpy.context.scene
    facetensor.unregister()


def go_to(frame):
    bpy.context.scene.frame_set(int(frame // 1), subframe=float(frame % 1))


def world_vertices(mesh_object):
    """(V, 3) where Blender draws an object's vertices now."""
    evaluated = mesh_object.evaluated_get(bpy.context.evaluated_depsgraph_get())
    points = np.empty((len(evaluated.data.vertices), 3), np.float32)
    evaluated.data.vertices.foreach_get("co", points.ravel())
    matrix = np.array(evaluated.matrix_world)
    return points @ matrix[:3, :3].T + matrix[:3, 3]


def rendered_pixels(points):
    """(N, 2) where the scene's camera sees points of the world, in pixels from the top left."""
    from bpy_extras.object_utils import world_to_camera_view
    from mathutils import Vector

    scene = bpy.context.scene
    seen = np.array([world_to_camera_view(scene, scene.camera, Vector(point))[:2] for point in points])
    return (seen * [1, -1] + [0, 1]) * [scene.render.resolution_x, scene.render.resolution_y]


def census():
    """The names of all that a take can add to a file."""
    kinds = ("objects", "meshes", "actions", "cameras", "movieclips", "sounds", "texts", "materials")
    return {kind: sorted(getattr(bpy.data, kind).keys()) for kind in kinds}


def played(mesh_object, name, frames):
    """The values that a shape key plays at these frames."""
    values = []
    for frame in frames:
        go_to(frame)
        values.append(mesh_object.data.shape_keys.key_blocks[name].value)
    return np.array(values)


def z_up(points):
    return np.asarray(points)[..., [0, 2, 1]] * [1, -1, 1]
