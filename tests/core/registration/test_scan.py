import numpy as np

from facetensor.core.registration.scan import prepare_scan
from facetensor.tools.benchmarks.drawn import Ict, scanned


def test_a_scan_whose_inverted_face_looks_upright_to_the_detector_is_turned_the_right_way_up(shared):
    ict = Ict(shared / "data/ict/ict_facekit.npz")
    _, face = list(ict.faces(4))[84]
    mesh, moved = scanned(face, ict.outside, ict.colours, seed=7)
    left_over = prepare_scan(mesh, "drawn").to_head @ moved
    assert np.diag(left_over.rotation).min() > 0.95
