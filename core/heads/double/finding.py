"""Finding hair and clothes in a view from the front.

Each pixel is hair, skin, clothes or background. Each of these has a prior by its place round the head, and a mixture
of Gaussians over colour and grain that is learnt from the view itself. Where hair looks like the background, or lies
outside the picture, the prior alone gives it a usual outline.
"""

import cv2
import numpy as np
from scipy.cluster.vq import vq

from ...arrays import Array
from ...face import landmarks as lm
from ...face.hairdo import PLANE_PX, PLANE_SIZE_M, Hairdo, on_plane, plane_pixels, plane_points, usual_colour
from ...face.head import View
from ...geometry.ramp import ramp
from ...geometry.units import MM
from ...image.sampling import resample
from ...render.raster import rasterise_local
from ...tensor.model import FaceModel

HAIR, BARE, CLOTHES, BACKGROUND = range(4)
# All are set by eye. Lengths within the priors are millimetres.
_SIZE = (160, 224)
_PIXEL_MM = PLANE_SIZE_M[0] / _SIZE[0] / MM
_COMPONENTS, _SAMPLES, _ROUNDS = (3, 4, 4, 5), 1500, 3
_NOISE = np.array([3.0, 1.2, 1.2, 0.25])  # the least spread of L, a, b and the grain's logarithm
_MOST_EVIDENCE, _NEIGHBOURS_WEIGHT, _NEIGHBOURS_PX = 7.0, 3.0, 1.5  # the first two are logarithms of odds
_FEWEST_PIXELS = 30
_LEAST_UNLIKENESS = 0.8  # to the skin, of a pixel that hair is learnt from
_SHAVEN_UNLIKENESS = 1.35  # of hair that lies on the face, or does not stand off the head
_BODY_MM, _LEAST_BODY_MM2 = 8, 600  # hair stands off where so much of it lies so far out
_FACE_RIM_MM = 4
_ALIKE_HUE = 4  # in a and b, of the hair on the scalp and a lock that hangs apart from it
_GUESSED_MM, _EARS_MM = 30, 30  # how far a guessed outline may lie from the head; the height from which it is smoothed
_GREY_CHROMA, _MATT_SHARE = 4, 0.5  # black hair shines grey, so the colour of such hair is that of its darker share
_ENDS_MM, _PAST_SHOULDERS_MM, _ALIKE_LAB = 25, -210, 15
_DARKEST_CLOTH, _PALEST_CLOTH = 0.012, 0.65  # in linear RGB: real cloth is neither black nor white
_JAW_BAND_MM, _LEAST_HANGING_MM2 = (-55, -20), 220
_LEAST_SCALP_SHARE = 0.2  # of the scalp that is hair, below which a person is bald
_SKIN_DARKNESS, _SKIN_HUE_SHARE, _SKIN_GRAIN = 0.35, 0.45, 0.85  # each alone tells hair from a bare scalp


def find_hair_and_clothes(view: View, shapes: Array, model: FaceModel) -> tuple[Hairdo | None, Array | None]:
    """The hair, unless the person is bald, and the linear RGB of the clothes, if any show."""
    eye = -view.motion.translation[0] @ view.motion.rotation[0]
    picture, inside = _plane_picture(view)
    known = cv2.resize(inside, _SIZE, interpolation=cv2.INTER_AREA) == 255
    features = _features(picture)
    priors, seeds, scalp, head, face = _priors(shapes[0], model, eye, known)
    if not (seeds[BARE] & known).any():
        return None, None
    skin = np.median(features[seeds[BARE] & known], axis=0)
    unlikeness = _unlikeness(features, skin)
    shares = _classified(features, known, priors, seeds, unlikeness > _LEAST_UNLIKENESS)
    small = cv2.resize(picture, _SIZE, interpolation=cv2.INTER_AREA)
    on_face = face < -_FACE_RIM_MM
    hair = (shares[HAIR] > 0.5) & (~on_face | (unlikeness > _SHAVEN_UNLIKENESS))
    hair = _joined_to(_hanging_over(hair, on_face), scalp, features)
    crown = hair & known & scalp
    worn = known & (priors[CLOTHES] > priors[BACKGROUND]) & (shares[BACKGROUND] + shares[BARE] < 0.5) & ~hair
    worn &= ~_is_skin_coloured(features, skin)
    clothes = usual_colour(small[worn]) if worn.sum() > _FEWEST_PIXELS else None
    if clothes is not None:
        clothes = (clothes * min(_PALEST_CLOTH / (clothes.max() + 1e-9), 1)).clip(_DARKEST_CLOTH)
    if crown.sum() < max(_LEAST_SCALP_SHARE * (scalp & known).sum(), _FEWEST_PIXELS):
        return None, clothes
    has_body = (hair & known & (head > _BODY_MM)).sum() * _PIXEL_MM**2 > _LEAST_BODY_MM2
    if _unlikeness(np.median(features[crown], axis=0), skin) < (1 if has_body else _SHAVEN_UNLIKENESS):
        return None, clothes
    hair = _rounded(hair, features, known & (shares[BACKGROUND] > 0.5), head)
    mask = cv2.resize(cv2.GaussianBlur(_lengthened(hair, features, known).astype(np.float32), (0, 0), 1), PLANE_PX)
    depth = -_outside(hair) * known
    inner = depth >= np.median(depth[hair & known])
    if np.linalg.norm(np.median(features[inner, 1:3], axis=0)) < _GREY_CHROMA:
        inner &= features[..., 0] <= np.quantile(features[inner, 0], _MATT_SHARE)
    colour = usual_colour(small[inner])
    picture[inside == 0] = np.median(small[hair & known], axis=0)
    return Hairdo(picture, mask, eye, colour), clothes


