"""Retiming the animation of a binary glTF file that Blender has just written, and cutting it into clips."""

import json
import struct
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from ..arrays import Array
from ..geometry.quaternions import without_flips
from .cut import Cut, moves

_HEAD = struct.Struct("<4sIII4s")
_CHUNK_HEAD = struct.Struct("<I4s")
_WIDTHS, _FLOAT = {"SCALAR": 1, "VEC2": 2, "VEC3": 3, "VEC4": 4}, 5126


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


class BakedGlb:
    """A file whose animation is sampled at so many frames a second, from `first_frame` on."""

    def __init__(self, path: Path, rate: float, first_frame: int) -> None:
        document, data = _read(path)
        animations = document.pop("animations", [])
        self._tracks: list[tuple[dict[str, Any], str, Array, Array]] = []
        for animation in animations:
            for channel in animation["channels"]:
                sampler = animation["samplers"][channel["sampler"]]
                frames = first_frame + np.rint(_floats(document, data, sampler["input"]).astype(float) * rate)
                values = _floats(document, data, sampler["output"]).reshape(len(frames), -1)
                values = without_flips(values) if channel["target"]["path"] == "rotation" else values
                self._tracks.append(
                    (channel["target"], document["accessors"][sampler["output"]]["type"], frames, values)
                )
        samplers = [sampler for animation in animations for sampler in animation["samplers"]]
        self._data = _drop_accessors(document, data, {each[end] for each in samplers for end in ("input", "output")})
        self._document = json.dumps(document)

    def write(self, path: Path, cuts: Mapping[str, Cut]) -> None:
        """Write it with an animation for each name, in place of the baked one."""
        document, data = json.loads(self._document), self._data.copy()
        for name, cut in cuts.items():
            if not (tracks := list(self._cut_tracks(cut))):
                continue
            clock = _append(document, data, cut.seconds, "SCALAR")
            document["accessors"][clock] |= {"min": [0.0], "max": [float(np.float32(cut.seconds[-1]))]}
            outputs = [_append(document, data, values, kind) for _, kind, values in tracks]
            samplers = [{"input": clock, "output": output, "interpolation": "LINEAR"} for output in outputs]
            channels = [{"sampler": index, "target": track[0]} for index, track in enumerate(tracks)]
            document.setdefault("animations", []).append({"name": name, "samplers": samplers, "channels": channels})
        _write(path, document, data)

    def _cut_tracks(self, cut: Cut) -> Iterator[tuple[dict[str, Any], str, Array]]:
        for target, kind, frames, baked in self._tracks:
            values, turns = cut.sampled(frames, baked), target["path"] == "rotation"
            if cut.rest_frame is not None:
                rest = baked[np.abs(frames - cut.rest_frame).argmin()]
                rest = -rest if turns and rest @ values[0] < 0 else rest
                if not moves(values, rest):
                    continue
                values = cut.faded(values, rest)
            yield target, kind, values / np.linalg.norm(values, axis=1, keepdims=True) if turns else values


def _drop_accessors(document: dict[str, Any], data: bytearray, dropped: set[int]) -> bytearray:
    """Take some accessors out of a document that has no animation, and give the buffer without their values."""
    if not dropped:
        return data
    accessors = document["accessors"]
    numbers = {old: new for new, old in enumerate(sorted(set(range(len(accessors))) - dropped))}
    document["accessors"] = [accessors[old] for old in numbers]
    primitives = [each for mesh in document.get("meshes", ()) for each in mesh["primitives"]]
    tables = [table for each in primitives for table in (each["attributes"], *each.get("targets", ()))]
    uses = [(table, name) for table in tables for name in table]
    uses += [(each, "indices") for each in primitives] + [
        (each, "inverseBindMatrices") for each in document.get("skins", ())
    ]
    for owner, name in (use for use in uses if use[1] in use[0]):
        owner[name] = numbers[owner[name]]
    sparse = [
        each["sparse"][part] for each in document["accessors"] if "sparse" in each for part in ("indices", "values")
    ]
    viewers = [each for each in (*document["accessors"], *sparse, *document.get("images", ())) if "bufferView" in each]
    views, kept = document["bufferViews"], bytearray()
    numbers = {old: new for new, old in enumerate(sorted({each["bufferView"] for each in viewers}))}
    document["bufferViews"] = [views[old] for old in numbers]
    for each in viewers:
        each["bufferView"] = numbers[each["bufferView"]]
    for view in document["bufferViews"]:
        start, view["byteOffset"] = view.get("byteOffset", 0), len(kept)
        kept += data[start : start + view["byteLength"]] + bytes(-view["byteLength"] % 4)
    document["buffers"][0]["byteLength"] = len(kept)
    return kept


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
