"""How long a take's keys take to write, beside Blender's own `keyframe_insert`."""

import time

import bpy
import numpy as np

from ...core.face.model_file import load_model
from ...scene.animation.keys import write_shape_keys
from ...scene.head.build import add_head


def measure_keys(frame_count: int = 4800) -> dict[str, float]:
    """The seconds that each way takes to key all expressions of the built-in head, and their ratio."""
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    model = load_model()
    frames = np.arange(1.0, frame_count + 1)
    random = np.random.default_rng(0)
    weights = {name: random.random(frame_count) for name in model.expression_names}
    ours, peers = (add_head(bpy.context, model).data for _ in range(2))

    start = time.perf_counter()
    write_shape_keys(ours, "Bulk", frames, weights)
    middle = time.perf_counter()
    for name, column in weights.items():
        key = peers.shape_keys.key_blocks[name]
        for frame, value in zip(frames.tolist(), column.tolist(), strict=True):
            key.value = value
            key.keyframe_insert("value", frame=frame)
    bulk, peer = middle - start, time.perf_counter() - middle
    return {"bulk_seconds": bulk, "keyframe_insert_seconds": peer, "times_faster": peer / bulk}


if __name__ == "__main__":
    for figure, value in measure_keys().items():
        print(f"{figure}: {value:.3g}")
