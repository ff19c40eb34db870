"""A head's looks from views of a person, with the hair kept off the skin."""

from collections.abc import Sequence
from dataclasses import replace

import cv2
import numpy as np
from scipy.spatial import cKDTree

from ...arrays import Array
from ...assets import BUILTIN_NAME
from ...face import landmarks as lm
from ...face.head import Looks, View
from ...face.motion import view_angles
from ...face.template import Template
from ...geometry.mesh import SKIN
from ...geometry.units import MM
from ...parallel import ordered_map
from ...settings import TextureSettings
from ...tensor.model import FaceModel
from ..texture.blend import paint
from ..texture.segmentation import unlike_skin
from ..texture.sight import Sight
from .cut import Cut, cut_of, mask_at
from .finding import find_hair_and_clothes
from .scalp import Skull, places_of

_LEAST_FACING = np.cos(np.radians(40))  # a view that is turned further shows no outline from the front; by eye
_ROUND_BROWS_M, _FACE_WIDTH_M, _EAR_HEIGHT_M = 11 * MM, 52 * MM, 4 * MM  # by eye
_MARGIN_M, _STRAYING_M = 2.5 * MM, 18 * MM  # round the hair; by eye


def paint_double(
    model: FaceModel,
    shapes: Array,
    views: Sequence[View],
    settings: TextureSettings,
    expressive: Sequence[int] | None = None,
) -> Looks:
    """`paint` a rig. The built-in model's also gets the hair and clothes of the most frontal and level view."""
    calm = [view for index, view in enumerate(views) if index not in (expressive or ())]
    front = max(calm, key=lambda view: view_angles(view.motion)[0, 2] * abs(view.motion.rotation[0, 1, 1]))
    if model.name != BUILTIN_NAME or view_angles(front.motion)[0, 2] < _LEAST_FACING:
        return paint(model, shapes, views, settings, expressive=expressive)
    hairdo, clothes = find_hair_and_clothes(front, shapes, model)
    if hairdo:
        cut = cut_of(hairdo, Skull(shapes[0], model.topology.triangles_of(SKIN)))
        template = Template(model)
        views = list(ordered_map(lambda view: _without_hair(view, shapes, template, cut), views))
    return replace(paint(model, shapes, views, settings, expressive=expressive), hairdo=hairdo, clothes=clothes)


def _without_hair(view: View, shapes: Array, template: Template, cut: Cut) -> View:
    """The view with its hair counted as background, and so what is unlike skin near it. Brows and beard stay."""
    topology, marks = template.model.topology, template.model.landmarks.sample(shapes[0])
    sight = Sight(view, shapes, topology)
    points = sight.raster.interpolate(shapes[0][topology.solid_triangles])
    from_brows = cKDTree(marks[[*lm.LEFT_BROW, *lm.RIGHT_BROW, *np.ravel(lm.EYE_RINGS)]]).query(shapes[0])[0]
    free = sight.raster.interpolate(from_brows[topology.solid_triangles, None])[:, 0] > _ROUND_BROWS_M
    x, y, z = points.T
    free &= (np.abs(x) > _FACE_WIDTH_M) | (y > marks[lm.NOSE_BRIDGE, 1]) | (z < 0)
    places, radii = places_of(points)
    on_ear = radii > cut.skull.radii(places) + _EAR_HEIGHT_M
    hair = sight.raster.image(cut.covers(places) & ~on_ear | (mask_at(cut.hairdo, points) > 0.5))
    apart = cv2.distanceTransform((~hair).astype(np.uint8), cv2.DIST_L2, 3) / sight.per_metre
    strays = (apart < _STRAYING_M) & unlike_skin(sight, template) & sight.raster.image(y > 0)
    hidden = sight.uncropped(((apart < _MARGIN_M) | strays) * sight.raster.image(free * np.uint8(255))) > 127
    return replace(view, subject=~hidden if view.subject is None else view.subject & ~hidden)
