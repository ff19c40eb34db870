"""Meshopt, and rewriting what Blender cannot import. meshoptimizer 1.3 encoded and decoded the random streams."""

import base64
import json
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest

from facetensor.core.errors import InputError
from facetensor.core.io.gltf import needs_rewriting, read_gltf, write_plain_glb
from facetensor.core.io.meshopt import decode_view

STREAMS = json.loads(Path(__file__).with_name("meshopt_streams.json").read_text())


def decoded(stream, data):
    return decode_view(data, stream["count"], stream["stride"], stream["mode"], stream["filter"])


@pytest.mark.parametrize("stream", STREAMS, ids=lambda stream: f"{stream['mode']} {stream['filter']}")
def test_a_stream_decodes_as_the_reference_does(stream):
    ours, theirs = decoded(stream, base64.b64decode(stream["data"])), base64.b64decode(stream["decoded"])
    if stream["filter"] in ("NONE", "EXPONENTIAL"):
        assert ours == theirs
    else:
        assert (
            np.abs(np.frombuffer(ours, stream["kind"]).astype(int) - np.frombuffer(theirs, stream["kind"])).max() <= 1
        )


def test_a_damaged_stream_is_refused_or_has_its_length():
    random = np.random.default_rng(0)
    for stream in STREAMS * 20:
        data = bytearray(base64.b64decode(stream["data"]))
        data[random.integers(len(data))] = random.integers(256)
        with suppress(ValueError, IndexError), np.errstate(all="ignore"):
            cut = bytes(data[: random.choice([len(data), random.integers(len(data))])])
            assert len(decoded(stream, cut)) == stream["count"] * stream["stride"]


def compressed(folder, **changes):
    stream = STREAMS[-3]
    (folder / "a b.bin").write_bytes(data := base64.b64decode(stream["data"]))
    packed = {"buffer": 0, "byteLength": len(data), "byteStride": 12, "count": 270, "mode": "ATTRIBUTES"} | changes
    document = {
        "asset": {"version": "2.0"},
        "extensionsUsed": ["KHR_meshopt_compression", "KHR_texture_basisu"],
        "extensionsRequired": ["KHR_meshopt_compression", "KHR_texture_basisu"],
        "buffers": [{"uri": "a%20b.bin", "byteLength": len(data)}, {"byteLength": 3240}],
        "bufferViews": [{"buffer": 1, "byteLength": 3240, "extensions": {"KHR_meshopt_compression": packed}}],
        "textures": [{"extensions": {"KHR_texture_basisu": {"source": 0}}}, {"source": 1}],
        "materials": [{"pbrMetallicRoughness": {"baseColorTexture": {"index": 0}}, "normalTexture": {"index": 1}}],
        "meshes": [{"primitives": [{"extras": {"targetNames": ["ah"]}}]}],
    }
    (folder / "a.gltf").write_text(json.dumps(document))
    return read_gltf(folder / "a.gltf"), base64.b64decode(stream["decoded"])


def test_a_compressed_file_becomes_a_plain_one(tmp_path):
    gltf, data = compressed(tmp_path)
    assert needs_rewriting(gltf.document)
    (note,) = write_plain_glb(gltf, tmp_path / "plain.glb")
    plain = read_gltf(tmp_path / "plain.glb")
    assert ("KTX2" in note, plain.binary, plain.document["extensionsRequired"]) == (True, data, [])
    assert plain.document["materials"] == [{"pbrMetallicRoughness": {}, "normalTexture": {"index": 1}}]
    assert plain.document["meshes"][0]["extras"]["targetNames"] == ["ah"]
    assert not needs_rewriting(plain.document)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"count": 1 << 40}, "2 GB"),
        ({"count": 900}, "damaged"),
        ({"byteLength": 1 << 20}, "cut short"),
        ({"mode": 3}, "damaged"),
    ],
)
def test_a_bad_file_is_refused_by_name(tmp_path, changes, cause):
    with pytest.raises(InputError, match=rf"a\.gltf.*{cause}"):
        write_plain_glb(compressed(tmp_path, **changes)[0], tmp_path / "plain.glb")
