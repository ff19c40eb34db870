import pytest

from facetensor.cli.main import make_parser, run


@pytest.mark.parametrize(
    ("line", "idle"),
    [
        ("capture a.mp4 -o b", ""),
        ("capture a.mp4 -o b --full-range", "--full-range"),
        ("capture a -o b --full-range --performer c --exaggerate 2 --character d --sequence-rate 30", ""),
        ("capture a.mp4 -o b --exaggerate 2 --again --sequence-rate 30", "--exaggerate --again --sequence-rate"),
        ("reenact a b -o c --focal 50 --camera d --full-range", "--full-range --focal"),
        ("speak a -o b --onto c", ""),
        ("speak a -o b --character c --hair long --no-bust", "--hair --no-bust"),
        ("speak a -o b --onto c --expression Happy --no-blinks --rate 24", "--expression --no-blinks --rate"),
        ("speak a -o b --expression Happy --expression-strength 1 --no-blinks", ""),
        ("speak a -o b --expression-strength 1", "--expression-strength"),
        ("retarget a b -o c --exaggerate 2 --rate 24", ""),
    ],
)
def test_a_flag_with_no_effect_says_so(capsys, line, idle):
    options = make_parser().parse_args(line.split())
    options.run = lambda options: None
    assert run(options) == 0
    told = capsys.readouterr().err.splitlines()
    assert [each.partition("warning: ")[2].partition(" has no effect")[0] for each in told] == idle.split()
