import cv2
import numpy as np
import pytest

from facetensor.core.reenact.mouth import clone_mouth

ANGLES = np.linspace(0, 2 * np.pi, 20, endpoint=False)
RING = 60 + np.column_stack([40 * np.cos(ANGLES), 18 * np.sin(ANGLES)])
LIPS, TEETH = (170, 120, 115), (215, 205, 195)


def cloned_teeth(light, lips):
    source = cv2.fillPoly(np.full((120, 120, 3), LIPS, np.uint8), [RING.astype(np.int32)], TEETH)
    target = np.full((120, 120, 3), lips, np.float32)
    clone_mouth(target, RING, ((source * light).astype(np.uint8), RING), 1.0)
    return target[60, 60]


def test_teeth_keep_their_colour_in_the_same_light():
    assert cloned_teeth([1, 1, 1], LIPS) == pytest.approx(TEETH, abs=3)


@pytest.mark.parametrize(("light", "lips"), [([1, 0.75, 0.15], LIPS), ([1, 1, 1], (190, 40, 60))])
def test_neither_orange_light_on_the_source_nor_lipstick_on_the_target_stains_the_teeth(light, lips):
    teeth = cloned_teeth(light, lips)
    assert teeth.min() > 0.6 * teeth.max()
