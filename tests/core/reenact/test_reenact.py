from dataclasses import replace

import av
import cv2
import numpy as np
import pytest

from facetensor.core.capture.pipeline import capture, capture_start
from facetensor.core.errors import InputError
from facetensor.core.io.video import open_clip, read_frames
from facetensor.core.progress import silent
from facetensor.core.reenact.reenact import matching_frames, reenacted
from facetensor.core.settings import CaptureSettings
from facetensor.tests.support.command import status_of
from facetensor.tests.support.filming import Script, film
from facetensor.tests.support.photos import write_photos
from facetensor.tests.support.scans import EMOTIONS, person
from facetensor.tests.support.takes import synthetic_take, write_clip

BLINK = {"eyeBlinkLeft": 1.0, "eyeBlinkRight": 1.0}


def test_a_still_acts_the_source_with_its_sound_and_is_marked(model, tmp_path):
    script = Script(model.expression_names, [EMOTIONS["happy"], {"jawOpen": 0.6}, BLINK])
    source = write_clip(tmp_path / "source.mp4", film(model, script, person(model, 0)), sound=True)
    (target,), made = write_photos(model, person(model, 1), tmp_path, [10]), tmp_path / "made.mp4"
    assert status_of("reenact", source, target, "-o", made) == 0
    with av.open(str(made)) as container:
        assert container.metadata["comment"].startswith("Altered footage") and container.streams.audio
    take = capture(made, model, CaptureSettings(smoothing=0))
    for name in ("mouthSmileLeft", "jawOpen", "eyeBlinkLeft"):
        wanted = script.weights[:, script.names.index(name)]
        assert np.corrcoef(take.weights_of((name,))[:, 0], wanted)[0, 1] > 0.85, name


def test_a_clip_reenacted_by_itself_comes_back(model, short_clip):
    take = capture(short_clip, model, CaptureSettings("fast"))
    for (_, made), frame in zip(reenacted(take, take, model), read_frames(open_clip(short_clip)), strict=True):
        assert cv2.PSNR(made, frame.picture()) > 40


@pytest.mark.parametrize(("count", "frames"), [(1, [0] * 7), (3, [0, 1, 2, 1, 0, 1, 2]), (9, list(range(7)))])
def test_a_short_target_plays_back_and_forth(model, count, frames):
    target = replace(synthetic_take(model, count), times=np.arange(count) / 10)
    assert matching_frames(np.arange(7) / 10, target).tolist() == frames


def test_only_the_start_of_a_long_target_is_read(model, short_clip):
    clip = open_clip(short_clip)
    take = capture_start(clip, 0.3, model, CaptureSettings(), silent)
    assert take.tracked.all() and 0.3 - 1 / clip.rate < take.times[-1] <= 0.3 < (clip.length - 1) / clip.rate


def test_a_target_whose_face_comes_too_late_is_refused(model, short_clip, tmp_path):
    face = next(read_frames(open_clip(short_clip))).picture()
    late = write_clip(tmp_path / "late.mp4", [0 * face] * 40 + [face] * 5)
    with pytest.raises(InputError, match=r"late\.mp4: no face was found in its first 1 s"):
        capture_start(open_clip(late), 1.0, model, CaptureSettings(), silent)
