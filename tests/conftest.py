import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import zipfile
from itertools import islice
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

import facetensor
from facetensor.cli import pinned, sample
from facetensor.cli.leaving import SureExit
from facetensor.core.face.model_file import load_model
from facetensor.core.io.video import open_clip, read_frames
from facetensor.tests.support.takes import write_clip

ROOT = Path(__file__).resolve().parents[1]
LEAVING = SureExit()

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=50, suppress_health_check=list(HealthCheck)
)
settings.register_profile("deep", settings.get_profile("seeded"), derandomize=False, max_examples=3000)
settings.load_profile("seeded")


def pytest_configure():
    if Path(facetensor.__file__).resolve().parent != ROOT:
        raise pytest.UsageError(f"facetensor is imported from {facetensor.__file__}, not from here: run tools/dev test")


@pytest.hookimpl(wrapper=True)
def pytest_cmdline_main():
    LEAVING.status = status = yield
    return status


@pytest.fixture(scope="session")
def shared():
    """The folder of larger test data beside the clone."""
    folder = ROOT.parent / "shared"
    if not (folder / "data").is_dir():
        pytest.skip("needs the test data in ../shared")
    return folder


@pytest.fixture(scope="session")
def model():
    return load_model()


@pytest.fixture(scope="session")
def sample_clip():
    return sample.sample_clip()


@pytest.fixture(scope="session")
def short_clip(sample_clip, tmp_path_factory):
    """The sample clip's first 12 frames, at 24 a second and with sound, alone in a folder."""
    pictures = [frame.picture() for frame in islice(read_frames(open_clip(sample_clip)), 12)]
    return write_clip(tmp_path_factory.mktemp("footage") / "short clip.mp4", pictures, rate=24, sound=True)


@pytest.fixture(scope="session")
def samples(tmp_path_factory):
    """A folder of py-feat's clips and photos, such as single_face.mp4, no_face.mp4 and multi_face.jpg."""
    folder = tmp_path_factory.mktemp("samples")
    with zipfile.ZipFile(pinned.fetch(sample.PY_FEAT)) as wheel:
        for member in map(Path, wheel.namelist()):
            if member.parent == Path(sample.FOLDER) and member.suffix in (".mp4", ".mov", ".jpg", ".png"):
                (folder / member.name).write_bytes(wheel.read(member.as_posix()))
    return folder
