import numpy as np

from facetensor.core.capture.pipeline import capture
from facetensor.core.heads.texture.from_footage import best_frames
from facetensor.core.settings import CaptureSettings

HAND = np.arange(65, 225)
"""The sample clip's frames in which a hand is before the mouth."""


def test_a_face_behind_a_hand_is_doubted_and_gives_neither_the_rest_nor_the_texture(model, sample_clip):
    take = capture(sample_clip, model, CaptureSettings("fast"))
    assert np.median(take.confidence[HAND]) < 0.6 * np.median(np.delete(take.confidence, HAND))
    assert not np.isin([take.rest_frame, *best_frames(take)], HAND).any()
