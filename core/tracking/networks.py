"""The three networks of Google's face landmarker.

Each takes one float32 input without its batch axis and gives flat outputs. An instance serves one thread.
"""

import zipfile
from functools import cache

import cv2
import numpy as np

from ..arrays import Array
from ..assets import NETWORKS, asset
from .cpp_runtime import load_cpp_runtime

try:
    load_cpp_runtime()
    from ai_edge_litert.interpreter import Interpreter

    _LITERT_FAULT = ""
except (ImportError, OSError) as error:
    Interpreter = None
    _LITERT_FAULT = str(error)
    if isinstance(error, ModuleNotFoundError):
        _LITERT_FAULT = "it is not installed, and does not exist for Intel Macs"

DETECTOR = "face_detector.tflite"
LANDMARKS = "face_landmarks_detector.tflite"
BLENDSHAPES = "face_blendshapes.tflite"


@cache
def _content(name: str) -> bytes:
    with zipfile.ZipFile(asset(NETWORKS)) as bundle:
        return bundle.read(name)


class LiteNetwork:
    """A network on LiteRT, on one thread: frames in parallel scale better than layers in parallel."""

    def __init__(self, name: str) -> None:
        self._interpreter = Interpreter(model_content=_content(name), num_threads=1)
        self._interpreter.allocate_tensors()
        self._input = self._interpreter.get_input_details()[0]["index"]
        self._outputs = {output["name"]: output["index"] for output in self._interpreter.get_output_details()}

    def __call__(self, values: Array) -> dict[str, Array]:
        self._interpreter.set_tensor(self._input, values[None])
        self._interpreter.invoke()
        return {name: self._interpreter.get_tensor(index).ravel() for name, index in self._outputs.items()}


class OpenCvNetwork:
    """An image network on OpenCV's dnn, which is slower and cannot read the blendshape network."""

    def __init__(self, name: str) -> None:
        self._net = cv2.dnn.readNetFromTFLite(np.frombuffer(_content(name), np.uint8))
        self._outputs = self._net.getUnconnectedOutLayersNames()

    def __call__(self, values: Array) -> dict[str, Array]:
        self._net.setInput(np.ascontiguousarray(values.transpose(2, 0, 1)[None]))
        results = self._net.forward(self._outputs)
        return {name: np.ravel(result) for name, result in zip(self._outputs, results, strict=True)}


def has_litert() -> bool:
    return Interpreter is not None


def fallback_warnings(subject: object) -> list[str]:
    """What the user must be told of a result that lacks MediaPipe's weights: nothing, or one line."""
    if has_litert():
        return []
    effect = "was tracked with OpenCV, which is slower and reads expressions less well"
    return [f"{subject}: {effect}, because LiteRT did not load: {_LITERT_FAULT}"]


def load_network(name: str) -> LiteNetwork | OpenCvNetwork:
    return LiteNetwork(name) if has_litert() else OpenCvNetwork(name)
