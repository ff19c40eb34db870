import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from facetensor.core.errors import InputError
from facetensor.core.face.arkit import NAMES, mirrored
from facetensor.core.face.presets import BUILT_IN, EXPRESSION, Preset, load_preset, presets_in, save_preset
from facetensor.core.face.regions import region_of

JSON = st.recursive(
    st.none() | st.booleans() | st.floats() | st.integers() | st.text(max_size=3),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=3), inner, max_size=3),
    max_leaves=4,
)


def test_the_built_in_presets_are_symmetric_poses_of_their_own_regions():
    expressions, visemes = presets_in(BUILT_IN / "expressions"), presets_in(BUILT_IN / "visemes")
    assert list(expressions) == ["Angry", "Disgust", "Fear", "Happy", "Neutral", "Sad", "Surprise"]
    assert len(visemes) == 15
    for file in (expressions | visemes).values():
        preset = load_preset(file, EXPRESSION)
        for name, weight in preset.weights.items():
            assert (name in NAMES, region_of(name) in preset.regions) == (True, True)
            assert 0 < weight == preset.weights[mirrored(name)] <= 1


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_preset_reads_the_same_after_an_editor_saved_it(tmp_path, encoding):
    preset = Preset({"jawOpen": 0.25, "笑い": 1}, ("jaw",))
    file = save_preset(preset, EXPRESSION, tmp_path / "new", " Très bien v1.2 ")
    file.write_text(file.read_text("utf-8"), encoding, newline="\r\n")
    assert load_preset(presets_in(tmp_path / "new")["Très bien v1.2"], EXPRESSION) == preset


@pytest.mark.parametrize("name", ["", "../up", "a:b", "NUL", ".hidden", "x" * 61, "MINE"])
def test_a_bad_or_taken_name_writes_nothing(tmp_path, name):
    mine = save_preset(Preset({"jawOpen": 1}), EXPRESSION, tmp_path / "own", "Mine")
    with pytest.raises(InputError, match="name"):
        save_preset(Preset({}), EXPRESSION, tmp_path / "own", name)
    assert list(tmp_path.rglob("*.json")) == [mine]
    assert load_preset(mine, EXPRESSION).weights == {"jawOpen": 1}


@given(st.sampled_from(["facetensor", "version", "weights", "regions", "model", "about"]), JSON)
def test_any_field_is_read_or_refused(tmp_path, field, value):
    content = {"facetensor": EXPRESSION, "version": 1, "weights": {}, field: value}
    (tmp_path / "odd.json").write_text(json.dumps(content))
    try:
        preset = load_preset(tmp_path / "odd.json", EXPRESSION)
    except InputError:
        return
    assert all(-10 <= weight <= 10 for weight in preset.weights.values())
    assert all(isinstance(text, str) for text in (preset.model, preset.about, *preset.regions))
