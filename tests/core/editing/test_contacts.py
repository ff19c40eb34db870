"""What every clean-up keeps: a valid face, and the contacts of speech."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from facetensor.core.editing.cleanup import edited
from facetensor.core.editing.settings import Adjustment, Cleanup, Stretch
from facetensor.core.errors import InputError
from facetensor.core.face.arkit import NAMES, opposed_pairs
from facetensor.core.face.contact import COVER, GAP, JAW, MEASURES, WIDTH, Contact
from facetensor.core.face.regions import FACE, REGIONS
from facetensor.core.face.take_file import take_from_bytes, take_to_bytes
from facetensor.core.face.valid import faults, valid_weights
from facetensor.core.geometry.units import MM
from facetensor.core.settings import SpeakSettings
from facetensor.core.speech import speak as speaking
from facetensor.core.speech.keeping import contact_rows, held_contacts
from facetensor.core.speech.lips import lip_gap, mouth_width
from facetensor.tests.support.takes import synthetic_take
from facetensor.tests.support.talking import made_up_speech, write_wav

STRETCHES = st.builds(lambda first, length: Stretch(first, first + length), st.integers(0, 100), st.integers(0, 40))


def cleanups(gains, offsets, **more):
    targets = st.sampled_from((FACE, *REGIONS)) | st.sampled_from(NAMES)
    adjustments = st.builds(Adjustment, targets, gains, offsets, st.none() | STRETCHES)
    return st.builds(
        Cleanup,
        mirror=st.booleans(),
        smoothing=st.floats(0, 0.2),
        symmetry=st.floats(0, 1),
        link_blinks=st.booleans(),
        adjustments=st.lists(adjustments, max_size=3).map(tuple),
        smooth_within=st.none() | STRETCHES,
        **more,
    )


@pytest.fixture(scope="module")
def take(model, tmp_path_factory):
    """A spoken line under lopsided eyes and brows, in which opposites take turns and a wink meets a wide eye."""
    speech, face = made_up_speech(), synthetic_take(model, 150)
    weights = valid_weights(np.where([name.startswith("eye") for name in NAMES], 3.4, 1) * face.weights, NAMES)
    sound = write_wav(tmp_path_factory.mktemp("line") / "line.wav", speech.voice.samples)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(speaking, "listen", lambda *_: speech)
        take = speaking.speak(sound, SpeakSettings("ma"), onto=replace(face, weights=weights))
    assert {each.measure for each in take.contacts} == set(MEASURES)
    return take


def adjusted(take, *row, **more):
    return edited(take, Cleanup(adjustments=(Adjustment(*row),), **more))


def spans(take, measure=None):
    return [(each.measure, each.start, each.end) for each in take.contacts if measure in (None, each.measure)]


def assert_valid_with_its_contacts(take):
    jaw, close = take.weights_of(("jawOpen", "mouthClose")).T
    assert take.weights.min() >= 0 and take.weights.max() <= 1 and (close <= jaw).all()
    assert not take.weights[:, opposed_pairs()].min(axis=2).any()
    curves = {JAW: jaw, COVER: -lip_gap(take), WIDTH: mouth_width(take), GAP: lip_gap(take)}
    for each in take.contacts:
        rows = (take.times >= each.start) & (take.times <= each.end)
        limits = {JAW: 0.05, COVER: -1 * MM, WIDTH: each.level + 0.5 * MM, GAP: 0.5 * MM}
        assert curves[each.measure][rows].max() <= limits[each.measure] + 1e-6


@given(cleanups(st.floats(0, 10), st.floats(-1, 1), first=st.integers(0, 60), last=st.none() | st.integers(60, 200)))
def test_any_clean_up_leaves_a_valid_face_whose_contacts_hold(take, cleanup):
    assert_valid_with_its_contacts(edited(take, cleanup))


@given(cleanups(st.floats(0.5, 1.5), st.just(0.0)))
def test_a_clean_up_that_names_no_opposite_loses_no_contact(take, cleanup):
    result = edited(take, cleanup)
    assert spans(result) == spans(take)
    assert_valid_with_its_contacts(result)


@given(STRETCHES, st.sampled_from(["jaw", "mouth", FACE]), st.floats(0, 3), st.floats(0, 0.2), st.booleans())
def test_rows_beyond_a_stretch_keep_every_bit(take, model, within, target, gain, smoothing, imported):
    take = synthetic_take(model, len(take)) if imported else take
    result = adjusted(take, target, gain, 0, within, smoothing=smoothing, smooth_within=within, fade=0)
    beyond = np.r_[: within.first, within.last + 1 : len(take)]
    np.testing.assert_array_equal(result.weights[beyond], take.weights[beyond])


def test_an_edit_of_the_brows_spares_the_other_channels_of_an_imported_take(model):
    imported, others = synthetic_take(model, 60), [not name.startswith("brow") for name in NAMES]
    result = adjusted(imported, "brows", 1.5, 0.1)
    assert faults(imported.weights, NAMES)[:, others].max() > 0.2
    np.testing.assert_array_equal(result.weights[:, others], imported.weights[:, others])


def test_a_linked_blink_shuts_a_wide_eye(take):
    wink = np.isin(NAMES, "eyeBlinkLeft") + 0.8 * np.isin(NAMES, "eyeWideRight")
    result = edited(replace(take, weights=np.tile(wink, (len(take), 1))), Cleanup(link_blinks=True))
    assert (result.weights_of(("eyeBlinkRight", "eyeWideRight")) == (1, 0)).all()


def test_an_offset_on_the_jaw_drops_the_closures_that_it_parts(take):
    result = adjusted(take, "jawOpen", 1, 0.3, Stretch(0, 40), fade=0)
    assert spans(result, GAP) == [span for span in spans(take, GAP) if span[1] > take.times[40]] != []
    np.testing.assert_allclose(result.weights_of(("jawOpen",))[:41], take.weights_of(("jawOpen",))[:41] + 0.3)


def test_a_muted_mouth_stays_still(take):
    result = adjusted(take, "mouth", 0, smoothing=0.1)
    assert not result.contacts and not result.weights_of(("mouthPucker", "mouthRollLower", "mouthShrugLower")).any()


def test_an_added_smile_keeps_the_lips_shut(take):
    assert spans(adjusted(take, "mouthSmileLeft", 1, 0.5), GAP) == spans(take, GAP)


def test_a_weaker_pucker_is_not_made_strong_again(take):
    result = adjusted(take, "mouthPucker", 0.5)
    assert result.weights_of(("mouthPucker",)).max() == pytest.approx(take.weights_of(("mouthPucker",)).max() / 2)
    assert spans(result, WIDTH) == spans(take, WIDTH)


def test_the_first_edit_finds_the_contacts_and_a_range_cuts_them(take):
    assert edited(replace(take, contacts=()), Cleanup(link_blinks=True)).contacts == take.contacts
    long = next(each for each in take.contacts if len(each.rows(take.times)) > 1)
    last = long.rows(take.times)[-1]
    result = edited(take, Cleanup(first=last))
    assert replace(long, start=long.end) in result.contacts
    assert held_contacts(result, result.contacts) == result.contacts


def test_stored_contacts_that_the_weights_do_not_make_are_ignored(take):
    stale = (Contact(GAP, 100.0, 101.0, 0.0), Contact(WIDTH, 0.0, 1.0, 0.0))
    np.testing.assert_array_equal(contact_rows(replace(take, contacts=stale + take.contacts)), contact_rows(take))


@given(cleanups(st.floats(0, 2), st.floats(-0.2, 0.2), first=st.integers(0, 60)))
def test_a_file_keeps_the_contacts_and_they_still_hold(take, cleanup):
    result = edited(take, cleanup)
    saved = take_from_bytes(take_to_bytes(result), "take")
    assert held_contacts(saved, saved.contacts) == saved.contacts == result.contacts


def test_a_file_whose_contacts_run_backwards_is_refused(take):
    with pytest.raises(InputError, match="its contacts end before they start"):
        take_from_bytes(take_to_bytes(replace(take, contacts=(Contact(GAP, 1.0, 0.5, 0.0),))), "take")
