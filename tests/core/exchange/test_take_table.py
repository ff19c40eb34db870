import csv

import numpy as np
from numpy.testing import assert_allclose

from facetensor.core.exchange.take_table import write_take_table
from facetensor.core.face.arkit import NAMES
from facetensor.tests.support.models import tiny_model
from facetensor.tests.support.takes import synthetic_take


def test_the_table_has_the_arkit_columns_whatever_channels_the_take_has(tmp_path):
    take = synthetic_take(tiny_model(names=("=other", "jawOpen"))[0], 4, 30000 / 1001)
    take.tracked[2] = False
    take.weights[:2, 1] = -0.2, 1.5
    write_take_table(take, tmp_path / "take.csv")
    header, *rows = csv.reader((tmp_path / "take.csv").read_text(encoding="utf-8").splitlines())
    pose = ["head_qx", "head_qy", "head_qz", "head_qw", "head_x", "head_y", "head_z"]
    assert header == ["time", "tracked", *NAMES, *pose, "confidence"]
    assert [row[1] for row in rows] == ["1", "1", "0", "1"]
    table = np.array(rows, float)
    assert_allclose(table[:, 0], take.times, atol=1e-6)
    assert_allclose(table[:, header.index("jawOpen")], [0, 1, *take.weights[2:, 1]], atol=1e-5)
    assert np.count_nonzero(table[:, 2:54].any(axis=0)) == 1
    assert_allclose(table[:, 54:61], np.hstack([take.rotation, take.translation]), atol=1e-7)
