"""A character acts over the range that its artist made, or else true to scale."""

import bpy
import pytest

from facetensor.core.retarget.mapping import Choices
from facetensor.scene.blender import records
from facetensor.scene.character.members import RECORD, choices_of
from facetensor.tests.support.characters import act, add_mesh, arkit_keys, key_values, posed_take


@pytest.fixture
def wide(scene, model):
    keys = arkit_keys(model)
    return add_mesh(model, "Wide", keys | {name: 2 * keys[name] for name in ("mouthSmileLeft", "mouthSmileRight")})


@pytest.mark.parametrize(("true_scale", "weight"), [(False, 0.7), (True, 0.35)])
def test_a_smile_key_of_twice_the_size(wide, model, true_scale, weight):
    act(wide, posed_take(model, {"mouthSmileLeft": 0.7, "mouthSmileRight": 0.7}), Choices(true_scale=true_scale))
    assert key_values(wide, 2)["mouthSmileLeft"] == pytest.approx(weight, abs=0.06)


def test_exaggeration_leaves_teeth_together(wide, model):
    poses = {"jawOpen": 0.035, "mouthLowerDownLeft": 0.4, "mouthLowerDownRight": 0.4}, {"jawOpen": 0.3}
    act(wide, posed_take(model, *poses), Choices(exaggeration=3))
    assert key_values(wide, 2)["jawOpen"] < 0.04 and key_values(wide, 3)["jawOpen"] > 0.75


def test_a_clip_of_an_earlier_release_is_keyed_to_true_scale_again(wide, model):
    act(wide, posed_take(model, {"mouthSmileLeft": 0.7, "mouthSmileRight": 0.7}), Choices(true_scale=True))
    before = key_values(wide, 2)
    records.update(wide, RECORD, stance=None)
    bpy.context.view_layer.objects.active = wide
    bpy.ops.facetensor.clean_up()
    assert choices_of(wide).true_scale and key_values(wide, 2) == pytest.approx(before, abs=1e-4)
