"""Blending views of a head into its textures (Pighin 5.2)."""

from collections.abc import Sequence
from dataclasses import replace

import cv2
import numpy as np
from scipy import sparse

from ...arrays import Array
from ...face.head import Looks, View
from ...face.template import Template
from ...geometry.mesh import SKIN
from ...geometry.surface import Surface, factorise
from ...geometry.units import MM
from ...image.colour import srgb_to_linear
from ...image.sampling import resample
from ...linalg import weighted_sum
from ...parallel import ordered_map
from ...render.atlas import Atlas, cylinder_uv, has_own_map, make_atlas
from ...settings import TextureSettings
from ...tensor.model import FaceModel
from .albedo import bare_skin, without_shine
from .features import tinted_features
from .layer import Layer, even_out, take_out_light
from .sight import Sight
from .teeth import with_teeth

# All are set by eye.
_COARSE_PX, _MOST_EXPRESSIONS = 512, 4
_SOFT, _SHARP = 2, 8  # powers of the weights: colour blends widely and detail narrowly, or lines would double
_ENOUGH_WEIGHT, _ENOUGH_EXPRESSION_WEIGHT = 0.2, 0.3
_EXPRESSIVE_M, _TURN_DOUBT_M, _FRONTAL_COSINE = 1.3 * MM, 7 * MM, 0.8  # a turned face is fitted with false expression
_LIGHT_PX, _LIGHT_BLUR_PX, _BLACK_LEVEL = 256, 3.5, 4  # in comparing two textures' light
_FILLING_STIFFNESS = 0.01  # of a mesh's edge, beside a view's weight of 1


def paint(
    model: FaceModel,
    shapes: Array,
    views: Sequence[View],
    settings: TextureSettings,
    photos: bool = True,
    expressive: Sequence[int] | None = None,
) -> Looks:
    """Texture a rig (1 + E, V, 3). Views of other expressions than the calmest one's give textures of their own.

    photos: false for renders of a scan, which are exact and alike in exposure.
    expressive: the views that give such textures, if they are known.
    """
    topology, template = model.topology, Template(model)
    skin = Surface(shapes[0], topology.triangles_of(SKIN))
    if expressive is None:
        expressive = _expressive(model, shapes, views) if photos else []
    sights = [Sight(view, shapes, topology) for view in views]
    layers = list(ordered_map(lambda sight: Layer.of_photo(sight, template) if photos else Layer(sight), sights))
    if photos:
        even_out(layers, skin, ~np.isin(np.arange(len(layers)), expressive))
    calm = [layer for index, layer in enumerate(layers) if index not in expressive]
    exposed, bare = [(each.sight.view, each.gain) for each in layers], bare_skin(template) * photos
    seen = np.sum([each.sight.vertex_weights for each in calm], axis=0)
    take_out_light(layers, skin, _filled(skin, calm), seen, bare)
    filling = _filled(skin, calm)
    colours, on_skin = topology.colours.copy(), np.unique(topology.triangles_of(SKIN))
    colours[on_skin] = srgb_to_linear(filling[on_skin] / 255)
    looks = with_teeth(Looks(tinted_features(model, shapes[0], colours, exposed), {}), model, shapes, views)
    if settings.mapping == "view":
        looks = replace(looks, projections={each.sight.view.name: (each.projection(), each.gain) for each in calm})
    wrapped = settings.mapping == "cylinder" or not has_own_map(topology)
    uv, heights = cylinder_uv(topology, shapes[0]) if wrapped else (None, None)
    fine, coarse = (make_atlas(topology, size, uv, heights) for size in (settings.size, min(_COARSE_PX, settings.size)))
    picture = _blended(calm, fine, coarse, fine.spread(filling), _ENOUGH_WEIGHT)
    picture = without_shine(picture, coarse, bare)
    chosen, beneath = expressive[:_MOST_EXPRESSIONS], picture * np.float32(1)
    textures = (_blended([layers[index]], fine, coarse, beneath, _ENOUGH_EXPRESSION_WEIGHT) for index in chosen)
    textures = (without_shine(each, coarse, bare) for each in textures)
    others = tuple((views[i].motion.weights[0], _lit_like(picture, t)) for i, t in zip(chosen, textures, strict=True))
    if uv is None:
        return replace(looks, pictures={SKIN: picture}, expressions=others)
    return replace(looks, cylinder=(picture, uv), expressions=others)


