import cv2
import numpy as np

from facetensor.core.capture.pipeline import capture
from facetensor.core.geometry.lens import Lens
from facetensor.core.io.lens_file import save_lens
from facetensor.core.settings import CaptureSettings
from facetensor.tests.support.filming import CAMERA, Script, film
from facetensor.tests.support.puppet import landmarks_of
from facetensor.tests.support.scans import person
from facetensor.tests.support.takes import write_clip


def test_a_calibrated_lens_gives_the_take_of_the_undistorted_footage(model, tmp_path):
    lens = Lens(CAMERA.width, CAMERA.height, CAMERA.focal_px, CAMERA.focal_px, 205, 180, (-0.8, 0, 0, 0, 0))
    save_lens(lens, tmp_path / "camera.json")
    places = lens.straightened_pixels(np.mgrid[: lens.height, : lens.width][::-1].transpose(1, 2, 0) + 0.5) - 0.5
    pictures = film(model, Script(model.expression_names, [{"jawOpen": 0.5}]), person(model, 0))
    bent = [cv2.remap(picture, places.astype(np.float32), None, cv2.INTER_LINEAR) for picture in pictures]
    true = capture(write_clip(tmp_path / "true.mp4", pictures), model, CaptureSettings("fast", CAMERA.focal_mm))
    settings = CaptureSettings("fast", lens_file=str(tmp_path / "camera.json"))
    take = capture(write_clip(tmp_path / "bent.mp4", bent), model, settings)
    assert (take.lens, round(take.camera.focal_mm)) == (lens, round(CAMERA.focal_mm))
    assert np.abs(landmarks_of(take) - landmarks_of(true)).mean() < 1
