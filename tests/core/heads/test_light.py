import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from facetensor.core.face.template import Template
from facetensor.core.heads.texture.light import even_gains

YAWS = np.radians([0, -85, 85])


@pytest.fixture(scope="module")
def head(model):
    """The skin, and for a front view and two profiles how squarely and how far sideways each vertex faces."""
    template = Template(model)
    skin = template.skin.part(template.skin.triangles)[0]
    x, _, z = skin.normals.T
    sin, cos = np.sin(YAWS)[:, None], np.cos(YAWS)[:, None]
    return skin, np.clip(cos * z - sin * x - 0.2, 0, 1), cos * x + sin * z


def evened(head, colours):
    skin, weights, sideways = head
    return colours * even_gains(skin, colours, weights, sideways, np.ones(len(YAWS), bool))


@settings(max_examples=8)
@given(st.floats(-0.25, 0.25), st.floats(0, 0.6), st.floats(0.7, 1.4))
def test_even_skin_that_turns_under_a_lamp_comes_out_even(head, lamp, falloff, exposure):
    _, weights, sideways = head
    light = np.exp(lamp * sideways - falloff * sideways**2) * np.array([[1], [exposure], [1 / exposure]])
    found = evened(head, light[..., None] * [150.0, 110, 90])[weights > 0.25]
    assert np.quantile(np.abs(found / [150, 110, 90] - 1), 0.98) < 0.08


def test_a_shine_in_one_view_leaves_no_step_where_views_overlap(head):
    skin, weights, _ = head
    colours = np.full((*weights.shape, 3), 120.0)
    colours[1] *= 1 + 0.4 * np.exp(-(((skin.vertices - [0.055, -0.01, 0.06]) / 0.04) ** 2).sum(axis=1))[:, None]
    both = weights[:2].min(axis=0) > 0.25
    before, after = (np.abs(each[1, both] / each[0, both] - 1).max() for each in (colours, evened(head, colours)))
    assert before > 0.3 and after < 0.08


def test_views_that_agree_keep_the_marks_of_the_skin(head):
    skin, weights, _ = head
    colours = np.broadcast_to((120 + 50 * np.sin(skin.vertices[:, 1:2] / 0.02)), (*weights.shape, 3))
    assert np.abs(evened(head, colours) / colours - 1)[weights > 0.25].max() < 0.03