def _plane_picture(view: View) -> tuple[Array, Array]:
    """The view on the plane, and 255 where that lies inside it."""
    x, y = plane_points(PLANE_PX)
    pixels = view.camera.project(view.motion.to_camera(np.stack([x, y, 0 * x], axis=-1).reshape(-1, 3))[0])
    pixels, picture = pixels.reshape(*x.shape, 2), view.picture
    inside = ((pixels > 1) & (pixels < np.array(picture.shape[1::-1]) - 1)).all(axis=2)
    for _ in range(int(np.log2(max(np.median(np.linalg.norm(np.diff(pixels[::8], axis=1), axis=2)), 1)))):
        picture, pixels = cv2.pyrDown(picture), pixels / 2
    return resample(picture, pixels - 0.5), inside * np.uint8(255)


def _features(picture: Array) -> Array:
    """(H, W, 4) L, a, b and the logarithm of the fine contrast, which is high in hair of any colour."""
    lab = cv2.cvtColor(picture.astype(np.float32) / 255, cv2.COLOR_RGB2Lab)
    fine = np.abs(lab[..., 0] - cv2.medianBlur(np.ascontiguousarray(lab[..., 0]), 5))
    grain = np.log(cv2.GaussianBlur(fine, (0, 0), 2) + 0.15)
    return cv2.resize(np.dstack([lab, grain]), _SIZE, interpolation=cv2.INTER_AREA)


def _outside(mask: Array) -> Array:
    """(H, W) millimetres from a region, which are negative within it."""
    away, within = (cv2.distanceTransform(each.astype(np.uint8), cv2.DIST_L2, 3) for each in (~mask, mask))
    return (away - within) * _PIXEL_MM


