import bpy
import numpy as np
import pytest

from facetensor.core.errors import InputError
from facetensor.core.face.acting_head import ActingHead
from facetensor.scene.head.build import add_head, model_of, require_editable, set_identity
from facetensor.tests.support.blender import world_vertices, z_up


@pytest.mark.parametrize("scale", [1.0, 0.01])
def test_a_head_is_the_model_at_the_cursor_in_the_scenes_units(scene, model, scale):
    scene.unit_settings.scale_length = scale
    scene.cursor.location = (1, 2, 3)
    head = add_head(bpy.context, model)
    assert not head.data.validate()
    np.testing.assert_allclose((world_vertices(head) - [1, 2, 3]) * scale, z_up(model.synthesise()), atol=1e-6)


def test_keys_give_the_tensors_face_for_any_identity(scene, model):
    random = np.random.default_rng(1)
    head = add_head(bpy.context, model)
    expression = random.random(model.expression_count) / 3
    for name, weight in zip(model.expression_names, expression, strict=True):
        head.data.shape_keys.key_blocks[name].value = weight
    for _ in range(2):
        identity = 2 * random.normal(size=model.identity_count)
        set_identity(head, model, identity)
        face = ActingHead(model, model.shapes(identity)).posed(expression)[0]
        np.testing.assert_allclose(world_vertices(head), z_up(face), atol=1e-5)


def test_sculpting_on_a_key_survives_a_new_identity(scene, model):
    head = add_head(bpy.context, model)
    point = head.data.shape_keys.key_blocks["jawOpen"].data[0]
    point.co.z += 0.5
    set_identity(head, model, np.ones(model.identity_count))
    assert point.co.z - head.data.vertices[0].co.z == pytest.approx(0.5, abs=0.06)


def test_a_head_whose_model_is_gone_says_so(scene, model, tmp_path):
    head = add_head(bpy.context, model, str(tmp_path / "moved.model"))
    assert model_of(head)[1] == ""
    head.data["facetensor_head"]["model_name"] = "Studio"
    with pytest.raises(InputError, match="its model, Studio, was not found"):
        model_of(head)


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda head: head.copy(), "shares its mesh"),
        (lambda head: head.shape_key_clear(), "expression shape keys"),
        (lambda head: head.data.vertices.add(1), "vertices"),
    ],
)
def test_a_spoilt_head_is_refused(scene, model, spoil, cause):
    head = add_head(bpy.context, model)
    spoil(head)
    with pytest.raises(InputError, match=cause):
        require_editable(head, model)
