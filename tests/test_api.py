"""What programs may rely on. `stored/public.txt` lists it: add lines there, and never take one away."""

import argparse
import csv
import inspect
from pathlib import Path

from facetensor import api
from facetensor.cli.main import make_parser
from facetensor.tests.support.blender import bpy, scene  # noqa: F401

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


def test_the_manuals_example(short_clip, tmp_path):
    model = api.load_model()
    take = api.capture(str(short_clip), model, api.CaptureSettings(quality="fast"))
    api.save_take(take, str(tmp_path / "shot.take"))
    api.write_take_table(api.load_take(str(tmp_path / "shot.take")), str(tmp_path / "shot.csv"))
    rows = list(csv.DictReader((tmp_path / "shot.csv").read_text().splitlines()))
    assert len(rows) == len(take) == len(take.weights_of(("jawOpen",))) == len(take.skin_motion())
    assert model.synthesise(take.identity, take.weights[0]).shape == (model.vertex_count, 3)
