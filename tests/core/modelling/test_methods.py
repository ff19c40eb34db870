"""Completion, the point of apathy, the four models and intensity, on made-up tensors."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from facetensor.core.face.intensity import expression_intensity, level_frames
from facetensor.core.modelling.completion import complete
from facetensor.core.modelling.factor import Database
from facetensor.core.modelling.leave_one_out import estimate, run_trials
from facetensor.core.settings import MODEL_KINDS

COLUMNS = [("neutral", 0), *((name, level) for name in "abc" for level in (1, 2, 3))]


def planted(seed=0, people=12):
    """Three emotions rise in straight lines from a point of apathy, which is not neutral. People have rank 2."""
    random = np.random.default_rng(seed)
    apathy, posed, *emotions = random.normal(0, 0.004, (5, 40, 3))
    builds = np.tensordot(random.normal(size=(people, 2)), random.normal(0, 0.004, (2, 40, 3)), 1)
    columns = [0.3 * posed, *(level / 3 * emotion for emotion in emotions for level in (1, 2, 3))]
    return Database((apathy + builds[:, None] + columns).astype(np.float32), COLUMNS), apathy + builds.mean(axis=0)


@given(st.integers(0, 10**6))
def test_a_planted_point_of_apathy_is_recovered(seed):
    database, apathy = planted(seed)
    space = database.space
    found = np.tensordot(space.mixes_of(space.apathy), database.faces.mean(axis=0), 1)
    assert np.abs(found - apathy).max() < 1e-5 < 1e-3 < np.abs(database.faces[:, 0].mean(axis=0) - apathy).max()


@given(st.integers(0, 10**6))
def test_missing_cells_are_filled_in(seed):
    truth = planted(seed)[0].faces
    known = np.random.default_rng(seed).random(truth.shape[:2]) > 0.15
    known[0] = known[:, 0] = True
    faces = np.where(known[..., None, None], truth, np.float32(9))
    complete(faces, known)
    np.testing.assert_allclose(faces, truth, atol=2e-4)


@pytest.mark.parametrize("kind", MODEL_KINDS)
def test_each_model_fits_a_face_of_its_database(kind):
    database = planted()[0]
    model, face = database.factor(kind, 2, 4), database.faces[3, 5]
    identity, expression = estimate(model, face, kind, 0.3)
    made = np.tensordot(np.append(1, expression), np.tensordot(np.append(1, identity), model.core, 1), 1)
    assert np.abs(made - face).max() < 5e-4
    if kind == "four-way":
        assert dict(zip(model.names, expression, strict=True)) == pytest.approx({"a": 0, "b": 2 / 3, "c": 0}, abs=0.02)


def test_leaving_people_out_finds_the_planted_ranks():
    database = planted()[0]
    noise = np.random.default_rng(1).normal(0, 1e-4, database.faces.shape).astype(np.float32)
    assert run_trials(Database(database.faces + noise, COLUMNS)).ranks == (2, 4)


@pytest.mark.parametrize("knots", [(0, 0, 1, 1, 0), (0, 0, 0, 1, 1)], ids=["there and back", "one way"])
def test_intensity_follows_a_recording_and_gives_its_levels(knots):
    random, true = np.random.default_rng(0), np.interp(np.linspace(0, 4, 80), range(5), knots)
    intensity = expression_intensity(
        true[:, None, None] * random.normal(size=(50, 3)) + random.normal(0, 0.02, (80, 50, 3))
    )
    np.testing.assert_allclose(intensity, true, atol=0.03)
    np.testing.assert_allclose(true[level_frames(intensity, 4)], [0, 0.25, 0.5, 0.75, 1], atol=0.07)