def _priors(neutral: Array, model: FaceModel, eye: Array, known: Array) -> tuple[Array, ...]:
    """(4, H, W) each kind's odds, and where it is first learnt; (H, W) the scalp; millimetres from head and face."""
    places = on_plane(neutral, eye)
    triangles = model.topology.solid_triangles
    head = _outside(rasterise_local(plane_pixels(places, _SIZE), eye[2] - neutral[:, 2], triangles, _SIZE).mask)
    marks = on_plane(model.landmarks.sample(neutral), eye)
    outline = np.zeros(_SIZE[::-1], np.uint8)
    cv2.fillPoly(outline, [np.rint(plane_pixels(marks[list(lm.OUTLINE)], _SIZE)).astype(np.int32)], (1,))
    face = _outside(outline > 0)
    x, y = (each / MM for each in plane_points(_SIZE))
    aside, chin = np.abs(x), marks[lm.CHIN, 1] / MM
    brows = marks[[*lm.LEFT_BROW, *lm.RIGHT_BROW], 1].max() / MM
    high, off_face = ramp(y, brows - 45, brows), ramp(face, -6, 12)
    body = ramp(y + 0.35 * np.maximum(aside - 60, 0), -95, -150)
    throat = ramp(aside, 62, 48) * ramp(y, chin + 45, chin + 25)
    forehead = ramp(y, brows - 14, brows + 2)

    capping = np.exp(-((np.maximum(head, 0) / 20) ** 1.3))
    hanging = 0.2 * ramp(aside, 175, 100) * ramp(y, -330, -120)
    hair = (high * capping + (1 - high) * hanging) * np.maximum(off_face * (1 - throat), 0.45 * forehead)
    hair += 0.05 * ramp(face, -16, -4) * (face < 12) * (y > chin + 60)
    bare = ramp(head, 8, -2) * (1 - 0.75 * high * off_face) + 0.4 * body * ramp(aside, 110, 50)
    clothes = body * np.maximum(ramp(head, -15, 5), 0.2 * off_face) + 0.1 * ramp(y, -50, -100) * (head > 0)
    background = ramp(head, -14, 22) * (1 - 0.9 * body * ramp(aside, 200, 150))
    priors = np.stack([hair, bare, clothes, background]) + 1e-5

    scalp = (head < -3) & (face > 6) & (y > brows)
    around = known & (y > chin) & (head > 10)
    far = min(np.quantile(head[around], 0.6), 70) if around.any() else 0
    seeds = (
        scalp & (face > min(18, np.median(face[scalp & known]) if (scalp & known).any() else 0)),
        (face < -6) & (y < brows + 15) & (y > chin + 65) | (throat > 0.9) & (face > 5) & (head < -12),
        (body > 0.9) & (head > 25) & (aside < 170),
        around & (head > far),
    )
    return priors, np.stack(seeds), scalp, head, face


def _classified(features: Array, known: Array, priors: Array, seeds: Array, may_be_hair: Array) -> Array:
    """(4, H, W) each kind's share in each pixel, by expectation maximisation and a mean field."""
    values, chosen, log_priors = features[known], seeds.copy(), np.log(priors)
    is_high = plane_points(_SIZE)[1] > 0
    for _ in range(_ROUNDS):
        chosen[HAIR] &= may_be_hair & (priors[HAIR] > 0.3)
        chosen[BARE] &= ~(may_be_hair & is_high)  # or the skin would learn a fringe as its own; a beard it may
        fits = np.array([_log_likelihood(values, each[known], n) for each, n in zip(chosen, _COMPONENTS, strict=True)])
        evidence = np.zeros_like(log_priors)
        evidence[:, known] = np.maximum(fits - fits.max(axis=0, initial=-1e3), -_MOST_EVIDENCE)
        shares = np.zeros_like(log_priors)
        for _ in range(4):
            near = np.array([cv2.GaussianBlur(each, (0, 0), _NEIGHBOURS_PX) for each in shares])
            odds = np.exp(log_priors + evidence + _NEIGHBOURS_WEIGHT * near)
            shares = odds / odds.sum(axis=0)
        chosen = (shares > 0.9) & (priors > 0.4 * priors.max(axis=0))
    return shares


