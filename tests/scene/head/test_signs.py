"""Takes and heads from a build whose lopsided identity components have other signs."""

from dataclasses import replace
from pathlib import Path

import bpy
import numpy as np
import pytest

from facetensor.core.face.take_file import load_take
from facetensor.core.tensor.algebra import gram_basis
from facetensor.scene.head.build import add_head, model_of, set_identity
from facetensor.scene.head.identity import become_performer
from facetensor.scene.head.textured import own_face
from facetensor.tests.support.blender import world_vertices, z_up

SIGNS = np.where(np.isin(np.arange(80), (18, 43, 77)), -1.0, 1.0)
IDENTITY = np.random.default_rng(3).normal(size=80)


@pytest.fixture(scope="module")
def other_build(model):
    return model.with_signs(SIGNS)


def take_made_with(model, sculpt=0.0):
    take = load_take(Path(__file__).parents[2] / "stored/version1.take")
    sculpt = np.full((model.vertex_count, 3), sculpt)
    rest = model.landmarks[:468].sample(model.synthesise(IDENTITY) + sculpt)
    return replace(take, model_name=model.name, identity=IDENTITY, sculpt=sculpt, skin=replace(take.skin, rest=rest))


@pytest.mark.parametrize("rounding", [-1e-9, 1e-9])
def test_rounding_does_not_choose_the_sign_of_a_tied_vector(rounding):
    vector = np.array([0.1, 1.0, -1.0 + rounding])
    assert gram_basis(np.outer(vector, vector), 1)[0][1, 0] > 0


def test_a_take_keeps_its_face(model, other_build):
    take = take_made_with(other_build, 0.002)
    np.testing.assert_array_equal(take.identity_in(model), IDENTITY * SIGNS)
    np.testing.assert_allclose(take.head_shapes(model), take.head_shapes(other_build), atol=1e-7)


def test_a_take_whose_skin_is_of_another_face_keeps_its_identity(model):
    take = replace(take_made_with(model), identity=IDENTITY[::-1])
    np.testing.assert_array_equal(take.identity_in(model), IDENTITY[::-1])


def test_a_head_hands_over_its_face_and_takes_a_new_performers(scene, model, other_build):
    head = add_head(bpy.context, other_build)
    set_identity(head, other_build, -IDENTITY)
    np.testing.assert_allclose(z_up(model.synthesise(own_face(head)["identity"])), world_vertices(head), atol=1e-5)
    become_performer(head, model_of(head)[0], take_made_with(model))
    head.data.shape_keys.key_blocks["jawOpen"].value = 1
    opened = model.synthesise(IDENTITY, np.array(model.expression_names) == "jawOpen")
    np.testing.assert_allclose(world_vertices(head), z_up(opened), atol=1e-5)
