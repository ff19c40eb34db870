"""A head fitted to photos or a scan, as an object with a camera for each of its photos."""

from pathlib import Path

import bpy
import numpy as np
from mathutils import Matrix, Vector

from ...core.face.adapt import adapted_shapes
from ...core.face.head import Head, View
from ...core.geometry.camera import SENSOR_MM
from ...core.heads.scans.distances import distance_colours
from ...core.tensor.model import FaceModel
from ..animation.head_keys import SCULPT
from ..animation.motion import Y_UP_TO_Z_UP
from ..blender import records
from ..blender.arrays import add_key, positions_of, shift_key
from ..blender.images import packed_image
from .build import identity_signs, set_identity, set_sculpt, to_mesh
from .double import complete_double, note_seen
from .identity import identity_of
from .materials import assign_materials, note_looks
from .skin import dress_skin
from .teeth import seat_teeth

_PAINTED_WRINKLES_SHARE = 0.5  # of the built-in wrinkles, under those that the textures bring; by eye
_NEAR_M, _FAR_M, _ICON_M, _PHOTO_OPACITY = 0.01, 100, 0.1, 0.6  # of a photo's camera; by eye


def shape_head(head: bpy.types.Object, model: FaceModel, fitted: Head) -> None:
    """Give a new head of the model a fitted head's shape, textures and cameras."""
    mesh = head.data
    set_identity(head, model, fitted.identity)
    set_sculpt(head, fitted.sculpt)
    keys = mesh.shape_keys.key_blocks
    changes = adapted_shapes(model, fitted.identity, fitted.sculpt)[1:] - model.shapes(fitted.identity)[1:]
    for name, change in zip(model.expression_names, to_mesh(changes, mesh), strict=True):
        shift_key(keys[name], change)
    for name, offsets in fitted.extra.items():
        add_key(head, name, positions_of(keys[0]) + to_mesh(offsets, mesh))
    records.update(mesh, records.HEAD, keeps_face=True)
    photos = {view.name: packed_image(Path(view.name).stem, view.picture, ".jpg") for view in fitted.views}
    for view in fitted.views:
        _add_camera(head, view, photos[view.name])
    dress(head, model, fitted, photos)
    if fitted.distances is not None:
        colours = np.pad(distance_colours(fitted.distances), ((0, 0), (0, 1)), constant_values=1).astype(np.float32)
        mesh.color_attributes.new(records.DISTANCE, "FLOAT_COLOR", "POINT").data.foreach_set("color", colours.ravel())
        mesh.color_attributes.active_color_index = 0


def dress(head: bpy.types.Object, model: FaceModel, fitted: Head, photos: dict[str, bpy.types.Image]) -> None:
    """Give a head the fitted head's textures, hair and bust. The materials that it had stay in the file."""
    if fitted.looks is not None:
        for material in filter(None, head.data.materials):
            material.use_fake_user |= not material.name.startswith("FaceTensor ")
        assign_materials(head.data, fitted.looks.on(model.topology))
        dress_skin(head, model, fitted, photos)
        seat_teeth(head.data, fitted.looks)
        note_seen(head, fitted.looks)
        if fitted.distances is None:  # a head that was fitted to a scan lies on that scan
            complete_double(head, model)


def paint_head(head: bpy.types.Object, model: FaceModel, painted: Head) -> None:
    """`dress` a head from a capture, so that the next capture may do so again."""
    dress(head, model, painted, {})
    if painted.looks and painted.looks.expressions and head.get(records.WRINKLES) == 1:
        head[records.WRINKLES] = _PAINTED_WRINKLES_SHARE
    note_looks(head.data)


def _add_camera(head: bpy.types.Object, view: View, photo: bpy.types.Image) -> None:
    unit, pose = records.read(head.data, records.HEAD)["unit"], np.eye(4)
    pose[:3, :3], pose[:3, 3] = view.motion.rotation[0], view.motion.translation[0] * unit
    data = bpy.data.cameras.new(photo.name)
    data.sensor_width, data.lens = SENSOR_MM, view.camera.focal_mm
    data.clip_start, data.clip_end, data.display_size = _NEAR_M * unit, _FAR_M * unit, _ICON_M * unit
    background, data.show_background_images = data.background_images.new(), True
    background.image, background.display_depth, background.alpha = photo, "FRONT", _PHOTO_OPACITY
    camera = bpy.data.objects.new(photo.name, data)
    head.users_collection[0].objects.link(camera)
    camera.parent, camera.matrix_basis = head, Y_UP_TO_Z_UP @ Matrix(pose).inverted()
    size, weights = [view.camera.width, view.camera.height], view.motion.weights[0].tolist()
    records.update(camera, records.PHOTO, file=view.name, size=size, weights=weights, placed=view.placed)


def own_face(head: bpy.types.Object) -> dict[str, list]:
    """The `identity` and the `sculpt` (V, 3) that a head has now, for a capture to keep."""
    keys = head.data.shape_keys.key_blocks
    key, unit = keys.get(SCULPT) or keys[0], records.read(head.data, records.HEAD)["unit"]
    sculpt = (positions_of(key) - positions_of(keys[0]))[:, [0, 2, 1]] * [1, 1, -1] * key.value / unit
    return {"identity": (identity_of(head) * identity_signs(head)).tolist(), "sculpt": sculpt.tolist()}


def vertex_on_ray(head: bpy.types.Object, origin: Vector, direction: Vector) -> int | None:
    """The vertex nearest to where a ray of the world meets the head as it is posed."""
    back, shown = head.matrix_world.inverted(), head.evaluated_get(bpy.context.evaluated_depsgraph_get())
    met, place, _, polygon = shown.ray_cast(back @ origin, back.to_3x3() @ direction)
    if not met or len(shown.data.vertices) != len(head.data.vertices):
        return None
    vertices = shown.data.vertices
    return int(min(shown.data.polygons[polygon].vertices, key=lambda vertex: (vertices[vertex].co - place).length))
