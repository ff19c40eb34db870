"""Retiming the animation of a binary glTF file that Blender has just written, and cutting it into clips."""

import json
import struct
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from ..arrays import Array

_HEAD = struct.Struct("<4sIII4s")
_CHUNK_HEAD = struct.Struct("<I4s")
_WIDTHS, _FLOAT = {"SCALAR": 1, "VEC2": 2, "VEC3": 3, "VEC4": 4}, 5126
_ROUNDING_S = 1e-3  # over the error of an hour as a 32-bit float, and under a frame at 500 a second


def stretch_times(path: Path, factor: float) -> None:
    """Multiply the time of every key."""
    document, rest = _read(path)
    clocks = {sampler["input"] for animation in document.get("animations", ()) for sampler in animation["samplers"]}
    for accessor in (document["accessors"][index] for index in clocks):
        offset = document["bufferViews"][accessor["bufferView"]].get("byteOffset", 0) + accessor.get("byteOffset", 0)
        times = np.frombuffer(rest, "<f4", accessor["count"], offset)
        times *= factor
        accessor["min"], accessor["max"] = [float(times[0])], [float(times[-1])]
    _write(path, document, rest)


def cut_clips(path: Path, clips: Mapping[str, Array]) -> None:
    """Replace the sampled animation by one for each name, which has its values at these seconds and starts at 0."""
    document, data = _read(path)
    whole, made = document.pop("animations", []), []
    tracks = [
        (each["target"], animation["samplers"][each["sampler"]])
        for animation in whole
        for each in animation["channels"]
    ]
    keys = [[_floats(document, data, sampler[name]) for name in ("input", "output")] for _, sampler in tracks]
    for name, times in clips.items() if tracks else ():
        clock, samplers = _append(document, data, times - times[0], "SCALAR"), []
        document["accessors"][clock] |= {"min": [0.0], "max": [float(np.float32(times[-1] - times[0]))]}
        for (_, sampler), (known, values) in zip(tracks, keys, strict=True):
            rows = np.maximum(np.searchsorted(known, times + _ROUNDING_S) - 1, 0)
            kind = document["accessors"][sampler["output"]]["type"]
            output = _append(document, data, values.reshape(len(known), -1)[rows], kind)
            samplers.append({"input": clock, "output": output, "interpolation": "LINEAR"})
        channels = [{"sampler": index, "target": target} for index, (target, _) in enumerate(tracks)]
        made.append({"name": name, "samplers": samplers, "channels": channels})
    _write(path, document | ({"animations": made} if made else {}), data)


def _floats(document: dict[str, Any], data: bytearray, index: int) -> Array:
    accessor = document["accessors"][index]
    offset = document["bufferViews"][accessor["bufferView"]].get("byteOffset", 0) + accessor.get("byteOffset", 0)
    return np.frombuffer(data, "<f4", accessor["count"] * _WIDTHS[accessor["type"]], offset).copy()


def _append(document: dict[str, Any], data: bytearray, values: Array, kind: str) -> int:
    """Add values to the buffer, and return their accessor's index."""
    data += bytes(-len(data) % 4)
    document["bufferViews"].append({"buffer": 0, "byteOffset": len(data), "byteLength": 4 * values.size})
    data += values.astype("<f4").tobytes()
    document["buffers"][0]["byteLength"], view = len(data), len(document["bufferViews"]) - 1
    document["accessors"].append(
        {"bufferView": view, "componentType": _FLOAT, "count": values.size // _WIDTHS[kind], "type": kind}
    )
    return len(document["accessors"]) - 1


def _read(path: Path) -> tuple[dict[str, Any], bytearray]:
    data = path.read_bytes()
    end = _HEAD.size + _HEAD.unpack_from(data)[3]
    return json.loads(data[_HEAD.size : end]), bytearray(data[end + _CHUNK_HEAD.size :])


def _write(path: Path, document: dict[str, Any], data: bytearray) -> None:
    text = json.dumps(document, separators=(",", ":")).encode()
    text += b" " * (-len(text) % 4)
    chunk = _CHUNK_HEAD.pack(len(data), b"BIN\0") + data if data else b""
    path.write_bytes(_HEAD.pack(b"glTF", 2, _HEAD.size + len(text) + len(chunk), len(text), b"JSON") + text + chunk)
