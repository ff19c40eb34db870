import numpy as np
import pytest

from facetensor.core.errors import InputError
from facetensor.tests.support.blender import bpy

# isort: split
from facetensor.scene.character import density
from facetensor.scene.character.generate import generate_keys
from facetensor.scene.character.members import character_of
from facetensor.scene.head.build import add_fixed_head


@pytest.fixture
def head(scene, model):
    return add_fixed_head(bpy.context, model, np.zeros(model.identity_count))


def test_a_far_too_dense_head_is_refused_by_its_coarse_copy(head, monkeypatch):
    monkeypatch.setattr(density, "MOST_VERTICES", 5000)
    with pytest.raises(InputError, match=r"has about 10,000 vertices; keys are made for at most 5,000"):
        generate_keys(character_of(head))


def test_vertices_outside_the_head_or_split_at_seams_do_not_count(head, monkeypatch):
    monkeypatch.setattr(density, "MOST_VERTICES", 8000)
    bpy.ops.mesh.primitive_grid_add(x_subdivisions=100, y_subdivisions=100, size=0.1, location=(0, 0, -0.3))
    bpy.context.object.parent = head
    twin = head.copy()
    bpy.context.collection.objects.link(twin)
    twin.parent = head
    bpy.context.view_layer.update()
    character = character_of(head)
    assert len(character.meshes) == 3
    density.refuse_dense_head(character)
    monkeypatch.setattr(density, "MOST_VERTICES", 5000)
    with pytest.raises(InputError, match="has about 10,000"):
        density.refuse_dense_head(character)
