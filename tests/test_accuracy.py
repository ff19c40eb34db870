"""The accuracy that docs/development/benchmarks.md reports must not be lost."""

import numpy as np
import pytest

from facetensor.tools.benchmarks.bench import Bench, mean_of
from facetensor.tools.benchmarks.photos import five_frames

MOST = {
    "standard": {"miss": 0.365, "gaze": 5.0, "pose": 1.2, "jitter": 0.01, "shape": 1.0},
    "best": {"miss": 0.345, "gaze": 4.7, "pose": 1.0, "jitter": 0.011, "shape": 0.9},
}


@pytest.fixture(scope="module")
def bench(shared, model, tmp_path_factory):
    return Bench(shared, tmp_path_factory.mktemp("bench"), model)


@pytest.mark.parametrize("quality", MOST)
def test_the_truth_clips_score_as_they_did(bench, quality):
    scores = mean_of([bench.score(clip, bench.take(clip, quality)) for clip in bench.truth_clips])
    assert {name: scores[name] for name, most in MOST[quality].items() if scores[name] > most} == {}
    assert scores["blink"] > 0.98


def test_five_frames_at_even_steps_give_the_shape(bench):
    frames = np.linspace(0, 299, 5).astype(int)
    assert np.mean([five_frames(bench, clip, frames) for clip in bench.truth_clips]) < 0.88


def test_a_character_gets_the_skin_motion_whatever_its_keys_are_called(bench):
    from facetensor.tools.benchmarks.retarget import measure_accuracy

    pairs = [(clip.with_suffix(".npz"), bench.take_file(clip, "standard")) for clip in bench.truth_clips]
    misses = measure_accuracy(bench.shared / "data/ict/ict_facekit.npz", pairs)
    assert misses["miss_solved"] < 0.33
    assert misses["miss_renamed"] < 1.1 * misses["miss_solved"]
