"""Renders of the built-in head with a known expression. Each wears a photo, on a face near to the photo's own."""

from dataclasses import dataclass, replace

import cv2
import numpy as np
from scipy.spatial import cKDTree
from scipy.spatial.distance import cdist
from scipy.spatial.transform import Rotation

from ...core.arrays import Array
from ...core.face import landmarks as lm
from ...core.face.acting_head import ActingHead
from ...core.face.landmark_groups import INNER
from ...core.face.take import Take
from ...core.geometry.camera import Camera
from ...core.geometry.mesh import SKIN, unit, vertex_normals
from ...core.geometry.ramp import ramp
from ...core.geometry.units import MM
from ...core.image.colour import linear_to_srgb, srgb_to_linear
from ...core.image.sampling import resample
from ...core.render.raster import rasterise
from ...core.tensor.model import FaceModel

SIZE, _SIDE_M = 288, 0.29  # the picture's pixels, and what they span at the face
# By eye, beside the photos:
_PINNING_M, _PINNING_RIDGE = 6 * MM, 0.1  # the reach of a landmark in laying the photo on the mesh, and its slack
_STUDIO, _STUDIO_AMBIENT = unit(np.array([0, 0.45, 0.9])), 0.6  # the light in the photos, which is taken out
_LID_SHADOW_M, _MOUTH_SHADOW_M = (0.0, 4 * MM), (30 * MM, 2 * MM)  # ramps: from a lid, and behind the lips
_LID_SHADOW = 0.35  # the share of light on an eye beside its lids
_IRISES = np.array([[0.025, 0.013, 0.008], [0.08, 0.04, 0.018], [0.1, 0.1, 0.06], [0.11, 0.14, 0.18]])  # linear RGB
_BRIGHTEST_IRIS = 0.25  # of the model's own colours
_WHITES, _WHITES_PER_SKIN = (0.15, 0.6), 0.5  # the brightness of eyes and teeth, and what fair skin adds to it
_GLINT_POWER = 600


@dataclass(frozen=True)
class Variety:
    """The deviations and ranges of what differs between people, and between their frames. Round guesses."""

    identity: float = 0.45  # standard deviations of the model
    key_gain: float = 0.12  # of the logarithm of how far each of a person's keys moves
    wrinkling: tuple[float, float] = (0.1, 1.1)  # how deeply expressions crease the skin
    lasting_wrinkles: float = 0.08  # the mean strength of those that age leaves
    turn_rad: tuple[float, float, float] = (0.17, 0.18, 0.08)  # from the photo's own view
    person_turn_share: float = 0.7  # of that, which lasts through a person's frames
    distance_m: tuple[float, float] = (0.35, 1.6)
    ambient: tuple[float, float] = (0.25, 0.8)
    light: float = 0.45  # of the light's direction
    exposure: float = 0.35  # of its logarithm
    tint: float = 0.06
    resolution: tuple[float, float] = (0.4, 1.3)
    noise_levels: float = 3.0


class Photograph:
    """A calm photo laid on the head that was fitted to it."""

    def __init__(self, model: FaceModel, picture: Array, points: Array, take: Take) -> None:
        self.model, self.identity, self.picture = model, take.identity, srgb_to_linear(picture.astype(np.float32) / 255)
        motion, neutral = take.motion(())[:1], model.shapes(take.identity)[0]
        posed = motion.to_camera(neutral)[0]
        pixels, marks = take.camera.project(posed), model.landmarks[INNER]
        kernel = np.exp(-cdist(neutral, marks.sample(neutral), "sqeuclidean") / (2 * _PINNING_M**2))
        among = marks.sample(kernel) + _PINNING_RIDGE * np.eye(len(INNER))
        self.places = pixels + kernel @ np.linalg.solve(among, points[INNER, :2] - marks.sample(pixels)) - 0.5
        self.turn = Rotation.align_vectors([[0, 0, 1]], [-unit(motion.translation[0])])[0]
        self.turn *= Rotation.from_matrix(motion.rotation[0])
        self.studio = _diffuse(vertex_normals(posed, model.topology.triangles_of(SKIN)), _STUDIO, _STUDIO_AMBIENT)
        side = _SIDE_M * take.camera.focal_px / -marks.sample(posed)[:, 2].mean()
        around = cv2.getRectSubPix(self.picture, (round(side),) * 2, tuple(marks.sample(pixels).mean(axis=0)))
        self.backdrop = cv2.GaussianBlur(cv2.resize(around, (SIZE, SIZE)), (0, 0), SIZE / 70)
        self.skin_level = float(np.median(resample(self.picture, marks.sample(self.places))[:, 0]))


def _diffuse(normals: Array, light: Array, ambient: float) -> Array:
    return ambient + (1 - ambient) * np.maximum(normals @ light, 0)


