import json
from pathlib import Path

import numpy as np
import pytest

from facetensor.core.editing.pins.pin import Pin
from facetensor.core.jobs.capturing import CaptureTask, PinsTask, Tracks
from facetensor.core.jobs.encoding import decode, encode
from facetensor.core.settings import CaptureSettings


def through_json(value):
    return decode(json.loads(json.dumps(encode(value))))


def test_tasks_come_back_equal():
    tracks = Tracks("path", (("bytes", ((0, 0.25, 0.5),)),), bytes(range(256)), True)
    capture = CaptureTask(Path("顔 1.mp4"), CaptureSettings(focal_mm=50.0), tracks, model=Path("a.model"))
    for task in (capture, PinsTask(b"", (Pin(1, 2, 3.5, 4.0),), (b"PK", ()))):
        assert through_json(task) == task


@pytest.mark.parametrize("dtype", [np.float32, float, int, bool])
@pytest.mark.parametrize("shape", [(0, 3), (4,), (2, 5, 3)])
def test_arrays_keep_their_type_and_shape(dtype, shape):
    array = (3 * np.random.default_rng(0).normal(size=shape)).astype(dtype).T
    np.testing.assert_array_equal(through_json(array), array, strict=True)


def test_only_dataclasses_are_built():
    with pytest.raises(TypeError, match="no dataclass"):
        decode({"module": "core.progress", "class": "silent", "fields": {}})
