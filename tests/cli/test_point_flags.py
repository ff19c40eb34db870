import pytest

from facetensor.cli.main import make_parser, run
from facetensor.core.face.point_names import GUIDE
from facetensor.core.face.take_file import load_take
from facetensor.tests.support.puppet import filmed_puppet, jaw_of, landmarks_of


def test_a_table_of_clicks_gives_a_take(model, tmp_path):
    puppet = filmed_puppet(model, tmp_path / "puppet.mp4")
    rows = ["{},{},{},9".format(name, *landmarks_of(puppet)[8, point]) for name, (point, _) in GUIDE.items()]
    (tmp_path / "clicks.csv").write_text("\n".join(["point,x,y,frame", *rows[:9]]))
    files = [puppet.source, "--clicks", str(tmp_path / "clicks.csv"), "-o", str(tmp_path / "a.take")]
    assert run(make_parser().parse_args(["capture", *files, "--quality=fast", "--gain", "jawOpen=0.5"])) == 0
    assert 2 * jaw_of(load_take(tmp_path / "a.take")) == pytest.approx(jaw_of(puppet), abs=0.12)
