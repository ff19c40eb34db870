import numpy as np

from facetensor.core.geometry.camera import Camera
from facetensor.core.image.colour import linear_to_srgb, srgb_to_linear
from facetensor.core.render.shading import render_mesh


def test_colours_land_where_their_vertices_project():
    camera = Camera(40, 30, 50.0)
    vertices = camera.rays(np.array([[2.0, 28], [38, 28], [20, 2]]))
    image, mask = render_mesh(vertices, np.array([[0, 1, 2]]), np.eye(3), camera)
    assert image.shape == (30, 40, 3) and image.dtype == np.uint8
    assert [image[row, column].argmax() for row, column in ((26, 5), (26, 34), (5, 20))] == [0, 1, 2]
    assert abs(mask.sum() - 36 * 26 / 2) < 10
    assert not image[~mask].any()


def test_srgb_goes_there_and_back():
    values = np.linspace(0, 1, 256)
    np.testing.assert_allclose(linear_to_srgb(srgb_to_linear(values)), values, atol=1e-6)
    assert abs(srgb_to_linear(np.array(0.5)) - 0.214) < 1e-3
