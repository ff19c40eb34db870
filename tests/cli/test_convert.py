import subprocess
import sys

import av
import numpy as np
import pytest

from facetensor.cli.main import make_parser, run
from facetensor.core.exchange.any_take import read_any_take
from facetensor.core.exchange.live_link import write_live_link
from facetensor.core.face.take_file import save_take
from facetensor.tests.support.takes import grey_pictures, synthetic_take, write_clip


def convert(*arguments):
    return run(make_parser().parse_args(["convert", *map(str, arguments)]))


def test_a_csv_becomes_every_format_that_needs_no_blender(model, tmp_path):
    take = synthetic_take(model, 3)
    write_live_link(take, tmp_path / "in.csv", swap_sides=True)
    outputs = [tmp_path / f"out.{ending}" for ending in ("take", "csv", "obj", "mp4")]
    assert convert(tmp_path / "in.csv", "--swap-sides", *(f"-o{path}" for path in outputs)) == 0
    assert outputs[1].read_text().startswith("time,tracked,") and "\nv " in outputs[2].read_text()
    for path in outputs[:2]:
        np.testing.assert_allclose(read_any_take(path, model=model).weights_of(take.names), take.weights, atol=1e-5)
    with av.open(str(outputs[3])) as movie:
        assert [frame.to_ndarray(format="rgb24")[240, 240, 0] > 90 for frame in movie.decode(video=0)] == [True] * 3


def test_a_trimmed_take_becomes_live_link_face_and_keeps_its_sound(model, tmp_path):
    take = synthetic_take(model, 6, source=write_clip(tmp_path / "clip.mp4", grey_pictures(6), sound=True))
    save_take(take, tmp_path / "in.take")
    flags = ("--csv=live-link", "--frames=3:4", "--gain=jawOpen=2")
    assert convert(tmp_path / "in.take", "-o", tmp_path / "out.csv", "-o", tmp_path / "out.mp4", *flags) == 0
    assert (tmp_path / "out.csv").read_text().splitlines()[1].startswith("00:00:00:04.000,61,")
    jaw = read_any_take(tmp_path / "out.csv", model=model).weights_of(("jawOpen",))
    np.testing.assert_allclose(jaw, 2 * take.weights_of(("jawOpen",))[2:4], atol=1e-6)
    with av.open(str(tmp_path / "out.mp4")) as movie:
        assert (movie.streams.video[0].frames, len(movie.streams.audio)) == (2, 1)
    assert convert(tmp_path / "in.take", "-o", tmp_path / "clip.mp4") == 1


@pytest.mark.parametrize(("flags", "rate"), [((), 30), (("--rate=12.5",), 12.5)])
def test_a_table_without_times_says_which_rate_it_got(model, tmp_path, capsys, flags, rate):
    (tmp_path / "in.csv").write_text("frame,jawOpen\n0,0\n1,1")
    assert convert(tmp_path / "in.csv", "-o", tmp_path / "out.take", *flags) == 0
    assert capsys.readouterr().err.count(f"in.csv: has no times, so it was read at {rate} frames a second") == 1
    assert read_any_take(tmp_path / "out.take").times[1] == pytest.approx(1 / rate)


def test_a_csv_of_something_else_gets_one_line(tmp_path, capsys):
    (tmp_path / "shop.csv").write_text("item,price\nfig,3")
    assert convert(tmp_path / "shop.csv", "-o", tmp_path / "out.take") == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert "shop.csv: is not a table of ARKit weights" in line and len(list(tmp_path.iterdir())) == 1


STRAY_REFERENCE = """
import sys, bpy
from facetensor.cli.main import main
class Stray(bpy.types.Operator):
    bl_idname, bl_label = "stray.reference", "Stray"
    def execute(self, context):
        return {"FINISHED"}
bpy.utils.register_class(Stray)
main(sys.argv[1:])
"""


def test_the_command_ends_though_blender_is_held(tmp_path):
    pytest.importorskip("bpy")
    (tmp_path / "in.csv").write_text("time,jawOpen\n0,0\n0.04,1")
    command = [sys.executable, "-c", STRAY_REFERENCE, "convert", "in.csv", "-o", "out.glb"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True, timeout=200)
    assert done.stdout.endswith("Wrote out.glb\n") and (tmp_path / "out.glb").read_bytes().startswith(b"glTF")
