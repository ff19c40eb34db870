"""Heads from photos, textures, lenses and reenactment."""

from ..feature import registration
from . import lens, marking, photos, reenact
from .settings import FaceTensorMark, FaceTensorPhotos

_CLASSES = (FaceTensorMark, FaceTensorPhotos, *photos.CLASSES, *marking.CLASSES, *lens.CLASSES, *reenact.CLASSES)
register, unregister = registration("facetensor_photos", FaceTensorPhotos, _CLASSES)
