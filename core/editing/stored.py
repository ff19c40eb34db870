"""A clean-up as the fields that a clip's record keeps and the panel shows. This module imports nothing heavy.

Frames count from 1 there, and a last frame of 0 is the take's end. A range keeps its frames while it is off. A field
that is missing has its default.
"""

import json
from collections.abc import Mapping
from typing import Any

from ..face.regions import FACE, HEAD
from .settings import PARTS, Adjustment, Cleanup, Mood, Stretch

Fields = dict[str, Any]
_PLAIN = ("mirror", "smoothing", "symmetry", "link_blinks", "tolerance", "fade", "travel", "keep_tilt")


def cleanup_of(fields: Mapping[str, Any]) -> Cleanup:
    """Raises ValueError for fields that contradict each other, as those of a panel may while they are typed."""
    rows = [_adjustment(row) for row in fields.get("adjustments", ()) if row.get("target", FACE)]
    if fields.get("head_strength", 1) != 1:
        rows.append(Adjustment(HEAD, fields["head_strength"]))
    kept = _stretch(fields) or Stretch(0, None)
    return Cleanup(
        **{name: fields[name] for name in _PLAIN if name in fields},
        adjustments=tuple(rows),
        first=kept.first,
        last=kept.last,
        smooth_within=_stretch(fields, "smoothing_"),
        regions=tuple(name for name in PARTS if name in fields.get("regions", PARTS)),
        mood=_mood(fields),
        lens_frame=fields["lens_frame"] - 1 if fields.get("lens_frame") else None,
    )


def fields_of(cleanup: Cleanup) -> Fields:
    rows = [
        {"target": each.target, "gain": each.gain, "offset": each.offset, **_range(each.within)}
        for each in cleanup.adjustments
    ]
    is_whole = (cleanup.first, cleanup.last) == (0, None)
    return {
        **{name: getattr(cleanup, name) for name in _PLAIN},
        **_range(None if is_whole else Stretch(cleanup.first, cleanup.last)),
        **_range(cleanup.smooth_within, "smoothing_"),
        "regions": sorted(cleanup.regions),
        "adjustments": rows,
        "lens_frame": 0 if cleanup.lens_frame is None else cleanup.lens_frame + 1,
        **_mood_fields(cleanup.mood),
    }


def without_ranges(fields: Mapping[str, Any]) -> Fields:
    """The fields less all that was set for certain frames."""
    return {
        **fields,
        "adjustments": [row for row in fields.get("adjustments", ()) if not row.get("use_range")],
        "smoothing": 0.0 if fields.get("use_smoothing_range") else fields.get("smoothing", 0.0),
        "use_range": False,
        "use_smoothing_range": False,
        "mood": "" if fields.get("use_mood_range") else fields.get("mood", ""),
        "use_mood_range": False,
        "lens_frame": 0,
    }


def _adjustment(row: Mapping[str, Any]) -> Adjustment:
    target = row.get("target", FACE)
    return Adjustment(target, row.get("gain", 1.0), row.get("offset", 0.0) * (target != HEAD), _stretch(row))


def _mood(fields: Mapping[str, Any]) -> Mood | None:
    """The weights are kept beside the name, so that a file needs no preset of the machine that made it."""
    if not fields.get("mood"):
        return None
    weights = tuple(json.loads(fields.get("mood_weights") or "{}").items())
    return Mood(fields["mood"], weights, fields.get("mood_strength", Mood.strength), _stretch(fields, "mood_"))


def _mood_fields(mood: Mood | None) -> Fields:
    if mood is None:
        return {}
    weights = json.dumps(dict(mood.weights))
    return {"mood": mood.name, "mood_weights": weights, "mood_strength": mood.strength, **_range(mood.within, "mood_")}


def _stretch(fields: Mapping[str, Any], prefix: str = "") -> Stretch | None:
    if not fields.get(f"use_{prefix}range"):
        return None
    first, last = fields.get(f"{prefix}first", 1), fields.get(f"{prefix}last", 0)
    return Stretch(first - 1, last - 1 if last else None)


def _range(stretch: Stretch | None, prefix: str = "") -> Fields:
    if stretch is None:
        return {}
    last = 0 if stretch.last is None else stretch.last + 1
    return {f"use_{prefix}range": True, f"{prefix}first": stretch.first + 1, f"{prefix}last": last}
