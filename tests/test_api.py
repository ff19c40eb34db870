"""What programs may rely on. `stored/public.txt` lists it: add lines there, and never take one away."""

import argparse
import csv
import inspect
import runpy
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from facetensor import api
from facetensor.cli.main import make_parser, run
from facetensor.core.io.video import open_clip
from facetensor.scene.animation.clips import clips_of
from facetensor.scene.blender import records
from facetensor.tests.support.blender import bpy, played, reset, scene  # noqa: F401
from facetensor.tests.support.characters import add_mesh, arkit_keys
from facetensor.tests.support.takes import synthetic_take

PUBLIC = Path(__file__).with_name("stored") / "public.txt"


def python_names():
    for name in api.__all__:
        yield f"api.{name}"
        if name not in ("FaceModel", "Take"):
            parameters = enumerate(inspect.signature(getattr(api, name)).parameters)
            yield from (f"api.{name} {index} {parameter}" for index, parameter in parameters)


def flags(parser):
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            yield from (flag for command in action.choices.values() for flag in flags(command))
        elif action.help != argparse.SUPPRESS and action.dest != "help":
            yield from (f"{parser.prog} {flag}" for flag in action.option_strings)


def properties(owner, kind):
    for each in kind.properties:
        if each.identifier not in ("rna_type", "name") and not each.is_hidden:
            yield f"{owner} {each.identifier}"


def blender_names():
    for name in dir(bpy.ops.facetensor):
        yield f"bpy.ops.facetensor.{name}"
        yield from properties(f"bpy.ops.facetensor.{name}", getattr(bpy.ops.facetensor, name).get_rna_type())
    for kind in (bpy.types.Scene, bpy.types.Object):
        for each in kind.bl_rna.properties:
            if each.identifier.startswith("facetensor") and each.type == "POINTER":
                yield from properties(f"{kind.__name__}.{each.identifier}", each.fixed_type)


def test_no_public_name_is_lost_and_none_is_unlisted(scene):  # noqa: F811
    assert {*python_names(), *flags(make_parser()), *blender_names()} == set(PUBLIC.read_text().splitlines())


def test_a_take_is_captured_saved_and_read(short_clip, tmp_path):
    model = api.load_model()
    take = api.capture(str(short_clip), model, api.CaptureSettings(quality="fast"))
    api.save_take(take, str(tmp_path / "shot.take"))
    api.write_take_table(api.load_take(str(tmp_path / "shot.take")), str(tmp_path / "shot.csv"))
    rows = list(csv.DictReader((tmp_path / "shot.csv").read_text().splitlines()))
    assert len(rows) == len(take) == len(take.weights_of(("jawOpen",))) == len(take.skin_motion())
    assert model.synthesise(take.identity, take.weights[0]).shape == (model.vertex_count, 3)


def test_a_misspelt_channel_warns(model):
    with pytest.warns(UserWarning, match="did you mean jawOpen"):
        synthetic_take(model).weights_of(("JawOpen",))


@pytest.fixture
def hero_file(scene, model, tmp_path):  # noqa: F811
    add_mesh(model, "Hero", arkit_keys(model))
    bpy.ops.export_scene.gltf(filepath=str(tmp_path / "hero.glb"))
    reset()
    return tmp_path / "hero.glb"


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_the_manuals_script_builds_a_shot(short_clip, hero_file, monkeypatch):
    monkeypatch.chdir(hero_file.parent)
    for name in ("hello", "goodbye"):
        shutil.copy(short_clip, f"{name}.mp4")
    manual = (Path(__file__).parents[1] / "docs/reference/python.md").read_text(encoding="utf-8")
    Path("shot.py").write_text(manual.split("```python")[1].split("```")[0].replace("size=720", "size=48"))
    runpy.run_path("shot.py")
    hero = bpy.data.objects["Hero"]
    assert [(clip.name, round(clip.cleanup.smoothing, 6)) for clip in clips_of(hero)] == [
        ("hello", 0.04),
        ("goodbye", 0.04),
    ]
    assert open_clip(Path("shot.mp4")).length == bpy.context.scene.frame_end
    assert b'"name":"goodbye"' in Path("hero-lines.glb").read_bytes().replace(b": ", b":")


def test_the_command_line_and_python_leave_a_clean_up_that_reset_undoes(model, hero_file, tmp_path):
    api.save_take(take := synthetic_take(model, rate=24), line := tmp_path / "line.take")
    flags = ["--gain", "jaw=0", "--frames", "3:20"]
    for command in (["convert", line], ["retarget", line, hero_file]):
        run(make_parser().parse_args([*map(str, command), "-o", str(tmp_path / "shot.blend"), *flags]))
        bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "shot.blend"))
        actor = records.current_actor(bpy.context)
        assert (actor.facetensor_cleanup.first, played(actor, "jawOpen", [5])[0] < 0.02) == (3, True)
        bpy.ops.facetensor.reset_cleanup()
        assert played(actor, "jawOpen", [5])[0] == pytest.approx(take.weights_of(("jawOpen",))[6, 0], abs=0.05)


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_a_characters_table_is_the_same_from_its_keys_as_from_the_command_line(model, hero_file, tmp_path):
    api.save_take(synthetic_take(model, rate=24), line := tmp_path / "line.take")
    run(make_parser().parse_args(["retarget", str(line), str(hero_file), "-o", str(tmp_path / "solved.csv")]))
    api.add_clip(hero := api.open_character(bpy.data.objects["Hero"]), line)
    api.export(hero, tmp_path / "played.csv")
    solved, keyed = (api.read_take(tmp_path / f"{name}.csv").weights for name in ("solved", "played"))
    assert np.abs(solved - keyed).max() < 1e-4 < np.ptp(keyed)


def test_a_head_of_emotions_exports_a_table_that_moves(scene, model, tmp_path):  # noqa: F811
    names = tuple(
        {"mouthSmileLeft": "happy", "jawOpen": "surprise"}.get(name, name.upper()) for name in model.expression_names
    )
    api.save_model(
        own := replace(
            model,
            name="Emotions",
            expression_names=names,
            combinations=(),
            topology=replace(model.topology, wrinkles=None),
        ),
        tmp_path / "own.model",
    )
    bpy.ops.facetensor.add_head(filepath=str(tmp_path / "own.model"))
    api.add_clip(bpy.context.object, synthetic_take(own, 6, 24))
    api.export(bpy.context.object, tmp_path / "own.csv")
    assert api.read_take(tmp_path / "own.csv").weights_of(("jawOpen",)).max() > 0.05
