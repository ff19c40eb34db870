from facetensor.tests.support.blender import scene  # noqa: F401
