import pytest

from facetensor.core.face.take_file import save_take
from facetensor.tests.support.blender import bpy
from facetensor.tests.support.takes import synthetic_take


@pytest.fixture(autouse=True)
def own_presets(tmp_path, monkeypatch):
    (tmp_path / "scripts").mkdir()
    monkeypatch.setenv("BLENDER_USER_SCRIPTS", str(tmp_path / "scripts"))


@pytest.fixture
def head(scene, model):
    from facetensor.scene.head.build import add_head

    return add_head(bpy.context, model)


@pytest.fixture
def load(scene, model, tmp_path):
    """Loads a made-up take at the scene's rate through the operator, and returns it."""

    def load(seed=0, **options):
        take = synthetic_take(model, **{"rate": 24, "seed": seed, **options})
        save_take(take, tmp_path / "in.take")
        bpy.ops.facetensor.load_take(filepath=str(tmp_path / "in.take"))
        return take

    return load