def _lit_like(calm: Array, other: Array) -> Array:
    """Give another expression's texture the calm one's low frequencies, so that only its wrinkles differ."""
    small = (cv2.resize(each, (_LIGHT_PX,) * 2, interpolation=cv2.INTER_AREA) for each in (calm, other))
    wanted, own = (cv2.GaussianBlur(each + np.float32(_BLACK_LEVEL), (0, 0), _LIGHT_BLUR_PX) for each in small)
    return (other * cv2.resize(cv2.divide(wanted, own), other.shape[1::-1]) + 0.5).clip(0, 255).astype(np.uint8)


def _expressive(model: FaceModel, shapes: Array, views: Sequence[View]) -> list[int]:
    """The frontal views whose expression is not the calmest one's, the strongest first."""
    moves = weighted_sum([view.motion.weights[0] for view in views], model.landmarks.sample(shapes[1:]))
    calmest = moves[(moves**2).sum(axis=(1, 2)).argmin()]
    apart = np.sqrt(((moves - calmest) ** 2).sum(axis=2).mean(axis=1))
    facing = np.array([view.motion.rotation[0, 2, 2] * (view.points is not None) for view in views])
    expressive = (facing > _FRONTAL_COSINE) & (apart > _EXPRESSIVE_M + _TURN_DOUBT_M * (1 - facing))
    return [int(index) for index in np.argsort(-apart) if expressive[index]]


def _filled(skin: Surface, layers: Sequence[Layer]) -> Array:
    """(V, 3) the views' colours, spread over the mesh to where none of them sees it."""
    weights = np.array([layer.sight.vertex_weights**_SOFT for layer in layers], float)
    sums = np.einsum("lv,lvc->vc", weights, [layer.colours * layer.gains for layer in layers])
    total, links = weights.sum(axis=0), skin.edges.sign()
    usual = sums.sum(axis=0) / (total.sum() + 1e-30)
    laplacian = sparse.diags(np.diff(links.indptr).astype(float)) - links
    system = _FILLING_STIFFNESS * laplacian + sparse.diags(total + 1e-6)
    return factorise(system).solve(sums + 1e-6 * usual).clip(0, 255)


def _blended(layers: Sequence[Layer], fine: Atlas, coarse: Atlas, beneath: Array, enough: float) -> Array:
    """An sRGB uint8 texture, which fades into the one `beneath` where the weights add up to less than `enough`."""

    def enlarged(picture: Array) -> Array:
        return cv2.resize(picture.astype(np.float32), (fine.size,) * 2).reshape(fine.size, fine.size, -1)

    values = [coarse.spread(layer.sight.vertex_values) for layer in layers]
    weights = np.array([cv2.blur(each.sight.weights(at), (3, 3)) for each, at in zip(layers, values, strict=True)])
    soft, sharp = ((weights / (weights.max(axis=0) + 1e-9)) ** power + 1e-20 for power in (_SOFT, _SHARP))
    soft, sharp = soft / soft.sum(axis=0), sharp / sharp.sum(axis=0)

    def share(index: int) -> Array:
        layer = layers[index]
        gains, low = coarse.spread(layer.gains), resample(layer.low, np.ascontiguousarray(values[index][..., :2]))
        whole = resample(layer.sight.view.picture, fine.spread(layer.sight.pixels - 0.5))
        detail = sharp[index, ..., None] * coarse.spread(layer.detail[:, None])
        return whole * enlarged(gains * detail) + enlarged(gains * low * (soft[index, ..., None] - detail))

    seen = enlarged(np.minimum(weights.sum(axis=0) / enough, 1))
    blend = sum(ordered_map(share, range(len(layers))), -beneath)
    return (beneath + seen * blend + 0.5).clip(0, 255).astype(np.uint8)
