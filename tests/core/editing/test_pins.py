from dataclasses import replace

import numpy as np
import pytest

from facetensor.core.capture.doubts import Doubt, find_doubts
from facetensor.core.editing.pins.pin import Pin
from facetensor.core.editing.pins.resolve import solve_pins
from facetensor.core.face import landmarks as lm
from facetensor.core.face.contact import GAP, Contact
from facetensor.core.face.valid import faults
from facetensor.core.speech.keeping import held_contacts
from facetensor.tests.support.puppet import jaw_of, landmarks_of, puppet_take

LIP, ABOVE_CHIN, LID, PUPIL = 17, 200, 386, lm.LEFT_IRIS[0]


@pytest.fixture(scope="module")
def take(model):
    return puppet_take(model, 60)


def dragged(take, frame, point, offset, **options):
    return Pin(frame, point, *(landmarks_of(take)[frame, point] + offset), **options)


def moved(take, pins, point):
    return (landmarks_of(solve_pins(take, pins)) - landmarks_of(take))[:, point]


def test_a_pin_is_met_and_fades_out_leaving_other_frames_as_they_were(take):
    pins = [dragged(take, 30, lm.CHIN, [0, 6], reach=8)]
    solved, drop = solve_pins(take, pins), moved(take, pins, lm.CHIN)[:, 1]
    assert drop[30] == pytest.approx(6, abs=0.3)
    assert jaw_of(solved)[30] > 0.1
    assert (np.diff(drop[21:31]) > 0).all()
    assert max(drop[22], drop[38]) < 0.25
    outside = np.r_[:22, 39:60]
    for column in ("weights", "rotation", "translation", "gaze"):
        assert getattr(solved, column)[outside].tobytes() == getattr(take, column)[outside].tobytes()


def test_a_pin_that_is_not_moved_changes_nothing(take):
    assert np.abs(solve_pins(take, [dragged(take, 5, LIP, [0, 0])]).weights - take.weights).max() < 1e-3


def test_pins_are_joined_only_where_their_reaches_meet(take):
    near = [dragged(take, 20, LIP, [0, 2]), dragged(take, 36, LIP, [0, 6])]
    assert moved(take, near, LIP)[20:37, 1] == pytest.approx(np.linspace(2, 6, 17), abs=0.3)
    assert not moved(take, [replace(pin, reach=5) for pin in near], LIP)[26:31].any()


def test_reusing_an_earlier_solve_gives_what_solving_all_does(take):
    kept, joined, gone = (dragged(take, frame, LIP, [0, 4], reach=6) for frame in (5, 30, 55))
    earlier, pins = [kept, joined, gone], [kept, joined, dragged(take, 36, LIP, [0, 1]), dragged(take, 20, LID, [0, 2])]
    reused = solve_pins(take, pins, earlier=(solve_pins(take, earlier), earlier))
    assert reused.weights == pytest.approx(solve_pins(take, pins).weights, abs=1e-4)
    assert (reused.weights[50:] == take.weights[50:]).all()


def test_a_lid_dragged_too_far_shuts_that_eye_and_spoils_nothing_else(take):
    solved = solve_pins(take, [dragged(take, 30, LID, [0, 25])])
    change = dict(zip(take.names, solved.weights[30] - take.weights[30], strict=True))
    assert change.pop("eyeBlinkLeft") == pytest.approx(1)
    assert max(map(abs, change.values())) < 0.05
    assert solved.translation == pytest.approx(take.translation, abs=1e-4)


@pytest.mark.parametrize(("point", "offset"), [(LIP, [0, -8]), (LID, [0, -8]), (291, [6, -6]), (291, [-4, 8])])
def test_a_pin_leaves_a_valid_face(take, point, offset):
    held = np.isin(take.names, ("eyeBlinkLeft", "mouthFrownLeft")) * 0.4
    take = replace(take, weights=np.tile(held, (len(take), 1)))
    solved = solve_pins(take, [dragged(take, 30, point, offset)])
    assert np.abs(solved.weights - take.weights).max() > 0.1
    assert not faults(solved.weights, solved.names).any()


def test_a_pin_that_parts_the_lips_drops_that_contact_alone(take):
    contacts = tuple(Contact(GAP, take.times[row], take.times[row + 1], 0.0) for row in (5, 30))
    take = replace(take, weights=0 * take.weights, contacts=contacts)
    assert held_contacts(take, contacts) == contacts
    assert solve_pins(take, [dragged(take, 30, LIP, [0, 6], reach=8)]).contacts == contacts[:1]


def test_a_pupil_turns_its_eye(take):
    solved = solve_pins(take, [dragged(take, 30, PUPIL, [3, 0])])
    assert np.degrees(solved.gaze[30, :, 0]) == pytest.approx([16, 0], abs=3)
    assert solved.weights_of(("eyeLookOutLeft", "eyeLookInLeft"))[30] == pytest.approx([0.46, 0], abs=0.08)


def test_a_pin_on_bone_moves_the_head(take):
    pins = [dragged(take, 30, lm.NOSE_TIP, [10, 0])]
    assert moved(take, pins, lm.CHIN)[30] == pytest.approx([10, 0], abs=2)
    assert (solve_pins(take, pins).weights == take.weights).all()


def test_a_pin_without_a_face_moves_the_head_up_to_the_frames_with_one(take):
    gap = replace(take, tracked=~np.isin(np.arange(60), range(25, 33)))
    shift = moved(gap, [dragged(gap, 28, LIP, [30, 0])], lm.NOSE_TIP)
    assert shift[28] == pytest.approx([30, 0], abs=5)
    assert not shift[gap.tracked].any()


def test_the_footage_carries_a_pin_through_an_error_that_changes(puppet):
    spoilt = replace(puppet, weights=puppet.weights * np.linspace(1, -0.5, 16).clip(0)[:, None])
    pin, truth = Pin(15, ABOVE_CHIN, *landmarks_of(puppet)[15, ABOVE_CHIN], reach=120), jaw_of(puppet)
    errors = [np.abs(jaw_of(solve_pins(spoilt, [each])) - truth).mean() for each in (pin, replace(pin, follow=False))]
    assert errors[0] < 0.03 < 0.15 < errors[1]
    without_footage = solve_pins(replace(spoilt, source="gone.mp4"), [pin])
    assert np.abs(jaw_of(without_footage) - truth).mean() == errors[1]


def test_doubts_are_one_for_each_stretch(take):
    confidence = np.full(60, 0.5)
    confidence[[10, 11, 13]], confidence[40:45] = (0.3, 0.1, 0.2), 0
    doubts = find_doubts(replace(take, confidence=confidence, tracked=confidence > 0), 0.7)
    assert doubts == [Doubt(10, 13, 11), Doubt(40, 44, 42)]
    assert find_doubts(take, 0.7) == []
