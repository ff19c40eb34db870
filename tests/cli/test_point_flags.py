import argparse

import pytest

from facetensor.cli.point_flags import add_points, take_of
from facetensor.core.progress import silent
from facetensor.core.settings import CaptureSettings
from facetensor.core.tracking.point_names import GUIDE
from facetensor.tests.support.puppet import filmed_puppet, jaw_of, landmarks_of


def test_a_table_of_clicks_gives_a_take(model, tmp_path):
    puppet = filmed_puppet(model, tmp_path / "puppet.mp4")
    rows = ["{},{},{},9".format(name, *landmarks_of(puppet)[8, point]) for name, (point, _) in GUIDE.items()]
    (tmp_path / "clicks.csv").write_text("\n".join(["point,x,y,frame", *rows[:9]]))
    add_points(parser := argparse.ArgumentParser())
    options = parser.parse_args(["--clicks", str(tmp_path / "clicks.csv")], argparse.Namespace(clip=puppet.source))
    take = take_of(options, model, CaptureSettings(quality="fast"), silent)
    assert jaw_of(take) == pytest.approx(jaw_of(puppet), abs=0.12)
