"""How far a head with keyed identity strays from the tensor model, beside the same head without its correctives."""

import time

import bpy
import numpy as np

from ...core.face.presets import BUILT_IN, EXPRESSION, load_preset, presets_in
from ...core.tensor.model import FaceModel
from ...scene.animation.head_keys import CORRECTIVE, identity_keys
from ...scene.head.build import add_head, set_identity_sliders, to_mesh
from ...scene.head.identity import identity_of, refit
from .bench import Bench, Figures, Table

_FRAMES_APART = 10


def miss_mm(head: bpy.types.Object, model: FaceModel) -> float:
    """The RMS distance of the evaluated mesh from the model's face, for the sliders as they stand."""
    mesh = head.evaluated_get(bpy.context.evaluated_depsgraph_get()).data
    points = np.empty((len(mesh.vertices), 3), np.float32)
    mesh.vertices.foreach_get("co", points.ravel())
    expression = np.array([head.data.shape_keys.key_blocks[name].value for name in model.expression_names])
    wanted = to_mesh(model.synthesise(identity_of(head), expression) + model.combined(expression), head.data)
    return 1000 * float(np.sqrt(((points - wanted) ** 2).sum(axis=1).mean()))


def measure_identity(bench: Bench) -> Table:
    return {f"{count} faces": _keyed(bench.model, count) for count in (2, 5, 12, 30)}


def _keyed(model: FaceModel, face_count: int) -> Figures:
    """Key faces with every weight drawn at two standard deviations, and find the worst miss at and between them."""
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    random = np.random.default_rng(0)
    head = add_head(bpy.context, model)
    for index in range(face_count):
        set_identity_sliders(head, random.normal(0, 2, model.identity_count))
        for key in identity_keys(head):
            key.keyframe_insert("value", frame=index * _FRAMES_APART)
    start = time.process_time()
    refit(head, model)
    seconds = time.process_time() - start
    correctives = [key for key in head.data.shape_keys.key_blocks if key.name.startswith(CORRECTIVE)]
    fitted = _worst_miss(head, model, face_count)
    for key in correctives:
        key.mute = True
    plain = _worst_miss(head, model, face_count)
    return {"miss_mm": fitted, "without_correctives_mm": plain, "correctives": len(correctives), "fit_seconds": seconds}


def _worst_miss(head: bpy.types.Object, model: FaceModel, face_count: int) -> float:
    """Over the expression presets, and every channel at 1 at once."""
    poses = [load_preset(file, EXPRESSION).weights for file in presets_in(BUILT_IN / "expressions").values()]
    misses = []
    for frame in np.linspace(0, (face_count - 1) * _FRAMES_APART, 8).round():
        bpy.context.scene.frame_set(int(frame))
        for pose in (*poses, dict.fromkeys(model.expression_names, 1.0)):
            for name in model.expression_names:
                head.data.shape_keys.key_blocks[name].value = pose.get(name, 0.0)
            misses.append(miss_mm(head, model))
    return max(misses)
