"""A head's looks from views of a person, with the hair kept off the skin."""

from collections.abc import Sequence
from dataclasses import replace

import cv2
import numpy as np

from ...arrays import Array
from ...assets import BUILTIN_NAME
from ...face import landmarks as lm
from ...face.head import Looks, View
from ...face.motion import view_angles
from ...geometry.mesh import SKIN
from ...geometry.units import MM
from ...parallel import ordered_map
from ...settings import TextureSettings
from ...tensor.model import FaceModel
from ..texture.blend import paint
from ..texture.sight import Sight
from .cut import Cut, cut_of, mask_at
from .finding import find_hair_and_clothes
from .scalp import Skull, places_of

_LEAST_FACING = np.cos(np.radians(40))  # a view that is turned further shows no outline from the front; by eye
_OVER_BROWS_M, _MARGIN_M, _FACE_WIDTH_M = 10 * MM, 2 * MM, 52 * MM  # by eye


def paint_double(
    model: FaceModel,
    shapes: Array,
    views: Sequence[View],
    settings: TextureSettings,
    expressive: Sequence[int] | None = None,
) -> Looks:
    """`paint` a rig. The built-in model's also gets the hair and the clothes of the most frontal view."""
    calm = [view for index, view in enumerate(views) if index not in (expressive or ())]
    front = max(calm, key=lambda view: view_angles(view.motion)[0, 2])
    if model.name != BUILTIN_NAME or view_angles(front.motion)[0, 2] < _LEAST_FACING:
        return paint(model, shapes, views, settings, expressive=expressive)
    hairdo, clothes = find_hair_and_clothes(front, shapes, model)
    if hairdo:
        cut = cut_of(hairdo, Skull(shapes[0], model.topology.triangles_of(SKIN)))
        views = list(ordered_map(lambda view: _without_hair(view, shapes, model, cut), views))
    return replace(paint(model, shapes, views, settings, expressive=expressive), hairdo=hairdo, clothes=clothes)


def _without_hair(view: View, shapes: Array, model: FaceModel, cut: Cut) -> View:
    """The view with its hair counted as background. The brows and the middle of the face stay."""
    sight = Sight(view, shapes, model.topology)
    points = sight.raster.interpolate(shapes[0][model.topology.solid_triangles])
    brows = model.landmarks.sample(shapes[0])[[*lm.LEFT_BROW, *lm.RIGHT_BROW], 1].max()
    features = (points[:, 1] < brows + _OVER_BROWS_M) & (np.abs(points[:, 0]) < _FACE_WIDTH_M) & (points[:, 2] > 0)
    places, radii = places_of(points)
    on_ear = radii > cut.skull.radii(places) + 4 * MM
    hair = (cut.covers(places) & ~on_ear | (mask_at(cut.hairdo, points) > 0.5)) & ~features
    side = 2 * round(_MARGIN_M * sight.per_metre) + 1
    hidden = (
        sight.uncropped(cv2.dilate(sight.raster.image(hair * np.uint8(255)), np.ones((side, side), np.uint8))) > 127
    )
    return replace(view, subject=~hidden if view.subject is None else view.subject & ~hidden)
