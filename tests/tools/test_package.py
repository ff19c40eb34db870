import importlib.util
import struct
import subprocess
import sys
import tomllib
import zipfile
from pathlib import Path

import pytest

from facetensor.core.errors import InputError
from facetensor.scene.blender.wheels import require_wheels
from facetensor.tools.package import extension, notices
from facetensor.tools.package.filters import KNOWN_GAPS, skipped_wheels
from facetensor.tools.package.lock import requirements
from facetensor.tools.package.macos import OLDEST_MACOS, macos_needed_by
from facetensor.tools.package.targets import TARGETS, Target
from facetensor.tools.sources import ROOT, needed_by

PLATFORM_TAGS = {
    "windows-x64": ("win", "amd64"),
    "macos-arm64": ("macosx", "arm64"),
    "macos-x64": ("macosx", "x86_64"),
    "linux-x64": ("manylinux", "x86_64"),
}
LINUX = Target("linux-x64", "3.11")


@pytest.fixture
def empty_wheels(tmp_path, monkeypatch):
    def fetch(wheel):
        zipfile.ZipFile(tmp_path / wheel.file, "w").close()
        return tmp_path / wheel.file

    monkeypatch.setattr(extension, "fetch", fetch)


@pytest.mark.parametrize("target", TARGETS, ids=lambda target: target.name)
def test_the_lock_holds_the_wanted_wheels_for_their_platform_and_python(target):
    tags = [wheel.file.removesuffix(".whl").split("-") for wheel in target.wheels()]
    assert [f"{name.replace('_', '-')}=={version}" for name, version, *_ in tags] == requirements(target)
    system, processor = PLATFORM_TAGS[target.platform]
    for name, _, _, abi, platform in tags:
        assert name != "numpy"
        if (abi, platform) != ("none", "any"):
            assert abi in ("abi3", "cp" + target.python.replace(".", ""))
            assert platform.startswith(system) and platform.endswith((processor, "universal2"))


@pytest.mark.parametrize(("platform", "oldest"), OLDEST_MACOS.items())
def test_the_manual_names_the_macos_that_the_wheels_were_checked_for(platform, oldest):
    row = next(
        line for line in (ROOT / "docs/guide/install.md").read_text("utf-8").splitlines() if f"`{platform}`" in line
    )
    assert f"macOS {'.'.join(map(str, oldest)).removesuffix('.0')} or later" in row


def test_the_macos_that_a_wheel_needs_is_read_from_its_binaries(tmp_path):
    def binary(*command):
        return struct.pack("<8I2I6I", 0xFEEDFACF, 0, 0, 0, 2, 32, 0, 0, 1, 8, *command)

    old, new = binary(0x24, 24, 0x0A0D00, 0x1B0000, 0, 0), binary(0x32, 24, 1, 0x0F0200, 0x1B0000, 0)
    universal = struct.pack(">7I", 0xCAFEBABE, 1, 0, 0, 28, len(new), 0) + new
    with zipfile.ZipFile(path := tmp_path / "a-1-cp311-abi3-macosx_12_0_arm64.whl", "w") as wheel:
        wheel.writestr("a/old.so", old)
    assert macos_needed_by(path) == (10, 13)
    with zipfile.ZipFile(path, "a") as wheel:
        wheel.writestr("a/new.dylib", universal)
    assert macos_needed_by(path) == (15, 2)


def test_a_zip_holds_the_extension_alone_and_lists_its_wheels(empty_wheels, tmp_path):
    path = extension.build_zip(LINUX, {"assets/builtin.model": ROOT / "LICENSE"}, tmp_path / "dist")
    with zipfile.ZipFile(path) as archive:
        names, manifest = set(archive.namelist()), tomllib.loads(archive.read("blender_manifest.toml").decode())
    assert path.name == f"facetensor-{manifest['version']}-linux-x64-python3.11.zip"
    assert (manifest["platforms"], manifest["blender_version_max"]) == (["linux-x64"], "5.1.0")
    assert manifest["copyright"]
    assert {f"./{name}" for name in names if name.endswith(".whl")} == set(manifest["wheels"])
    assert names >= {"__init__.py", "LICENSE", "panels/__init__.py", "core/errors.py", "assets/builtin.model"}
    assert not [name for name in names if name.startswith(("tests", "tools", "cli/pinned")) or name.endswith(".pyc")]


def test_a_zip_that_is_invalid_or_too_large_is_not_kept(empty_wheels, tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(extension, "MAX_BYTES", 1000)
        with pytest.raises(InputError, match="larger than the limit"):
            extension.build_zip(LINUX, {}, tmp_path / "dist")
    manifest = extension.manifest_for(LINUX, []).replace("tagline", "slogan")
    monkeypatch.setattr(extension, "manifest_for", lambda target, wheels: manifest)
    with pytest.raises(InputError, match=r"invalid.*tagline"):
        extension.build_zip(LINUX, {}, tmp_path / "dist")
    assert list((tmp_path / "dist").iterdir()) == []


@pytest.mark.parametrize("target", TARGETS, ids=lambda target: target.name)
def test_this_blender_installs_every_wheel(target):
    version = pytest.importorskip("bpy").app.version
    bl_pkg = Path(importlib.import_module("bl_pkg").__file__).parent
    if version == (4, 3, 0) and target.python == "3.13":
        pytest.skip("no Blender 4.3.0 has that Python")
    assert skipped_wheels(bl_pkg, target) == KNOWN_GAPS.get((".".join(map(str, version)), target.platform), set())


def test_an_install_that_lacks_a_wheel_is_refused(tmp_path):
    wheels = ["wheels/opencv_python_headless-4-cp37-abi3-any.whl", "wheels/left_out-1-cp37-abi3-any.whl"]
    (manifest := tmp_path / "a.toml").write_text(extension.manifest_for(LINUX, wheels), encoding="utf-8")
    with pytest.raises(InputError, match=r"did not install left_out from the zip\. Blender 4\.3\.0"):
        require_wheels(manifest)


def test_a_library_inside_pyav_needs_a_notice_and_its_holder_is_in_the_manifest(tmp_path):
    with zipfile.ZipFile(path := tmp_path / "av.whl", "w") as wheel:
        for name in ("av.libs/libx264-3d.so.165", "av/.dylibs/libnew.1.dylib", "av.libs/avcodec-62.dll", "av/a.so"):
            wheel.writestr(name, "")
    with pytest.raises(InputError, match=r"holds libnew\.1\.dylib, for which"):
        notices.check_notices(path)
    holders = tomllib.loads(extension.manifest_for(LINUX, []))["copyright"]
    assert {each.copyright for each in notices.LIBRARIES} < set(holders)


def test_the_bake_is_known_to_depend_on_the_algebra_but_not_on_the_command_line():
    needed = needed_by(ROOT / "tools/bake/builtin.py")
    assert {ROOT / "core/tensor/algebra.py", ROOT / "core/io/archive.py"} <= needed
    assert ROOT / "cli/main.py" not in needed


def test_the_wheel_runs_outside_the_checkout(tmp_path):
    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path], cwd=ROOT, check=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path)
    package = tmp_path / "facetensor"
    assert not (package / "tests").exists() and not list(package.rglob("*.mp4"))
    assert {"face_landmarker.task", "CREDITS.md", "Apache-2.0.txt"} < {file.name for file in package.glob("assets/*")}
    command = [sys.executable, "-m", "facetensor", "model", "info"]
    assert "jawOpen" in subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True).stdout
    (package / "assets" / "builtin.model").unlink()
    assert "is missing" in subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False).stderr
