import pytest

from facetensor.tests.support.puppet import filmed_puppet


@pytest.fixture(scope="session")
def puppet(model, tmp_path_factory):
    return filmed_puppet(model, tmp_path_factory.mktemp("puppet") / "puppet.mp4")
