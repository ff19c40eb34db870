"""FaceTensor for Python programs. These names keep working in later releases; all other modules are internal."""

from .core.capture.pipeline import capture
from .core.errors import InputError
from .core.exchange.take_table import write_take_table
from .core.face.model_file import load_model, save_model
from .core.face.take import Take
from .core.face.take_file import load_take, save_take
from .core.settings import CaptureSettings, SpeakSettings
from .core.speech.speak import speak
from .core.tensor.model import FaceModel

__all__ = [
    "CaptureSettings",
    "FaceModel",
    "InputError",
    "SpeakSettings",
    "Take",
    "capture",
    "load_model",
    "load_take",
    "save_model",
    "save_take",
    "speak",
    "write_take_table",
]
