"""A person's hair as a picture from the front, on the upright plane through the ears."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..geometry.units import MM
from ..image.colour import srgb_to_linear
from ..io.archive import Archive

PLANE_CORNER_M, PLANE_SIZE_M = np.array([-200, 240]) * MM, np.array([400, 560]) * MM  # top left; width and height
PLANE_PX = (400, 560)


@dataclass(frozen=True, eq=False)
class Hairdo:
    """picture: sRGB uint8 (H, W, 3) of the plane. mask: (H, W) from 0 to 1, where that shows hair.

    eye: (3,) the place in the head's frame from which it was seen. colour: (3,) the usual one, in linear RGB.
    """

    picture: Array
    mask: Array
    eye: Array
    colour: Array


def hairdo_arrays(hairdo: Hairdo) -> dict[str, Array]:
    """What an archive holds of it."""
    mask = np.rint(255 * hairdo.mask).astype(np.uint8)
    picture = hairdo.picture * (mask > 0)[..., None]
    return {"hair": picture, "hair mask": mask, "hair eye": hairdo.eye, "hair colour": hairdo.colour}


def read_hairdo(archive: Archive) -> Hairdo:
    return Hairdo(
        archive.array("hair", np.uint8, *PLANE_PX[::-1], 3),
        archive.array("hair mask", np.uint8, *PLANE_PX[::-1]) / np.float32(255),
        archive.array("hair eye", float, 3),
        archive.array("hair colour", float, 3).clip(0, 1),
    )


def plane_points(size: tuple[int, int]) -> tuple[Array, Array]:
    """The X and the Y (H, W) of each pixel in a picture of the plane with this width and height."""
    across, down = ((np.arange(count) + 0.5) / count * side for count, side in zip(size, PLANE_SIZE_M, strict=True))
    x, y = np.meshgrid(PLANE_CORNER_M[0] + across, PLANE_CORNER_M[1] - down)
    return x.astype(np.float32), y.astype(np.float32)


def on_plane(points: Array, eye: Array) -> Array:
    """(..., 2) the X and Y at which points (..., 3) show on the plane."""
    return eye[:2] + (points[..., :2] - eye[:2]) * eye[2] / np.maximum(eye[2] - points[..., 2:], MM)


def plane_pixels(places: Array, size: tuple[int, int]) -> Array:
    """Places (..., 2) on the plane as OpenCV's coordinates in a picture of it."""
    return ((places - PLANE_CORNER_M) / PLANE_SIZE_M * size * [1, -1] - 0.5).astype(np.float32)


def usual_colour(pixels: Array) -> Array:
    """(3,) the median of sRGB uint8 pixels (N, 3), in linear RGB."""
    return srgb_to_linear(np.median(pixels, axis=0) / 255)
