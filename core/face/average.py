"""The built-in model's mean face at its landmarks."""

from functools import cache

from ..arrays import Array
from .model_file import load_model


@cache
def average_face() -> Array:
    """(1 + 52, 478, 3) the built-in head's landmarks at rest, then each ARKit channel's offsets."""
    model = load_model()
    return model.landmarks.sample(model.shapes())
