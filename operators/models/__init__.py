"""Importing and building face models."""

from ..feature import registration
from . import intensity, making
from .settings import FaceTensorModels

register, unregister = registration(
    "facetensor_models", FaceTensorModels, (FaceTensorModels, *making.CLASSES, *intensity.CLASSES)
)
