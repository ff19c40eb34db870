"""Renders the manual's pictures of the built-in head: `python -m facetensor.tools.pictures [sheet] [speaking]`.

It needs espeak-ng for a voice, and takes a few minutes.
"""

import subprocess
import sys
from collections.abc import Iterable
from pathlib import Path
from tempfile import TemporaryDirectory

import av
import bpy
import cv2
import numpy as np

from ..core.arrays import Array
from ..core.face.arkit import NAMES
from ..core.face.presets import BUILT_IN, EXPRESSION, load_preset
from ..scene.blender.quiet import quiet
from ..scene.output.render_frames import portraits
from .sources import ROOT

_IMAGES = ROOT / "docs" / "images"
_LINE = "Give me a video, and I will play your part."
_PRESETS = ("Neutral", "Happy", "Sad", "Angry", "Disgust", "Fear")
_RATE, _WORDS_A_MINUTE, _SMILE = 20, 150, 0.4
_SHEET_PX, _SHEET_SAMPLES, _JPEG_QUALITY = 400, 16, 86
_SPEAKING_PX, _SPEAKING_SAMPLES, _WEBP_QUALITY = 360, 6, 88


def _open_speaker(folder: Path, *flags: str) -> bpy.types.Object:
    """The average head as `facetensor speak` writes it."""
    voice, file = folder / "voice.wav", folder / "speaker.blend"
    subprocess.run(["espeak-ng", "-v", "en-us", "-s", str(_WORDS_A_MINUTE), "-w", voice, _LINE], check=True)
    speak = ["speak", voice, "--text", _LINE, "--rate", str(_RATE), *flags, "-o", file]
    subprocess.run([sys.executable, "-m", "facetensor", *map(str, speak)], check=True)
    bpy.ops.wm.open_mainfile(filepath=str(file))
    return bpy.data.objects["Head"]


def sheet(folder: Path) -> None:
    """At rest and in five presets."""
    head = _open_speaker(folder, "--no-gestures")
    keys = head.data.shape_keys
    keys.animation_data.use_nla = False
    for frame, name in enumerate(_PRESETS, 1):
        weights = load_preset(BUILT_IN / "expressions" / f"{name}.json", EXPRESSION).weights
        for key in map(keys.key_blocks.get, NAMES):
            key.value = weights.get(key.name, 0.0)
            key.keyframe_insert("value", frame=frame)
    with quiet():
        faces = list(portraits(head, range(1, len(_PRESETS) + 1), _SHEET_PX, _SHEET_SAMPLES))
    picture = np.vstack([np.hstack(faces[:3]), np.hstack(faces[3:])])
    cv2.imwrite(str(_IMAGES / "builtin-head.jpg"), picture[..., ::-1], [cv2.IMWRITE_JPEG_QUALITY, _JPEG_QUALITY])


def speaking(folder: Path) -> None:
    """The README's opening."""
    head = _open_speaker(folder, "--expression", "Happy", "--expression-strength", str(_SMILE))
    frames = range(bpy.context.scene.frame_start, bpy.context.scene.frame_end + 1)
    with quiet():
        _write_loop(portraits(head, frames, _SPEAKING_PX, _SPEAKING_SAMPLES), _IMAGES / "speaking.webp")


def _write_loop(pictures: Iterable[Array], file: Path) -> None:
    with av.open(str(file), "w", options={"loop": "0"}) as container:
        stream = container.add_stream("libwebp_anim", _RATE, {"quality": str(_WEBP_QUALITY)})
        assert isinstance(stream, av.VideoStream)
        stream.width = stream.height = _SPEAKING_PX
        stream.pix_fmt = "bgra"
        for picture in pictures:
            container.mux(stream.encode(av.VideoFrame.from_ndarray(picture, "rgb24")))
        container.mux(stream.encode(None))


if __name__ == "__main__":
    makers = {"sheet": sheet, "speaking": speaking}
    with TemporaryDirectory() as temporary:
        for wanted in sys.argv[1:] or makers:
            makers[wanted](Path(temporary))
