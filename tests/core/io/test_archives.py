"""The .model, .take and .tracker files, and the archive that they all are."""

import io
import json
import zipfile
from dataclasses import fields, is_dataclass

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from facetensor.core.errors import InputError
from facetensor.core.face.model_file import load_model, save_model
from facetensor.core.face.take_file import load_take, save_take, take_from_bytes, take_to_bytes
from facetensor.core.io import archive
from facetensor.core.tracking.files.tracker_file import load_tracker, save_tracker
from facetensor.tests.support.models import tiny_model, tiny_tracker
from facetensor.tests.support.takes import synthetic_take

MODEL = tiny_model()[0]
TAKE = synthetic_take(MODEL, 5, source="näme.mp4")
PLAIN = st.none() | st.booleans() | st.integers() | st.floats() | st.sampled_from(["", "skin", "\ud800", "\0", {}])
JSON = PLAIN | st.lists(PLAIN, max_size=3)
USES = {
    ".model": lambda model: model.synthesise(),
    ".take": lambda take: take.skin_motion(),
    ".tracker": lambda tracker: tracker.fit(np.zeros((64, 64, 3), np.uint8), tracker.shape.mean)[0],
}


class Subject:
    """A good file of one format, and ways to read spoilt copies of it."""

    def __init__(self, kind, folder):
        self.value, self.save, self.load = {
            "model": (MODEL, save_model, load_model),
            "take": (TAKE, save_take, load_take),
            "tracker": (tiny_tracker(), save_tracker, load_tracker),
        }[kind]
        self.path = folder / f"file.{kind}"
        self.save(self.value, self.path)
        self.data = self.path.read_bytes()
        with zipfile.ZipFile(self.path) as good:
            self.members = {name: good.read(name) for name in good.namelist()}
        self.header = json.loads(self.members["header.json"])
        self.arrays = sorted(self.members.keys() - {"header.json"})

    def with_member(self, name, content, method=zipfile.ZIP_STORED):
        buffer = io.BytesIO()
        with zipfile.ZipFile(buffer, "w", method) as changed:
            for each, data in (self.members | {name: content}).items():
                if data is not None:
                    changed.writestr(each, data)
        return buffer.getvalue()

    def with_header(self, **changes):
        return self.with_member("header.json", json.dumps(self.header | changes))

    def read(self, data):
        self.path.write_bytes(data)
        return self.load(self.path)

    def refusal(self, data):
        """The one line that refuses these bytes, or "" if they give something that works."""
        try:
            value = self.read(data)
        except InputError as error:
            assert str(error).startswith(f"{self.path}: ") and "\n" not in str(error)
            return error.cause
        assert np.isfinite(USES[self.path.suffix](value)).all()
        return ""


@pytest.fixture(scope="module", params=["model", "take", "tracker"])
def subject(request, tmp_path_factory):
    return Subject(request.param, tmp_path_factory.mktemp("archives"))


def assert_same(got, expected):
    if is_dataclass(expected):
        for field in fields(expected):
            assert_same(getattr(got, field.name), getattr(expected, field.name))
    elif isinstance(expected, tuple):
        for pair in zip(got, expected, strict=True):
            assert_same(*pair)
    elif isinstance(expected, np.ndarray):
        assert got.shape == expected.shape
        np.testing.assert_allclose(got, expected, atol=1e-6)
    else:
        assert got == expected


def npy(array):
    buffer = io.BytesIO()
    np.save(buffer, array)
    return buffer.getvalue()


def test_what_is_saved_is_read_back_and_gives_the_same_bytes_each_time(subject):
    assert_same(subject.read(subject.data), subject.value)
    subject.save(subject.value, subject.path)
    assert subject.path.read_bytes() == subject.data


def test_a_take_travels_as_bytes():
    assert_same(take_from_bytes(take_to_bytes(TAKE), "Head"), TAKE)
    with pytest.raises(InputError, match=r"^Head: is not a FaceTensor take"):
        take_from_bytes(b"", "Head")


@given(st.data())
def test_a_truncated_file_is_refused(subject, data):
    assert subject.refusal(subject.data[: data.draw(st.integers(0, len(subject.data) - 1))])


@given(st.data())
def test_a_file_with_changed_bytes_is_refused_or_unharmed(subject, data):
    changed = bytearray(subject.data)
    places = st.integers(0, len(changed) - 1) | st.integers(len(changed) - 800, len(changed) - 1)
    for place, byte in data.draw(st.lists(st.tuples(places, st.integers(0, 255)), min_size=1, max_size=4)):
        changed[place] = byte
    if not subject.refusal(changed):
        assert_same(subject.read(changed), subject.value)


@given(st.data())
def test_a_changed_member_in_a_sound_zip_never_crashes(subject, data):
    name = data.draw(st.sampled_from(sorted(subject.members)))
    content = subject.members[name]
    place = data.draw(st.integers(0, min(len(content), 160)))
    patch = data.draw(st.binary(min_size=1, max_size=3) | st.text("(){}[],:'-09\\\n", min_size=1).map(str.encode))
    subject.refusal(subject.with_member(name, content[:place] + patch + content[place + len(patch) :]))


@given(st.data())
def test_any_value_in_the_header_never_crashes(subject, data):
    subject.refusal(subject.with_header(**{data.draw(st.sampled_from(sorted(subject.header))): data.draw(JSON)}))


@pytest.mark.parametrize(
    "spoil",
    [
        lambda array: None,
        lambda array: npy(array)[:-1],
        lambda array: npy(array[..., None]),
        lambda array: npy(array.astype(object)),
        lambda array: npy(array.astype(str)),
        lambda array: npy(np.full(array.shape, np.nan)),
        lambda array: npy(array).replace(b"}", b"(", 1),
        lambda array: npy(array).replace(b"'descr'", b"[]     ", 1),
    ],
    ids=["missing", "short", "reshaped", "pickled", "text", "nan", "unclosed", "unhashable"],
)
def test_every_spoilt_array_is_refused(subject, spoil):
    for name in subject.arrays:
        array = np.load(io.BytesIO(subject.members[name]))
        if array.size:
            assert "damaged" in subject.refusal(subject.with_member(name, spoil(array))), name


@pytest.mark.parametrize("method", [zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA])
def test_packing_whose_output_cannot_be_bounded_is_refused(subject, method):
    assert "is not a FaceTensor" in subject.refusal(subject.with_member("more", b"", method))


def test_text_that_cannot_be_written_again_is_refused(subject):
    refusal = subject.refusal(subject.with_header(name="\ud800", model_name="\ud800"))
    assert ("not text" in refusal) == (subject.path.suffix != ".tracker")


def test_refusals_name_their_cause(subject, monkeypatch):
    assert "newer FaceTensor" in subject.refusal(subject.with_header(version=99))
    assert "is not a FaceTensor" in subject.refusal(subject.with_header(format="other"))
    assert "damaged" in subject.refusal(subject.with_member("header.json", "[" * 100_000))
    assert "empty" in subject.refusal(b"")
    monkeypatch.setattr(archive, "MAX_UNPACKED_BYTES", 100)
    assert "limit" in subject.refusal(subject.data)
