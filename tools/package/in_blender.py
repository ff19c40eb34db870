"""What try_zip runs in its new environment: `python in_blender.py ZIP CLIP`. It imports nothing of ours."""

import importlib.util
import sys

import bpy
import numpy as np

_LEAST_SWING = 0.1


def _weights_over_time(head: bpy.types.Object) -> list[list[float]]:
    scene = bpy.context.scene
    rows = []
    for frame in range(scene.frame_start, scene.frame_end + 1, 2):
        scene.frame_set(frame)
        rows.append([key.value for key in head.data.shape_keys.key_blocks])
    return rows


def main(extension: str, clip: str) -> None:
    if present := [name for name in ("facetensor", "av", "cv2", "scipy") if importlib.util.find_spec(name)]:
        sys.exit(f"the environment already holds {', '.join(present)}")
    bpy.ops.extensions.package_install_files(filepath=extension, repo="user_default", enable_on_install=True)
    if bpy.ops.facetensor.capture(filepath=clip) != {"FINISHED"}:
        sys.exit("the capture did not finish")
    head = next(each for each in bpy.context.scene.objects if each.type == "MESH" and each.data.shape_keys)
    moving = int((np.ptp(_weights_over_time(head), axis=0) > _LEAST_SWING).sum())
    if not moving:
        sys.exit("no shape key of the head moves")
    print(f"Blender {bpy.app.version_string}, numpy {np.__version__}: {moving} shape keys of {head.name} move")


if __name__ == "__main__":
    main(*sys.argv[1:])
