"""A made-up performance for any face model, and made-up footage to go with it."""

from fractions import Fraction

import av
import numpy as np
from scipy.spatial.transform import Rotation

from facetensor.core.face.landmarks import SKIN_COUNT
from facetensor.core.face.take import Skin, Take
from facetensor.core.geometry.camera import Camera

LANDSCAPE = Camera.from_focal_mm(320, 180, 35.0)


def synthetic_take(model, count=30, rate=30.0, camera=LANDSCAPE, source="", seed=0):
    """Every channel and the pose move smoothly, each at a pace of its own. Every other quaternion is negated."""
    random = np.random.default_rng(seed)
    times = np.arange(count) / rate

    def waves(columns):
        return np.sin(times[:, None] * random.uniform(2, 6, columns) + random.uniform(0, 6, columns))

    identity = random.normal(size=model.identity_count)
    shapes = model.landmarks[:SKIN_COUNT].sample(model.shapes(identity))
    signs = np.where(np.arange(count) % 2, -1, 1)[:, None]
    return Take(
        source=str(source),
        rate=rate,
        camera=camera,
        model_name=model.name,
        identity=identity,
        names=model.expression_names,
        times=times,
        tracked=np.ones(count, bool),
        confidence=np.ones(count),
        rotation=Rotation.from_rotvec(0.25 * waves(3) + [0.2, -0.1, 0.0]).as_quat() * signs,
        translation=0.03 * waves(3) + [0.05, -0.02, -0.7],
        weights=0.15 + 0.15 * waves(model.expression_count),
        gaze=np.zeros((count, 2, 2)),
        skin=Skin(shapes[0], shapes[1:], np.zeros((0, SKIN_COUNT, 3)), np.zeros((count, 0))),
    )


def seen_vertices(take, model, index):
    """(V, 3) the head's vertices at one frame of a take, in the camera's frame."""
    face = model.synthesise(take.identity, take.weights[index])
    return Rotation.from_quat(take.rotation[index]).apply(face) + take.translation[index]


def write_clip(path, pictures, rate=30, sound=False, pixel_aspect=1):
    """Encode RGB pictures as a video, with silence for a sound track if one is asked for."""
    with av.open(str(path), "w") as container:
        video = container.add_stream("mpeg4", rate=rate)
        codec = video.codec_context
        codec.height, codec.width = pictures[0].shape[:2]
        codec.bit_rate, codec.sample_aspect_ratio = 4_000_000, Fraction(pixel_aspect)
        audio = container.add_stream("aac", rate=8000, layout="mono") if sound else None
        for picture in pictures:
            container.mux(video.encode(av.VideoFrame.from_ndarray(picture, "rgb24")))
        container.mux(video.encode())
        if audio:
            silence = np.zeros((1, round(8000 * len(pictures) / rate)), np.float32)
            samples = av.AudioFrame.from_ndarray(silence, "fltp", "mono")
            samples.sample_rate, samples.pts = 8000, 0
            container.mux(audio.encode(samples))
            container.mux(audio.encode())
    return path


def grey_pictures(count, width=320, height=180):
    return [np.full((height, width, 3), 128, np.uint8)] * count
