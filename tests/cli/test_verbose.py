from facetensor.tests.support.command import facetensor


def test_verbose_prints_the_solvers_reports(short_clip, tmp_path):
    done = facetensor("--verbose", "capture", short_clip, "--quality", "fast", "-o", "x.csv", folder=tmp_path)
    assert done.returncode == 0
    assert "frames to landmarks: iterations 1; cost of landmarks " in done.stderr