def _log_likelihood(values: Array, chosen: Array, components: int) -> Array:
    """(N,) of values (N, 4) under a mixture of the chosen ones, whose components are found by k-means."""
    samples = values[chosen][:: chosen.sum() // _SAMPLES + 1] / _NOISE
    if len(samples) < _FEWEST_PIXELS:
        return np.full(len(values), -1e3)
    centres = np.array([each.mean(axis=0) for each in np.array_split(samples[samples[:, 0].argsort()], components)])
    for _ in range(4):
        labels = vq(samples, centres)[0]
        centres = np.array([samples[labels == each].mean(axis=0) for each in np.unique(labels)])
    terms, scaled = [], (values / _NOISE).astype(np.float32)
    for centre, label in zip(centres, np.unique(labels), strict=True):
        own = samples[labels == label] - centre
        root = np.linalg.cholesky(own.T @ own / len(own) + np.eye(4))
        inverse = np.linalg.inv(root)
        whitened = cv2.transform(scaled[:, None], np.column_stack([inverse, -inverse @ centre]))[:, 0]
        terms.append(
            np.log(len(own) / len(samples) / np.diag(root).prod()) - np.einsum("nd,nd->n", whitened, whitened) / 2
        )
    return np.max(terms, axis=0)


def _hanging_over(hair: Array, face: Array) -> Array:
    """Hair lies on the face only as far as it hangs down from above, which a brow does not."""
    return hair & (~face | np.logical_and.accumulate(hair | ~face, axis=0))


def _joined_to(hair: Array, scalp: Array, features: Array) -> Array:
    """The pieces of hair that touch the scalp, or hang behind an ear in its hue, without specks and pinholes."""
    disc = cv2.getStructuringElement(cv2.MORPH_ELLIPSE, (3, 3))
    clean = cv2.morphologyEx(cv2.morphologyEx(hair.astype(np.uint8), cv2.MORPH_CLOSE, disc), cv2.MORPH_OPEN, disc)
    pieces = cv2.connectedComponents(clean)[1]
    y = plane_points(_SIZE)[1] / MM
    beside_jaw = np.bincount(pieces[(y > _JAW_BAND_MM[0]) & (y < _JAW_BAND_MM[1])], minlength=pieces.max() + 1)
    hangs = beside_jaw * _PIXEL_MM**2 > _LEAST_HANGING_MM2
    crown = features[hair & scalp, 1:3].mean(axis=0) if (hair & scalp).any() else 0
    for piece in np.flatnonzero(hangs):
        hangs[piece] = np.linalg.norm(features[pieces == piece, 1:3].mean(axis=0) - crown) < _ALIKE_HUE
    return (np.isin(pieces, pieces[scalp]) | hangs[pieces]) & (clean > 0)


def _lengthened(hair: Array, features: Array, known: Array) -> Array:
    """Hanging hair whose ends are out of the picture, or lost on clothes of its colour, goes on past the shoulders."""
    heights = plane_points(_SIZE)[1][:, 0] / MM
    last, rows = np.flatnonzero(hair.any(axis=1))[-1], round(_ENDS_MM / _PIXEL_MM)
    columns = hair[last - rows : last].any(axis=0)
    if heights[last] > _JAW_BAND_MM[0] or heights[last] < _PAST_SHOULDERS_MM:
        return hair
    alike = np.linalg.norm((features - np.median(features[hair], axis=0))[..., :3], axis=2) < _ALIKE_LAB
    if (alike | ~known)[last + 1 : last + rows, columns].mean() < 0.5:
        return hair
    return hair | np.outer((heights < heights[last - rows]) & (heights > _PAST_SHOULDERS_MM), hair[last - rows])


def _is_skin_coloured(features: Array, skin: Array) -> Array:
    """(H, W) true where the features have about the hue and the chroma of the skin's (4,), as bare shoulders do."""
    ratio = (features[..., 1] + 1j * features[..., 2]) / (skin[1] + 1j * skin[2] + 1e-6)
    return (np.abs(np.angle(ratio)) < 0.5) & (np.abs(ratio) > 0.35) & (np.abs(ratio) < 1.6)


def _unlikeness(features: Array, skin: Array) -> Array:
    """How far features (..., 4) lie from the skin's (4,), in the ways that hair does."""
    darker = np.maximum(np.log((skin[0] + 5) / (features[..., 0] + 5)), 0) / _SKIN_DARKNESS
    hue = np.linalg.norm(features[..., 1:3] - skin[1:3], axis=-1) / (np.linalg.norm(skin[1:3]) + 5) / _SKIN_HUE_SHARE
    grainier = np.maximum(features[..., 3] - skin[3], 0) / _SKIN_GRAIN
    return np.sqrt(darker**2 + hue**2 + grainier**2)


def _rounded(hair: Array, features: Array, behind: Array, head: Array) -> Array:
    """Where the background, which `behind` marks, is of the hair's colour, the outline is a guess: a smooth one.

    head: (H, W) millimetres from the head's own outline.
    """
    sums = cv2.GaussianBlur(np.dstack([features[..., :3] * behind[..., None], behind]).astype(np.float32), (0, 0), 5)
    contrast = np.linalg.norm(sums[..., :3] / (sums[..., 3:] + 1e-6) - np.median(features[hair, :3], axis=0), axis=2)
    smooth = cv2.GaussianBlur((hair & (head < _GUESSED_MM) | (head < 0)).astype(np.float32), (0, 0), 6) > 0.5
    is_high = plane_points(_SIZE)[1] > _EARS_MM * MM
    return np.where((contrast < _ALIKE_LAB) & (head > 0) & is_high, smooth, hair)
