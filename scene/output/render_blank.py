"""Telling why a render shows nothing of its subject."""

from collections.abc import Sequence

import bpy
import numpy as np

from ...core.arrays import Array
from ...core.errors import listed
from ..character.textured_mesh import paint_of

_BLANK_LEVELS = 4  # of 255 between a picture's darkest and brightest pixel; above what dithering leaves
_DRAFT_OPACITY, _RENDERED_OPACITY = 0.5, 0.02  # below which a draft leaves a material out, and a render shows none


def is_blank(picture: Array) -> bool:
    return bool(np.ptp(picture[::2, ::2].reshape(-1, 3), axis=0).max() <= _BLANK_LEVELS)


def blank_notes(scene: bpy.types.Scene, subjects: Sequence[bpy.types.Object], blank: bool, is_draft: bool) -> list[str]:
    """A line if every picture was `blank`, or if all of the subject is see-through."""
    meshes = [each for each in subjects or scene.objects if each.type == "MESH" and not each.hide_render]
    materials = {material for mesh in meshes for material in [slot.material for slot in mesh.material_slots] or [None]}
    least = _DRAFT_OPACITY if is_draft else _RENDERED_OPACITY
    if materials and all(paint_of(material)[0][3] < least for material in materials):
        names = listed(sorted(material.name for material in materials))
        cause = f"its materials {names} are see-through; raise their Alpha to 1"
        return [f"{meshes[0].name}: does not show in the movie, as {cause}"]
    advice = "see that the camera looks at the face, and that the face is lit, opaque and shown in renders"
    return [f"{scene.name}: the movie shows nothing; {advice}"] if blank else []
