import numpy as np

from facetensor.core.geometry.textured_mesh import TexturedMesh
from facetensor.core.render.draft import draft_layers, draw


def test_a_texture_is_upright_and_its_holes_show_what_lies_behind():
    square = np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]], float)
    points = np.vstack([np.column_stack([square, -np.ones(4)]) * depth for depth in (1, 2)])
    triangles = np.array([[0, 1, 2], [0, 2, 3], [4, 5, 6], [4, 6, 7]])
    colours = np.repeat([[[1.0, 1, 1, 1]] * 3, [[0, 0, 1, 1]] * 3], 2, axis=0)
    texture = np.zeros((16, 16, 4))
    texture[:8], texture[8:, :8] = (1, 0, 0, 1), (0, 1, 0, 1)
    uv = (square[triangles % 4] + 1) / 2
    figure = TexturedMesh(points, triangles, colours, uv, np.array([0, 0, -1, -1]), (lambda: texture,))
    picture = draw(draft_layers(figure), points, np.tile([0.0, 0, 1], (4, 3, 1)), (40, 20))
    assert picture[5::10, 10::20].argmax(axis=2).tolist() == [[1, 2], [0, 0]]
