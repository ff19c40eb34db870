import argparse

import pytest

from facetensor.cli.cleanup_flags import add_cleanup, cleanup_of
from facetensor.core.editing.settings import Adjustment, Cleanup, Stretch


def parsed(line):
    parser = argparse.ArgumentParser()
    add_cleanup(parser)
    return cleanup_of(parser.parse_args(line.split()))


def test_every_setting_has_a_flag():
    assert parsed("") == Cleanup()
    line = "--gain Brows=1.5 --offset JAWOPEN=-0.1 --smooth .04 --symmetry 1 --link-blinks --mirror --frames 30:120"
    rows = (Adjustment("brows", 1.5), Adjustment("jawOpen", offset=-0.1))
    assert parsed(f"{line} --tolerance 0.01") == Cleanup(True, 0.04, 1, True, rows, 29, 119, 0.01)
    assert (parsed("--frames :5"), parsed("--frames 5:")) == (Cleanup(last=4), Cleanup(first=4))
    limited = Cleanup(
        smoothing=0.1, smooth_within=Stretch(4, None), adjustments=(Adjustment("jaw", 2, within=Stretch(0, 8)),)
    )
    assert parsed("--smooth 0.1@5: --gain jaw=2@:9") == limited


@pytest.mark.parametrize(
    "line",
    [
        "--gain ears=2",
        "--gain jaw",
        "--gain jaw=nan",
        "--offset head=1",
        "--smooth inf",
        "--gain jaw=2@9:5",
        "--smooth 0.1@soon",
        "--frames 0:5",
        "--frames 9:5",
    ],
)
def test_a_bad_value_is_wrong_usage(line, capsys):
    with pytest.raises(SystemExit) as ended:
        parsed(line)
    assert ended.value.code == 2
    assert f"{line.split()[1]!r} is no valid" in capsys.readouterr().err
