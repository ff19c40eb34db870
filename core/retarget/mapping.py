"""The user's mapping of a character's keys and bones, and its JSON file."""

import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from pathlib import Path

from ..errors import InputError, require_file
from ..face import arkit
from ..io.atomic import replacing
from .example import Example, examples_of

VERSION = 1
USES = ("auto", "solve", "copy", "off")
BONE_ROLES = ("head", "neck", "jaw", "left_eye", "right_eye")
MAX_GAIN, EXAGGERATIONS, MAX_BYTES = 10.0, (0.25, 3.0), 1 << 20  # round limits of the format


@dataclass(frozen=True)
class Choice:
    """A key is solved, as the `channel` if one is named; or it copies the channel times `gain`; or it is left alone."""

    use: str
    channel: str = ""
    gain: float = 1.0


@dataclass(frozen=True)
class Choices:
    """Keys and bones that are not listed are left to FaceTensor. exaggeration: as in `ControlRig`.

    true_scale: the face moves as far as the performer's, and not over the rig's own range.
    """

    keys: Mapping[str, Choice] = field(default_factory=dict)
    bones: Mapping[str, str] = field(default_factory=dict)
    exaggeration: float = 1.0
    true_scale: bool = False
    examples: tuple[Example, ...] = ()

    def to_text(self) -> str:
        return json.dumps({"version": VERSION, **asdict(self)}, indent=1, ensure_ascii=False) + "\n"


def choices_from_text(text: str | bytes, subject: str | Path) -> Choices:
    try:
        data = json.loads(text)
    except UnicodeDecodeError:
        raise InputError(subject, "is not a FaceTensor mapping: it is not UTF-8 text") from None
    except (ValueError, RecursionError) as error:
        raise InputError(subject, f"is not a FaceTensor mapping: it is not JSON ({error})") from None
    if not isinstance(data, dict) or type(data.get("version")) is not int or not isinstance(data.get("keys"), dict):
        raise InputError(subject, "is not a FaceTensor mapping: it needs a version, which is a whole number, and keys")
    if data["version"] > VERSION:
        raise InputError(subject, "was made by a newer FaceTensor; update FaceTensor to read it")
    bones = data.get("bones", {})
    if not isinstance(bones, dict) or any(role not in BONE_ROLES or not _is_name(bone) for role, bone in bones.items()):
        raise InputError(subject, f"its bones must be names under {', '.join(BONE_ROLES)}")
    keys = {name: _choice(name, entry, subject) for name, entry in data["keys"].items()}
    exaggeration, (least, most) = data.get("exaggeration", 1.0), EXAGGERATIONS
    if type(exaggeration) not in (int, float) or not least <= exaggeration <= most:
        raise InputError(subject, f"its exaggeration must be a number from {least:g} to {most:g}")
    if not isinstance(true_scale := data.get("true_scale", False), bool):
        raise InputError(subject, "its true_scale must be true or false")
    keys = {name: choice for name, choice in keys.items() if choice.use != "auto"}
    return Choices(keys, bones, float(exaggeration), true_scale, examples_of(data.get("examples", []), subject))


def load_choices(path: Path) -> Choices:
    require_file(path)
    if path.stat().st_size > MAX_BYTES:
        raise InputError(path, f"is not a FaceTensor mapping: it is larger than {MAX_BYTES >> 20} MB")
    try:
        return choices_from_text(path.read_bytes(), path)
    except OSError as error:
        raise InputError(path, f"cannot be read: {error.strerror}") from error


def save_choices(choices: Choices, path: Path) -> None:
    with replacing(path) as draft:
        draft.write_text(choices.to_text(), encoding="utf-8")


def _is_name(name: object) -> bool:
    return isinstance(name, str) and not any(letter == "\0" or "\ud800" <= letter <= "\udfff" for letter in name)


def _choice(name: str, entry: object, subject: str | Path) -> Choice:
    if not _is_name(name) or not isinstance(entry, dict) or entry.get("use") not in USES:
        raise InputError(subject, f"the key {name!r} needs a use: one of {', '.join(USES)}")
    channel, gain = entry.get("channel", ""), entry.get("gain", 1.0)
    if channel not in arkit.NAMES and (channel != "" or entry["use"] == "copy"):
        raise InputError(subject, f"the key {name!r} needs one of the 52 ARKit names as its channel")
    if type(gain) not in (int, float) or not 0 <= gain <= MAX_GAIN:
        raise InputError(subject, f"the key {name!r} needs a gain from 0 to {MAX_GAIN:g}")
    return Choice(entry["use"], channel, float(gain))
