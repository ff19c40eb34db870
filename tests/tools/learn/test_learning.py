import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from facetensor.core.face import arkit
from facetensor.core.face.valid import valid_weights
from facetensor.tools.learn.expressions import Expressions, Mix, iphone_weights
from facetensor.tools.learn.london import FRONT, sittings
from facetensor.tools.learn.samples import Samples, samples_of
from facetensor.tools.learn.training import Training, errors_of, train

COUNT = len(arkit.NAMES)
EXPRESSIONS = Expressions([np.random.default_rng(0).random((5, COUNT))], Mix())


@given(st.integers(0, 10_000))
def test_drawn_faces_are_valid(seed):
    weights = EXPRESSIONS.draw(np.random.default_rng(seed))
    assert (valid_weights(weights, arkit.NAMES) == weights).all()


def test_the_errors_are_parted_into_the_persons_and_the_frames():
    random, sitter = np.random.default_rng(0), np.arange(8000) // 8
    weights = random.random((len(sitter), COUNT))
    bias, noise = random.normal(0, 0.1, (1000, COUNT))[sitter], random.normal(0, 0.05, weights.shape)
    samples = Samples(weights, weights, sitter, sitter, np.zeros(len(sitter), bool))
    errors = errors_of(samples, 0.02 + 0.6 * weights + bias + noise)
    assert_allclose(errors["response"], 0.6 * np.eye(COUNT), atol=0.025)
    assert_allclose(np.sqrt([np.diag(errors["person"]).mean(), np.diag(errors["frame"]).mean()]), [0.1, 0.05], 0.05)


def test_the_take_of_the_truth_clips_is_not_learnt_from(shared):
    assert sorted(map(len, iphone_weights(shared / "data"))) == [328, 1913, 1926, 1939, 2028]


def test_renders_of_one_photo_teach_the_jaw(shared):
    sitting = next(each for each in sittings(shared / "data") if each.view == FRONT and len(each.photos) == 2)
    take, jaw = sitting.measured(), arkit.NAMES.index("jawOpen")
    expressions = Expressions(iphone_weights(shared / "data"), Mix(speech=1))
    samples, others = (samples_of(sitting, take, take, expressions, seed) for seed in (0, 1))
    taught, unseen = samples[np.arange(120)].with_mirror_images(), others[np.arange(120)]
    predicted = train(taught, Training(components=20, epochs=100, decay=0.01))(unseen.features)
    assert np.corrcoef(predicted[:, jaw], unseen.weights[:, jaw])[0, 1] > 0.6
    assert samples.weights[samples.real, arkit.NAMES.index("mouthSmileLeft")].max() == pytest.approx(0.5, abs=0.4)
