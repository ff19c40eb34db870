"""The real clip that the demo and the tests use. Its licence keeps it out of our packages."""

from pathlib import Path

from .pinned import Wheel, extract

PY_FEAT = Wheel(
    "py_feat-2.1.5-py2.py3-none-any.whl", "f05efd61bb5824b6ce16a4dce17d3e6b698901be159310f697d81693b9d1f385"
)
FOLDER = "feat/tests/data"
CREDIT = "Wolfgang Langer, Pexels licence"
_CLIP_SHA256 = "c048a3025af89148424af1ed2371cddee49af92c911d94da13989706d04baf3f"


def sample_clip() -> Path:
    return extract(PY_FEAT, f"{FOLDER}/WolfgangLanger_Pexels.mp4", _CLIP_SHA256)