class Sitter:
    """One made-up person in one light and one camera."""

    def __init__(self, photo: Photograph, variety: Variety, random: np.random.Generator) -> None:
        self._photo, self._variety, self._random = photo, variety, random
        model, topology = photo.model, photo.model.topology
        shapes = model.shapes(photo.identity + random.normal(0, variety.identity, model.identity_count))
        drawn = ~np.isin(np.take(topology.part_names, topology.parts[topology.triangle_polygons]), ("lashes", "brows"))
        self._head, self._triangles = ActingHead(model, shapes), topology.triangles[drawn]
        exact = np.array([name.startswith(("eye", "jawOpen", "mouthClose")) for name in model.expression_names])
        self._gains = np.exp(random.normal(0, variety.key_gain, model.expression_count) * ~exact)
        self._wrinkling = random.uniform(*variety.wrinkling)
        pictures = topology.wrinkles.pictures if topology.wrinkles else ()
        self._lasting = random.exponential(variety.lasting_wrinkles, (len(pictures), 1, 3))
        self._turn = random.normal(0, variety.turn_rad) * variety.person_turn_share
        self._distance = np.exp(random.uniform(*np.log(variety.distance_m)))
        self._light = unit(_STUDIO + random.normal(0, variety.light, 3) * [1, 0.7, 0])
        self._ambient = random.uniform(*variety.ambient)
        self._exposure = np.exp(random.normal(-variety.exposure, variety.exposure) + random.normal(0, variety.tint, 3))
        self._resolution = random.uniform(*variety.resolution)

        def part(*names: str) -> Array:
            return np.isin(np.arange(model.vertex_count), topology.triangles_of(*names))

        self._skin, self._eyes = part(SKIN), part("eyes")
        self._inside = part("mouth", "teeth", "gums", "tongue") & ~self._skin
        self._lids = np.flatnonzero(self._skin & part("sockets"))
        self._colours = topology.colours * (random.uniform(*_WHITES) + _WHITES_PER_SKIN * photo.skin_level)
        iris = self._eyes & (topology.colours.max(axis=1) < _BRIGHTEST_IRIS)
        streaks = topology.colours[iris].mean(axis=1)
        self._colours[iris] = np.outer(streaks / np.median(streaks), random.choice(_IRISES))
        self._corner_uv = topology.uv[topology.triangle_corners[drawn]]
        self._is_skin = self._skin[self._triangles].all(axis=1)

    def picture(self, weights: Array) -> tuple[Array, Array]:
        """An RGB picture of these weights (52,), and its landmarks' true pixels (478, 2)."""
        photo, variety, random = self._photo, self._variety, self._random
        face, (grooves,) = self._head.posed(weights * self._gains)
        marks = photo.model.landmarks.sample(face)
        frame_turn = random.normal(0, variety.turn_rad) * np.sqrt(1 - variety.person_turn_share**2)
        turn = Rotation.from_rotvec(self._turn + frame_turn) * photo.turn
        posed = turn.apply(face - marks[INNER].mean(axis=0)) - [0, 0, self._distance]
        camera = Camera(SIZE, SIZE, SIZE * self._distance / _SIDE_M)
        raster = rasterise(posed, self._triangles, camera)

        shadow = np.ones(len(face))
        from_lids = cKDTree(face[self._lids]).query(face[self._eyes])[0]
        shadow[self._eyes] = _LID_SHADOW + (1 - _LID_SHADOW) * ramp(from_lids, *_LID_SHADOW_M)
        shadow[self._inside] = ramp(marks[lm.MIDDLE_OF_LIPS, 2].mean() - face[self._inside, 2], *_MOUTH_SHADOW_M) ** 2
        normals = vertex_normals(posed, self._triangles)
        values = np.column_stack([normals, photo.places, photo.studio, self._colours * shadow[:, None], self._eyes])
        seen = raster.interpolate(values.astype(np.float32)[self._triangles])
        normals, places, studio, albedo, glossy = np.split(seen, [3, 5, 6, 9], axis=1)
        on_skin = self._is_skin[raster.triangles]
        albedo[on_skin] = resample(photo.picture, places[on_skin]) / studio[on_skin]
        strengths = np.minimum(grooves.strengths * self._wrinkling + self._lasting, 1)
        replace(grooves, strengths=strengths).carve(on_skin, raster.interpolate(self._corner_uv), albedo, normals)
        normals = unit(normals)
        glint = np.maximum(normals @ unit(self._light + np.array([0, 0, 1])), 0.9) ** _GLINT_POWER
        linear = photo.backdrop.copy()
        lit = albedo * _diffuse(normals, self._light, self._ambient)[:, None] + glossy * glint[:, None] / 2
        linear.reshape(-1, 3)[raster.pixels] = lit
        return self.filmed(linear), camera.project(photo.model.landmarks.sample(posed))

    def filmed(self, linear: Array) -> Array:
        """A picture in linear RGB as this camera gives it: exposed, soft and noisy."""
        levels: Array = 255 * linear_to_srgb(np.clip(linear * self._exposure, 0, 1).astype(np.float32))
        levels = cv2.GaussianBlur(levels, (0, 0), 0.5 / self._resolution * len(linear) / SIZE)
        noise = self._random.standard_normal(levels.shape[:2], np.float32)[..., None] * self._variety.noise_levels
        return (levels + noise * self._random.random()).clip(0, 255).astype(np.uint8)
