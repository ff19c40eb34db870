"""An emotion that is held through a real line must stay in the curves, and a calm face must stay calm."""

import pytest

from facetensor.core.face import arkit
from facetensor.tools.benchmarks.bench import Bench
from facetensor.tools.benchmarks.rest import measure_lines, opposed_share, portrait_scores


@pytest.fixture(scope="module")
def bench(shared, model, tmp_path_factory):
    return Bench(shared, tmp_path_factory.mktemp("bench"), model)


@pytest.mark.parametrize(
    ("clip", "least"),
    [
        ("sad", {"browDown": 0.7, "mouthFrown": 0.33}),
        ("fear", {"browInnerUp": 0.55, "eyeWide": 0.55}),
        ("happy", {"mouthSmile": 0.45, "cheekSquint": 0.12}),
    ],
)
def test_a_held_emotion_arrives_and_the_guess_is_told(bench, clip, least):
    take = bench.take(bench.shared / f"data/acting/{clip}.mp4", "fast")
    means = {action: take.weights[:, arkit.sides_of(action)].mean() for action in least}
    assert {action: mean for action, mean in means.items() if mean < least[action]} == {}
    (warning,) = (line for line in take.warnings if "its rest is a guess" in line)
    assert next(iter(least)) in warning and "eyeLook" not in warning
    assert opposed_share(take) == 0


def test_calm_people_stay_calm_and_smiles_arrive_on_people_who_were_set_aside(bench):
    scores = portrait_scores(bench, set_aside=True)
    assert scores["restless"] < 0.08 and scores["stray"] < 0.15 and scores["miss"] < 0.39
    assert scores["smile"] > 0.44 and scores["eyes"] > 0.6


def test_a_line_alone_is_near_to_the_same_with_a_performer(bench):
    assert measure_lines(bench)["miss"]["mean"] < 0.43
