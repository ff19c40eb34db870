import numpy as np

from facetensor.core.face import arkit
from facetensor.core.face import landmarks as lm
from facetensor.core.face.head import Looks
from facetensor.core.heads.texture.wrinkles import ironed
from facetensor.core.render.atlas import make_atlas


def test_a_held_frown_leaves_the_calm_skin_and_the_brows_stay(model):
    neutral = model.synthesise()
    places, marks = make_atlas(model.topology, 512).spread(neutral), model.landmarks.sample(neutral)
    furrow = (np.linalg.norm(places - marks[9], axis=2) < 0.007) & (np.abs(places[..., 0]) < 0.001)
    brow = np.linalg.norm(places - marks[lm.LEFT_BROW[4]], axis=2) < 0.002
    skin = np.repeat(np.where(furrow | brow, 60, 200).astype(np.uint8)[..., None], 3, axis=2)
    looks, frown = Looks(model.topology.colours, {"skin": skin}), np.array(arkit.weights_of({"browDown": 0.8}))
    assert ironed(looks, model, neutral, 0 * frown) is looks
    calm = ironed(looks, model, neutral, frown)
    assert calm.pictures["skin"][furrow].min() > 180
    assert calm.pictures["skin"][brow].mean() < 80
    ((weights, wrinkled),) = calm.expressions
    assert np.array_equal(weights, frown)
    assert np.array_equal(wrinkled, skin)
