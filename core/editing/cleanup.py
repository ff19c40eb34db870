"""A take with a clean-up made on it."""

from dataclasses import replace

from ..errors import InputError
from ..face.take import Take
from ..face.take_smoothing import smoothed
from ..speech.closures import with_closures
from ..speech.lips import lip_gap
from .gains import adjusted
from .settings import Cleanup
from .sides import mirrored, symmetrical


def edited(take: Take, cleanup: Cleanup) -> Take:
    """The take with its weights, gaze, pose and skin detail edited alike.

    The rows of a range keep their times, so they stay in step with the footage and its sound.
    """
    if cleanup.first >= len(take):
        cause = f"the range starts at frame {cleanup.first + 1:,}, but the take has only {len(take):,}"
        raise InputError(take.source or "Take", cause)
    if cleanup.mirror:
        take = mirrored(take)
    if cleanup.smoothing:
        take = with_closures(smoothed(take, cleanup.smoothing), lip_gap(take), cleanup.smoothing)
    if cleanup.symmetry or cleanup.link_blinks:
        take = symmetrical(take, cleanup.symmetry, cleanup.link_blinks)
    if cleanup.adjustments:
        take = adjusted(take, cleanup.adjustments)
    rows = range(len(take))[cleanup.first : None if cleanup.last is None else cleanup.last + 1]
    return take if len(rows) == len(take) else _trimmed(take, slice(rows.start, rows.stop))


def _trimmed(take: Take, rows: slice) -> Take:
    columns = ("times", "tracked", "confidence", "rotation", "translation", "weights", "gaze")
    skin, rest = replace(take.skin, detail=take.skin.detail[rows]), min(max(take.rest_frame, rows.start), rows.stop - 1)
    cut = {name: getattr(take, name)[rows] for name in columns}
    return replace(take, **cut, skin=skin, rest_frame=rest - rows.start)
