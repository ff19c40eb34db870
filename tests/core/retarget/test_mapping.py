import json
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from facetensor.core.errors import InputError
from facetensor.core.retarget.mapping import Choice, Choices, choices_from_text, load_choices, save_choices

CHOICES = Choices({"あ": Choice("copy", "jawOpen", 0.5), 'a"b': Choice("off")}, {"head": "頭", "neck": ""})
VALUES = st.recursive(
    st.none() | st.booleans() | st.floats() | st.integers() | st.sampled_from(["copy", "solve", "jawOpen", "", "\0"]),
    lambda inner: st.lists(inner) | st.dictionaries(st.sampled_from(["use", "channel", "gain", "head", "x"]), inner),
    max_leaves=8,
)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_mapping_comes_back_however_an_editor_saved_it(tmp_path, encoding):
    path = tmp_path / "mapping.json"
    save_choices(CHOICES, path)
    path.write_bytes(path.read_text("utf-8").replace("\n", "\r\n").encode(encoding))
    assert load_choices(path) == CHOICES


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("time,jawOpen", "not JSON"),
        ("[" * 100_000, "not JSON"),
        ('{"keys": {}}', "needs a version"),
        ('{"version": 2, "keys": {}}', "newer"),
        ('{"version": 1, "keys": {"a": {"use": "copy"}}}', "ARKit names"),
        ('{"version": 1, "keys": {"a": {"use": "solve", "gain": NaN}}}', "gain"),
        ('{"version": 1, "keys": {}, "bones": {"tail": "x"}}', "bones"),
    ],
    ids=lambda value: value[:30],
)
def test_what_is_no_mapping_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        choices_from_text(text, "mapping.json")


@given(VALUES, VALUES)
def test_any_json_is_read_or_refused(entry, bones):
    with suppress(InputError):
        choices = choices_from_text(json.dumps({"version": 1, "keys": {"a": entry}, "bones": bones}), "mapping.json")
        assert choices_from_text(choices.to_text(), "again") == choices
