import numpy as np
import pytest

from facetensor.core.face import landmarks as lm
from facetensor.core.face.template import Template
from facetensor.core.heads.texture.albedo import bare_skin, unlit_gains, without_shine
from facetensor.core.render.atlas import make_atlas

TONE = np.array([170.0, 125, 100])


@pytest.fixture(scope="module")
def template(model):
    return Template(model)


def unlit(template, levels):
    """The green levels of the skin's vertices, less their light, and which of them are bare."""
    skin, used = template.skin.part(template.skin.triangles)
    colours, bare = levels[used, None] * TONE, bare_skin(template)[used]
    found = np.zeros(len(levels))
    found[used] = colours[:, 1] * unlit_gains(skin, colours, np.clip(3 * skin.normals[:, 2], 0, 1), bare)
    return found, bare_skin(template) > 0.9


@pytest.mark.parametrize("lamp", [(0.7, 0, 0.7), (0, 0.7, 0.7), (-0.5, 0.5, 0.7)])
def test_a_lamp_at_one_side_leaves_the_skin_even(template, lamp):
    levels = (0.3 + 0.7 * np.maximum(template.skin.normals @ lamp, 0)) ** (1 / 2.2)
    found, bare = unlit(template, levels)
    assert np.log(found[bare]).std() < 0.5 * np.log(levels[bare]).std()


def test_a_beard_in_flat_light_stays_as_it_is(template):
    levels = np.where(template.mean[:, 1] < template.marks[lm.NOSE_TIP, 1] - 0.014, 0.4, 1)
    face = template.is_face
    np.testing.assert_allclose(unlit(template, levels)[0][face], TONE[1] * levels[face], rtol=0.02)


def test_a_highlight_fades_and_a_mole_stays(template, model):
    atlas = make_atlas(model.topology, 256)
    shine, mole = (np.linalg.norm(atlas.spread(template.mean) - template.marks[at], axis=2) for at in (9, 50))
    picture = TONE + 50 * np.exp(-((shine[..., None] / 0.007) ** 2)) - 60 * (mole[..., None] < 0.003)
    found = without_shine(picture.astype(np.uint8), atlas, bare_skin(template))
    assert (found[shine < 0.003] - TONE).mean() < 0.75 * (picture[shine < 0.003] - TONE).mean()
    np.testing.assert_allclose(found[mole < 0.01], picture[mole < 0.01], atol=1)
