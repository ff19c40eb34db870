"""The built-in head's teeth, gums, tongue and mouth lining, fitted into a head that has none."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from ..arrays import Array
from ..face.arkit import NAMES
from .anatomy import Anatomy
from .donor import Donor
from .front import FrontView
from .mouth import Jaw, inner_skin

# All by eye.
_BEHIND_SKIN_MM, _FARTHEST_OUT_MM, _HIDDEN_MM, _VIEW_MARGIN_MM, _PIXEL_MM, _LIPS_GAP_PX = 1.5, 12.0, 4.0, 10.0, 0.5, 9
_INNER_LIP_MM, _TUCKED_MM = 6.0, (0.4, 3.0)  # the lining starts so far behind cut lips, and behind modelled ones


@dataclass(frozen=True, eq=False)
class NewMouth:
    """vertices: (V, 3), triangles: (T, 3), colours: (V, 3) linear RGB, and offsets: (52, V, 3).

    pouch: the head's own vertices behind the lips, which would hide the new mouth and are to go.
    """

    vertices: Array
    triangles: Array
    colours: Array
    offsets: Array
    pouch: Array


def fit_mouth(donor: Donor, anatomy: Anatomy, skin_offsets: Array) -> NewMouth:
    """For a head whose skin moves by `skin_offsets` (52, V, 3). `pouch` counts in the whole head."""
    topology, skin, jaw = donor.model.topology, anatomy.skin, Jaw(donor)
    surface, used = donor.surface.part(topology.triangles_of("teeth", "gums", "tongue", "mouth"))
    vertices, offsets = surface.vertices.copy(), donor.offsets[:, used].copy()
    lining, tongue = (np.isin(used, donor.vertices_of(part)) for part in ("mouth", "tongue"))
    lower = ~lining & ~tongue & offsets.any(axis=(0, 2))
    offsets[:, lower] = jaw.offsets(vertices[lower])
    offsets[:, tongue] = jaw.tongue_offsets(vertices[tongue])
    view = FrontView(skin.vertices, skin.triangles, vertices, _VIEW_MARGIN_MM, _PIXEL_MM)
    shut = ndimage.grey_closing(view.depth, _LIPS_GAP_PX)  # as if the lips touched
    hidden = skin.vertices[:, 2] < shut[view.pixels(skin.vertices)] - _HIDDEN_MM
    pouch = inner_skin(anatomy)[0] & hidden & (anatomy.lips.distances.min(axis=0) > _INNER_LIP_MM)
    depths = shut[view.pixels(vertices)]
    covered = depths > vertices[:, 2] - _FARTHEST_OUT_MM
    vertices[covered, 2] = np.minimum(vertices[:, 2], depths - _BEHIND_SKIN_MM)[covered]
    rim = np.flatnonzero(lining & np.isin(used, donor.vertices_of("skin")))
    drops, x, edges = -offsets[NAMES.index("jawOpen"), rim, 1], vertices[rim, 0], anatomy.lips.edges
    lip = (drops > np.median(drops)).astype(int)
    column = np.abs(np.interp(x, (x.min(), x.max()), edges[0, [0, -1], 0])[:, None] - edges[0, :, 0]).argmin(axis=1)
    vertices[rim] = edges[lip, column] - [0, 0, _TUCKED_MM[int(pouch.any())]]
    offsets[:, rim] = anatomy.lips.sample(skin_offsets)[lip, :, column].transpose(1, 0, 2)
    return NewMouth(vertices, surface.triangles, topology.colours[used], offsets, anatomy.skin_vertices[pouch])
