import numpy as np
from scipy.spatial.transform import Rotation

from facetensor.core.geometry.similarity import Similarity
from facetensor.core.geometry.surface import Surface
from facetensor.core.registration.wrap import Marks, finish, fit_identity
from facetensor.tests.support.bare_heads import bare_head, rms, scanned


def test_the_model_is_wrapped_onto_a_partial_scan_in_any_frame(model):
    head = bare_head(model, 3)
    scan, moved = scanned(head), Similarity(0.1, Rotation.from_rotvec([1, -2, 0.5]).as_matrix(), np.array([50, 0, -9]))
    target = Surface(moved.points(scan.vertices), scan.triangles)
    marks = Marks(model.landmarks, moved.points(head.landmarks), np.ones(478))
    fitted = fit_identity(model, target, marks)
    finished = finish(model, fitted, target, marks)

    before, after = (moved.inverse().points(each.similarity.points(each.vertices)) for each in (fitted, finished))
    true = np.zeros_like(before)
    true[head.source] = head.rig[0]
    on_face = model.landmarks[:468]
    misses = (scan.nearest(points).sample(scan.vertices) - points for points in map(on_face.sample, (before, after)))
    rough, fine = (np.median(np.linalg.norm(each, axis=1)) for each in misses)
    assert fine < min(0.7 * rough, 0.3)
    assert rms(on_face.sample(after - true)) < 1.5
    assert rms(after - true) < 4  # the back of the head is not dragged to the scan's edge
