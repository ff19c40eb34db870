from dataclasses import replace

import numpy as np

from facetensor.core.geometry.camera import Camera
from facetensor.core.geometry.textured_mesh import TexturedMesh
from facetensor.core.image.colour import linear_to_srgb, srgb_to_linear
from facetensor.core.render.raster import rasterise
from facetensor.core.render.shading import head_mesh, render


def test_colours_land_where_their_vertices_project():
    camera = Camera(40, 30, 50.0)
    vertices = camera.rays(np.array([[2.0, 28], [38, 28], [20, 2]]))
    mesh = TexturedMesh.plain(vertices, np.array([[0, 1, 2]]), np.eye(3))
    raster = rasterise(vertices, mesh.triangles, camera)
    image, mask = render(mesh, raster), raster.mask
    assert image.shape == (30, 40, 3) and image.dtype == np.uint8
    assert [image[row, column].argmax() for row, column in ((26, 5), (26, 34), (5, 20))] == [0, 1, 2]
    assert abs(mask.sum() - 36 * 26 / 2) < 10
    assert not image[~mask].any()


def test_an_unlit_head_shows_its_texture_upright_and_light_shapes_it(model):
    topology, posed, camera = model.topology, model.synthesise() - [0, 0, 1], Camera(64, 64, 170.0)
    texture = np.repeat(np.array([[[200, 30, 7]], [[7, 30, 200]]], np.uint8), 32, axis=0)
    uv = posed[topology.corners, :2] + 0.5
    mesh = head_mesh(replace(topology, uv=uv, pictures={"skin": texture}), posed)
    raster = rasterise(posed, mesh.triangles, camera)
    assert render(mesh, raster)[[18, 46], 32].tolist() == [[200, 30, 7], [7, 30, 200]]
    left, right = render(mesh, raster, posed)[20, [24, 39], 0].astype(int)
    assert left > right + 10


def test_srgb_goes_there_and_back():
    values = np.linspace(0, 1, 256)
    np.testing.assert_allclose(linear_to_srgb(srgb_to_linear(values)), values, atol=1e-6)
    assert abs(srgb_to_linear(np.array(0.5)) - 0.214) < 1e-3
