import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from facetensor.core.tracking.stretches import flags_of, named, stretches, without_poor_edges


@given(st.lists(st.booleans(), max_size=30))
def test_stretches_hold_exactly_the_flagged_frames(flags):
    assert flags_of(stretches(np.array(flags, bool)), len(flags)).tolist() == flags


def kept(frames, rate=30):
    """G is a good frame, p a poor one, and a dot has no face."""
    marks = np.array(list(frames))
    return "".join(np.where(without_poor_edges(marks != ".", marks == "G", np.arange(len(marks)) / rate), marks, "."))


def test_only_brief_poor_frames_beside_a_gap_are_trimmed():
    assert kept("pGpGpp..p.pGGp") == "pGpG.......GGp"
    assert kept("Gppp.pG", rate=1) == "Gppp..G"
    assert kept(".pp.") == ".pp."


def test_frames_are_named_from_one():
    assert named([range(4, 5)]) == "frame 5"
    runs = [range(10 * n, 10 * n + n + 1) for n in range(7)]
    assert named(runs).startswith("frames 11 to 12, 21 to 23,") and named(runs).endswith("67 and 1 more stretch")
