"""Rewriting a glTF or VRM file as a .glb that the importer of every Blender from 4.2 on reads whole."""

import base64
import json
import re
import struct
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..errors import InputError
from .meshopt import decode_view

Document = dict[str, Any]

MAX_DECODED_BYTES = 2 << 30  # a .glb holds 4 GB at most
_MESHOPT = ("EXT_meshopt_compression", "KHR_meshopt_compression")
_UNREAD_TEXTURES = {"KHR_texture_basisu": "KTX2", "EXT_texture_avif": "AVIF"}
_HEAD, _CHUNK = struct.Struct("<4sII"), struct.Struct("<I4s")


@dataclass(frozen=True)
class Gltf:
    """A file's JSON, which may be edited, and the binary chunk of a .glb."""

    path: Path
    document: Document
    binary: bytes


@contextmanager
def well_formed(path: Path) -> Iterator[None]:
    """Refuse the file if its JSON lacks what the block reads, or its data is cut short."""
    try:
        yield
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError, struct.error) as error:
        raise InputError(path, f"cannot be opened: it is damaged, or no glTF file ({error})") from error
    except OSError as error:
        raise InputError(path, f"cannot be opened: {error.strerror}: {error.filename}") from error


def read_gltf(path: Path) -> Gltf:
    with well_formed(path):
        text, binary = path.read_bytes(), b""
        if text.startswith(b"glTF"):
            start = _HEAD.size + _CHUNK.size
            end = start + _CHUNK.unpack_from(text, _HEAD.size)[0]
            text, binary = text[start:end], text[end + _CHUNK.size :]
        document = json.loads(text)
        document["asset"]["version"]
    return Gltf(path, document, binary)


def needs_rewriting(document: Document) -> bool:
    used = document.get("extensionsUsed", ())
    return any(name in (*_MESHOPT, *_UNREAD_TEXTURES) for name in used) or any(
        key_names(mesh) and "targetNames" not in (mesh.get("extras") or {}) for mesh in document.get("meshes", ())
    )


def key_names(mesh: Document) -> list[str]:
    """The names of a mesh's morph targets. UniVRM long wrote them on the primitives, where Blender does not look."""
    extras = (holder.get("extras") for holder in (mesh, *mesh["primitives"]))
    return next((list(each["targetNames"]) for each in extras if isinstance(each, dict) and "targetNames" in each), [])


def write_plain_glb(gltf: Gltf, target: Path) -> list[str]:
    """Write it uncompressed, with all its files inside. Returns notes on what was left out."""
    with well_formed(gltf.path):
        document = gltf.document
        for mesh in document.get("meshes", ()):
            if names := key_names(mesh):
                mesh["extras"] = {**(mesh.get("extras") or {}), "targetNames": names}
        notes, binary = _drop_unread_textures(document), _pack(gltf)
        for listed in ("extensionsUsed", "extensionsRequired"):
            gone = (*_MESHOPT, *_UNREAD_TEXTURES)
            document[listed] = [name for name in document.get(listed, ()) if name not in gone and "VRM" not in name]
        text = json.dumps(document).encode()
        text += b" " * (-len(text) % 4)
        head = _HEAD.pack(b"glTF", 2, _HEAD.size + 2 * _CHUNK.size + len(text) + len(binary))
        target.write_bytes(head + _CHUNK.pack(len(text), b"JSON") + text + _CHUNK.pack(len(binary), b"BIN\0") + binary)
    return notes


def _pack(gltf: Gltf) -> bytearray:
    """All views and images in one buffer, to which the document is made to point."""
    document, binary, views = gltf.document, bytearray(), gltf.document.setdefault("bufferViews", [])
    buffers: dict[int, bytes] = {}

    def append(data: bytes) -> Document:
        view = {"buffer": 0, "byteOffset": len(binary), "byteLength": len(data)}
        binary.extend(data + bytes(-len(data) % 4))
        return view

    for view in views:
        packed = next(filter(None, map(view.pop("extensions", {}).get, _MESHOPT)), None)
        source = packed or view
        if (index := source["buffer"]) not in buffers:
            uri = document["buffers"][index].get("uri")
            buffers[index] = gltf.binary if uri is None else _fetch(gltf.path, uri)
        start = source.get("byteOffset", 0)
        if len(data := buffers[index][start : start + source["byteLength"]]) != source["byteLength"]:
            raise ValueError("it is cut short")
        if len(binary) + (packed["count"] * packed["byteStride"] if packed else len(data)) > MAX_DECODED_BYTES:
            raise InputError(gltf.path, f"holds more than {MAX_DECODED_BYTES >> 30} GB once it is decompressed")
        if packed:
            layout = packed["count"], packed["byteStride"], packed["mode"], packed.get("filter", "NONE")
            data = decode_view(data, *layout)
        view.update(append(data))
    for image in document.get("images", ()):
        if not (uri := image.get("uri", "data:")).startswith("data:") and _beside(gltf.path, uri).is_file():
            image["bufferView"] = len(views)
            views.append(append(_fetch(gltf.path, image.pop("uri"))))
    document["buffers"] = [{"byteLength": len(binary)}]
    return binary


def _fetch(path: Path, uri: str) -> bytes:
    if uri.startswith("data:"):
        return base64.b64decode(uri.partition(",")[2])
    return _beside(path, uri).read_bytes()


def _beside(path: Path, uri: str) -> Path:
    """The file of a relative, percent-encoded URI."""
    return path.parent / re.sub(rb"%([0-9A-Fa-f]{2})", lambda code: bytes([int(code[1], 16)]), uri.encode()).decode()


def _drop_unread_textures(document: Document) -> list[str]:
    """Take textures off the materials that Blender cannot decode and that have no fallback."""
    lost: dict[int, str] = {}
    for index, texture in enumerate(document.get("textures", ())):
        extensions = texture.get("extensions", {})
        kinds = [kind for name, kind in _UNREAD_TEXTURES.items() if extensions.pop(name, None) is not None]
        if kinds and "source" not in texture and not extensions:
            lost[index] = kinds[0]
    holders = list(document.get("materials", ()))
    for holder in holders:
        for name, value in list(holder.items()):
            if isinstance(value, dict) and name.endswith("Texture") and value.get("index") in lost:
                del holder[name]
            elif isinstance(value, dict):
                holders.append(value)
    advice = "to keep them, convert them to PNG first, as with `gltf-transform ktxdecompress`"
    kinds = sorted(set(lost.values()))
    return [f"its {' and '.join(kinds)} textures are left out, as Blender cannot read them; {advice}"] * bool(lost)
