import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from facetensor.core.errors import InputError
from facetensor.core.face import arkit
from facetensor.core.retarget.example import Example
from facetensor.core.retarget.mapping import Choices, choices_from_text
from facetensor.core.retarget.teaching import Moments, Taught, corrections
from facetensor.tools.benchmarks.bench import Bench
from facetensor.tools.benchmarks.teaching import measure_teaching

OWN = [Taught("Joy", "")]


@given(st.integers(0, 10_000), st.integers(1, 12))
def test_each_example_is_met_and_the_rest_stays(seed, count):
    random = np.random.default_rng(seed)
    expressions, changes = random.uniform(0, 1, (count, 52)) ** 4, random.normal(size=count)
    examples = [
        Example(dict(zip(arkit.NAMES, row, strict=True)), {"Joy": change})
        for row, change in zip(expressions, changes, strict=True)
    ]
    frames = Moments(np.vstack([expressions, np.zeros(52)]), np.zeros((count + 1, 2)))
    assert corrections(frames, np.zeros((count + 1, 1)), OWN, examples)[:, 0] == pytest.approx([*changes, 0], abs=0.01)


def test_the_rest_can_be_taught_and_that_fades_in_an_expression():
    frames = Moments(np.array([arkit.weights_of({"mouthSmile": each}) for each in (0, 0.7)]), np.zeros((2, 2)))
    assert corrections(frames, np.zeros((2, 1)), OWN, [Example({}, {"Joy": 0.3})])[:, 0] == pytest.approx(
        [0.3, 0], abs=1e-3
    )


@pytest.mark.parametrize(
    "entry", [3, {}, {"expression": {"nose": 1}, "changes": {}}, {"expression": {}, "changes": {"a": "1"}}]
)
def test_a_damaged_example_is_named(entry):
    with pytest.raises(InputError, match=r"hero\.json: its example 1 is damaged"):
        choices_from_text(json.dumps({"version": 1, "keys": {}, "examples": [entry]}), "hero.json")


def test_examples_are_read_as_they_were_written():
    choices = Choices(true_scale=True, examples=(Example({"jawOpen": 0.5}, {"Jöy": 1.0}, parting=("Jöy",), name="a"),))
    assert choices_from_text(choices.to_text(), "again") == choices


def test_six_frames_more_than_halve_the_error(shared, model, tmp_path):
    assert measure_teaching(Bench(shared, tmp_path, model))["set aside"]["6 frames"] < 0.42
