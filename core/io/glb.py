"""Retiming a binary glTF file."""

import json
import struct
from pathlib import Path

import numpy as np

_HEAD = struct.Struct("<4sIII4s")
_CHUNK_HEAD = 8


def stretch_times(path: Path, factor: float) -> None:
    """Multiply the time of every key in a file that Blender has just written."""
    data = path.read_bytes()
    magic, version, _, length, kind = _HEAD.unpack_from(data)
    document = json.loads(data[_HEAD.size : _HEAD.size + length])
    rest = bytearray(data[_HEAD.size + length :])
    clocks = {sampler["input"] for animation in document.get("animations", ()) for sampler in animation["samplers"]}
    for accessor in (document["accessors"][index] for index in clocks):
        offset = document["bufferViews"][accessor["bufferView"]].get("byteOffset", 0) + accessor.get("byteOffset", 0)
        times = np.frombuffer(rest, "<f4", accessor["count"], _CHUNK_HEAD + offset)
        times *= factor
        accessor["min"], accessor["max"] = [float(times[0])], [float(times[-1])]
    text = json.dumps(document, separators=(",", ":")).encode()
    text += b" " * (-len(text) % 4)
    path.write_bytes(_HEAD.pack(magic, version, _HEAD.size + len(text) + len(rest), len(text), kind) + text + rest)
