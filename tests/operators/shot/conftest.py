import bpy
import pytest

from facetensor.core.face.take_file import save_take
from facetensor.tests.support.takes import synthetic_take


@pytest.fixture(scope="session")
def lines(model, tmp_path_factory):
    """The files of two takes, `a` and `b`, of 24 frames at 24 a second and with no footage."""
    folder = tmp_path_factory.mktemp("lines")
    for seed, name in enumerate("ab"):
        save_take(synthetic_take(model, 24, 24.0, seed=seed), folder / f"{name}.take")
    return {name: str(folder / f"{name}.take") for name in "ab"}


@pytest.fixture(autouse=True)
def no_face_search(monkeypatch):
    """The tiny characters have no face, and looking for one would take most of the time."""
    monkeypatch.setattr("facetensor.scene.character.rigging.find_face", lambda *_: bpy.context.view_layer.update())


@pytest.fixture
def rig(scene):
    from facetensor.tests.support.shots import add_actor

    return add_actor()
