"""FaceTensor for Python programs. These names keep working in later releases; all other modules are internal."""

from .core.capture import capture
from .core.errors import InputError
from .core.formats.model_file import load_model, save_model
from .core.formats.take_file import load_take, save_take
from .core.formats.take_table import write_take_table
from .core.settings import CaptureSettings
from .core.take import Take
from .core.tensor.model import FaceModel

__all__ = [
    "CaptureSettings",
    "FaceModel",
    "InputError",
    "Take",
    "capture",
    "load_model",
    "load_take",
    "save_model",
    "save_take",
    "write_take_table",
]
